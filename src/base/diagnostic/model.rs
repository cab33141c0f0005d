//! A diagnostic, as the stages build it.

use super::code::{Code, Severity};
use super::fix::{Edits, Fix};
use super::span::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first label is the place that the diagnostic is about.
    pub labels: Vec<Label>,
    /// An input that shows the fault.
    pub example: Option<String>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    /// The edits behind those lines of `help` that propose a text.
    pub fixes: Vec<Fix>,
    /// The word that was probably meant at the first label.
    pub meant: Option<String>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            labels: Vec::new(),
            example: None,
            notes: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
            meant: None,
        }
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn example(mut self, input: impl Into<String>) -> Self {
        self.example = Some(input.into());
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    /// Adds a line of help, with edits that are known to remove this diagnostic.
    pub fn fix(mut self, title: impl Into<String>, edits: Edits) -> Self {
        let title = title.into();
        self.fixes.push(Fix { title: title.clone(), edits });
        self.help(title)
    }

    pub fn suggest(mut self, meant: &str) -> Self {
        self.meant = Some(meant.to_owned());
        self.help(format!("did you mean `{meant}`?"))
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}
