//! The files of one import, each with what there is to say about it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Code, Diagnostic, Source, Span, abridged};
use crate::base::files::read_spec;
use crate::base::id::{IdVec, ids};
use crate::read::spec::decode;

ids!(FileId);

/// Why there is no spec.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    /// A file has an error among its reports.
    Reported,
    /// A fault of the command line or of I/O, which has no place in a file.
    Trouble(String),
}

pub struct File {
    pub path: PathBuf,
    pub source: Source,
    pub reports: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Files(IdVec<FileId, File>);

impl Files {
    /// A file that is open already is not read again.
    pub fn open(&mut self, path: &Path) -> Result<FileId, Stop> {
        let real = path.canonicalize().ok();
        let is_same = |&id: &FileId| real.is_some() && self.0[id].path.canonicalize().ok() == real;
        if let Some(id) = self.0.ids().find(is_same) {
            return Ok(id);
        }
        let name = path.display().to_string();
        let bytes = read_spec(path).map_err(|error| Stop::Trouble(format!("cannot read {name}: {error}")))?;
        let (source, reports) = match decode(&name, &bytes) {
            Ok(source) => (source, Vec::new()),
            Err((source, error)) => (source, vec![error]),
        };
        let is_text = reports.is_empty();
        let id = self.0.push(File { path: path.to_owned(), source, reports });
        is_text.then_some(id).ok_or(Stop::Reported)
    }

    /// Adds text that comes with rdtgen.
    pub fn supply(&mut self, name: &str, text: &str) -> FileId {
        self.0.push(File { path: PathBuf::new(), source: Source::new(name, text), reports: Vec::new() })
    }

    pub fn ids(&self) -> Vec<FileId> {
        self.0.ids().collect()
    }

    pub fn all(&self) -> &[File] {
        &self.0
    }

    pub fn get(&self, file: FileId) -> &File {
        &self.0[file]
    }

    /// Keeps the reports in the order of the text, and each once.
    pub fn report(&mut self, file: FileId, report: Diagnostic) {
        let place = |report: &Diagnostic| report.labels.first().map(|label| label.span);
        let reports = &mut self.0[file].reports;
        let at = reports.partition_point(|old| place(old) <= place(&report));
        if !reports[..at]
            .iter()
            .rev()
            .take_while(|old| place(old) == place(&report))
            .any(|old| *old == report)
        {
            reports.insert(at, report);
        }
    }

    pub fn refuse(&mut self, file: FileId, error: Diagnostic) -> Stop {
        self.report(file, error);
        Stop::Reported
    }

    /// Warns of something that the spec lacks, and gives the comment that says so there.
    pub fn warn(&mut self, file: FileId, span: Span, loss: &str, effect: &str) -> String {
        self.report(file, Diagnostic::new(Code::NotImported, loss).label(span, effect));
        format!("// Import: {loss}; {effect}.")
    }

    /// The same for code, which the comment quotes.
    pub fn warn_of_code(&mut self, file: FileId, span: Span, loss: &str, effect: &str) -> String {
        self.warn(file, span, loss, effect);
        let words = Vec::from_iter(self.0[file].source.slice(span).split_whitespace());
        format!("// Import: {loss}: {}", abridged(&words.join(" ")))
    }

    pub fn check(&self) -> Result<(), Stop> {
        let is_faulty = self.0.iter().flat_map(|file| &file.reports).any(Diagnostic::is_error);
        if is_faulty { Err(Stop::Reported) } else { Ok(()) }
    }
}

/// A report for the error of a generated reader.
pub fn syntax_error(span: Range<usize>, message: &str, expected: &[&str]) -> Diagnostic {
    let code = if expected.is_empty() { Code::Limit } else { Code::Syntax };
    Diagnostic::new(code, message).label(span.into(), "")
}
