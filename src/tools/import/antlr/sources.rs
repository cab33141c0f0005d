//! Finds the files that make up one grammar, and which of their rules count.

use std::collections::{HashMap, HashSet};

use super::super::comments::{Comments, Notation};
use super::super::files::{FileId, Files, Stop, syntax_error};
use super::generated;
use super::syntax::{Code as TargetCode, CodeKind, File, GrammarKind, Name, Rule, setting};
use crate::base::diagnostic::{Code, Diagnostic, Span};

const NOTATION: Notation = Notation { line: "//", has_blocks: true };

/// The files of the parser, then those of a separate lexer. Each is followed by those that it imports.
pub struct Sources {
    pub units: Vec<Unit>,
}

pub struct Unit {
    pub id: FileId,
    pub file: File,
    /// The option `caseInsensitive` of the file that imports it, or its own.
    pub ignores_case: bool,
}

/// What the stages that write a spec share: the reports, and the comments that are still to be placed.
pub struct Margin<'a> {
    pub files: &'a mut Files,
    pub comments: HashMap<FileId, Comments>,
}

/// A rule that counts.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub unit: &'a Unit,
    pub rule: &'a Rule,
    /// From the end of the rule before it to the start of the next.
    pub room: Span,
}

impl Sources {
    pub fn find(margin: &mut Margin, start: Option<&str>) -> Result<Sources, Stop> {
        let given = margin.files.ids();
        let mut finder = Finder { margin, parsed: HashMap::new(), given: given.clone() };
        let outcomes: Vec<_> = given.iter().map(|&id| finder.parse(id)).collect();
        outcomes.into_iter().collect::<Result<(), _>>()?;
        let main = finder.main(start);
        let lexer = finder.lexer_of(main)?;
        let mut order = Vec::new();
        for root in std::iter::once(main).chain(lexer) {
            let option = setting(&finder.parsed[&root].options, "caseInsensitive");
            let ignores_case = option.is_some_and(|option| option.value == "true");
            finder.with_imports(root, ignores_case, &mut order)?;
        }
        for id in given.into_iter().filter(|id| order.iter().all(|known| known.0 != *id)) {
            let effect = format!("`{}` does not use it", finder.parsed[&main].header.name.text);
            finder.margin.files.warn(id, finder.parsed[&id].header.span, "this grammar is left out", &effect);
        }
        let unit = |(id, ignores_case)| Some(Unit { id, file: finder.parsed.remove(&id)?, ignores_case });
        Ok(Sources { units: order.into_iter().filter_map(unit).collect() })
    }

    /// Of the rules of one name in several files, the first counts.
    pub fn rules(&self, files: &mut Files) -> Vec<Placed<'_>> {
        let (mut placed, mut overriding) = (Vec::new(), HashSet::new());
        for unit in &self.units {
            let (rules, mut own) = (&unit.file.rules, HashMap::new());
            for (at, rule) in rules.iter().enumerate() {
                let Name { text: name, span } = &rule.name;
                if let Some(first) = own.insert(name, *span) {
                    let error = Diagnostic::new(Code::Duplicate, format!("`{name}` is defined twice"));
                    files.report(
                        unit.id,
                        error.label(*span, "defined again here").label(first, "first defined here"),
                    );
                } else if overriding.insert(name) {
                    let start =
                        at.checked_sub(1).map_or(unit.file.header.span.end, |before| rules[before].span.end);
                    let end = rules.get(at + 1).map_or(usize::MAX, |next| next.span.start);
                    placed.push(Placed { unit, rule, room: Span::new(start, end) });
                }
            }
        }
        placed
    }
}

impl Margin<'_> {
    pub fn comments(&mut self, file: FileId) -> &mut Comments {
        self.comments.entry(file).or_default()
    }

    /// Warns that it is left out, and gives the comment that says so.
    pub fn leave_out(&mut self, file: FileId, code: TargetCode) -> String {
        let (loss, effect) = match code.kind {
            CodeKind::Action => ("an action is left out", "it does not run"),
            CodeKind::Predicate => ("a predicate is left out", "it counts as true"),
            CodeKind::Attributes => ("attributes are left out", "only code could use them"),
        };
        self.files.warn_of_code(file, code.span, loss, effect)
    }

    pub fn or_report<T>(&mut self, file: FileId, checked: Result<T, Box<Diagnostic>>) -> Option<T> {
        checked.map_err(|error| self.files.report(file, *error)).ok()
    }
}

