//! Joins a rule's alternatives, and turns those that begin with the rule itself into a loop.
//!
//! `A = A α | β` becomes `β α*`. What the user wrote before the leading `A` runs at the head of each
//! round, with the rule's output and value so far standing in for the call.

use std::collections::{BTreeSet, HashMap};

use super::lower::{Lowering, Voice};
use super::network::{Floor, Gate, Position, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind};
use super::op::{Op, Slot, SlotKind};
use super::outputs::Outputs;
use crate::read::grammar::{
    Alternative, Associativity, Engine, Grammar, Item, ItemKind, Level, RuleId, Times,
};

/// One of the rule's alternatives, not yet joined to the others.
struct Branch {
    entry: NodeId,
    end: NodeId,
    level: Option<Level>,
}

pub(super) fn lower_rule(grammar: &Grammar, outputs: &Outputs, rule: RuleId) -> Nfa {
    let alternatives = &grammar.rules[rule].alternatives;
    let operators: BTreeSet<Level> = alternatives
        .iter()
        .filter(|alternative| !edge_calls(alternative, rule, End::Front).is_empty())
        .filter_map(|alternative| alternative.level)
        .collect();
    let mut lowering = Lowering::new(grammar, outputs, rule);
    let mut branches = Vec::new();
    for alternative in alternatives {
        let level = alternative.level.filter(|_| grammar.engine == Engine::Ll && !operators.is_empty());
        let (position, floor) = match level {
            Some(level) => (Position::Operand, floor(grammar, level, &operators)),
            None => (Position::Inner, Floor::NONE),
        };
        lowering.last_calls = (edge_calls(alternative, rule, End::Back), position, floor);
        let entry = lowering.nfa.add(NodeKind::Empty, 0);
        lowering.at = entry;
        lowering.alternative(alternative, Voice::Normal, lowering.nfa.result);
        branches.push(Branch { entry, end: lowering.node(NodeKind::Empty), level });
    }
    let mut nfa = lowering.finish();
    match grammar.engine {
        Engine::Ll => Joining::new(&mut nfa, rule).join(grammar, &branches),
        Engine::Lr => {
            for (number, branch) in branches.iter().enumerate() {
                let accept = nfa.add(NodeKind::Accept { alternative: Some(number) }, 0);
                nfa.link(Nfa::START, branch.entry);
                nfa.link(branch.end, accept);
            }
        }
    }
    nfa
}

/// Floors that admit the same operators are made equal, so that their calls can share a prefix.
fn floor(grammar: &Grammar, level: Level, operators: &BTreeSet<Level>) -> Floor {
    let associativity = grammar.levels[level];
    let threshold = Level(level.0 + u32::from(associativity != Associativity::Right));
    Floor {
        lowest: operators.range(..threshold).next_back().map_or(Level(0), |refused| Level(refused.0 + 1)),
        bars: Some(level).filter(|level| associativity == Associativity::None && operators.contains(level)),
    }
}

#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

/// The calls of `rule` that can be the alternative's first symbol, or that must be its last.
fn edge_calls(alternative: &Alternative, rule: RuleId, end: End) -> Vec<&Item> {
    fn within(item: &Item, rule: RuleId, end: End) -> Vec<&Item> {
        match &item.kind {
            ItemKind::Rule(callee) if *callee == rule => vec![item],
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => within(item, rule, end),
            ItemKind::Repeat { item, times, .. }
                if *times == Times::AtMostOnce || matches!(end, End::Front) =>
            {
                within(item, rule, end)
            }
            ItemKind::Group(alternatives) => {
                alternatives.iter().flat_map(|inner| edge_calls(inner, rule, end)).collect()
            }
            _ => Vec::new(),
        }
    }
    let mut symbols = alternative.items.iter().filter(|item| !matches!(item.kind, ItemKind::Output(_)));
    let outermost = match end {
        End::Front => symbols.next(),
        End::Back => symbols.rfind(|item| !matches!(item.kind, ItemKind::Action(_))),
    };
    outermost.map_or(Vec::new(), |item| within(item, rule, end))
}

struct Joining<'a> {
    nfa: &'a mut Nfa,
    rule: RuleId,
    /// Where every alternative ends, and the rule ends or goes another round.
    again: NodeId,
    /// The capture of all that the rule writes, where a round must put something before it.
    so_far: Option<Slot>,
    /// That output, at the head of a round.
    earlier: Option<Slot>,
    /// Where the rule began, where a round needs a span from there.
    start: Option<Slot>,
    pinned: bool,
}

impl<'a> Joining<'a> {
    fn new(nfa: &'a mut Nfa, rule: RuleId) -> Self {
        let again = nfa.add(NodeKind::Empty, 0);
        Joining { nfa, rule, again, so_far: None, earlier: None, start: None, pinned: false }
    }

    fn join(mut self, grammar: &Grammar, branches: &[Branch]) {
        let (fork, again) = (self.nfa.add(NodeKind::Empty, 0), self.again);
        for branch in branches {
            self.nfa.link(branch.end, again);
            let prefix = self.prefix(branch.entry);
            let leads = self.reaching(&prefix, |node| self.is_own_call(node));
            if leads.is_empty() {
                self.nfa.link(fork, branch.entry);
                continue;
            }
            let others = self.reaching(&prefix, |node| !self.is_own_call(node) && !self.reads_nothing(node));
            if let Some(entry) = self.copy(&others, branch.entry, |_, kind| vec![kind]) {
                self.nfa.link(fork, entry);
            }
            let gate = branch.level.map(Gate::Operator).or(grammar.tree.map(|_| Gate::Open));
            let head = self.chain(again, [gate.map_or(NodeKind::Empty, NodeKind::Gate)]);
            self.round(head, &leads, branch.entry);
        }
        let pin = |op| self.pinned.then_some(op);
        let opening = [self.start.map(Op::MarkStart), pin(Op::Pin), self.so_far.map(Op::Open)];
        let closing = [self.so_far.map(Op::Merge), self.so_far.map(|_| Op::Release), pin(Op::Unpin)];
        let opened = self.chain(Nfa::START, opening.into_iter().flatten().map(NodeKind::Op));
        self.nfa.link(opened, fork);
        let accept = NodeKind::Accept { alternative: None };
        self.chain(again, closing.into_iter().flatten().map(NodeKind::Op).chain([accept]));
    }

