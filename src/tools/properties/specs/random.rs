//! Numbers that are the same for a seed on every machine.

/// A linear congruential generator, of which only the high bits are used.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let spread = seed.wrapping_add(1).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        Random(spread ^ spread >> 29)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(0x9E37);
        (self.0 >> 35) as usize % bound
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
