//! Copies small parts of a graph, so that each loop has one way in and can be written as a loop.

use super::graph::{Branch, Graph, PointId};
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};

/// The most points in a part that is copied, and the most parts that are tried.
const LARGEST: usize = 8;
const MOST_PARTS: usize = 12;

/// Variants of the graph that do the same: each with one part copied, and then with ever more of them.
pub fn variants(graph: &Graph) -> impl Iterator<Item = Graph> {
    let entries = graph.entries();
    let is_a_join = |&point: &PointId| point != Graph::ENTRY && (2..=LARGEST).contains(&entries[point]);
    let mut parts: Vec<(usize, PointId)> = graph
        .points
        .ids()
        .filter(is_a_join)
        .map(|point| (size(graph, &entries, point, LARGEST + 1), point))
        .into_list();
    parts.retain(|&(size, point)| size <= LARGEST && !matches!(graph.points[point].branch, Branch::End));
    parts.order();
    parts.truncate(MOST_PARTS);
    let choices = (0..parts.len()).map(|at| at..at + 1).chain((2..=parts.len()).map(|count| 0..count));
    choices.map(move |chosen| {
        let mut variant = graph.clone();
        parts[chosen].iter().for_each(|&(_, point)| give_each_entry_its_own(&mut variant, point));
        variant
    })
}

/// Counts a point and those that only it leads to, up to `most`.
fn size(graph: &Graph, entries: &IdVec<PointId, usize>, point: PointId, most: usize) -> usize {
    let own = graph.points[point].branch.targets().into_iter().filter(|&to| is_owned(entries, to));
    own.fold(1, |sum, to| if sum < most { sum + size(graph, entries, to, most - sum) } else { sum })
}

fn is_owned(entries: &IdVec<PointId, usize>, point: PointId) -> bool {
    point != Graph::ENTRY && entries[point] == 1
}

fn give_each_entry_its_own(graph: &mut Graph, shared: PointId) {
    let entries = graph.entries();
    for from in entries.ids() {
        let mut branch = graph.points[from].branch.clone();
        branch
            .targets_mut()
            .into_iter()
            .filter(|to| **to == shared)
            .for_each(|to| *to = copy(graph, &entries, shared));
        graph.points[from].branch = branch;
    }
}

fn copy(graph: &mut Graph, entries: &IdVec<PointId, usize>, original: PointId) -> PointId {
    let mut point = graph.points[original].clone();
    let is_original = |to: PointId| entries.get(to.0 as usize).is_some() && is_owned(entries, to);
    point
        .branch
        .targets_mut()
        .into_iter()
        .filter(|to| is_original(**to))
        .for_each(|to| *to = copy(graph, entries, *to));
    graph.points.push(point)
}

impl Graph {
    /// Gives each way into a short, straight run to the function's end a copy of its own. Jumping to it would take a
    /// labelled block, which reads worse.
    pub fn copy_short_tails(&mut self) {
        const LONGEST: usize = 5;
        let tail_from = |graph: &Graph, first: PointId| {
            let (mut point, mut body) = (&graph.points[first], Vec::new());
            for _ in 0..8 * LONGEST {
                body.extend(point.body.iter().cloned());
                match point.branch {
                    _ if point.is_unique
                        || body.len() > LONGEST
                        || body.iter().any(|statement| !statement.blocks().is_empty()) =>
                    {
                        break;
                    }
                    Branch::End => return Some(body),
                    Branch::Goto(to) => point = &graph.points[to],
                    Branch::If { .. } | Branch::Match { .. } => break,
                }
            }
            None
        };
        let (original, entries) = (self.clone(), self.entries());
        for from in original.points.ids() {
            let mut branch = self.points[from].branch.clone();
            for to in branch.targets_mut().into_iter().filter(|to| entries[**to] > 1) {
                *to = tail_from(&original, *to).map_or(*to, |body| self.add(body, Branch::End));
            }
            self.points[from].branch = branch;
        }
    }
}
