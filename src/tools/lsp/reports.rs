//! What `rdtgen check` says of a spec, in the protocol's terms, with the edits that cure it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lsp_types::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag,
    NumberOrString,
};

use super::rename::respell;
use super::uri;
use super::workspace::{File, Program, workspace_edit};
use crate::base::diagnostic::{Code, Diagnostic, Edit, Label, Source, Span};
use crate::read::spec::{self, identity};
use crate::tools::examples;
use crate::translator;

pub struct Report {
    pub file: Arc<File>,
    pub diagnostic: lsp_types::Diagnostic,
    pub fixes: Vec<CodeAction>,
}

/// Stops early, with any result, once the program is out of date.
pub fn of(program: &Program, is_outdated: &AtomicBool) -> Vec<Report> {
    let translate = |source: &Source, diagnostics: &[Diagnostic]| {
        let mut places = Places { program, source, files: Vec::new() };
        Vec::from_iter(diagnostics.iter().map(|diagnostic| places.report(diagnostic)))
    };
    // Loading would stop at the first of them.
    let faulty = Vec::from_iter(program.files.iter().filter(|file| !file.tree.faulty.is_empty()));
    if !faulty.is_empty() {
        let mistakes = |file: &Arc<File>| match spec::decode(&file.name(), file.text.as_bytes()) {
            Ok(source) => translate(&source, &spec::parse(&source).1),
            Err((source, error)) => translate(&source, &[error]),
        };
        return faulty.into_iter().flat_map(mistakes).collect();
    }
    let source = match program.load(|file| file.text.clone()) {
        Ok(source) => source,
        Err((source, error)) => return translate(&source, &[error]),
    };
    let mut outcome = translator::compile(&source);
    if let Some(translator) = outcome.result.filter(|_| !is_outdated.load(Ordering::Relaxed)) {
        outcome.diagnostics.extend(examples::run(&source, &translator).failed);
    }
    translate(&source, &outcome.diagnostics)
}

/// In place of the reports of an analysis that did not end well.
pub fn failure(program: &Program, cause: String) -> Report {
    Report {
        file: program.root().clone(),
        diagnostic: lsp_types::Diagnostic::new_simple(lsp_types::Range::default(), cause),
        fixes: Vec::new(),
    }
}

/// A title, and edits.
type Cure = (String, Vec<(Arc<File>, Edit)>);

/// Finds the files behind the spans of a spliced source.
struct Places<'a> {
    program: &'a Program,
    source: &'a Source,
    files: Vec<(&'a str, Arc<File>)>,
}

impl Places<'_> {
    fn locate(&mut self, span: Span) -> (Arc<File>, Span) {
        let (part, span) = self.source.locate(span);
        if let Some((_, file)) = self.files.iter().find(|known| known.0 == part.name) {
            return (file.clone(), span);
        }
        let key = identity(part.name.as_ref());
        // A file that cannot be decoded is no part of the program.
        let unread = || Some(Arc::new(File::closed(uri::from_path(&key)?, &part.text)));
        let file =
            self.program.file(&key).cloned().or_else(unread).unwrap_or_else(|| self.program.root().clone());
        self.files.push((&part.name, file.clone()));
        (file, span)
    }

    fn report(&mut self, diagnostic: &Diagnostic) -> Report {
        let (file, span) = self.locate(diagnostic.labels.first().map(|label| label.span).unwrap_or_default());
        let related = |label: &Label| {
            let ((file, span), text) =
                (self.locate(label.span), if label.text.is_empty() { "here" } else { &label.text });
            DiagnosticRelatedInformation { location: file.location(span), message: text.to_owned() }
        };
        let related = Vec::from_iter(diagnostic.labels.iter().skip(1).map(related));
        let is_unused = matches!(diagnostic.code, Code::UnusedRule | Code::UnusedToken);
        let translated = lsp_types::Diagnostic {
            range: file.lines.range(span),
            severity: Some(if diagnostic.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("rdtgen".to_owned()),
            message: message(diagnostic),
            related_information: Some(related).filter(|related| !related.is_empty()),
            tags: is_unused.then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..lsp_types::Diagnostic::default()
        };
        let action = |(title, edits): Cure| CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![translated.clone()]),
            edit: Some(workspace_edit(edits.iter().map(|(file, edit)| (&**file, edit.clone())))),
            ..CodeAction::default()
        };
        let fixes = self.fixes(diagnostic).into_iter().map(action).collect();
        Report { file, diagnostic: translated, fixes }
    }

    fn fixes(&mut self, diagnostic: &Diagnostic) -> Vec<Cure> {
        let mut fixes = Vec::new();
        for fix in &diagnostic.fixes {
            let title = match diagnostic.code {
                Code::TestFailed => "expect the text that was found",
                _ => fix.title.strip_prefix("or ").unwrap_or(&fix.title),
            };
            let located = |edit: &Edit| {
                let (file, span) = self.locate(edit.span);
                (file, Edit { span, ..edit.clone() })
            };
            fixes.push((title.replace('\n', " "), fix.edits.iter().map(located).collect()));
        }
        if let (Some(meant), [first, ..]) = (&diagnostic.meant, &diagnostic.labels[..]) {
            let source = self.source;
            let word = |label: &Label| spec::bare_name(source.slice(label.span));
            let places = diagnostic.labels.iter().filter(|label| word(label) == word(first));
            let edits = places.filter_map(|label| self.correction(label.span, meant)).collect();
            fixes.push((format!("write `{meant}`"), edits));
        }
        fixes
    }

    /// The span may hold more than the name, as in `(?&NAME)`.
    fn correction(&mut self, span: Span, meant: &str) -> Option<(Arc<File>, Edit)> {
        let (file, span) = self.locate(span);
        let mentions = &file.names.mentions;
        let first = mentions.get(mentions.partition_point(|mention| mention.span.start < span.start));
        let is_name = !meant.starts_with(['\'', '"', '%', '$']);
        let edit = match first.filter(|mention| is_name && span.contains(mention.span)) {
            Some(mention) => respell(&file, mention, spec::bare_name(meant)).ok()?,
            None if meant.starts_with('$') => Edit::replace(first?.span, meant),
            None => Edit::replace(span, meant),
        };
        Some((file, edit))
    }
}

fn message(diagnostic: &Diagnostic) -> String {
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.labels.first().map(|label| label.text.clone()).filter(|text| !text.is_empty()));
    lines.extend(diagnostic.example.as_deref().map(|input| match input {
        "" => "example: the empty input".to_owned(),
        _ => format!("example: `{}`", input.replace('\n', "\\n")),
    }));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    lines.join("\n")
}
