//! `rdtgen cover`.

use std::path::PathBuf;

use clap::Args;

use super::console::{self, Done, Failure};
use super::spec;
use crate::tools::cover::{Side, carry};
use crate::translator;

const EXAMPLES: &str = "\
Examples:
  rdtgen cover old.rtf new.rtf > carried.rtf
  rdtgen cover old.rtf new.rtf --map 1=1,2=2";

/// Print one spec's grammar carrying another's translation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Cover {
    /// The spec that has the translation, in plain BNF
    source: PathBuf,
    /// The spec that has the new grammar, in plain BNF
    target: PathBuf,
    /// Target alternatives to source alternatives, each numbered from 1 in file order [default: inferred]
    #[arg(long, value_name = "TARGET=SOURCE,…", value_delimiter = ',', value_parser = pair)]
    map: Option<Vec<(usize, usize)>>,
}

fn pair(text: &str) -> Result<(usize, usize), &'static str> {
    text.split_once('=')
        .and_then(|(target, source)| target.trim().parse().ok().zip(source.trim().parse().ok()))
        .ok_or("expected two numbers with `=` between them, as in `--map 1=1,3=2`")
}

impl Cover {
    pub fn execute(self) -> Done {
        spec::distinct_inputs([&*self.source, &*self.target], "the two specs")?;
        let (source, target) = (spec::load(&self.source)?, spec::load(&self.target)?);
        let [old, new] = [&source, &target].map(|text| spec::accept(text, translator::read(text)));
        match carry((&source, &old?.0), (&target, &new?.0), self.map.as_deref()) {
            Ok(carried) => console::print(carried),
            Err(refusal) => {
                for (side, report) in refusal.reports {
                    console::report(if side == Side::Source { &source } else { &target }, &[report]);
                }
                Err(Failure::Fault)
            }
        }
    }
}
