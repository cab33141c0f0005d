//! TOML validated beside toml_parser.

use crate::baseline::both;
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

/// toml_parser reads TOML 1.1, which allows these files.
const VALID_IN_1_1: &[&str] = &[
    "datetime/no-secs.toml",
    "local-datetime/no-secs.toml",
    "local-time/no-secs.toml",
    "inline-table/linebreak-01.toml",
    "inline-table/linebreak-02.toml",
    "inline-table/linebreak-03.toml",
    "inline-table/linebreak-04.toml",
    "inline-table/trailing-comma.toml",
    "string/basic-byte-escapes.toml",
];

pub fn validate() -> Result<Box<dyn Experiment>> {
    let lock = corpus::read(&corpus::in_repository("Cargo.lock"))?;
    Race::between(
        both!(Entrant::silent("rdtgen", |text| toml::validate(text).is_ok())),
        vec![Entrant::silent("toml_parser", peers::toml::validate).target(1.5)],
        vec![Input::new("toml-test, joined", joined()?), Input::new("Cargo.lock", lock)],
        probes,
    )
}

/// The valid files, several times over in shuffled order. Keys repeat, which neither parser looks for.
fn joined() -> Result<String> {
    let files = corpus::files(&corpus::data("toml-test/valid")?, "toml")?;
    let texts: Vec<&str> = files.iter().map(|(_, text)| text.trim_start_matches('\u{feff}')).collect();
    let mut texts = texts.repeat(20);
    fastrand::Rng::with_seed(0).shuffle(&mut texts);
    Ok(texts.join("\n"))
}

/// toml-test, but for the files whose fault is not one of syntax.
fn probes() -> Result<Vec<String>> {
    let semantic = corpus::read(&corpus::data("toml-test/invalid-semantic.txt")?)?;
    let left_out: Vec<&str> = semantic.lines().chain(VALID_IN_1_1.iter().copied()).collect();
    let mut files = corpus::files(&corpus::data("toml-test")?, "toml")?;
    files.retain(|(path, _)| !left_out.iter().any(|name| path.ends_with(name)));
    Ok(files.into_iter().map(|(_, text)| text).collect())
}
