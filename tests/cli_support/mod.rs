//! Runs the built program as a user would.

use assert_cmd::Command;
use assert_cmd::cargo::cargo_bin_cmd;

pub const ANZAI: &str = "tests/cases/core/anzai-postfix.rtf";

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// `line` is split at spaces.
pub fn command(line: &str) -> Command {
    let mut command = cargo_bin_cmd!("rdtgen");
    command.args(line.split_whitespace()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let output = command.write_stdin(input.as_ref()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn rdtgen(line: &str, input: impl AsRef<[u8]>) -> Ran {
    finish(&mut command(line), input)
}

impl Ran {
    /// Asserts the exit status, and that standard error holds each of the phrases.
    #[track_caller]
    pub fn ends(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        for phrase in phrases {
            assert!(self.err.contains(phrase), "no {phrase:?} in:\n{}", self.err);
        }
        self
    }
}
