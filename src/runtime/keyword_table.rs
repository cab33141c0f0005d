//! Tells keywords from other words by an open hash table: where they are many, or may be in any letter case.

use super::*;

/// The keyword that `is_it`. A free place has the empty text, and `plan::keyword_table` has the same hash.
#[inline]
pub(crate) fn find_keyword(
    table: &[(&str, Token)],
    word: &str,
    is_it: impl Fn(&str) -> bool,
) -> Option<Token> {
    let hash =
        word.bytes().fold(0u32, |hash, byte| (hash ^ u32::from(byte | 0x20)).wrapping_mul(0x9e37_79b1));
    let first = ((u64::from(hash) * table.len() as u64) >> 32) as usize;
    let mut taken = table[first..].iter().chain(table).take_while(|place| !place.0.is_empty());
    taken.find(|place| is_it(place.0)).map(|place| place.1)
}

/// Two letters outside ASCII are other cases of letters in it.
#[cfg(not(no_folded_keywords))]
#[inline]
pub(crate) fn find_in_any_case(table: &[(&str, Token)], word: &str) -> Option<Token> {
    let find = |word: &str| find_keyword(table, word, |keyword| keyword.eq_ignore_ascii_case(word));
    if word.is_ascii() { find(word) } else { find(&word.replace('\u{17f}', "s").replace('\u{212a}', "k")) }
}
