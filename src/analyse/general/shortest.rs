//! The shortest sentence of each head, by Knuth's generalisation of Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::productions::{HeadId, ProductionId, Productions, Symbol};
use crate::base::id::IdVec;
use crate::read::grammar::TokenId;

pub struct Shortest {
    /// The length and the first production. Following these productions always comes to an end.
    best: IdVec<HeadId, Option<(usize, ProductionId)>>,
    /// What `EOF` counts for.
    end: usize,
}

impl Shortest {
    /// `EOF` counts for more than a token, since a sentence with it may stand only last.
    pub fn new(productions: &Productions) -> Self {
        Self::counting(productions, 2)
    }

    /// `EOF` counts for nothing.
    pub fn at_end(productions: &Productions) -> Self {
        Self::counting(productions, 0)
    }

    fn counting(productions: &Productions, end: usize) -> Self {
        let heads = productions.heads.len();
        let mut shortest = Shortest { best: IdVec::filled(None, heads), end };
        let mut users: IdVec<HeadId, Vec<ProductionId>> = IdVec::filled(Vec::new(), heads);
        let mut unknown: IdVec<ProductionId, usize> = IdVec::filled(0, productions.all.len());
        let mut ready = BinaryHeap::new();
        for (id, production) in productions.all.entries() {
            for &symbol in &production.symbols {
                if let Symbol::Head(head) = symbol {
                    users[head].push(id);
                    unknown[id] += 1;
                }
            }
            if unknown[id] == 0 {
                ready.push(Reverse((shortest.length(&production.symbols), id)));
            }
        }
        while let Some(Reverse((length, id))) = ready.pop() {
            let head = productions.all[id].head;
            if shortest.best[head].is_some() {
                continue;
            }
            shortest.best[head] = Some((length, id));
            for &user in &users[head] {
                unknown[user] -= 1;
                if unknown[user] == 0 {
                    let length = shortest.length(&productions.all[user].symbols);
                    ready.push(Reverse((length, user)));
                }
            }
        }
        shortest
    }

    #[cfg(feature = "cli")]
    pub fn production(&self, head: HeadId) -> Option<ProductionId> {
        self.best[head].map(|best| best.1)
    }

    /// In tokens; `usize::MAX` for symbols that derive nothing, or nothing shorter.
    pub fn length(&self, symbols: &[Symbol]) -> usize {
        let length = |symbol: &Symbol| match *symbol {
            Symbol::Token(TokenId::END) => self.end,
            Symbol::Token(_) => 1,
            Symbol::Head(head) => self.best[head].map_or(usize::MAX, |best| best.0),
        };
        symbols.iter().map(length).fold(0, usize::saturating_add)
    }

    /// Appends the shortest sentence of `symbols`. The caller has checked its [`Shortest::length`].
    pub fn write(&self, productions: &Productions, symbols: &[Symbol], tokens: &mut Vec<TokenId>) {
        let mut pending: Vec<Symbol> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Token(token) => tokens.push(token),
                // The derivation of an empty sentence can still be exponentially large.
                Symbol::Head(head) => {
                    if let Some((1.., best)) = self.best[head] {
                        pending.extend(productions.all[best].symbols.iter().rev());
                    }
                }
            }
        }
    }
}
