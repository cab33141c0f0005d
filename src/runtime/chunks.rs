//! A reader's bytes as chunks of text, checked as UTF-8 and with their lines counted.

use super::*;

/// Room for all that a pipe holds, behind the start of a character.
const BUFFER: usize = 4 + 64 * 1024;

/// The bytes of a chunk that a stream adds to the one before it. Most tokens end within them.
pub(crate) const HEAD: usize = 1024;

pub(crate) struct Chunk {
    pub(crate) start: Place,
    /// Never empty.
    pub(crate) text: String,
}

pub(crate) trait Chunks {
    /// Gives `None` at the end. `spare` is the text of an earlier chunk, to be used again.
    fn next_chunk(&mut self, spare: String) -> Result<Option<Chunk>, StreamError>;
}

pub(crate) struct Reading<R> {
    pub(crate) reader: R,
    buffer: Vec<u8>,
    /// How many bytes at the front of the buffer have been read but are no whole character.
    filled: usize,
    place: Place,
    ended: bool,
    /// A byte that is not UTF-8, and stands at `place`.
    stray: Option<u8>,
}

impl<R: io::Read> Reading<R> {
    pub(crate) fn from_start(reader: R) -> Self {
        let buffer = vec![0; BUFFER];
        Reading { reader, buffer, filled: 0, place: Place::START, ended: false, stray: None }
    }

    /// Where the characters end that no read has cut in two.
    fn whole_characters(&self) -> usize {
        let bytes = &self.buffer[..self.filled];
        let last = bytes.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(0);
        let is_cut = bytes.get(last).is_some_and(|&lead| last + width(lead).min(4) > self.filled);
        if is_cut { last } else { self.filled }
    }

    /// Takes the buffer up to `end`. Unless that is little, `spare` becomes the buffer in its place.
    fn take_up_to(&mut self, end: usize, mut spare: Vec<u8>) -> Vec<u8> {
        let rest = end..self.filled;
        self.filled = rest.len();
        // It may have grown around a long token.
        spare.truncate(BUFFER);
        spare.shrink_to(BUFFER + HEAD);
        if end < BUFFER / 2 {
            spare.clear();
            spare.extend_from_slice(&self.buffer[..end]);
            self.buffer.copy_within(rest, 0);
        } else {
            spare.reserve_exact(BUFFER + HEAD - spare.len());
            spare.resize(BUFFER, 0);
            spare[..self.filled].copy_from_slice(&self.buffer[rest]);
            core::mem::swap(&mut self.buffer, &mut spare);
            spare.truncate(end);
        }
        spare
    }

    /// The text up to the first byte that is not UTF-8.
    fn decode(&mut self, bytes: Vec<u8>) -> String {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            self.stray = Some(rest[0]);
            String::from_utf8_lossy(valid).into_owned()
        })
    }

    fn encoding_error(&self, byte: u8) -> StreamError {
        let cause = match byte {
            0xfe | 0xff => "it looks like UTF-16, UTF-32 or binary data",
            _ if self.ended => "it is cut off inside a character, or is in a legacy encoding such as Latin-1",
            _ => "it may be in a legacy encoding such as Latin-1 or Windows-1252",
        };
        let message = format!("the input is not valid UTF-8 (byte {byte:#04x}): {cause}; save it as UTF-8");
        StreamError::Input(self.place.error(self.place.pos + 1, Vec::new(), message))
    }
}

impl<R: io::Read> Chunks for Reading<R> {
    fn next_chunk(&mut self, mut spare: String) -> Result<Option<Chunk>, StreamError> {
        while self.stray.is_none() && !self.ended {
            match self.reader.read(&mut self.buffer[self.filled..]) {
                Ok(count) => (self.filled, self.ended) = (self.filled + count, count == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(StreamError::Read(error)),
            }
            let end = if self.ended { self.filled } else { self.whole_characters() };
            let bytes = self.take_up_to(end, spare.into_bytes());
            let text = self.decode(bytes);
            if !text.is_empty() {
                let start = self.place;
                self.place = start.after(text.as_bytes());
                return Ok(Some(Chunk { start, text }));
            }
            spare = text;
        }
        self.stray.map_or(Ok(None), |byte| Err(self.encoding_error(byte)))
    }
}

/// All of the input, for a translator whose values borrow from it.
pub(crate) fn whole_text(chunks: &mut dyn Chunks) -> Result<String, StreamError> {
    let (mut whole, mut spare) = (String::new(), String::new());
    while let Some(chunk) = chunks.next_chunk(spare)? {
        whole.push_str(&chunk.text);
        spare = chunk.text;
    }
    Ok(whole)
}
