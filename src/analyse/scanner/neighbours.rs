//! Finds the characters that may touch a token without changing how it is read.

use super::model::{EntryId, ScanState, Scanner};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Lexer, TokenId};

/// A bit for each ASCII character.
pub type AsciiSet = u128;

impl Scanner {
    /// For each token, characters before which its scan is sure to end. Leaving one out only costs time.
    pub fn enders(&self, grammar: &Grammar) -> IdVec<TokenId, AsciiSet> {
        let mut enders = IdVec::filled(None, grammar.tokens.len() + self.switches.len());
        // The contextual lexer can take a token that would not have won among all.
        if grammar.lexer == Lexer::Standard {
            let contested = self.contested_by_specials();
            for (id, state) in self.states.entries() {
                let Some(token) = state.accept else { continue };
                let stops = |&byte: &usize| !contested[id] && state.next[self.alphabet.ascii[byte]].is_none();
                *enders[token].get_or_insert(AsciiSet::MAX) &=
                    (0..128).filter(stops).map(|byte| 1 << byte).sum::<AsciiSet>();
            }
        }
        for (&pattern, keywords) in &self.keywords {
            keywords.iter().for_each(|&(_, keyword)| enders[keyword] = enders[pattern]);
        }
        self.specials.iter().for_each(|special| enders[special.token] = None);
        enders.iter().take(grammar.tokens.len()).map(|set| set.unwrap_or(0)).collect()
    }

    /// The states behind a first character with which a special can begin too.
    fn contested_by_specials(&self) -> IdVec<ScanState, bool> {
        let entry = &self.entries[EntryId::EVERYTHING];
        let firsts = self.states[entry.start].next.entries();
        let mut open: Vec<ScanState> = firsts
            .filter(|&(class, _)| self.begins_special(entry, class))
            .filter_map(|(_, &to)| to)
            .into_list();
        let mut contested = IdVec::filled(false, self.states.len());
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut contested[state], true) {
                open.extend(self.states[state].next.iter().flatten());
            }
        }
        contested
    }
}
