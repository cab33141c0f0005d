//! Recursive descent as rows of numbers, which `runtime::Machine` reads.

use super::decision::{Contest, Decision, DecisionId, Gate};
use super::top_down::{Act, Function, Node, TopDown};
use super::wanted::{WantedId, WantedSets};
use crate::analyse::automaton::{Program, StepId, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::{IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::TokenSet;

ids!(DetailId);

#[derive(Default)]
pub struct Rows {
    pub states: Vec<[u32; 3]>,
    pub ways: Vec<[u32; 4]>,
    pub details: Interner<DetailId, [u32; 7]>,
    firsts: IdVec<InstanceId, u32>,
}

/// What a way's row says beside what the way does.
pub(super) struct Row {
    pub way: Way,
    /// `None` for the default.
    pub tokens: Option<TokenSet>,
    pub gate: Option<Gate>,
    pub contest: Option<Contest>,
    pub yields: TokenSet,
    pub marks: u32,
}

impl Row {
    fn of(way: Way) -> Self {
        Row { way, tokens: None, gate: None, contest: None, yields: TokenSet::default(), marks: 0 }
    }
}

fn optional(number: Option<u32>) -> u32 {
    number.map_or(0, |number| number + 1)
}

fn optional_set(set: Option<WantedId>) -> u32 {
    optional(set.map(|set| set.0))
}

impl Rows {
    /// With no states yet.
    pub(super) fn new(functions: &IdVec<InstanceId, Function>) -> Self {
        let (mut rows, mut count) = (Rows::default(), 0);
        for function in functions.iter() {
            rows.firsts.push(count);
            count += function.nodes.len() as u32;
        }
        rows
    }

    /// The rows of a parser that has no fork: its decisions as they are.
    pub(super) fn add_decisions(
        &mut self,
        machine: &TopDown,
        decisions: &IdVec<DecisionId, Decision>,
        sets: &mut WantedSets,
    ) {
        for (id, function) in machine.functions.entries() {
            for node in function.nodes.iter() {
                let decision = node.decision.map(|decision| &decisions[decision]);
                let branches = decision.iter().flat_map(|decision| &decision.branches).map(|branch| Row {
                    tokens: Some(branch.tokens.clone()),
                    gate: branch.gate,
                    contest: branch.contest.clone(),
                    ..Row::of(branch.way)
                });
                let default = decision.map_or(Some(Way(0)), |decision| decision.default);
                let rows = branches.chain(default.map(Row::of));
                let rows = rows.into_list();
                let escape = rows.iter().position(|row| row.way == node.escape).unwrap_or(0);
                self.add_state(decision.map(|decision| decision.wanted), escape);
                rows.into_iter().for_each(|row| self.add_way(id, node, row, sets));
            }
        }
    }

    pub fn state(&self, function: InstanceId, node: StepId) -> u32 {
        self.firsts[function] + node.0
    }

    /// Its ways are those that are added next. `escape` counts among them.
    pub(super) fn add_state(&mut self, wanted: Option<WantedId>, escape: usize) {
        let first = self.ways.len();
        self.states.push([optional_set(wanted), first as u32, (first + escape) as u32]);
    }

    pub(super) fn add_way(&mut self, function: InstanceId, node: &Node, row: Row, sets: &mut WantedSets) {
        let way = row.way;
        let route = &node.ways[way];
        let (act, floor, bars) = match route.act {
            Act::Take(token) => (4 * token.0, 0, None),
            Act::Call(call) => (4 * self.state(call.function, Program::START) + 1, call.floor.0, call.bar),
            Act::Nothing => (2, 0, None),
            Act::Return => (3, 0, None),
        };
        let (test, argument) = match row.contest {
            None if row.yields.is_empty() => (0, 0),
            None => (3, sets.plain(row.yields).0),
            Some(Contest::Guard { code, free }) => {
                (4 * code.0 + 1, optional_set((!free.is_empty()).then(|| sets.plain(free))))
            }
            Some(Contest::Look(look)) => (4 * look.0 + 2, way.0),
        };
        let (level, bar) = (row.gate.map(|gate| gate.level.0), row.gate.and_then(|gate| gate.bar));
        let details =
            [floor, optional_set(bars), optional(level), optional_set(bar), test, argument, row.marks];
        let tokens = optional_set(row.tokens.map(|tokens| sets.plain(tokens)));
        let to = route.to.map_or(0, |to| self.state(function, to));
        self.ways.push([tokens, act, to, self.details.intern(details).0]);
    }
}
