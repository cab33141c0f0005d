//! Lowers the use of a rule: to a call, or to the rule's alternatives in its place.

use super::lowering::{Allowance, Lowering, Writes};
use super::network::Symbol;
use super::nfa::{NodeKind, Read};
use super::op::{Keep, Made, Op, Slot, SlotKind};
use crate::read::grammar::{End, Item, RuleId};

/// How many rules may be written out one within the other.
const DEEPEST: usize = 256;

impl Lowering<'_> {
    pub fn use_rule(&mut self, item: &Item, callee: RuleId, writes: Writes, want: Option<Slot>) {
        match want {
            Some(to) if self.grammar.rules[callee].value_type.is_none() => self.scoped(|this| {
                let piece = this.slot("output", SlotKind::Piece);
                this.ops([Op::Open(piece)]);
                // Its instructions are done for the value, perhaps before the frame around them is entered.
                let frame = this.frame.take();
                this.call_or_write_out(item, callee, Writes::Outputs, None);
                this.frame = frame;
                this.ops([Op::Close(piece), Op::Make { to, value: Made::Rendered(piece) }]);
                this.ops((writes != Writes::Nothing).then_some(Op::Append(piece)));
                this.ops([Op::Release]);
            }),
            _ => self.call_or_write_out(item, callee, writes, want),
        }
    }

    fn call_or_write_out(&mut self, item: &Item, callee: RuleId, writes: Writes, want: Option<Slot>) {
        if self.is_written_out(callee) {
            return self.scoped(|this| this.write_out(callee, writes, want));
        }
        let (position, floor) = self.last_calls.manner(item);
        let keep = want.map_or(Keep::Nothing, Keep::Into);
        let call = |this: &mut Self| {
            let symbol = Symbol::Rule(callee, floor);
            this.node(NodeKind::Read(Read { symbol, keep, position, place: item.span }));
            this.node(NodeKind::Empty);
        };
        if writes == Writes::Nothing && self.facts.outputs.writes(callee) {
            self.dropping(call);
        } else {
            call(self);
        }
    }

    fn is_written_out(&self, callee: RuleId) -> bool {
        let alternatives = &self.grammar.rules[callee].alternatives;
        // Written out, the rule shows which of the turn's paths are empty.
        let hides_an_empty_turn = || {
            self.in_empty_turn
                && self.facts.emptiness.rule(callee)
                && !self.enclosing_rules.contains(&callee)
                && alternatives.iter().all(|alternative| alternative.calls_of(callee, End::Front).is_empty())
        };
        matches!(self.allowance, Allowance::Nodes(_))
            && (self.grammar.inlined.contains(&callee) || hides_an_empty_turn())
    }

    fn write_out(&mut self, rule: RuleId, writes: Writes, want: Option<Slot>) {
        let depth = self.enclosing_rules.len();
        if depth > DEEPEST {
            self.allowance = Allowance::Overdrawn;
            return;
        }
        self.nfa.written_out.insert(rule);
        let node = self.grammar.tree.map(|_| self.nfa.node_span(depth - 1));
        self.ops(node.map(Op::MarkStart));
        // The rule's code is checked against the rule's type, whatever becomes of the value.
        let value = self.slot_for_value_of(rule);
        self.enclosing_rules.push(rule);
        self.choice(&self.grammar.rules[rule].alternatives, writes, value);
        self.enclosing_rules.pop();
        self.ops(want.zip(value).map(|(to, from)| Op::Move { to, from }));
        self.ops(node.into_iter().flat_map(|span| Op::node(rule, span)));
    }
}
