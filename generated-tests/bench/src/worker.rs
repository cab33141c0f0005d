//! Parsers that run in processes of their own: how each kind is built, and how it is asked. `workers/serve.rs` has the
//! other end.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use clap::ValueEnum;

use crate::Result;
use crate::corpus::{self, in_repository};
use crate::process::{self, succeed};

const WORKERS: &str = "generated-tests/bench/workers";

/// The parsers of the package `rivals`.
#[derive(Clone, Copy, ValueEnum)]
pub enum Rival {
    Ruff,
    Sqlparser,
    TreeSitterJava,
    TreeSitterPython,
}

/// A worker that has been built.
pub struct Program {
    pub name: String,
    /// With its first arguments.
    command: Vec<OsString>,
}

impl Program {
    /// `parse_tree` of a spec, compiled in `folder` as a release build would be.
    pub fn generated(spec: &Path, folder: &Path) -> Result<Self> {
        let (code, program) = (folder.join("parser.rs"), folder.join("parser"));
        succeed(Command::new(process::rdtgen()?).arg(spec).arg("-o").arg(&code))?;
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition=2024", "-Copt-level=3", "-o"]).arg(&program).env("PARSER", code);
        succeed(rustc.arg(in_repository(WORKERS).join("generated.rs")))?;
        Ok(Program { name: "rdtgen".to_owned(), command: vec![program.into()] })
    }

    pub fn rival(rival: Rival) -> Result<Self> {
        let name = rival.to_possible_value().ok_or("this rival has no name")?.get_name().to_owned();
        let program = process::executable(&in_repository("generated-tests/bench/rivals"), "rivals")?;
        Ok(Program { command: vec![program.into(), name.clone().into()], name })
    }

    /// ANTLR's Java target. The grammar's own classes are those in the folder `Java` beside it, as in grammars-v4.
    pub fn antlr(jar: &Path, grammars: &[PathBuf], start: &str, folder: &Path) -> Result<Self> {
        let mut tool = Command::new("java");
        tool.arg("-cp").arg(jar).args(["org.antlr.v4.Tool", "-no-listener", "-Xexact-output-dir", "-o"]);
        succeed(tool.arg(folder).args(grammars))?;
        let sources =
            |folder: &Path| Ok(corpus::files(folder, "java")?.into_iter().map(|file| file.0).collect());
        let generated: Result<Vec<PathBuf>> = sources(folder);
        let (generated, own) = (generated?, grammars[0].with_file_name("Java"));
        let class = |ending: &str| {
            let mut names = generated.iter().filter_map(|path| path.file_stem()?.to_str());
            names.find(|name| name.ends_with(ending)).ok_or(format!("ANTLR wrote no class *{ending}"))
        };
        let own = if fs::exists(&own)? { sources(&own)? } else { Vec::new() };
        let mut javac = Command::new("javac");
        javac.arg("-cp").arg(jar).arg("-d").arg(folder).arg(in_repository(WORKERS).join("Worker.java"));
        succeed(javac.args(&generated).args(own))?;
        let mut command =
            vec!["java".into(), "-Xss64m".into(), "-cp".into(), env::join_paths([jar, folder])?];
        command.extend(["Worker", class("Lexer")?, class("Parser")?, start].map(OsString::from));
        Ok(Program { name: "ANTLR, Java target".to_owned(), command })
    }

    pub fn command(&self, files: &[PathBuf]) -> Command {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).args(files);
        command
    }
}

pub struct Worker {
    child: Child,
    answers: BufReader<ChildStdout>,
}

pub struct Answer {
    pub seconds: f64,
    /// Whether it took each file.
    pub verdicts: Vec<bool>,
}

impl Worker {
    pub fn start(mut command: Command) -> Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("a worker has no output")?);
        Ok(Worker { child, answers })
    }

    pub fn parse(&mut self, files: &[usize]) -> Result<Answer> {
        let numbers = Vec::from_iter(files.iter().map(usize::to_string)).join(" ");
        writeln!(self.child.stdin.as_mut().ok_or("a worker has no input")?, "{numbers}")?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        let (seconds, verdicts) = line.trim_end().split_once(' ').ok_or("a worker ended with no answer")?;
        Ok(Answer { seconds: seconds.parse()?, verdicts: verdicts.chars().map(|one| one == '1').collect() })
    }

    /// The time for files that it must take.
    pub fn seconds(&mut self, files: &[usize]) -> Result<f64> {
        let Answer { seconds, verdicts } = self.parse(files)?;
        if verdicts.contains(&false) { Err("a worker refuses a valid input".into()) } else { Ok(seconds) }
    }
}

/// Waiting closes its input, which ends it.
impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}
