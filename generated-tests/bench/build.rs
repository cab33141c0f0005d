//! Generates the translators that the benchmark times: with today's generator, and with the `rdtgen` program that
//! `RDTGEN_BASELINE` names, if it is set.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The module, its spec, and the directives added to that.
const TRANSLATORS: &[(&str, &str, &str)] = &[
    ("json", "../../specs/json.rtf", ""),
    ("json_lr", "../../specs/json.rtf", "%engine lr;"),
    ("json_tree", "../../specs/json.rtf", "%tree;"),
    ("json_value", "../../specs/json-value.rtf", ""),
    ("lua", "../../specs/lua.rtf", ""),
    ("lua_tree", "../../specs/lua.rtf", "%tree;"),
    ("toml", "../../specs/toml.rtf", ""),
    ("csv", "../../specs/csv.rtf", ""),
    ("csv_fields", "specs/csv-fields.rtf", ""),
    ("lisp", "../../specs/lisp.rtf", ""),
    ("lisp_tree", "specs/lisp-tree.rtf", ""),
    ("prefix", "specs/prefix.rtf", ""),
    ("reversal", "specs/reversal.rtf", ""),
    ("right_list", "specs/right-list.rtf", ""),
];

fn main() -> Result<()> {
    println!("cargo::rerun-if-env-changed=RDTGEN_BASELINE");
    let out = env::var("OUT_DIR")?;
    let out = Path::new(&out);
    println!("cargo::rustc-env=PARSER={}", out.join("today_json_tree.rs").display());
    write(out, "today", |spec, directives| {
        let generated = rdtgen::Generator::new().generate(spec, read(spec)? + directives)?;
        generated.warnings().lines().for_each(|line| println!("cargo::warning={line}"));
        Ok(generated.code().to_owned())
    })?;
    let Ok(program) = env::var("RDTGEN_BASELINE") else {
        return Ok(fs::write(out.join("baseline.rs"), "pub use super::today::*;")?);
    };
    println!("cargo::rerun-if-changed={program}");
    write(out, "baseline", |spec, directives| {
        // Today's text of a spec may use what the baseline does not know.
        let (released, copy) =
            (spec.replace("../../specs", "../../compatibility/specs"), out.join("spec.rtf"));
        fs::write(&copy, read(&released)? + directives)?;
        let ran = Command::new(&program).arg(copy).output();
        let ran =
            ran.map_err(|error| format!("cannot run {program}, which must be an absolute path: {error}"))?;
        if !ran.status.success() {
            return Err(
                format!("{program} refuses {released}: {}", String::from_utf8_lossy(&ran.stderr)).into()
            );
        }
        Ok(String::from_utf8(ran.stdout)?)
    })
}

/// Writes a file for each translator, and `SET.rs`, which declares them.
fn write(out: &Path, set: &str, generate: impl Fn(&str, &str) -> Result<String>) -> Result<()> {
    let mut declarations = String::new();
    for (module, spec, directives) in TRANSLATORS {
        let file = out.join(format!("{set}_{module}.rs"));
        fs::write(&file, generate(spec, directives)?)?;
        writeln!(declarations, "#[path = {file:?}]\npub mod {module};")?;
    }
    Ok(fs::write(out.join(set).with_extension("rs"), declarations)?)
}

fn read(spec: &str) -> Result<String> {
    println!("cargo::rerun-if-changed={spec}");
    Ok(fs::read_to_string(spec).map_err(|error| format!("cannot read {spec}: {error}"))? + "\n")
}
