//! The ways from a node of a rule's automaton to its next symbol, with the effects on each.

use std::collections::HashMap;

use super::network::{Gate, Label, Rank};
use super::nfa::{Nfa, NodeId, NodeKind, Read};
use super::op::{Keep, Op};
use crate::base::id::{Interner, ids};
use crate::base::order::Gather;

ids! {
    /// A sequence of letters.
    WordId,
}

/// One way from a node to the next symbol and past it, or to the rule's end.
#[derive(Clone, Debug)]
pub struct Arc {
    pub before: Vec<Op>,
    pub rank: Rank,
    pub end: ArcEnd,
}

#[derive(Clone, Debug)]
pub enum ArcEnd {
    Read { label: Label, read: Read, after: Vec<Op>, to: NodeId },
    Exit { alternative: Option<usize> },
}

/// What an effect adds to the result. Two paths with the same letters give the same result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Letter {
    Character(char),
    Effect(Op),
    /// The output or the value of the symbol being read.
    Symbol(Keep),
}

impl Arc {
    /// `None` for an exit.
    pub fn label(&self) -> Option<Label> {
        match self.end {
            ArcEnd::Read { label, .. } => Some(label),
            ArcEnd::Exit { .. } => None,
        }
    }

    pub fn target(&self) -> Option<NodeId> {
        match self.end {
            ArcEnd::Read { to, .. } => Some(to),
            ArcEnd::Exit { .. } => None,
        }
    }
}

pub fn letters(op: &Op) -> Vec<Letter> {
    match op {
        Op::Write(text) => text.chars().map(Letter::Character).into_list(),
        _ => vec![Letter::Effect(op.clone())],
    }
}

/// A node, and the gate that was passed on the way to it.
type Place = (NodeId, Option<Gate>);

/// A path of the search for arcs.
#[derive(Clone, Copy)]
struct Path {
    place: Place,
    touched: u16,
    word: Option<WordId>,
    /// Index of the last effect in the search's list of (earlier effect, node).
    last_op: Option<usize>,
}

/// All arcs from `start`, in the order of the spec. Of the paths to one symbol, the most preferred count.
pub fn arcs(nfa: &Nfa, start: NodeId) -> Vec<Arc> {
    let most_touched = most_touched(nfa, start);
    let mut arcs = Vec::new();
    let mut words: Interner<WordId, (Option<WordId>, Letter)> = Interner::default();
    let mut ops: Vec<(Option<usize>, &Op)> = Vec::new();
    let mut visits: HashMap<Place, Vec<Option<WordId>>> = HashMap::new();
    let touched = nfa.nodes[start].preference;
    let mut paths = vec![Path { place: (start, None), touched, word: None, last_op: None }];
    while let Some(mut path) = paths.pop() {
        let most = most_touched.get(&path.place).copied().unwrap_or(touched);
        let earlier = visits.entry(path.place).or_default();
        // Two different results are enough to show an ambiguity, which also ends the walk round a cycle.
        if path.touched < most || earlier.len() == 2 || earlier.contains(&path.word) {
            continue;
        }
        earlier.push(path.word);
        let node = &nfa.nodes[path.place.0];
        let end = match &node.kind {
            &NodeKind::Read(read) => {
                let (after, to) = nfa.run_on(node.next[0]);
                ArcEnd::Read { label: Label { symbol: read.symbol, gate: path.place.1 }, read, after, to }
            }
            &NodeKind::Accept { alternative } => ArcEnd::Exit { alternative },
            passed => {
                if let NodeKind::Op(op) = passed {
                    let letters = if nfa.is_for_the_tree(op) { Vec::new() } else { letters(op) };
                    let longer = |word, letter| Some(words.intern((word, letter)));
                    path.word = letters.into_iter().fold(path.word, longer);
                    ops.push((path.last_op, op));
                    path.last_op = Some(ops.len() - 1);
                }
                let touched = touched_after(passed, most);
                paths.extend(successors(nfa, path.place).rev().map(|place| Path { place, touched, ..path }));
                continue;
            }
        };
        let backwards = std::iter::successors(path.last_op, |&at| ops[at].0);
        let mut before: Vec<Op> = backwards.map(|at| ops[at].1.clone()).into_list();
        before.reverse();
        arcs.push(Arc { before, rank: Rank { touched: most, inside: node.preference }, end });
    }
    arcs
}

fn successors(nfa: &Nfa, (node, gate): Place) -> impl DoubleEndedIterator<Item = Place> {
    let node = &nfa.nodes[node];
    let (next, gate) = match node.kind {
        NodeKind::Read(_) => (&[][..], gate),
        NodeKind::Gate(passed) => (&node.next[..], Some(passed)),
        _ => (&node.next[..], gate),
    };
    next.iter().map(move |&next| (next, gate))
}

fn touched_after(kind: &NodeKind, touched: u16) -> u16 {
    touched.saturating_add(u16::from(matches!(kind, NodeKind::EnterPreferred)))
}

/// For each place, the most preferred alternatives that a path to it touches. Going round a cycle adds
/// none, or an empty turn of a loop would be preferred to no turn. Empty if no path enters any.
fn most_touched(nfa: &Nfa, start: NodeId) -> HashMap<Place, u16> {
    if !nfa.has_preferences {
        return HashMap::new();
    }
    let mut finished = Vec::new();
    let mut seen = std::collections::HashSet::from([(start, None)]);
    let mut open = vec![((start, None), successors(nfa, (start, None)))];
    while let Some((place, rest)) = open.last_mut() {
        match rest.find(|&next| seen.insert(next)) {
            Some(next) => open.push((next, successors(nfa, next))),
            None => {
                finished.push(*place);
                open.pop();
            }
        }
    }
    // In this order only the links that close a cycle lead backwards.
    let mut most = HashMap::from([((start, None), nfa.nodes[start].preference)]);
    for &place in finished.iter().rev() {
        seen.remove(&place);
        let touched = touched_after(&nfa.nodes[place.0].kind, most[&place]);
        for next in successors(nfa, place).filter(|next| seen.contains(next)) {
            most.entry(next).and_modify(|most: &mut u16| *most = touched.max(*most)).or_insert(touched);
        }
    }
    most
}
