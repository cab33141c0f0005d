//! Writing results and messages. Nothing here panics on a stream that is closed or full.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};

use crate::base::diagnostic::{Colour, Diagnostic, Source, render};
use crate::base::files;
use crate::read::spec;
use crate::tools::import::Format;

const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
const NOTE: Style = AnsiColor::BrightGreen.on_default().bold();

/// Why a command did not succeed. The user has been told already. The worse one is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    /// The spec or the input is at fault.
    Fault = 1,
    UsageOrIo = 2,
}

pub type Done<T = ()> = Result<T, Failure>;

/// Writes a result to standard output, exactly as it is.
pub fn print(result: impl Display) -> Done {
    let mut out = io::BufWriter::new(io::stdout().lock());
    written("the output", write!(out, "{result}").and_then(|()| out.flush()))
}

pub fn print_bytes(result: &[u8]) -> Done {
    let mut out = io::stdout().lock();
    written("the output", out.write_all(result).and_then(|()| out.flush()))
}

/// Gives a spec that has been read a new content.
pub fn rewrite(spec: &Path, content: &[u8]) -> Done {
    let outcome = spec.metadata().and_then(|file| match file.is_file() {
        false => Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file")),
        true if file.permissions().readonly() => {
            Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"))
        }
        true => files::replace(spec, content),
    });
    written(spec.display(), outcome)
}

pub fn print_json_strings<'t>(texts: impl IntoIterator<Item = &'t String>) -> Done {
    print(texts.into_iter().map(|text| serde_json::json!(text).to_string() + "\n").collect::<String>())
}

/// Writes what was made from `spec` to the file that `-o` names, or else to standard output.
pub fn deliver(result: &str, spec: &Path, output: Option<&Path>) -> Done {
    let Some(output) = output.filter(|output| !is_standard_stream(output)) else {
        return print(result);
    };
    let outcome = files::protect_spec(spec, output)
        .and_then(|()| protect_other_specs(output))
        .and_then(|()| files::replace(output, result.as_bytes()));
    written(output.display(), outcome)
}

/// The same for a spec that was made from `sources`. It replaces no grammar of another tool either.
pub fn deliver_spec<'p>(
    spec: &str,
    mut sources: impl Iterator<Item = &'p Path>,
    output: Option<&Path>,
) -> Done {
    let Some(output) = output.filter(|output| !is_standard_stream(output)) else {
        return print(spec);
    };
    let is_source = sources.any(|source| files::protect_spec(source, output).is_err());
    let outcome = match is_source || Format::of(output).is_some() {
        true => Err(io::Error::new(
            ErrorKind::InvalidInput,
            "it names a grammar to import; give `-o` another file",
        )),
        false => files::replace(output, spec.as_bytes()),
    };
    written(output.display(), outcome)
}

/// A spec is known by its name, by the name behind a link, or by its text.
fn protect_other_specs(output: &Path) -> io::Result<()> {
    let reads_as_spec = |bytes: Vec<u8>| {
        spec::decode("", &bytes).is_ok_and(|source| !spec::parse(&source).0.rules.is_empty())
    };
    let why = if files::has_spec_extension(output) {
        "it has the name of a spec"
    } else if output.canonicalize().is_ok_and(|target| files::has_spec_extension(&target)) {
        "it is a link to a spec"
    } else if output.is_file() && files::read_spec(output).is_ok_and(reads_as_spec) {
        "it holds a spec"
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::InvalidInput, format!("{why}; give `-o` another file")))
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A reader that has seen enough is no failure.
fn written(place: impl Display, outcome: io::Result<()>) -> Done {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(trouble(format_args!("cannot write {place}: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, in colour only where that is wanted.
pub fn say(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn note(message: impl Display) {
    say(format_args!("{NOTE}note{NOTE:#}: {message}"));
}

/// Reports a fault of the spec or the input that has no place in the spec.
pub fn fault(message: impl Display) -> Failure {
    say(format_args!("{ERROR}error{ERROR:#}: {message}"));
    Failure::Fault
}

/// Reports an error of usage or I/O.
pub fn trouble(message: impl Display) -> Failure {
    fault(message);
    Failure::UsageOrIo
}

pub fn report(source: &Source, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        let plain = AutoStream::choice(&io::stderr()) == ColorChoice::Never;
        say(render(source, diagnostics, if plain { Colour::Plain } else { Colour::Ansi }));
    }
}

pub fn refuse(source: &Source, error: Diagnostic) -> Failure {
    report(source, &[error]);
    Failure::Fault
}

/// A list that stays short however many items there are.
pub fn some_of(items: &[String]) -> String {
    const MOST: usize = 20;
    match items.split_at_checked(MOST) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
