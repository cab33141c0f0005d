//! From a path on the command line to a spec, with whatever is wrong reported on the way.

use std::io;
use std::path::Path;

use super::console::{self, Done, Failure, is_standard_stream};
use crate::base::diagnostic::{Diagnostic, Source};
use crate::base::files;
use crate::translator::Outcome;

/// What messages call a file that is read.
pub fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Refuses to read standard input twice.
pub fn distinct_inputs<'p>(paths: impl IntoIterator<Item = &'p Path>, roles: &str) -> Done {
    match paths.into_iter().filter(|path| is_standard_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(console::trouble(format_args!("only one of {roles} can come from standard input"))),
    }
}

/// Reports an I/O error, and leaves a fault of the encoding or the size to the caller.
pub fn decode(path: &Path) -> Done<Result<Source, (Source, Diagnostic)>> {
    Ok(crate::read::spec::load(&name_of(path), &read(path)?))
}

pub fn read(path: &Path) -> Done<Vec<u8>> {
    let bytes =
        if is_standard_stream(path) { files::read_spec_from(io::stdin()) } else { files::read_spec(path) };
    bytes.map_err(|error| console::trouble(format_args!("cannot read {}: {error}", name_of(path))))
}

pub fn load(path: &Path) -> Done<Source> {
    decode(path)?.map_err(|(source, error)| console::refuse(&source, error))
}

/// Reports a stage's diagnostics, and gives its result if none was an error.
pub fn accept<T>(source: &Source, outcome: Outcome<T>) -> Done<T> {
    console::report(source, &outcome.diagnostics);
    outcome.result.ok_or(Failure::Fault)
}

/// Like `a.rtf:2:5`.
pub fn place(source: &Source, offset: usize) -> String {
    let (line, column) = source.position(offset);
    format!("{}:{line}:{column}", source.file_at(offset))
}
