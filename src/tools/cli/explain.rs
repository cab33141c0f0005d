//! `rdtgen explain`.

use std::fmt::Display;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::Value;

use super::console::{self, Done, Failure};
use super::spec;
use crate::analyse::automaton::anzai;
use crate::base::diagnostic::{Diagnostic, Source};
use crate::plan::Machine;
use crate::read::grammar::{Engine, Grammar};
use crate::tools::explain::automata::Automata;
use crate::tools::explain::correspondence::correspondence;
use crate::tools::explain::distinction::distinction;
use crate::tools::explain::matrices::Matrices;
use crate::tools::explain::sets::Sets;
use crate::tools::explain::table::table;
use crate::tools::explain::{Analysis, report};
use crate::tools::summary::Summary;
use crate::translator::{self, Translator};

const EXAMPLES: &str = "\
Examples:
  rdtgen explain calc.rtf                                  the sets, and what buffers and why
  rdtgen explain calc.rtf --format html -o calc.html       one page with diagrams of every rule
  rdtgen explain calc.rtf --show automata --format dot | dot -Tsvg > calc.svg
  rdtgen explain calc.rtf --show table";

/// Show a spec's sets, automata, matrices and tables
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    /// The spec, or `-` for standard input
    spec: PathBuf,
    /// What to show
    #[arg(long, value_enum, value_name = "VIEW", default_value_t = View::Sets)]
    show: View,
    /// How to show it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum View {
    /// Nullable, First, Follow and Director; which rule buffers and why
    Sets,
    /// Each rule's automaton, with the Director set of each transition
    Automata,
    /// The transition matrices, and First = Γ*d and Follow = Θ*d
    Matrices,
    /// The bottom-up engine's item sets and translation table
    Table,
    /// What each reduction does to the outputs of its symbols (plain BNF)
    Correspondence,
    /// The distinction index of each pair of compatible positions (plain BNF)
    Distinction,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For every view
    Text,
    /// For every view
    Json,
    /// For Graphviz: sets, automata and matrices
    Dot,
    /// One self-contained page with the sets, the automata and railroad diagrams
    Html,
}

impl View {
    fn formats(self) -> &'static [Format] {
        match self {
            View::Sets | View::Automata => &[Format::Text, Format::Json, Format::Dot, Format::Html],
            View::Matrices => &[Format::Text, Format::Json, Format::Dot],
            View::Table | View::Correspondence | View::Distinction => &[Format::Text, Format::Json],
        }
    }
}

fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Explain {
    pub fn execute(self) -> Done {
        if !self.show.formats().contains(&self.format) {
            let known: Vec<String> = self.show.formats().iter().map(name_of).collect();
            let (view, format, known) = (name_of(&self.show), name_of(&self.format), known.join(", "));
            return Err(console::trouble(format_args!(
                "`--show {view}` has no format `{format}`; it has {known}"
            )));
        }
        let source = spec::load(&self.spec)?;
        let grammar = || spec::accept(&source, translator::read(&source)).map(|(grammar, _)| grammar);
        let shown = match self.show {
            View::Sets | View::Automata | View::Matrices => return self.explain_analysis(&source),
            View::Table => self.table(&source)?,
            View::Correspondence => {
                correspondence(&grammar()?).map(|view| self.plainly(&view, || view.to_json()))
            }
            View::Distinction => distinction(&grammar()?).map(|view| self.plainly(&view, || view.to_json())),
        };
        self.deliver(&source, shown)
    }

    fn deliver(&self, source: &Source, shown: Result<String, Diagnostic>) -> Done {
        let shown = shown.map_err(|error| console::refuse(source, error))?;
        console::deliver(&shown, &self.spec, self.output.as_deref())
    }

    fn plainly(&self, text: &impl Display, json: impl FnOnce() -> Value) -> String {
        if self.format == Format::Json { format!("{:#}\n", json()) } else { text.to_string() }
    }

    fn table(&self, source: &Source) -> Done<Result<String, Diagnostic>> {
        let outcome = translator::compile_with(source, |grammar| grammar.engine = Engine::Lr);
        let translator = spec::accept(source, outcome)?;
        let Machine::BottomUp(machine) = &translator.plan.machine else { return Err(Failure::Fault) };
        Ok(table(source, &translator, machine).map(|view| self.plainly(&view, || view.to_json())))
    }

    /// These views help most with a conflict, so it is reported but does not stop them.
    fn explain_analysis(&self, source: &Source) -> Done {
        let outcome = translator::compile(source);
        console::report(source, &outcome.diagnostics);
        let summary = outcome.result.as_ref().filter(|_| self.shows_summary()).map(Summary::of);
        let verdict = outcome.result.as_ref().map(drop).ok_or(Failure::Fault);
        let grammar = match outcome.result {
            Some(Translator { grammar, .. }) => grammar,
            None => translator::read(source).result.ok_or(Failure::Fault)?.0,
        };
        match self.render(source, &grammar, summary, &outcome.diagnostics) {
            // A rule that is too large has been reported as such already.
            Err(error) if outcome.diagnostics.contains(&error) => Err(Failure::Fault),
            shown => self.deliver(source, shown).and(verdict),
        }
    }

    fn shows_summary(&self) -> bool {
        self.show == View::Sets || self.format == Format::Html
    }

    fn render(
        &self,
        source: &Source,
        grammar: &Grammar,
        summary: Option<Summary>,
        diagnostics: &[Diagnostic],
    ) -> Result<String, Diagnostic> {
        let anzai = anzai::build(source, grammar)?;
        let analysis = Analysis::new(source, grammar, &anzai, summary)?;
        let (sets, automata) = (Sets(&analysis), Automata(&analysis));
        Ok(match (self.show, self.format) {
            (_, Format::Html) => report::page(&analysis, diagnostics),
            (View::Sets, Format::Dot) => sets.to_dot(),
            (View::Sets, _) => self.plainly(&sets, || sets.to_json()),
            (View::Automata, Format::Dot) => automata.to_dot(),
            (View::Automata, _) => self.plainly(&automata, || automata.to_json()),
            (_, Format::Dot) => Matrices::of(&analysis).to_dot(),
            _ => {
                let matrices = Matrices::of(&analysis);
                self.plainly(&matrices, || matrices.to_json())
            }
        })
    }
}
