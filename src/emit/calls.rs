//! How each rule is called: whether it is inlined, and whether it is handed its first token.

use super::Context;
use crate::analyse::automaton::{Op, Program};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::plan::{Act, Function, Node, TopDown};
use crate::read::grammar::Lexer;

/// The most decisions of a rule that is inlined, those of the rules inlined into it included.
const MOST_DECISIONS: usize = 3;
/// The most that all its copies may add up to.
const MOST_COPIED: usize = 12;

/// The rules that are handed their first token, since callers have just found it. A caller that has not
/// then looks for it in the rule's stead.
pub fn given_next(context: &Context, machine: &TopDown) -> IdVec<InstanceId, bool> {
    let decision = |node: &Node| node.decision.map(|decision| &context.plan.decisions[decision]);
    let (mut some_have, mut some_lack): (IdVec<InstanceId, bool>, IdVec<InstanceId, bool>) =
        (IdVec::filled(false, machine.functions.len()), IdVec::filled(false, machine.functions.len()));
    for node in machine.functions.iter().flat_map(|function| function.nodes.iter()) {
        for (way, route) in node.ways.entries() {
            if let Act::Call(call) = route.act {
                let has_next = decision(node).is_some_and(|decision| decision.default != Some(way));
                (if has_next { &mut some_have } else { &mut some_lack })[call.function] = true;
            }
        }
    }
    let is_given = |(id, function): (InstanceId, &Function)| {
        let Some(first) = decision(&function.nodes[Program::START]) else { return false };
        let decides_once = function.resumptions.is_empty()
            && function.routes().all(|route| route.to != Some(Program::START));
        let others_can_look = first.default.is_none() && !function.entry.iter().any(Op::touches_output);
        // Under the contextual lexer a rule may find another token than its caller has.
        context.grammar.lexer == Lexer::Standard
            && decides_once
            && first.gates.is_empty()
            && some_have[id]
            && (!some_lack[id] || others_can_look)
            && !machine.starts.contains(&id)
    };
    machine.functions.entries().map(is_given).collect()
}

/// The small rules, leaving the calls that break recursion.
pub fn worth_inlining(machine: &TopDown) -> IdVec<InstanceId, bool> {
    let functions = &machine.functions;
    let mut callers: IdVec<InstanceId, Vec<InstanceId>> = IdVec::filled(Vec::new(), functions.len());
    for (caller, function) in functions.entries() {
        callees(function).for_each(|callee| callers[callee].push(caller));
    }
    let mut sizes: IdVec<InstanceId, usize> = functions
        .iter()
        .map(|function| function.nodes.iter().filter(|node| node.decision.is_some()).count().max(1))
        .collect();
    let mut order: Vec<InstanceId> = functions.ids().collect();
    order.sort_by_key(|&id| sizes[id]);
    let mut inlined: IdVec<InstanceId, bool> = IdVec::filled(false, functions.len());
    for id in order {
        // A rule whose caller is inlined already stays, so no cycle is ever inlined whole.
        let closes_a_cycle = callers[id].iter().any(|&caller| caller == id || inlined[caller]);
        inlined[id] =
            !closes_a_cycle && sizes[id] <= MOST_DECISIONS && sizes[id] * callers[id].len() <= MOST_COPIED;
        for &caller in callers[id].iter().filter(|_| inlined[id]) {
            sizes[caller] += sizes[id];
        }
    }
    inlined
}

fn callees(function: &Function) -> impl Iterator<Item = InstanceId> {
    function
        .routes()
        .filter_map(|route| if let Act::Call(call) = route.act { Some(call.function) } else { None })
}
