//! Decisions as code: a look at the next token, and a branch on it.

use std::hash::Hash;

use super::guards;
use crate::analyse::automaton::Way;
use crate::base::id::{Id, Interner, ids};
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::syntax::{Arm, Branch, Graph, Pattern, PointId, Stmt};
use crate::plan::{self, Contest, Decision, Fork, Gate, WantedId};
use crate::read::grammar::TokenSet;

ids!(GroupId);

/// More tokens than this are tested as a set, and not listed in a pattern.
const LONGEST_PATTERN: usize = 8;

/// What is known of the next token where a way begins.
#[derive(Clone, Copy)]
pub enum Arrival {
    /// It is one of the way's.
    Seen,
    /// The way must first require one of these.
    Unseen(WantedId),
    /// It has been taken.
    Eaten,
    /// The way is a default.
    Blind,
}

/// The code on the ways of one decision.
pub trait Ways {
    /// Equal for ways whose code is the same.
    fn likeness(&self, way: Way) -> impl Clone + Eq + Hash;

    /// Whether the way begins by taking the token, and keeps nothing of it.
    fn only_takes(&self, way: Way) -> bool;

    fn add(&mut self, graph: &mut Graph, way: Way, arrival: Arrival) -> PointId;
}

pub struct Deciding<'a> {
    pub context: &'a Context<'a>,
    /// The name of the rule or state, after which sets are named.
    pub user: &'a str,
    /// The local that holds the floor, if there is one.
    pub floor: Option<String>,
}

