//! Keeps the reports of each open spec up to date. Those of a text that has changed since are never shown.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use lsp_types::{CodeActionOrCommand, PublishDiagnosticsParams, Range};

use super::reports::{self, Report};
use super::work::{self, Event, Outcome};
use super::workspace::{File, Program};

/// An analysis cannot be stopped halfway. With a second thread, one that is slow and out of date holds up no other.
const MOST_RUNNING: usize = 2;

#[derive(Default)]
pub struct Analyses {
    all: Vec<Analysis>,
    /// Those that are out of date included.
    running: usize,
    /// The files for which the editor has had reports.
    shown: BTreeMap<PathBuf, Arc<File>>,
}

struct Analysis {
    program: Arc<Program>,
    state: State,
}

enum State {
    Waiting,
    Running { is_outdated: Arc<AtomicBool> },
    Done(Vec<Report>),
}

impl Analyses {
    /// Gives what takes back the reports of the specs that are gone.
    pub fn update(&mut self, programs: Vec<Program>) -> Vec<PublishDiagnosticsParams> {
        let mut old = std::mem::take(&mut self.all);
        for program in
            programs.into_iter().filter(|program| program.files.iter().any(|file| file.version.is_some()))
        {
            self.all.push(match old.iter().position(|known| known.program.is_same(&program)) {
                Some(at) => old.swap_remove(at),
                None => Analysis { program: Arc::new(program), state: State::Waiting },
            });
        }
        let mut publications = Vec::new();
        for analysis in &old {
            if let State::Running { is_outdated } = &analysis.state {
                is_outdated.store(true, Ordering::Relaxed);
            }
        }
        for (key, file) in std::mem::take(&mut self.shown) {
            let mut holders = self.all.iter().filter(|analysis| analysis.has(&file)).peekable();
            if holders.peek().is_none() {
                publications.push(PublishDiagnosticsParams::new(file.uri.clone(), Vec::new(), None));
                continue;
            }
            // One that is not done will say all of the file when it is.
            if holders.all(Analysis::is_done) && old.iter().any(|analysis| analysis.has(&file)) {
                publications.push(self.publication(&file));
            }
            self.shown.insert(key, file);
        }
        publications
    }

    pub fn start(&mut self, events: &Sender<Event>) {
        let waiting = self.all.iter_mut().filter(|analysis| matches!(analysis.state, State::Waiting));
        for analysis in waiting.take(MOST_RUNNING - self.running) {
            let is_outdated = Arc::new(AtomicBool::new(false));
            analysis.state = State::Running { is_outdated: is_outdated.clone() };
            self.running += 1;
            let (program, finished) = (analysis.program.clone(), analysis.program.clone());
            let event = move |reports| Event::Analysed(finished.clone(), reports);
            work::spawn(events, move || reports::of(&program, &is_outdated), event);
        }
    }

    pub fn finish(
        &mut self,
        program: &Arc<Program>,
        outcome: Outcome<Vec<Report>>,
    ) -> Vec<PublishDiagnosticsParams> {
        self.running -= 1;
        let Some(analysis) = self.all.iter_mut().find(|analysis| Arc::ptr_eq(&analysis.program, program))
        else {
            return Vec::new();
        };
        analysis.state = State::Done(outcome.unwrap_or_else(|cause| vec![reports::failure(program, cause)]));
        let files = BTreeMap::from_iter(analysis.files().map(|file| (file.key.clone(), file.clone())));
        let mut publications = Vec::from_iter(files.values().map(|file| self.publication(file)));
        for (key, file) in files {
            // The editor may have another name for a file than the one that it got while it was closed.
            let renamed = self.shown.insert(key, file.clone()).filter(|old| old.uri != file.uri);
            publications.splice(
                ..0,
                renamed.map(|old| PublishDiagnosticsParams::new(old.uri.clone(), Vec::new(), None)),
            );
        }
        publications
    }

    fn publication(&self, file: &File) -> PublishDiagnosticsParams {
        let diagnostics = self.reports_in(file).into_iter().map(|report| report.diagnostic.clone());
        PublishDiagnosticsParams::new(file.uri.clone(), diagnostics.collect(), file.version)
    }

    pub fn is_idle(&self) -> bool {
        self.all.iter().all(Analysis::is_done)
    }

    /// `None` while the file's reports are awaited.
    pub fn fixes(&self, file: &File, range: Range) -> Option<Vec<CodeActionOrCommand>> {
        let mut own = self.all.iter().filter(|analysis| analysis.program.file(&file.key).is_some());
        own.all(Analysis::is_done).then_some(())?;
        // Whoever asks anywhere on a report's lines means that report.
        let meets = |other: Range| other.start.line <= range.end.line && range.start.line <= other.end.line;
        let is_meant = |report: &&Report| {
            let mut related =
                report.diagnostic.related_information.iter().flatten().map(|related| &related.location);
            meets(report.diagnostic.range) || related.any(|place| place.uri == file.uri && meets(place.range))
        };
        let fixes = self.reports_in(file).into_iter().filter(is_meant).flat_map(|report| &report.fixes);
        Some(fixes.cloned().map(CodeActionOrCommand::CodeAction).collect())
    }

    /// Two specs that include the file may say the same of it.
    fn reports_in(&self, file: &File) -> Vec<&Report> {
        let mut found: Vec<&Report> = Vec::new();
        for analysis in &self.all {
            let is_new = |report: &&Report| found.iter().all(|known| known.diagnostic != report.diagnostic);
            found.extend(Vec::from_iter(
                analysis.reports().iter().filter(|report| report.file.key == file.key).filter(is_new),
            ));
        }
        found
    }
}

impl Analysis {
    fn is_done(&self) -> bool {
        matches!(self.state, State::Done(_))
    }

    fn has(&self, file: &File) -> bool {
        self.files().any(|own| own.key == file.key)
    }

    fn reports(&self) -> &[Report] {
        match &self.state {
            State::Done(reports) => reports,
            State::Waiting | State::Running { .. } => &[],
        }
    }

    fn files(&self) -> impl Iterator<Item = &Arc<File>> {
        self.program.files.iter().chain(self.reports().iter().map(|report| &report.file))
    }
}
