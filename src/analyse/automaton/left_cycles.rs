//! Finds the rules that begin with each other, so that each group can be written out as one loop.

use super::emptiness::Emptiness;
use crate::analyse::closure::{Relation, components};
use crate::base::id::{IdVec, ids};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Alternative, End, Engine, Grammar, Item, ItemKind, Prediction, RuleId};

/// A cycle is written out once for each of its rules that is called. This bounds the items of all copies.
const MOST_ITEMS: usize = 200_000;

ids!(CycleId);

pub(super) struct LeftCycles {
    /// Each is sorted, and has two rules or more.
    members: IdVec<CycleId, Vec<RuleId>>,
    of_rule: IdVec<RuleId, Option<CycleId>>,
}

impl LeftCycles {
    pub fn of(grammar: &Grammar, emptiness: &Emptiness) -> Self {
        let mut cycles =
            LeftCycles { members: IdVec::default(), of_rule: IdVec::filled(None, grammar.rules.len()) };
        if grammar.engine == Engine::Lr {
            return cycles;
        }
        let is_transparent = |rule| grammar.inlined.contains(&rule) && emptiness.rule(rule);
        let left_corners = relation(grammar, |alternative, callees| {
            callees.extend(alternative.calls_at(End::Front, is_transparent).iter().map(|call| call.callee));
        });
        for mut members in components(&left_corners) {
            members.retain(|rule| !grammar.inlined.contains(rule));
            if members.len() > 1 {
                members.order();
                let cycle = cycles.members.push(members);
                cycles.members[cycle].iter().for_each(|&rule| cycles.of_rule[rule] = Some(cycle));
            }
        }
        cycles.leave_the_largest(grammar, &left_corners);
        if grammar.prediction == Prediction::Bounded {
            // A rule that can be nothing but itself has endlessly many readings, and is reported as written.
            let whole = relation(grammar, |alternative, callees| sole_calls(alternative, emptiness, callees));
            let endless = components(&whole).into_iter().filter(|members| members.len() > 1);
            for rule in endless.flatten() {
                cycles.leave(rule);
            }
        }
        cycles
    }

    /// The rules that are written out in the automaton of `rule`, itself among them.
    pub fn members<'a>(&'a self, rule: &'a RuleId) -> &'a [RuleId] {
        self.of_rule[*rule].map_or(std::slice::from_ref(rule), |cycle| &self.members[cycle])
    }

    /// Leaves the calls of the rule's cycle as they are. Says whether it is in one.
    pub fn leave(&mut self, rule: RuleId) -> bool {
        let cycle = self.of_rule[rule];
        cycle.iter().flat_map(|&cycle| &self.members[cycle]).for_each(|&member| self.of_rule[member] = None);
        cycle.is_some()
    }

    fn leave_the_largest(&mut self, grammar: &Grammar, left_corners: &Relation<RuleId>) {
        let mut calls: IdVec<RuleId, usize> = IdVec::filled(0, grammar.rules.len());
        grammar.starts.iter().for_each(|&start| calls[start] += 1);
        for (caller, rule) in grammar.rules.entries() {
            rule.callees().into_iter().for_each(|callee| calls[callee] += 1);
            let within =
                left_corners[caller].iter().filter(|&&callee| self.of_rule[callee] == self.of_rule[caller]);
            within.for_each(|&callee| calls[callee] -= 1);
        }
        for cycle in self.members.ids() {
            let members = &self.members[cycle];
            let mut items = 0;
            members.iter().for_each(|&rule| grammar.rules[rule].walk(&mut |_| items += 1));
            if items * members.iter().filter(|&&rule| calls[rule] > 0).count() > MOST_ITEMS {
                self.leave(members[0]);
            }
        }
    }
}

fn relation(grammar: &Grammar, add: impl Fn(&Alternative, &mut Vec<RuleId>)) -> Relation<RuleId> {
    let row = |alternatives: &[Alternative]| {
        let mut callees = Vec::new();
        alternatives.iter().for_each(|alternative| add(alternative, &mut callees));
        callees
    };
    grammar.rules.iter().map(|rule| row(&rule.alternatives)).collect()
}

/// Adds the rules that can take all the input that the alternative takes.
fn sole_calls(alternative: &Alternative, emptiness: &Emptiness, callees: &mut Vec<RuleId>) {
    let needed: Vec<&Item> = alternative.items.iter().filter(|item| !emptiness.item(item)).into_list();
    let mut open = match needed.len() {
        0 => alternative.items.iter().into_list(),
        1 => needed,
        _ => return,
    };
    while let Some(item) = open.pop() {
        match &item.kind {
            ItemKind::Rule(callee) => callees.push(*callee),
            ItemKind::Echo(item) | ItemKind::Bind(_, item) | ItemKind::Repeat { item, .. } => open.push(item),
            ItemKind::Group(alternatives) => {
                alternatives.iter().for_each(|inner| sole_calls(inner, emptiness, callees));
            }
            ItemKind::Token(_) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
        }
    }
}