struct Finder<'m, 'f> {
    margin: &'m mut Margin<'f>,
    parsed: HashMap<FileId, File>,
    given: Vec<FileId>,
}

impl Finder<'_, '_> {
    fn parse(&mut self, id: FileId) -> Result<(), Stop> {
        let (text, mut quoted) = (&self.margin.files.get(id).source.text, Vec::new());
        match generated::parse(text, &mut quoted) {
            Ok(file) => {
                self.margin.comments.insert(id, Comments::find(text, quoted, &NOTATION));
                self.parsed.insert(id, file);
                Ok(())
            }
            Err(error) => {
                let report = syntax_error(error.span(), error.message(), error.expected());
                let report = match text[error.span().start..].chars().next() {
                    Some(':') => report.help("if a rule begins here, the one before it lacks its `;`"),
                    _ => report,
                };
                Err(self.margin.files.refuse(id, report))
            }
        }
    }

    /// The given files that no other of them imports.
    fn roots(&self) -> impl DoubleEndedIterator<Item = (FileId, &File)> {
        let is_imported = |file: &File| {
            self.parsed
                .values()
                .flat_map(|other| &other.imports)
                .any(|name| name.text == file.header.name.text)
        };
        self.given.iter().map(|id| (*id, &self.parsed[id])).filter(move |(_, file)| !is_imported(file))
    }

    /// The last parser that has the start rule.
    fn main(&self, start: Option<&str>) -> FileId {
        let has_start = |file: &File| file.rules.iter().any(|rule| Some(&*rule.name.text) == start);
        let best =
            self.roots().max_by_key(|(_, file)| (file.header.kind != GrammarKind::Lexer, has_start(file)));
        best.map_or(self.given[0], |(id, _)| id)
    }

    fn lexer_of(&mut self, main: FileId) -> Result<Option<FileId>, Stop> {
        let file = &self.parsed[&main];
        let has_own = file.header.kind != GrammarKind::Parser && file.rules.iter().any(Rule::is_lexical);
        let given =
            self.roots().rfind(|(_, other)| other.header.kind == GrammarKind::Lexer).map(|(id, _)| id);
        match setting(&file.options, "tokenVocab") {
            _ if has_own => Ok(None),
            Some(vocabulary) => {
                let name = Name { text: vocabulary.value.clone(), span: vocabulary.name.span };
                self.given_as(&name).or(given).map_or_else(|| self.beside(main, &name), Ok).map(Some)
            }
            None if given.is_none() && file.header.kind == GrammarKind::Parser => {
                let error = Diagnostic::new(Code::Undefined, "this parser grammar names no lexer")
                    .label(file.header.span, "")
                    .help("give the lexer grammar as a further file");
                Err(self.margin.files.refuse(main, error))
            }
            None => Ok(given),
        }
    }

    fn given_as(&self, name: &Name) -> Option<FileId> {
        self.given.iter().copied().find(|id| self.parsed[id].header.name.text == name.text)
    }

    fn beside(&mut self, user: FileId, name: &Name) -> Result<FileId, Stop> {
        let path = self.margin.files.get(user).path.with_file_name(format!("{}.g4", name.text));
        if !path.is_file() {
            let error = Diagnostic::new(Code::Undefined, format!("there is no grammar `{}`", name.text))
                .label(name.span, format!("{} does not exist", path.display()))
                .help("if it is in another folder, give it as a further file");
            return Err(self.margin.files.refuse(user, error));
        }
        let id = self.margin.files.open(&path)?;
        if !self.parsed.contains_key(&id) {
            self.parse(id)?;
        }
        Ok(id)
    }

    fn with_imports(
        &mut self,
        id: FileId,
        ignores_case: bool,
        order: &mut Vec<(FileId, bool)>,
    ) -> Result<(), Stop> {
        if order.iter().any(|known| known.0 == id) {
            return Ok(());
        }
        order.push((id, ignores_case));
        for name in self.parsed[&id].imports.clone() {
            let imported = self.given_as(&name).map_or_else(|| self.beside(id, &name), Ok)?;
            self.with_imports(imported, ignores_case, order)?;
        }
        Ok(())
    }
}
