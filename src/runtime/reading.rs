//! A reader's bytes as text, checked as UTF-8.

use super::*;

/// What fills a window of text that begins at `origin`.
pub(crate) trait Feed {
    /// Gives the index from which it pays to cut the window, or `None` at the end of the input.
    fn extend(&mut self, window: &mut String, origin: Place) -> Result<Option<usize>, StreamError>;

    /// Lets go of text before such an index, and gives the new origin.
    #[cfg(not(no_stream))]
    #[cfg(not(no_program))]
    fn cut(&mut self, window: &mut String, origin: Place, index: usize) -> Place {
        cut(window, origin, index)
    }
}

#[cfg(not(no_stream))]
#[cfg(not(no_program))]
pub(super) fn cut(window: &mut String, origin: Place, index: usize) -> Place {
    origin.after(window.drain(..index).as_str().as_bytes())
}

pub(crate) struct Reading<R> {
    pub(super) reader: R,
    /// Room for all that a pipe holds, behind the start of a character.
    buffer: Vec<u8>,
    filled: usize,
    ended: bool,
}

impl<R> Reading<R> {
    pub(crate) fn new(reader: R) -> Self {
        Reading { reader, buffer: vec![0; 4 + (64 << 10)], filled: 0, ended: false }
    }
}

impl<R: io::Read> Feed for Reading<R> {
    fn extend(&mut self, window: &mut String, origin: Place) -> Result<Option<usize>, StreamError> {
        loop {
            let bytes = &self.buffer[..self.filled];
            let last = bytes.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(0);
            let is_cut = bytes.get(last).is_some_and(|&lead| last + width(lead).min(4) > bytes.len());
            let whole = if is_cut { &bytes[..last] } else { bytes };
            let text = str::from_utf8(whole).or_else(|error| str::from_utf8(&whole[..error.valid_up_to()]));
            let (text, used) = text.map_or(("", 0), |text| (text, text.len()));
            if used > 0 {
                window.push_str(text);
                self.buffer.copy_within(used..self.filled, 0);
                self.filled -= used;
                // Cutting moves what is left, which must be little.
                return Ok(Some(window.len() - (window.len() / 2).min(1024)));
            } else if self.ended || !whole.is_empty() {
                let [first, ..] = bytes else { return Ok(None) };
                let cause = match first {
                    0xfe.. => "it looks like UTF-16, UTF-32 or binary data",
                    _ if self.ended => {
                        "it is cut off inside a character, or is in a legacy encoding such as Latin-1"
                    }
                    _ => "it may be in a legacy encoding such as Latin-1 or Windows-1252",
                };
                let message =
                    format!("the input is not valid UTF-8 (byte {first:#04x}): {cause}; save it as UTF-8");
                return Err(StreamError::Input(
                    Error::new(0..1, message).at(origin.after(window.as_bytes())),
                ));
            }
            match self.reader.read(&mut self.buffer[self.filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(StreamError::Read(error)),
            }
        }
    }
}

/// All of the input, for a translator whose values borrow from it.
#[cfg(not(no_whole_text))]
pub(crate) fn whole_text(input: &mut dyn Feed) -> Result<String, StreamError> {
    let mut whole = String::new();
    while input.extend(&mut whole, Place::START)?.is_some() {}
    Ok(whole)
}

/// Translates all of the input at once.
#[cfg(not(no_whole_text))]
pub(crate) fn reading_whole(
    input: &mut dyn Feed,
    out: &mut dyn io::Write,
    translate: impl FnOnce(&str, &mut String) -> Result<(), Error>,
) -> Result<(), StreamError> {
    let mut output = String::new();
    translate(&whole_text(input)?, &mut output).map_err(StreamError::Input)?;
    out.write_all(output.as_bytes()).and_then(|()| out.flush()).map_err(StreamError::Write)
}
