//! Lowers Rust values: which items have one, where it is kept, and when code runs.

use super::lowering::{Lowering, Writes};
use super::op::{Argument, Made, Op, Role, Run, Slot, SlotKind, Type};
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, BindingId, CodeId, Item, ItemKind, Times, Value};

impl<'a> Lowering<'a> {
    /// Runs `build` for the alternative's items, with all that its code and its value need around it.
    pub fn with_values(
        &mut self,
        alternative: &'a Alternative,
        want: Option<Slot>,
        build: impl FnOnce(&mut Self),
    ) {
        let text_wanted = want.is_some() && matches!(alternative.value, Some(Value::Text));
        let own_code = || alternative.own_code().map(|code| &self.grammar.code[code]);
        // An error's line and column come from the input before its span.
        let pinned = text_wanted || own_code().any(|code| code.leaves_early);
        let spanned = pinned || own_code().any(|code| code.mentions_span);
        let span = spanned.then(|| self.slot("span", SlotKind::Span));
        self.ops(span.map(Op::MarkStart));
        self.ops(pinned.then_some(Op::Pin));
        let pins = usize::from(pinned) + self.assign_value_slots(alternative, want);

        self.spans.push(span);
        build(self);
        match (&alternative.value, want, span) {
            (&Some(Value::Code(code)), ..) => self.run(code, Role::Value(want)),
            (Some(Value::Item(binding)), Some(to), _) => {
                let from = self.values[binding];
                if *self.kind_of(from) == SlotKind::Span {
                    self.ops([Op::Make { to, value: Made::Text(from) }]);
                } else if from != to {
                    self.ops([Op::Move { to, from }]);
                }
            }
            (Some(Value::Text), Some(to), Some(span)) => {
                self.ops([Op::MarkEnd(span), Op::Make { to, value: Made::Text(span) }]);
            }
            (_, Some(to), _) => self.ops([Op::Make { to, value: Made::Unit }]),
            (_, None, _) => {}
        }
        self.spans.pop();
        self.ops(std::iter::repeat_n(Op::Unpin, pins));
    }

    /// Returns how many of the slots pin the input.
    fn assign_value_slots(&mut self, alternative: &Alternative, want: Option<Slot>) -> usize {
        let mut pins = 0;
        for item in &alternative.items {
            let mut item = item;
            while let ItemKind::Bind(binding, inner) = &item.kind {
                let is_the_value = matches!(alternative.value, Some(Value::Item(value)) if value == *binding);
                let mentioned = self.facts.mentioned.contains(binding);
                let slot = match want {
                    // The rule's last call to itself would overwrite a value that is made before it.
                    Some(want) if is_the_value && !mentioned && self.last_calls.is_empty() => Some(want),
                    _ if mentioned || (is_the_value && want.is_some()) => {
                        let kind = if self.grammar.is_text(inner) {
                            SlotKind::Span
                        } else {
                            SlotKind::Value(self.type_of(inner))
                        };
                        pins += usize::from(kind == SlotKind::Span);
                        Some(self.slot(&self.grammar.bindings[*binding].name, kind))
                    }
                    _ => None,
                };
                match slot {
                    Some(slot) => self.values.insert(*binding, slot),
                    None => self.values.remove(binding),
                };
                item = inner;
            }
        }
        pins
    }

    pub fn bound(&mut self, binding: BindingId, item: &'a Item, writes: Writes, outer: Option<Slot>) {
        let own = self.values.get(&binding).copied();
        self.captured(binding, item, writes, own.or(outer));
        let (Some(from), Some(to)) = (own, outer) else { return };
        match (self.kind_of(from), self.kind_of(to)) {
            (SlotKind::Span, SlotKind::Span) => self.ops([Op::Move { to, from }, Op::Pin]),
            (SlotKind::Span, _) => self.ops([Op::Make { to, value: Made::Text(from) }]),
            _ => self.ops([Op::Move { to, from }]),
        }
    }

    pub fn run(&mut self, code: CodeId, role: Role) {
        let written = &self.grammar.code[code];
        let span =
            self.spans.last().copied().flatten().filter(|_| written.mentions_span || written.leaves_early);
        let argument = |&label| Some(Argument { label, slot: *self.values.get(&label)?, lent: false });
        let arguments = written.labels.iter().filter_map(argument).into_list();
        self.ops(span.map(Op::MarkEnd));
        self.ops([Op::Run(Run { code, role, span, arguments })]);
    }

    /// Runs `build` for one of a rule's own alternatives, and then gives the rule's `%recover` its chance.
    pub fn recoverable(&mut self, recovery: Option<&Run>, build: impl FnOnce(&mut Self)) {
        let Some(run @ &Run { span: Some(span), .. }) = recovery else { return build(self) };
        self.ops([Op::MarkStart(span)]);
        build(self);
        self.ops([Op::MarkEnd(span), Op::Run(run.clone())]);
    }

    pub fn type_of(&self, item: &Item) -> Type {
        match &item.kind {
            _ if self.grammar.is_text(item) => Type::Text,
            &ItemKind::Token(token) => Type::OfToken(token),
            &ItemKind::Rule(rule) if self.grammar.rules[rule].value_type.is_some() => Type::OfRule(rule),
            ItemKind::Rule(_) => Type::String,
            ItemKind::Bind(_, inner) => self.type_of(inner),
            ItemKind::Repeat { item, times: Times::AtMostOnce, .. } => {
                Type::Optional(Box::new(self.type_of(item)))
            }
            ItemKind::Repeat { item, .. } => Type::List(Box::new(self.type_of(item))),
            ItemKind::Group(alternatives) if alternatives.len() == 1 => {
                let passed = alternatives[0].items.iter().find(|item| {
                    matches!((&item.kind, &alternatives[0].value), (ItemKind::Bind(bound, _), Some(Value::Item(value))) if bound == value)
                });
                passed.map_or(Type::Inferred(item.span.start), |item| self.type_of(item))
            }
            _ => Type::Inferred(item.span.start),
        }
    }
}
