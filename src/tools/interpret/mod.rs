//! Runs a plan with no compiler, on the same support code as a generated file. Rust code is not run.

mod bottom_up;
mod decide;
mod effects;
#[cfg(test)]
mod error_tests;
mod ladder;
mod leak;
mod scanning;
#[cfg(test)]
mod scanning_tests;
mod tables;
#[cfg(test)]
mod tests;
mod top_down;
mod trace;
mod words;

use std::io;

use crate::analyse::automaton::Program;
use crate::analyse::scanner::Lexicon;
use crate::base::diagnostic::Diagnostic;
use crate::plan::{Machine, Scanning, WantedSets};
use crate::read::grammar::{Grammar, Matcher};
use crate::runtime::{self, Building, Chart, Mode, Reading, Rehearsal, Source, Step, Walker};
pub(crate) use crate::runtime::{Decoded, Error, StreamError, Tree, standard_output};
use crate::translator::Translator;
use tables::{Loaded, Parser};
use trace::Trace;
#[cfg(any(test, fuzzing))]
pub use words::GeneralTranslator;
pub use words::{NoTranslations, all_translations};

/// What an error needs to find an unclosed bracket.
pub type Tokens = &'static Loaded;

/// Those of a spec that may have conflicts.
pub fn tokens_of(grammar: &Grammar, lexicon: &Lexicon) -> Result<Tokens, Diagnostic> {
    let scanning = Scanning::new(grammar, lexicon, WantedSets::new(grammar), std::iter::empty())?;
    Ok(leak::leak_one(Loaded::for_scanning(grammar, &scanning)))
}

/// Checks the syntax of a spec with `==`, which needs the effects on spans.
struct Comparing;

impl Mode for Comparing {
    const ACTS: bool = true;
    type Keeper = runtime::Validating;
}

/// Runs the default entry point.
pub struct Interpreter<'t> {
    translator: &'t Translator,
    language: &'static Loaded,
}

/// Rust code without which not even the syntax can be checked.
pub fn indispensable_code(grammar: &Grammar) -> Option<(crate::base::diagnostic::Span, &'static str)> {
    let mut alternatives = grammar.rules.iter().flat_map(|rule| rule.all_alternatives());
    let guard = alternatives
        .find_map(|alternative| alternative.guard)
        .map(|code| (grammar.code[code].block.span, "a guard"));
    let external = grammar.tokens.iter().find(|token| matches!(token.matcher(), Some(Matcher::Extern(_))));
    let lexer = grammar.token_type.as_ref().map(|written| (written.span, "a lexer of its own"));
    lexer.or(guard).or(external.map(|token| (token.span, "an extern token")))
}

impl<'t> Interpreter<'t> {
    pub fn new(translator: &'t Translator) -> Self {
        Interpreter { translator, language: leak::leak_one(Loaded::new(translator)) }
    }

    pub fn tokens(&self) -> Tokens {
        self.language
    }

    pub fn translate(&self, input: &str) -> Result<String, Error> {
        self.translate_traced(input, None)
    }

    /// Gives each move to `trace`, as a line of text.
    pub fn translate_traced(
        &self,
        input: &str,
        trace: Option<&mut dyn FnMut(&str)>,
    ) -> Result<String, Error> {
        let (mut out, trace) = (String::new(), trace.map(|sink| Trace::new(self.translator, sink)));
        runtime::translating(self.language, input, &mut out, |parser| self.run(parser, trace)).map(|()| out)
    }

    pub fn validate(&self, input: &str) -> Result<(), Error> {
        if !self.translator.grammar.compares() {
            return runtime::validating(self.language, input, |parser| self.run(parser, None));
        }
        Parser::<_, Comparing>::new(self.language, input, String::new())
            .read_all(|parser| self.run(parser, None))
    }

    pub fn translate_stream(
        &self,
        input: &mut dyn io::Read,
        out: &mut dyn io::Write,
    ) -> Result<(), StreamError> {
        runtime::streaming(self.language, &mut Reading::new(input), out, |parser| self.run(parser, None))
    }

    /// The spec must have been compiled with `%tree`.
    pub fn parse_tree<'input>(&self, input: &'input str) -> (Tree<'input>, Vec<Error>) {
        runtime::with_mismatches(self.recovered(input))
    }

    fn recovered<'input>(&self, input: &'input str) -> (Tree<'input>, Vec<Error>) {
        let Translator { grammar, plan, .. } = self.translator;
        let root = effects::kind_of(grammar, grammar.starts[0]);
        let guards = (&mut (), |_, _, _: &mut ()| false);
        let rule = |parser: &mut Parser<&'input str, Building>, _: &mut ()| self.run(parser, None);
        let machine = match &plan.machine {
            Machine::TopDown(machine) => machine,
            Machine::BottomUp(machine) => {
                let start = Rehearsal::starting(self.language, machine.arrows.len());
                return runtime::recovering(self.language, input, (root, start), guards, rule);
            }
        };
        let state = plan.rows.as_ref().map_or(0, |rows| rows.state(machine.starts[0], Program::START));
        match plan.predictor {
            Some(_) => {
                runtime::recovering(self.language, input, (root, Chart::starting(state)), guards, rule)
            }
            None => runtime::recovering(self.language, input, (root, Walker::starting(state)), guards, rule),
        }
    }

    fn run<S: Source, M: Mode>(&self, parser: &mut Parser<S, M>, trace: Option<Trace>) -> Step {
        match &self.translator.plan.machine {
            Machine::TopDown(machine) => top_down::run(parser, self.translator, machine, trace)?,
            Machine::BottomUp(machine) => bottom_up::run(parser, self.translator, machine, trace)?,
        }
        debug_assert!(
            (parser.rope.holds, parser.pins, parser.log.len()) == (0, 0, 0)
                || parser.ordered.refusal.is_some(),
            "output or input is still held"
        );
        Ok(())
    }
}

/// Reads all of a user's input, with the errors that a stream would give.
pub fn read_whole(input: &mut dyn io::Read) -> Result<String, StreamError> {
    runtime::whole_text(&mut Reading::new(input))
}
