//! Finds the smallest change to the tokens after which the parse goes on furthest.

use super::*;

/// How many tokens before an error its cause is looked for.
const LOOK_BACK: usize = 24;
/// A repair that gets this many tokens past the error needs no better.
const PROOF: usize = 100;
/// A repair that gets this far is believed, if no larger one does better.
const PLAUSIBLE: usize = 3;

/// The best repair so far.
struct Search<'s> {
    /// The states before the last tokens, oldest first.
    history: &'s [Snapshot],
    /// The number of the token at which the error showed.
    error: usize,
    /// How many tokens from there on were read, and with which repair from which snapshot.
    best: Option<(usize, Repair, usize)>,
    /// The work at which to stop looking.
    deadline: usize,
}

impl Search<'_> {
    fn score(&self) -> usize {
        self.best.as_ref().map_or(0, |best| best.0)
    }
}

impl Recovery<'_, '_> {
    /// Reads as far as the input can be made to fit.
    pub(crate) fn read_all(&mut self, now: &mut Snapshot) -> Vec<Error> {
        let mut errors: Vec<Error> = Vec::new();
        let mut history = vec![*now];
        let mut place = Place::START;
        loop {
            match self.read_one(now) {
                Progress::Accepted => return errors,
                Progress::Token
                    if now.cursor.passed <= self.repair.at + self.repair.drop && !errors.is_empty() =>
                {
                    history.clear()
                }
                Progress::Token => {
                    history.drain(..if history.len() == 2 * LOOK_BACK { LOOK_BACK } else { 0 });
                    history.push(*now);
                }
                Progress::Stuck => {
                    let (error, hopeless) = self.report(now, place);
                    // What fails before one token has been read since a repair is the same mistake.
                    if errors.is_empty()
                        || (self.furthest > self.repair.at + self.repair.drop
                            && error.span().start > place.pos)
                    {
                        place = Place { pos: error.span().start, line: error.line(), column: error.column() };
                        errors.push(error);
                    }
                    if hopeless || self.work > 200_000 + 400 * self.parser.source.len() {
                        return errors;
                    }
                    if history.is_empty() {
                        let dropped = self.drop_tokens(&mut now.cursor);
                        self.add_junk(dropped);
                        *now = self.snapshot(now.frame, now.cursor);
                        history.push(*now);
                    }
                    *now = self.mend(&history);
                    history.clear();
                }
            }
        }
    }

    /// The error at which the parse is stuck, and whether nothing is to be gained by going on.
    fn report(&mut self, now: &Snapshot, known: Place) -> (Error, bool) {
        self.rewind(now);
        let too_deep = self.parser.failure.is_some();
        let error = self.parser.error_after(known);
        let at_end = error.span().start == self.parser.source.len();
        (error, too_deep || at_end)
    }

    /// Chooses a repair, and returns the state from which to go on with it.
    fn mend(&mut self, history: &[Snapshot]) -> Snapshot {
        let last = history[history.len() - 1];
        let error = self.furthest.max(last.cursor.passed);
        let allowance = (1_000_000 + 30 * last.cursor.pos).saturating_sub(self.work).clamp(30, 300_000);
        let frames = self.frames.len();
        let mut search = Search { history, error, best: None, deadline: self.work + allowance };
        self.try_one_token(&mut search, error);
        self.try_finishing(&mut search, 0..1);
        for at in (history[0].cursor.passed..error).rev().take(LOOK_BACK) {
            self.try_one_token(&mut search, at);
        }
        if search.score() < PLAUSIBLE {
            self.try_finishing(&mut search, 1..9);
        }
        self.try_supplying(&mut search, &mut Vec::new());
        self.frames.truncate(frames);
        let (_, repair, from) =
            search.best.unwrap_or((0, Repair { at: error, supply: Vec::new(), drop: 1 }, history.len() - 1));
        self.repair = repair;
        self.parser.clear_marks();
        self.furthest = 0;
        self.rewind(&history[from]);
        history[from].before_repair()
    }

    /// Adding a token comes first: among repairs that are equally good, it loses none of the input.
    fn try_one_token(&mut self, search: &mut Search, at: usize) {
        for drop in [0, 1] {
            if self.has_searched_enough(search) {
                return;
            }
            self.try_repair(search, Repair { at, supply: Vec::new(), drop });
            for &token in self.machine.tokens {
                self.try_repair(search, Repair { at, supply: vec![token], drop });
            }
        }
    }

    /// Tries every string of up to three tokens that the grammar allows at the error.
    fn try_supplying(&mut self, search: &mut Search, supply: &mut Vec<u32>) {
        for &token in self.machine.tokens {
            supply.push(token);
            if self.try_repair(search, Repair { at: search.error, supply: supply.clone(), drop: 0 })
                && supply.len() < 3
            {
                self.try_supplying(search, supply);
            }
            supply.pop();
        }
    }

    /// Tries to finish the innermost rules in the shortest way, after dropping some tokens.
    fn try_finishing(&mut self, search: &mut Search, drops: Range<usize>) {
        let mut supply = Vec::new();
        let mut frame = search.history[search.history.len() - 1].frame;
        let mut calls: Vec<u32> = Vec::new();
        for _ in 0..256 {
            let Some(current) = &mut frame else { break };
            let state = &self.machine.states[current.state as usize];
            let (act, to, _) = state.ways[state.escape as usize];
            current.state = to;
            match act {
                Act::Take(token) if supply.len() < 16 => supply.push(token),
                Act::Call { start, .. } => calls.push(core::mem::replace(&mut current.state, start)),
                Act::Return => match calls.pop() {
                    Some(back) => current.state = back,
                    None => frame = current.caller.map(|caller| self.frames[caller]),
                },
                _ => {}
            }
        }
        for drop in drops {
            for length in 0..=supply.len() {
                self.try_repair(search, Repair { at: search.error, supply: supply[..length].to_vec(), drop });
            }
            if search.score() >= PLAUSIBLE {
                break;
            }
        }
    }

    fn has_searched_enough(&self, search: &Search) -> bool {
        search.score() >= PROOF || self.work > search.deadline
    }

    /// Keeps the repair if it is the best so far. True if all its tokens were taken.
    fn try_repair(&mut self, search: &mut Search, repair: Repair) -> bool {
        if self.has_searched_enough(search) {
            return false;
        }
        let history = search.history;
        let first =
            (repair.at + 1).saturating_sub(self.machine.lookahead).saturating_sub(history[0].cursor.passed);
        let from = first.min(history.len() - 1);
        let goal = search.error.max(repair.at + repair.drop);
        self.repair = repair;
        // A trial builds on top of the real tree and stack, and is then cut off.
        let real = history[history.len() - 1];
        let mut now = history[from].before_repair();
        let mut progress = Progress::Token;
        while progress == Progress::Token && now.cursor.passed < goal + PROOF && self.work <= search.deadline
        {
            progress = self.read_one(&mut now);
        }
        self.rewind(&real);
        self.parser.failure = None;
        let score =
            if progress == Progress::Accepted { PROOF } else { now.cursor.passed.saturating_sub(goal) };
        if score > search.score() {
            search.best = Some((score, self.repair.clone(), from));
        }
        now.cursor.supplied == self.repair.supply.len()
    }
}
