//! `rdtgen run` beside compiled pest. Each is a whole process that minifies a file of JSON.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::NamedTempFile;

use crate::corpus::{self, Input};
use crate::process::{self, Child};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result, json};

/// Enough to hide the start of a process and the analysis of the spec.
const BYTES: usize = 30_000_000;

pub fn json() -> Result<Box<dyn Experiment>> {
    let document = json::document(BYTES)?;
    let rdtgen = process::with_each_rdtgen(|program| {
        let spec = corpus::in_repository("compatibility/specs/json.rtf");
        entrant("`rdtgen run`", Command::new(program).arg("run").arg(spec), &document)
    })?;
    let pest = entrant("pest, compiled", &Child::Pest.command()?, &document)?.target(2.0);
    Race::between(rdtgen, vec![pest], vec![Input::new("all files", document)], json::probes)
}

/// The document is saved beforehand, so that this is not timed.
fn entrant(name: &'static str, command: &Command, document: &str) -> Result<Entrant> {
    let program = Program {
        path: command.get_program().into(),
        arguments: command.get_args().map(PathBuf::from).collect(),
    };
    let (timed, saved) = (program.clone(), save(document)?);
    let work = move |_: &str| timed.run(saved.path(), Stdio::null()).is_ok();
    Ok(Entrant::silent(name, work).described(move |text, out| {
        let output = save(text).and_then(|file| program.run(file.path(), Stdio::piped()));
        output.map(|output| out.push_str(&output)).is_ok()
    }))
}

fn save(text: &str) -> Result<NamedTempFile> {
    let file = NamedTempFile::new()?;
    fs::write(&file, text)?;
    Ok(file)
}

#[derive(Clone)]
struct Program {
    path: PathBuf,
    arguments: Vec<PathBuf>,
}

impl Program {
    fn run(&self, input: &Path, output: Stdio) -> Result<String> {
        process::succeed(
            Command::new(&self.path).args(&self.arguments).stdin(File::open(input)?).stdout(output),
        )
    }
}
