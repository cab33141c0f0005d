//! A LALRPOP grammar as it is written.

use std::ops::Range;

use crate::base::diagnostic::Span;
use crate::read::grammar::Times;

#[derive(Default)]
pub struct File<'t> {
    /// Where the first thing stands that is no comment.
    pub start: Option<usize>,
    pub attributes: Vec<&'t str>,
    pub uses: Vec<&'t str>,
    pub generics: Vec<&'t str>,
    pub parameters: Vec<(&'t str, &'t str)>,
    pub bounds: Option<&'t str>,
    pub externals: Vec<External<'t>>,
    /// Those of `match`, the earlier rungs first.
    pub entries: Vec<Entry>,
    /// Where each rung of those ends.
    pub rungs: Vec<usize>,
    pub rules: Vec<Rule<'t>>,
}

pub enum Head<'t> {
    Attribute(&'t str, Span),
    Use(&'t str, Span),
    Other,
}

pub enum Item<'t> {
    Use(&'t str),
    Extern(Vec<External<'t>>),
    Match(Vec<Vec<Entry>>),
    Rule(Rule<'t>),
}

pub enum External<'t> {
    Type(&'t str, &'t str, Span),
    Enum(&'t str, Vec<Conversion<'t>>),
}

pub struct Conversion<'t> {
    pub terminal: Terminal,
    pub pattern: &'t str,
}

pub enum Entry {
    /// Its text, and what rules call it.
    Token(Terminal, Terminal, Span),
    Skip(Terminal, Span),
    Others,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Terminal {
    Literal(String),
    Regex(String),
    /// In a rule it may name a rule or a parameter too.
    Name(String),
}

#[derive(Clone)]
pub struct Attribute<'t> {
    pub text: &'t str,
    pub span: Span,
}

#[derive(Clone)]
pub struct Rule<'t> {
    pub attributes: Vec<Attribute<'t>>,
    pub is_public: bool,
    pub name: String,
    pub head: Span,
    pub parameters: Vec<String>,
    pub value_type: Option<String>,
    pub alternatives: Vec<Alternative<'t>>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Alternative<'t> {
    pub attributes: Vec<Attribute<'t>>,
    pub symbols: Vec<Symbol>,
    pub condition: Option<Condition>,
    pub action: Option<Action<'t>>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Condition {
    pub parameter: String,
    pub is_negated: bool,
    pub is_pattern: bool,
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Action<'t> {
    Plain(&'t str),
    Fallible(&'t str),
}

#[derive(Clone)]
pub struct Symbol {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone)]
pub enum Kind {
    Named(Terminal),
    Macro(String, Vec<Symbol>),
    Group(Vec<Symbol>),
    Repeat(Box<Symbol>, Times),
    /// `<item>`
    Chosen(Box<Symbol>),
    Labelled {
        label: String,
        is_mutable: bool,
        inner: Box<Symbol>,
    },
    /// `@L` and `@R`.
    Start,
    End,
    /// `!`
    Error,
}

impl<'t> File<'t> {
    pub fn new(
        head: Vec<Head<'t>>,
        generics: Option<Vec<&'t str>>,
        parameters: Option<Vec<(&'t str, &'t str)>>,
        bounds: Option<&'t str>,
        items: Vec<Item<'t>>,
    ) -> Self {
        let (generics, parameters) = (generics.unwrap_or_default(), parameters.unwrap_or_default());
        let mut file = File { generics, parameters, bounds, ..File::default() };
        for part in head {
            let (list, text, span) = match part {
                Head::Attribute(text, span) => (&mut file.attributes, text, span),
                Head::Use(path, span) => (&mut file.uses, path, span),
                Head::Other => continue,
            };
            list.push(text);
            file.start.get_or_insert(span.start);
        }
        for item in items {
            match item {
                Item::Use(path) => file.uses.push(path),
                Item::Extern(externals) => file.externals.extend(externals),
                Item::Match(rungs) => rungs.into_iter().for_each(|rung| {
                    file.entries.extend(rung);
                    file.rungs.push(file.entries.len());
                }),
                Item::Rule(rule) => file.rules.push(rule),
            }
        }
        file
    }

    /// `type NAME = …;` in `extern`.
    pub fn associated(&self, wanted: &str) -> Option<(&'t str, Span)> {
        self.externals.iter().find_map(|external| match *external {
            External::Type(name, of, span) if name == wanted => Some((of, span)),
            _ => None,
        })
    }

    pub fn own_tokens(&self) -> Option<(&'t str, &[Conversion<'t>])> {
        self.externals.iter().find_map(|external| match external {
            External::Enum(of, conversions) => Some((*of, &conversions[..])),
            External::Type(..) => None,
        })
    }
}

impl<'t> Attribute<'t> {
    /// What stands in the quotes of `#[name(key = "…")]`, or the empty text.
    pub fn value_of(all: &[Attribute<'t>], name: &str) -> Option<(&'t str, Span)> {
        let found =
            all.iter().find(|each| each.text.split('(').next().is_some_and(|word| word.trim() == name))?;
        Some((found.text.split('"').nth(1).unwrap_or_default(), found.span))
    }
}

impl<'t> Rule<'t> {
    pub fn new(
        attributes: Vec<Attribute<'t>>,
        is_public: bool,
        (name, head): (String, Range<usize>),
        parameters: Option<Vec<String>>,
        value_type: Option<&str>,
        alternatives: Vec<Alternative<'t>>,
        span: Span,
    ) -> Self {
        let (parameters, value_type) = (parameters.unwrap_or_default(), value_type.map(str::to_owned));
        Rule { attributes, is_public, name, head: head.into(), parameters, value_type, alternatives, span }
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.alternatives.iter().flat_map(|alternative| &alternative.symbols)
    }
}

impl Condition {
    pub fn new(parameter: String, test: &str, text: String, span: Span) -> Self {
        Condition {
            parameter,
            is_negated: test.starts_with('!'),
            is_pattern: test.ends_with('~'),
            text,
            span,
        }
    }
}

impl Symbol {
    pub fn new(kind: Kind, span: Range<usize>) -> Self {
        Symbol { kind, span: span.into() }
    }

    pub fn labelled(label: &str, is_mutable: bool, inner: Symbol, span: Range<usize>) -> Self {
        Symbol::new(Kind::Labelled { label: label.to_owned(), is_mutable, inner: inner.into() }, span)
    }

    pub fn repeated(
        (kind, span): (Kind, Range<usize>),
        marks: Vec<(&str, Range<usize>)>,
    ) -> Result<Self, &'static str> {
        let repeat = |inner: Symbol, (mark, place): &(&str, Range<usize>)| {
            let times = match *mark {
                "?" => Times::AtMostOnce,
                "*" => Times::Any,
                _ => Times::AtLeastOnce,
            };
            Symbol::new(Kind::Repeat(inner.into(), times), span.start..place.end)
        };
        match marks.len() {
            ..8 => Ok(marks.iter().fold(Symbol::new(kind, span.clone()), repeat)),
            _ => Err("this symbol is repeated too many times over"),
        }
    }

    /// Without the angle brackets around it.
    pub fn bare(&self) -> &Symbol {
        match &self.kind {
            Kind::Chosen(inner) | Kind::Labelled { inner, .. } => inner,
            _ => self,
        }
    }

    pub fn parts(&self) -> &[Symbol] {
        match &self.kind {
            Kind::Macro(_, parts) | Kind::Group(parts) => parts,
            Kind::Repeat(inner, _) | Kind::Chosen(inner) | Kind::Labelled { inner, .. } => {
                std::slice::from_ref(inner)
            }
            Kind::Named(_) | Kind::Start | Kind::End | Kind::Error => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Symbol] {
        match &mut self.kind {
            Kind::Macro(_, parts) | Kind::Group(parts) => parts,
            Kind::Repeat(inner, _) | Kind::Chosen(inner) | Kind::Labelled { inner, .. } => {
                std::slice::from_mut(inner)
            }
            Kind::Named(_) | Kind::Start | Kind::End | Kind::Error => &mut [],
        }
    }

    /// It and all inside it, in the order of the text.
    pub fn all(&self) -> Vec<&Symbol> {
        [self].into_iter().chain(self.parts().iter().flat_map(Symbol::all)).collect()
    }

    /// The same to change them. What `change` puts in is not gone into.
    pub fn change_all(&mut self, change: &mut impl FnMut(&mut Symbol)) {
        self.parts_mut().iter_mut().for_each(|part| part.change_all(change));
        change(self);
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Named(Terminal::Name(name)) = &self.kind { Some(name) } else { None }
    }
}

/// The places of the symbols whose values an action gets: those in angle brackets, or with none, all.
pub fn selected(symbols: &[Symbol]) -> Vec<usize> {
    let chosen =
        (0..symbols.len()).filter(|&at| matches!(symbols[at].kind, Kind::Chosen(_) | Kind::Labelled { .. }));
    Some(Vec::from_iter(chosen))
        .filter(|chosen| !chosen.is_empty())
        .unwrap_or_else(|| (0..symbols.len()).collect())
}
