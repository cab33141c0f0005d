//! Tokens, sets of them, and what the support code needs to know of one translator.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Token(pub(crate) u32);

/// The next token has not been scanned.
#[cfg(not(no_unseen))]
pub(crate) const UNSEEN: Token = Token(u32::MAX - 1);

impl Token {
    pub(crate) const END: Token = Token(0);
    /// No token, or none that was looked for.
    pub(crate) const NONE: Token = Token(u32::MAX);
    /// An opener that has no closer.
    #[cfg(not(no_delimited))]
    pub(crate) const UNCLOSED: Token = Token(u32::MAX - 2);
    /// A line that is indented as no open block is.
    #[cfg(not(no_layout))]
    pub(crate) const MISALIGNED: Token = Token(u32::MAX - 3);
}

/// A set of tokens. The first numbers are those of the tokens, each alone.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Set(pub(crate) u32);

impl From<Token> for Set {
    fn from(token: Token) -> Set {
        Set(token.0)
    }
}

/// A variable or a collection.
#[cfg(not(all(no_variables, no_collections, no_claims)))]
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Name(pub(crate) u32);

/// Bytes of the input, counted from its start or from that of a stream's window.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// A match from some position: its token, and where it ends.
#[derive(Clone, Copy)]
pub(crate) struct Lexeme(pub(crate) Token, pub(crate) usize);

/// In a generated file the emitter puts one translator in its place.
#[cfg(not(no_interpreter))]
pub(crate) trait Language: Copy {
    /// For each set that can be expected, the rank of the last token at which it was.
    type Marks: AsMut<[usize]>;

    fn marks(self) -> Self::Marks;

    fn tables(self) -> &'static Tables;

    /// The token or the skipped text at `start`. What is not `wanted` may be left as [`Token::NONE`].
    fn scan<S: Source, M: Mode>(parser: &mut Parser<S, M, Self>, start: usize, wanted: Set) -> Lexeme;
}

pub(crate) struct Tables {
    /// How errors name each token.
    pub(crate) names: &'static [&'static str],
    /// The sets beyond the single tokens, as bits: the number of the first word, and the words.
    #[cfg(not(no_shared_scan))]
    pub(crate) sets: &'static [(u32, &'static [u64])],
    pub(crate) all: Set,
    /// The words for rules, each with the rule's first tokens. The largest sets come first.
    #[cfg(not(no_descriptions))]
    pub(crate) descriptions: &'static [(&'static str, Set)],
    pub(crate) skips: Set,
    #[cfg(not(no_named_skips))]
    pub(crate) named_skips: Set,
    #[cfg(not(no_modes))]
    pub(crate) switches: &'static [Switch],
    /// Sets that hold more than an error is to name, each with what it does name.
    #[cfg(not(no_inexact))]
    pub(crate) named: &'static [(Set, Set)],
    #[cfg(not(no_contextual))]
    pub(crate) literals: Set,
    /// The literals that no automaton but that of all tokens has, sorted. For each set that is looked for, the number of
    /// the set of those that compete, or 0.
    #[cfg(not(no_listed))]
    pub(crate) listed: &'static [(&'static str, Token)],
    #[cfg(not(no_listed))]
    pub(crate) listed_rivals: &'static [u32],
    #[cfg(not(no_quotes))]
    pub(crate) quotes: &'static [Quote],
    /// The levels of nesting allowed.
    #[cfg(not(no_depth))]
    pub(crate) depth: usize,
    /// The bytes of the caller's stack for a run that can be repeated.
    #[cfg(not(no_retry))]
    pub(crate) first_try: usize,
    #[cfg(not(no_look))]
    pub(crate) looks: &'static [Choice],
    #[cfg(not(no_layout))]
    pub(crate) layout: Option<&'static Lines>,
    #[cfg(not(no_separator))]
    pub(crate) separator: &'static str,
    /// A bit for each ASCII character that may touch a token's end with no separator, and for each token its row.
    #[cfg(not(no_spaced_tokens))]
    pub(crate) enders: &'static [u128],
    #[cfg(not(no_spaced_tokens))]
    pub(crate) enders_of: &'static [u32],
    /// By the numbers that elements of a tree have.
    #[cfg(not(no_tree))]
    pub(crate) kinds: &'static [(Kind, &'static str)],
    /// A bit for each of those numbers.
    #[cfg(not(no_collapse))]
    pub(crate) collapsed: &'static [u64],
    /// The tokens that a repair may put in, and the most that recovery's recogniser looks at for one step.
    #[cfg(not(no_recovery))]
    pub(crate) suppliable: &'static [u32],
    #[cfg(not(no_recovery))]
    pub(crate) lookahead: usize,
    #[cfg(not(no_ladder))]
    pub(crate) ladder: &'static Ladder,
    #[cfg(not(no_machine))]
    pub(crate) machine: &'static Machine,
}

#[cfg(not(no_shared_scan))]
impl Tables {
    #[inline]
    pub(crate) fn holds(&self, set: Set, token: Token) -> bool {
        let Some(row) = (set.0 as usize).checked_sub(self.names.len()) else { return set.0 == token.0 };
        let (first, words) = self.sets[row];
        matches!(words.get((token.0 / 64).wrapping_sub(first) as usize), Some(word) if word >> (token.0 % 64) & 1 == 1)
    }
}

/// No token, though the scan got as far as `pos`.
#[cfg(not(no_failed))]
#[cold]
#[inline]
pub(super) fn failed(pos: usize) -> Lexeme {
    Lexeme(Token::NONE, pos)
}
