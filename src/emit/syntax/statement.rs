//! Statements as a tree.

use crate::analyse::automaton::Slot;
use crate::base::order::Gather;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Expr {
    pub text: String,
    pub reads: Vec<Slot>,
    pub changes: Vec<Slot>,
    /// Leaving it out loses nothing but its value.
    pub is_pure: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Stmt {
    Do(Expr),
    Set(Slot, Expr),
    /// Binds a pattern that is no slot.
    Let(String, Expr),
    Return(Expr),
    /// The value of the block that it ends.
    Value(Expr),
    Item(String),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Match {
        on: Expr,
        arms: Vec<Arm<Vec<Stmt>>>,
    },
    /// A `for` or `while` that nothing jumps out of. `binds` are the slots that its head declares.
    Each {
        head: Expr,
        binds: Vec<Slot>,
        body: Vec<Stmt>,
    },
    Labelled(Label, Vec<Stmt>),
    Break(Label),
    Continue(Label),
}

/// Names a loop or a block that can be left.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Label {
    Loop(usize),
    /// With a word for what comes after it.
    Block(usize, Option<String>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Arm<Body> {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    /// The slots that the pattern declares.
    pub binds: Vec<Slot>,
    pub body: Body,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Pattern {
    Rest,
    /// Any of these literals.
    Values(Vec<String>),
    /// Any of these names. They must stay in the text, or their definitions would be unused.
    Names(Vec<String>),
}

impl Expr {
    pub fn reading(text: impl Into<String>, reads: impl IntoIterator<Item = Slot>) -> Self {
        Expr { text: text.into(), reads: reads.into_iter().into_list(), ..Expr::default() }
    }

    pub fn changing(self, slots: impl IntoIterator<Item = Slot>) -> Self {
        Expr { changes: slots.into_iter().into_list(), ..self }
    }
}

impl<Text: Into<String>> From<Text> for Expr {
    fn from(text: Text) -> Self {
        Expr::reading(text, [])
    }
}

impl<Body> Arm<Body> {
    pub fn new(pattern: Pattern, body: Body) -> Self {
        Arm { pattern, guard: None, binds: Vec::new(), body }
    }

    pub fn with<Other>(&self, body: Other) -> Arm<Other> {
        Arm { pattern: self.pattern.clone(), guard: self.guard.clone(), binds: self.binds.clone(), body }
    }
}

impl Stmt {
    pub fn run(expression: impl Into<Expr>) -> Self {
        Stmt::Do(expression.into())
    }

    pub fn when(condition: impl Into<Expr>, then: Vec<Stmt>) -> Self {
        Stmt::If { condition: condition.into(), then, otherwise: Vec::new() }
    }

    pub fn is_jump(&self) -> bool {
        matches!(self, Stmt::Return(_) | Stmt::Break(_) | Stmt::Continue(_))
    }

    /// The expression that it evaluates first.
    pub fn head(&self) -> Option<&Expr> {
        match self {
            Stmt::Do(head)
            | Stmt::Set(_, head)
            | Stmt::Let(_, head)
            | Stmt::Return(head)
            | Stmt::Value(head) => Some(head),
            Stmt::If { condition: head, .. } | Stmt::Match { on: head, .. } | Stmt::Each { head, .. } => {
                Some(head)
            }
            Stmt::Item(_) | Stmt::Labelled(..) | Stmt::Break(_) | Stmt::Continue(_) => None,
        }
    }

    pub fn blocks(&self) -> Vec<&Vec<Stmt>> {
        match self {
            Stmt::If { then, otherwise, .. } => vec![then, otherwise],
            Stmt::Match { arms, .. } => arms.iter().map(|arm| &arm.body).into_list(),
            Stmt::Each { body, .. } | Stmt::Labelled(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            Stmt::If { then, otherwise, .. } => vec![then, otherwise],
            Stmt::Match { arms, .. } => arms.iter_mut().map(|arm| &mut arm.body).into_list(),
            Stmt::Each { body, .. } | Stmt::Labelled(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on this statement and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        self.blocks().into_iter().flatten().for_each(|inner| inner.walk(visit));
    }
}
