//! What must be known of all functions before one is written: which are called, with what, and which are inlined.

use super::first_token::{self, FirstToken};
use crate::analyse::automaton::{Op, Program, StepId, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::names::Namer;
use crate::plan::{Act, Contest, Decision, Function, Node, Plan, TopDown};

/// The most decisions of a rule that is inlined, those of the rules inlined into it included.
const MOST_DECISIONS: usize = 3;

/// The most that all its copies may add up to.
const MOST_COPIED: usize = 12;

#[derive(Default)]
pub struct Signature {
    pub name: String,
    /// The nodes that can be reached. None, if nothing calls the function: `%prefer` can leave ways untaken.
    pub nodes: Vec<StepId>,
    pub has_floor: bool,
    /// It runs the spec's code or asks a guard, itself or through others.
    pub reaches_code: bool,
    pub is_inlined: bool,
    pub first_token: FirstToken,
}

pub fn decision_of<'p>(plan: &'p Plan, node: &Node) -> Option<&'p Decision> {
    node.decision.map(|decision| &plan.decisions[decision])
}

pub fn open_ways(plan: &Plan, node: &Node) -> Vec<Way> {
    match &node.fork {
        Some(fork) => fork.ways.clone(),
        None => decision_of(plan, node).map_or(vec![Way(0)], |decision| decision.ways().into_list()),
    }
}

fn reached_nodes(plan: &Plan, function: &Function) -> Vec<StepId> {
    let (mut seen, mut open) = ([Program::START].into_set(), vec![Program::START]);
    while let Some(node) = open.pop().map(|at| &function.nodes[at]) {
        open.extend(
            open_ways(plan, node)
                .into_iter()
                .filter_map(|way| node.ways[way].to)
                .filter(|&to| seen.insert(to)),
        );
    }
    seen.into_iter().into_list()
}

pub fn signatures(context: &Context, machine: &TopDown) -> IdVec<InstanceId, Signature> {
    let (plan, functions, mut namer) = (context.plan, &machine.functions, Namer::default());
    let unused = |function: &Function| {
        let name = namer.fresh(&format!("parse_{}", context.rule_name(function.rule)));
        Signature { name, ..Signature::default() }
    };
    let mut signatures: IdVec<InstanceId, Signature> = functions.iter().map(unused).collect();
    let mut callers: IdVec<InstanceId, Vec<InstanceId>> = IdVec::filled(Vec::new(), functions.len());
    let has_guards = machine.forks().any(|fork| !fork.guards.is_empty());
    let (mut open, mut with_code) = (machine.starts.clone(), Vec::new());
    while let Some(id) = open.pop() {
        let (function, signature) = (&functions[id], &mut signatures[id]);
        if !signature.nodes.is_empty() {
            continue;
        }
        signature.nodes = reached_nodes(plan, function);
        let mut ops: Vec<&Op> = function
            .entry
            .iter()
            .chain(function.trail.iter().flat_map(|trail| trail.blocks.iter().flatten()))
            .into_list();
        for node in signature.nodes.iter().map(|&at| &function.nodes[at]) {
            let branches = decision_of(plan, node).into_iter().flat_map(|decision| &decision.branches);
            signature.has_floor |= branches.clone().any(|branch| branch.gate.is_some());
            with_code.extend(
                branches.filter(|branch| matches!(branch.contest, Some(Contest::Guard { .. }))).map(|_| id),
            );
            if let Some(fork) = &node.fork {
                // The predictor knows the floor itself, but a call that starts the function again compares it.
                signature.has_floor |= fork.has_gates && !function.resumptions.is_empty();
                with_code.extend(has_guards.then_some(id));
            }
            for route in open_ways(plan, node).into_iter().map(|way| &node.ways[way]) {
                ops.extend(route.effects.before.iter().chain(&route.effects.after));
                if let Act::Call(call) = route.act {
                    // An entry point takes the context in any case.
                    with_code.extend(
                        (machine.starts.contains(&call.function) && call.function != id).then_some(id),
                    );
                    callers[call.function].push(id);
                    open.push(call.function);
                }
            }
        }
        with_code.extend(ops.iter().any(|op| matches!(op, Op::Run(_))).then_some(id));
    }
    with_code.extend(machine.starts.iter().filter(|&&start| callers[start].contains(&start)));
    while let Some(id) = with_code.pop() {
        if !std::mem::replace(&mut signatures[id].reaches_code, true) {
            with_code.extend(&callers[id]);
        }
    }
    first_token::hand_on(context, machine, &mut signatures);
    // Inlining pays by joining a rule's scan to its caller's.
    if context.features.has(Feature::Direct) {
        inline_small_rules(machine, &callers, &mut signatures);
    }
    signatures
}

/// Leaves the calls that break recursion.
fn inline_small_rules(
    machine: &TopDown,
    callers: &IdVec<InstanceId, Vec<InstanceId>>,
    signatures: &mut IdVec<InstanceId, Signature>,
) {
    let size =
        |function: &Function| function.nodes.iter().filter(|node| node.decision.is_some()).count().max(1);
    let mut sizes: IdVec<InstanceId, usize> = machine.functions.iter().map(size).collect();
    let mut order: Vec<InstanceId> = machine.functions.ids().into_list();
    order.order_by_key(|&id| sizes[id]);
    for id in order {
        // A rule whose caller is inlined already stays, so no cycle is ever inlined whole.
        let closes_a_cycle = callers[id].iter().any(|&caller| caller == id || signatures[caller].is_inlined);
        if !closes_a_cycle && sizes[id] <= MOST_DECISIONS && sizes[id] * callers[id].len() <= MOST_COPIED {
            signatures[id].is_inlined = true;
            callers[id].iter().for_each(|&caller| sizes[caller] += sizes[id]);
        }
    }
}
