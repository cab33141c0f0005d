//! Each rule's least input, by length and then by its tokens.
//!
//! Text around two rows does not change which is less. So however terminals move, the least input of a target
//! rule and that of the source rule which it covers come from corresponding derivations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::id::IdVec;
use crate::read::grammar::bnf::{Bnf, ProductionId, Symbol};
use crate::read::grammar::{RuleId, TokenId};

/// In the least inputs of all alternatives of one grammar.
const MAX_LETTERS: usize = 4_000_000;

/// A token, numbered alike in both grammars.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Letter(pub u32);

pub struct Shortest {
    pub letters: IdVec<TokenId, Letter>,
    pub of_rule: IdVec<RuleId, Vec<Letter>>,
}

/// How an input differs from its rule's least one, in a form that moving terminals leaves as it is: the
/// quotient of the two in the free group, up to conjugation.
#[derive(PartialEq, Eq)]
pub struct Excess {
    gained: Vec<Letter>,
    lost: Vec<Letter>,
}

impl Shortest {
    /// By Knuth's form of Dijkstra's algorithm. `None` if the inputs are too long.
    pub fn new(bnf: &Bnf, letters: IdVec<TokenId, Letter>) -> Option<Self> {
        let rules = bnf.of_rule.len();
        let mut shortest = Shortest { letters, of_rule: IdVec::filled(Vec::new(), rules) };
        let mut users: IdVec<RuleId, Vec<ProductionId>> = IdVec::filled(Vec::new(), rules);
        let mut unknown: IdVec<ProductionId, usize> = IdVec::filled(0, bnf.productions.len());
        for (id, production) in bnf.productions.entries() {
            for rule in production.symbols.iter().filter_map(|symbol| symbol.rule()) {
                users[rule].push(id);
                unknown[id] += 1;
            }
        }
        let mut ready = Vec::from_iter(unknown.ids().filter(|&id| unknown[id] == 0));
        let mut is_known: IdVec<RuleId, bool> = IdVec::filled(false, rules);
        let (mut candidates, mut room) = (BinaryHeap::new(), MAX_LETTERS);
        loop {
            for production in ready.drain(..).map(|id| &bnf.productions[id]) {
                let length = shortest.length(&production.symbols);
                room = room.checked_sub(length)?;
                candidates.push(Reverse((length, shortest.input(&production.symbols), production.rule)));
            }
            let Some(Reverse((_, input, rule))) = candidates.pop() else { return Some(shortest) };
            if !std::mem::replace(&mut is_known[rule], true) {
                shortest.of_rule[rule] = input;
                for &user in &users[rule] {
                    unknown[user] -= 1;
                    ready.extend((unknown[user] == 0).then_some(user));
                }
            }
        }
    }

    fn of(&self, symbol: Symbol) -> &[Letter] {
        match symbol {
            Symbol::Token(token) => std::slice::from_ref(&self.letters[token]),
            Symbol::Rule(rule) => &self.of_rule[rule],
        }
    }

    pub fn length(&self, symbols: &[Symbol]) -> usize {
        symbols.iter().map(|&symbol| self.of(symbol).len()).sum()
    }

    pub fn input(&self, symbols: &[Symbol]) -> Vec<Letter> {
        symbols.iter().flat_map(|&symbol| self.of(symbol)).copied().collect()
    }

    /// Of the least input of `symbols`, which `rule` derives.
    pub fn excess(&self, rule: RuleId, symbols: &[Symbol]) -> Excess {
        let input = self.input(symbols);
        let (mut gained, mut lost) = (&input[..], &self.of_rule[rule][..]);
        while !lost.is_empty() && gained.first() == lost.first() {
            (gained, lost) = (&gained[1..], &lost[1..]);
        }
        while !lost.is_empty() && gained.last() == lost.last() {
            (gained, lost) = (&gained[..gained.len() - 1], &lost[..lost.len() - 1]);
        }
        let (mut gained, lost) = (gained.to_vec(), lost.to_vec());
        if lost.is_empty() {
            let turn = least_rotation(&gained);
            gained.rotate_left(turn);
        }
        Excess { gained, lost }
    }
}

/// Where the least rotation begins. Of two candidates, the loser and all that it matched are ruled out.
fn least_rotation(letters: &[Letter]) -> usize {
    let count = letters.len();
    let (mut one, mut other, mut matched) = (0, 1, 0);
    while one.max(other).max(matched) < count {
        let [this, that] = [one, other].map(|start| letters[(start + matched) % count]);
        if this == that {
            matched += 1;
            continue;
        }
        *(if this > that { &mut one } else { &mut other }) += matched + 1;
        other += usize::from(one == other);
        matched = 0;
    }
    one.min(other)
}
