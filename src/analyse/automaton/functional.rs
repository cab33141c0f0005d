//! Finds a string of symbols that a rule reads in two ways with different effects.
//!
//! Pairs of paths are followed from where they part to where they meet, with what one has written
//! and the other not yet. Where they meet, nothing may be left over.

use std::collections::{HashMap, VecDeque};

use super::arcs::{Arc, ArcEnd, Letter, letters};
use super::determinize::{ArcCache, TooLarge};
use super::network::Symbol;
use super::nfa::{Nfa, NodeId};
use super::op::{Keep, Op};
use super::outputs::Outputs;
use super::ways::without_floor;
use crate::base::diagnostic::Span;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, LetterCase, Prediction, RuleId, TokenKind};

const MOST_WORK: usize = 20_000_000;
/// Under `%lookahead any`, where the search serves only a warning.
const SHORT_SEARCH: usize = 100_000;

/// A sentence of a rule, over tokens and rules, that has two results.
#[derive(Clone, Debug)]
pub struct Ambiguity {
    pub rule: RuleId,
    pub symbols: Vec<Symbol>,
    /// The items at which the two readings part, where they are different ones.
    pub places: Vec<Span>,
}

#[derive(Clone, PartialEq)]
enum Lag {
    /// What each side has written beyond the other. One of them is empty.
    Ahead(Vec<Letter>, Vec<Letter>),
    /// The two can never agree again.
    Apart,
}

struct Pair {
    nodes: [NodeId; 2],
    lag: Lag,
    /// The pair before it and the arcs that led here.
    came_by: Option<(usize, Symbol, [Span; 2])>,
}

pub(super) struct Search<'a> {
    pub grammar: &'a Grammar,
    pub outputs: &'a Outputs,
    pub rule: RuleId,
    pub nfa: &'a Nfa,
    pub cache: &'a mut ArcCache,
}

/// Whether it does the same wherever in the input it is done.
fn can_be_caught_up(letter: &Letter) -> bool {
    use Op::*;
    matches!(
        letter,
        Letter::Character(_)
            | Letter::Effect(
                Open(_)
                    | Close(_)
                    | Cut(_)
                    | Merge(_)
                    | Append(_)
                    | AppendFiltered(..)
                    | Release
                    | Instruct(_)
            )
    )
}

/// The letters of effects that have no symbol between them, so that an echo within them is of nothing.
fn letters_between_symbols(nfa: &Nfa, ops: &[Op]) -> Vec<Letter> {
    let ops: Vec<&Op> = ops.iter().filter(|op| !nfa.is_for_the_tree(op)).into_list();
    let mut ops = &ops[..];
    let mut all = Vec::new();
    loop {
        ops = match ops {
            [Op::MarkStart(start), Op::Pin, Op::MarkEnd(end), Op::Echo(echo), Op::Unpin, rest @ ..]
                if start == end && end == echo =>
            {
                rest
            }
            [op, rest @ ..] => {
                all.extend(letters(op));
                rest
            }
            [] => return all,
        }
    }
}

