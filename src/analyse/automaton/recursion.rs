//! Joins a rule's alternatives, and turns left recursion into a loop.
//!
//! `A = A α | β` becomes `β α*`. What the user wrote before the leading `A` runs at the head of each
//! round, with the rule's output and value so far standing in for the call.
//!
//! Rules that begin with each other share one such loop: the left-corner transformation. The automaton
//! starts with a `β` of any of them, and each has a node where it is complete, from which the rounds of
//! those that begin with it go on. Only the rule that was called may end there.

use std::collections::{BTreeSet, HashMap};

use super::lowering::{Allowance, Facts, Lowering, Writes};
use super::network::{Gate, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind};
use super::op::{Op, Role, Run, Slot, SlotKind};
use super::operands::Operators;
use super::prefix::{Paths, Prefix, without_empty_paths};
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, End, Engine, Grammar, Level, Prediction, RuleId};

/// A rule whose alternatives are in the automaton.
struct Member {
    branches: Vec<Branch>,
    value: Option<Slot>,
    /// Where its alternatives end, and it is the beginning of another round or of nothing more.
    complete: NodeId,
}

/// An alternative, not yet joined to the others.
#[derive(Clone, Copy)]
struct Branch {
    entry: NodeId,
    end: NodeId,
    level: Option<Level>,
}

/// `cycle` holds the rules that begin with each other, `rule` among them.
pub(super) fn lower_rule(facts: &Facts, rule: RuleId, cycle: &[RuleId], allowance: &mut Allowance) -> Nfa {
    let grammar = facts.grammar;
    let mut lowering = Lowering::new(facts, *allowance);
    let values: Vec<Option<Slot>> =
        cycle.iter().map(|&member| lowering.slot_for_value_of(member)).into_list();
    let has_floor = Operators::of(grammar, rule).has_operands();
    let mut members = HashMap::new();
    for (&member, value) in cycle.iter().zip(values) {
        let mut branches = branches(&mut lowering, member, cycle, value);
        // The floor that this rule is called with says nothing of another's operators.
        branches.iter_mut().filter(|_| has_floor && member != rule).for_each(|branch| branch.level = None);
        members.insert(member, Member { branches, value, complete: lowering.nfa.add(NodeKind::Empty, 0) });
    }
    *allowance = lowering.allowance;
    let mut nfa = lowering.nfa;
    nfa.result = members[&rule].value;
    nfa.written_out.extend(cycle.iter().filter(|&&member| member != rule));
    nfa.mark_lent_arguments();
    match grammar.engine {
        Engine::Ll => Joining::new(grammar, &mut nfa, rule, &members).join(),
        Engine::Lr => {
            for (number, branch) in members[&rule].branches.iter().enumerate() {
                nfa.link(Nfa::START, branch.entry);
                nfa.chain(branch.end, [NodeKind::Accept { alternative: Some(number) }]);
            }
        }
    }
    nfa
}

fn branches<'a>(
    lowering: &mut Lowering<'a>,
    rule: RuleId,
    cycle: &[RuleId],
    value: Option<Slot>,
) -> Vec<Branch> {
    let operators = Operators::of(lowering.grammar, rule);
    lowering.enclosing_rules = vec![rule];
    let recovery = lowering.grammar.rules[rule].recovery.zip(value).map(|(code, value)| {
        let grammar = lowering.grammar;
        let is_round =
            |each: &Alternative| cycle.iter().any(|&member| !each.calls_of(member, End::Front).is_empty());
        let has_rounds = cycle.len() > 1 || grammar.rules[rule].alternatives.iter().any(is_round);
        let role = Role::Recovery { value, ends_rule: grammar.engine == Engine::Lr || !has_rounds };
        Run { code, role, span: Some(lowering.slot("whole", SlotKind::Span)), arguments: Vec::new() }
    });
    let alternatives = lowering.grammar.rules[rule].alternatives.iter();
    let branch = |alternative: &'a Alternative| {
        lowering.last_calls = operators.last_calls(alternative);
        let needed = alternative.items.iter().filter(|item| !lowering.facts.emptiness.item(item));
        lowering.in_empty_turn = lowering.grammar.prediction == Prediction::Any
            && needed.count() <= usize::from(!lowering.facts.emptiness.rule(rule))
            && !alternative.calls_of(rule, End::Front).is_empty();
        let entry = lowering.nfa.add(NodeKind::Empty, 0);
        lowering.at = entry;
        lowering.recoverable(recovery.as_ref(), |this| this.alternative(alternative, Writes::Outputs, value));
        Branch { entry, end: lowering.node(NodeKind::Empty), level: operators.level(alternative) }
    };
    alternatives.map(branch).into_list()
}

