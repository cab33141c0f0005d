//! The tokens that can follow the rule of each item in each set. For sets with no context, they are LALR's.

use super::model::{Ascent, ItemSet, Origin, SetId};
use crate::analyse::sets::{Relation, Sets, closure};
use crate::base::id::{Id, IdVec, ids};
use crate::read::grammar::{RuleId, TokenId, TokenSet};

ids!(ItemId);

pub struct Lookaheads {
    /// For each set: its first item, how many its kernel has, and the rules that it predicts.
    sets: IdVec<SetId, (usize, usize, Vec<RuleId>)>,
    /// A kernel item inherits from those that it continues, and a predicted one from the callers that it ends.
    inherits: Relation<ItemId>,
    /// What the callers in its own set read behind a predicted item.
    own: IdVec<ItemId, TokenSet>,
    tokens: IdVec<ItemId, TokenSet>,
}

pub fn items_of(set: &ItemSet) -> impl Iterator<Item = Origin> {
    (0..set.kernel.len()).map(Origin::Kernel).chain(set.predicted.iter().copied().map(Origin::Predicted))
}

impl Lookaheads {
    /// One more system `u = R u + d`.
    pub fn new(ascent: &Ascent, sets: &Sets) -> Self {
        let (mut firsts, mut count) = (IdVec::default(), 0);
        for set in ascent.sets.iter() {
            firsts.push((count, set.kernel.len(), set.predicted.clone()));
            count += set.kernel.len() + set.predicted.len();
        }
        let (inherits, own, tokens) = Default::default();
        let known = Lookaheads { sets: firsts, inherits, own, tokens };
        let mut inherits: Relation<ItemId> = IdVec::filled(Vec::new(), count);
        let mut own: IdVec<ItemId, TokenSet> = IdVec::filled(TokenSet::default(), count);
        for (&set, &rule) in ascent.starts.iter().zip(sets.starts) {
            own[known.item(set, Origin::Predicted(rule))].insert(TokenId::END);
        }
        for (id, set) in ascent.sets.entries() {
            for transition in &set.transitions {
                for (index, &(origin, way)) in transition.sources.iter().enumerate() {
                    let item = known.item(id, origin);
                    inherits[known.item(transition.to, Origin::Kernel(index))].push(item);
                    let edge = &sets.network.states[set.state_of(origin, sets.network)].edges[way.index()];
                    if let Some(callee) =
                        edge.callee().map(|callee| known.item(id, Origin::Predicted(callee)))
                    {
                        own[callee].add_all(&sets.ahead[edge.to]);
                        inherits[callee].extend(sets.vanishes[edge.to].then_some(item));
                    }
                }
            }
        }
        Lookaheads { tokens: closure(&inherits, own.clone()), inherits, own, ..known }
    }

    pub fn of(&self, set: SetId, item: Origin) -> &TokenSet {
        &self.tokens[self.item(set, item)]
    }

    pub(super) fn item(&self, id: SetId, item: Origin) -> ItemId {
        let (first, kernel, predicted) = &self.sets[id];
        ItemId::new(match item {
            Origin::Kernel(index) => first + index,
            Origin::Predicted(rule) => first + kernel + predicted.partition_point(|&other| other < rule),
        })
    }

    /// The tokens that each item has from its own set, whatever follows the kernel.
    pub(super) fn in_any_context(&self) -> IdVec<ItemId, TokenSet> {
        let mut within: Relation<ItemId> = IdVec::filled(Vec::new(), self.own.len());
        for (first, kernel, predicted) in self.sets.iter() {
            for item in (first + kernel..first + kernel + predicted.len()).map(ItemId::new) {
                within[item].clone_from(&self.inherits[item]);
            }
        }
        closure(&within, self.own.clone())
    }

    /// For each item, those of the `contested` tokens that it may or may not hand on to where they are contested.
    pub(super) fn traced_back(
        &self,
        mut contested: Vec<(ItemId, TokenSet)>,
        always: &IdVec<ItemId, TokenSet>,
    ) -> IdVec<ItemId, TokenSet> {
        let mut traced: IdVec<ItemId, TokenSet> = IdVec::filled(TokenSet::default(), self.own.len());
        while let Some((item, tokens)) = contested.pop() {
            let new = tokens.intersection(&self.tokens[item]).without(&always[item]).without(&traced[item]);
            if !new.is_empty() {
                traced[item].add_all(&new);
                contested.extend(self.inherits[item].iter().map(|&source| (source, new.clone())));
            }
        }
        traced
    }
}
