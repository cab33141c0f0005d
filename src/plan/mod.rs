//! What the translator does at each step, its output included. Knows no Rust.
//!
//! The interpreter and the emitter take every decision from here, so they cannot drift apart.

mod borrowing;
mod bottom_up;
mod decision;
mod holding;
mod nesting;
mod top_down;
mod tree;

pub use borrowing::{borrows, with_lifetimes};
pub use bottom_up::*;
pub use decision::{Decision, DecisionId, MarkId};
pub use top_down::*;
pub use tree::{NodeKind, Numbering};

use std::collections::BTreeMap;

use crate::analyse::ascent::Ascent;
use crate::analyse::automaton::Automata;
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::{LookId, Looks};
use crate::analyse::scanner::{Lexicon, Scanner};
use crate::base::diagnostic::Diagnostic;
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, TokenSet};
use decision::Decisions;

pub const DEFAULT_DEPTH: usize = 1000;

pub struct Plan {
    pub scanner: Scanner,
    pub decisions: IdVec<DecisionId, Decision>,
    /// The decisions on a later token than the next.
    pub looks: BTreeMap<LookId, DecisionId>,
    /// The sets of tokens that an error may say were expected.
    pub marks: IdVec<MarkId, TokenSet>,
    pub machine: Machine,
    /// The most tokens that any decision looks at.
    pub k: usize,
    pub depth: Option<usize>,
}

pub enum Machine {
    TopDown(TopDown),
    BottomUp(BottomUp),
}

/// An engine's choices, with no conflict among them.
pub enum Decided<'a> {
    Descent(&'a Descent),
    Ascent(&'a Ascent),
}

pub fn build(
    grammar: &Grammar,
    automata: &Automata,
    lexicon: &Lexicon,
    decided: Decided,
    looks: &Looks,
) -> Result<Plan, Diagnostic> {
    let mut decisions = Decisions::new(grammar, looks);
    let (machine, depth) = match decided {
        Decided::Descent(descent) => (
            Machine::TopDown(top_down::build(grammar, automata, descent, &mut decisions)),
            grammar.depth.or(Some(DEFAULT_DEPTH)),
        ),
        Decided::Ascent(ascent) => {
            (Machine::BottomUp(bottom_up::build(grammar, automata, ascent, &mut decisions)), grammar.depth)
        }
    };
    decisions.into_plan(lexicon, machine, depth)
}
