//! The part of an automaton that lies between a node and the first symbols, and copies of its paths.

use std::collections::{BTreeSet, HashMap};

use super::network::{Position, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind};
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId};

pub(super) struct Prefix {
    entry: NodeId,
    /// The nodes at which its paths end, in the order of the spec.
    ends: Vec<NodeId>,
    /// For each node, those before it.
    sources: HashMap<NodeId, Vec<NodeId>>,
}

/// Some of the paths of a prefix.
pub(super) struct Paths {
    entry: NodeId,
    ends: BTreeSet<NodeId>,
    pub nodes: BTreeSet<NodeId>,
}

impl Prefix {
    /// Its paths end at `stop`, and at each symbol that they do not `pass`.
    pub fn new(nfa: &Nfa, entry: NodeId, stop: NodeId, pass: fn(Symbol) -> bool) -> Self {
        let mut prefix = Prefix { entry, ends: Vec::new(), sources: HashMap::new() };
        let (mut open, mut seen) = (vec![entry], BTreeSet::new());
        while let Some(id) = open.pop() {
            let node = &nfa.nodes[id];
            if !seen.insert(id) {
                continue;
            }
            if id == stop || node.symbol().is_some_and(|symbol| !pass(symbol)) {
                prefix.ends.push(id);
                continue;
            }
            node.next.iter().for_each(|&next| prefix.sources.entry(next).or_default().push(id));
            open.extend(node.next.iter().rev());
        }
        prefix
    }

    pub fn ends(&self) -> &[NodeId] {
        &self.ends
    }

    /// `None` if no path has such an end.
    pub fn paths_to(&self, is_wanted: impl Fn(NodeId) -> bool) -> Option<Paths> {
        let mut open: Vec<NodeId> = self.ends.iter().copied().filter(|&end| is_wanted(end)).into_list();
        let mut paths =
            Paths { entry: self.entry, ends: open.iter().copied().into_set(), nodes: BTreeSet::new() };
        while let Some(node) = open.pop() {
            if paths.nodes.insert(node) {
                open.extend(self.sources.get(&node).into_iter().flatten());
            }
        }
        (!paths.ends.is_empty()).then_some(paths)
    }
}

impl Paths {
    /// Copies each node as the chain that `rewrite` gives. Behind its ends the copy leads into the original.
    pub fn copy(&self, nfa: &mut Nfa, mut rewrite: impl FnMut(NodeKind) -> Vec<NodeKind>) -> NodeId {
        let copies: HashMap<NodeId, NodeId> = self
            .nodes
            .iter()
            .map(|&node| (node, nfa.add(NodeKind::Empty, nfa.nodes[node].preference)))
            .collect();
        for node in &self.nodes {
            let original = nfa.nodes[*node].clone();
            let last = nfa.chain(copies[node], rewrite(original.kind));
            nfa.nodes[last].next = match self.ends.contains(node) {
                true => original.next,
                false => original.next.iter().filter_map(|next| copies.get(next).copied()).into_list(),
            };
        }
        copies[&self.entry]
    }
}

/// An entry that has the paths of `entry`, but for those that come to `stop` with no input taken.
pub(super) fn without_empty_paths(nfa: &mut Nfa, entry: NodeId, stop: NodeId) -> Option<NodeId> {
    let prefix =
        Prefix::new(nfa, entry, stop, |symbol| matches!(symbol, Symbol::Action(_) | Symbol::Guard(_)));
    // Nothing can be taken after the end of the input.
    let takes =
        |end: NodeId| nfa.nodes[end].symbol().is_some_and(|symbol| symbol != Symbol::Token(TokenId::END));
    if prefix.ends().iter().all(|&end| takes(end)) {
        return Some(entry);
    }
    Some(prefix.paths_to(takes)?.copy(nfa, |kind| vec![kind]))
}

/// An entry like `entry`, where a call that alone could make the path to `stop` empty is a [`Position::Turn`].
pub(super) fn with_calls_that_read(
    nfa: &mut Nfa,
    (entry, stop): (NodeId, NodeId),
    may_be_empty: impl Fn(RuleId) -> bool,
) -> NodeId {
    let prefix = |nfa: &Nfa, from| {
        Prefix::new(nfa, from, stop, |symbol| matches!(symbol, Symbol::Action(_) | Symbol::Guard(_)))
    };
    let is_whole_turn = |nfa: &Nfa, end: NodeId| {
        matches!(nfa.nodes[end].symbol(), Some(Symbol::Rule(callee, _)) if may_be_empty(callee))
            && nfa.nodes[end].next.iter().all(|&next| prefix(nfa, next).ends() == [stop])
    };
    let first = prefix(nfa, entry);
    let has_any = first.ends().iter().any(|&end| is_whole_turn(nfa, end));
    let Some(paths) = first.paths_to(|_| has_any) else { return entry };
    let copy = paths.copy(nfa, |kind| vec![kind]);
    for end in prefix(nfa, copy).ends {
        if let (true, NodeKind::Read(read)) = (is_whole_turn(nfa, end), &mut nfa.nodes[end].kind) {
            read.position = Position::Turn;
        }
    }
    copy
}
