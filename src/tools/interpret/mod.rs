//! Runs a plan with no compiler, on the same support code as a generated file. Rust code is not run.

mod bottom_up;
mod decide;
mod effects;
mod host;
// It sits beside the other stages because the emitter copies it too.
#[path = "../../runtime/mod.rs"]
mod runtime;
#[cfg(test)]
mod scanning_tests;
mod tables;
#[cfg(test)]
mod tests;
mod top_down;
mod trace;
mod words;

pub(crate) use runtime::{Decoded, standard_output};
pub(crate) use runtime::{Error, StreamError, Tree};

use std::io;
use std::rc::Rc;

use crate::plan::{Machine, NodeKind, Plan};
use crate::read::grammar::{Grammar, Matcher};
use crate::translator::Translator;
use host::Host;
use runtime::{Building, Mode, Parser, Place, Reading, Source, Span, Step, Stream, Translating, Validating};
use tables::Tables;
use trace::Trace;

#[cfg(test)]
pub use words::GeneralTranslator;
pub use words::{NoTranslations, all_translations};

/// Runs the default entry point.
pub struct Interpreter<'t> {
    translator: &'t Translator,
    tables: Rc<Tables>,
}

/// Rust code without which not even the syntax can be checked.
pub fn indispensable_code(grammar: &Grammar) -> Option<(crate::base::diagnostic::Span, &'static str)> {
    let mut alternatives = grammar.rules.iter().flat_map(|rule| rule.all_alternatives());
    let guard = alternatives
        .find_map(|alternative| alternative.guard)
        .map(|code| (grammar.code[code].block.span, "a guard"));
    let external = grammar.tokens.iter().find(|token| matches!(token.matcher(), Some(Matcher::Extern(_))));
    guard.or(external.map(|token| (token.span, "an extern token")))
}

impl<'t> Interpreter<'t> {
    pub fn new(translator: &'t Translator) -> Self {
        Interpreter { translator, tables: Rc::new(Tables::new(translator)) }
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
        let mut parser = self.parser::<_, Translating>(input);
        self.run(&mut parser, trace.map(|sink| Trace::new(self.translator, sink))).map(|()| parser.out)
    }

    pub fn validate(&self, input: &str) -> Result<(), Error> {
        self.run(&mut self.parser::<_, Validating>(input), None)
    }

    pub fn translate_stream(
        &self,
        input: &mut dyn io::Read,
        out: &mut dyn io::Write,
    ) -> Result<(), StreamError> {
        let mut chunks = Reading::from_start(input);
        let mut parser = self.parser::<_, Translating>(Stream::between(&mut chunks, out));
        let outcome = self.run(&mut parser, None);
        parser.source.conclusion(outcome)
    }

    /// The spec must have been compiled with `%tree`.
    pub fn parse_tree<'input>(&self, input: &'input str) -> (Tree<'input>, Vec<Error>) {
        let Translator { grammar, plan, .. } = self.translator;
        let kinds = tables::kinds(grammar);
        let mut parser = self.parser::<_, Building>(input);
        if let Machine::TopDown(top_down) = &plan.machine {
            let (machine, start) = tables::recovery(grammar, plan, top_down);
            return parser.recover(&machine, start, kinds, &mut |_, _| false);
        }
        let errors = Vec::from_iter(self.run(&mut parser, None).err());
        let junk = errors.first().map_or(Span::at(0), |error| Span {
            start: error.span().start.max(parser.end),
            end: input.len(),
        });
        (parser.into_tree(NodeKind::number_of(grammar, grammar.starts[0]), junk, kinds), errors)
    }

    fn parser<S: Source, M: Mode>(&self, source: S) -> Parser<S, M> {
        Parser::new(source, Host::new(Rc::clone(&self.tables)), String::new())
    }

    fn run<S: Source, M: Mode>(&self, parser: &mut Parser<S, M>, trace: Option<Trace>) -> Result<(), Error> {
        let plan: &Plan = &self.translator.plan;
        let outcome: Step<()> = match &plan.machine {
            Machine::TopDown(top_down) => top_down::run(parser, plan, top_down, trace),
            Machine::BottomUp(bottom_up) => bottom_up::run(parser, self.translator, bottom_up, trace),
        };
        debug_assert!(
            outcome.is_err() || (parser.holds, parser.pins, parser.trail.len()) == (0, 0, 0),
            "output or input is still held at the end"
        );
        parser.send_output();
        outcome.map_err(|_| parser.error_after(Place::START))
    }
}

/// Reads all of a user's input, with the errors that a stream would give.
pub fn read_whole(input: &mut dyn io::Read) -> Result<String, StreamError> {
    runtime::whole_text(&mut Reading::from_start(input))
}
