//! Recursive descent as rows of numbers, which `runtime::Machine` reads.

use super::decision::{Branch, Contest, Decision, DecisionId};
use super::top_down::{Act, Route, TopDown};
use super::wanted::{WantedId, WantedSets};
use crate::analyse::automaton::{Program, StepId, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, TokenKind};

#[derive(Default)]
pub struct Rows {
    pub states: Vec<[u32; 3]>,
    pub ways: Vec<[u32; 9]>,
    /// The tokens that a repair may put in.
    pub tokens: Vec<u32>,
    firsts: IdVec<InstanceId, u32>,
}

fn optional(number: Option<u32>) -> u32 {
    number.map_or(0, |number| number + 1)
}

fn optional_set(set: Option<WantedId>) -> u32 {
    optional(set.map(|set| set.0))
}

impl Rows {
    pub(super) fn of(
        grammar: &Grammar,
        machine: &TopDown,
        decisions: &IdVec<DecisionId, Decision>,
        sets: &mut WantedSets,
    ) -> Self {
        let (mut rows, mut count) = (Rows::default(), 0);
        for function in machine.functions.iter() {
            rows.firsts.push(count);
            count += function.nodes.len() as u32;
        }
        let layout = grammar.indentation.iter().flat_map(|layout| [layout.indent, layout.dedent]);
        let blocks: Vec<_> = layout.collect();
        let real = grammar
            .tokens
            .entries()
            .filter(|(_, token)| !token.is_skip() && !matches!(token.kind, TokenKind::End));
        // A repair changes the blocks by a line's indentation, so that they stay in pairs.
        rows.tokens = real.filter(|(id, _)| !blocks.contains(id)).map(|(id, _)| id.0).collect();
        for (id, function) in machine.functions.entries() {
            for node in function.nodes.iter() {
                let decision = node.decision.map(|decision| &decisions[decision]);
                let branches = decision.iter().flat_map(|decision| &decision.branches);
                let default = decision.map_or(Some(Way(0)), |decision| decision.default);
                let ways: Vec<_> = branches
                    .map(|branch| (branch.way, Some(branch)))
                    .chain(default.map(|way| (way, None)))
                    .collect();
                let (first, escape) = (rows.ways.len(), ways.iter().position(|way| way.0 == node.escape));
                let wanted = optional_set(decision.map(|decision| decision.wanted));
                rows.states.push([wanted, first as u32, (first + escape.unwrap_or(0)) as u32]);
                for (way, branch) in ways {
                    let row = rows.way(id, &node.ways[way], branch, sets);
                    rows.ways.push(row);
                }
            }
        }
        rows
    }

    pub fn state(&self, function: InstanceId, node: StepId) -> u32 {
        self.firsts[function] + node.0
    }

    fn way(
        &self,
        function: InstanceId,
        route: &Route,
        branch: Option<&Branch>,
        sets: &mut WantedSets,
    ) -> [u32; 9] {
        let (act, floor, bars) = match route.act {
            Act::Take(token) => (4 * token.0, 0, None),
            Act::Call(call) => (4 * self.state(call.function, Program::START) + 1, call.floor.0, call.bar),
            Act::Nothing => (2, 0, None),
            Act::Return => (3, 0, None),
        };
        let (test, argument) = match branch.and_then(|branch| Some((branch.way, branch.contest.as_ref()?))) {
            None => (0, 0),
            Some((_, Contest::Guard { code, free })) => {
                (4 * code.0 + 1, optional_set((!free.is_empty()).then(|| sets.plain(free.clone()))))
            }
            Some((way, Contest::Look(look))) => (4 * look.0 + 2, way.0),
        };
        let gate = branch.and_then(|branch| branch.gate);
        [
            optional_set(branch.map(|branch| sets.plain(branch.tokens.clone()))),
            act,
            route.to.map_or(0, |to| self.state(function, to)),
            floor,
            optional_set(bars),
            optional(gate.map(|gate| gate.level.0)),
            optional_set(gate.and_then(|gate| gate.bar)),
            test,
            argument,
        ]
    }
}