    /// Continues from `head` with the paths that lead to the rule's call to itself, and on past it.
    fn round(&mut self, mut head: NodeId, leads: &BTreeSet<NodeId>, entry: NodeId) {
        let lead_ops = || {
            leads.iter().filter_map(|&node| {
                if let NodeKind::Op(op) = &self.nfa.nodes[node].kind { Some(op) } else { None }
            })
        };
        let writes_first = lead_ops().any(Op::touches_output);
        self.pinned |= lead_ops().any(|op| *op == Op::Pin);
        let earlier = writes_first
            .then(|| *self.earlier.get_or_insert_with(|| self.nfa.add_slot("earlier", SlotKind::Piece)));
        if let Some(earlier) = earlier {
            self.so_far.get_or_insert_with(|| self.nfa.add_slot("outer", SlotKind::Piece));
            head = self.chain(head, [NodeKind::Op(Op::Cut(earlier))]);
        }
        let copy = self.copy(leads, entry, |this, kind| match kind {
            NodeKind::Op(Op::MarkStart(span)) => {
                let noted = *this.start.get_or_insert_with(|| this.nfa.add_slot("start", SlotKind::Span));
                vec![NodeKind::Op(Op::StartFrom { span, noted })]
            }
            NodeKind::Op(Op::MarkEnd(_)) => vec![NodeKind::Empty],
            NodeKind::Read(read) if matches!(read.symbol, Symbol::Rule(..)) => {
                let output = earlier.into_iter().flat_map(|earlier| [Op::Append(earlier), Op::Release]);
                let value = read.keep.slot().zip(this.nfa.result).filter(|(to, from)| to != from);
                let ops = output.chain(value.map(|(to, from)| Op::Move { to, from }));
                ops.map(NodeKind::Op).chain([NodeKind::Empty]).collect()
            }
            other => vec![other],
        });
        copy.into_iter().for_each(|copy| self.nfa.link(head, copy));
    }

    fn chain(&mut self, from: NodeId, kinds: impl IntoIterator<Item = NodeKind>) -> NodeId {
        kinds.into_iter().fold(from, |last, kind| {
            let node = self.nfa.add(kind, self.nfa.nodes[from].preference);
            self.nfa.link(last, node);
            node
        })
    }

    fn is_own_call(&self, node: NodeId) -> bool {
        matches!(self.nfa.nodes[node].kind, NodeKind::Read(read) if matches!(read.symbol, Symbol::Rule(rule, _) if rule == self.rule))
    }

    /// Whether a path goes on through this node, within its alternative, with no input read.
    fn reads_nothing(&self, node: NodeId) -> bool {
        let node = &self.nfa.nodes[node];
        match node.kind {
            NodeKind::Read(read) => matches!(read.symbol, Symbol::Guard(_)),
            _ => !node.next.contains(&self.again),
        }
    }

    /// The nodes from `entry` up to the first symbols, those included.
    fn prefix(&self, entry: NodeId) -> BTreeSet<NodeId> {
        let mut prefix = BTreeSet::new();
        let mut open = vec![entry];
        while let Some(node) = open.pop() {
            if prefix.insert(node) && self.reads_nothing(node) {
                open.extend(&self.nfa.nodes[node].next);
            }
        }
        prefix
    }

    /// The nodes of `prefix` from which a goal in it is reached.
    fn reaching(&self, prefix: &BTreeSet<NodeId>, is_goal: impl Fn(NodeId) -> bool) -> BTreeSet<NodeId> {
        let mut sources: HashMap<NodeId, Vec<NodeId>> = HashMap::new();
        for &node in prefix.iter().filter(|&&node| self.reads_nothing(node)) {
            self.nfa.nodes[node].next.iter().for_each(|&next| sources.entry(next).or_default().push(node));
        }
        let mut reaching = BTreeSet::new();
        let mut open: Vec<NodeId> = prefix.iter().copied().filter(|&node| is_goal(node)).collect();
        while let Some(node) = open.pop() {
            if reaching.insert(node) {
                open.extend(sources.get(&node).into_iter().flatten());
            }
        }
        reaching
    }

    /// Copies part of a prefix, each node as the chain that `rewrite` gives. The copy leads into the original.
    fn copy(
        &mut self,
        part: &BTreeSet<NodeId>,
        entry: NodeId,
        mut rewrite: impl FnMut(&mut Self, NodeKind) -> Vec<NodeKind>,
    ) -> Option<NodeId> {
        let copies: HashMap<NodeId, NodeId> = part
            .iter()
            .map(|&node| (node, self.nfa.add(NodeKind::Empty, self.nfa.nodes[node].preference)))
            .collect();
        for &node in part {
            let original = self.nfa.nodes[node].clone();
            let kinds = rewrite(self, original.kind);
            let last = self.chain(copies[&node], kinds);
            self.nfa.nodes[last].next = match self.reads_nothing(node) {
                true => original.next.iter().filter_map(|next| copies.get(next).copied()).collect(),
                false => original.next,
            };
        }
        copies.get(&entry).copied()
    }
}
