//! The plan for recursive descent: one function for each instance of a rule.

use std::collections::BTreeMap;

use super::decision::{DecisionId, Decisions, Gated};
use super::nesting::{Nesting, climbs};
use super::wanted::WantedId;
use crate::analyse::automaton::{
    Automata, Edge, Effects, Keep, Op, Program, Slot, SlotInfo, StateId, Step, StepId, Symbol, Trail, Way,
};
use crate::analyse::descent::{Descent, Instance, InstanceId};
use crate::analyse::lookahead::{Arm, Choice, Outcome};
use crate::analyse::sets::shortest_ends;
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::{CodeId, Grammar, Level, RuleId, TokenId, TokenSet};

pub struct TopDown {
    pub functions: IdVec<InstanceId, Function>,
    /// One for each entry point.
    pub starts: Vec<InstanceId>,
}

pub struct Function {
    pub rule: RuleId,
    pub slots: IdVec<Slot, SlotInfo>,
    pub result: Option<Slot>,
    pub trail: Option<Trail>,
    pub entry: Vec<Op>,
    /// The first is the start.
    pub nodes: IdVec<StepId, Node>,
    /// What is left to do after each of the rule's last calls to itself.
    pub resumptions: Vec<Resumption>,
    /// It can come to a fork, so the predictor must know who has called it.
    pub is_followed: bool,
}

pub struct Node {
    /// `None` at a fork, and if there is one way on that does not need the next token.
    pub decision: Option<DecisionId>,
    pub fork: Option<Fork>,
    pub ways: IdVec<Way, Route>,
    /// The way to the rule's end that reads least.
    pub escape: Way,
}

/// A choice that is left to the predictor.
pub struct Fork {
    /// Its state in the plan's rows.
    pub state: u32,
    /// By the predictor's answer.
    pub ways: Vec<Way>,
    pub guards: Vec<CodeId>,
    pub has_gates: bool,
    /// A few tokens would settle it too.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub is_settled: bool,
}

