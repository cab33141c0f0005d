//! ABNF as it is written.

use crate::base::diagnostic::Span;

pub struct Word {
    pub text: String,
    pub span: Span,
}

pub struct Rule {
    pub name: Word,
    /// It is written with `=/`.
    pub adds: bool,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub items: Vec<Repetition>,
    pub span: Span,
}

pub struct Repetition {
    /// Like `3`, `1*` or `2*4`.
    pub count: Option<Word>,
    pub element: Element,
}

pub enum Element {
    Name(Word),
    Group(Vec<Alternative>),
    Optional(Vec<Alternative>),
    /// With its quotes, and any `%s` or `%i`.
    String(Word),
    /// Like `%x41-5A` or `%d13.10`.
    Values(Word),
    Prose(Word),
}

impl Repetition {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Element)) {
        visit(&self.element);
        if let Element::Group(alternatives) | Element::Optional(alternatives) = &self.element {
            alternatives.iter().flat_map(|each| &each.items).for_each(|item| item.walk(visit));
        }
    }
}

impl Rule {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Element)) {
        self.alternatives.iter().flat_map(|each| &each.items).for_each(|item| item.walk(visit));
    }
}
