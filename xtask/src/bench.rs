//! Builds and runs the benchmark, which is a workspace of its own.

use std::process::Command;

use crate::repository::root;

/// Passes the arguments on; `--help` lists them.
pub fn run(arguments: &[&str]) -> Result<(), String> {
    let status = Command::new(env!("CARGO"))
        .args(["run", "--release", "--manifest-path"])
        .arg(root().join("generated-tests/bench/Cargo.toml"))
        .arg("--")
        .args(arguments)
        .status()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("the benchmark ended with {status}")) }
}
