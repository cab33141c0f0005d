//! The rules' automata as tables, for what reads without running them: recovery and prediction.

use super::*;

/// `plan::Rows` writes these.
pub(crate) struct Machine {
    /// For each state: the set that it looks for, its first way, and the way to its rule's end that reads least.
    pub(crate) states: &'static [[u32; 3]],
    /// The ways of all states, each state's in the order in which they are tried: the tokens, the act, the state
    /// behind it, and a row of `details`.
    pub(crate) ways: &'static [[u32; 4]],
    pub(crate) details: &'static [[u32; 7]],
    /// Some way leads back to where it began with nothing read.
    #[cfg(not(no_cycles))]
    pub(crate) is_cyclic: bool,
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
    /// A bit for each [`Mark`], and above those how much `%prefer` favours it.
    #[cfg(not(no_predict))]
    pub(crate) marks: u32,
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
    #[cfg(not(no_walker))]
    #[cfg(not(no_look))]
    Picks(Look, u32),
    /// It leaves these tokens to the ways before it, unless one of those has been refused.
    #[cfg(not(no_predict))]
    Yields(Set),
}

#[cfg(not(no_predict))]
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// The rule's function asks for a prediction in this state.
    Forked,
    /// This state has a guard.
    Guarded,
    /// A call that takes the operators above its floor.
    Operand,
    /// A call that starts the function again, if the floor stays the same.
    Restarts,
    /// It takes a name, or a soft keyword that counts as one.
    Soft,
    /// It runs code that may change what a guard says.
    Changes,
    /// A call that is a whole turn of a loop, and must read something.
    #[cfg(not(no_cycles))]
    Turn,
}

#[cfg(not(no_predict))]
impl Way {
    #[inline]
    pub(crate) fn is(&self, mark: Mark) -> bool {
        self.marks >> mark as u32 & 1 == 1
    }

    #[cfg(not(no_soft))]
    pub(crate) fn favour(&self) -> u32 {
        self.marks >> 8
    }
}

fn optional_set(number: u32) -> Option<Set> {
    (number != ABSENT).then(|| Set(number - 1))
}

impl Machine {
    pub(crate) fn wanted(&self, state: u32) -> Option<Set> {
        optional_set(self.states[state as usize][0])
    }

    #[inline]
    pub(crate) fn ways(&self, state: u32) -> Range<u32> {
        let next = self.states.get(state as usize + 1);
        self.states[state as usize][1]..next.map_or(self.ways.len() as u32, |next| next[1])
    }

    /// The act and the test have their kind in their two low bits.
    #[inline(always)]
    pub(crate) fn way(&self, number: u32) -> Way {
        let [tokens, act, to, details] = self.ways[number as usize];
        let [floor, bars, level, bar, test, argument, _marks] = self.details[details as usize];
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
                #[cfg(not(no_walker))]
                #[cfg(not(no_look))]
                2 => Test::Picks(Look(test / 4), argument),
                #[cfg(not(no_predict))]
                3 => Test::Yields(Set(argument)),
                _ => Test::None,
            },
            #[cfg(not(no_predict))]
            marks: _marks,
        }
    }

    /// The first tokens of the shortest way out of rules that stand in these states, the innermost first.
    #[cfg(not(no_recovery))]
    pub(super) fn finishing(&self, mut states: impl Iterator<Item = u32>) -> Vec<Token> {
        let (mut tokens, mut open) = (Vec::new(), Vec::new());
        for _ in 0..256 {
            let Some(state) = open.pop().or_else(|| states.next()) else { break };
            let way = self.way(self.states[state as usize][2]);
            match way.act {
                Act::Return => continue,
                Act::Take(token) if token != Token::END && tokens.len() < 16 => tokens.push(token),
                _ => {}
            }
            open.push(way.to);
            if let Act::Call { start, .. } = way.act {
                open.push(start);
            }
        }
        tokens
    }
}
