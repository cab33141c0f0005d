//! Sorting and collecting, in ways that compile quickly.
//!
//! The standard sort is compiled anew for each key, and `collect` into a `BTreeSet` or `BTreeMap` brings another sort
//! with it. Into a `Vec` it brings a dozen functions for each chain of adapters. Every build script waits for this crate,
//! so these stand in for them wherever speed is no concern.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

/// Stable sorts.
pub trait Sorting<T> {
    fn order(&mut self)
    where
        T: Ord;

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Sorting<T> for [T] {
    fn order(&mut self)
    where
        T: Ord,
    {
        let sources = sorted_places(self.len(), &mut |one, other| self[one].cmp(&self[other]));
        permute(sources, &mut |one, other| self.swap(one, other));
    }

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let sources = sorted_places(self.len(), &mut |one, other| key(&self[one]).cmp(&key(&self[other])));
        permute(sources, &mut |one, other| self.swap(one, other));
    }
}

fn sorted_places(len: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places = Vec::from_iter(0..len);
    places.sort_by(|&one, &other| compare(one, other));
    places
}

/// Brings to each place the element that stands at its source, one cycle at a time.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut place = first;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == first {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

pub trait Gather: IntoIterator + Sized {
    /// With no room to spare.
    fn into_list(self) -> Vec<Self::Item> {
        let mut list = Vec::new();
        for item in self {
            list.push(item);
        }
        list.shrink_to_fit();
        list
    }

    fn into_set(self) -> BTreeSet<Self::Item>
    where
        Self::Item: Ord,
    {
        let mut set = BTreeSet::new();
        for item in self {
            set.insert(item);
        }
        set
    }

    /// The last value of a key stays.
    fn into_map<K: Ord, V>(self) -> BTreeMap<K, V>
    where
        Self: IntoIterator<Item = (K, V)>,
    {
        let mut map = BTreeMap::new();
        for (key, value) in self {
            map.insert(key, value);
        }
        map
    }
}

impl<I: IntoIterator> Gather for I {}

#[cfg(test)]
#[test]
fn every_short_list_is_ordered_as_the_standard_sort_has_it() {
    for digits in 0..4usize.pow(6) {
        let mut ours = Vec::from_iter((0..digits % 7).map(|at| (digits >> (2 * at) & 3, at)));
        let (mut standard, mut whole) = (ours.clone(), ours.clone());
        ours.order_by_key(|pair| pair.0);
        whole.order();
        standard.sort_by_key(|pair| pair.0);
        assert_eq!([&ours, &whole], [&standard; 2]);
    }
}
