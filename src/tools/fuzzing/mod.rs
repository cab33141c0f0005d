//! What the targets in `fuzz/` run. Each takes any bytes, and panics only on a fault of rdtgen.
//!
//! The bytes are a spec, but for the imports. For [`interpret`] and [`predict`] it may be followed by inputs, each
//! after a NUL.

mod editing;
mod importing;
mod predicting;
#[cfg(test)]
mod tests;

use std::hint::black_box;
use std::io::{self, Read};

use crate::analyse::automaton::anzai;
use crate::base::diagnostic::{Colour, Diagnostic, Source, Span, render};
use crate::emit;
use crate::plan::Machine;
use crate::read::grammar::{self, Grammar};
use crate::read::spec;
use crate::tools::explain::automata::Automata;
use crate::tools::explain::correspondence::correspondence;
use crate::tools::explain::distinction::distinction;
use crate::tools::explain::matrices::Matrices;
use crate::tools::explain::sets::Sets;
use crate::tools::explain::{Analysis, table::table};
use crate::tools::interpret::{Interpreter, StreamError, indispensable_code};
use crate::tools::sample::samples;
use crate::tools::summary::Summary;
use crate::translator::{self, Translator, with_large_stack};
pub use editing::{format, lsp};
pub use importing::{abnf, antlr, lalrpop, pda, yacc};
pub use predicting::predict;

/// Sentences made up for each spec, since a mutated spec seldom accepts the inputs that came with it.
const SAMPLES: usize = 3;

/// Reads the spec and renders its reports.
pub fn read(bytes: &[u8]) {
    with_source(bytes, |source| report(source, &grammar::read(source).1));
}

/// Analyses and explains the spec. One that is accepted must give Rust.
pub fn analyse(bytes: &[u8]) {
    with_source(bytes, |source| {
        let outcome = translator::compile(source);
        report(source, &outcome.diagnostics);
        let Some(translator) = outcome.result else {
            assert!(outcome.diagnostics.iter().any(Diagnostic::is_error), "refused with no error");
            if let Some((grammar, _)) = translator::read(source).result {
                explain(source, &grammar, None);
            }
            return;
        };
        let summary = Summary::of(&translator);
        show(source, Ok(&summary));
        explain(source, &translator.grammar, Some(summary));
        if let Machine::BottomUp(machine) = &translator.plan.machine {
            show(source, table(source, &translator, machine));
        }
        if let Err(fault) = emit::rust(&translator, source, emit::Options::default()) {
            panic!("an accepted spec gives no Rust: {}", fault.message);
        }
    });
}

/// Runs the inputs, the `%test` lines and some samples through every entry point. All must agree.
pub fn interpret(bytes: &[u8]) {
    let spec = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    with_source(spec, |source| {
        let Some(translator) = translator::compile_with(source, give_a_tree).result else { return };
        if indispensable_code(&translator.grammar).is_some() {
            return;
        }
        let interpreter = Interpreter::new(&translator);
        for input in inputs_for(&translator, bytes) {
            assert_agreement(&translator.grammar, &interpreter, &input);
        }
    });
}

fn give_a_tree(grammar: &mut Grammar) {
    grammar.tree = grammar.tree.or(Some(Span::default()));
}

/// Those behind the spec in `bytes`, those of its tests, and some samples.
fn inputs_for(translator: &Translator, bytes: &[u8]) -> Vec<String> {
    let Translator { grammar, lexicon, .. } = translator;
    let given =
        bytes.split(|&byte| byte == 0).skip(1).map(|input| String::from_utf8_lossy(input).into_owned());
    let tested = grammar.tests.iter().map(|test| test.input.clone());
    given.chain(tested).chain(samples(grammar, lexicon, Some(SAMPLES), 0, &|_| true).inputs).collect()
}

fn with_source(bytes: &[u8], work: impl FnOnce(&Source) + Send) {
    let decode_and_work = || match spec::decode("fuzz.rtf", bytes) {
        Ok(source) => work(&source),
        Err((source, fault)) => report(&source, &[fault]),
    };
    with_large_stack(decode_and_work).expect("a thread starts");
}

fn report(source: &Source, diagnostics: &[Diagnostic]) {
    black_box(render(source, diagnostics, Colour::Plain));
}

fn show(source: &Source, view: Result<impl ToString, Diagnostic>) {
    match view {
        Ok(view) => drop(black_box(view.to_string())),
        Err(refusal) => report(source, &[refusal]),
    }
}

fn explain(source: &Source, grammar: &Grammar, summary: Option<Summary>) {
    show(source, correspondence(grammar));
    show(source, distinction(grammar));
    let views = anzai::build(source, grammar).and_then(|anzai| {
        let analysis = Analysis::new(source, grammar, &anzai, summary)?;
        Ok(format!("{}{}{}", Sets(&analysis), Automata(&analysis), Matrices::of(&analysis)))
    });
    show(source, views);
}

fn assert_agreement(grammar: &Grammar, interpreter: &Interpreter, input: &str) {
    let (whole, refusal) = (interpreter.translate(input), interpreter.validate(input).err());
    // Only a translation runs the spec's filters, which may refuse their text.
    let may_be_filtered = whole.is_err() && !grammar.filters.is_empty();
    assert!(may_be_filtered || whole.as_ref().err() == refusal.as_ref(), "validate differs on {input:?}");

    let mut written = Vec::new();
    let streamed = match interpreter.translate_stream(&mut ByteByByte(input.as_bytes()), &mut written) {
        Ok(()) => Ok(String::from_utf8(written).expect("the output is text")),
        Err(StreamError::Input(error)) => Err(error),
        Err(error) => panic!("a stream in memory fails on {input:?}: {error}"),
    };
    assert_eq!(streamed, whole, "the stream differs on {input:?}");

    let (tree, errors) = interpreter.parse_tree(input);
    assert_eq!(tree.text(), input, "the tree loses text");
    // A tree's errors are in the order of the input, and a comparison can fail later than one that stands inside it.
    let is_reordered = grammar.compares() && refusal.is_some() && !errors.is_empty();
    assert!(is_reordered || errors.first() == refusal.as_ref(), "on {input:?}: {errors:?}, but {refusal:?}");
    black_box(tree.to_string());
}

/// Splits every token and every character between reads.
struct ByteByByte<'a>(&'a [u8]);

impl Read for ByteByByte<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}
