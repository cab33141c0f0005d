//! Where inputs come from, and how valid ones are broken.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::Result;

/// Valid texts that are timed as one.
pub struct Input {
    pub name: String,
    pub texts: Vec<String>,
}

impl Input {
    pub fn new(name: &str, text: String) -> Self {
        Input { name: name.to_owned(), texts: vec![text] }
    }

    pub fn bytes(&self) -> usize {
        self.texts.iter().map(String::len).sum()
    }
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A path in the public test data.
pub fn data(path: &str) -> Result<PathBuf> {
    let root = env::var_os("RDTGEN_CORPORA").map_or_else(|| in_repository("../shared/data"), PathBuf::from);
    let path = root.join(path);
    if path.exists() {
        Ok(path)
    } else {
        Err(format!("{} is missing: set RDTGEN_CORPORA to the folder of test data", path.display()).into())
    }
}

pub fn read(path: &Path) -> Result<String> {
    Ok(fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}

/// The UTF-8 files with this extension anywhere under the folder, in order of path.
pub fn files(folder: &Path, extension: &str) -> Result<Vec<(PathBuf, String)>> {
    let mut found = Vec::new();
    let mut folders = vec![folder.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in
            folder.read_dir().map_err(|error| format!("cannot read {}: {error}", folder.display()))?
        {
            let path = entry?.path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|own| own == extension)
                && let Ok(text) = String::from_utf8(fs::read(&path)?)
            {
                found.push((path, text));
            }
        }
    }
    if found.is_empty() {
        return Err(format!("{} holds no .{extension} file", folder.display()).into());
    }
    found.sort();
    Ok(found)
}

/// Copies of the text that are cut short.
pub fn truncated(text: &str, places: usize) -> Vec<String> {
    characters(text, places).map(|(start, _)| text[..start].to_owned()).collect()
}

/// Copies of the text that are cut short, or lack a character, or have one twice. Many are invalid.
pub fn damaged(text: &str, places: usize) -> Vec<String> {
    let damage = |(start, character): (usize, char)| {
        let (before, after) = (&text[..start], &text[start + character.len_utf8()..]);
        [format!("{before}{after}"), format!("{before}{character}{character}{after}")]
    };
    characters(text, places).flat_map(damage).chain(truncated(text, places)).collect()
}

fn characters(text: &str, count: usize) -> impl Iterator<Item = (usize, char)> {
    fastrand::Rng::with_seed(text.len() as u64).choose_multiple(text.char_indices(), count).into_iter()
}
