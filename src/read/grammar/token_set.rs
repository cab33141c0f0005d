//! Sets of tokens.

use super::TokenId;
use crate::base::order::Gather;

/// A bit set that stores only its occupied words: a spec with thousands of tokens has as many small
/// sets, and dense ones would cost their product.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TokenSet {
    /// Word numbers in rising order, each with bits that are not all zero.
    words: Vec<(u32, u64)>,
}

impl TokenSet {
    pub fn of(token: TokenId) -> Self {
        Self { words: vec![(token.0 / 64, 1 << (token.0 % 64))] }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|(_, bits)| bits.count_ones() as usize).sum()
    }

    pub fn contains(&self, token: TokenId) -> bool {
        self.word(token.0 / 64) >> (token.0 % 64) & 1 == 1
    }

    pub fn insert(&mut self, token: TokenId) {
        self.add_word(token.0 / 64, 1 << (token.0 % 64));
    }

    pub fn add_all(&mut self, other: &TokenSet) {
        other.words.iter().for_each(|&(number, bits)| self.add_word(number, bits));
    }

    pub fn intersection(&self, other: &TokenSet) -> TokenSet {
        self.masked(|number| other.word(number))
    }

    pub fn without(&self, other: &TokenSet) -> TokenSet {
        self.masked(|number| !other.word(number))
    }

    pub fn iter(&self) -> impl Iterator<Item = TokenId> + '_ {
        self.words.iter().flat_map(|&(number, bits)| {
            std::iter::successors(Some(bits), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0))
                .map(move |rest| TokenId(number * 64 + rest.trailing_zeros()))
        })
    }

    fn word(&self, number: u32) -> u64 {
        self.words.binary_search_by_key(&number, |word| word.0).map_or(0, |at| self.words[at].1)
    }

    fn add_word(&mut self, number: u32, bits: u64) {
        match self.words.binary_search_by_key(&number, |word| word.0) {
            Ok(at) => self.words[at].1 |= bits,
            Err(at) => self.words.insert(at, (number, bits)),
        }
    }

    fn masked(&self, mask: impl Fn(u32) -> u64) -> TokenSet {
        let words = self.words.iter().map(|&(number, bits)| (number, bits & mask(number)));
        TokenSet { words: words.filter(|word| word.1 != 0).into_list() }
    }
}

impl FromIterator<TokenId> for TokenSet {
    fn from_iter<Tokens: IntoIterator<Item = TokenId>>(tokens: Tokens) -> Self {
        let mut set = TokenSet::default();
        for token in tokens {
            set.insert(token);
        }
        set
    }
}
