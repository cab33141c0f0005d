//! `rdtgen SPEC`

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, Done};
use super::spec;
use crate::emit::{self, Library, Options, Product};
use crate::translator::compile;

#[derive(Args)]
pub struct Generate {
    /// The spec to write a translator for
    #[arg(required = true)]
    spec: Option<PathBuf>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Add a `main` that translates a file or standard input
    #[arg(long, conflicts_with = "no_std")]
    main: bool,
    /// Need only `core` and `alloc`
    #[arg(long)]
    no_std: bool,
    /// Write nothing, and fail if FILE is out of date
    #[arg(long, requires = "output")]
    check: bool,
}

impl Generate {
    pub fn execute(self) -> Done {
        let path = self.spec.unwrap_or_default();
        let options = Options {
            library: if self.no_std { Library::CoreAndAlloc } else { Library::Std },
            product: if self.main { Product::Program } else { Product::Module },
        };
        let source = spec::load(&path)?;
        let translator = spec::accept(&source, compile(&source))?;
        let code =
            emit::rust(&translator, &source, options).map_err(|error| console::refuse(&source, error))?;
        match self.output.as_deref() {
            Some(output) if self.check && is_up_to_date(output, &code) => Ok(()),
            Some(output) if self.check => {
                let state = if output.exists() { "is out of date" } else { "does not exist" };
                Err(console::fault(format_args!(
                    "{} {state}: run this again without --check",
                    output.display()
                )))
            }
            output => console::deliver(&code, &path, output),
        }
    }
}

/// A checkout may have turned each LF into CRLF, which changes nothing for rustc.
fn is_up_to_date(file: &Path, code: &str) -> bool {
    fs::metadata(file).is_ok_and(|file| file.is_file() && file.len() <= 2 * code.len() as u64)
        && fs::read_to_string(file).is_ok_and(|present| present.replace("\r\n", "\n") == code)
}
