//! What one alternative leaves for another to take: the text of a collection, and the input of `== $name`.

use super::buffering::Buffering;
use super::reason::{Cause, Extent};
use crate::base::diagnostic::Span;
use crate::base::id::IdVec;
use crate::read::grammar::{
    Alternative, CollectionId, Grammar, Item, ItemKind, Part, Referent, RuleId, Times, VariableId,
};

#[derive(Clone, Copy)]
enum Pile {
    Collection(CollectionId),
    Claims(VariableId),
}

struct Search<'a> {
    grammar: &'a Grammar,
    buffering: &'a Buffering<'a>,
    pile: Pile,
    /// The rules that can leave something on the pile.
    leaves: IdVec<RuleId, bool>,
    /// The first item across which the pile can grow, or keep the input, without bound.
    unbounded: Option<Span>,
}

pub fn add(grammar: &Grammar, buffering: &mut Buffering) {
    let collections = grammar.collections.ids().map(|id| (Pile::Collection(id), Cause::Collection));
    let compared = grammar.variables.ids().filter(|&id| grammar.variables[id].is_compared);
    for (pile, cause) in collections.chain(compared.map(|id| (Pile::Claims(id), Cause::Comparison))) {
        let leaves = IdVec::filled(false, grammar.rules.len());
        let found = Search { grammar, buffering, pile, leaves, unbounded: None }.run();
        found.into_iter().for_each(|(rule, place)| buffering.add(rule, cause, Extent::Unbounded, place));
    }
}

impl Search<'_> {
    fn run(mut self) -> Option<(RuleId, Span)> {
        let (users, in_use) = (self.grammar.users(), self.grammar.rules_in_use());
        let mut open = Vec::from_iter(self.grammar.rules.ids());
        while let Some(rule) = open.pop() {
            let leaves = in_use[rule] && self.choice(&self.grammar.rules[rule].alternatives);
            if let Some(place) = self.unbounded {
                return Some((rule, place));
            } else if leaves && !std::mem::replace(&mut self.leaves[rule], true) {
                open.extend(&users[rule]);
            }
        }
        None
    }

    fn choice(&mut self, alternatives: &[Alternative]) -> bool {
        alternatives.iter().filter(|alternative| self.alternative(alternative)).count() > 0
    }

    fn alternative(&mut self, alternative: &Alternative) -> bool {
        let (mut leaves, mut endless) = (false, None);
        // What was on the pile before the alternative handed the name down.
        let mut outer = None;
        for item in &alternative.items {
            let (adds, is_endless) = (self.item(item), self.is_endless(item));
            let grows = is_endless && leaves && (adds || matches!(self.pile, Pile::Claims(_)));
            self.unbounded = self.unbounded.or(grows.then_some(item.span)).or(endless.filter(|_| adds));
            endless = endless.or((adds && is_endless).then_some(item.span));
            leaves |= adds;
            outer = outer.or(self.hands_down(item).then_some(leaves));
        }
        for part in Part::all_in(alternative.template.as_deref().unwrap_or_default()) {
            match (part, self.pile) {
                (&Part::Into(id, _), Pile::Collection(own)) if id == own => {
                    (leaves, self.unbounded) = (true, self.unbounded.or(endless));
                }
                (&Part::Collected(id), Pile::Collection(own)) if id == own => {
                    (leaves, endless) = (false, None)
                }
                _ => {}
            }
        }
        outer.unwrap_or(leaves)
    }

    fn item(&mut self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Rule(rule) => self.leaves[*rule],
            ItemKind::Bind(binding, inner) => {
                let equals = self.grammar.bindings[*binding].equals;
                self.item(inner)
                    || matches!(self.pile, Pile::Claims(own) if equals == Some(Referent::Variable(own)))
            }
            ItemKind::Echo(inner) => self.item(inner),
            ItemKind::Group(alternatives) => self.choice(alternatives),
            ItemKind::Repeat { item: inner, times, separator } => {
                let adds =
                    self.item(inner) | separator.as_ref().is_some_and(|separator| self.item(separator));
                self.unbounded =
                    self.unbounded.or((adds && *times != Times::AtMostOnce).then_some(item.span));
                adds
            }
            ItemKind::Token(_) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => false,
        }
    }

    fn hands_down(&self, item: &Item) -> bool {
        let (&ItemKind::Bind(binding, ref inner), Pile::Claims(own)) = (&item.kind, self.pile) else {
            return false;
        };
        self.grammar.bindings[binding].hands_down == Some(own) || self.hands_down(inner)
    }

    fn is_endless(&self, item: &Item) -> bool {
        let mut is_endless = false;
        item.walk(&mut |inner| {
            is_endless |= match inner.kind {
                ItemKind::Rule(rule) => self.buffering.is_endless(rule),
                _ => matches!(inner.kind, ItemKind::Repeat { times: Times::Any | Times::AtLeastOnce, .. }),
            }
        });
        is_endless
    }
}
