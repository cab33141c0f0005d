//! Chores of this repository, run as `cargo xtask`.

mod bench;
mod regen;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "\
usage: cargo xtask regen [--check]    refresh the checked-in generated files, or fail if one is stale
       cargo xtask bench [FILTER]     time generated code beside its peers; --help lists the rows";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["regen"] => regen::run(regen::Mode::Write),
        ["regen", "--check"] => regen::run(regen::Mode::Check),
        ["bench", ref rest @ ..] => bench::run(rest),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(report) => {
            eprintln!("{report}");
            ExitCode::FAILURE
        }
    }
}

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}
