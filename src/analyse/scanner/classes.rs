//! Cuts the characters into classes that no given set tells apart.

use std::collections::HashMap;
use std::ops::Range;

use crate::base::order::{Gather, Sorting};

/// Ranges in rising order that do not overlap.
pub type Ranges = Vec<Range<u32>>;

const FIRST_SURROGATE: u32 = 0xD800;
const SURROGATES: u32 = 0x800;
pub const CHARACTERS: u32 = char::MAX as u32 + 1 - SURROGATES;

/// Numbers the characters with no gap at the surrogates, so that no class is made of those alone.
pub fn ordinal(character: char) -> u32 {
    match character as u32 {
        code if code < FIRST_SURROGATE => code,
        code => code - SURROGATES,
    }
}

pub fn character(ordinal: u32) -> char {
    let gap = if ordinal < FIRST_SURROGATE { 0 } else { SURROGATES };
    char::from_u32(ordinal + gap).unwrap_or(char::MAX)
}

/// Sorts `ranges`, and joins those that touch.
pub fn joined(mut ranges: Ranges) -> Ranges {
    ranges.order_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touch = later.start <= earlier.end;
        if touch {
            earlier.end = earlier.end.max(later.end);
        }
        touch
    });
    ranges
}

/// Every bound of `ranges`, once, in rising order. Two neighbours enclose a piece.
pub fn cuts<'a>(ranges: impl IntoIterator<Item = &'a Range<u32>>) -> Vec<u32> {
    let mut cuts: Vec<u32> = ranges.into_iter().flat_map(|range| [range.start, range.end]).into_list();
    cuts.order();
    cuts.dedup();
    cuts
}

/// The numbers of the pieces that make up `range`, whose bounds are among `cuts`.
pub fn pieces(cuts: &[u32], range: &Range<u32>) -> Range<usize> {
    let place = |bound| cuts.partition_point(|&cut| cut < bound);
    place(range.start)..place(range.end)
}

/// A partition of the numbers below some bound. Classes are numbered by their least member.
#[derive(Clone, Debug)]
pub struct Classes {
    cuts: Vec<u32>,
    class_of_piece: Vec<u32>,
    pub count: usize,
}

impl Classes {
    /// The coarsest partition of `0..bound` in which each of `sets` is a union of classes.
    pub fn new(sets: &[Ranges], bound: u32) -> Self {
        let cuts = cuts(sets.iter().flatten().chain([&(0..bound)]));
        let mut class_of_piece = vec![0; cuts.len() - 1];
        // For each class, the set that split it last and the class that its members there went to.
        let mut splits: Vec<Option<(usize, usize)>> = vec![None];
        let mut sizes = vec![class_of_piece.len()];
        let mut vacant = Vec::new();
        for (number, set) in sets.iter().enumerate() {
            for piece in set.iter().flat_map(|range| pieces(&cuts, range)) {
                let old = class_of_piece[piece];
                let new = match splits[old] {
                    Some((by, new)) if by == number => new,
                    _ => vacant.pop().unwrap_or_else(|| {
                        splits.push(None);
                        sizes.push(0);
                        sizes.len() - 1
                    }),
                };
                splits[old] = Some((number, new));
                class_of_piece[piece] = new;
                sizes[new] += 1;
                sizes[old] -= 1;
                if sizes[old] == 0 {
                    vacant.push(old);
                }
            }
        }
        let mut numbers = HashMap::new();
        let renumber = |class| {
            let next = numbers.len() as u32;
            *numbers.entry(class).or_insert(next)
        };
        Self {
            class_of_piece: class_of_piece.into_iter().map(renumber).into_list(),
            count: numbers.len(),
            cuts,
        }
    }

    pub fn of(&self, member: u32) -> u32 {
        self.class_of_piece[self.cuts.partition_point(|&cut| cut <= member) - 1]
    }

    /// The classes that meet `range`, whose bounds are bounds of the sets. A class may come twice.
    pub fn within(&self, range: &Range<u32>) -> &[u32] {
        &self.class_of_piece[pieces(&self.cuts, range)]
    }

    /// The classes that make up one of the sets.
    pub fn covering(&self, set: &Ranges) -> Ranges {
        let classes = set.iter().flat_map(|range| self.within(range));
        joined(classes.map(|&class| class..class + 1).into_list())
    }

    /// Every piece with its class, in rising order.
    pub fn runs(&self) -> impl Iterator<Item = (Range<u32>, u32)> {
        let pieces = self.cuts.windows(2).map(|bounds| bounds[0]..bounds[1]);
        pieces.zip(self.class_of_piece.iter().copied())
    }
}
