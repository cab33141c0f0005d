//! Today's generator beside another `rdtgen` program: the size of its files, and rustc's time on them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::repository::root;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Its Rust code needs the rest of `src/read/spec`, so it is taken as it is today.
const READER: &str = "specs/rtf.rtf";

const SPECS: &[&str] = &[
    "compatibility/specs/postfix.rtf",
    "compatibility/specs/dot.rtf",
    "compatibility/specs/lua.rtf",
    READER,
    "generated-tests/specs/pythonish.rtf",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Figures {
    Size,
    SizeAndTime,
}

/// Prints a Markdown table, a row at a time.
pub fn run(baseline: &str, figures: Figures) -> Result<()> {
    let mut headings = vec!["Spec", "Baseline, bytes", "Today", "Ratio"];
    if figures == Figures::SizeAndTime {
        headings.extend(["Baseline, rustc's seconds", "Today", "Ratio"]);
    }
    println!("| {} |\n|---|{}", headings.join(" | "), "--:|".repeat(headings.len() - 1));
    for spec in SPECS {
        let path = root().join(spec);
        let old = output_of(Command::new(baseline).arg(&path))?;
        let new = rdtgen::Generator::new().generate(spec, fs::read(&path)?)?;
        let mut row = cells(size(&old), size(new.code()), 0);
        if figures == Figures::SizeAndTime {
            row += &cells(rustc_seconds(spec, &old)?, rustc_seconds(spec, new.code())?, 2);
        }
        println!("| `{}` |{row}", path.file_name().unwrap_or_default().display());
    }
    println!(
        "\nBytes leave out white space. Seconds are the processor's, for one optimised build of a library."
    );
    Ok(())
}

fn cells(old: f64, new: f64, decimals: usize) -> String {
    format!(" {old:.decimals$} | {new:.decimals$} | {:.2} |", new / old)
}

fn size(code: &str) -> f64 {
    code.bytes().filter(|byte| !byte.is_ascii_whitespace()).count() as f64
}

fn rustc_seconds(spec: &str, code: &str) -> Result<f64> {
    let package = scratch_package()?;
    let cargo = |mut command: Command| {
        command.args(["build", "--release"]).current_dir(&package).env("CARGO_INCREMENTAL", "0");
        output_of(command.env("CARGO_TARGET_DIR", package.join("target")))
    };
    // The dependencies are built before the clock starts.
    fs::write(package.join("lib.rs"), "")?;
    cargo(Command::new(env!("CARGO")))?;
    if spec == READER {
        write_reader(&package, code)?;
    } else {
        fs::write(package.join("lib.rs"), code)?;
    }
    let (mut timed, times) = (Command::new("time"), package.join("times"));
    timed.args(["--format=%U %S", "--output"]).arg(&times).arg(env!("CARGO"));
    cargo(timed)?;
    fs::read_to_string(times)?.split_whitespace().map(|seconds| Ok(seconds.parse::<f64>()?)).sum()
}

/// It has the dependencies of `src/base`, at the versions that the repository has locked.
fn scratch_package() -> Result<PathBuf> {
    const MANIFEST: &str = "\
        package = { name = 'generated', edition = '2024' }\n\
        lib.path = 'lib.rs'\n\
        dependencies = { annotate-snippets = '*', strsim = '*' }\n\
        [workspace]\n";
    let package = root().join("target/compare");
    fs::create_dir_all(&package)?;
    fs::write(package.join("Cargo.toml"), MANIFEST)?;
    fs::copy(root().join("Cargo.lock"), package.join("Cargo.lock"))?;
    Ok(package)
}

/// Only the generated module is public, so rustc optimises no more of the rest than that module calls.
fn write_reader(package: &Path, code: &str) -> Result<()> {
    let (from, to) = (root().join("src"), package.join("spec"));
    copy_folder(&from.join("base"), &package.join("base"))?;
    copy_folder(&from.join("read/spec"), &to)?;
    let parent = fs::read_to_string(to.join("mod.rs"))?;
    fs::write(to.join("mod.rs"), parent.replace("\nmod generated;", "\npub mod generated;"))?;
    fs::write(to.join("generated.rs"), code)?;
    let library = "#![allow(warnings)] mod base; mod spec; mod read { pub(crate) use crate::spec; } pub use spec::generated;";
    Ok(fs::write(package.join("lib.rs"), library)?)
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in from.read_dir()? {
        let entry = entry?;
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy_folder(&from, &to)? } else { fs::copy(from, to).map(drop)? }
    }
    Ok(())
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{complaint}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
