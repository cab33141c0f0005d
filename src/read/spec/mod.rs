//! From the bytes of a spec to its syntax tree. Nothing here knows what a name stands for.
//!
//! The parser is generated from specs/rtf.rtf. What is written by hand builds the tree, and puts the
//! parser's errors into words that teach.

mod builder;
mod decode;
mod delimited;
#[cfg(feature = "cli")]
mod encode;
mod escape;
mod foreign;
// A build script has no use for the tree, and need not compile it.
#[cfg_attr(feature = "cli", path = "generated_with_tree.rs")]
mod generated;
mod include;
mod lexemes;
mod limits;
mod mistakes;
mod pattern_text;
mod reading;
mod rust_code;
mod stray;
pub mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
#[cfg(feature = "cli")]
pub mod tree;

use crate::base::diagnostic::{Code, Diagnostic, Source};
pub use decode::decode;
#[cfg(feature = "cli")]
pub use encode::{edited, encode_like, line_end_of};
#[cfg(feature = "cli")]
pub use escape::unescape;
pub use include::load;
use limits::MOST_ERRORS;
pub use limits::NESTING_LIMIT;
use mistakes::Mistake;
pub use pattern_text::pattern_comments;
#[cfg(feature = "cli")]
pub use rust_code::{Piece, next_piece};
use syntax::Spec;
use tokens::Tokens;
pub use tokens::{bare_symbols, is_identifier};
#[cfg(feature = "cli")]
pub use {
    decode::normalised,
    include::{identity, load_with},
    lexemes::bare_name,
    mistakes::{INNER_KEYWORDS, KEYWORDS},
};

/// Each faulty rule or directive gets one report. With any, the tree is empty.
pub fn parse(source: &Source) -> (Spec, Vec<Diagnostic>) {
    let text = &source.text;
    let mut failure = match reading::read(text, 0) {
        Ok(spec) => return (spec, Vec::new()),
        Err(failure) => failure,
    };
    let tokens = Tokens::new(text, failure.definition);
    let mut errors = Vec::new();
    for count in 1.. {
        // Behind a mistake in a filter, nothing tells which spec a rule belongs to.
        if !failure.filters.is_empty() {
            record(&mut errors, Mistake::explain(&Tokens::new(text, failure.definition), failure).0);
            break;
        }
        let (error, resume) = Mistake::explain(&tokens, failure);
        record(&mut errors, error);
        if resume.start == text.len() {
            break;
        }
        if count == MOST_ERRORS || tokens.is_cut_at(resume) {
            if !matches!(&errors[..], [only] if only.code == Code::Encoding) {
                let message = "there are too many errors to read further";
                errors.push(Diagnostic::new(Code::Limit, message).label(resume, ""));
            }
            break;
        }
        match reading::read(text, resume.start) {
            Ok(_) => break,
            Err(next) => failure = next,
        }
    }
    (Spec::default(), errors)
}

/// A word processor spoils a whole file in one go, so that is one report.
fn record(errors: &mut Vec<Diagnostic>, error: Diagnostic) {
    if error.code == Code::Encoding
        && let Some(first) = errors.iter_mut().find(|old| old.message == error.message)
    {
        first.labels.extend(error.labels);
    } else {
        errors.push(error);
    }
}
