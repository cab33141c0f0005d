//! What several test files need.

// Each test file is a crate of its own, and uses a part of this.
#![allow(dead_code)]

use std::path::{Path, PathBuf};

pub const JSON: &str = include_str!("../../samples/catalogue.json");
pub const PRIMES: &str = include_str!("../../samples/primes.pl0");
pub const GCD: &str = include_str!("../../samples/gcd.pl0");
pub const LUA: &str = include_str!("../../samples/everything.lua");
pub const TOML: &str = include_str!("../../samples/everything.toml");

/// A folder of the public test data.
pub fn corpus(folder: &str) -> PathBuf {
    let root =
        std::env::var_os("RDTGEN_CORPORA").expect("RDTGEN_CORPORA must name the folder of the corpora");
    Path::new(&root).join(folder)
}

/// The files with this extension in a folder and below it, sorted.
pub fn files(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let folder = folder.as_ref();
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display())) {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(path, extension));
        } else if path.extension().is_some_and(|present| present == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

pub fn read_json(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Runs on the 2 MiB stack that generated code must fit into, whatever `RUST_MIN_STACK` says.
pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// Every proper prefix, the empty one included.
pub fn truncations(text: &str) -> impl Iterator<Item = &str> {
    text.char_indices().map(|(end, _)| &text[..end])
}

/// The text without one character, for each of its characters.
pub fn character_deletions(text: &str) -> impl Iterator<Item = String> {
    text.char_indices().map(|(at, character)| [&text[..at], &text[at + character.len_utf8()..]].concat())
}

/// Makes a module of the same tests for each engine, in which `subject` is that engine's file.
#[macro_export]
macro_rules! under_both_engines {
    ($top_down:ident, $bottom_up:ident; $($test:item)*) => {
        mod top_down {
            #[allow(unused_imports)]
            use super::*;
            use generated_tests::$top_down as subject;
            $($test)*
        }
        mod bottom_up {
            #[allow(unused_imports)]
            use super::*;
            use generated_tests::$bottom_up as subject;
            $($test)*
        }
    };
}
