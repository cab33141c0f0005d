//! Tells keywords from other words by a perfect hash.

use super::*;

/// Keywords of up to eight bytes in a perfect hash table, which finds them with no branch.
pub(super) struct Keywords<const SIZE: usize> {
    factor: u64,
    /// What any other word is.
    otherwise: Token,
    /// A key is a word's bytes, filled up with 0xff.
    places: [(u64, Token); SIZE],
}

impl<const SIZE: usize> Keywords<SIZE> {
    pub(super) const fn hashed_by(factor: u64, otherwise: Token, keywords: &[(&[u8], Token)]) -> Self {
        let mut table = Keywords { factor, otherwise, places: [(0, otherwise); SIZE] };
        let mut at = 0;
        while at < keywords.len() {
            let key = Self::key_of(keywords[at].0);
            table.places[table.place_of(key)] = (key, keywords[at].1);
            at += 1;
        }
        table
    }

    const fn key_of(mut word: &[u8]) -> u64 {
        let mut key = u64::MAX;
        while let [rest @ .., last] = word {
            (key, word) = (key << 8 | *last as u64, rest);
        }
        key
    }

    #[inline(always)]
    const fn place_of(&self, key: u64) -> usize {
        (key.wrapping_mul(self.factor) >> (64 - SIZE.ilog2())) as usize
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// `fold` is applied to eight bytes of the word at a time.
    #[inline(always)]
    pub(super) fn keyword<const SIZE: usize>(
        &self,
        table: &Keywords<SIZE>,
        Span { start, end }: Span,
        fold: impl Fn(u64) -> u64,
    ) -> Token {
        const FILLS: [u64; 10] =
            [!0, !0 << 8, !0 << 16, !0 << 24, !0 << 32, !0 << 40, !0 << 48, !0 << 56, 0, !0];
        let bytes = match self.bytes_at(start) {
            Some(&chunk) => u64::from_le_bytes(chunk),
            None => {
                rarely(());
                Keywords::<SIZE>::key_of(rest(&self.source, start))
            }
        };
        let key = fold(bytes) | FILLS[(end - start).min(9)];
        let (known, token) = table.places[table.place_of(key)];
        core::hint::select_unpredictable(known == key, token, table.otherwise)
    }
}
