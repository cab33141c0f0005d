//! Work on other threads, and what the server waits for.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{Message, RequestId};
use lsp_types::Hover;

use super::reports::Report;
use super::transport::Malformed;
use super::workspace::Program;
use crate::translator::with_large_stack;

/// The error says why the work did not end well.
pub type Outcome<T> = Result<T, String>;

pub enum Event {
    Input(Input),
    Analysed(Arc<Program>, Outcome<Vec<Report>>),
    Hovered(RequestId, Outcome<Hover>),
}

pub enum Input {
    Message(Message),
    Malformed(Malformed),
    End,
}

/// A fault of rdtgen costs the editor one answer, and not its server.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|_| "rdtgen has a fault here; its log has the place".to_owned())
}

/// Sends one event, come what may.
pub fn spawn<T: Send>(
    events: &Sender<Event>,
    work: impl FnOnce() -> T + Send + 'static,
    event: impl Fn(Outcome<T>) -> Event + Send + Clone + 'static,
) {
    let no_thread = |error| Err(format!("cannot start a thread: {error}"));
    let (sender, finished) = (events.clone(), event.clone());
    let run = move || {
        // The server may have ended.
        let _ = sender.send(finished(with_large_stack(|| guarded(work)).unwrap_or_else(no_thread)));
    };
    if let Err(error) = std::thread::Builder::new().spawn(run) {
        let _ = events.send(event(no_thread(error)));
    }
}