/// What is left to do in joining the members.
enum Task {
    Visit(RuleId),
    Join(RuleId, Branch, Prefix),
}

struct Joining<'a> {
    grammar: &'a Grammar,
    nfa: &'a mut Nfa,
    rule: RuleId,
    members: &'a HashMap<RuleId, Member>,
    /// Before the alternatives that begin with no member.
    fork: NodeId,
    /// The capture of all that the rule writes, where a round must put something before it.
    so_far: Option<Slot>,
    /// That output, at the head of a round.
    earlier: Option<Slot>,
    /// Where the rule began, where a round needs a span from there.
    start: Option<Slot>,
    pinned: bool,
}

impl<'a> Joining<'a> {
    fn new(
        grammar: &'a Grammar,
        nfa: &'a mut Nfa,
        rule: RuleId,
        members: &'a HashMap<RuleId, Member>,
    ) -> Self {
        let fork = nfa.add(NodeKind::Empty, 0);
        Joining { grammar, nfa, rule, members, fork, so_far: None, earlier: None, start: None, pinned: false }
    }

    /// Takes the alternatives in the order in which a descent from the rule would meet them.
    fn join(mut self) {
        let mut visited = BTreeSet::new();
        let mut tasks = vec![Task::Visit(self.rule)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(member) if visited.insert(member) => self.visit(member, &mut tasks),
                Task::Visit(_) => {}
                Task::Join(member, branch, prefix) => self.join_branch(member, branch, &prefix),
            }
        }
        let pin = |op| self.pinned.then_some(op);
        let opening = [self.start.map(Op::MarkStart), pin(Op::Pin), self.so_far.map(Op::Open)];
        let closing = [self.so_far.map(Op::Merge), self.so_far.map(|_| Op::Release), pin(Op::Unpin)];
        let opened = self.nfa.chain(Nfa::START, opening.into_iter().flatten().map(NodeKind::Op));
        self.nfa.link(opened, self.fork);
        let accept = NodeKind::Accept { alternative: None };
        let closing = closing.into_iter().flatten().map(NodeKind::Op).chain([accept]);
        self.nfa.chain(self.members[&self.rule].complete, closing);
    }

    fn visit(&mut self, member: RuleId, tasks: &mut Vec<Task>) {
        let Member { branches, complete, .. } = &self.members[&member];
        let ending = self.nfa.add(NodeKind::Empty, 0);
        // The rule that was called gets its last node as any rule does.
        let ended = if member == self.rule { ending } else { self.tree_node(ending, member) };
        self.nfa.link(ended, *complete);
        for &branch in branches.iter().rev() {
            self.nfa.link(branch.end, ending);
            let prefix =
                Prefix::new(self.nfa, branch.entry, branch.end, |symbol| matches!(symbol, Symbol::Guard(_)));
            let corners = self.left_corners(&prefix);
            tasks.push(Task::Join(member, branch, prefix));
            tasks.extend(corners.into_iter().rev().map(Task::Visit));
        }
    }

    fn join_branch(&mut self, member: RuleId, branch: Branch, prefix: &Prefix) {
        let corners = self.left_corners(prefix);
        if corners.is_empty() {
            return self.nfa.link(self.fork, branch.entry);
        }
        if let Some(others) = prefix.paths_to(|end| self.member_called_at(end).is_none()) {
            let entry = others.copy(self.nfa, |kind| vec![kind]);
            self.nfa.link(self.fork, entry);
        }
        for corner in corners {
            let Some(paths) = prefix.paths_to(|end| self.member_called_at(end) == Some(corner)) else {
                continue;
            };
            let head = self.nfa.add(NodeKind::Empty, 0);
            let gated = self.open_round(head, corner, branch.level.filter(|_| corner == member));
            self.round(gated, corner, &paths);
            let head = match self.grammar.prediction {
                Prediction::Any if corner == member => without_empty_paths(self.nfa, head, branch.end),
                _ => Some(head),
            };
            self.nfa.nodes[self.members[&corner].complete].next.extend(head);
        }
    }

    /// Makes a node of all that has been read, and checks the operator's level.
    fn open_round(&mut self, head: NodeId, corner: RuleId, level: Option<Level>) -> NodeId {
        // Among the nodes of other rules, this one must be an effect too, to come in its turn.
        if self.nfa.written_out.is_empty() {
            let gate = level.map(Gate::Operator).or(self.grammar.tree.map(|_| Gate::Open));
            return self.nfa.chain(head, gate.map(NodeKind::Gate));
        }
        let head = if corner == self.rule { self.tree_node(head, corner) } else { head };
        self.nfa.chain(head, level.map(Gate::Operator).map(NodeKind::Gate))
    }

    fn tree_node(&mut self, from: NodeId, member: RuleId) -> NodeId {
        if self.grammar.tree.is_none() {
            return from;
        }
        let start = self.start();
        self.nfa.chain(from, Op::node(member, start).map(NodeKind::Op))
    }

    /// Continues from `head` with the paths that lead to a call of `corner`, and on past it.
    fn round(&mut self, head: NodeId, corner: RuleId, paths: &Paths) {
        let any_op = |test: fn(&Op) -> bool| {
            paths.nodes.iter().any(|&node| matches!(&self.nfa.nodes[node].kind, NodeKind::Op(op) if test(op)))
        };
        self.pinned |= any_op(|op| *op == Op::Pin);
        let (writes_first, needs_start) =
            (any_op(Op::touches_output), any_op(|op| matches!(op, Op::MarkStart(_))));
        let earlier = writes_first
            .then(|| *self.earlier.get_or_insert_with(|| self.nfa.add_slot("earlier", SlotKind::Piece)));
        if writes_first {
            self.so_far.get_or_insert_with(|| self.nfa.add_slot("outer", SlotKind::Piece));
        }
        let (start, value) = (needs_start.then(|| self.start()), self.members[&corner].value);
        let copy = paths.copy(self.nfa, |kind| match (kind, start) {
            (NodeKind::Op(Op::MarkStart(span)), Some(noted)) => {
                vec![NodeKind::Op(Op::StartFrom { span, noted })]
            }
            (NodeKind::Op(Op::MarkEnd(_)), _) => Vec::new(),
            (NodeKind::Read(read), _) if matches!(read.symbol, Symbol::Rule(..)) => {
                let output = earlier.into_iter().flat_map(|earlier| [Op::Append(earlier), Op::Release]);
                let value = read.keep.slot().zip(value).filter(|(to, from)| to != from);
                output.chain(value.map(|(to, from)| Op::Move { to, from })).map(NodeKind::Op).into_list()
            }
            (other, _) => vec![other],
        });
        let head = self.nfa.chain(head, earlier.map(Op::Cut).map(NodeKind::Op));
        self.nfa.link(head, copy);
    }

    fn start(&mut self) -> Slot {
        *self.start.get_or_insert_with(|| {
            let start = self.nfa.add_slot("start", SlotKind::Span);
            self.nfa.node_spans.push(start);
            start
        })
    }

    /// The members with which the prefix can begin.
    fn left_corners(&self, prefix: &Prefix) -> Vec<RuleId> {
        let mut seen = BTreeSet::new();
        let called = prefix.ends().iter().filter_map(|&end| self.member_called_at(end));
        called.filter(|&member| seen.insert(member)).into_list()
    }

    fn member_called_at(&self, node: NodeId) -> Option<RuleId> {
        match self.nfa.nodes[node].symbol()? {
            Symbol::Rule(callee, _) => Some(callee).filter(|callee| self.members.contains_key(callee)),
            _ => None,
        }
    }
}