impl Search<'_> {
    pub fn run(mut self) -> Result<Option<Ambiguity>, TooLarge> {
        let start = self.nfa.run_on(Nfa::START).1;
        let mut pairs =
            vec![Pair { nodes: [start; 2], lag: Lag::Ahead(Vec::new(), Vec::new()), came_by: None }];
        let mut seen: HashMap<[NodeId; 2], Vec<usize>> = HashMap::from([([start; 2], vec![0])]);
        let most_work = if self.grammar.prediction == Prediction::Any { SHORT_SEARCH } else { MOST_WORK };
        let (mut next, mut work) = (0, 0);
        while next < pairs.len() {
            let [left, right] = pairs[next].nodes.map(|node| self.cache.from(self.nfa, node));
            let mut rights: HashMap<_, Vec<&Arc>> = HashMap::new();
            right.iter().for_each(|arc| rights.entry(arc.label().map(without_floor)).or_default().push(arc));
            // Exits first: what is read later may drop the output that differs.
            let (exits, reads): (Vec<&Arc>, Vec<&Arc>) = left.iter().partition(|arc| arc.label().is_none());
            for (one, other) in exits.into_iter().chain(reads).flat_map(|one| {
                rights
                    .get(&one.label().map(without_floor))
                    .into_iter()
                    .flatten()
                    .map(move |other| (one, *other))
            }) {
                let meet = one.target() == other.target();
                if meet && one.rank != other.rank {
                    continue;
                }
                let lag = self.lag_after(&pairs[next].lag, one, other);
                work += if let Lag::Ahead(left, right) = &lag { 8 + left.len() + right.len() } else { 8 };
                if work > most_work {
                    return Err(TooLarge);
                }
                let differ = meet && lag != Lag::Ahead(Vec::new(), Vec::new());
                let (ArcEnd::Read { read, to, .. }, ArcEnd::Read { read: twin, to: twin_to, .. }) =
                    (&one.end, &other.end)
                else {
                    if differ {
                        return Ok(Some(self.ambiguity(&pairs, next, None)));
                    }
                    continue;
                };
                let pair = Pair {
                    nodes: [*to, *twin_to],
                    lag,
                    came_by: Some((next, read.symbol, [read.place, twin.place])),
                };
                // Of two different lags one must be left over, so a third shows nothing new.
                let earlier = seen.entry(pair.nodes).or_default();
                if differ || (earlier.len() < 2 && earlier.iter().all(|&at| pairs[at].lag != pair.lag)) {
                    earlier.push(pairs.len());
                    pairs.push(pair);
                }
                if differ {
                    return Ok(Some(self.ambiguity(&pairs, pairs.len() - 1, Some(*to))));
                }
            }
            next += 1;
        }
        Ok(None)
    }

    fn lag_after(&self, lag: &Lag, one: &Arc, other: &Arc) -> Lag {
        let Lag::Ahead(left, right) = lag else { return Lag::Apart };
        let (left, right) =
            ([&left[..], &self.letters(one)].concat(), [&right[..], &self.letters(other)].concat());
        let shared = left.iter().zip(&right).take_while(|(left, right)| left == right).count();
        let (left, right) = (&left[shared..], &right[shared..]);
        if left.iter().chain(right).all(can_be_caught_up) && (left.is_empty() || right.is_empty()) {
            Lag::Ahead(left.to_vec(), right.to_vec())
        } else {
            Lag::Apart
        }
    }

    fn letters(&self, arc: &Arc) -> Vec<Letter> {
        let mut all = letters_between_symbols(self.nfa, &arc.before);
        let ArcEnd::Read { read, after, .. } = &arc.end else { return all };
        let echo_is_plain_text =
            self.grammar.letter_case == LetterCase::Exact && self.grammar.separator.is_none();
        let text = match (read.symbol, read.keep) {
            (Symbol::Token(token), Keep::Echo) => match &self.grammar.tokens[token].kind {
                TokenKind::Literal { text, .. } if echo_is_plain_text => Some(text.clone()),
                _ => None,
            },
            (Symbol::Rule(rule, _), Keep::Nothing) => self.outputs.constant(self.grammar, rule),
            (_, Keep::Nothing) => Some(String::new()),
            _ => None,
        };
        match text {
            Some(text) => all.extend(text.chars().map(Letter::Character)),
            None => all.push(Letter::Symbol(read.keep)),
        }
        all.extend(letters_between_symbols(self.nfa, after));
        all
    }

    fn ambiguity(&mut self, pairs: &[Pair], last: usize, unfinished: Option<NodeId>) -> Ambiguity {
        let mut path =
            std::iter::successors(pairs[last].came_by, |came_by| pairs[came_by.0].came_by).into_list();
        path.reverse();
        let places = path.iter().map(|came_by| came_by.2).find(|[one, other]| one != other);
        let mut symbols: Vec<Symbol> = path.iter().map(|came_by| came_by.1).into_list();
        symbols.extend(unfinished.into_iter().flat_map(|node| self.shortest_end(node)));
        Ambiguity { rule: self.rule, symbols, places: places.map_or(Vec::new(), Vec::from) }
    }

    fn shortest_end(&mut self, from: NodeId) -> Vec<Symbol> {
        let mut came_by: HashMap<NodeId, Option<(NodeId, Symbol)>> = HashMap::from([(from, None)]);
        let mut open = VecDeque::from([from]);
        while let Some(node) = open.pop_front() {
            for arc in self.cache.from(self.nfa, node).iter() {
                let ArcEnd::Read { read, to, .. } = &arc.end else {
                    let backwards = std::iter::successors(came_by[&node], |(earlier, _)| came_by[earlier]);
                    let mut symbols: Vec<Symbol> = backwards.map(|(_, symbol)| symbol).into_list();
                    symbols.reverse();
                    return symbols;
                };
                came_by.entry(*to).or_insert_with(|| {
                    open.push_back(*to);
                    Some((node, read.symbol))
                });
            }
        }
        Vec::new()
    }
}
