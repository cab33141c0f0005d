//! Runs a spec's `%test` lines through the interpreter, as far as that can be done without its Rust code.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::grammar::{Expectation, Grammar, Test};
use crate::interpret::{Error, Interpreter, indispensable_code};
use crate::translator::Translator;

/// Characters shown on either side of the first difference between two outputs.
const CONTEXT: usize = 120;

#[derive(Default)]
pub struct Results {
    pub passed: usize,
    pub failed: Vec<Diagnostic>,
    pub skipped: Vec<Span>,
    /// Why those were skipped.
    pub obstacle: String,
}

/// What the code that is not run could do to an input whose syntax is right.
#[derive(Clone, Copy)]
struct Unknowns {
    rejects: bool,
    writes: bool,
}

pub fn run(translator: &Translator) -> Results {
    let grammar = &translator.grammar;
    if let Some((_, what)) = indispensable_code(grammar) {
        let skipped = grammar.tests.iter().map(|test| test.span).collect();
        let obstacle = format!("the spec has {what}, which is Rust code");
        return Results { skipped, obstacle, ..Results::default() };
    }
    let mut results =
        Results { obstacle: "Rust code could change the result".to_owned(), ..Results::default() };
    let (interpreter, unknowns) = (Interpreter::new(translator), Unknowns::of(grammar));
    for test in &grammar.tests {
        let found = interpreter.translate(&test.input);
        if found.is_ok() && unknowns.bear_on(&test.expectation) {
            results.skipped.push(test.span);
        } else if let Some(failure) = judge(test, &found) {
            results.failed.push(failure);
        } else {
            results.passed += 1;
        }
    }
    results
}

impl Unknowns {
    fn of(grammar: &Grammar) -> Self {
        Self {
            rejects: grammar.code.iter().any(|code| code.leaves_early),
            writes: grammar.code.iter().any(|code| code.mentions_out),
        }
    }

    fn bear_on(self, expectation: &Expectation) -> bool {
        self.rejects || self.writes && matches!(expectation, Expectation::Output(_))
    }
}

fn judge(test: &Test, found: &Result<String, Error>) -> Option<Diagnostic> {
    let (message, expected, found) = match (&test.expectation, found) {
        (Expectation::Accepted, Ok(_)) | (Expectation::Fails, Err(_)) => return None,
        (Expectation::Output(expected), Ok(found)) if expected == found => return None,
        (Expectation::Output(expected), Ok(found)) => {
            let same = expected.chars().zip(found.chars()).take_while(|(one, other)| one == other).count();
            ("the translation is not the expected one", excerpt(expected, same), excerpt(found, same))
        }
        (Expectation::Fails, Ok(found)) => {
            ("an input that should fail is accepted", "an error".to_owned(), excerpt(found, 0))
        }
        (expectation, Err(error)) => {
            let expected = match expectation {
                Expectation::Output(output) => excerpt(output, 0),
                _ => "no error".to_owned(),
            };
            ("an input that should be accepted fails", expected, format!("an error at {error}"))
        }
    };
    let report =
        Diagnostic::new(Code::TestFailed, format!("{message}\nexpected: {expected}\n   found: {found}"));
    Some(report.label(test.span, "").example(&test.input))
}

/// The text around a character, as a `%test` line would spell it.
fn excerpt(text: &str, around: usize) -> String {
    let start = around.saturating_sub(CONTEXT);
    let mut rest = text.chars().skip(start);
    let shown: String = rest.by_ref().take(2 * CONTEXT).collect();
    let ellipsis = |cut| if cut { "…" } else { "" };
    format!("{}{shown:?}{}", ellipsis(start > 0), ellipsis(rest.next().is_some()))
}
