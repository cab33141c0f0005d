//! Generates LALRPOP's and lelwel's parsers.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The module, the files of its grammar, and the attribute put before that.
const LALRPOP_PARSERS: &[(&str, &[&str], &str)] = &[
    ("lalrpop_json", &["grammars/json.lalrpop"], ""),
    ("lalrpop_json_table", &["grammars/json-logos.lalrpop"], "#[table_driven]"),
    ("lalrpop_json_ascent", &["grammars/json-logos.lalrpop"], "#[recursive_ascent]"),
    ("lalrpop_lisp", &["grammars/lisp-lexer.lalrpop", "grammars/lisp.lalrpop"], ""),
    ("lalrpop_lisp_table", &["grammars/lisp-logos.lalrpop", "grammars/lisp.lalrpop"], "#[table_driven]"),
    ("lalrpop_lisp_ascent", &["grammars/lisp-logos.lalrpop", "grammars/lisp.lalrpop"], "#[recursive_ascent]"),
];

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for (module, files, attribute) in LALRPOP_PARSERS {
        let grammar = files.iter().copied().map(read).collect::<Result<String>>()?;
        let copy = out.join(module).with_extension("lalrpop");
        fs::write(&copy, grammar.replacen("\ngrammar", &format!("\n{attribute} grammar"), 1))?;
        lalrpop::Configuration::new().set_out_dir(&out).process_file(copy)?;
    }
    lelwel(&out)
}

/// lelwel writes skeleton files beside its grammar, so it gets a copy.
fn lelwel(out: &Path) -> Result<()> {
    let copy = out.join("json.llw");
    fs::write(&copy, read("grammars/json.llw")?)?;
    let (check, format, verbosity, graph, short) = (false, false, 0, false, false);
    let (grammar, out) = (copy.to_string_lossy(), out.to_string_lossy());
    let built = lelwel::compile(&grammar, &out, check, format, verbosity, graph, short)?;
    if built { Ok(()) } else { Err("lelwel refused grammars/json.llw".into()) }
}

fn read(path: &str) -> Result<String> {
    println!("cargo::rerun-if-changed={path}");
    Ok(fs::read_to_string(path).map_err(|error| format!("cannot read {path}: {error}"))?)
}
