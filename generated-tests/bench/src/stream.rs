//! A gigabyte of JSON minified in memory, through a reader, and through a pipe.

use std::hint::black_box;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::generated::json::{translate, translate_into, translate_stream};
use crate::process::{Child, MemoryGauge};
use crate::table::{Table, Target, megabytes_a_second};
use crate::timing::Rounds;
use crate::{Experiment, Result, json};

const BYTES: usize = 1_000_000_000;

#[derive(Clone, Copy)]
enum Way {
    Memory,
    Reader,
    Pipe,
}

const WAYS: [(Way, &str, Target); 3] = [
    (Way::Memory, "`translate_into`, in memory", Target::None),
    (Way::Reader, "`translate_stream`, from a reader in this process", Target::None),
    (Way::Pipe, "`translate_stream`, in a child, from a pipe", Target::AtLeast(0.8)),
];

struct Stream {
    document: String,
}

pub fn json() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Stream { document: json::document(BYTES)? }))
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
        let gauge = MemoryGauge::new()?;
        let piped = self.pipe(gauge.watch(&Child::Stream.command()?), Stdio::piped())?;
        if [streamed, piped].iter().any(|output| output != minified.as_bytes()) {
            return Err("streaming gives other output than `translate`".into());
        }

        let rounds = Rounds::run(WAYS.len(), budget, |job| match WAYS[job].0 {
            Way::Memory => {
                minified.clear();
                Ok(translate_into(&self.document, black_box(&mut minified))?)
            }
            Way::Reader => self.exercise(),
            Way::Pipe => self.pipe(Child::Stream.command()?, Stdio::null()).map(drop),
        })?;
        let mut table = Table::new(["", "measured", "target", "MB/s"]);
        for (job, (_, name, target)) in WAYS.into_iter().enumerate() {
            let speed = megabytes_a_second(self.document.len(), rounds.seconds(job));
            table.row(name, target.judge(rounds.ratio(0, job), "×").into_iter().chain([speed]));
        }
        table.row("the child's peak memory", Target::AtMost(16.0).judge(gauge.mebibytes()?, " MiB"));
        println!(
            "{table}\nAll give the same output. While they are timed, the streams' output is discarded.\n"
        );
        Ok(())
    }

    fn exercise(&self) -> Result<()> {
        let discard: &mut dyn Write = &mut io::sink();
        Ok(translate_stream(self.document.as_bytes(), black_box(discard))?)
    }
}
