//! Which rules are copied into their callers: the small ones, leaving the calls that break recursion.

use crate::descent::InstanceId;
use crate::id::IdVec;
use crate::plan::{Act, Function, TopDown};

/// The most decisions of a rule that is inlined, those of the rules inlined into it included.
const MOST_DECISIONS: usize = 3;
/// The most that all its copies may add up to.
const MOST_COPIED: usize = 12;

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
