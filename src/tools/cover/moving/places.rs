//! Tells which of a fragment's tokens is which of its source alternative's, in every derivation.
//!
//! The two rules of a pair differ in length by a constant, so their least inputs tell all distances.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Words;
use super::shortest::Shortest;
use crate::read::grammar::bnf::Symbol;
use crate::tools::cover::fragment::{Fragment, Pair};

/// A token of the input, as a source alternative sees it. It need not be one that the alternative reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The gap between the rules to which its distance is fixed.
    pub gap: usize,
    /// Counted from the alternative's start, in its least input.
    pub at: isize,
}

/// The same, by its distance from an end of a source rule's input.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start(isize),
    End(isize),
}

/// Where a rule's input lies in an alternative, which is its own or a caller's.
#[derive(Clone, Copy)]
pub struct Frame {
    start: Place,
    end: Place,
    /// If both are in one gap, what lies before this belongs to the start.
    middle: isize,
}

impl Frame {
    pub fn anchor(self, Place { gap, at }: Place) -> Option<Anchor> {
        if gap == self.start.gap && (gap != self.end.gap || at < self.middle) {
            return Some(Anchor::Start(at - self.start.at));
        }
        (gap == self.end.gap).then_some(Anchor::End(at - self.end.at))
    }

    pub fn place(self, anchor: Anchor) -> Place {
        match anchor {
            Anchor::Start(distance) => Place { at: self.start.at + distance, ..self.start },
            Anchor::End(distance) => Place { at: self.end.at + distance, ..self.end },
        }
    }
}

/// A rule among a fragment's leaves.
pub struct Call {
    pub pair: Pair,
    pub leaf: usize,
    pub frame: Frame,
}

pub struct Layout {
    /// Where each symbol of the source's alternative begins.
    pub symbols: Vec<Place>,
    pub own: Frame,
    pub calls: Vec<Call>,
    /// The leaves that are tokens. Empty if their places differ from one derivation to another.
    pub tokens: BTreeMap<Place, usize>,
    /// What the fragment reads in each gap. Empty in that case too.
    gaps: Vec<Range<isize>>,
}

/// On whose side a token lies that is none of a fragment's leaves.
pub enum Owner<'a> {
    Caller,
    Callee(usize, &'a Call),
}

impl Layout {
    pub fn all(words: &Words, fragments: &[Fragment]) -> Vec<Layout> {
        let lags = lags(words, fragments);
        fragments.iter().map(|fragment| Layout::new(words, fragment, lags[&fragment.pair])).collect()
    }

    fn new(words: &Words, fragment: &Fragment, lag: Lag) -> Layout {
        let source = &words.grammars.source.productions[fragment.source].symbols;
        let symbols = places(&words.source, source, 0);
        let both = rules(source).zip(rules(&fragment.leaves)).zip(Pair::all(&fragment.leaves, source));
        let call = |((at, leaf), pair): ((usize, usize), Pair)| Call {
            pair,
            leaf,
            frame: Frame { start: symbols[at], end: symbols[at + 1], middle: 0 },
        };
        let calls = both.map(call).collect();
        let (mut tokens, mut gaps) = (BTreeMap::new(), Vec::new());
        if let Lag::Always(lag) = lag {
            for (leaf, place) in places(&words.target, &fragment.leaves, lag).into_iter().enumerate() {
                if place.gap == gaps.len() {
                    gaps.push(place.at..place.at);
                }
                gaps[place.gap].end = place.at;
                if let Some(Symbol::Token(_)) = fragment.leaves.get(leaf) {
                    tokens.insert(place, leaf);
                }
            }
        }
        let middle = gaps.first().map_or(0, |gap| gap.start + (gap.end - gap.start + 1) / 2);
        let own = Frame { start: symbols[0], end: symbols[source.len()], middle };
        Layout { symbols, own, calls, tokens, gaps }
    }

    pub fn owner(&self, place: Place) -> Option<Owner<'_>> {
        let is_early = place.at < self.gaps.get(place.gap)?.start;
        let number = place.gap.checked_sub(usize::from(is_early));
        Some(
            number
                .and_then(|number| Some(Owner::Callee(number, self.calls.get(number)?)))
                .unwrap_or(Owner::Caller),
        )
    }
}

/// Which of the symbols are rules.
fn rules(symbols: &[Symbol]) -> impl Iterator<Item = usize> {
    (0..symbols.len()).filter(|&at| symbols[at].rule().is_some())
}

/// Where each symbol begins, and then where the last one ends.
fn places(shortest: &Shortest, symbols: &[Symbol], start: isize) -> Vec<Place> {
    let mut places = vec![Place { gap: 0, at: start }];
    for (number, &symbol) in symbols.iter().enumerate() {
        let Place { gap, at } = places[number];
        let (gap, at) =
            (gap + usize::from(symbol.rule().is_some()), at + shortest.length(&[symbol]).cast_signed());
        places.push(Place { gap, at });
    }
    places
}

/// How many tokens later than the source's rule the target's begins.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lag {
    Always(isize),
    /// As in `A = 'x' A` against `A = A 'x'`.
    Varying,
}

fn lags(words: &Words, fragments: &[Fragment]) -> BTreeMap<Pair, Lag> {
    let mut steps: BTreeMap<Pair, Vec<(Pair, isize)>> = BTreeMap::new();
    for Fragment { pair, source, leaves, .. } in fragments {
        let symbols = &words.grammars.source.productions[*source].symbols;
        let (early, late) = (places(&words.source, symbols, 0), places(&words.target, leaves, 0));
        let distances = rules(symbols).zip(rules(leaves)).map(|(at, leaf)| late[leaf].at - early[at].at);
        steps.entry(*pair).or_default().extend(Pair::all(leaves, symbols).into_iter().zip(distances));
    }
    let mut lags = BTreeMap::new();
    let mut pending = Vec::from_iter(words.grammars.starts().map(|pair| (pair, Lag::Always(0))));
    while let Some((pair, found)) = pending.pop() {
        let lag = if lags.get(&pair).is_none_or(|&known| known == found) { found } else { Lag::Varying };
        if lags.insert(pair, lag) != Some(lag) {
            pending.extend(steps[&pair].iter().map(|&(inner, step)| match lag {
                Lag::Always(lag) => (inner, Lag::Always(lag + step)),
                Lag::Varying => (inner, Lag::Varying),
            }));
        }
    }
    lags
}
