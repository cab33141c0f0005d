//! What the page and its pictures both show.

use crate::base::diagnostic::Span;

/// One transition of an automaton.
pub struct Row {
    pub from: usize,
    pub to: usize,
    pub symbol: String,
    pub kind: Kind,
    pub director: Vec<String>,
    pub is_marked: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Token,
    Rule,
    Output,
}

impl Kind {
    pub fn class(self) -> &'static str {
        match self {
            Kind::Token => "token",
            Kind::Rule => "rule",
            Kind::Output => "output",
        }
    }
}

/// The places in one rule that errors point at.
pub struct Marks(pub Vec<Span>);

impl Marks {
    pub fn cover(&self, place: Span) -> bool {
        place.start < place.end && self.0.iter().any(|mark| mark.contains(place))
    }
}
