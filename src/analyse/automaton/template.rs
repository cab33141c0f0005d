//! Lowers templates. An item that comes just when the template needs it is written straight through;
//! only the others are captured.

use std::collections::{HashMap, HashSet};

use super::lowering::{Capture, Lowering, Writes};
use super::op::{Instruction, Op, Slot, SlotKind};
use crate::read::grammar::{Alternative, BindingId, Item, ItemKind, Part};

/// What the parts that are not yet written will need.
#[derive(Default)]
struct Uses {
    bindings: HashMap<BindingId, usize>,
    /// The alternative's span, at which a `%filter` fails, and the number of those.
    filters: Option<(Slot, usize)>,
}

impl<'a> Lowering<'a> {
    pub fn templated(&mut self, alternative: &'a Alternative, template: &[Part]) {
        self.framed(|this| {
            let mut uses = Uses::default();
            for part in Part::all_in(template) {
                match part {
                    Part::Item(binding) => *uses.bindings.entry(*binding).or_default() += 1,
                    Part::Translated(..) => {
                        uses.filters.get_or_insert_with(|| (this.slot("filter", SlotKind::Span), 0)).1 += 1;
                    }
                    _ => {}
                }
            }
            this.ops(uses.filters.into_iter().flat_map(|(span, _)| [Op::MarkStart(span), Op::Pin]));
            this.read_and_write(alternative, template, &mut uses);
        });
    }

    fn read_and_write(&mut self, alternative: &'a Alternative, template: &[Part], uses: &mut Uses) {
        let bindings = &self.grammar.bindings;
        let givers =
            alternative.own_bindings().into_iter().filter_map(|id| Some((bindings[id].hands_down?, id)));
        let givers: HashMap<_, _> = givers.collect();
        let mut ready = HashSet::new();
        let (mut written, mut writable) = (0, 0);
        for item in &alternative.items {
            let (mut bound, mut giving) = (Vec::new(), Vec::new());
            // What stands in an item that a variable captures cannot be written straight through.
            let mut is_shared = false;
            item.walk(&mut |inner| {
                if let ItemKind::Bind(binding, target) = &inner.kind {
                    bound.extend(uses.bindings.contains_key(binding).then_some((*binding, inner, &**target)));
                    is_shared |= bound.is_empty() && !self.is_plain(*binding);
                    giving.extend(bindings[*binding].hands_down.map(|_| *binding));
                }
            });
            let is_known = |part: &Part| match part {
                Part::Item(binding) => ready.contains(binding),
                Part::Variable(variable, _) => givers.get(variable).is_none_or(|giver| ready.contains(giver)),
                Part::Into(..) | Part::Collected(_) => false,
                Part::Text(_) | Part::Filtered(..) | Part::Translated(..) => true,
            };
            let is_ready = |part: &&Part| Part::all_in(std::slice::from_ref(*part)).all(is_known);
            writable += template[writable..].iter().take_while(is_ready).count();
            match (&bound[..], template.get(writable)) {
                (&[(binding, ..)], Some(&Part::Item(next)))
                    if binding == next && uses.bindings[&binding] == 1 && !is_shared =>
                {
                    self.write_parts(&template[written..writable], uses);
                    written = writable + 1;
                    self.captures.insert(binding, Capture::Through);
                }
                // Innermost first: a token that is captured itself is no longer a bare token to the label around it.
                _ => bound.iter().rev().for_each(|&(binding, bind, target)| {
                    self.plan_capture(binding, target, std::ptr::eq(bind, item))
                }),
            }
            self.item(item, Writes::Nothing, None);
            ready.extend(bound.iter().map(|&(binding, ..)| binding).chain(giving));
        }
        self.write_parts(&template[written..], uses);
        uses.bindings.keys().for_each(|binding| _ = self.captures.remove(binding));
    }

    fn plan_capture(&mut self, binding: BindingId, item: &Item, occurs_once: bool) {
        let name = &self.grammar.bindings[binding].name;
        let capture = if !occurs_once {
            let all = self.buffer(name);
            self.ops([all.open(), all.close()]);
            Capture::Gathered(all)
        } else if self.is_one_token(item) && !self.values.contains_key(&binding) && self.is_plain(binding) {
            Capture::Span(self.slot(name, SlotKind::Span))
        } else {
            Capture::Piece(self.buffer(name))
        };
        self.captures.insert(binding, capture);
    }

    /// Lowers a bound item so that the template around it, if any, gets its output.
    pub fn captured(&mut self, binding: BindingId, item: &'a Item, writes: Writes, want: Option<Slot>) {
        let own = Writes::as_label(item);
        match self.captures.get(&binding).copied() {
            None => self.shared(binding, item, writes, want),
            Some(Capture::Through) => self.shared(binding, item, own, want),
            Some(Capture::Span(span)) => self.spanned(item, Writes::Nothing, span),
            Some(Capture::Piece(piece)) => {
                self.ops([piece.open()]);
                self.shared(binding, item, own, want);
                self.ops([piece.close()]);
            }
            Some(Capture::Gathered(all)) => self.scoped(|this| {
                let (one, joined) = (this.buffer("one"), this.buffer("joined"));
                this.ops([one.open()]);
                this.shared(binding, item, own, want);
                this.ops([one.close(), joined.open(), all.append(), one.append(), joined.close()]);
                this.ops(joined.move_to(all).into_iter().chain([all.release()]));
                // A label around this one gets the output too.
                this.ops((writes == own).then(|| one.append()));
                this.ops([one.release()]);
            }),
        }
    }

    fn write_parts(&mut self, parts: &[Part], uses: &mut Uses) {
        for part in parts {
            match *part {
                Part::Text(ref text) => self.ops((!text.is_empty()).then(|| Op::Write(text.as_str().into()))),
                Part::Item(binding) => {
                    let (write, give_back) = match self.captures.get(&binding) {
                        Some(&Capture::Span(span)) => (Op::Echo(span), Op::Unpin),
                        Some(&(Capture::Piece(piece) | Capture::Gathered(piece))) => {
                            (piece.append(), piece.release())
                        }
                        Some(Capture::Through) | None => continue,
                    };
                    let left = uses.bindings.entry(binding).and_modify(|left| *left -= 1).or_default();
                    self.ops([write].into_iter().chain((*left == 0).then_some(give_back)));
                }
                Part::Filtered(ref filter, ref parts) => self.scoped(|this| {
                    let piece = this.buffer("filtered");
                    this.ops([piece.open()]);
                    this.write_parts(parts, uses);
                    this.ops([piece.close(), piece.append_filtered(filter), piece.release()]);
                }),
                Part::Variable(variable, _) => self.instruct([Instruction::Write(variable)]),
                Part::Collected(collection) => self.instruct([Instruction::Collected(collection)]),
                Part::Into(collection, ref parts) => self.in_register(
                    |this| this.write_parts(parts, uses),
                    |text| vec![Op::Instruct(Instruction::Add(collection, text))],
                ),
                Part::Translated(filter, ref parts) => {
                    let Some((span, _)) = uses.filters else { continue };
                    self.in_register(
                        |this| this.write_parts(parts, uses),
                        |operand| vec![Op::MarkEnd(span), Op::Translate { filter, operand, span }],
                    );
                    uses.filters = uses.filters.map(|(span, left)| (span, left - 1));
                    self.ops(uses.filters.filter(|&(_, left)| left == 0).map(|_| Op::Unpin));
                }
            }
        }
    }
}
