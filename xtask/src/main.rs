//! Chores of this repository, run as `cargo xtask`.

mod bench;
mod beside_antlr;
mod compare;
mod editor;
mod regen;
mod repository;

use std::process::ExitCode;

use compare::Figures;

const USAGE: &str = "\
usage: cargo xtask regen [--check]    refresh the checked-in generated files, or fail if one is stale
       cargo xtask bench [FILTER]     time generated code beside its peers; --help lists the rows
       cargo xtask editor [RDTGEN]    time the language server
       cargo xtask compare RDTGEN [--size]
                                      generated size and rustc's time, beside those of another rdtgen program
       cargo xtask beside-antlr JAR FOLDER [SUBFOLDER…]
                                      import ANTLR grammars, and hold the trees against ANTLR's own";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["regen"] => regen::run(regen::Mode::Write),
        ["regen", "--check"] => regen::run(regen::Mode::Check),
        ["bench", ref rest @ ..] => bench::run(rest),
        ["editor"] => editor::run(None).map_err(|error| error.to_string()),
        ["editor", program] => editor::run(Some(program)).map_err(|error| error.to_string()),
        ["compare", baseline] => {
            compare::run(baseline, Figures::SizeAndTime).map_err(|error| error.to_string())
        }
        ["compare", baseline, "--size"] => {
            compare::run(baseline, Figures::Size).map_err(|error| error.to_string())
        }
        ["beside-antlr", jar, folder, ref only @ ..] => {
            beside_antlr::run(jar.as_ref(), folder.as_ref(), only).map_err(|error| error.to_string())
        }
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
