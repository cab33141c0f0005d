//! Turns specs into the modules of a crate. The build script of the compatibility test uses it too.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// Their Rust code refers to rdtgen's own modules, so they are generated but not compiled here.
const PARTS_OF_RDTGEN: &[&str] = &["abnf", "antlr", "lalrpop", "pda", "rtf", "yacc"];

pub struct Module {
    name: String,
    spec: PathBuf,
    directives: &'static str,
}

impl Module {
    /// One for each spec in the folder: `json-xml.rtf` gives `json_xml`.
    pub fn all_in(folder: &str) -> Outcome<Vec<Module>> {
        println!("cargo::rerun-if-changed={folder}");
        let mut modules = Vec::new();
        for entry in fs::read_dir(folder).map_err(|error| format!("cannot read {folder}: {error}"))? {
            let spec = entry?.path();
            if let Some(stem) = spec.file_name().and_then(|name| name.to_str()?.strip_suffix(".rtf")) {
                modules.push(Module { name: stem.replace('-', "_"), spec, directives: "" });
            }
        }
        modules.sort_by(|left, right| left.name.cmp(&right.name));
        Ok(modules)
    }

    /// A spec with some directives added, under another name.
    pub fn variant(&(name, spec, directives): &(&str, &str, &'static str)) -> Module {
        Module { name: name.to_owned(), spec: spec.into(), directives }
    }

    fn generate(&self) -> Outcome<rdtgen::Generated> {
        let name = self.spec.display().to_string();
        let text = fs::read_to_string(&self.spec).map_err(|error| format!("cannot read {name}: {error}"))?;
        // The directives go last, so that line numbers stay those of the spec.
        Ok(rdtgen::Generator::new().generate(&name, format!("{text}\n{}", self.directives))?)
    }
}

/// Writes each module into `$OUT_DIR`, and `modules.rs`, which declares them. Returns the warnings.
pub fn write(modules: &[Module]) -> Outcome<String> {
    let out_dir = env::var("OUT_DIR")?;
    let (mut declarations, mut warnings) = (String::new(), String::new());
    for module in modules {
        let generated = module.generate()?;
        warnings += generated.warnings();
        let file = Path::new(&out_dir).join(&module.name).with_extension("rs");
        fs::write(&file, generated.code())?;
        if !PARTS_OF_RDTGEN.contains(&module.name.as_str()) {
            writeln!(declarations, "#[path = {file:?}]\npub mod {};", module.name)?;
        }
    }
    fs::write(Path::new(&out_dir).join("modules.rs"), declarations)?;
    Ok(warnings)
}
