//! Runs a spec's `%test` lines through the interpreter, as far as that can be done without its Rust code.

use unicode_width::UnicodeWidthStr;

use crate::base::diagnostic::{Code, Diagnostic, Edit, Edits, Source, Span};
use crate::read::grammar::{
    Expectation, Grammar, Item, ItemKind, LetterCase, RustCode, Test, TokenKind, quote_with,
};
use crate::read::spec::tree::{Kind, Tree};
use crate::tools::interpret::{Error, Interpreter, indispensable_code};
use crate::translator::Translator;

/// Characters shown before the first difference between two outputs, and in all.
const BEFORE: usize = 60;
const SHOWN: usize = 240;
const UPDATE: &str = "if what was found is right, `rdtgen check --update` makes the test expect it";

#[derive(Default)]
pub struct Results {
    pub passed: usize,
    pub failed: Vec<Diagnostic>,
    pub skipped: Vec<Span>,
    /// Why those were skipped.
    pub obstacle: String,
}

/// Code that could reject an input whose syntax is right, or write to the output.
struct Doubt<'g> {
    code: &'g RustCode,
    /// The literals that its alternative must read. It does not run on an input that lacks one.
    literals: Vec<&'g str>,
}

/// Those of the spec's filters too.
pub fn run(source: &Source, translator: &Translator) -> Results {
    let mut results = run_own(source, translator);
    for own in translator.filters.iter().map(|filter| run(source, filter)) {
        results.passed += own.passed;
        results.failed.extend(own.failed);
    }
    results
}

fn run_own(source: &Source, translator: &Translator) -> Results {
    let grammar = &translator.grammar;
    if let Some((_, what)) = indispensable_code(grammar) {
        let skipped = grammar.tests.iter().map(|test| test.span).collect();
        let obstacle = format!("the spec has {what}, which is Rust code");
        return Results { skipped, obstacle, ..Results::default() };
    }
    let mut results =
        Results { obstacle: "Rust code could change the result".to_owned(), ..Results::default() };
    let (interpreter, doubts) = (Interpreter::new(translator), doubts(grammar));
    for test in &grammar.tests {
        let found = interpreter.translate(&test.input);
        if found.is_ok() && doubts.iter().any(|doubt| doubt.bears_on(test)) {
            results.skipped.push(test.span);
        } else if let Some(failure) = judge(source, test, &found) {
            results.failed.push(failure);
        } else {
            results.passed += 1;
        }
    }
    results
}

fn doubts(grammar: &Grammar) -> Vec<Doubt<'_>> {
    let in_use = grammar.rules_in_use();
    let rules = grammar.rules.entries().filter(|&(id, _)| in_use[id]);
    let mut doubts = Vec::new();
    for alternative in rules.flat_map(|(_, rule)| rule.all_alternatives()) {
        let code = alternative.own_code().map(|code| &grammar.code[code]);
        doubts.extend(code.filter(|code| code.leaves_early || code.mentions_out).map(|code| {
            let literals = alternative.items.iter().filter_map(|item| exact_literal(grammar, item));
            Doubt { code, literals: literals.collect() }
        }));
    }
    doubts
}

fn exact_literal<'g>(grammar: &'g Grammar, item: &Item) -> Option<&'g str> {
    match &item.kind {
        ItemKind::Bind(_, inner) | ItemKind::Echo(inner) => exact_literal(grammar, inner),
        &ItemKind::Token(token) => match &grammar.tokens[token].kind {
            TokenKind::Literal { text, .. } if grammar.letter_case == LetterCase::Exact => Some(text),
            _ => None,
        },
        _ => None,
    }
}

impl Doubt<'_> {
    fn bears_on(&self, test: &Test) -> bool {
        (self.code.leaves_early || matches!(test.expectation, Expectation::Output(_)))
            && self.literals.iter().all(|literal| test.input.contains(literal))
    }
}

fn judge(source: &Source, test: &Test, found: &Result<String, Error>) -> Option<Diagnostic> {
    let (message, expected, found) = match (&test.expectation, found) {
        (Expectation::Accepted, Ok(_)) | (Expectation::Fails, Err(_)) => return None,
        (Expectation::Output(expected), Ok(found)) if expected == found => return None,
        (Expectation::Output(expected), Ok(found)) => return Some(mismatch(source, test, expected, found)),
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
    Some(failure(test, &format!("{message}\nexpected: {expected}\n   found: {found}")))
}

fn failure(test: &Test, message: &str) -> Diagnostic {
    Diagnostic::new(Code::TestFailed, message).label(test.span, "").example(&test.input)
}

/// Its fix makes the test expect what was found.
fn mismatch(source: &Source, test: &Test, expected: &str, found: &str) -> Diagnostic {
    let same = String::from_iter(
        expected.chars().zip(found.chars()).map_while(|(one, other)| (one == other).then_some(one)),
    );
    let (line, column) = Source::new("", same.as_str()).position(same.len());
    let at = same.chars().count();
    let caret = excerpt(&same, at).width() - "\"".len();
    let report = failure(
        test,
        &format!(
            "the translation is not the expected one\nexpected: {}\n   found: {}\n          {:caret$}^ first difference: \
             line {line}, column {column} of the output",
            excerpt(expected, at),
            excerpt(found, at),
            ""
        ),
    );
    let (written, tree) = (source.slice(test.span), Tree::of(source.slice(test.span)));
    let leaves = tree.definitions.iter().flat_map(|definition| definition.leaves());
    let Some(old) = leaves.filter(|leaf| leaf.kind == Kind::EXAMPLE).nth(1) else { return report };
    let span = Span::new(test.span.start + old.span.start, test.span.start + old.span.end);
    let edit = Edit::replace(span, spelled_like(old.text(written), found));
    report.fix(UPDATE, Edits::from_iter([edit]))
}

/// With the same quotes, and on several lines if the old text is.
fn spelled_like(old: &str, text: &str) -> String {
    let quote = if old.starts_with('"') { '"' } else { '\'' };
    if !old.contains('\n') {
        return quote_with(quote, text);
    }
    let lines = Vec::from_iter(text.split('\n').map(|line| quote_with(quote, line)));
    format!("{quote}{}{quote}", Vec::from_iter(lines.iter().map(|line| &line[1..line.len() - 1])).join("\n"))
}

/// The text around a character, as a `%test` line would spell it.
fn excerpt(text: &str, around: usize) -> String {
    let start = around.saturating_sub(BEFORE);
    let mut rest = text.chars().skip(start);
    let shown: String = rest.by_ref().take(SHOWN).collect();
    let ellipsis = |cut| if cut { "…" } else { "" };
    format!("{}{shown:?}{}", ellipsis(start > 0), ellipsis(rest.next().is_some()))
}
