//! What the translator does at each step, its output included. Knows no Rust.
//!
//! The interpreter and the emitter take every decision from here, so they cannot drift apart.

mod borrowing;
mod bottom_up;
mod decision;
mod holding;
mod keywords;
mod ladder;
mod lines;
mod nesting;
mod prediction;
mod quotes;
mod rows;
mod scanning;
mod top_down;
mod tree;
pub mod views;
mod wanted;

use std::collections::BTreeSet;

pub use borrowing::{borrows, with_lifetimes};
pub use bottom_up::*;
pub use decision::{Branch, Contest, Decision, DecisionId, Gate, Look, LookId, Then};
pub use keywords::keyword_table;
pub use ladder::Ladder;
pub use prediction::Predictor;
pub use rows::Rows;
pub use scanning::Scanning;
pub use top_down::*;
pub use tree::NodeKind;
#[cfg(feature = "cli")]
pub use wanted::Context;
pub use wanted::{Wanted, WantedId, WantedSets, bit_words};

use crate::analyse::ascent::Ascent;
use crate::analyse::automaton::Automata;
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::Looks;
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::Sets;
use crate::base::diagnostic::Diagnostic;
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Grammar, RuleId, TokenId};
use decision::Decisions;

pub const DEFAULT_DEPTH: usize = 1000;

pub struct Plan {
    pub scanning: Scanning,
    pub decisions: IdVec<DecisionId, Decision>,
    pub looks: IdVec<LookId, Look>,
    pub machine: Machine,
    /// Under the top-down engine, for recovery and for the predictor.
    pub rows: Option<Rows>,
    /// Under the bottom-up engine, for recovery and for the form of tables.
    pub ladder: Option<Ladder>,
    /// Only if there are forks.
    pub predictor: Option<Predictor>,
    /// The most tokens that any decision looks at.
    pub k: usize,
    pub depth: Option<usize>,
    /// The words for rules, each with the rule's first tokens. The largest sets come first.
    pub descriptions: Vec<(String, WantedId)>,
    /// The rules with `%recover` that can follow themselves, so that stray text behind one belongs to nothing.
    pub listed: BTreeSet<RuleId>,
    /// Under `%tree typed`.
    pub views: Option<IdVec<RuleId, views::View>>,
}

pub enum Machine {
    TopDown(TopDown),
    BottomUp(BottomUp),
}

/// An engine's choices, with no conflict among them.
#[derive(Clone, Copy)]
pub enum Decided<'a> {
    Descent(&'a Descent),
    Ascent(&'a Ascent),
}

impl Plan {
    /// The most tokens that recovery's recogniser looks at for one step.
    pub fn recognisers_lookahead(&self) -> usize {
        if self.predictor.is_some() { 1 } else { self.k }
    }
}

/// The tokens that a repair may put in.
pub fn suppliable(grammar: &Grammar) -> impl Iterator<Item = TokenId> {
    // A repair changes the blocks by a line's indentation, so that they stay in pairs.
    let blocks = grammar.indentation.iter().flat_map(|layout| [layout.indent, layout.dedent]).into_list();
    let is_real =
        move |id: &TokenId| *id != TokenId::END && !grammar.tokens[*id].is_skip() && !blocks.contains(id);
    grammar.tokens.ids().filter(is_real)
}

pub fn build(
    grammar: &Grammar,
    automata: &Automata,
    (lexicon, first_and_follow): (&Lexicon, &Sets),
    decided: Decided,
    looks: &Looks,
) -> Result<Plan, Diagnostic> {
    let mut decisions = Decisions::new(grammar, &automata.network, looks);
    let forks = if let Decided::Descent(descent) = decided { descent.forks.as_ref() } else { None };
    let (mut machine, depth) = match decided {
        Decided::Descent(descent) => (
            Machine::TopDown(top_down::build(grammar, automata, descent, &mut decisions)),
            grammar.depth.or(Some(DEFAULT_DEPTH)),
        ),
        Decided::Ascent(ascent) => {
            (Machine::BottomUp(bottom_up::build(grammar, automata, ascent, &mut decisions)), grammar.depth)
        }
    };
    let k = decisions.lookahead();
    let (mut rows, mut predictor) = (None, None);
    if let (Machine::TopDown(machine), Some(forks)) = (&mut machine, forks) {
        let rows = rows.insert(Rows::new(&machine.functions));
        predictor = Some(prediction::add_rows((grammar, automata), forks, machine, &mut decisions, rows));
    }
    let Decisions { mut sets, decisions, looks, .. } = decisions;
    let (decisions, looks) = (decisions.into_values(), looks.into_values());
    if let (Machine::TopDown(machine), None, true) = (&machine, forks, grammar.recovers()) {
        rows.insert(Rows::new(&machine.functions)).add_decisions(machine, &decisions, &mut sets);
    }
    let ladder = match (&machine, decided) {
        (Machine::BottomUp(machine), Decided::Ascent(ascent))
            if machine.form == Form::Tables || grammar.recovers() =>
        {
            Some(Ladder::of((grammar, &automata.network), (ascent, machine), &decisions, &mut sets))
        }
        _ => None,
    };
    let looked_for =
        decisions.iter().map(|decision| decision.wanted).chain(looks.iter().map(|look| look.wanted));
    let looked_for = looked_for.chain(predictor.iter().flat_map(|predictor| &predictor.scanned).copied());
    let descriptions = descriptions(grammar, first_and_follow, &mut sets);
    let scanning = Scanning::new(grammar, lexicon, sets, looked_for)?;
    let Sets { first, follow, .. } = first_and_follow;
    let follows_itself = |&rule: &RuleId| first[rule].without(&follow[rule]).is_empty();
    let listed = grammar
        .rules
        .ids()
        .filter(|&rule| grammar.rules[rule].recovery.is_some())
        .filter(follows_itself)
        .into_set();
    let views = grammar.views.map(|_| views::of(grammar, lexicon.soft()));
    Ok(Plan {
        scanning,
        decisions,
        looks,
        machine,
        rows,
        ladder,
        predictor,
        k,
        depth,
        descriptions,
        listed,
        views,
    })
}

fn descriptions(grammar: &Grammar, analysed: &Sets, sets: &mut WantedSets) -> Vec<(String, WantedId)> {
    let described =
        grammar.rules.entries().filter(|&(id, _)| analysed.in_use[id] && !analysed.first[id].is_empty());
    let mut described =
        described.filter_map(|(id, rule)| Some((rule.description.clone()?, &analysed.first[id]))).into_list();
    described.order_by_key(|(_, first)| std::cmp::Reverse(first.len()));
    described.into_iter().map(|(words, first)| (words, sets.plain(first.clone()))).into_list()
}
