//! Helpers of the directly coded scanner.

use super::*;

const ONES: u64 = 0x0101_0101_0101_0101;
/// The top bit of each byte in a word.
pub(crate) const TOPS: u64 = 0x80 * ONES;

/// Sets the top bit of each byte whose low seven bits lie in `low..=high`. The other bits mean nothing.
#[inline(always)]
pub(crate) const fn within(word: u64, low: u8, high: u8) -> u64 {
    let sevens = word & !TOPS;
    (sevens + (0x80 - low as u64) * ONES) & !(sevens + (0x7f - high as u64) * ONES)
}

/// The bytes of the character that begins with `lead`.
#[inline(always)]
pub(crate) fn width(lead: u8) -> usize {
    (lead.leading_ones() as usize).max(1)
}

/// A table of the bytes in these ranges.
pub(crate) const fn byte_table(ranges: &[(u8, u8)]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut at = 0;
    while at < ranges.len() {
        let mut byte = ranges[at].0 as usize;
        while byte <= ranges[at].1 as usize {
            table[byte] = true;
            byte += 1;
        }
        at += 1;
    }
    table
}

impl Lexeme {
    /// The last match, or if there was none, the text up to where the scan failed.
    #[inline(always)]
    pub(crate) fn or_failed_at(self, pos: usize) -> Lexeme {
        if self.token == Token::NONE { Lexeme { end: pos, ..self } } else { self }
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// All that is at hand from `pos` on.
    #[inline(always)]
    pub(crate) fn rest(&self, pos: usize) -> &[u8] {
        self.source.window().as_bytes().get(pos - self.source.base()..).unwrap_or_default()
    }

    /// Runs over eight bytes at a time, to the first whose top bit `stops` sets.
    #[inline(always)]
    pub(crate) fn run_until(&mut self, mut pos: usize, stops: impl Fn(u64) -> u64) -> usize {
        loop {
            while let Some(&chunk) = self.rest(pos).first_chunk() {
                let found = stops(u64::from_le_bytes(chunk)) & TOPS;
                if found != 0 {
                    return pos + found.trailing_zeros() as usize / 8;
                }
                pos += 8;
            }
            let byte = self.byte(pos);
            if byte == EOF || stops(byte.into()) & 0x80 != 0 {
                return pos;
            }
            pos += 1;
        }
    }

    /// Runs over the bytes that the table holds.
    #[inline(always)]
    pub(crate) fn run_over(&mut self, mut pos: usize, table: &[bool; 256]) -> usize {
        loop {
            while let Some(chunk) = self.rest(pos).first_chunk::<8>() {
                if let Some(length) = chunk.iter().position(|&byte| !table[usize::from(byte)]) {
                    return pos + length;
                }
                pos += 8;
            }
            if !table[usize::from(self.byte(pos))] {
                return pos;
            }
            pos += 1;
        }
    }

    pub(crate) fn character(&mut self, pos: usize) -> Option<char> {
        self.byte(pos);
        self.source.window().get(pos - self.source.base()..)?.chars().next()
    }

    /// The class of the non-ASCII character at `pos`. `runs` holds the first character of each run of one class.
    pub(crate) fn wide_class(&mut self, pos: usize, runs: &[(u32, u32)]) -> u32 {
        let character = self.character(pos).map_or(0x80, u32::from);
        runs[runs.partition_point(|run| run.0 <= character) - 1].1
    }

    /// Whether a letter, a digit or `_` stands at `pos`.
    #[inline]
    pub(crate) fn is_word_at(&mut self, pos: usize) -> bool {
        match self.byte(pos) {
            byte @ 0..=0x7f => byte.is_ascii_alphanumeric() || byte == b'_',
            _ => self.character(pos).is_some_and(char::is_alphanumeric),
        }
    }
}
