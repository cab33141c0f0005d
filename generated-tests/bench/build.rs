//! Generates the translators that the benchmark times.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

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
    ("lisp", "../../specs/lisp.rtf", ""),
    ("prefix", "specs/prefix.rtf", ""),
    ("reversal", "specs/reversal.rtf", ""),
    ("right_list", "specs/right-list.rtf", ""),
];

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for (module, spec, directives) in TRANSLATORS {
        println!("cargo::rerun-if-changed={spec}");
        let text = fs::read_to_string(spec).map_err(|error| format!("cannot read {spec}: {error}"))?;
        let generated = rdtgen::Generator::new().generate(spec, format!("{}\n{directives}", text))?;
        generated.warnings().lines().for_each(|line| println!("cargo::warning={line}"));
        fs::write(out.join(module).with_extension("rs"), generated.code())?;
    }
    Ok(())
}
