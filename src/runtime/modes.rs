//! Lexer modes. They depend on the tokens passed alone, so a cursor holds all there is to know of them.

use super::*;

/// What a scan gives in place of a token that changes the mode. They are numbered on from the tokens.
pub(crate) struct Switch {
    #[cfg(not(no_recovery))]
    pub(crate) mode: u32,
    pub(crate) token: Token,
    pub(crate) changes: &'static [ModeChange],
}

#[allow(dead_code)]
pub(crate) enum ModeChange {
    Push(u32),
    Pop,
    Enter(u32),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Modes {
    pub(super) current: u32,
    /// The modes that have been pushed, by their number among the [`Stacks`]. 0 is the empty stack.
    pub(super) below: u32,
    /// That of the token that has been looked at, plus one.
    pub(super) switch: u32,
}

/// Every stack seen, as its top and the rest. Stacks that are alike are stored once.
#[derive(Default)]
pub(super) struct Stacks {
    list: Vec<(u32, u32)>,
    numbers: BTreeMap<(u32, u32), u32>,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[inline]
    pub(crate) fn lexer_mode(&self) -> u32 {
        self.cursor.modes.current
    }

    /// Gives the token that a scan has found, and notes what it does to the mode.
    #[inline]
    pub(super) fn note_switch(&mut self, Lexeme(found, end): Lexeme) -> Lexeme {
        let tables = self.language.tables();
        let number = found.0.wrapping_sub(tables.names.len() as u32);
        let switch = tables.switches.get(number as usize);
        self.cursor.modes.switch = switch.map_or(0, |_| number + 1);
        Lexeme(switch.map_or(found, |switch| switch.token), end)
    }

    /// A token that recovery supplies changes the mode as it would in the input.
    #[cfg(not(no_recovery))]
    pub(super) fn note_switch_of(&mut self, token: Token) {
        let mut switches = self.language.tables().switches.iter();
        let found = switches.position(|switch| switch.mode == self.lexer_mode() && switch.token == token);
        self.cursor.modes.switch = found.map_or(0, |number| number as u32 + 1);
    }

    #[inline]
    pub(super) fn pass_switch(&mut self) {
        if self.cursor.modes.switch > 0 {
            self.change_mode();
        }
    }

    fn change_mode(&mut self) {
        let (modes, stacks) = (&mut self.cursor.modes, &mut self.stacks);
        for change in self.language.tables().switches[core::mem::take(&mut modes.switch) as usize - 1].changes
        {
            let now = (modes.current, modes.below);
            (modes.current, modes.below) = match *change {
                ModeChange::Enter(mode) => (mode, modes.below),
                ModeChange::Pop => {
                    stacks.list.get((modes.below as usize).wrapping_sub(1)).copied().unwrap_or_default()
                }
                ModeChange::Push(mode) => {
                    let number = stacks.numbers.entry(now).or_insert_with(|| {
                        stacks.list.push(now);
                        stacks.list.len() as u32
                    });
                    (mode, *number)
                }
            };
        }
    }
}
