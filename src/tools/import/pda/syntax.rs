//! A table as it is written. Each name and text is its place in the file.

use crate::base::diagnostic::Span;

pub enum Line {
    Start(Start),
    Accept(Vec<Acceptance>),
    Move(Row),
}

pub struct Start {
    pub state: Span,
    /// Its top first.
    pub stack: Vec<Span>,
    pub span: Span,
}

pub struct Acceptance {
    pub state: Span,
    pub stack: Condition,
}

/// What acceptance asks of the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Condition<Symbol = Span> {
    Any,
    Empty,
    Top(Symbol),
}

pub struct Row {
    pub from: Span,
    pub input: Input,
    pub top: Option<Span>,
    pub to: Span,
    /// Its top first.
    pub push: Vec<Span>,
    /// With its brackets.
    pub output: Option<Span>,
    pub span: Span,
}

/// What a move reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input<Text = Span> {
    Nothing,
    Text(Text),
    /// The paper's endmarker.
    End,
}
