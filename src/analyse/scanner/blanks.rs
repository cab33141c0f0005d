//! Finds the runs of white space that a stream need not hold whole.

use std::collections::BTreeMap;

use super::model::{Entry, ScanState, Scanner, State};
use crate::base::order::Gather;
use crate::read::grammar::Grammar;

impl Scanner {
    /// The states that skip a run which may be cut anywhere, since its rest is such a run too.
    pub fn divisible_skips(&self, grammar: &Grammar) -> Vec<ScanState> {
        let mut divisible: BTreeMap<ScanState, bool> = BTreeMap::new();
        for entry in self.entries.iter() {
            for &state in self.states[entry.start].next.iter().flatten() {
                let State { accept, accept_at_end, .. } = self.states[state];
                let accept =
                    accept.filter(|token| !self.switches.contains_key(token) && accept_at_end.is_none());
                let skips = accept.is_some_and(|token| {
                    grammar.tokens[token].is_skip() && !self.keywords.contains_key(&token)
                });
                *divisible.entry(state).or_insert(true) &= skips && self.restarts(entry, state);
            }
        }
        // A state that a longer match leads to has more behind it than the run.
        let starts: Vec<ScanState> = self.entries.iter().map(|entry| entry.start).into_list();
        for (id, state) in self.states.entries().filter(|(id, _)| !starts.contains(id)) {
            for to in state.next.iter().flatten().filter(|&&to| to != id) {
                divisible.remove(to);
            }
        }
        divisible.into_iter().filter_map(|(state, holds)| holds.then_some(state)).into_list()
    }

    fn restarts(&self, entry: &Entry, state: ScanState) -> bool {
        let mut steps = self.states[state].next.entries().filter(|(_, to)| to.is_some());
        steps.all(|(class, &to)| {
            to == Some(state)
                && self.states[entry.start].next[class] == to
                && !self.begins_special(entry, class)
        })
    }
}
