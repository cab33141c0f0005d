//! The tokens that can follow each item. The engine keeps them only where a choice needs them.

use crate::analyse::ascent::{Ascent, ItemSet, Origin, SetId};
use crate::analyse::sets::{Relation, Sets, closure};
use crate::base::id::{Id, IdVec, ids};
use crate::read::grammar::{TokenId, TokenSet};

ids!(ItemId);

pub struct Lookaheads<'a> {
    ascent: &'a Ascent,
    /// The items of a set are consecutive, its kernel first.
    first_item: IdVec<SetId, usize>,
    tokens: IdVec<ItemId, TokenSet>,
}

pub fn items_of(set: &ItemSet) -> impl Iterator<Item = Origin> {
    (0..set.kernel.len()).map(Origin::Kernel).chain(set.predicted.iter().copied().map(Origin::Predicted))
}

impl<'a> Lookaheads<'a> {
    /// One more system `u = R u + d`: an item inherits from the one that it continues, and from a caller that it ends.
    pub fn new(ascent: &'a Ascent, sets: &Sets) -> Self {
        let (mut first_item, mut count) = (IdVec::default(), 0);
        for set in ascent.sets.iter() {
            first_item.push(count);
            count += set.kernel.len() + set.predicted.len();
        }
        let known = Lookaheads { ascent, first_item, tokens: IdVec::default() };
        let mut inherits: Relation<ItemId> = IdVec::filled(Vec::new(), count);
        let mut d: IdVec<ItemId, TokenSet> = IdVec::filled(TokenSet::default(), count);
        for (&set, &rule) in ascent.starts.iter().zip(sets.starts) {
            d[known.item(set, Origin::Predicted(rule))].insert(TokenId::END);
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
                        d[callee].add_all(&sets.ahead[edge.to]);
                        inherits[callee].extend(sets.vanishes[edge.to].then_some(item));
                    }
                }
            }
        }
        Lookaheads { tokens: closure(&inherits, d), ..known }
    }

    pub fn of(&self, set: SetId, item: Origin) -> &TokenSet {
        &self.tokens[self.item(set, item)]
    }

    fn item(&self, id: SetId, item: Origin) -> ItemId {
        let set = &self.ascent.sets[id];
        let offset = match item {
            Origin::Kernel(index) => index,
            Origin::Predicted(rule) => {
                set.kernel.len() + set.predicted.partition_point(|&other| other < rule)
            }
        };
        ItemId::new(self.first_item[id] + offset)
    }
}
