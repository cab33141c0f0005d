//! `rdtgen sample`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::console::{self, Done};
use super::spec;
use crate::tools::interpret::{Interpreter, indispensable_code};
use crate::tools::sample::samples;
use crate::translator;

/// All inputs are in memory before the first is printed.
const MOST_INPUTS: u64 = 1_000_000;

const EXAMPLES: &str = "\
Examples:
  rdtgen sample json.rtf                   as many inputs as it takes to reach everything
  rdtgen sample json.rtf -n 100 --seed 7";

/// Print valid inputs that together reach every alternative, one JSON string a line
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Sample {
    /// The spec, or `-` for standard input
    spec: PathBuf,
    /// How many inputs to print [default: as many as it takes]
    #[arg(short = 'n', value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_INPUTS))]
    count: Option<usize>,
    /// The same seed gives the same inputs
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl Sample {
    pub fn execute(self) -> Done {
        let source = spec::load(&self.spec)?;
        let translator = spec::accept(&source, translator::compile(&source))?;
        let grammar = &translator.grammar;
        let judge = match indispensable_code(grammar) {
            None => Some(Interpreter::new(&translator)),
            Some((span, what)) => {
                let place = spec::place(&source, span.start);
                console::note(format_args!("the inputs are not checked, as {what} at {place} is Rust code"));
                None
            }
        };
        let accepts = |input: &str| judge.as_ref().is_none_or(|judge| judge.validate(input).is_ok());
        let found = samples(grammar, &translator.lexicon, self.count, self.seed, &accepts);
        console::print_json_strings(&found.inputs)?;
        if self.count == Some(0) {
            return Ok(());
        }
        if found.inputs.is_empty() {
            return Err(console::fault(format_args!("found no input that {} accepts", source.name)));
        }
        if !found.unreached.is_empty() {
            let places: Vec<_> =
                found.unreached.iter().map(|span| spec::place(&source, span.start)).collect();
            console::note(format_args!("no input reaches {}", console::some_of(&places)));
        }
        Ok(())
    }
}
