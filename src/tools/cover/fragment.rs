//! A piece of a derivation in the target that does the work of one alternative of the source.

use std::ops::Range;

use crate::read::grammar::RuleId;
use crate::read::grammar::bnf::{Bnf, Element, ProductionId, Symbol};

/// A target rule, and a source rule that it covers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub target: RuleId,
    pub source: RuleId,
}

impl Pair {
    /// The rules among a fragment's leaves, each with the one at its turn in the source's alternative.
    pub fn all(leaves: &[Symbol], symbols: &[Symbol]) -> Vec<Pair> {
        let [targets, sources] = [leaves, symbols].map(|all| all.iter().filter_map(|symbol| symbol.rule()));
        targets.zip(sources).map(|(target, source)| Pair { target, source }).collect()
    }
}

pub struct Fragment {
    pub pair: Pair,
    pub source: ProductionId,
    pub root: Node,
    /// The target's symbols at its leaves.
    pub leaves: Vec<Symbol>,
    /// That of the source's alternative, in terms of the leaves.
    pub translation: Vec<Element>,
}

/// A use of one of the target's alternatives.
pub struct Node {
    pub production: ProductionId,
    /// One for each of its symbols.
    pub children: Vec<Child>,
    /// The fragment's leaves that it derives: the paper's associated string.
    pub leaves: Range<usize>,
}

pub enum Child {
    /// This leaf of the fragment.
    Leaf(usize),
    Node(Node),
}

/// What the search did with a symbol. A fragment is these in the order of a leftmost derivation.
#[derive(Clone, Copy)]
pub enum Step {
    Leaf,
    Expand(ProductionId),
}

impl Node {
    /// The tree that has `production` at its root, goes on by `steps`, and begins at leaf `first`.
    pub fn grow(
        target: &Bnf,
        production: ProductionId,
        steps: &mut impl Iterator<Item = Step>,
        first: usize,
    ) -> Node {
        let mut end = first;
        let mut children = Vec::new();
        for _ in &target.productions[production].symbols {
            let child = match steps.next() {
                Some(Step::Expand(inner)) => Child::Node(Node::grow(target, inner, steps, end)),
                Some(Step::Leaf) | None => Child::Leaf(end),
            };
            end = child.leaves().end;
            children.push(child);
        }
        Node { production, children, leaves: first..end }
    }

    /// This node and all below it, in the order of a leftmost derivation: the paper's parse set.
    pub fn preorder(&self) -> Vec<&Node> {
        let mut nodes = Vec::new();
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            nodes.push(node);
            pending.extend(node.children.iter().rev().filter_map(Child::node));
        }
        nodes
    }
}

impl Child {
    pub fn node(&self) -> Option<&Node> {
        match self {
            Child::Leaf(_) => None,
            Child::Node(node) => Some(node),
        }
    }

    pub fn leaves(&self) -> Range<usize> {
        match self {
            Child::Leaf(leaf) => *leaf..leaf + 1,
            Child::Node(node) => node.leaves.clone(),
        }
    }
}
