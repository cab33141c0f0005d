//! Follows the bottom-up engine's tables, and builds nothing. Its stack is never overwritten, and may rest on the real one.
//!
//! Where states of different contexts are one, a reduction may be chosen for a token that cannot follow it here. That
//! would lose what the other reductions expect, so the token is first followed up to its shift.

use super::*;

/// Numbered on from the real stack's entries. Its number is that of the entry below.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    pub(super) entry: Entry,
    pub(super) below: usize,
    #[cfg(not(no_recovery))]
    pub(super) fingerprint: u64,
}

#[derive(Default)]
pub(crate) struct Rehearsal {
    pub(super) rungs: Vec<Rung>,
    barred: Vec<u32>,
    /// That of the last deed.
    state: u32,
    pub(super) steps: usize,
    /// The rank of the last token that is known to be shifted.
    #[cfg(not(no_doubts))]
    pub(super) proven: usize,
}

#[allow(dead_code)]
pub(super) enum Outlook {
    /// With the top of the stack behind the token.
    Shifted(usize),
    Accepted,
    Refused,
}

impl Rehearsal {
    #[inline]
    pub(super) fn entry(&self, real: &[Entry], number: usize) -> (Entry, usize) {
        match real.get(number) {
            Some(&entry) => (entry, number.wrapping_sub(1)),
            None => (self.rungs[number - real.len()].entry, self.rungs[number - real.len()].below),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, real: &[Entry], entry: Entry, below: usize) -> usize {
        self.rungs.push(Rung {
            entry,
            below,
            #[cfg(not(no_recovery))]
            fingerprint: mixed(
                self.rungs.get(below).map_or(0, |rung| rung.fingerprint),
                entry.arrow.to.into(),
            ),
        });
        real.len() + self.rungs.len() - 1
    }

    /// What lies below the rule that an item is in, given the move that leads on from the top.
    fn below_rule(&mut self, real: &[Entry], mut top: usize, mut last: Move) -> usize {
        while let Move::Continue(item, _) = last {
            let (entry, below) = self.entry(real, top);
            last = if entry.is_frame { Move::Begin(0) } else { entry.arrow.moves[item as usize] };
            (top, self.steps) = (below, self.steps + 1);
        }
        top
    }

    /// As on the real stack, a rule that is decided has one entry. So stacks that will go on alike are equal.
    pub(super) fn advance(&mut self, real: &[Entry], top: usize, arrow: &'static Arrow) -> usize {
        let (mut entry, below) =
            (Entry::of(arrow), if arrow.decided { self.below_rule(real, top, arrow.moves[0]) } else { top });
        entry.is_frame = arrow.decided;
        self.push(real, entry, below)
    }

    /// The top of the stack after a reduction.
    pub(super) fn reduce(&mut self, ladder: &Ladder, real: &[Entry], top: usize, number: u32) -> usize {
        let (rule, last, bar, _) = ladder.reductions[number as usize];
        self.barred.extend(bar.checked_sub(1));
        let top = self.below_rule(real, top, last);
        self.advance(real, top, ladder.goto(rule, self.entry(real, top).0.arrow.to))
    }

    /// Goes on until the token is shifted.
    pub(super) fn follow<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        (real, mut top): (&[Entry], usize),
        next: Next,
        judge: Judge<'_, S, M, L>,
    ) -> Outlook {
        let (ladder, mut lowest, mut idle) = (parser.language.tables().ladder, top, 0);
        self.barred.clear();
        // Rules in a cycle can reduce for ever, and then get no further down the stack.
        while idle < 1000 + 4 * ladder.states.len() {
            self.state = self.entry(real, top).0.arrow.to;
            let deed = parser.deed(self.state, next, &self.barred, judge);
            let is_end =
                next == Next::Supposed(Token::END) || (next == Next::Scanned && parser.next.0 == Token::END);
            top = match deed {
                Deed::Shift(arrow) if !is_end => {
                    return Outlook::Shifted(self.advance(real, top, arrow));
                }
                Deed::Shift(arrow) | Deed::Pass(arrow) => self.advance(real, top, arrow),
                Deed::Reduce(number) => self.reduce(ladder, real, top, number),
                Deed::Accept => return Outlook::Accepted,
                Deed::Refuse => break,
            };
            let below = self.entry(real, top).1;
            (lowest, idle, self.steps) =
                (lowest.min(below), if below < lowest { 0 } else { idle + 1 }, self.steps + 1);
        }
        Outlook::Refused
    }

    /// Notes exactly the tokens that would be shifted. Those noted before the rehearsal are among them.
    #[cfg(not(no_doubts))]
    #[cold]
    pub(super) fn note_expected<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        stack: (&[Entry], usize),
    ) {
        let rungs = self.rungs.len();
        for token in (0..parser.language.tables().names.len() as u32).map(Token) {
            let outlook = self.follow(parser, stack, Next::Supposed(token), &mut |_, _| false);
            let is_expected = match outlook {
                #[cfg(not(no_inexact))]
                Outlook::Shifted(_) => parser.language.tables().names_in(self.state, token),
                outlook => !matches!(outlook, Outlook::Refused),
            };
            if is_expected {
                parser.note(token.into());
            }
            self.rungs.truncate(rungs);
        }
    }
}

#[cfg(not(no_doubts))]
#[cfg(not(no_inexact))]
impl Tables {
    /// False for a soft keyword that the state shifts only as a name.
    fn names_in(&self, state: u32, token: Token) -> bool {
        let [wanted, ..] = self.ladder.states[state as usize];
        let named = self.named.iter().find(|pair| pair.0.0 + 1 == wanted);
        let mut gated = self.ladder.branches_of(state).iter().filter(|branch| branch[2] != 0);
        named.is_none_or(|pair| self.holds(pair.1, token))
            || gated.any(|branch| self.holds(Set(branch[0]), token))
    }
}

#[cfg(not(no_doubts))]
impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// In a state that is in doubt, fails unless the next token will be shifted.
    #[inline]
    pub(crate) fn try_out<V>(&mut self, stack: &mut Stack<V>, judge: Judge<'_, S, M, L>) -> Step {
        let [.., is_doubtful, _] = self.language.tables().ladder.states[stack.state() as usize];
        if is_doubtful == 0 || self.rehearsal.proven == self.cursor.rank() {
            return Ok(());
        }
        let mut rehearsal = core::mem::take(&mut self.rehearsal);
        let (top, real) = stack.entries();
        rehearsal.rungs.clear();
        let top = rehearsal.push(real, top, real.len().wrapping_sub(1));
        self.is_rehearsing = true;
        let outlook = rehearsal.follow(self, (real, top), Next::Scanned, judge);
        self.is_rehearsing = false;
        if let Outlook::Refused = outlook {
            rehearsal.note_expected(self, (real, top));
            return Err(Stop);
        }
        self.rehearsal = Rehearsal { proven: self.cursor.rank(), ..rehearsal };
        Ok(())
    }
}
