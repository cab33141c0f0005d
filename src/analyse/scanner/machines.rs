//! A deterministic automaton for each declaration alone, all in one arena.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::classes::{Classes, Ranges, ordinal};
use super::competitors::{CompetitorId, Competitors};
use super::model::ScanState;
use super::nfa::{Extent, Nfa, SetId, Step, StepId};
use super::subsets::{Budget, Edge, Nondeterministic, Subsets, determinise, follow};
use crate::base::id::{Id, IdVec, ids};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::TokenId;

ids! {
    /// A state of one token's own automaton.
    ThreadId,
}

/// The most states of one token's automaton.
pub const MAX_TOKEN_STATES: usize = 30_000;

/// What a spec with no `%skip` skips.
pub const BLANKS: [char; 4] = [' ', '\t', '\r', '\n'];

#[derive(Clone, Debug)]
pub struct Thread {
    pub competitor: CompetitorId,
    /// Each leads to a thread that can still accept.
    pub edges: Vec<Edge<ThreadId>>,
    /// The fewest characters to a match, the end of the input being one.
    /// `None` only at the start of a pattern that matches nothing.
    pub distance: Option<usize>,
    /// A `\z` leads to a match from here.
    pub accepts_end: bool,
}

impl Thread {
    pub fn accepts(&self) -> bool {
        self.distance == Some(0)
    }
}

#[derive(Clone, Debug)]
pub struct Machines {
    pub competitors: Competitors,
    first_of_token: HashMap<TokenId, CompetitorId>,
    pub classes: Classes,
    pub threads: IdVec<ThreadId, Thread>,
    /// Of each literal, each pattern and each fenced token's opener.
    pub starts: BTreeMap<CompetitorId, ThreadId>,
    /// The default skip's start for each subset of [`BLANKS`] that begins tokens, taken as a bit mask.
    pub default_skips: Vec<ThreadId>,
}

impl Machines {
    pub fn new(competitors: Competitors, classes: Classes) -> Self {
        let first_of_token = competitors.entries().rev().map(|(id, each)| (each.token, id)).collect();
        Self {
            competitors,
            first_of_token,
            classes,
            threads: IdVec::default(),
            starts: BTreeMap::new(),
            default_skips: Vec::new(),
        }
    }

    pub fn first_of(&self, token: TokenId) -> Option<CompetitorId> {
        self.first_of_token.get(&token).copied()
    }

    /// `sets` are ranges of classes. `None` past a limit.
    pub fn add(
        &mut self,
        competitor: CompetitorId,
        nfa: &Nfa,
        sets: &IdVec<SetId, Ranges>,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut steps = Steps { nfa, sets, seen_in_round: IdVec::filled(0, nfa.steps.len()), round: 0 };
        let subsets = determinise(&mut steps, &[vec![nfa.start]], MAX_TOKEN_STATES, budget).ok()?;
        let accepts_end = subsets.members.iter().map(|subset| steps.accepts_end(subset)).collect();
        let distances = distances(nfa, &subsets, &accepts_end);
        let first = self.threads.len();
        let thread = |state: ScanState| ThreadId::new(first + state.index());
        for (state, edges) in subsets.edges.entries() {
            let useful = edges.iter().filter(|edge| distances[edge.target].is_some());
            let edges =
                useful.map(|edge| Edge { classes: edge.classes.clone(), target: thread(edge.target) });
            let (distance, accepts_end) = (distances[state], accepts_end[state]);
            self.threads.push(Thread { competitor, edges: edges.into_list(), distance, accepts_end });
        }
        self.starts.insert(competitor, thread(subsets.starts[0]));
        Some(())
    }

    /// A blank that may begin a token is skipped singly, so that the token gets its chance at each.
    pub fn add_default_skip(&mut self, competitor: CompetitorId) {
        let thread =
            |edges, distance| Thread { competitor, edges, distance: Some(distance), accepts_end: false };
        let single = self.threads.push(thread(Vec::new(), 0));
        for beginners in 0..1 << BLANKS.len() {
            let run = ThreadId::new(self.threads.len());
            let edge = |(bit, &blank): (usize, &char)| {
                let class = self.class(blank);
                Edge { classes: class..class + 1, target: [run, single][beginners >> bit & 1] }
            };
            let mut edges = BLANKS.iter().enumerate().map(edge).into_list();
            edges.order_by_key(|edge| edge.classes.start);
            let looping = edges.iter().filter(|edge| edge.target == run).cloned();
            self.threads.push(thread(looping.into_list(), 0));
            let start = self.threads.push(thread(edges, 1));
            self.default_skips.push(start);
        }
    }

