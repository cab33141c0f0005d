//! Merges the states of an automaton that behave alike.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use crate::base::order::{Gather, Sorting};

/// Numbers the classes of states that have equal `signatures` and, position by position, `successors`
/// of one class. Classes are numbered by their first state, so state 0 is in class 0.
///
/// Only the predecessors of states that changed class are looked at again, and the largest part of a
/// split keeps its class. That is Hopcroft's bound: a chain of n states does not take n rounds of n.
pub fn equivalent_states<Signature: Eq + Hash>(
    signatures: impl IntoIterator<Item = Signature>,
    successors: &[Vec<usize>],
) -> Vec<usize> {
    refined(numbered(signatures), successors)
}

fn refined(mut class: Vec<usize>, successors: &[Vec<usize>]) -> Vec<usize> {
    let mut members: Vec<Vec<usize>> = vec![Vec::new(); class.iter().max().map_or(0, |last| last + 1)];
    let mut place = Vec::with_capacity(class.len());
    let mut predecessors = vec![Vec::new(); class.len()];
    for (state, targets) in successors.iter().enumerate() {
        place.push(members[class[state]].len());
        members[class[state]].push(state);
        targets.iter().for_each(|&target| predecessors[target].push(state));
    }
    let mut stale: Vec<usize> = (0..class.len()).into_list();
    while !stale.is_empty() {
        let mut splits: BTreeMap<usize, BTreeMap<Vec<usize>, Vec<usize>>> = BTreeMap::new();
        for &state in &stale {
            let targets = successors[state].iter().map(|&target| class[target]).into_list();
            splits.entry(class[state]).or_default().entry(targets).or_default().push(state);
        }
        let mut moved = Vec::new();
        for (old, parts) in splits {
            let mut parts: Vec<Vec<usize>> = parts.into_values().into_list();
            parts.order_by_key(Vec::len);
            let untouched = members[old].len() - parts.iter().map(Vec::len).sum::<usize>();
            if parts.last().is_some_and(|largest| largest.len() > untouched) {
                parts.pop();
                parts.push(
                    members[old]
                        .iter()
                        .copied()
                        .filter(|state| stale.binary_search(state).is_err())
                        .into_list(),
                );
            }
            for part in parts.into_iter().filter(|part| !part.is_empty()) {
                for (at, &state) in part.iter().enumerate() {
                    members[old].swap_remove(place[state]);
                    if let Some(&shifted) = members[old].get(place[state]) {
                        place[shifted] = place[state];
                    }
                    (class[state], place[state]) = (members.len(), at);
                }
                moved.extend_from_slice(&part);
                members.push(part);
            }
        }
        stale = moved.iter().flat_map(|&state| &predecessors[state]).copied().into_list();
        stale.sort_unstable();
        stale.dedup();
    }
    numbered(class)
}

/// The first state of each class.
pub fn representatives(classes: &[usize]) -> Vec<usize> {
    let mut firsts = Vec::new();
    for (state, &class) in classes.iter().enumerate() {
        if class == firsts.len() {
            firsts.push(state);
        }
    }
    firsts
}

fn numbered<Key: Eq + Hash>(keys: impl IntoIterator<Item = Key>) -> Vec<usize> {
    let mut known = HashMap::new();
    let number = |key| {
        let next = known.len();
        *known.entry(key).or_insert(next)
    };
    keys.into_iter().map(number).into_list()
}
