//! Lays keywords out for `find_keyword` in the support code.

use crate::read::grammar::TokenId;

/// An open hash table, of which a third is free.
pub fn keyword_table(keywords: &[(String, TokenId)]) -> Vec<Option<&(String, TokenId)>> {
    let mut table = vec![None; keywords.len() * 3 / 2 + 1];
    for keyword in keywords {
        let word = keyword.0.as_bytes();
        let ends =
            if word.len() < 4 { word.to_vec() } else { [&word[..4], &word[word.len() - 4..]].concat() };
        let ends = ends.into_iter().fold(0, |ends, byte| ends << 8 | u64::from(byte));
        let hash =
            ((ends | 0x2020_2020_2020_2020) ^ word.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        let mut place = ((hash * table.len() as u64) >> 32) as usize;
        while table[place].is_some() {
            place = (place + 1) % table.len();
        }
        table[place] = Some(keyword);
    }
    table
}
