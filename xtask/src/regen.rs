//! Keeps the checked-in generated files equal to what their specs give.

use std::fs;

use crate::repository::root;

/// The commands' reader of specs. It has the lossless tree, which the library does without.
const READER_WITH_TREE: &str = "src/read/spec/generated_with_tree.rs";

/// A spec, and the file that it gives.
const FILES: &[(&str, &str)] = &[
    ("specs/rtf.rtf", "src/read/spec/generated.rs"),
    ("specs/rtf.rtf", READER_WITH_TREE),
    ("specs/abnf.rtf", "src/tools/import/abnf/generated.rs"),
    ("specs/antlr.rtf", "src/tools/import/antlr/generated.rs"),
    ("specs/lalrpop.rtf", "src/tools/import/lalrpop/generated.rs"),
    ("specs/pda.rtf", "src/tools/import/pda/generated.rs"),
    ("specs/yacc.rtf", "src/tools/import/yacc/generated.rs"),
    ("specs/json.rtf", "generated-tests/checked-in/json.rs"),
    ("specs/postfix.rtf", "generated-tests/checked-in/postfix.rs"),
];

/// What to do with a stale file.
#[derive(Clone, Copy)]
pub enum Mode {
    Write,
    Check,
}

/// Goes through every file, and reports all failures together.
pub fn run(mode: Mode) -> Result<(), String> {
    let failures: Vec<String> =
        FILES.iter().filter_map(|(spec, file)| refresh(spec, file, mode).err()).collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}

fn refresh(spec: &str, file: &str, mode: Mode) -> Result<(), String> {
    let text =
        fs::read_to_string(root().join(spec)).map_err(|error| format!("cannot read {spec}: {error}"))?;
    let text = if file == READER_WITH_TREE { text + "%tree;\n" } else { text };
    // rdtgen's own readers need no code for streams, which every build would have to compile.
    let generated = rdtgen::Generator::new()
        .no_std(file.starts_with("src/"))
        .generate(spec, text)
        .map_err(|error| error.to_string())?;
    if !generated.warnings().is_empty() {
        return Err(generated.warnings().to_owned());
    }
    let path = root().join(file);
    if fs::read_to_string(&path).is_ok_and(|present| present.replace("\r\n", "\n") == generated.code()) {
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