impl Deciding<'_> {
    pub fn call(&self, method: Feature, wanted: WantedId) -> String {
        format!("self.{}({})", self.context.features.call(method), self.context.wanted(wanted, self.user))
    }

    pub fn note(&self, set: WantedId) -> Stmt {
        Stmt::run(format!("self.note({})", self.context.set(set, self.user)))
    }

    /// Adds a decision and its ways to a graph. `known` is [`Arrival::Seen`] only for a plain one that cannot fail.
    pub fn branch(
        &self,
        graph: &mut Graph,
        decision: &Decision,
        known: Arrival,
        ways: &mut impl Ways,
    ) -> PointId {
        let mut branches = grouped(decision, ways);
        let is_plain = branches.iter().all(|branch| branch.gate.is_none() && branch.contest.is_none());
        let wanted = decision.wanted;
        let is_seen = matches!(known, Arrival::Seen);
        if is_seen || decision.is_plain() && decision.default.is_none() {
            if let ([only], None) = (&branches[..], decision.default) {
                return ways.add(graph, only.way, if is_seen { known } else { Arrival::Unseen(wanted) });
            }
            let largest = (0..branches.len()).max_by_key(|&at| branches[at].tokens.len()).unwrap_or(0);
            let last = decision.default.unwrap_or_else(|| branches.remove(largest).way);
            let mut arms = branches
                .iter()
                .map(|branch| self.arm(branch, bound(graph, ways, branch.way, Arrival::Seen)))
                .into_list();
            arms.push(Arm::new(Pattern::Rest, bound(graph, ways, last, Arrival::Seen)));
            let on = match is_seen {
                true => format!("self.{}()", self.context.features.call(Feature::Seen)),
                false => self.call(Feature::Require, wanted) + "?",
            };
            return graph.add(Vec::new(), Branch::Match { on: on.into(), arms });
        }
        let at = || format!("self.at({})", self.context.wanted(wanted, self.user));
        let otherwise = self.otherwise(graph, decision, ways);
        let eats = matches!(&branches[..], [only] if ways.only_takes(only.way));
        let branch = match &branches[..] {
            [] => return graph.add(vec![Stmt::run(at())], Branch::Goto(otherwise)),
            [only] if is_plain => {
                let (condition, arrival) = if eats {
                    (self.call(Feature::Eat, wanted), Arrival::Eaten)
                } else {
                    (at(), Arrival::Seen)
                };
                Branch::If {
                    condition: condition.into(),
                    then: bound(graph, ways, only.way, arrival),
                    otherwise,
                }
            }
            _ => {
                let mut arms = branches
                    .iter()
                    .map(|branch| self.arm(branch, bound(graph, ways, branch.way, Arrival::Seen)))
                    .into_list();
                arms.push(Arm::new(Pattern::Rest, graph.add_bound(Vec::new(), Branch::Goto(otherwise))));
                Branch::Match { on: self.call(Feature::Peek, wanted).into(), arms }
            }
        };
        graph.add(Vec::new(), branch)
    }

    /// Adds a fork and its ways to a graph.
    pub fn fork(&self, graph: &mut Graph, fork: &Fork, ways: &mut impl Ways) -> PointId {
        let context = self.context;
        let name =
            format!("{}::{}", context.scope.item("Fork"), context.constants.fork(fork.state, self.user));
        let given = context.generics.given();
        let call = match (context.features.has(Feature::Unguarded), &context.grammar.context) {
            (true, _) => format!("self.predict({name})?"),
            (false, None) => format!("self.guarded{given}({name}, &mut ())?"),
            (false, Some(_)) => format!("self.guarded{given}({name}, ctx)?"),
        };
        let arm = |(answer, &way): (usize, &Way)| {
            let is_last = answer + 1 == fork.ways.len();
            let pattern = if is_last { Pattern::Rest } else { Pattern::Values(vec![answer.to_string()]) };
            Arm::new(pattern, bound(graph, ways, way, Arrival::Seen))
        };
        let arms = fork.ways.iter().enumerate().map(arm).into_list();
        graph.add(Vec::new(), Branch::Match { on: call.into(), arms })
    }

    fn arm(&self, branch: &plan::Branch, body: PointId) -> Arm<PointId> {
        let (pattern, member) = match branch.tokens.len() {
            ..=LONGEST_PATTERN => (
                Pattern::Names(branch.tokens.iter().map(|token| self.context.token(token)).into_list()),
                None,
            ),
            _ => (Pattern::Rest, Some(self.is_among(&branch.tokens))),
        };
        let contest = branch.contest.as_ref().map(|contest| self.contest(contest, branch.way));
        let tests =
            member.into_iter().chain(branch.gate.and_then(|gate| self.gate(gate))).chain(contest).into_list();
        Arm { guard: (!tests.is_empty()).then(|| tests.join(" && ").into()), ..Arm::new(pattern, body) }
    }

    fn is_among(&self, tokens: &TokenSet) -> String {
        let set = self.context.constants.sets.borrow_mut().plain(tokens.clone());
        self.call(Feature::Is, set)
    }

    fn contest(&self, contest: &Contest, way: Way) -> String {
        let context = self.context;
        match contest {
            Contest::Guard { code, free } => {
                let guard = guards::question(context, *code, "self");
                if free.is_empty() { guard } else { format!("({} || {guard})", self.is_among(free)) }
            }
            Contest::Look(look) => {
                context.features.need(Feature::Look);
                format!(
                    "self.picks({}::{}, {})",
                    context.scope.item("Look"),
                    context.constants.look(*look, self.user),
                    way.0
                )
            }
        }
    }

    fn otherwise(&self, graph: &mut Graph, decision: &Decision, ways: &mut impl Ways) -> PointId {
        let last = match decision.default {
            Some(way) => ways.add(graph, way, Arrival::Blind),
            None => graph.add(vec![Stmt::Return(self.context.failure().into())], Branch::End),
        };
        let note = |&(gate, operators): &(Gate, WantedId)| {
            self.gate(gate)
                .map_or_else(|| self.note(operators), |open| Stmt::when(open, vec![self.note(operators)]))
        };
        if decision.operators.is_empty() {
            last
        } else {
            graph.add(decision.operators.iter().map(note).into_list(), Branch::Goto(last))
        }
    }

    fn gate(&self, gate: Gate) -> Option<String> {
        let high_enough = self.floor.as_ref().map(|floor| match gate.level.0 {
            0 => format!("{floor} == 0"),
            level => format!("{floor} <= {level}"),
        });
        let unbarred = gate.bar.map(|bar| {
            self.context.features.need(Feature::Bars);
            format!("self.allows({})", self.context.set(bar, self.user))
        });
        high_enough.into_iter().chain(unbarred).reduce(|one, other| format!("{one} && {other}"))
    }
}

/// A way that is written inside the branch into it.
fn bound(graph: &mut Graph, ways: &mut impl Ways, way: Way, arrival: Arrival) -> PointId {
    let point = ways.add(graph, way, arrival);
    graph.points[point].bound = true;
    point
}

/// Joins the branches that do the same. Those with a long pattern come last, so that the others make one jump.
fn grouped(decision: &Decision, ways: &impl Ways) -> Vec<plan::Branch> {
    let mut likenesses: Interner<GroupId, _> = Interner::default();
    let mut groups: Vec<plan::Branch> = Vec::new();
    for branch in &decision.branches {
        let own = branch.contest.as_ref().map(|_| branch.way);
        match groups.get_mut(likenesses.intern((ways.likeness(branch.way), branch.gate, own)).index()) {
            Some(group) => group.tokens.add_all(&branch.tokens),
            None => groups.push(branch.clone()),
        }
    }
    groups.order_by_key(|group| {
        !matches!(group.contest, Some(Contest::Guard { .. })) && group.tokens.len() > LONGEST_PATTERN
    });
    groups
}
