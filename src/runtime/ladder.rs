//! The bottom-up engine as tables: for a large parser, for trying reductions out, and for recovery.

use super::*;

/// `plan::Ladder` writes these.
pub(crate) struct Ladder {
    /// For each state: the set that it looks for plus one, its default deed, its first branch, whether a deed must be
    /// tried out first, and the token that leads out of its rules soonest plus one.
    pub(crate) states: &'static [[u32; 5]],
    /// In the order in which they are tried: the tokens, the deed, the bar plus one, a test, and the test's argument.
    pub(crate) branches: &'static [[u32; 5]],
    /// The rule, its last move, the bar plus one, and the kind of its node.
    pub(crate) reductions: &'static [(u32, Move, u32, u32)],
    pub(crate) arrows: &'static [Arrow],
    /// The arrow that most states have for each token, and then for each rule.
    pub(crate) usual: &'static [u32],
    /// Runs of other arrows, sorted: those of a state by token, and after these those of each rule by state.
    pub(crate) exceptions: &'static [&'static [[u32; 2]]],
    /// The first rule's place in `usual`, and in `exceptions`.
    pub(crate) rules: (u32, u32),
}

/// What a state does with the next token.
#[derive(Clone, Copy)]
pub(crate) enum Deed {
    Shift(&'static Arrow),
    /// Moves over an action or a guard.
    Pass(&'static Arrow),
    Reduce(u32),
    Accept,
    Refuse,
}

/// Asks the guard with this number about the next token.
pub(crate) type Judge<'j, S, M, L> = &'j mut dyn FnMut(&mut Parser<S, M, L>, u32) -> bool;

impl Ladder {
    #[inline]
    fn arrow(&self, exceptions: u32, key: u32, usual: u32) -> &'static Arrow {
        let run = self.exceptions[exceptions as usize];
        let found = run.binary_search_by_key(&key, |pair| pair[0]);
        &self.arrows[found.map_or_else(|_| self.usual[usual as usize], |at| run[at][1]) as usize]
    }

    #[inline]
    pub(crate) fn goto(&self, rule: u32, state: u32) -> &'static Arrow {
        self.arrow(self.rules.1 + rule, state, self.rules.0 + rule)
    }

    #[inline]
    pub(super) fn branches_of(&self, state: u32) -> &'static [[u32; 5]] {
        let end = self.states.get(state as usize + 1).map_or(self.branches.len(), |row| row[2] as usize);
        &self.branches[self.states[state as usize][2] as usize..end]
    }

    /// A deed has its kind in its three low bits.
    #[inline]
    pub(super) fn deed(&self, number: u32, token: Token) -> Deed {
        match (number % 8, number / 8) {
            (1, run) => Deed::Shift(self.arrow(run, token.0, token.0)),
            (2, arrow) => Deed::Shift(&self.arrows[arrow as usize]),
            (3, arrow) => Deed::Pass(&self.arrows[arrow as usize]),
            (4, reduction) => Deed::Reduce(reduction),
            (5, _) => Deed::Accept,
            _ => Deed::Refuse,
        }
    }
}

/// How the next token comes about.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code)]
pub(super) enum Next {
    Scanned,
    /// It is only supposed, so nothing is scanned or noted.
    Supposed(Token),
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// `barred` holds the bars of reductions that are only being tried out.
    #[inline(always)]
    pub(super) fn deed(&mut self, state: u32, next: Next, barred: &[u32], judge: Judge<'_, S, M, L>) -> Deed {
        let tables = self.language.tables();
        let [wanted, default, ..] = tables.ladder.states[state as usize];
        let token = match (wanted.checked_sub(1).map(Set), next) {
            (None, _) => return tables.ladder.deed(default, Token::NONE),
            (_, Next::Supposed(token)) => token,
            (Some(wanted), Next::Scanned) => {
                let token = if self.at(wanted) { self.next.0 } else { Token::NONE };
                self.note(wanted);
                token
            }
        };
        for &[tokens, deed, bar, test, argument] in tables.ladder.branches_of(state) {
            if let Some(bar) = bar.checked_sub(1) {
                if barred.contains(&bar) || self.marks.as_mut()[bar as usize] == self.cursor.rank() {
                    continue;
                } else if next == Next::Scanned {
                    self.note(Set(tokens));
                }
            }
            let is_taken = tables.holds(Set(tokens), token)
                && match (test % 4, next) {
                    (1, Next::Scanned) => {
                        argument.checked_sub(1).is_some_and(|free| tables.holds(Set(free), token))
                            || judge(self, test / 4)
                    }
                    #[cfg(not(no_look))]
                    (2, Next::Scanned) => self.picks(Look(test / 4), argument),
                    _ => true,
                };
            if is_taken {
                return tables.ladder.deed(deed, token);
            }
        }
        tables.ladder.deed(default, token)
    }

    /// Runs the whole parse from the tables. `effects` also asks the guards, whose numbers follow those of the works.
    #[cfg(not(no_climb))]
    pub(crate) fn climb<V>(
        &mut self,
        stack: &mut Stack<V>,
        works: u32,
        effects: &mut impl Effects<S, M, L, V>,
    ) -> Step<Option<Symbol<V>>> {
        let ladder = self.language.tables().ladder;
        loop {
            let judge = &mut |parser: &mut Self, guard: u32| {
                let mut symbol = parser.nothing_here();
                effects(parser, works + 1 + guard, 0, &mut symbol).is_ok()
            };
            let deed = self.deed(stack.state(), Next::Scanned, &[], judge);
            #[cfg(not(no_doubts))]
            if !matches!(deed, Deed::Shift(_)) || self.next.0 == Token::END {
                self.try_out(stack, judge)?;
            }
            let pos = self.cursor.pos;
            let (arrow, symbol) = match deed {
                Deed::Shift(arrow) => (arrow, self.token_symbol()),
                Deed::Pass(arrow) => (arrow, self.nothing_here()),
                Deed::Reduce(number) => {
                    let (rule, last, bar, _kind) = ladder.reductions[number as usize];
                    bar.checked_sub(1).into_iter().for_each(|bar| self.note(Set(bar)));
                    let whole = stack.reduce(self, last, effects)?;
                    #[cfg(not(no_tree))]
                    let whole = self.node(self.language.tables().kinds[_kind as usize].0, whole);
                    (ladder.goto(rule, stack.state()), whole)
                }
                Deed::Accept => return Ok(stack.accept()),
                Deed::Refuse => return Err(Stop),
            };
            stack.advance(self, arrow, symbol, pos, effects)?;
        }
    }
}
