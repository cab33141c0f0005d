//! Translating from a reader to a writer, in bounded memory.

use super::*;

/// Why a stream was not translated to its end.
#[derive(Debug)]
#[non_exhaustive]
pub enum StreamError {
    /// The input is not valid, or is not UTF-8.
    Input(Error),
    /// Reading failed.
    Read(io::Error),
    /// Writing failed.
    Write(io::Error),
}

impl fmt::Display for StreamError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            StreamError::Input(error) => error.fmt(formatter),
            StreamError::Read(error) => write!(formatter, "cannot read the input: {error}"),
            StreamError::Write(error) => write!(formatter, "cannot write the output: {error}"),
        }
    }
}

impl core::error::Error for StreamError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            StreamError::Input(_) => None,
            StreamError::Read(error) | StreamError::Write(error) => Some(error),
        }
    }
}

pub(crate) struct Stream<'a> {
    chunks: &'a mut dyn Chunks,
    writer: &'a mut dyn io::Write,
    /// The input from `origin` to `end`. Filler may stand before it.
    window: String,
    /// The position that the window's first byte stands for. With filler, that can wrap below zero.
    base: usize,
    origin: Place,
    end: Place,
    spare: String,
    /// Final output that has not been written yet.
    ready: String,
    fault: Option<StreamError>,
}

impl<'a> Stream<'a> {
    pub(crate) fn between(chunks: &'a mut dyn Chunks, writer: &'a mut dyn io::Write) -> Self {
        let (window, spare, ready) = Default::default();
        let (origin, end) = (Place::START, Place::START);
        Stream { chunks, writer, window, base: 0, origin, end, spare, ready, fault: None }
    }

    /// Writes what is ready. A fault of the stream comes before `outcome`, which it may have caused.
    pub(crate) fn conclusion(mut self, outcome: Result<(), Error>) -> Result<(), StreamError> {
        self.write_ready();
        self.fault.map_or(outcome.map_err(StreamError::Input), Err)
    }

    fn write_ready(&mut self) {
        if self.fault.is_none() && !self.ready.is_empty() {
            let written = self.writer.write_all(self.ready.as_bytes()).and_then(|()| self.writer.flush());
            self.fault = written.err().map(StreamError::Write);
        }
        self.ready.clear();
    }

    /// The place of a position in the window. On the last line it is counted from the end, which is near.
    fn place_of(&self, pos: usize) -> Place {
        let (before, after) = self.window.as_bytes().split_at(self.index(pos));
        if pos == self.origin.pos || after.contains(&b'\n') {
            return self.origin.after(&before[self.index(self.origin.pos)..]);
        }
        let characters = after.iter().filter(|&byte| byte & 0xc0 != 0x80).count();
        Place { pos, line: self.end.line, column: self.end.column - characters }
    }

    /// Makes the window reach from `keep`, or from before it, to the end of the chunk.
    fn slide(&mut self, keep: usize, Chunk { mut text, end }: Chunk) {
        let (stale, kept) = (self.index(keep), self.end.pos - keep);
        if kept <= HEADROOM {
            self.origin = self.place_of(keep);
            text.replace_range(HEADROOM - kept..HEADROOM, &self.window[stale..]);
            core::mem::swap(&mut self.window, &mut text);
        } else {
            // Moving the rest must not cost more than was read, or a long token would take quadratic time.
            if stale >= kept {
                self.origin = self.place_of(keep);
                self.window.drain(..stale);
            }
            self.window.push_str(&text[HEADROOM..]);
        }
        (self.base, self.end, self.spare) = (end.pos.wrapping_sub(self.window.len()), end, text);
    }
}

impl Source for Stream<'_> {
    const STREAMS: bool = true;

    #[inline(always)]
    fn window(&self) -> &str {
        &self.window
    }

    #[inline(always)]
    fn index(&self, pos: usize) -> usize {
        pos.wrapping_sub(self.base)
    }

    fn origin(&self) -> Place {
        self.origin
    }

    fn read_on(&mut self, keep: usize) -> bool {
        self.write_ready();
        if self.fault.is_some() {
            return false;
        }
        let had = self.end.pos;
        match self.chunks.next_chunk(core::mem::take(&mut self.spare)) {
            Ok(Some(chunk)) => self.slide(keep.max(self.origin.pos), chunk),
            Ok(None) => {}
            Err(fault) => self.fault = Some(fault),
        }
        self.end.pos > had
    }

    fn hand_over(&mut self, out: &mut String) {
        if self.ready.is_empty() {
            core::mem::swap(&mut self.ready, out);
        } else {
            self.ready.push_str(out);
            out.clear();
        }
    }
}
