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
    reader: &'a mut dyn io::Read,
    writer: &'a mut dyn io::Write,
    window: String,
    origin: Place,
    buffer: Vec<u8>,
    /// How many bytes at the front of the buffer have been read but are no whole character.
    unread: usize,
    /// Final output that has not been written yet.
    ready: String,
    ended: bool,
    fault: Option<StreamError>,
}

impl<'a> Stream<'a> {
    const CHUNK: usize = 64 * 1024;

    pub(crate) fn between(reader: &'a mut dyn io::Read, writer: &'a mut dyn io::Write) -> Self {
        let buffer = vec![0; Self::CHUNK];
        Stream {
            reader,
            writer,
            window: String::new(),
            origin: Place::START,
            buffer,
            unread: 0,
            ready: String::new(),
            ended: false,
            fault: None,
        }
    }

    /// All of the input, for a translator whose values borrow from it.
    pub(crate) fn read_whole(&mut self) -> Result<String, StreamError> {
        while self.read_on(0) {}
        self.fault.take().map_or(Ok(core::mem::take(&mut self.window)), Err)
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

    /// Moves the whole characters in the buffer to the window. False if the rest can never be one.
    fn decode(&mut self) -> bool {
        let bytes = &self.buffer[..self.unread];
        // A character that the read has cut in two is left for the next, so that the rest is checked only once.
        let last = bytes.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(0);
        let cut = bytes.get(last).is_some_and(|&lead| last + width(lead).min(4) > bytes.len());
        let whole = &bytes[..if cut { last } else { bytes.len() }];
        let text = core::str::from_utf8(whole)
            .unwrap_or_else(|_| whole.utf8_chunks().next().map_or("", |chunk| chunk.valid()));
        self.window.push_str(text);
        let (taken, sound) = (text.len(), text.len() == whole.len());
        self.buffer.copy_within(taken..self.unread, 0);
        self.unread -= taken;
        sound || taken > 0
    }

    fn encoding_error(&self) -> StreamError {
        let place = self.origin.after(self.window.as_bytes());
        let byte = self.buffer[0];
        let cause = match byte {
            0xfe | 0xff => "it looks like UTF-16, UTF-32 or binary data",
            _ if self.ended => "it is cut off inside a character, or is in a legacy encoding such as Latin-1",
            _ => "it may be in a legacy encoding such as Latin-1 or Windows-1252",
        };
        let message = format!("the input is not valid UTF-8 (byte {byte:#04x}): {cause}; save it as UTF-8");
        StreamError::Input(place.error(place.pos + 1, Vec::new(), message))
    }
}

impl Source for Stream<'_> {
    const STREAMS: bool = true;

    #[inline(always)]
    fn window(&self) -> &str {
        &self.window
    }

    #[inline(always)]
    fn base(&self) -> usize {
        self.origin.pos
    }

    fn origin(&self) -> Place {
        self.origin
    }

    fn read_on(&mut self, keep: usize) -> bool {
        self.write_ready();
        let stale = keep.saturating_sub(self.origin.pos);
        // Moving the rest must not cost more than was read, or a long token would take quadratic time.
        if stale >= self.window.len() / 2 {
            self.origin = self.origin.after(&self.window.as_bytes()[..stale]);
            self.window.drain(..stale);
        }
        let had = self.window.len();
        while self.fault.is_none() {
            let sound = self.decode();
            if self.window.len() > had {
                return true;
            } else if !sound || (self.ended && self.unread > 0) {
                self.fault = Some(self.encoding_error());
            } else if self.ended {
                break;
            } else {
                match self.reader.read(&mut self.buffer[self.unread..]) {
                    Ok(count) => (self.unread, self.ended) = (self.unread + count, count == 0),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => self.fault = Some(StreamError::Read(error)),
                }
            }
        }
        false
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
