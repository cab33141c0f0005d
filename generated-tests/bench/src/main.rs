//! Times generated translators beside their peers, and prints Markdown tables.

mod baseline;
mod clean_build;
mod corpus;
mod csv;
mod generated;
mod generator;
mod growth;
mod interpreter;
mod json;
mod languages;
mod lisp;
mod lua;
mod process;
mod race;
mod stream;
mod table;
mod timing;
mod toml;
mod worker;

use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// One row of the benchmark, with its inputs ready.
trait Experiment {
    /// Checks the results, measures, and prints a table. `budget` is the time for the rounds on one input.
    fn report(&self, budget: Duration) -> Result<()>;

    /// Does rdtgen's side of the work once, and nothing else.
    fn exercise(&self) -> Result<()>;
}

type Prepare = fn() -> Result<Box<dyn Experiment>>;

const ROWS: &[(&str, Prepare)] = &[
    ("json-validate", json::validate),
    ("json-minify", json::minify),
    ("lr-validate", json::lr_validate),
    ("lr-minify", json::lr_minify),
    ("tree-json", json::tree),
    ("tree-lua", lua::tree),
    ("tree-python", languages::python),
    ("value-json", json::value),
    ("value-lisp", lisp::value),
    ("lua-validate", lua::validate),
    ("toml-validate", toml::validate),
    ("csv-validate", csv::validate),
    ("csv-fields", csv::fields),
    ("lisp-translate", lisp::translate),
    ("run-json", interpreter::json),
    ("growth-prefix", growth::prefix),
    ("growth-reversal", growth::reversal),
    ("growth-right-list", growth::right_list),
    ("growth-python", languages::growth),
    ("stream-json", stream::json),
    ("generator-lua", generator::lua),
    ("generator-rules", generator::rules),
    ("generator-entry-points", generator::entry_points),
    ("generator-exploding", generator::exploding::specs),
    ("clean-build", clean_build::json),
    ("rustc-rules", generator::rustc),
];

/// Times generated translators beside their peers, after checking that all agree.
///
/// The data comes from the folder RDTGEN_CORPORA, by default ../shared/data from the repository.
/// If RDTGEN_BASELINE is the absolute path of another rdtgen program, its code is timed in the same rounds.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench", after_help = row_names())]
struct Arguments {
    /// Runs only the rows whose names start with one of these
    #[arg(conflicts_with = "grammar")]
    filters: Vec<String>,

    /// The time for the rounds on each input; there are at least 3 and at most 201
    #[arg(long, default_value_t = 3)]
    seconds: u64,

    /// Only does rdtgen's side of one row N times, for callgrind or perf; 0 gives the cost of setting up
    #[arg(long, value_name = "N", conflicts_with = "grammar")]
    repeat: Option<u32>,

    #[arg(long, hide = true)]
    child: Option<process::Child>,

    #[command(flatten)]
    imported: languages::Imported,
}

fn row_names() -> String {
    format!("Rows: {}", ROWS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "))
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    if let Some(child) = arguments.child {
        return child.run();
    }
    if !arguments.imported.grammar.is_empty() {
        return arguments.imported.prepare()?.report(Duration::from_secs(arguments.seconds));
    }
    let rows = select(&arguments.filters)?;
    if let Some(times) = arguments.repeat {
        let [(_, prepare)] = rows[..] else {
            return Err(format!("--repeat takes exactly one row. {}", row_names()).into());
        };
        eprintln!("The program to profile is {}", std::env::current_exe()?.display());
        let experiment = prepare()?;
        return (0..times).try_for_each(|_| experiment.exercise());
    }
    let mut failed = Vec::new();
    for (name, prepare) in rows {
        println!("### {name}\n");
        if let Err(error) = prepare().and_then(|row| row.report(Duration::from_secs(arguments.seconds))) {
            println!("FAILED: {error}\n");
            failed.push(name);
        }
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("failed: {}", failed.join(", ")).into()) }
}

fn select(filters: &[String]) -> Result<Vec<(&'static str, Prepare)>> {
    if let Some(idle) = filters.iter().find(|&filter| !ROWS.iter().any(|row| row.0.starts_with(filter))) {
        return Err(format!("no row starts with `{idle}`. {}", row_names()).into());
    }
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.starts_with(filter));
    Ok(ROWS.iter().copied().filter(|(name, _)| is_wanted(name)).collect())
}
