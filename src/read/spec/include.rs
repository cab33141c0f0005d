//! `%include`: puts each file's text behind the directive that first names it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::limits::NESTING_LIMIT;
use super::syntax::{DirectiveKind, Spec, Text};
use super::{decode, parse};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, Splice};
use crate::base::files::{self, SIZE_LIMIT};

/// The bytes that stand in for a file's own.
type Unsaved<'a> = &'a dyn Fn(&Path) -> Option<Vec<u8>>;

type Loaded<T> = Result<T, Box<(Source, Diagnostic)>>;

/// A spec with all that it includes. `name` is its path. Of a file with a mistake of syntax, that file alone is given,
/// so that whoever reads it reports them.
pub fn load(name: &str, bytes: &[u8]) -> Result<Source, (Source, Diagnostic)> {
    load_with(name, bytes, &|_| None)
}

/// The same, where an editor has some files in another state than the disk has.
pub fn load_with(name: &str, bytes: &[u8], unsaved: Unsaved) -> Result<Source, (Source, Diagnostic)> {
    let main = decode(name, bytes)?;
    if !main.text.contains("%include") {
        return Ok(main);
    }
    let seen = HashSet::from([identity(Path::new(name))]);
    let mut loader = Loader { splice: Splice::default(), seen, has_start: false, unsaved };
    let first_rule = match loader.add(main, 0).map_err(|fault| *fault)? {
        Added::Malformed(file) => return Ok(file),
        Added::Whole(first_rule) => first_rule,
    };
    // The first rule of the spec itself is the start, wherever the directives stand.
    let start = first_rule.filter(|_| !loader.has_start).map(|rule| format!("\n%start {rule};\n"));
    Ok(loader.splice.finish(&start.unwrap_or_default()))
}

struct Loader<'a> {
    splice: Splice,
    seen: HashSet<PathBuf>,
    has_start: bool,
    unsaved: Unsaved<'a>,
}

enum Added {
    /// With the name of its first rule, as it is written.
    Whole(Option<String>),
    Malformed(Source),
}

/// The same for all paths to one file, also before it is first saved.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

impl Loader<'_> {
    fn add(&mut self, file: Source, depth: usize) -> Loaded<Added> {
        let (Spec { rules, directives }, mistakes) = parse(&file);
        if !mistakes.is_empty() {
            return Ok(Added::Malformed(file));
        }
        let (id, mut copied) = (self.splice.add_file(file.clone()), 0);
        for directive in directives {
            self.has_start |= matches!(directive.kind, DirectiveKind::Start(_));
            let DirectiveKind::Include(path) = directive.kind else { continue };
            let Some(included) = self.read(&file, &path, depth)? else { continue };
            self.splice.append(id, Span::new(copied, directive.span.end));
            copied = directive.span.end;
            if let malformed @ Added::Malformed(_) = self.add(included, depth + 1)? {
                return Ok(malformed);
            }
        }
        self.splice.append(id, Span::new(copied, file.text.len()));
        let first_rule = rules.iter().find(|rule| !rule.is_macro());
        Ok(Added::Whole(first_rule.map(|rule| file.slice(rule.name.span).to_owned())))
    }

    /// `None` for a file that has been read.
    fn read(&mut self, from: &Source, written: &Text, depth: usize) -> Loaded<Option<Source>> {
        let path = Path::new(&from.name).parent().unwrap_or(Path::new("")).join(&written.value);
        if !self.seen.insert(identity(&path)) {
            return Ok(None);
        }
        let refuse = |error: Diagnostic| Box::new((from.clone(), error.label(written.span, "")));
        let unreadable = |cause: String| {
            let error = Diagnostic::new(Code::Undefined, format!("cannot read {}: {cause}", path.display()));
            refuse(error.note("the path is relative to the file that includes it"))
        };
        // A pipe or a terminal would keep the reader waiting.
        if path.exists() && !path.is_file() {
            return Err(unreadable("it is not a file".to_owned()));
        }
        let bytes = (self.unsaved)(&path).map_or_else(|| files::read_spec(&path), Ok);
        let bytes = bytes.map_err(|error| unreadable(error.to_string()))?;
        if depth == NESTING_LIMIT {
            let message = format!("files include each other more than {NESTING_LIMIT} levels deep");
            return Err(refuse(Diagnostic::new(Code::Limit, message)));
        } else if self.splice.bytes() + bytes.len() > SIZE_LIMIT {
            let message = "with this file the spec is larger than the limit of 16 MiB";
            return Err(refuse(Diagnostic::new(Code::Limit, message)));
        }
        decode(&path.display().to_string(), &bytes).map(Some).map_err(Box::new)
    }
}
