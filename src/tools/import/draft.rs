//! A spec as an import makes it: what is to be written, with nothing of how it is laid out.

use std::collections::HashSet;

use crate::read::grammar::{Associativity, Times};

/// Paragraphs, which stand an empty line apart.
#[derive(Default)]
pub struct Draft(pub Vec<Vec<Statement>>);

/// Comments with their marks. Among those above, an empty one is an empty line.
#[derive(Clone, Default)]
pub struct Notes {
    pub above: Vec<String>,
    pub beside: Vec<String>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub notes: Notes,
}

pub enum StatementKind {
    /// Only comments.
    Nothing,
    Rule(Rule),
    /// A directive that takes plain words, like `%lookahead any`.
    Setting(String),
    /// Text that is laid out already, as rules with Rust code must be.
    Verbatim(String),
    Start(String),
    Level(Associativity, Vec<Item>),
    Fragment {
        name: String,
        pattern: String,
    },
    Token {
        name: String,
        matcher: Matcher,
        changes: Vec<Change>,
    },
    Skip {
        name: Option<String>,
        matcher: Matcher,
        changes: Vec<Change>,
    },
    Mode {
        name: String,
        members: Vec<Statement>,
    },
}

#[derive(Clone, PartialEq)]
pub enum Matcher {
    Literal(String),
    /// Without its slashes.
    Pattern(String),
    Nested {
        open: String,
        close: String,
    },
}

#[derive(Clone, PartialEq)]
pub enum Change {
    Push(String),
    Switch(String),
    Pop,
}

pub struct Rule {
    pub name: String,
    /// Not empty in a macro rule.
    pub parameters: Vec<String>,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Default)]
pub struct Alternative {
    pub items: Vec<Item>,
    /// For `%prec`.
    pub level: Option<Item>,
    pub notes: Notes,
}

#[derive(Clone, PartialEq)]
pub enum Item {
    Name(String),
    Literal(String),
    Group(Vec<Vec<Item>>),
    Repeat(Box<Item>, Times),
    Labelled(String, Box<Item>),
    MacroUse(String, Box<Item>),
    /// `%prefer`, which is first in its alternative.
    Prefer,
}

/// A pattern that matches nothing, for a token that rules may name and no input holds.
pub const NOTHING: &str = r"[^\s\S]";

impl From<StatementKind> for Statement {
    fn from(kind: StatementKind) -> Self {
        Statement { kind, notes: Notes::default() }
    }
}

impl Statement {
    pub fn comments(above: Vec<String>) -> Self {
        Statement { kind: StatementKind::Nothing, notes: Notes { above, beside: Vec::new() } }
    }

    pub fn setting(words: &str) -> Self {
        StatementKind::Setting(words.to_owned()).into()
    }

    pub fn rule(name: &str, alternatives: Vec<Vec<Item>>) -> Self {
        let alternatives = alternatives.into_iter().map(Alternative::from).collect();
        StatementKind::Rule(Rule { name: name.to_owned(), parameters: Vec::new(), alternatives }).into()
    }

    pub fn unmatchable_token(name: &str) -> Self {
        let matcher = Matcher::Pattern(NOTHING.to_owned());
        StatementKind::Token { name: name.to_owned(), matcher, changes: Vec::new() }.into()
    }

    pub fn remarked(mut self, remark: &str) -> Self {
        self.notes.beside.push(format!("// {remark}"));
        self
    }
}

impl From<Vec<Item>> for Alternative {
    fn from(items: Vec<Item>) -> Self {
        Alternative { items, ..Alternative::default() }
    }
}

impl Item {
    /// One item for a choice, with no parentheses that it can do without.
    pub fn choice(mut alternatives: Vec<Vec<Item>>) -> Item {
        if let [only] = &mut alternatives[..]
            && only.len() == 1
        {
            return only.remove(0);
        }
        Item::Group(alternatives)
    }

    pub fn repeated(self, times: Times) -> Item {
        Item::Repeat(self.into(), times)
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        visit(self);
        match self {
            Item::Group(alternatives) => alternatives.iter().flatten().for_each(|item| item.walk(visit)),
            Item::Repeat(item, _) | Item::Labelled(_, item) | Item::MacroUse(_, item) => item.walk(visit),
            Item::Name(_) | Item::Literal(_) | Item::Prefer => {}
        }
    }
}

/// Hands out names that clash with none of the source's.
#[derive(Default)]
pub struct Namer(HashSet<String>);

impl Namer {
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Namer(names.into_iter().map(str::to_owned).collect())
    }

    pub fn fresh(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wish}_{number}");
        }
        name
    }
}
