//! Lowers `item == label`. Both texts are input, so a comparison needs no output, and runs in every mode.

use super::lowering::{Facts, Lowering, Writes};
use super::op::{Made, Op, Slot, SlotKind};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::grammar::{Alternative, BindingId, Item, ItemKind, Referent};

/// A claim finds its label by its place in the input, which an empty one may share with the label's end.
pub(super) fn refuse_empty_claims(Facts { grammar, emptiness, .. }: &Facts) -> Result<(), Diagnostic> {
    let mut first = None;
    for rule in grammar.rules.iter().filter(|_| !grammar.variables.is_empty()) {
        rule.walk(&mut |item| {
            let ItemKind::Bind(binding, inner) = &item.kind else { return };
            let is_claim = matches!(grammar.bindings[*binding].equals, Some(Referent::Variable(_)));
            first = first.or((is_claim && emptiness.item(inner)).then_some(inner.span));
        });
    }
    first.map_or(Ok(()), |place| {
        Err(Diagnostic::new(Code::Unsupported, "`== $name` does not work on an item that can match nothing")
            .label(place, "")
            .help("make the comparison optional as a whole, as in `(NAME == $name)?`"))
    })
}

impl<'a> Lowering<'a> {
    /// Runs `build` for the alternative's items, and keeps the texts of its labels that are compared meanwhile.
    pub fn with_notes(&mut self, alternative: &Alternative, build: impl FnOnce(&mut Self)) {
        let (grammar, mut closing) = (self.grammar, Vec::new());
        for id in alternative.own_bindings() {
            let binding = &grammar.bindings[id];
            let claimed = binding.hands_down.filter(|&variable| grammar.variables[variable].is_compared);
            if binding.is_compared || claimed.is_some() {
                let note = self.slot(&binding.name, SlotKind::Offset);
                self.notes.insert(id, note);
                closing.push(Op::Forget(note));
                closing.extend(claimed.map(|variable| Op::CheckClaims { variable, note }));
            }
        }
        build(self);
        self.ops(closing.into_iter().rev());
    }

    /// Lowers a bound item that may stand on either side of `==`.
    pub fn compared(&mut self, binding: BindingId, item: &'a Item, writes: Writes, want: Option<Slot>) {
        let (note, equals) = (self.notes.get(&binding).copied(), self.grammar.bindings[binding].equals);
        if note.is_none() && equals.is_none() {
            return self.item(item, writes, want);
        }
        self.scoped(|this| {
            let wanted = want.filter(|&slot| *this.kind_of(slot) == SlotKind::Span);
            let span = wanted.unwrap_or_else(|| this.slot("text", SlotKind::Span));
            match want {
                Some(_) if wanted.is_some() => this.item(item, writes, want),
                None => this.spanned(item, writes, span),
                Some(to) if matches!(item.kind, ItemKind::Token(_)) => {
                    this.spanned(item, writes, span);
                    this.ops([Op::Make { to, value: Made::Text(span) }]);
                }
                Some(_) => {
                    this.ops([Op::MarkStart(span), Op::Pin]);
                    this.item(item, writes, want);
                    this.ops([Op::MarkEnd(span)]);
                }
            }
            this.ops(note.map(|to| Op::Note { to, span }));
            this.ops(equals.and_then(|referent| match referent {
                Referent::Label(label) => this.notes.get(&label).map(|&note| Op::Compare { span, note }),
                Referent::Variable(variable) => Some(Op::Claim { variable, span }),
            }));
            this.ops(wanted.is_none().then_some(Op::Unpin));
        });
    }
}
