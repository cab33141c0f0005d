//! Decides whether the two grammars read the same input in all corresponding derivations.
//!
//! For each pair of rules it keeps the hull of what the two read. A hull grows at most five times, so the
//! fixpoint comes soon. The start rules agree on all inputs if they agree on their hulls' corners.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::print::{Context, Hull, Reading};
use super::{Alignment, Words};
use crate::tools::cover::fragment::{Fragment, Pair};

/// A fragment that gives an input which the source reads otherwise. Callers stand before their callees' first
/// fragment.
pub fn misread<'f>(words: &Words, fragments: &'f [Fragment]) -> Option<&'f Fragment> {
    let alignments = Vec::from_iter(fragments.iter().map(|each| words.align(each.source, &each.leaves)));
    let mut contexts = BTreeMap::from_iter(words.grammars.starts().map(|pair| (pair, Context::NONE)));
    let mut users: BTreeMap<Pair, BTreeSet<usize>> = BTreeMap::new();
    for (number, (fragment, alignment)) in fragments.iter().zip(&alignments).enumerate() {
        for (pair, context) in words.contexts(alignment, contexts[&fragment.pair]) {
            contexts.entry(pair).or_insert(context);
            users.entry(pair).or_default().insert(number);
        }
    }

    let mut hulls: BTreeMap<Pair, Hull> = BTreeMap::new();
    let mut pending = VecDeque::from_iter((0..fragments.len()).rev());
    let mut is_pending = vec![true; fragments.len()];
    while let Some(number) = pending.pop_front() {
        is_pending[number] = false;
        let fragment = &fragments[number];
        for reading in readings(&alignments[number], &hulls) {
            if !contexts[&fragment.pair].agrees_on(reading) {
                return Some(fragment);
            }
            if hulls.entry(fragment.pair).or_default().add(reading) {
                let affected = users.get(&fragment.pair).into_iter().flatten();
                pending.extend(affected.filter(|&&user| !std::mem::replace(&mut is_pending[user], true)));
            }
        }
    }
    None
}

/// The corners of the hull of what an alignment reads, as far as its pairs' hulls are known.
fn readings(alignment: &Alignment, hulls: &BTreeMap<Pair, Hull>) -> Vec<Reading> {
    let mut so_far = vec![alignment.gaps[0]];
    for (pair, &gap) in alignment.pairs.iter().zip(&alignment.gaps[1..]) {
        let corners = hulls.get(pair).into_iter().flat_map(|hull| &hull.corners);
        let longer = corners.flat_map(|&corner| so_far.iter().map(move |start| start.then(corner).then(gap)));
        so_far = Hull::from_iter(longer).corners;
    }
    so_far
}
