//! A short cut for names, where other tokens begin as they do: `f"…"`, `x'…'`, or a name that goes on outside ASCII.
//!
//! The automaton tells these apart letter by letter. It is faster to run over the whole word first, and to start the
//! automaton only if what comes next could make more of it.

use super::bytes::Bytes;
use super::groups::Group;
use super::matcher::Matchers;
use crate::analyse::scanner::{ScanState, Scanner};
use crate::base::order::Gather;
use crate::read::grammar::TokenId;

/// One of `firsts` and any `letters` are a match of `token`, unless one of `sequels` comes next.
pub struct Word {
    pub token: TokenId,
    pub firsts: Bytes,
    pub letters: Bytes,
    pub sequels: Bytes,
}

impl Word {
    /// The short cut for the names that `names` begins, if it spares them anything.
    pub fn of(scanner: &Scanner, matchers: &Matchers, names: &Group, groups: &[Group]) -> Option<Word> {
        let (&inside, _) = names.steps.ascii.iter().max_by_key(|(_, bytes)| bytes.len())?;
        let token = scanner.states[inside].accept?;
        let letters = matchers.steps_from(inside).ascii.remove(&inside)?;
        let mut word = Word { token, firsts: Bytes::new(), letters, sequels: Bytes::new() };
        for group in groups.iter().filter(|group| group.specials.is_empty()) {
            for (&state, firsts) in &group.steps.ascii {
                if let Some(sequels) = word.sequels_from(scanner, matchers, state) {
                    word.firsts.extend(firsts);
                    word.sequels.extend(sequels);
                }
            }
        }
        (!word.sequels.is_empty()).then_some(word)
    }

    /// The other bytes that lead on from a state behind any letters. `None` unless all such texts match the token.
    fn sequels_from(&self, scanner: &Scanner, matchers: &Matchers, first: ScanState) -> Option<Bytes> {
        let (mut seen, mut open, mut sequels) = ([first].into_set(), vec![first], Bytes::new());
        while let Some(id) = open.pop() {
            let (state, steps, mut letters) = (&scanner.states[id], matchers.steps_from(id), 0);
            for (&to, bytes) in &steps.ascii {
                let shared = bytes.intersection(&self.letters).count();
                open.extend((shared > 0 && seen.insert(to)).then_some(to));
                sequels.extend(bytes.difference(&self.letters));
                letters += shared;
            }
            sequels.extend((0xc2..=0xf4).filter(|_| !steps.wide.is_empty()));
            let matches = [state.accept, state.accept_before_word] == [Some(self.token); 2];
            if !matches || state.accept_at_end.is_some() || letters < self.letters.len() {
                return None;
            }
        }
        Some(sequels)
    }
}
