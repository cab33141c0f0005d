//! The one closure behind First, Follow and Director.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::TokenSet;

/// A Boolean matrix, stored as the columns that are set in each row.
pub type Relation<I> = IdVec<I, Vec<I>>;

/// The strongly connected components, each after all those that it refers to.
pub fn components<I: Id>(relation: &Relation<I>) -> Vec<Vec<I>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(relation.len(), 0);
    let nodes: IdVec<I, NodeIndex> = relation.ids().map(|_| graph.add_node(())).collect();
    for (row, columns) in relation.entries() {
        for &column in columns {
            graph.add_edge(nodes[row], nodes[column], ());
        }
    }
    let members =
        |component: Vec<NodeIndex>| component.into_iter().map(|node| I::new(node.index())).into_list();
    kosaraju_scc(&graph).into_iter().map(members).into_list()
}

/// Solves `u = R u + d` as `u = R* d`, without forming `R*`: all members of a cycle have one value,
/// and in topological order each row is visited once.
pub fn closure<I: Id>(relation: &Relation<I>, d: IdVec<I, TokenSet>) -> IdVec<I, TokenSet> {
    let mut u = d;
    for component in components(relation) {
        let mut value = TokenSet::default();
        for &row in &component {
            value.add_all(&u[row]);
            relation[row].iter().for_each(|&column| value.add_all(&u[column]));
        }
        component.into_iter().for_each(|row| u[row] = value.clone());
    }
    u
}
