//! Scanning from tables: for characters beyond ASCII, and for what is too large to be coded directly.

use super::*;

#[cfg(not(no_automaton))]
pub(super) struct Automaton {
    pub(super) ascii: [u32; 128],
    pub(super) wide: &'static [u32],
    pub(super) states: &'static [Row],
    /// The states that have another token where the input ends.
    #[cfg(not(no_end_of_input))]
    pub(super) ends: &'static [(u32, u32)],
}

/// A state: its token or 0, the same where a word character follows, whether failures from it are
/// remembered, and for each run of classes the next state plus one.
#[cfg(not(no_automaton))]
pub(super) struct Row(pub(super) u32, pub(super) u32, pub(super) bool, pub(super) &'static [u32]);

/// Each packed run is its distance from the one before, with the place of its class as a last digit.
pub(super) const fn unpacked<const SIZE: usize>(packed: &[u64], classes: &[u32]) -> [u32; SIZE] {
    let (mut runs, mut first, mut at, base) = ([0; SIZE], 0, 0, classes.len() as u64);
    while at < packed.len() {
        first += (packed[at] / base) as u32;
        (runs[2 * at], runs[2 * at + 1]) = (first, classes[(packed[at] % base) as usize]);
        at += 1;
    }
    runs
}

/// `runs` holds pairs: the first key of a run, and the value for that run.
fn look_up(runs: &[u32], key: u32) -> u32 {
    let (mut low, mut high) = (0, runs.len() / 2);
    while high - low > 1 {
        let middle = (low + high) / 2;
        (low, high) = if runs[2 * middle] <= key { (middle, high) } else { (low, middle) };
    }
    runs[2 * low + 1]
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// The class of the non-ASCII character at `pos`.
    pub(super) fn wide_class(&mut self, pos: usize, runs: &[u32]) -> u32 {
        look_up(runs, self.character(pos).map_or(0x80, u32::from))
    }

    /// The longest match, by a table.
    #[cfg(not(no_automaton))]
    pub(super) fn run_automaton(&mut self, automaton: &Automaton, mut state: u32, start: usize) -> Lexeme {
        let (mut found, mut pos) = (None, start);
        while let Row(.., runs @ ([_, 1..=u32::MAX] | [_, _, _, ..])) = automaton.states[state as usize] {
            let (class, length) = match self.byte(pos) {
                EOF => break,
                byte @ 0..=0x7f => (automaton.ascii[usize::from(byte)], 1),
                lead => (self.wide_class(pos, automaton.wide), width(lead)),
            };
            let Some(next) = look_up(runs, class).checked_sub(1) else { break };
            (state, pos) = (next, pos + length);
            let Row(usual, before_word, watched, _) = automaton.states[state as usize];
            if watched && self.memo.is_hopeless(state, pos) {
                break;
            }
            match if usual != before_word && self.is_word_at(pos) { before_word } else { usual } {
                0 => {}
                token => found = Some(Lexeme(Token(token), pos)),
            }
        }
        #[cfg(not(no_end_of_input))]
        if let Some(end) = automaton.ends.iter().find(|end| end.0 == state && self.byte(pos) == EOF) {
            found = Some(Lexeme(Token(end.1), pos));
        }
        self.conclude(start, found, pos)
    }
}
