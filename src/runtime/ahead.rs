//! Reading on a thread of its own, so that a program parses while its input is fetched and checked.

use super::*;

/// The texts go back to the thread this many at a time, since waking it costs more than a read.
const BATCH: usize = 32;
/// With the size of a chunk, this bounds how far the thread reads ahead.
const BATCHES: usize = 3;

type Delivery = Result<Option<Chunk>, StreamError>;

pub(crate) struct ReadAhead {
    deliveries: std::sync::mpsc::Receiver<Delivery>,
    returns: std::sync::mpsc::Sender<Vec<String>>,
    spent: Vec<String>,
}

impl ReadAhead {
    /// Delivers `first`, and then the rest of `chunks`. Nothing waits for the thread, which may be stuck in a
    /// read when the input has been refused.
    pub(crate) fn following(first: Delivery, mut chunks: impl Chunks + Send + 'static) -> io::Result<Self> {
        let (deliver, deliveries) = std::sync::mpsc::channel();
        let (returns, returned) = std::sync::mpsc::channel();
        let _ = deliver.send(first);
        std::thread::Builder::new().spawn(move || {
            for spare in
                vec![String::new(); BATCH * BATCHES].into_iter().chain(returned.into_iter().flatten())
            {
                let delivery = chunks.next_chunk(spare);
                let is_last = !matches!(delivery, Ok(Some(_)));
                if deliver.send(delivery).is_err() || is_last {
                    break;
                }
            }
        })?;
        Ok(ReadAhead { deliveries, returns, spent: Vec::new() })
    }
}

impl Chunks for ReadAhead {
    fn next_chunk(&mut self, spare: String) -> Delivery {
        self.spent.push(spare);
        if self.spent.len() == BATCH {
            // The thread needs none once it has met the end.
            let _ = self.returns.send(core::mem::take(&mut self.spent));
        }
        self.deliveries.recv().unwrap_or(Ok(None))
    }
}
