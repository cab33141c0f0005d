//! Items carry what follows them, but only in the rules whose choices need it.

use std::collections::BTreeSet;

use super::choosing::{Choosing, Shifts};
use super::collection::Collection;
use super::merged;
use super::model::Ascent;
use crate::analyse::lookahead::{Chooser, Context, Reached, Task, widen_until_decided};
use crate::read::grammar::{Grammar, RuleId};

pub(super) fn decide(grammar: &Grammar, task: Task) -> Option<Reached<Ascent>> {
    widen_until_decided(task, |chooser| {
        let mut needy = BTreeSet::new();
        loop {
            let (ascent, wanting) = build(grammar, chooser, &needy);
            if chooser.forecast.tries.is_exhausted() {
                return Ascent::default();
            }
            if wanting.is_subset(&needy) {
                return merged(ascent);
            }
            needy.extend(wanting);
        }
    })
}

/// Also returns the rules whose callers should have been told apart.
fn build(grammar: &Grammar, chooser: &mut Chooser, needy: &BTreeSet<RuleId>) -> (Ascent, BTreeSet<RuleId>) {
    let network = chooser.forecast.sets.network;
    let sensitive = chooser.forecast.sensitive_rules(needy.iter().copied());
    let mut collection = Collection::new(chooser.forecast.sets, &sensitive);
    let (mut ascent, mut wanting) =
        (Ascent { starts: collection.starts(), ..Ascent::default() }, BTreeSet::new());
    while let Some((mut set, core)) = collection.next(chooser.forecast) {
        let choosing = Choosing::new(grammar, chooser, &mut set, &core, Shifts::Apart, |forecast, origin| {
            let item = core.item(origin);
            let rule = network.states[item.state].rule;
            if sensitive[rule] { item.context } else { forecast.follow[rule] }
        });
        let is_exact = choosing.open.iter().all(|&rule| sensitive[rule]);
        let verdict = choosing.choose(chooser, if is_exact { Context::Exact } else { Context::Shared });
        wanting.extend(choosing.open.iter().filter(|_| verdict.needs_context));
        set.adopt(verdict);
        ascent.sets.push(set);
    }
    (ascent, wanting)
}
