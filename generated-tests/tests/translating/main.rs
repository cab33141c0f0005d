//! The specs that translate with no Rust code, each beside a program that knows its input or its output.

mod forms;
mod proto;
mod wasm;
mod xml;

use std::path::Path;
use std::process::Command;

/// Gives what the program prints. It must succeed.
fn run(folder: &Path, line: &str) -> String {
    let mut words = line.split(' ');
    let output = Command::new(words.next().unwrap()).args(words).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
