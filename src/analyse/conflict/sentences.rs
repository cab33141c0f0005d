//! Short strings of tokens for symbols, and their text.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::explorer::Explorer;
use crate::analyse::automaton::{StateId, Symbol};
use crate::analyse::general::Word;
use crate::base::order::Gather;
use crate::read::grammar::{Token, TokenId};

/// In tokens. A chain of rules can double the shortest input at each link.
pub const LONGEST_EXAMPLE: usize = 200;
/// Partial derivations that the search for further sentences may make.
const MOST_DERIVATIONS: usize = 5_000;

/// Something still to be read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pending {
    Symbol(Symbol),
    /// What is left of a rule in this state.
    Rest(StateId),
}

pub struct Input {
    pub text: String,
    pub words: Vec<Word>,
}

impl Explorer<'_> {
    /// The fewest tokens that the symbol reads.
    pub fn length(&self, symbol: Symbol) -> usize {
        match symbol {
            Symbol::Token(_) => 1,
            Symbol::Rule(rule, _) => self.shortest[self.network.start(rule)].tokens,
            Symbol::Action(_) | Symbol::Guard(_) => 0,
        }
    }

    pub fn total_length(&self, parts: &[Pending]) -> usize {
        let length = |part: &Pending| match *part {
            Pending::Symbol(symbol) => self.length(symbol),
            Pending::Rest(state) => self.shortest[state].tokens,
        };
        parts.iter().map(length).fold(0, usize::saturating_add)
    }

    /// `None` if it is too long to show.
    pub fn shortest_sentence(&self, parts: impl IntoIterator<Item = Pending>) -> Option<Vec<TokenId>> {
        let mut pending: Vec<Pending> = parts.into_iter().into_list();
        if self.total_length(&pending) > LONGEST_EXAMPLE {
            return None;
        }
        pending.reverse();
        let mut tokens = Vec::new();
        while let Some(state) = self.next_state(&mut pending, &mut tokens) {
            let shortest = self.shortest[state];
            // The derivation of an empty sentence can still be exponentially large.
            let edge = self.network.states[state].edge(shortest.way).filter(|_| shortest.tokens > 0);
            pending.extend(
                edge.iter().flat_map(|edge| [Pending::Rest(edge.to), Pending::Symbol(edge.label.symbol)]),
            );
        }
        Some(tokens)
    }

    /// Some of the sentences of `symbols`, the shorter first.
    pub fn sentences(&self, symbols: &[Symbol]) -> impl Iterator<Item = Vec<TokenId>> {
        let pending: Vec<Pending> = symbols.iter().rev().copied().map(Pending::Symbol).into_list();
        let mut queue = BinaryHeap::from([Reverse((self.total_length(&pending), 0, pending, Vec::new()))]);
        let mut made = 0;
        std::iter::from_fn(move || {
            loop {
                let Reverse((length, _, mut pending, mut tokens)) = queue.pop()?;
                if length > LONGEST_EXAMPLE {
                    return None;
                }
                let Some(state) = self.next_state(&mut pending, &mut tokens) else { return Some(tokens) };
                let state = &self.network.states[state];
                for way in state.ways().take(MOST_DERIVATIONS - made) {
                    self.afford(1 + (pending.len() + tokens.len()) / 8)?;
                    let mut pending = pending.clone();
                    if let Some(edge) = state.edge(way) {
                        pending.extend([Pending::Rest(edge.to), Pending::Symbol(edge.label.symbol)]);
                    }
                    made += 1;
                    let length = self.total_length(&pending).saturating_add(tokens.len());
                    queue.push(Reverse((length, made, pending, tokens.clone())));
                }
            }
        })
    }

    /// Moves tokens off the stack until a rule must choose its way.
    fn next_state(&self, pending: &mut Vec<Pending>, tokens: &mut Vec<TokenId>) -> Option<StateId> {
        loop {
            match pending.pop()? {
                Pending::Rest(state) => return Some(state),
                Pending::Symbol(Symbol::Rule(rule, _)) => return Some(self.network.start(rule)),
                Pending::Symbol(Symbol::Token(token)) => tokens.push(token),
                Pending::Symbol(Symbol::Action(_) | Symbol::Guard(_)) => {}
            }
        }
    }

    pub fn input(&self, tokens: &[TokenId]) -> Input {
        self.input_with(tokens, |token| self.analysis.lexicon.spell(self.grammar, token))
    }

    pub fn input_with(&self, tokens: &[TokenId], mut spell: impl FnMut(TokenId) -> String) -> Input {
        let gap = if self.grammar.tokens.iter().any(Token::is_skip) { " " } else { "" };
        let mut input = Input { text: String::new(), words: Vec::new() };
        for &token in tokens.iter().filter(|&&token| token != TokenId::END) {
            input.text.push_str(if input.words.is_empty() { "" } else { gap });
            let start = input.text.len();
            input.text.push_str(&spell(token));
            let also = self.analysis.task.soft.get(&token).copied();
            input.words.push(Word { token, also, span: start..input.text.len() });
        }
        input
    }
}
