//! Other programs: cargo, `rdtgen`, and this one as its own child.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use clap::ValueEnum;
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::baseline::{self, Both};
use crate::{Result, corpus, generated};

/// What this program does as a child. The first two minify JSON from standard input to standard output.
#[derive(Clone, Copy, ValueEnum)]
pub enum Child {
    Stream,
    Pest,
    /// Reads its input, and nothing else: the speed of the pipe itself.
    Drain,
}

impl Child {
    pub fn command(self) -> Result<Command> {
        let mut command = Command::new(env::current_exe()?);
        command.arg("--child").arg(self.to_possible_value().ok_or("this child has no name")?.get_name());
        Ok(command)
    }

    pub fn run(self) -> Result<()> {
        let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
        match self {
            Child::Stream => generated::today::json::translate_stream(input, output)?,
            Child::Drain => {
                let mut buffer = vec![0; 64 * 1024];
                while input.read(&mut buffer)? > 0 {}
            }
            Child::Pest => {
                let text = io::read_to_string(input)?;
                let mut minified = String::with_capacity(text.len());
                if !peers::json::pest::minify(&text, &mut minified) {
                    return Err("this is not JSON".into());
                }
                output.write_all(minified.as_bytes())?;
            }
        }
        Ok(())
    }
}

/// Runs a command that must succeed, and gives its standard output.
pub fn succeed(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{complaint}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub fn cargo(package: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(package);
    command
}

/// Makes a release build, and gives cargo's message about each artifact.
pub fn build(cargo: &mut Command) -> Result<Vec<Value>> {
    let messages = succeed(cargo.args(["build", "--release", "--message-format=json-render-diagnostics"]))?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    Ok(messages.filter(|message| message["reason"] == "compiler-artifact").collect())
}

/// The path of the release program, which is first brought up to date.
pub fn rdtgen() -> Result<PathBuf> {
    executable(&corpus::in_repository(""), "rdtgen")
}

/// The same for a program of any package.
pub fn executable(package: &Path, name: &str) -> Result<PathBuf> {
    let artifacts = build(cargo(package).stderr(Stdio::inherit()))?;
    let mut own = artifacts.iter().filter(|artifact| artifact["target"]["name"] == name);
    Ok(own
        .find_map(|artifact| artifact["executable"].as_str())
        .ok_or(format!("cargo built no {name}"))?
        .into())
}

/// Makes something with today's program, and with the baseline.
pub fn with_each_rdtgen<T>(make: impl Fn(PathBuf) -> Result<T>) -> Result<Both<T>> {
    let baseline = baseline::PROGRAM.map(|program| make(program.into())).transpose()?;
    Ok(Both { today: make(rdtgen()?)?, baseline })
}

/// Reads a program's peak resident memory through GNU time. Linux counts the parent's memory towards the
/// peak of a child, so the parent has to be a small one.
pub struct MemoryGauge(NamedTempFile);

impl MemoryGauge {
    pub fn new() -> Result<Self> {
        succeed(Command::new("time").arg("--version")).map_err(|_| "measuring memory needs GNU time")?;
        Ok(MemoryGauge(NamedTempFile::new()?))
    }

    pub fn watch(&self, command: &Command) -> Command {
        let mut time = Command::new("time");
        time.args(["--quiet", "--format=%M", "--output"]).arg(self.0.path());
        time.arg(command.get_program()).args(command.get_args());
        time
    }

    /// The peak of the command last watched.
    pub fn mebibytes(&self) -> Result<f64> {
        Ok(fs::read_to_string(self.0.path())?.trim().parse::<f64>()? / 1024.0)
    }
}
