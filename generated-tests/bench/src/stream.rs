//! A gigabyte of JSON minified in memory, through a reader, and through a pipe.

use std::hint::black_box;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::baseline::both;
use crate::generated::today::json::{translate, translate_into, translate_stream};
use crate::process::{self, Child, MemoryGauge, succeed};
use crate::table::{Table, Target, megabytes_a_second};
use crate::timing::Rounds;
use crate::{Experiment, Result, corpus, json};

const BYTES: usize = 1_000_000_000;
/// A round takes seconds, so the usual budget would leave the median too few of them.
const BUDGET_FACTOR: u32 = 12;

#[derive(Clone, Copy)]
enum Way {
    Memory,
    Program,
    Reader,
    Child(Child),
}

const WAYS: [(Way, &str, Target); 5] = [
    (Way::Memory, "`translate_into`, in memory", Target::None),
    (Way::Program, "the `--main` program, from a pipe", Target::AtLeast(0.8)),
    (Way::Reader, "`translate_stream`, from a reader in this process", Target::None),
    (Way::Child(Child::Stream), "`translate_stream`, in a child, from a pipe", Target::None),
    (Way::Child(Child::Drain), "a child that only reads the pipe", Target::None),
];

type Translate = fn(&[u8], &mut dyn Write) -> Result<()>;

struct Stream {
    document: String,
}

pub fn json() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Stream { document: json::document(BYTES)? }))
}

/// A folder with the program `json`, compiled as the release profile would.
fn program_by(rdtgen: PathBuf) -> Result<TempDir> {
    let (folder, mut generate) = (tempfile::tempdir()?, Command::new(rdtgen));
    generate.arg(corpus::in_repository("compatibility/specs/json.rtf")).args(["--main", "-o", "json.rs"]);
    succeed(generate.current_dir(&folder))?;
    succeed(Command::new("rustc").args(["--edition=2024", "-Copt-level=3", "json.rs"]).current_dir(&folder))?;
    Ok(folder)
}

impl Stream {
    /// Feeds the document to the command, and gives what that writes if `output` is a pipe.
    fn pipe(&self, mut command: Command, output: Stdio) -> Result<Vec<u8>> {
        let mut child = command.stdin(Stdio::piped()).stdout(output).spawn()?;
        let mut input = child.stdin.take().ok_or("the child has no standard input")?;
        let finished = thread::scope(|scope| {
            // A child that stops reading shows in its status.
            scope.spawn(move || input.write_all(self.document.as_bytes()));
            child.wait_with_output()
        })?;
        if !finished.status.success() {
            return Err(format!("the child ended with {}", finished.status).into());
        }
        Ok(finished.stdout)
    }
}

impl Experiment for Stream {
    fn report(&self, budget: Duration) -> Result<()> {
        let mut minified = translate(&self.document)?;
        let mut streamed = Vec::new();
        translate_stream(self.document.as_bytes(), &mut streamed)?;
        let (folders, gauge) = (process::with_each_rdtgen(program_by)?, MemoryGauge::new()?);
        let program = folders.today.path().join("json");
        let piped = self.pipe(gauge.watch(&Command::new(&program)), Stdio::piped())?;
        if [streamed, piped].iter().any(|output| output != minified.as_bytes()) {
            return Err("streaming gives other output than `translate`".into());
        }

        let rounds = Rounds::run(WAYS.len(), budget * BUDGET_FACTOR, |job| match WAYS[job].0 {
            Way::Memory => {
                minified.clear();
                Ok(translate_into(&self.document, black_box(&mut minified))?)
            }
            Way::Reader => self.exercise(),
            Way::Program => self.pipe(Command::new(&program), Stdio::null()).map(drop),
            Way::Child(child) => self.pipe(child.command()?, Stdio::null()).map(drop),
        })?;
        let mut table = Table::new(["", "measured", "target", "MB/s"]);
        for (job, (_, name, target)) in WAYS.into_iter().enumerate() {
            let speed = megabytes_a_second(self.document.len(), rounds.seconds(job));
            table.row(name, target.judge(rounds.ratio(0, job), "×").into_iter().chain([speed]));
        }
        table.row("the program's peak memory", Target::AtMost(16.0).judge(gauge.mebibytes()?, " MiB"));
        println!(
            "{table}\nThe translators give the same output. While they are timed, the streams' output is discarded.\n"
        );
        let run =
            |folder: &TempDir| self.pipe(Command::new(folder.path().join("json")), Stdio::null()).map(drop);
        folders.report(WAYS[1].1, budget * BUDGET_FACTOR / 2, run)?;
        let streams = both!((|input, out| Ok(json::translate_stream(input, out)?)) as Translate);
        let run = |translate: &Translate| translate(self.document.as_bytes(), black_box(&mut io::sink()));
        streams.report(WAYS[2].1, budget * BUDGET_FACTOR / 2, run)
    }

    fn exercise(&self) -> Result<()> {
        let discard: &mut dyn Write = &mut io::sink();
        Ok(translate_stream(self.document.as_bytes(), black_box(discard))?)
    }
}
