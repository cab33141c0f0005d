//! Lowers `?`, `*` and `+`. Going on stands before stopping, which is the order of their readings.

use super::lowering::{Allowance, Lowering, Writes};
use super::nfa::{NodeId, NodeKind};
use super::op::{Made, Op, Slot, SlotKind};
use super::prefix::{with_calls_that_read, without_empty_paths};
use crate::read::grammar::{Item, Prediction, Times};

impl<'a> Lowering<'a> {
    pub fn repeat(
        &mut self,
        item: &'a Item,
        times: Times,
        separator: Option<&'a Item>,
        writes: Writes,
        want: Option<Slot>,
    ) {
        let element = want.map(|_| self.slot("item", SlotKind::Value(self.type_of(item))));
        let slots = want.zip(element);
        if times == Times::AtMostOnce {
            return self.branches([Some(item), None], |this, present| {
                present.into_iter().for_each(|item| this.item(item, writes, element));
                let made = |from| present.map_or(Made::Absent, |_| Made::Present(from));
                this.ops(slots.map(|(to, from)| Op::Make { to, value: made(from) }));
            });
        }
        let has_empty_turns = self.grammar.prediction == Prediction::Any && self.facts.emptiness.item(item);
        let outer = self.in_empty_turn;
        self.in_empty_turn |= has_empty_turns;

        self.ops(want.map(|to| Op::Make { to, value: Made::EmptyList }));
        let fork = self.node(NodeKind::Empty);
        let [body, next_turn, end] = [(); 3].map(|()| self.nfa.add(NodeKind::Empty, self.preference));
        self.at = body;
        self.item(item, writes, element);
        self.ops(slots.map(|(list, from)| Op::Push { list, from }));
        let again = self.node(NodeKind::Empty);
        self.at = next_turn;
        separator.into_iter().for_each(|separator| self.item(separator, writes, None));
        self.nfa.link(self.at, body);
        self.in_empty_turn = outer;

        let next_turn =
            if has_empty_turns { self.reading_something(next_turn, again) } else { Some(next_turn) };
        self.nfa.nodes[again].next.extend(next_turn.into_iter().chain([end]));
        let first_turn = match (times, separator) {
            (Times::Any, None) if has_empty_turns => next_turn,
            // An empty item counts where a separator follows it.
            (Times::Any, Some(_)) if has_empty_turns => self.reading_something(body, end),
            _ => Some(body),
        };
        self.nfa.nodes[fork].next.extend(first_turn.into_iter().chain((times == Times::Any).then_some(end)));
        self.at = end;
    }

    fn reading_something(&mut self, entry: NodeId, stop: NodeId) -> Option<NodeId> {
        // Each loop copies those inside it.
        if !matches!(self.allowance, Allowance::Nodes(_)) {
            return Some(entry);
        }
        let nodes = self.nfa.nodes.len();
        let entry = without_empty_paths(&mut self.nfa, entry, stop);
        let may_be_empty = |rule| self.facts.emptiness.rule(rule);
        let entry = entry.map(|entry| with_calls_that_read(&mut self.nfa, (entry, stop), may_be_empty));
        self.allowance.spend(self.nfa.nodes.len() - nodes);
        entry
    }
}
