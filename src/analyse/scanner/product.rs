//! Runs the automata of many tokens side by side, and decides which of them wins where.

use std::cmp::Reverse;

use super::competitors::{Competitor, CompetitorId};
use super::machines::{BLANKS, Machines, Thread, ThreadId};
use super::model::ScanState;
use super::subsets::{Budget, Edge, Nondeterministic, Overflow, Subsets, determinise, follow};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Lexer, Matcher, ModeId};

/// The most states of the scanner, before it is minimised.
const MAX_STATES: usize = 300_000;

#[derive(Clone, Debug)]
pub struct Product {
    pub threads: IdVec<ScanState, Vec<ThreadId>>,
    pub edges: IdVec<ScanState, Vec<Edge<ScanState>>>,
    pub starts: Vec<ScanState>,
    pub winners: IdVec<ScanState, Winners>,
}

/// As in [`super::State`].
#[derive(Clone, Copy, Debug)]
pub struct Winners {
    pub accept: Option<CompetitorId>,
    pub before_word: Option<CompetitorId>,
    pub at_end: Option<CompetitorId>,
}

impl Product {
    pub fn new(grammar: &Grammar, machines: &Machines, starts: &[Vec<ThreadId>]) -> Result<Self, Diagnostic> {
        let mut race = Race { lexer: grammar.lexer, machines };
        let Subsets { members, edges, starts } =
            determinise(&mut race, starts, MAX_STATES, &mut Budget::new())
                .map_err(|Overflow(alive)| too_large(grammar, machines, &alive))?;
        Ok(Self {
            winners: members.iter().map(|alive| race.winners(alive)).collect(),
            threads: members,
            edges,
            starts,
        })
    }

    /// What wins from the start with the number of `mode`, if the input is just `text` and one matches all of it.
    pub fn winner(&self, machines: &Machines, mode: ModeId, text: &str) -> Option<CompetitorId> {
        let state = text.chars().try_fold(self.starts[mode.index()], |state, character| {
            follow(&self.edges[state], machines.class(character))
        })?;
        self.winners[state].at_end.or(self.winners[state].accept)
    }
}

/// The threads with which a scan begins in which `field` competes.
pub fn starting_threads(machines: &Machines, field: &[CompetitorId]) -> Vec<ThreadId> {
    let may_begin = |id: CompetitorId, blank: char| match machines.competitors[id].matcher() {
        Matcher::Extern(_) => true,
        Matcher::Nested { open, .. } => open.starts_with(blank),
        _ => machines.after(id, blank.encode_utf8(&mut [0; 4])).is_some(),
    };
    let start = |&id: &CompetitorId| match &machines.competitors[id] {
        skip if skip.is_default_skip() => {
            let begins_some = |&bit: &usize| field.iter().any(|&other| may_begin(other, BLANKS[bit]));
            let beginners = (0..BLANKS.len()).filter(begins_some);
            Some(machines.default_skips[beginners.map(|bit| 1 << bit).sum::<usize>()])
        }
        special if special.is_special() => None,
        _ => machines.starts.get(&id).copied(),
    };
    field.iter().filter_map(start).into_list()
}

/// Blames the token with the largest automaton among the threads that are `alive`.
pub fn too_large(grammar: &Grammar, machines: &Machines, alive: &[ThreadId]) -> Diagnostic {
    let mut sizes: IdVec<CompetitorId, usize> = IdVec::filled(0, machines.competitors.len());
    for thread in machines.threads.iter() {
        sizes[thread.competitor] += 1;
    }
    let culprit = alive
        .iter()
        .map(|&thread| machines.threads[thread].competitor)
        .filter(|&id| !machines.competitors[id].is_default_skip())
        .max_by_key(|&id| (sizes[id], Reverse(id)));
    let Some(Competitor { token, declaration, .. }) = culprit.map(|id| &machines.competitors[id]) else {
        return Diagnostic::new(Code::Limit, "the scanner is too large");
    };
    let name = &grammar.tokens[*token].name;
    Diagnostic::new(
        Code::Limit,
        format!("the scanner is too large when `{name}` competes with the other tokens"),
    )
    .label(declaration.span, "the largest of the tokens that overlap")
    .help("simplify the patterns that match the same text, or move some of their structure into rules")
}

/// Of two matches of one length, the lesser wins; then the earlier declaration.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Literal,
    Declared,
    ContextualSkip,
    DefaultSkip,
}

struct Race<'a> {
    lexer: Lexer,
    machines: &'a Machines,
}

impl Race<'_> {
    fn competitor(&self, thread: ThreadId) -> &Competitor {
        &self.machines.competitors[self.machines.threads[thread].competitor]
    }

    fn is_contextual(&self) -> bool {
        self.lexer == Lexer::Contextual
    }

    fn winners(&self, alive: &[ThreadId]) -> Winners {
        let competitors = &self.machines.competitors;
        let rank = |&id: &CompetitorId| match competitors[id].matcher() {
            Matcher::Literal(_) => (Rank::Literal, id),
            Matcher::Blanks => (Rank::DefaultSkip, id),
            _ if competitors[id].is_skip && self.is_contextual() => (Rank::ContextualSkip, id),
            _ => (Rank::Declared, id),
        };
        let best = |counts: &dyn Fn(&Thread) -> bool| {
            let threads = alive.iter().map(|&thread| &self.machines.threads[thread]);
            threads.filter(|thread| counts(thread)).map(|thread| thread.competitor).min_by_key(rank)
        };
        let may_touch_word = |thread: &Thread| match competitors[thread.competitor].literal() {
            Some(text) if self.is_contextual() => {
                !text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            }
            _ => true,
        };
        Winners {
            accept: best(&Thread::accepts),
            before_word: best(&|thread| thread.accepts() && may_touch_word(thread)),
            at_end: best(&|thread| thread.accepts_end),
        }
    }
}

impl Nondeterministic for Race<'_> {
    type Member = ThreadId;

    fn edges(&self, thread: ThreadId) -> impl Iterator<Item = Edge<ThreadId>> {
        self.machines.threads[thread].edges.iter().cloned()
    }

    fn settle(&mut self, reached: &[ThreadId], _: &mut Budget) -> Vec<ThreadId> {
        let mut alive = reached.to_vec();
        let is_matched_pattern = |&thread: &ThreadId| {
            let competitor = self.competitor(thread);
            self.machines.threads[thread].accepts() && !competitor.is_skip && competitor.literal().is_none()
        };
        if self.is_contextual() && reached.iter().any(is_matched_pattern) {
            alive.retain(|&thread| !self.competitor(thread).is_skip);
        }
        alive.sort_unstable();
        alive
    }
}
