//! Reads whole specs: the fixtures, each beside its expected text, and specs at the stated limits.

use super::{Grammar, read};
use crate::diagnostic::{Colour, Diagnostic, Source, render};

/// The grammar of a spec that has no errors.
pub fn for_test(text: &str) -> Grammar {
    let source = Source::new("test.rtf", text);
    match read(&source) {
        (Some(grammar), reports) if !reports.iter().any(Diagnostic::is_error) => grammar,
        (_, reports) => panic!("{}", render(&source, &reports, Colour::Plain)),
    }
}
