//! Keeps the checked-in generated files equal to what their specs give.

use std::fs;

use crate::root;

/// Every user's build script compiles it, so it goes without the code for streams.
const READER: &str = "src/read/spec/generated.rs";

/// A spec, directives to add to it, and the file that it gives.
const FILES: &[(&str, &str, &str)] = &[
    ("specs/rtf.rtf", "", READER),
    ("specs/calc.rtf", "", "generated-tests/src/calc.rs"),
    ("specs/csv.rtf", "", "generated-tests/src/csv.rs"),
    ("specs/json.rtf", "", "generated-tests/src/json.rs"),
    ("specs/json.rtf", "%tree;", "generated-tests/src/json_tree.rs"),
    ("specs/json.rtf", "%tree; %engine lr;", "generated-tests/src/json_lr.rs"),
    ("specs/json-value.rtf", "", "generated-tests/src/json_value.rs"),
    ("specs/json-xml.rtf", "", "generated-tests/src/json_xml.rs"),
    ("specs/lisp.rtf", "", "generated-tests/src/lisp.rs"),
    ("specs/lua.rtf", "", "generated-tests/src/lua.rs"),
    ("specs/outline.rtf", "", "generated-tests/src/outline.rs"),
    ("specs/pl0.rtf", "", "generated-tests/src/pl0.rs"),
    ("specs/postfix.rtf", "", "generated-tests/src/postfix.rs"),
    ("specs/toml.rtf", "", "generated-tests/src/toml.rs"),
    ("generated-tests/specs/actions.rtf", "", "generated-tests/src/actions.rs"),
    ("generated-tests/specs/actions.rtf", "%engine lr;", "generated-tests/src/actions_lr.rs"),
    ("generated-tests/specs/lua-manual.rtf", "", "generated-tests/src/lua_manual.rs"),
    ("generated-tests/specs/pitfalls.rtf", "", "generated-tests/src/pitfalls.rs"),
    ("generated-tests/specs/pitfalls.rtf", "%engine lr;", "generated-tests/src/pitfalls_lr.rs"),
    ("generated-tests/specs/rust-code.rtf", "", "generated-tests/src/rust_code.rs"),
];

/// What to do with a stale file.
#[derive(Clone, Copy)]
pub enum Mode {
    Write,
    Check,
}

/// Goes through every file, and reports all failures together.
pub fn run(mode: Mode) -> Result<(), String> {
    let failures: Vec<String> = FILES
        .iter()
        .filter_map(|(spec, directives, file)| refresh(spec, directives, file, mode).err())
        .collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}

fn refresh(spec: &str, directives: &str, file: &str, mode: Mode) -> Result<(), String> {
    let text =
        fs::read_to_string(root().join(spec)).map_err(|error| format!("cannot read {spec}: {error}"))?;
    // The directives go last, so that line numbers stay those of the spec.
    let generated = rdtgen::Generator::new()
        .no_std(file == READER)
        .generate(spec, format!("{text}\n{directives}"))
        .map_err(|error| error.to_string())?;
    if !generated.warnings().is_empty() {
        return Err(generated.warnings().to_owned());
    }
    let path = root().join(file);
    if fs::read_to_string(&path).is_ok_and(|present| present == generated.code()) {
        return Ok(());
    }
    match mode {
        Mode::Check => Err(format!("{file} is out of date: run `cargo xtask regen`")),
        Mode::Write => {
            eprintln!("writing {file}");
            fs::write(path, generated.code()).map_err(|error| format!("cannot write {file}: {error}"))
        }
    }
}
