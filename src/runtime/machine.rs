//! The rules' automata as tables, for what reads without running them: recovery.

use super::*;

/// `plan::Rows` writes these.
pub(crate) struct Machine {
    /// For each state: the set that it looks for, its first way, and the way to its rule's end that reads least.
    pub(crate) states: &'static [[u32; 3]],
    /// The ways of all states, each state's in the order in which they are tried.
    pub(crate) ways: &'static [[u32; 9]],
    /// The tokens that a repair may put in.
    pub(crate) tokens: &'static [u32],
    /// The most tokens that a choice looks at.
    pub(crate) lookahead: usize,
}

/// In a row, for no set, bar or level.
const ABSENT: u32 = 0;

#[derive(Clone, Copy)]
pub(crate) struct Way {
    /// `None` for the default.
    pub(crate) tokens: Option<Set>,
    pub(crate) act: Act,
    pub(crate) to: u32,
    /// An operator's level, and its bar if it is `%nonassoc`.
    pub(crate) gate: Option<(u32, Option<Set>)>,
    pub(crate) test: Test,
}

#[derive(Clone, Copy)]
pub(crate) enum Act {
    Take(Token),
    Call { start: u32, floor: u32, bar: Option<Set> },
    Nothing,
    Return,
}

#[derive(Clone, Copy)]
pub(crate) enum Test {
    None,
    /// A guard, and the tokens for which it is not asked.
    Guard(u32, Option<Set>),
    #[cfg(not(no_look))]
    Picks(Look, u32),
}

fn optional_set(number: u32) -> Option<Set> {
    (number != ABSENT).then(|| Set(number - 1))
}

impl Machine {
    pub(crate) fn wanted(&self, state: u32) -> Option<Set> {
        optional_set(self.states[state as usize][0])
    }

    pub(crate) fn escape(&self, state: u32) -> Way {
        self.way(self.states[state as usize][2])
    }

    pub(crate) fn ways(&self, state: u32) -> Range<u32> {
        let next = self.states.get(state as usize + 1);
        self.states[state as usize][1]..next.map_or(self.ways.len() as u32, |next| next[1])
    }

    /// The act and the test have their kind in their two low bits.
    #[inline]
    pub(crate) fn way(&self, number: u32) -> Way {
        let [tokens, act, to, floor, bars, level, bar, test, argument] = self.ways[number as usize];
        Way {
            tokens: optional_set(tokens),
            act: match act % 4 {
                0 => Act::Take(Token(act / 4)),
                1 => Act::Call { start: act / 4, floor, bar: optional_set(bars) },
                2 => Act::Nothing,
                _ => Act::Return,
            },
            to,
            gate: (level != ABSENT).then(|| (level - 1, optional_set(bar))),
            test: match test % 4 {
                1 => Test::Guard(test / 4, optional_set(argument)),
                #[cfg(not(no_look))]
                2 => Test::Picks(Look(test / 4), argument),
                _ => Test::None,
            },
        }
    }
}
