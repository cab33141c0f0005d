//! The server's life: messages in their order, requests that wait for other threads, and the end.

mod capabilities;
mod dispatch;

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use lsp_types::notification::{Cancel, Notification as NotificationKind, PublishDiagnostics};
use lsp_types::{PublishDiagnosticsParams, Range};

use super::analyses::Analyses;
use super::hover::Draft;
use super::outline::Shape;
use super::transport;
use super::work::{self, Event, Input};
use super::workspace::{File, Workspace};

/// How long `shutdown` waits for the work in hand.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// A request that has no answer yet.
enum Waiting {
    Fixes(Arc<File>, Range),
    Hover(Draft),
    RunningHover,
}

struct Server<W> {
    output: W,
    /// The first failure to write, which ends the server.
    written: io::Result<()>,
    events: (Sender<Event>, Receiver<Event>),
    inputs: VecDeque<Input>,
    phase: Phase,
    outline: Shape,
    workspace: Workspace,
    /// Whether a file may have changed since the analyses were last told.
    has_changed: bool,
    analyses: Analyses,
    waiting: Vec<(RequestId, Waiting)>,
    is_hovering: bool,
}

/// Gives whether the editor asked for `shutdown` before the end. The caller's stack must be large.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<bool> {
    let events = channel();
    let (sender, mut input) = (events.0.clone(), BufReader::new(input));
    std::thread::Builder::new().spawn(move || {
        let messages = std::iter::from_fn(|| transport::read(&mut input));
        let inputs = messages.map(|message| message.map_or_else(Input::Malformed, Input::Message));
        inputs.chain([Input::End]).try_for_each(|input| sender.send(Event::Input(input)).ok())
    })?;
    let mut server = Server {
        output,
        written: Ok(()),
        events,
        inputs: VecDeque::new(),
        phase: Phase::Starting,
        outline: Shape::default(),
        workspace: Workspace::default(),
        has_changed: false,
        analyses: Analyses::default(),
        waiting: Vec::new(),
        is_hovering: false,
    };
    server.run();
    server.written.map(|()| server.phase == Phase::ShutDown)
}

impl<W: Write> Server<W> {
    fn run(&mut self) {
        while self.written.is_ok() {
            // All that has come is looked at first, since it may cancel a request or outdate an analysis.
            let events = Vec::from_iter(self.events.1.try_iter());
            events.into_iter().for_each(|event| self.receive(event));
            match self.inputs.pop_front() {
                Some(Input::End) => return,
                Some(Input::Message(Message::Notification(notification)))
                    if notification.method == "exit" =>
                {
                    return;
                }
                Some(Input::Message(Message::Notification(notification))) => self.notice(notification),
                Some(Input::Message(Message::Request(request))) => self.request(request),
                Some(Input::Message(Message::Response(_))) => {}
                Some(Input::Malformed(malformed)) => self.written = malformed.answer(&mut self.output),
                None => {
                    self.advance();
                    self.events.1.recv().into_iter().for_each(|event| self.receive(event));
                }
            }
        }
    }

    fn receive(&mut self, event: Event) {
        match event {
            Event::Input(Input::Message(Message::Notification(notification)))
                if notification.method == Cancel::METHOD =>
            {
                serde_json::from_value(notification.params["id"].clone())
                    .into_iter()
                    .for_each(|id| self.cancel(id));
            }
            Event::Input(input) => self.inputs.push_back(input),
            Event::Analysed(program, reports) => {
                self.catch_up();
                let publications = self.analyses.finish(&program, reports);
                self.publish(publications);
            }
            Event::Hovered(id, hover) => {
                self.is_hovering = false;
                if self.stop_waiting(&id) {
                    self.send(match hover {
                        Ok(hover) => Response::new_ok(id, hover),
                        Err(cause) => Response::new_err(id, ErrorCode::InternalError as i32, cause),
                    });
                }
            }
        }
    }

    fn cancel(&mut self, id: RequestId) {
        let is_it =
            |input: &Input| matches!(input, Input::Message(Message::Request(request)) if request.id == id);
        let was_queued = self.inputs.iter().position(is_it).and_then(|at| self.inputs.remove(at)).is_some();
        if was_queued || self.stop_waiting(&id) {
            self.refuse(id, ErrorCode::RequestCanceled, "the request was cancelled");
        }
    }

    fn stop_waiting(&mut self, id: &RequestId) -> bool {
        self.waiting.iter().position(|waiting| waiting.0 == *id).map(|at| self.waiting.remove(at)).is_some()
    }

    /// Tells the analyses of all changes so far.
    fn catch_up(&mut self) {
        if std::mem::take(&mut self.has_changed)
            && let Ok(programs) = work::guarded(|| self.workspace.programs())
        {
            let publications = self.analyses.update(programs);
            self.publish(publications);
        }
    }

    /// Starts the work that is due, and answers what need wait no longer.
    fn advance(&mut self) {
        self.catch_up();
        self.analyses.start(&self.events.0);
        for (id, waiting) in std::mem::take(&mut self.waiting) {
            match waiting {
                Waiting::Fixes(file, _)
                    if self.workspace.document(&file.uri).is_none_or(|now| !Arc::ptr_eq(&now, &file)) =>
                {
                    self.refuse(id, ErrorCode::ContentModified, "the file has changed");
                }
                Waiting::Fixes(ref file, range) => match self.analyses.fixes(file, range) {
                    Some(fixes) => self.send(Response::new_ok(id, fixes)),
                    None => self.waiting.push((id, waiting)),
                },
                Waiting::Hover(draft) if !self.is_hovering => {
                    self.is_hovering = true;
                    self.waiting.push((id.clone(), Waiting::RunningHover));
                    work::spawn(
                        &self.events.0,
                        || draft.finish(),
                        move |hover| Event::Hovered(id.clone(), hover),
                    );
                }
                Waiting::Hover(_) | Waiting::RunningHover => self.waiting.push((id, waiting)),
            }
        }
    }

    fn shut_down(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        self.advance();
        while !(self.analyses.is_idle() && self.waiting.is_empty())
            && let Ok(event) = self.events.1.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            self.receive(event);
            self.advance();
        }
        for (id, _) in std::mem::take(&mut self.waiting) {
            self.refuse(id, ErrorCode::RequestCanceled, "the server is shutting down");
        }
        self.analyses.update(Vec::new());
        self.phase = Phase::ShutDown;
    }

    fn publish(&mut self, publications: Vec<PublishDiagnosticsParams>) {
        publications.into_iter().for_each(|params| self.notify::<PublishDiagnostics>(params));
    }

    fn notify<Kind: NotificationKind>(&mut self, params: Kind::Params) {
        self.send(Notification::new(Kind::METHOD.to_owned(), params));
    }

    fn refuse(&mut self, id: RequestId, code: ErrorCode, cause: impl Into<String>) {
        self.send(Response::new_err(id, code as i32, cause.into()));
    }

    fn send(&mut self, message: impl Into<Message>) {
        if self.written.is_ok() {
            self.written = message.into().write(&mut self.output);
        }
    }
}
