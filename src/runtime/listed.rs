//! Under the contextual lexer, literals that are found from one list. In the automata each would be written out again
//! for every set of tokens that it competes with.

use super::*;

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// The winner of `found` and the listed literals that compete where this set is wanted.
    pub(crate) fn or_listed(&mut self, mut found: Lexeme, start: usize, wanted: Set) -> Lexeme {
        let tables = self.language.tables();
        let Some(&rivals @ 1..) = tables.listed_rivals.get(wanted.0 as usize) else { return found };
        let first = self.byte(start);
        let listed = &tables.listed[tables.listed.partition_point(|(text, _)| text.as_bytes()[0] < first)..];
        for &(text, token) in listed.iter().take_while(|(text, _)| text.as_bytes()[0] == first) {
            if !tables.holds(Set(rivals), token) {
                continue;
            }
            let length =
                (start..).zip(text.bytes()).take_while(|&(pos, byte)| self.byte(pos) == byte).count();
            let is_word = || text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            let end = start + length;
            if length == text.len() && !(is_word() && self.is_word_at(end)) {
                found = if found.0 == Token::NONE || found.1 <= end { Lexeme(token, end) } else { found };
            } else if found.0 == Token::NONE {
                found.1 = found.1.max(end);
            }
        }
        found
    }
}
