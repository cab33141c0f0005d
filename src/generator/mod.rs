//! The library's API.

mod out_dir;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Colour, Diagnostic, Source, render};
use crate::base::files;
use crate::base::order::{Gather, Sorting};
use crate::emit::{self, Library, Options};
use crate::read::spec;
use crate::translator::{compile, with_large_stack};
use out_dir::OutDir;

/// Writes `$OUT_DIR/NAME.rs` for the spec `NAME.rtf`, or for every spec in a folder that no other includes.
/// For build scripts.
///
/// Two specs of one name are an error, in one call or in two. The file of a spec that has been renamed or
/// deleted is removed.
///
/// ```no_run
/// fn main() -> Result<(), rdtgen::Error> {
///     rdtgen::build("src/grammars")
/// }
/// ```
pub fn build(path: impl AsRef<Path>) -> Result<(), Error> {
    Generator::new().build(path)
}

/// Generates with options.
///
/// ```
/// let generated = rdtgen::Generator::new().no_std(true).generate("hello.rtf", "s = 'hi' [hello] ;")?;
/// assert!(generated.code().contains("pub fn translate("));
/// # Ok::<(), rdtgen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Generator {
    options: Options,
    out_dir: Option<PathBuf>,
}

/// The Rust file for a spec, and the warnings about that spec.
#[derive(Clone, Debug)]
pub struct Generated {
    code: String,
    warnings: String,
    /// The paths of the files that the spec includes.
    included: Vec<String>,
}

/// Why nothing was generated. `Display` and `Debug` both print the full report.
///
/// ```
/// let error = rdtgen::Generator::new().generate("bad.rtf", "s = t ;").unwrap_err();
/// assert!(error.to_string().contains("error[undefined]"));
/// ```
#[derive(Clone)]
pub struct Error {
    report: String,
}

impl Generator {
    /// A generator with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the file is to need only `core` and `alloc`. It then has no `translate_stream`.
    #[must_use]
    pub fn no_std(mut self, no_std: bool) -> Self {
        self.options.library = if no_std { Library::CoreAndAlloc } else { Library::Std };
        self
    }

    /// The folder into which [`Generator::build`] writes, in place of `$OUT_DIR`.
    #[must_use]
    pub fn out_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out_dir = Some(folder.into());
        self
    }

    /// Generates from the text or the bytes of a spec. Reports, and the comments beside actions, call it `name`,
    /// and the files of `%include` are looked up beside that path.
    pub fn generate(&self, name: &str, spec: impl AsRef<[u8]>) -> Result<Generated, Error> {
        let bytes = spec.as_ref();
        let plain = |source: &Source, diagnostics: &[Diagnostic]| render(source, diagnostics, Colour::Plain);
        let work = || {
            let source = spec::load(name, bytes)
                .map_err(|(source, fault)| Error { report: plain(&source, &[fault]) })?;
            let outcome = compile(&source);
            let report = plain(&source, &outcome.diagnostics);
            let Some(translator) = outcome.result else { return Err(Error { report }) };
            let code = emit::rust(&translator, &source, self.options)
                .map_err(|fault| Error { report: plain(&source, &[fault]) })?;
            Ok(Generated {
                code,
                warnings: report,
                included: source.included().map(str::to_owned).into_list(),
            })
        };
        with_large_stack(work).map_err(|error| Error::io("start a thread for", Path::new(name), &error))?
    }

    /// Does what [`build`] does, with these options.
    pub fn build(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        println!("cargo::rerun-if-changed={}", path.display());
        let folder = self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder.ok_or_else(|| {
            Error::new("OUT_DIR is not set: call this from a build script, or give `Generator::out_dir`")
        })?;
        if folder.is_dir() {
            OutDir::open(&folder)
                .and_then(|mut out_dir| out_dir.remove_orphans(path))
                .map_err(|error| Error::io("remove old files from", &folder, &error))?;
        }
        let failures: Vec<String> = specs_at(path)?
            .iter()
            .filter_map(|spec| self.build_one(spec, &folder).err())
            .map(|error| error.report)
            .into_list();
        if failures.is_empty() { Ok(()) } else { Err(Error { report: failures.join("\n") }) }
    }

    fn build_one(&self, spec: &Path, folder: &Path) -> Result<(), Error> {
        let name = PathBuf::from(spec.with_extension("rs").file_name().unwrap_or_default());
        let bytes = files::read_spec(spec).map_err(|error| Error::io("read", spec, &error))?;
        let generated = self.generate(&spec.display().to_string(), bytes)?;
        generated.included.iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));
        generated.warnings.lines().for_each(|line| println!("cargo::warning={line}"));
        std::fs::create_dir_all(folder)
            .and_then(|()| OutDir::open(folder)?.write(&name, spec, &generated.code))
            .map_err(|error| Error::io("write", &folder.join(name), &error))
    }
}

fn specs_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut specs: Vec<PathBuf> = entries.map_err(|error| Error::io("read", path, &error))?;
    // Editors keep their locks and backups in hidden files.
    let is_hidden =
        |spec: &Path| spec.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    specs.retain(|spec| files::has_spec_extension(spec) && !spec.is_dir() && !is_hidden(spec));
    let parts = included_by(&specs);
    // Files that include each other are all parts, and are all built.
    if specs.iter().any(|spec| !parts.iter().any(|part| files::is_same(spec, part))) {
        specs.retain(|spec| !parts.iter().any(|part| files::is_same(spec, part)));
    }
    specs.order();
    if specs.is_empty() {
        Err(Error::new(format!("the folder {} holds no .rtf file", path.display())))
    } else {
        Ok(specs)
    }
}

/// What cannot be read is reported when it is built.
fn included_by(specs: &[PathBuf]) -> Vec<PathBuf> {
    let parts = |spec: &PathBuf| {
        let source = spec::load(&spec.display().to_string(), &files::read_spec(spec).ok()?).ok()?;
        Some(source.included().map(PathBuf::from).into_list())
    };
    with_large_stack(|| specs.iter().filter_map(parts).flatten().into_list()).unwrap_or_default()
}

impl Generated {
    /// The text of the Rust file.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// The report of the warnings. Empty if there are none.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }
}

impl Error {
    fn new(message: impl fmt::Display) -> Self {
        Error { report: format!("error: {message}\n") }
    }

    fn io(verb: &str, path: &Path, error: &std::io::Error) -> Self {
        Error::new(format_args!("cannot {verb} {}: {error}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.report.trim_end())
    }
}

/// A `main` that fails prints this after `Error: `, so the report starts on a line of its own.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Error {}
