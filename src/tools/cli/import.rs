//! `rdtgen import`

use std::path::PathBuf;

use clap::Args;

use super::console::{self, Done, Failure};
use crate::tools::import::{Files, Format, Stop, import};

/// Write a spec from an ANTLR 4 (.g4), yacc (.y, .yy), LALRPOP (.lalrpop) or ABNF (.abnf) grammar, or from a
/// pushdown translator's table (.pda)
#[derive(Args)]
pub struct Import {
    /// The files of one grammar. Those that they import are looked up beside them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The rule that must match the whole input
    #[arg(long, value_name = "RULE")]
    start: Option<String>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "SPEC")]
    output: Option<PathBuf>,
}

impl Import {
    pub fn execute(self) -> Done {
        let format = self.format()?;
        let mut files = Files::default();
        let opened = self.files.iter().try_for_each(|path| files.open(path).map(drop));
        let outcome = opened.and_then(|()| import(format, &mut files, self.start.as_deref()));
        files.all().iter().for_each(|file| console::report(&file.source, &file.reports));
        let spec = outcome.map_err(|stop| match stop {
            Stop::Reported => Failure::Fault,
            Stop::Trouble(message) => console::trouble(message),
        })?;
        let sources = files.all().iter().map(|file| file.path.as_path());
        console::deliver_spec(&spec, sources, self.output.as_deref())
    }

    fn format(&self) -> Done<Format> {
        let format = |path: &PathBuf| {
            Format::of(path).ok_or_else(|| {
                let endings = Format::ENDINGS.map(|(ending, _)| format!(".{ending}")).join(", ");
                console::trouble(format_args!(
                    "cannot tell the format of {}: the known endings are {endings}",
                    path.display()
                ))
            })
        };
        let formats = self.files.iter().map(format).collect::<Done<Vec<_>>>()?;
        match formats.iter().all(|&format| format == formats[0]) {
            true => Ok(formats[0]),
            false => Err(console::trouble("the files of one import must have one format")),
        }
    }
}
