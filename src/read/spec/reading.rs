//! One run of the generated parser.

use super::builder::{Builder, Cause, too_deep};
use super::generated;
use super::syntax::Spec;
use crate::base::diagnostic::Span;
use crate::base::order::Gather;

/// Where the parser stopped, and why.
pub struct Failure {
    /// The end of the last sound rule or directive.
    pub definition: usize,
    pub at: usize,
    pub cause: Cause,
    /// The heads of the `%filter`s that it lies in, the innermost last.
    pub filters: Vec<Span>,
}

/// Reads from `start` to the end. The tree's places count from `start`, and a failure's from 0.
pub fn read(text: &str, start: usize) -> Result<Spec, Failure> {
    let mut builder = Builder::new(&text[start..]);
    let Err(error) = generated::parse(&text[start..], &mut builder) else { return Ok(builder.spec) };
    let at = error.span().start;
    let mut cause = builder.refusal.unwrap_or_else(|| match error.expected() {
        [] => Cause::Explained(too_deep(Span::new(at, at)).into()),
        expected => Cause::Expected(expected.to_vec()),
    });
    if let Cause::Explained(report) = &mut cause {
        for label in &mut report.labels {
            label.span = Span::new(start + label.span.start, start + label.span.end);
        }
    }
    let filters = builder.outer.iter().map(|(_, head)| Span::new(start + head.start, start + head.end));
    Err(Failure {
        definition: start + builder.definition,
        at: start + at,
        cause,
        filters: filters.into_list(),
    })
}
