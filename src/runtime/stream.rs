//! Translating from a reader to a writer, in bounded memory.
//!
//! Within a token the window only grows, and by just the head of the next chunk. Between two tokens it then
//! moves on to that chunk, which is thus never copied whole.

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
    window: String,
    origin: Place,
    /// A chunk whose head ends the window.
    ahead: Option<Chunk>,
    /// From this index on it pays to move the window.
    turn: usize,
    spare: String,
    /// Final output that has not been written yet.
    ready: String,
    /// The bytes of output so far.
    taken: usize,
    /// No chunk will come, so output need not be flushed to wait for one.
    ended: bool,
    fault: Option<StreamError>,
}

impl<'a> Stream<'a> {
    pub(crate) fn between(chunks: &'a mut dyn Chunks, writer: &'a mut dyn io::Write) -> Self {
        let (window, spare, ready, taken, ended) = Default::default();
        Stream {
            chunks,
            writer,
            window,
            origin: Place::START,
            ahead: None,
            turn: usize::MAX,
            spare,
            ready,
            taken,
            ended,
            fault: None,
        }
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

    /// Before it waits for input, all final output is written.
    fn fetch(&mut self) -> Option<Chunk> {
        self.write_ready();
        if self.fault.is_some() {
            return None;
        }
        let fetched = self.chunks.next_chunk(core::mem::take(&mut self.spare));
        self.ended = !matches!(fetched, Ok(Some(_)));
        fetched.map_err(|fault| self.fault = Some(fault)).ok()?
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
        if Host::RENUMBERS { pos } else { pos.wrapping_sub(self.origin.pos) }
    }

    fn origin(&self) -> Place {
        self.origin
    }

    fn read_on(&mut self) -> bool {
        let Some(chunk) = self.ahead.take().or_else(|| self.fetch()) else { return false };
        let start = chunk.start.pos - self.origin.pos;
        let rest = &chunk.text[self.window.len() - start..];
        if start == self.window.len() && rest.len() > HEAD {
            let head = (0..=HEAD).rfind(|&at| rest.is_char_boundary(at)).unwrap_or(0);
            self.window.push_str(&rest[..head]);
            (self.turn, self.ahead) = (start, Some(chunk));
        } else {
            self.window.push_str(rest);
            // Moving what is left must not cost more than was read, or time could grow quadratically.
            (self.turn, self.spare) = (self.window.len().div_ceil(2), chunk.text);
        }
        true
    }

    fn read_to_end(&mut self) {
        while !self.ended && self.read_on() {}
    }

    #[inline(always)]
    fn can_move_on(&self, pos: usize) -> bool {
        self.index(pos) >= self.turn
    }

    fn move_on(&mut self, pos: usize) -> usize {
        let (was, stale) = (self.origin.pos, self.index(pos));
        if let Some(chunk) = self.ahead.take() {
            (self.origin, self.spare) = (chunk.start, core::mem::replace(&mut self.window, chunk.text));
        } else {
            self.origin = self.origin.after(&self.window.as_bytes()[..stale]);
            self.window.drain(..stale);
        }
        self.turn = usize::MAX;
        self.origin.pos - was
    }

    fn handed_over(&self) -> usize {
        self.taken
    }

    fn hand_over(&mut self, out: &mut String) {
        self.taken = self.taken.wrapping_add(out.len());
        if self.ready.is_empty() {
            core::mem::swap(&mut self.ready, out);
        } else {
            self.ready.push_str(out);
            out.clear();
        }
    }
}