pub struct Route {
    pub effects: Effects,
    pub act: Act,
    /// `None` after [`Act::Return`].
    pub to: Option<StepId>,
    /// It starts another round of a left-recursive rule, which makes a node of all read so far.
    pub wraps: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Act {
    Take(TokenId),
    Call(Call),
    Nothing,
    Return,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Call {
    pub function: InstanceId,
    /// The lowest level of operators that it may take, and what is barred after it.
    pub floor: Level,
    pub bar: Option<WantedId>,
    pub cost: Cost,
    /// If the floor is the caller's own, the function starts again instead, and keeps this resumption for its end.
    pub resumption: Option<usize>,
    /// Its way in the plan's rows, if the callee is followed.
    pub site: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cost {
    Free,
    OneLevel,
}

pub struct Resumption {
    /// The slots that `ops` need from before the call.
    pub saved: Vec<Slot>,
    pub ops: Vec<Op>,
}

impl TopDown {
    pub fn forks(&self) -> impl Iterator<Item = &Fork> {
        self.functions.iter().flat_map(|function| function.nodes.iter()).filter_map(|node| node.fork.as_ref())
    }
}

impl Function {
    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.nodes.iter().flat_map(|node| node.ways.iter())
    }
}

struct Planner<'a, 'd> {
    automata: &'a Automata,
    descent: &'a Descent,
    decisions: &'a mut Decisions<'d>,
    nesting: Nesting,
    escapes: IdVec<StateId, Way>,
}

pub(super) fn build(
    grammar: &Grammar,
    automata: &Automata,
    descent: &Descent,
    decisions: &mut Decisions,
) -> TopDown {
    let nesting = Nesting::of(grammar, &automata.network);
    let escapes = shortest_ends(&automata.network).iter().map(|shortest| shortest.way).collect();
    let mut planner = Planner { automata, descent, decisions, nesting, escapes };
    let functions =
        descent.instances.entries().map(|(id, instance)| planner.function(id, instance)).collect();
    TopDown { functions, starts: descent.starts.clone() }
}

impl Planner<'_, '_> {
    fn function(&mut self, id: InstanceId, instance: &Instance) -> Function {
        let program = &self.automata.programs[instance.rule];
        let mut function = Function {
            rule: instance.rule,
            slots: program.slots.clone(),
            result: program.result,
            trail: program.trail.clone(),
            entry: program.entry.clone(),
            nodes: IdVec::default(),
            resumptions: Vec::new(),
            is_followed: false,
        };
        let leaving = |step: &Step| step.exit.as_ref().map(|exit| exit.ops.clone());
        let operators = operator_levels(program);
        for (at, step) in program.steps.entries() {
            let mut ways: IdVec<Way, Route> = IdVec::default();
            for (edge, next) in self.automata.network.states[step.state].edges.iter().zip(&step.moves) {
                let operator = edge.label.level().or(operators[at]);
                let mut act = self.act(instance, step.state, Way::new(ways.len()), edge, operator);
                let target = &program.steps[next.to];
                if let (Act::Call(call), Some(exit)) = (&mut act, leaving(target)) {
                    // Operators that the call leaves alone are not for a caller with the same floor either.
                    let is_last = target.moves.iter().all(|further| further.label.level().is_some());
                    if call.function == id
                        && is_last
                        && !climbs(edge, operator)
                        && call.bar.is_none()
                        && !next
                            .effects
                            .after
                            .iter()
                            .chain(&exit)
                            .any(|op| matches!(op, Op::Log(_) | Op::Replay { .. } | Op::Node { .. }))
                    {
                        call.resumption = Some(function.resumptions.len());
                        function.resumptions.push(resumption(&next.effects, exit, program.result));
                    }
                }
                let (effects, wraps) =
                    (next.effects.clone(), edge.label.gate.is_some() && program.cycle.is_empty());
                ways.push(Route { effects, act, to: Some(next.to), wraps });
            }
            if let Some(before) = leaving(step) {
                ways.push(Route {
                    effects: Effects { before, keep: Keep::Nothing, after: Vec::new() },
                    act: Act::Return,
                    to: None,
                    wraps: false,
                });
            }
            let decision = self.decision(instance, step.state, &ways);
            function.nodes.push(Node { decision, fork: None, ways, escape: self.escapes[step.state] });
        }
        function
    }

    fn act(
        &mut self,
        instance: &Instance,
        state: StateId,
        way: Way,
        edge: &Edge,
        operator: Option<Level>,
    ) -> Act {
        match edge.label.symbol {
            Symbol::Token(token) => Act::Take(token),
            Symbol::Rule(_, floor) => {
                let counts =
                    self.nesting.counts(&self.automata.network, state, edge) && !climbs(edge, operator);
                let cost = if counts { Cost::OneLevel } else { Cost::Free };
                let (function, bar) =
                    (instance.callees[&(state, way)], floor.bars.and_then(|level| self.decisions.bar(level)));
                Act::Call(Call { function, floor: floor.lowest, bar, cost, resumption: None, site: None })
            }
            Symbol::Action(_) | Symbol::Guard(_) => Act::Nothing,
        }
    }

    fn decision(&mut self, instance: &Instance, id: StateId, ways: &IdVec<Way, Route>) -> Option<DecisionId> {
        if self.descent.forks.as_ref().is_some_and(|forks| forks.states.contains(&id)) {
            return None;
        }
        let state = &self.automata.network.states[id];
        let mut choice = self.descent.choices[instance.choices[&id]].clone();
        if let [only] = &**ways {
            let needs_position = only.effects.before.iter().any(|op| matches!(op, Op::MarkStart(_)));
            if !matches!(only.act, Act::Take(_)) && !needs_position {
                return None;
            }
        }
        let mut levels: BTreeMap<Level, Gated> = BTreeMap::new();
        for (way, edge) in state.ways().zip(&state.edges) {
            if let Some(level) = edge.label.level() {
                let gated = levels.entry(level).or_insert(Gated {
                    level,
                    tokens: TokenSet::default(),
                    ways: Vec::new(),
                });
                gated.ways.push(way);
                choice
                    .arms
                    .iter()
                    .filter(|arm| arm.outcome == Outcome::Take(way))
                    .for_each(|arm| gated.tokens.add_all(&arm.tokens));
            }
        }
        leave_to_a_callee(&mut choice, ways);
        Some(self.decisions.add(&choice, &levels.into_values().into_list(), &[id]))
    }
}

/// A choice with no default makes a call its default. The callee scans the token anyway, and refuses a wrong one.
fn leave_to_a_callee(choice: &mut Choice, ways: &IdVec<Way, Route>) {
    if choice.default.is_some() || choice.arms.iter().any(|arm| !matches!(arm.outcome, Outcome::Take(_))) {
        return;
    }
    let way_of = |arm: &Arm| if let Outcome::Take(way) = arm.outcome { Some(way) } else { None };
    let is_plain_call = |way: Way| {
        let route = &ways[way];
        matches!(route.act, Act::Call(_))
            && !route.wraps
            && !route.effects.before.iter().any(|op| matches!(op, Op::Run(_) | Op::Replay { .. }))
    };
    let calls: Vec<usize> =
        (0..choice.arms.len()).filter(|&at| way_of(&choice.arms[at]).is_some_and(is_plain_call)).into_list();
    // Among several calls, a choice by first tokens reads better and is no slower.
    if let [only] = calls[..] {
        let arm = choice.arms.remove(only);
        (choice.default, choice.expected) = (way_of(&arm), choice.expected.without(&arm.tokens));
    }
}

/// For each step that is reached only after an operator, the lowest level that this can have.
fn operator_levels(program: &Program) -> IdVec<StepId, Option<Level>> {
    // `Some(None)` is reached with no operator before it.
    let mut levels: IdVec<StepId, Option<Option<Level>>> = IdVec::filled(None, program.steps.len());
    let mut open = vec![(Program::START, None)];
    while let Some((step, level)) = open.pop() {
        let joined = match levels[step] {
            None => level,
            Some(known) => known.zip(level).map(|(known, level): (Level, Level)| known.min(level)),
        };
        if levels[step].replace(joined) != Some(joined) {
            open.extend(
                program.steps[step].moves.iter().map(|next| (next.to, next.label.level().or(joined))),
            );
        }
    }
    levels.iter().map(|level| level.flatten()).collect()
}

fn resumption(call: &Effects, exit: Vec<Op>, result: Option<Slot>) -> Resumption {
    let kept =
        call.keep.slot().zip(result).filter(|(to, from)| to != from).map(|(to, from)| Op::Move { to, from });
    let ops: Vec<Op> = kept.into_iter().chain(call.after.iter().cloned()).chain(exit).into_list();
    let (mut saved, mut known) = (Vec::new(), result.into_list());
    for op in &ops {
        for slot in op.reads().into_iter().filter(|slot| !known.contains(slot)).into_list() {
            saved.push(slot);
            known.push(slot);
        }
        known.extend(op.defines());
    }
    Resumption { saved, ops }
}
