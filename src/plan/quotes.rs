//! Finds the strings and comments among the tokens: those with free text between an opener and a closer.
//!
//! An error inside one stands at the character at fault, and recovery looks for its end.

use std::collections::{BTreeSet, VecDeque};

use crate::analyse::scanner::{EntryId, ScanState, Scanner};
use crate::base::order::Gather;
use crate::read::grammar::TokenId;

/// In bytes, with a prefix such as Python's `rb`.
const LONGEST_OPENER: usize = 4;

pub struct Quote {
    pub token: TokenId,
    pub opener: String,
    pub closer: u8,
}

pub(super) fn quotes(scanner: &Scanner) -> Vec<Quote> {
    let next =
        |state: ScanState, byte: u8| scanner.states[state].next[scanner.alphabet.ascii[usize::from(byte)]];
    let is_free = |&state: &ScanState| {
        scanner.states[state].accept.is_none()
            && next(state, b'x') == Some(state)
            && next(state, b' ').is_some()
    };
    let start = scanner.entries[EntryId::EVERYTHING].start;
    let mut quotes = Vec::new();
    for first in b'!'..=b'~' {
        let mut open = VecDeque::from_iter(next(start, first).map(|state| (state, vec![first])));
        let mut seen = BTreeSet::new();
        while let Some((state, text)) = open.pop_front() {
            if let Some(inside) = next(state, b'x').filter(is_free) {
                let is_opener =
                    text.last().is_some_and(u8::is_ascii_punctuation) && next(start, b'x') != Some(inside);
                let opener = String::from_utf8_lossy(&text).into_owned();
                let closing = closer(scanner, inside).filter(|_| is_opener);
                quotes.extend(closing.map(|(token, closer)| Quote { token, opener, closer }));
            } else if text.len() < LONGEST_OPENER {
                let steps = (b'!'..=b'~').filter_map(|byte| Some((next(state, byte)?, byte)));
                open.extend(
                    steps
                        .filter(|step| seen.insert(step.0))
                        .map(|(to, byte)| (to, [&text[..], &[byte]].concat())),
                );
            }
        }
    }
    quotes
}

/// The token that the shortest text from a state ends, and the last byte of that text.
fn closer(scanner: &Scanner, inside: ScanState) -> Option<(TokenId, u8)> {
    let (mut open, mut seen) = (VecDeque::from([inside]), [inside].into_set());
    while let Some(state) = open.pop_front() {
        for (byte, &class) in (0..).zip(&scanner.alphabet.ascii) {
            let Some(to) = scanner.states[state].next[class].filter(|&to| seen.insert(to)) else { continue };
            if let Some(token) = scanner.states[to].accept {
                return Some((scanner.token_of(token), byte));
            }
            open.push_back(to);
        }
    }
    None
}
