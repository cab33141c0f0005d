//! The calls that can stand at either end of an alternative. Precedence and left recursion turn on them.

use super::model::{Alternative, Item, ItemKind, RuleId, Times};
use crate::base::order::Gather;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A use of a rule.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub callee: RuleId,
    pub item: &'a Item,
}

impl Alternative {
    /// The calls of `rule` that only optional items keep from this end.
    pub fn calls_of(&self, rule: RuleId, end: End) -> Vec<&Item> {
        let calls = self.calls_at(end, |_| false).into_iter();
        calls.filter(|call| call.callee == rule).map(|call| call.item).into_list()
    }

    /// The calls that only optional items, and rules that `may_be_absent`, keep from this end.
    pub fn calls_at(&self, end: End, may_be_absent: impl Fn(RuleId) -> bool) -> Vec<Call<'_>> {
        let mut search = Search { end, may_be_absent, calls: Vec::new() };
        search.sequence(&self.items);
        search.calls
    }
}

struct Search<'a, F> {
    end: End,
    may_be_absent: F,
    calls: Vec<Call<'a>>,
}

/// Each method says whether the search goes on behind what it is given.
impl<'a, F: Fn(RuleId) -> bool> Search<'a, F> {
    fn sequence(&mut self, items: &'a [Item]) -> bool {
        match self.end {
            End::Front => items.iter().all(|item| self.item(item)),
            End::Back => items.iter().rev().all(|item| !is_closer(item) && self.item(item)),
        }
    }

    fn item(&mut self, item: &'a Item) -> bool {
        match &item.kind {
            ItemKind::Token(_) => false,
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => true,
            &ItemKind::Rule(callee) => {
                self.calls.push(Call { callee, item });
                (self.may_be_absent)(callee)
            }
            ItemKind::Echo(inner) | ItemKind::Bind(_, inner) => self.item(inner),
            ItemKind::Repeat { item, times, .. } => self.item(item) || *times != Times::AtLeastOnce,
            ItemKind::Group(alternatives) => {
                alternatives.iter().filter(|alternative| self.sequence(&alternative.items)).count() > 0
            }
        }
    }
}

/// `()`, which a spec writes to keep the operands before it from being last.
fn is_closer(item: &Item) -> bool {
    let is_bare = |only: &Alternative| {
        only.items.is_empty() && only.preferred.is_none() && only.template.is_none() && only.value.is_none()
    };
    matches!(&item.kind, ItemKind::Group(alternatives) if matches!(&alternatives[..], [only] if is_bare(only)))
}
