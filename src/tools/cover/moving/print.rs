//! Fingerprints of what the two grammars read, and the affine hulls that make endless sets of them finite.
//!
//! A row of tokens is a polynomial, evaluated at a fixed number modulo a prime. Joining rows is linear in each,
//! so what holds for a few rows that span a hull holds for all in it.

use super::shortest::Letter;

const PRIME: u64 = (1 << 61) - 1;
/// Any number will do that has no small order.
const BASE: u64 = 0x1A3F_85C9_6B27_D04D;

fn product(one: u64, other: u64) -> u64 {
    (u128::from(one) * u128::from(other) % u128::from(PRIME)) as u64
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Print {
    hash: u64,
    /// The base to the power of the length.
    power: u64,
}

impl Print {
    const EMPTY: Print = Print { hash: 0, power: 1 };

    fn of(letters: &[Letter]) -> Print {
        let single = |letter: &Letter| Print { hash: u64::from(letter.0) + 1, power: BASE };
        letters.iter().map(single).fold(Print::EMPTY, Print::then)
    }

    fn then(self, next: Print) -> Print {
        Print {
            hash: (product(self.hash, next.power) + next.hash) % PRIME,
            power: product(self.power, next.power),
        }
    }
}

/// What the source and the target read in corresponding parts of a derivation.
#[derive(Clone, Copy)]
pub struct Reading {
    source: Print,
    target: Print,
}

impl Reading {
    pub const EMPTY: Reading = Reading { source: Print::EMPTY, target: Print::EMPTY };

    pub fn of(source: &[Letter], target: &[Letter]) -> Reading {
        Reading { source: Print::of(source), target: Print::of(target) }
    }

    pub fn then(self, next: Reading) -> Reading {
        Reading { source: self.source.then(next.source), target: self.target.then(next.target) }
    }
}

/// What is read around a pair of rules in one derivation of a whole input.
#[derive(Clone, Copy)]
pub struct Context {
    pub before: Reading,
    pub after: Reading,
}

impl Context {
    pub const NONE: Context = Context { before: Reading::EMPTY, after: Reading::EMPTY };

    /// Whether the two grammars read one input with this in the middle.
    pub fn agrees_on(self, middle: Reading) -> bool {
        let whole = self.before.then(middle).then(self.after);
        whole.source == whole.target
    }
}

type Vector = [u64; 5];

/// At most five readings, of which all that were added are affine combinations.
#[derive(Default)]
pub struct Hull {
    pub corners: Vec<Reading>,
    /// The same in echelon form, each with the place of its first entry that is not 0.
    rows: Vec<(usize, Vector)>,
}

impl Hull {
    /// Whether the hull has grown.
    pub fn add(&mut self, reading: Reading) -> bool {
        let Reading { source, target } = reading;
        let mut vector = [1, source.hash, source.power, target.hash, target.power];
        for &(pivot, row) in &self.rows {
            let (keep, remove) = (row[pivot], vector[pivot]);
            vector = std::array::from_fn(|at| {
                (product(vector[at], keep) + PRIME - product(row[at], remove)) % PRIME
            });
        }
        let Some(pivot) = vector.iter().position(|&entry| entry != 0) else { return false };
        self.rows.push((pivot, vector));
        self.corners.push(reading);
        true
    }
}

impl FromIterator<Reading> for Hull {
    fn from_iter<I: IntoIterator<Item = Reading>>(readings: I) -> Self {
        let mut hull = Hull::default();
        for reading in readings {
            hull.add(reading);
        }
        hull
    }
}
