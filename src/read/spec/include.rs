//! `%include` puts a file's text behind the directive that first names it. `%filter name = "file";` becomes a filter
//! with that file's text between its braces.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::builder::filters_too_deep;
use super::limits::{MOST_NESTED_FILTERS, NESTING_LIMIT};
use super::syntax::{Directive, DirectiveKind, Spec, Text};
use super::{decode, parse};
use crate::base::diagnostic::{Code, Diagnostic, FileId, Source, Span, Splice};
use crate::base::files::{self, SIZE_LIMIT};

/// The bytes that stand in for a file's own.
type Unsaved<'a> = &'a dyn Fn(&Path) -> Option<Vec<u8>>;

enum Fault {
    /// A file with a mistake of syntax.
    Malformed(Source),
    Refused(Source, Diagnostic),
}

type Loaded<T> = Result<T, Box<Fault>>;

/// A spec with all that it includes. `name` is its path. Of a file with a mistake of syntax, that file alone is given,
/// so that whoever reads it reports them.
pub fn load(name: &str, bytes: &[u8]) -> Result<Source, (Source, Diagnostic)> {
    load_with(name, bytes, &|_| None)
}

/// The same, where an editor has some files in another state than the disk has.
pub fn load_with(name: &str, bytes: &[u8], unsaved: Unsaved) -> Result<Source, (Source, Diagnostic)> {
    let main = decode(name, bytes)?;
    if !main.text.contains("%include") && !main.text.contains("%filter") {
        return Ok(main);
    }
    let mut loader = Loader { splice: Splice::default(), files: 0, open: Vec::new(), unsaved };
    match loader.add_whole(main.clone(), 0).map_err(|fault| *fault) {
        Ok(()) if loader.files == 1 => Ok(main),
        Ok(()) => Ok(loader.splice.finish()),
        Err(Fault::Malformed(file)) => Ok(file),
        Err(Fault::Refused(file, error)) => Err((file, error)),
    }
}

struct Loader<'a> {
    splice: Splice,
    files: usize,
    /// The specs that are being read: the main one, and the filters within it.
    open: Vec<OpenSpec>,
    unsaved: Unsaved<'a>,
}

#[derive(Default)]
struct OpenSpec {
    /// `None` for a filter in braces.
    file: Option<PathBuf>,
    included: HashSet<PathBuf>,
    has_start: bool,
}

/// A file, and how much of it is in the spliced text.
struct Copying<'a> {
    file: &'a Source,
    id: FileId,
    copied: usize,
    depth: usize,
}

/// The same for all paths to one file, also before it is first saved.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

impl Loader<'_> {
    /// A file that is a spec of its own.
    fn add_whole(&mut self, file: Source, depth: usize) -> Loaded<()> {
        self.open.push(OpenSpec { file: Some(identity(Path::new(&file.name))), ..OpenSpec::default() });
        let first_rule = self.add(file, depth)?;
        self.close(first_rule);
        Ok(())
    }

    /// The first rule of the spec itself is the start, wherever the directives stand.
    fn close(&mut self, first_rule: Option<String>) {
        let lacks_start = self.open.pop().is_some_and(|spec| !spec.has_start);
        if let Some(rule) = first_rule.filter(|_| lacks_start) {
            self.splice.insert(&format!("%start {rule};"));
        }
    }

    /// Gives the name of the file's first rule, as it is written.
    fn add(&mut self, file: Source, depth: usize) -> Loaded<Option<String>> {
        let (spec, mistakes) = parse(&file);
        if !mistakes.is_empty() {
            return Err(Fault::Malformed(file).into());
        }
        self.files += 1;
        let mut copying = Copying { file: &file, id: self.splice.add_file(file.clone()), copied: 0, depth };
        spec.directives.iter().try_for_each(|directive| self.directive(directive, &mut copying))?;
        self.copy(&mut copying, file.text.len());
        Ok(first_rule(&spec, &file))
    }

    fn copy(&mut self, copying: &mut Copying, end: usize) {
        self.splice.append(copying.id, Span::new(std::mem::replace(&mut copying.copied, end), end));
    }

    fn directive(&mut self, directive: &Directive, copying: &mut Copying) -> Loaded<()> {
        let (file, innermost) = (copying.file, self.open.len() - 1);
        match &directive.kind {
            DirectiveKind::Start(_) => self.open[innermost].has_start = true,
            DirectiveKind::Include(written) => {
                let (spec, path) = (&mut self.open[innermost], identity(&beside(file, written)));
                if spec.file.as_ref() != Some(&path) && spec.included.insert(path) {
                    let included = self.read(copying, written)?;
                    self.copy(copying, directive.span.end);
                    self.add(included, copying.depth + 1)?;
                }
            }
            DirectiveKind::FilterFile { name, path } => {
                let own = Some(identity(&beside(file, path)));
                if self.open.iter().any(|spec| spec.file == own) {
                    let error = Diagnostic::new(Code::Unsupported, "a spec cannot be a filter within itself");
                    return Err(refusal(file, path, error));
                } else if innermost >= MOST_NESTED_FILTERS {
                    return Err(refusal(file, path, filters_too_deep()));
                }
                let filter = self.read(copying, path)?;
                self.copy(copying, name.span.end);
                self.splice.insert("{");
                self.add_whole(filter, copying.depth + 1)?;
                self.splice.insert("}");
                copying.copied = directive.span.end;
            }
            DirectiveKind::Filter { spec, .. } => {
                self.open.push(OpenSpec::default());
                spec.directives.iter().try_for_each(|inner| self.directive(inner, copying))?;
                let ends = spec
                    .directives
                    .iter()
                    .map(|each| each.span)
                    .chain(spec.rules.iter().map(|each| each.span));
                self.copy(copying, ends.map(|span| span.end).fold(copying.copied, usize::max));
                self.close(first_rule(spec, file));
            }
            _ => {}
        }
        Ok(())
    }

    fn read(&self, from: &Copying, written: &Text) -> Loaded<Source> {
        let (path, refuse) = (beside(from.file, written), |error| refusal(from.file, written, error));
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
        if from.depth == NESTING_LIMIT {
            let message = format!("files include each other more than {NESTING_LIMIT} levels deep");
            return Err(refuse(Diagnostic::new(Code::Limit, message)));
        } else if self.splice.bytes() + bytes.len() > SIZE_LIMIT {
            let message = "with this file the spec is larger than the limit of 16 MiB";
            return Err(refuse(Diagnostic::new(Code::Limit, message)));
        }
        decode(&path.display().to_string(), &bytes)
            .map_err(|(file, error)| Fault::Refused(file, error).into())
    }
}

fn beside(file: &Source, written: &Text) -> PathBuf {
    Path::new(&file.name).parent().unwrap_or(Path::new("")).join(&written.value)
}

fn refusal(file: &Source, written: &Text, error: Diagnostic) -> Box<Fault> {
    Fault::Refused(file.clone(), error.label(written.span, "")).into()
}

fn first_rule(spec: &Spec, file: &Source) -> Option<String> {
    spec.rules.iter().find(|rule| !rule.is_macro()).map(|rule| file.slice(rule.name.span).to_owned())
}
