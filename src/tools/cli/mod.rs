//! The command line: one file a command. Results go to standard output, and all else to standard error.

mod check;
mod completions;
mod console;
mod cover;
mod explain;
mod fmt;
mod generate;
mod import;
mod lsp;
mod progress;
mod run;
mod sample;
mod spec;
mod update;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::translator::with_large_stack;
use console::Done;

const EXAMPLES: &str = "\
Examples:
  rdtgen calc.rtf -o src/calc.rs         write the translator
  rdtgen check calc.rtf                  report faults and run the %test lines
  echo '1+2' | rdtgen run calc.rtf       translate with no compiler
  rdtgen explain calc.rtf --format html  draw the grammar
  rdtgen import Java.g4 -o java.rtf      start from another tool's grammar

`-` is standard input. Exit status: 0 done, 1 the spec or the input is at fault, 2 usage or I/O.";

/// A translator generator: a grammar with its output written in becomes one Rust file.
#[derive(Parser)]
#[command(name = "rdtgen", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    generate: generate::Generate,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Run(run::Run),
    Explain(explain::Explain),
    Sample(sample::Sample),
    Cover(cover::Cover),
    Import(import::Import),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let done = with_large_stack(|| arguments.execute())
        .unwrap_or_else(|error| Err(console::trouble(format_args!("cannot start a thread: {error}"))));
    done.map_or_else(|failure| ExitCode::from(failure as u8), |()| ExitCode::SUCCESS)
}

impl Arguments {
    fn execute(self) -> Done {
        let Some(command) = self.command else { return self.generate.execute() };
        match command {
            Command::Check(command) => command.execute(),
            Command::Run(command) => command.execute(),
            Command::Explain(command) => command.execute(),
            Command::Sample(command) => command.execute(),
            Command::Cover(command) => command.execute(),
            Command::Import(command) => command.execute(),
            Command::Fmt(command) => command.execute(),
            Command::Lsp(command) => command.execute(),
            Command::Completions(command) => command.execute(Arguments::command()),
        }
    }
}
