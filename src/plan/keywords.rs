//! Lays keywords out for `find_keyword` in the support code.

use crate::read::grammar::TokenId;

/// An open hash table, of which a third is free.
pub fn keyword_table(keywords: &[(String, TokenId)]) -> Vec<Option<&(String, TokenId)>> {
    let mut table = vec![None; keywords.len() * 3 / 2 + 1];
    for keyword in keywords {
        let bytes = keyword.0.bytes();
        let hash = bytes.fold(0u32, |hash, byte| (hash ^ u32::from(byte | 0x20)).wrapping_mul(0x9e37_79b1));
        let mut place = ((u64::from(hash) * table.len() as u64) >> 32) as usize;
        while table[place].is_some() {
            place = (place + 1) % table.len();
        }
        table[place] = Some(keyword);
    }
    table
}
