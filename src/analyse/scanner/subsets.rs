//! The subset construction, for one pattern's steps and for the product of all tokens alike.
//!
//! Edges carry ranges of classes, so a state costs what it tells apart, however large the alphabet.

use std::hash::Hash;
use std::ops::Range;

use super::classes::{cuts, pieces};
use super::model::ScanState;
use crate::base::id::{Id, IdVec, Interner};
use crate::base::order::Gather;

#[derive(Clone, Debug)]
pub struct Edge<Target> {
    pub classes: Range<u32>,
    pub target: Target,
}

/// Where `class` leads, among edges that are in rising order and do not overlap.
pub fn follow<Target: Copy>(edges: &[Edge<Target>], class: u32) -> Option<Target> {
    let edge = edges.get(edges.partition_point(|edge| edge.classes.end <= class))?;
    edge.classes.contains(&class).then_some(edge.target)
}

const MAX_WORK: usize = 40_000_000;

/// Work left, in members of subsets handled. It bounds time and memory where states are few but large.
pub struct Budget(usize);

impl Budget {
    pub fn new() -> Self {
        Self(MAX_WORK)
    }

    pub fn spend(&mut self, work: usize) {
        self.0 = self.0.saturating_sub(work);
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

pub trait Nondeterministic {
    type Member: Copy + Eq + Hash;

    fn edges(&self, member: Self::Member) -> impl Iterator<Item = Edge<Self::Member>>;

    /// The subset that stands for the members just `reached`, which come in the order of their sources.
    fn settle(&mut self, reached: &[Self::Member], budget: &mut Budget) -> Vec<Self::Member>;
}

pub struct Subsets<Member> {
    pub members: IdVec<ScanState, Vec<Member>>,
    pub edges: IdVec<ScanState, Vec<Edge<ScanState>>>,
    pub starts: Vec<ScanState>,
}

/// The subset that was being expanded when a limit was met.
pub struct Overflow<Member>(pub Vec<Member>);

/// What a state costs beyond its members, so that many small states also exhaust a [`Budget`].
const WORK_OF_A_STATE: usize = 50;
/// Its bounds are sorted and searched for.
const WORK_OF_AN_EDGE: usize = 16;

pub fn determinise<Automaton: Nondeterministic>(
    automaton: &mut Automaton,
    starts: &[Vec<Automaton::Member>],
    max_states: usize,
    budget: &mut Budget,
) -> Result<Subsets<Automaton::Member>, Overflow<Automaton::Member>> {
    let mut members: Interner<ScanState, Vec<Automaton::Member>> = Interner::default();
    let starts = starts.iter().map(|start| members.intern(automaton.settle(start, budget))).into_list();
    let mut all_edges = IdVec::default();
    let mut reached: Vec<Vec<Automaton::Member>> = Vec::new();
    while all_edges.len() < members.len() {
        let state = ScanState::new(all_edges.len());
        let leaving = members[state].iter().flat_map(|&member| automaton.edges(member)).into_list();
        let cuts = cuts(leaving.iter().map(|edge| &edge.classes));
        reached.resize_with(reached.len().max(cuts.len()), Vec::new);
        budget.spend(WORK_OF_A_STATE);
        for edge in &leaving {
            let pieces = pieces(&cuts, &edge.classes);
            budget.spend(WORK_OF_AN_EDGE + pieces.len());
            if budget.is_spent() {
                return Err(Overflow(members[state].clone()));
            }
            pieces.for_each(|piece| reached[piece].push(edge.target));
        }
        let mut edges: Vec<Edge<ScanState>> = Vec::new();
        for (bounds, reached) in cuts.windows(2).zip(&mut reached) {
            let subset = automaton.settle(reached, budget);
            reached.clear();
            if subset.is_empty() {
                continue;
            }
            let target = members.intern(subset);
            if members.len() > max_states || budget.is_spent() {
                return Err(Overflow(members[state].clone()));
            }
            match edges.last_mut() {
                Some(last) if last.target == target && last.classes.end == bounds[0] => {
                    last.classes.end = bounds[1];
                }
                _ => edges.push(Edge { classes: bounds[0]..bounds[1], target }),
            }
        }
        all_edges.push(edges);
    }
    Ok(Subsets { members: members.into_values(), edges: all_edges, starts })
}