    pub fn class(&self, character: char) -> u32 {
        self.classes.of(ordinal(character))
    }

    /// Where the automaton of `competitor` stands after `text`, if it can still match.
    pub fn after(&self, competitor: CompetitorId, text: &str) -> Option<&Thread> {
        let start = &self.threads[*self.starts.get(&competitor)?];
        text.chars().try_fold(start, |thread, character| {
            Some(&self.threads[follow(&thread.edges, self.class(character))?])
        })
    }

    pub fn matches(&self, competitor: CompetitorId, text: &str) -> bool {
        self.after(competitor, text).is_some_and(Thread::accepts)
    }
}

struct Steps<'a> {
    nfa: &'a Nfa,
    sets: &'a IdVec<SetId, Ranges>,
    seen_in_round: IdVec<StepId, usize>,
    round: usize,
}

impl Steps<'_> {
    fn accepts_end(&mut self, subset: &[StepId]) -> bool {
        self.round += 1;
        let mut pending = subset.to_vec();
        pending.retain(|&step| matches!(self.nfa.steps[step], Step::End(_)));
        while let Some(step) = pending.pop() {
            if std::mem::replace(&mut self.seen_in_round[step], self.round) == self.round {
                continue;
            }
            match self.nfa.steps[step] {
                Step::Match => return true,
                Step::Read(..) => {}
                Step::Split(first, second) => pending.extend([first, second]),
                Step::Save { next, .. } | Step::End(next) => pending.push(next),
            }
        }
        false
    }
}

impl Nondeterministic for Steps<'_> {
    type Member = StepId;

    fn edges(&self, step: StepId) -> impl Iterator<Item = Edge<StepId>> {
        let (set, target) = match self.nfa.steps[step] {
            Step::Read(set, next) => (&self.sets[set][..], next),
            _ => (&[][..], step),
        };
        set.iter().cloned().map(move |classes| Edge { classes, target })
    }

    /// Where the preferred match counts, the steps stay in the order of preference, and none follows a match.
    fn settle(&mut self, reached: &[StepId], budget: &mut Budget) -> Vec<StepId> {
        self.round += 1;
        let mut pending: Vec<StepId> = reached.iter().rev().copied().into_list();
        let mut subset = Vec::new();
        while let Some(step) = pending.pop() {
            budget.spend(1);
            if std::mem::replace(&mut self.seen_in_round[step], self.round) == self.round {
                continue;
            }
            match self.nfa.steps[step] {
                Step::Match if self.nfa.extent == Extent::Preferred => {
                    subset.push(step);
                    break;
                }
                Step::Match | Step::Read(..) | Step::End(_) => subset.push(step),
                Step::Split(first, second) => pending.extend([second, first]),
                Step::Save { next, .. } => pending.push(next),
            }
        }
        if self.nfa.extent == Extent::Longest {
            subset.sort_unstable();
        }
        subset
    }
}

fn distances(
    nfa: &Nfa,
    subsets: &Subsets<StepId>,
    accepts_end: &IdVec<ScanState, bool>,
) -> IdVec<ScanState, Option<usize>> {
    let mut predecessors: IdVec<ScanState, _> = IdVec::filled(Vec::new(), subsets.edges.len());
    let mut pending = VecDeque::new();
    for (state, edges) in subsets.edges.entries() {
        for edge in edges {
            predecessors[edge.target].push(state);
        }
        let is_match = |&step: &StepId| matches!(nfa.steps[step], Step::Match);
        if subsets.members[state].iter().any(is_match) {
            pending.push_front((state, 0));
        } else if accepts_end[state] {
            pending.push_back((state, 1));
        }
    }
    let mut distances: IdVec<ScanState, _> = IdVec::filled(None, subsets.edges.len());
    while let Some((state, distance)) = pending.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            let earlier = predecessors[state].iter();
            pending.extend(earlier.map(|&earlier| (earlier, distance + 1)));
        }
    }
    distances
}
