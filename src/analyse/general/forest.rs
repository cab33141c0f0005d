//! The packed forest: the part of a finished chart on which the result depends.

use std::ops::Range;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::chart::{Chart, ItemId, NodeId};
use super::productions::ProductionId;
use super::refusal::Refusal;
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::{Gather, Sorting};

ids! {
    VertexId,
}

impl VertexId {
    pub const ROOT: VertexId = VertexId(0);
}

pub enum Vertex {
    /// A production of which nothing is read.
    Unread(ProductionId),
    /// A production read up to and including its symbol number `child`.
    Partial { child: u32, splits: Vec<Split> },
    /// A head over some words: any of these productions, read to their ends.
    Whole(Vec<VertexId>),
}

pub struct Split {
    pub before: VertexId,
    pub words: Range<u32>,
    /// Absent for a token, and for a head whose texts are not needed.
    pub whole: Option<VertexId>,
}

pub struct Forest {
    pub vertices: IdVec<VertexId, Vertex>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Unread(ProductionId),
    Item(ItemId),
    Node(NodeId),
}

impl Forest {
    pub fn new(chart: &mut Chart, is_needed: impl Fn(ProductionId, u32) -> bool) -> Result<Self, Refusal> {
        let source = |chart: &Chart, item: ItemId| match chart.items[item].dot {
            0 => Source::Unread(chart.items[item].production),
            _ => Source::Item(item),
        };
        let mut sources: Interner<VertexId, Source> = Interner::default();
        sources.intern(Source::Node(chart.root()?));
        let mut vertices = IdVec::default();
        while let Some(&next) = sources.get(vertices.len()) {
            chart.work.spend(1)?;
            vertices.push(match next {
                Source::Unread(production) => Vertex::Unread(production),
                Source::Node(node) => {
                    let items = chart.finished_items(node);
                    Vertex::Whole(items.map(|item| sources.intern(source(chart, item))).into_list())
                }
                Source::Item(item) => {
                    let child = chart.items[item].dot - 1;
                    let needed = is_needed(chart.items[item].production, child);
                    let splits = chart.ways(item).into_iter().map(|way| Split {
                        before: sources.intern(source(chart, way.before)),
                        words: way.words,
                        whole: way.node.filter(|_| needed).map(|node| sources.intern(Source::Node(node))),
                    });
                    let splits = splits.into_list();
                    Vertex::Partial { child, splits }
                }
            });
        }
        Ok(Self { vertices })
    }

    /// Whether it holds more than one derivation.
    pub fn branches(&self) -> bool {
        self.vertices.iter().any(|vertex| match vertex {
            Vertex::Unread(_) => false,
            Vertex::Partial { splits, .. } => splits.len() > 1,
            Vertex::Whole(finished) => finished.len() > 1,
        })
    }

    /// The strongly connected components, each after those that it depends on. No vertex depends on
    /// itself directly, so just those with several vertices are cycles.
    pub fn components(&self) -> impl Iterator<Item = Vec<VertexId>> + use<> {
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        let nodes: IdVec<VertexId, _> = self.vertices.iter().map(|_| graph.add_node(())).collect();
        for (id, vertex) in self.vertices.entries() {
            let depend = |operand: VertexId| {
                graph.add_edge(nodes[id], nodes[operand], ());
            };
            match vertex {
                Vertex::Unread(_) => {}
                Vertex::Partial { splits, .. } => splits
                    .iter()
                    .flat_map(|split| split.whole.into_iter().chain([split.before]))
                    .for_each(depend),
                Vertex::Whole(finished) => finished.iter().copied().for_each(depend),
            }
        }
        kosaraju_scc(&graph).into_iter().map(|mut component| {
            // Vertices are numbered from the root down, so this puts most operands first.
            component.order_by_key(|&node| std::cmp::Reverse(node));
            let vertices = component.iter().map(|node| VertexId::new(node.index()));
            vertices.into_list()
        })
    }
}
