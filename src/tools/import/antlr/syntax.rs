//! An ANTLR grammar as it is written. Escapes are not yet undone.

use std::ops::Range;

use crate::base::diagnostic::Span;
use crate::read::grammar::Times;

pub struct File {
    pub header: Header,
    pub options: Vec<Setting>,
    pub imports: Vec<Name>,
    pub code: Vec<Code>,
    pub modes: Vec<Name>,
    pub rules: Vec<Rule>,
}

pub struct Header {
    pub kind: GrammarKind,
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GrammarKind {
    Lexer,
    Parser,
    Combined,
}

/// What may stand in a file, or between a rule's name and its colon.
pub enum Part {
    Options(Vec<Setting>),
    Imports(Vec<Name>),
    /// Of tokens or of channels. A spec needs neither declared.
    Names,
    Code(Code),
    Mode(Name),
    Rule(Rule),
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A literal or a set. The span includes its quotes or brackets.
pub struct Quoted {
    pub inside: String,
    pub span: Span,
}

pub struct Setting {
    pub name: Name,
    pub value: String,
}

/// Text in the target language.
#[derive(Clone, Copy)]
pub struct Code {
    pub kind: CodeKind,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum CodeKind {
    Action,
    Predicate,
    /// Arguments, return values and locals.
    Attributes,
}

pub struct Rule {
    pub name: Name,
    pub is_fragment: bool,
    /// That of the last `mode` line before it.
    pub mode: Option<Name>,
    pub options: Vec<Setting>,
    /// That outside its alternatives.
    pub code: Vec<Code>,
    pub alternatives: Vec<Alternative>,
    pub span: Span,
}

pub struct Alternative {
    pub options: Vec<Setting>,
    pub elements: Vec<Element>,
    pub commands: Vec<Command>,
    /// What follows `#`.
    pub label: Option<Name>,
    pub span: Span,
}

pub struct Command {
    pub name: Name,
    pub argument: Option<Name>,
}

pub struct Element {
    pub label: Option<Name>,
    pub atom: Atom,
    pub repeat: Option<Repeat>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Repeat {
    pub times: Times,
    pub is_lazy: bool,
}

pub enum Atom {
    /// With its arguments.
    Rule(Name, Option<Code>),
    Token(Name),
    Literal(Quoted),
    Range(Quoted, Quoted),
    Set(Quoted),
    Any,
    Not(Box<Atom>),
    Group(Vec<Alternative>),
    Code(Code),
}

impl File {
    pub fn new(header: Header, parts: Vec<Part>) -> Self {
        let (options, imports, code, modes, rules) = Default::default();
        let mut file = File { header, options, imports, code, modes, rules };
        for part in parts {
            match part {
                Part::Options(settings) => file.options.extend(settings),
                Part::Imports(names) => file.imports.extend(names),
                Part::Names => {}
                Part::Code(code) => file.code.push(code),
                Part::Mode(name) => file.modes.push(name),
                Part::Rule(rule) => file.rules.push(Rule { mode: file.modes.last().cloned(), ..rule }),
            }
        }
        file
    }
}

pub fn setting<'a>(settings: &'a [Setting], name: &str) -> Option<&'a Setting> {
    settings.iter().rfind(|setting| setting.name.text == name)
}

impl Name {
    pub fn new(text: &str, span: Range<usize>) -> Self {
        Name { text: text.to_owned(), span: span.into() }
    }
}

impl Quoted {
    pub fn new(text: &str, span: Range<usize>, places: &mut Vec<Span>) -> Self {
        let span = span.into();
        places.push(span);
        Quoted { inside: text[1..text.len() - 1].to_owned(), span }
    }
}

impl Code {
    pub fn new(kind: CodeKind, span: Range<usize>) -> Self {
        Code { kind, span: span.into() }
    }
}

impl Rule {
    pub fn new(name: Name, prequel: Vec<Part>, alternatives: Vec<Alternative>, span: Range<usize>) -> Self {
        let (options, code) = Default::default();
        let mut rule =
            Rule { name, is_fragment: false, mode: None, options, code, alternatives, span: span.into() };
        for part in prequel {
            match part {
                Part::Options(settings) => rule.options.extend(settings),
                Part::Code(code) => rule.code.push(code),
                _ => {}
            }
        }
        rule
    }

    pub fn with(mut self, code: Vec<Code>) -> Self {
        self.code.extend(code);
        self
    }

    pub fn is_lexical(&self) -> bool {
        self.name.text.starts_with(char::is_uppercase)
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        self.alternatives.iter().for_each(|alternative| alternative.walk(visit));
    }
}

impl Alternative {
    pub fn new(
        options: Option<Vec<Setting>>,
        elements: Vec<Element>,
        commands: Option<Vec<Command>>,
        label: Option<Name>,
        span: Range<usize>,
    ) -> Self {
        let (options, commands) = (options.unwrap_or_default(), commands.unwrap_or_default());
        Alternative { options, elements, commands, label, span: span.into() }
    }

    /// Its elements without actions and predicates.
    pub fn readers(&self) -> impl DoubleEndedIterator<Item = &Element> {
        self.elements.iter().filter(|element| !matches!(element.atom, Atom::Code(_)))
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        self.elements.iter().for_each(|element| element.atom.walk(visit));
    }
}

impl Element {
    pub fn code(is_predicate: bool, span: Range<usize>) -> Self {
        let code = Code::new(if is_predicate { CodeKind::Predicate } else { CodeKind::Action }, span);
        Element { label: None, atom: Atom::Code(code), repeat: None, span: code.span }
    }
}

impl Atom {
    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        visit(self);
        match self {
            Atom::Not(inner) => inner.walk(visit),
            Atom::Group(alternatives) => alternatives.iter().for_each(|each| each.walk(visit)),
            _ => {}
        }
    }

    /// The choices of a set such as `('a' | B)`, or `None` if one is no single atom.
    pub fn choices(&self) -> Option<Vec<&Atom>> {
        let Atom::Group(alternatives) = self else { return Some(vec![self]) };
        let mut choices = Vec::new();
        for alternative in alternatives {
            let [Element { atom, repeat: None, .. }] = &alternative.elements[..] else { return None };
            choices.extend(atom.choices()?);
        }
        Some(choices)
    }
}
