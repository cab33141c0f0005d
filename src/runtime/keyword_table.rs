//! Tells keywords from other words by an open hash table: where they are many, or may be in any letter case.

use super::*;

/// Where the search for a word begins, whatever its letter case. `plan::keyword_table` has the same hash.
#[inline]
fn keyword_place(word: &[u8], places: usize) -> usize {
    let ends = match (word.first_chunk(), word.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from(u32::from_be_bytes(first)) << 32 | u64::from(u32::from_be_bytes(last))
        }
        _ => word.iter().fold(0, |ends, &byte| ends << 8 | u64::from(byte)),
    };
    let hash = ((ends | 0x2020_2020_2020_2020) ^ word.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    ((hash * places as u64) >> 32) as usize
}

/// The keyword that `is_it`. A free place has the empty text.
#[inline]
pub(crate) fn find_keyword(
    table: &[(&str, Token)],
    word: &str,
    is_it: impl Fn(&str) -> bool,
) -> Option<Token> {
    let mut at = keyword_place(word.as_bytes(), table.len());
    loop {
        match table[at] {
            ("", _) => return None,
            (keyword, token) if is_it(keyword) => return Some(token),
            _ => at = if at + 1 == table.len() { 0 } else { at + 1 },
        }
    }
}

/// Two letters outside ASCII are other cases of letters in it.
#[cfg(not(no_folded_keywords))]
#[inline]
pub(crate) fn find_in_any_case(table: &[(&str, Token)], word: &str) -> Option<Token> {
    let find = |word: &str| find_keyword(table, word, |keyword| keyword.eq_ignore_ascii_case(word));
    let other = || rarely(word.replace('\u{17f}', "s").replace('\u{212a}', "k"));
    find(word).or_else(|| if word.is_ascii() { None } else { find(&other()) })
}
