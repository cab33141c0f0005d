//! `rdtgen fmt`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, Done, Failure, is_standard_stream};
use super::spec;
use crate::read::spec::{decode, encode_like};
use crate::tools::format::format;

const EXAMPLES: &str = "\
Examples:
  rdtgen fmt calc.rtf
  rdtgen fmt specs/*.rtf --check";

/// Lay specs out in place. Comments and Rust code stay as they are
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Fmt {
    /// The specs; `-` goes from standard input to standard output
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Write nothing, and fail if a spec is not laid out
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn execute(self) -> Done {
        spec::distinct_inputs(self.specs.iter().map(PathBuf::as_path), "the specs")?;
        self.specs.iter().filter_map(|path| self.lay_out(path).err()).max().map_or(Ok(()), Err)
    }

    fn lay_out(&self, path: &Path) -> Done {
        let old = spec::read(path)?;
        let outcome = self.laid_out(&spec::name_of(path), &old);
        match &outcome {
            _ if self.check => {}
            // An editor replaces its text with the output, even after a failure.
            new if is_standard_stream(path) => console::print_bytes(new.as_ref().unwrap_or(&old))?,
            Ok(new) if *new != old => console::rewrite(path, new)?,
            _ => {}
        }
        outcome.map(drop)
    }

    fn laid_out(&self, name: &str, old: &[u8]) -> Done<Vec<u8>> {
        let source = decode(name, old).map_err(|(source, error)| console::refuse(&source, error))?;
        let text = format(&source).map_err(|errors| {
            console::report(&source, &errors);
            Failure::Fault
        })?;
        let new = encode_like(old, &text);
        if !self.check || new == old {
            return Ok(new);
        }
        if text == source.text {
            return Err(console::fault(format_args!("{name}: its lines do not all end alike")));
        }
        let same = source.text.bytes().zip(text.bytes()).take_while(|(old, new)| old == new).count();
        let place = spec::place(&source, same);
        Err(console::fault(format_args!("{place}: this is not laid out as `rdtgen fmt` would")))
    }
}
