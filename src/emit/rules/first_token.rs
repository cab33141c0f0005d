//! Which functions begin at a token that their callers have looked at, and so need not look again.

use super::calls::{Signature, decision_of, open_ways};
use crate::analyse::automaton::{Op, Program, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::plan::{Act, Cost, Function, Node, TopDown, WantedId};
use crate::read::grammar::{TokenId, TokenSet};

/// A first token is handed on through so many calls at most.
const LONGEST_CHAIN: usize = 32;

/// What a function does before all else: it requires one of these tokens.
struct Requirement {
    tokens: TokenSet,
    /// How many calls lead to the last function that has a part in this.
    calls: usize,
    /// The set that a caller could require in its place, if nothing happens before.
    immediate: Option<WantedId>,
}

/// Who looks at a function's first token.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum FirstToken {
    #[default]
    Itself,
    /// A caller that has not chosen by it requires this set.
    Callers(Option<WantedId>),
}

/// What the calls of one function know of the next token.
#[derive(Clone, Default)]
struct Calls {
    /// Some have found it to be one that the function requires.
    are_some_certain: bool,
    /// Some do not know, and cannot look.
    are_some_lost: bool,
    /// The functions that begin with the call, each with whether it could look.
    firsts: Vec<(InstanceId, bool)>,
}

/// Sets [`Signature::first_token`].
pub fn hand_on(context: &Context, machine: &TopDown, signatures: &mut IdVec<InstanceId, Signature>) {
    let (plan, functions) = (context.plan, &machine.functions);
    let requirements: IdVec<InstanceId, _> =
        functions.ids().map(|id| requirement(context, machine, id)).collect();
    // A caller that looks makes the file longer. That pays where the token would be scanned twice.
    let may_look = context.features.has(Feature::Direct);
    let mut calls: IdVec<InstanceId, Calls> = IdVec::filled(Calls::default(), functions.len());
    machine.starts.iter().for_each(|&start| calls[start].are_some_lost = true);
    for (caller, signature) in signatures.entries() {
        for (at, node) in signature.nodes.iter().map(|&at| (at, &functions[caller].nodes[at])) {
            for way in open_ways(plan, node) {
                let Act::Call(call) = node.ways[way].act else { continue };
                let Some(required) = &requirements[call.function] else { continue };
                let (calls, tokens) = (&mut calls[call.function], &required.tokens);
                let can_look = may_look && required.immediate.is_some() && call.cost == Cost::Free;
                match decision_of(plan, node) {
                    _ if node.fork.is_some() => calls.are_some_lost = true,
                    None if at == Program::START => calls.firsts.push((caller, can_look)),
                    None => calls.are_some_lost |= !can_look,
                    Some(decision) => {
                        if decision.default == Some(way) && at == Program::START {
                            calls.firsts.push((caller, can_look));
                        } else if decision.default == Some(way) {
                            calls.are_some_lost |= !can_look;
                        }
                        for branch in decision.branches.iter().filter(|branch| branch.way == way) {
                            calls.are_some_certain = true;
                            calls.are_some_lost |= !branch.tokens.iter().all(|token| tokens.contains(token));
                        }
                    }
                }
            }
        }
    }
    // What a function knows reaches the call with which it begins, so callers come first.
    let mut order = functions.ids().filter_map(|id| Some((id, requirements[id].as_ref()?))).into_list();
    order.order_by_key(|(_, required)| std::cmp::Reverse(required.calls));
    for (id, required) in order {
        let knows = |&(caller, _): &(InstanceId, bool)| signatures[caller].first_token != FirstToken::Itself;
        let Calls { are_some_certain, are_some_lost, firsts } = &calls[id];
        let pays = *are_some_certain || firsts.iter().any(knows);
        if pays && !are_some_lost && firsts.iter().all(|first| knows(first) || first.1) {
            signatures[id].first_token = FirstToken::Callers(required.immediate);
        }
    }
}

fn requirement(context: &Context, machine: &TopDown, id: InstanceId) -> Option<Requirement> {
    let (plan, is_direct) = (context.plan, context.features.has(Feature::Direct));
    let (mut function, mut tokens, mut is_immediate) = (&machine.functions[id], TokenSet::default(), true);
    for calls in 0..LONGEST_CHAIN {
        let (node, mut way) = (&function.nodes[Program::START], Way(0));
        let is_stuck = loops_to_start(function) && !(is_direct && can_be_written_twice(node));
        if is_stuck || !function.resumptions.is_empty() || node.fork.is_some() {
            return None;
        }
        is_immediate &= function.entry.is_empty();
        if let Some(decision) = decision_of(plan, node) {
            decision.branches.iter().for_each(|branch| tokens.add_all(&branch.tokens));
            if !decision.is_plain() || tokens.contains(TokenId::END) {
                return None;
            }
            let Some(default) = decision.default else {
                return Some(Requirement {
                    tokens,
                    calls,
                    immediate: is_immediate.then_some(decision.wanted),
                });
            };
            (way, is_immediate) = (default, false);
        }
        let route = &node.ways[way];
        let Act::Call(call) = route.act else { return None };
        is_immediate &= route.effects.before.is_empty() && call.cost == Cost::Free;
        function = &machine.functions[call.function];
    }
    None
}

/// Whether a loop leads back to the function's first node, which must then be written twice.
pub fn loops_to_start(function: &Function) -> bool {
    function.routes().any(|route| route.to == Some(Program::START))
}

fn can_be_written_twice(node: &Node) -> bool {
    node.ways.iter().all(|route| {
        let mut ops = route.effects.before.iter().chain(&route.effects.after);
        matches!(route.act, Act::Take(_)) && !ops.any(|op| matches!(op, Op::Run(_) | Op::Replay { .. }))
    })
}
