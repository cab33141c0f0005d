//! Reading on a thread of its own, so that a program parses while its input is fetched, checked and counted.
//!
//! Within a token the window grows by just the head of the next chunk. Between two tokens it then moves on to that
//! chunk, which is thus never copied whole by the parser's thread.

use super::*;

/// The texts go back to the thread this many at a time, since waking it costs more than a read.
const BATCH: usize = 32;

/// With the size of a chunk, this bounds how far the thread reads ahead.
const BATCHES: usize = 3;

/// The bytes of a chunk that are added to the one before it. Most tokens end within them.
const HEAD: usize = 1024;

/// A text that is not empty, and where it starts.
type Chunk = (Place, String);

pub(super) struct ReadAhead {
    deliveries: std::sync::mpsc::Receiver<Result<Chunk, StreamError>>,
    returns: std::sync::mpsc::Sender<Vec<String>>,
    spent: Vec<String>,
    /// A chunk whose head ends the window.
    ahead: Option<Chunk>,
}

impl ReadAhead {
    /// Delivers `text`, and then the rest of `input`. Nothing waits for the thread, which may be stuck in a read when
    /// the input has been refused.
    pub(super) fn following(mut text: String, mut input: impl Feed + Send + 'static) -> io::Result<Self> {
        let (deliver, deliveries) = std::sync::mpsc::channel();
        let (returns, returned) = std::sync::mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let mut spares =
                vec![String::new(); BATCH * BATCHES].into_iter().chain(returned.into_iter().flatten());
            let mut place = Place::START;
            while !text.is_empty() {
                let start = place;
                place = start.after(text.as_bytes());
                let Some(spare) = deliver.send(Ok((start, text))).ok().and_then(|()| spares.next()) else {
                    return;
                };
                text = spare;
                text.clear();
                // It may have grown around a long token.
                text.shrink_to(80 << 10);
                text.reserve_exact((64 << 10) + 2 * HEAD);
                if let Err(fault) = input.extend(&mut text, place) {
                    let _ = deliver.send(Err(fault));
                }
            }
        })?;
        Ok(ReadAhead { deliveries, returns, spent: Vec::new(), ahead: None })
    }

    fn give_back(&mut self, text: String) {
        self.spent.push(text);
        if self.spent.len() == BATCH {
            // The thread needs none once it has met the end.
            let _ = self.returns.send(core::mem::take(&mut self.spent));
        }
    }
}

impl Feed for ReadAhead {
    fn extend(&mut self, window: &mut String, origin: Place) -> Result<Option<usize>, StreamError> {
        let delivery = self.ahead.take().map(Ok).or_else(|| self.deliveries.recv().ok());
        let Some((place, text)) = delivery.transpose()? else { return Ok(None) };
        let start = place.pos - origin.pos;
        let rest = &text[window.len() - start..];
        if start == window.len() && rest.len() > HEAD {
            window.push_str(&rest[..(0..=HEAD).rfind(|&at| rest.is_char_boundary(at)).unwrap_or(0)]);
            self.ahead = Some((place, text));
            return Ok(Some(start));
        }
        window.push_str(rest);
        self.give_back(text);
        Ok(Some(window.len().div_ceil(2)))
    }

    #[cfg(not(no_stream))]
    fn cut(&mut self, window: &mut String, origin: Place, index: usize) -> Place {
        let Some((place, text)) = self.ahead.take() else { return cut(window, origin, index) };
        self.give_back(core::mem::replace(window, text));
        place
    }
}
