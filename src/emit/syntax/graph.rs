//! A function as a graph of jumps.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::statement::{Arm, Expr, Stmt};
use crate::base::id::{Id, IdVec, ids};
use crate::base::order::Gather;

ids!(PointId);

#[derive(Clone, Default)]
pub struct Graph {
    /// The first is the entry.
    pub points: IdVec<PointId, Point>,
}

#[derive(Clone, Default)]
pub struct Point {
    pub body: Vec<Stmt>,
    pub branch: Branch,
    /// It belongs to the branch into it, and is written inside that.
    pub bound: bool,
    /// A word for what happens there, for the label of a jump to it.
    pub name: Option<String>,
    /// It holds the user's code, which is better not written twice.
    pub is_unique: bool,
}

#[derive(Clone, Default)]
pub enum Branch {
    /// The body returns.
    #[default]
    End,
    Goto(PointId),
    If {
        condition: Expr,
        then: PointId,
        otherwise: PointId,
    },
    Match {
        on: Expr,
        arms: Vec<Arm<PointId>>,
    },
}

impl Branch {
    pub fn targets_mut(&mut self) -> Vec<&mut PointId> {
        match self {
            Branch::End => Vec::new(),
            Branch::Goto(to) => vec![to],
            Branch::If { then, otherwise, .. } => vec![then, otherwise],
            Branch::Match { arms, .. } => arms.iter_mut().map(|arm| &mut arm.body).into_list(),
        }
    }

    pub fn targets(&self) -> Vec<PointId> {
        match self {
            Branch::End => Vec::new(),
            Branch::Goto(to) => vec![*to],
            Branch::If { then, otherwise, .. } => vec![*then, *otherwise],
            Branch::Match { arms, .. } => arms.iter().map(|arm| arm.body).into_list(),
        }
    }
}

impl Graph {
    pub const ENTRY: PointId = PointId(0);

    pub fn add(&mut self, body: Vec<Stmt>, branch: Branch) -> PointId {
        self.points.push(Point { body, branch, ..Point::default() })
    }

    pub fn add_bound(&mut self, body: Vec<Stmt>, branch: Branch) -> PointId {
        self.points.push(Point { body, branch, bound: true, ..Point::default() })
    }

    /// How many ways lead into each point.
    pub fn entries(&self) -> IdVec<PointId, usize> {
        let mut entries: IdVec<PointId, usize> = IdVec::filled(0, self.points.len());
        self.reverse_postorder()
            .0
            .into_iter()
            .flat_map(|point| self.points[point].branch.targets())
            .for_each(|to| entries[to] += 1);
        entries
    }

    pub(super) fn reverse_postorder(&self) -> (Vec<PointId>, DiGraph<(), ()>) {
        let mut graph = DiGraph::new();
        for _ in self.points.ids() {
            graph.add_node(());
        }
        for (from, point) in self.points.entries() {
            for to in point.branch.targets().into_iter().rev() {
                graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), ());
            }
        }
        let mut walk = DfsPostOrder::new(&graph, NodeIndex::new(0));
        let mut order: Vec<PointId> =
            std::iter::from_fn(|| walk.next(&graph)).map(|node| PointId::new(node.index())).into_list();
        order.reverse();
        (order, graph)
    }
}
