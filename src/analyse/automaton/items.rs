//! Lowers alternatives and their items.

use super::lowering::{Lowering, Writes};
use super::network::Symbol;
use super::nfa::NodeKind;
use super::op::{Instruction, Keep, Made, Op, Role, Slot, SlotKind};
use crate::read::grammar::{Alternative, Item, ItemKind, Part, TokenId};

impl<'a> Lowering<'a> {
    /// `want` is the slot for the alternative's value, if that is used.
    pub fn alternative(&mut self, alternative: &'a Alternative, writes: Writes, want: Option<Slot>) {
        self.preferring(alternative, |this| {
            if let Some(guard) = alternative.guard {
                this.read(Symbol::Guard(guard), Keep::Nothing, this.grammar.code[guard].block.span);
            }
            this.with_values(alternative, want, |this| {
                this.with_notes(alternative, |this| {
                    this.with_variables(alternative, |this| this.sequence(alternative, writes));
                });
            });
        });
    }

    fn sequence(&mut self, alternative: &'a Alternative, writes: Writes) {
        match &alternative.template {
            Some(template) if writes != Writes::Nothing => self.templated(alternative, template),
            Some(template) if Part::all_in(template).any(Part::has_effect) => {
                self.dropping(|this| this.templated(alternative, template));
            }
            _ => alternative.items.iter().for_each(|item| self.item(item, writes, None)),
        }
    }

    /// The alternatives of a group, or of a rule that is written out.
    pub fn choice(&mut self, alternatives: &'a [Alternative], writes: Writes, want: Option<Slot>) {
        let outer = self.in_empty_turn;
        self.branches(alternatives, |this, alternative| {
            this.in_empty_turn = outer && this.facts.emptiness.alternative(alternative);
            this.alternative(alternative, writes, want);
        });
        self.in_empty_turn = outer;
    }

    fn preferring(&mut self, alternative: &Alternative, build: impl FnOnce(&mut Self)) {
        if alternative.preferred.is_none() {
            return self.scoped(build);
        }
        self.node(NodeKind::EnterPreferred);
        self.preference += 1;
        self.scoped(build);
        self.node(NodeKind::LeavePreferred);
        self.preference -= 1;
    }

    /// `want` is a span's slot for the item's text, or a value's slot.
    pub fn item(&mut self, item: &'a Item, writes: Writes, want: Option<Slot>) {
        match (&item.kind, want) {
            (ItemKind::Bind(binding, inner), _) => self.bound(*binding, inner, writes, want),
            (_, Some(span)) if *self.kind_of(span) == SlotKind::Span => self.spanned(item, writes, span),
            (ItemKind::Token(_) | ItemKind::Echo(_), Some(to)) => self.scoped(|this| {
                let span = this.slot("text", SlotKind::Span);
                this.spanned(item, writes, span);
                let value = match item.kind {
                    ItemKind::Token(TokenId::END) if this.grammar.token_type.is_some() => Made::Unit,
                    ItemKind::Token(token) if this.grammar.token_type.is_some() => Made::Payload(token, span),
                    _ => Made::Text(span),
                };
                this.ops([Op::Make { to, value }, Op::Unpin]);
            }),
            (ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_), Some(to)) => {
                self.item(item, writes, None);
                self.ops([Op::Make { to, value: Made::Unit }]);
            }
            (&ItemKind::Token(token), None) => {
                let keep = if writes == Writes::TokenText { Keep::Echo } else { Keep::Nothing };
                self.read(Symbol::Token(token), keep, item.span);
            }
            (ItemKind::Echo(inner), None) => self.echo(inner, writes),
            (ItemKind::Output(text), None) => {
                if writes != Writes::Nothing && !text.is_empty() {
                    self.ops([Op::Write(text.as_str().into())]);
                }
            }
            (ItemKind::Fresh, None) if writes == Writes::Nothing => {
                self.dropping(|this| this.instruct([Instruction::Fresh]));
            }
            (ItemKind::Fresh, None) => self.instruct([Instruction::Fresh]),
            (&ItemKind::Action(code), None) => {
                self.read(Symbol::Action(code), Keep::Nothing, item.span);
                if writes == Writes::Nothing && self.grammar.code[code].mentions_out {
                    self.dropping(|this| this.run(code, Role::Action));
                } else {
                    self.run(code, Role::Action);
                }
            }
            (&ItemKind::Rule(callee), _) => self.use_rule(item, callee, writes, want),
            (ItemKind::Group(alternatives), _) => self.choice(alternatives, writes, want),
            (ItemKind::Repeat { item, times, separator }, _) => {
                self.scoped(|this| this.repeat(item, *times, separator.as_deref(), writes, want));
            }
        }
    }

    fn echo(&mut self, item: &'a Item, writes: Writes) {
        if writes == Writes::Nothing {
            self.item(item, writes, None);
        } else if self.is_one_token(item) {
            self.item(item, Writes::TokenText, None);
        } else {
            self.scoped(|this| {
                let span = this.slot("echo", SlotKind::Span);
                this.spanned(item, Writes::Nothing, span);
                this.ops([Op::Echo(span), Op::Unpin]);
            });
        }
    }

    /// Leaves the item's span in a slot, and the input pinned.
    pub fn spanned(&mut self, item: &'a Item, writes: Writes, span: Slot) {
        if let ItemKind::Echo(inner) = &item.kind {
            self.spanned(inner, Writes::Nothing, span);
            self.ops((writes != Writes::Nothing).then_some(Op::Echo(span)));
        } else if self.is_one_token(item) {
            self.one_token(item, span);
            self.ops((writes == Writes::TokenText).then_some(Op::Echo(span)));
        } else {
            self.ops([Op::MarkStart(span), Op::Pin]);
            self.item(item, writes, None);
            self.ops([Op::MarkEnd(span)]);
        }
    }

    /// A token or a choice of tokens, with nothing in it that has an effect.
    pub fn is_one_token(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Token(_) => true,
            ItemKind::Bind(binding, inner) => {
                let is_used = self.captures.contains_key(binding) || self.facts.mentioned.contains(binding);
                !is_used && self.is_plain(*binding) && self.is_one_token(inner)
            }
            ItemKind::Group(alternatives) => alternatives.iter().all(|alternative| {
                let plain = alternative.template.is_none()
                    && alternative.guard.is_none()
                    && !alternative.has_value_code();
                plain && matches!(&alternative.items[..], [only] if self.is_one_token(only))
            }),
            _ => false,
        }
    }

    fn one_token(&mut self, item: &Item, span: Slot) {
        match &item.kind {
            &ItemKind::Token(token) => {
                self.read(Symbol::Token(token), Keep::Into(span), item.span);
                // Behind the end of a `%prefer`, it would wait for the next token, and a stream could move on.
                self.ops([Op::Pin]);
            }
            ItemKind::Bind(_, inner) => self.one_token(inner, span),
            ItemKind::Group(alternatives) => self.branches(alternatives, |this, alternative| {
                this.preferring(alternative, |this| this.one_token(&alternative.items[0], span));
            }),
            _ => {}
        }
    }
}
