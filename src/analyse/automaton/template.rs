//! Lowers templates. An item that comes just when the template needs it is written straight through;
//! only the others are captured.

use std::collections::{HashMap, HashSet};

use super::lowering::{Capture, Lowering, Writes};
use super::op::{Op, Slot, SlotKind};
use crate::read::grammar::{BindingId, Item, ItemKind, Part};

fn bindings_in(parts: &[Part], found: &mut Vec<BindingId>) {
    for part in parts {
        match part {
            Part::Text(_) => {}
            Part::Item(binding) => found.push(*binding),
            Part::Filtered(_, parts) => bindings_in(parts, found),
        }
    }
}

fn bindings_of(parts: &[Part]) -> Vec<BindingId> {
    let mut found = Vec::new();
    bindings_in(parts, &mut found);
    found
}

impl<'a> Lowering<'a> {
    pub fn templated(&mut self, items: &'a [Item], template: &[Part]) {
        let mut uses: HashMap<BindingId, usize> = HashMap::new();
        bindings_of(template).into_iter().for_each(|binding| *uses.entry(binding).or_default() += 1);
        let mut ready = HashSet::new();
        let (mut written, mut writable) = (0, 0);
        for item in items {
            let mut bound = Vec::new();
            item.walk(&mut |inner| match &inner.kind {
                ItemKind::Bind(binding, target) if uses.contains_key(binding) => {
                    bound.push((*binding, inner, &**target))
                }
                _ => {}
            });
            let is_ready =
                |part| bindings_of(std::slice::from_ref(part)).iter().all(|binding| ready.contains(binding));
            writable += template[writable..].iter().take_while(|part| is_ready(part)).count();
            match (&bound[..], template.get(writable)) {
                (&[(binding, ..)], Some(&Part::Item(next))) if binding == next && uses[&binding] == 1 => {
                    self.write_parts(&template[written..writable], &mut uses);
                    written = writable + 1;
                    self.captures.insert(binding, Capture::Through);
                }
                // Innermost first: a token that is captured itself is no longer a bare token to the label around it.
                _ => bound.iter().rev().for_each(|&(binding, bind, target)| {
                    self.plan_capture(binding, target, std::ptr::eq(bind, item))
                }),
            }
            self.item(item, Writes::Nothing, None);
            ready.extend(bound.iter().map(|&(binding, ..)| binding));
        }
        self.write_parts(&template[written..], &mut uses);
        for binding in ready {
            self.captures.remove(&binding);
        }
    }

    fn plan_capture(&mut self, binding: BindingId, item: &Item, occurs_once: bool) {
        let name = &self.grammar.bindings[binding].name;
        let capture = if !occurs_once {
            let slot = self.slot(name, SlotKind::Piece);
            self.ops([Op::Open(slot), Op::Close(slot)]);
            Capture::Gathered(slot)
        } else if self.is_one_token(item) && !self.values.contains_key(&binding) {
            Capture::Span(self.slot(name, SlotKind::Span))
        } else {
            Capture::Piece(self.slot(name, SlotKind::Piece))
        };
        self.captures.insert(binding, capture);
    }

    /// Lowers a bound item so that the template around it, if any, gets its output.
    pub fn captured(&mut self, binding: BindingId, item: &'a Item, writes: Writes, want: Option<Slot>) {
        let own = if item.is_tokens_alone() { Writes::TokenText } else { Writes::Outputs };
        match self.captures.get(&binding).copied() {
            None => self.item(item, writes, want),
            Some(Capture::Through) => self.item(item, own, want),
            Some(Capture::Span(span)) => self.spanned(item, Writes::Nothing, span),
            Some(Capture::Piece(piece)) => {
                self.ops([Op::Open(piece)]);
                self.item(item, own, want);
                self.ops([Op::Close(piece)]);
            }
            Some(Capture::Gathered(all)) => self.scoped(|this| {
                let (one, joined) = (this.slot("one", SlotKind::Piece), this.slot("joined", SlotKind::Piece));
                this.ops([Op::Open(one)]);
                this.item(item, own, want);
                this.ops([
                    Op::Close(one),
                    Op::Open(joined),
                    Op::Append(all),
                    Op::Append(one),
                    Op::Close(joined),
                ]);
                this.ops([Op::Move { to: all, from: joined }, Op::Release]);
                // A label around this one gets the output too.
                this.ops((writes == own).then_some(Op::Append(one)));
                this.ops([Op::Release]);
            }),
        }
    }

    fn write_parts(&mut self, parts: &[Part], uses: &mut HashMap<BindingId, usize>) {
        for part in parts {
            match part {
                Part::Text(text) => self.ops((!text.is_empty()).then(|| Op::Write(text.as_str().into()))),
                Part::Item(binding) => {
                    let (write, give_back) = match self.captures.get(binding) {
                        Some(&Capture::Span(span)) => (Op::Echo(span), Op::Unpin),
                        Some(&(Capture::Piece(piece) | Capture::Gathered(piece))) => {
                            (Op::Append(piece), Op::Release)
                        }
                        Some(Capture::Through) | None => continue,
                    };
                    let left = uses.entry(*binding).and_modify(|left| *left -= 1).or_default();
                    self.ops([write].into_iter().chain((*left == 0).then_some(give_back)));
                }
                Part::Filtered(filter, parts) => self.scoped(|this| {
                    let piece = this.slot("filtered", SlotKind::Piece);
                    this.ops([Op::Open(piece)]);
                    this.write_parts(parts, uses);
                    this.ops([Op::Close(piece), Op::AppendFiltered(piece, filter.clone()), Op::Release]);
                }),
            }
        }
    }
}
