//! Builds the item sets again, with the contexts that matter: the tokens that have been traced back to each item.

use std::collections::BTreeMap;

use super::lookaheads::{ItemId, Lookaheads};
use super::model::{Ascent, ItemSet, Origin, SetId, Transition};
use crate::analyse::automaton::Way;
use crate::analyse::sets::Sets;
use crate::base::id::{IdVec, Interner};
use crate::base::order::Gather;
use crate::read::grammar::TokenSet;

const MOST_TRANSITIONS: usize = 6_000_000;

/// The sets with no choices yet, and for each the set with no context that it is a copy of.
pub(super) type Split = (Ascent, IdVec<SetId, SetId>);

pub(super) struct Splitter<'s> {
    pub shape: &'s Ascent,
    pub sets: &'s Sets<'s>,
    pub lookaheads: &'s Lookaheads,
    pub always: &'s IdVec<ItemId, TokenSet>,
    pub traced: &'s IdVec<ItemId, TokenSet>,
}

impl Splitter<'_> {
    /// `None` if there are too many.
    pub fn split(&self) -> Option<Split> {
        let traced = |id, origin| &self.traced[self.lookaheads.item(id, origin)];
        let carries = |(id, set): (SetId, &ItemSet)| {
            (0..set.kernel.len()).any(|at| !traced(id, Origin::Kernel(at)).is_empty())
        };
        let carries: IdVec<SetId, bool> = self.shape.sets.entries().map(carries).collect();
        let mut keys: Interner<SetId, (SetId, Vec<TokenSet>)> = Interner::default();
        let starts = self.shape.starts.iter().map(|&start| keys.intern((start, Vec::new()))).into_list();
        let mut plain: IdVec<SetId, Option<SetId>> = IdVec::filled(None, self.shape.sets.len());
        let (mut split, mut count) = (Ascent { starts, ..Ascent::default() }, 0);
        while let Some((core, contexts)) = keys.get(split.sets.len()).cloned() {
            let mut set = self.shape.sets[core].clone();
            let inherited = self.inherited(&set, contexts);
            for Transition { to, sources, .. } in &mut set.transitions {
                let context = |(at, &(origin, _)): (usize, &(Origin, Way))| {
                    let wanted = traced(*to, Origin::Kernel(at));
                    let mut context = self.always[self.lookaheads.item(core, origin)].intersection(wanted);
                    inherited
                        .get(&origin)
                        .iter()
                        .for_each(|tokens| context.add_all(&tokens.intersection(wanted)));
                    context
                };
                *to = match carries[*to] {
                    true => keys.intern((*to, sources.iter().enumerate().map(context).into_list())),
                    false => *plain[*to].get_or_insert_with(|| keys.intern((*to, Vec::new()))),
                };
            }
            count += 8 + set.transitions.len();
            (count < MOST_TRANSITIONS).then(|| split.sets.push(set))?;
        }
        Some((split, keys.iter().map(|key| key.0).collect()))
    }

    /// Hands the contexts of the kernel on to the rules that can end its items.
    fn inherited(&self, set: &ItemSet, contexts: Vec<TokenSet>) -> BTreeMap<Origin, TokenSet> {
        let kernel = (0..).map(Origin::Kernel).zip(contexts).filter(|(_, tokens)| !tokens.is_empty());
        let mut inherited = kernel.into_map();
        let mut open = inherited.keys().copied().into_set();
        while let Some(origin) = open.pop_first() {
            let (state, tokens) = (set.state_of(origin, self.sets.network), inherited[&origin].clone());
            for edge in
                self.sets.network.states[state].edges.iter().filter(|edge| self.sets.vanishes[edge.to])
            {
                let Some(callee) = edge.callee().map(Origin::Predicted) else { continue };
                let known = inherited.entry(callee).or_default();
                open.extend((!tokens.without(known).is_empty()).then_some(callee));
                known.add_all(&tokens);
            }
        }
        inherited
    }
}
