//! A rehearsal as recovery's recogniser.

use super::*;

impl Rehearsal {
    /// Also gives the state in which a start rule begins.
    pub(crate) fn starting<L: Language>(language: L, arrow: usize) -> (Rehearsal, usize) {
        let mut rehearsal = Rehearsal::default();
        let top = rehearsal.push(&[], Entry::of(&language.tables().ladder.arrows[arrow]), usize::MAX);
        (rehearsal, top)
    }
}

impl Recogniser for Rehearsal {
    /// The top of the stack, which is the last rung that it needs.
    type State = usize;

    fn read_one<'input, L: Language>(
        &mut self,
        parser: &mut TrialParser<'input, L>,
        state: &mut usize,
        guards: Guards<'_, 'input>,
        work: &mut usize,
    ) -> Progress {
        let judge = &mut |parser: &mut TrialParser<'input, L>, guard| {
            guards(guard, &parser.source[parser.cursor.pos..parser.next.1])
        };
        let outlook = self.follow(parser, (&[], *state), Next::Scanned, judge);
        *work += 1 + core::mem::take(&mut self.steps);
        match outlook {
            Outlook::Shifted(top) => {
                parser.pass();
                *state = top;
                Progress::Token
            }
            Outlook::Accepted => Progress::Accepted,
            Outlook::Refused => Progress::Stuck,
        }
    }

    #[cfg(not(no_doubts))]
    fn explain<L: Language>(&mut self, parser: &mut TrialParser<'_, L>, state: &usize) {
        if parser.language.tables().ladder.states.iter().all(|&[.., is_doubtful, _]| is_doubtful == 0) {
            return;
        }
        let rank = parser.cursor.rank();
        parser.marks.as_mut().iter_mut().filter(|mark| **mark == rank).for_each(|mark| *mark = 0);
        self.note_expected(parser, (&[], *state));
    }

    fn rewind(&mut self, state: &usize) {
        self.rungs.truncate(state + 1);
    }

    fn fingerprint(&self, state: &usize) -> u64 {
        self.rungs[*state].fingerprint
    }

    fn finishing<L: Language>(&mut self, parser: &mut TrialParser<'_, L>, state: &usize) -> Vec<Token> {
        let (ladder, rungs) = (parser.language.tables().ladder, self.rungs.len());
        let (mut tokens, mut top) = (Vec::new(), *state);
        for _ in 0..256 {
            let [_, default, .., escape] = ladder.states[self.rungs[top].entry.arrow.to as usize];
            top = match (escape.checked_sub(1).map(Token), ladder.deed(default, Token::NONE)) {
                (Some(token), _) if tokens.len() < 16 => {
                    let outlook = self.follow(parser, (&[], top), Next::Supposed(token), &mut |_, _| false);
                    let Outlook::Shifted(top) = outlook else { break };
                    tokens.push(token);
                    top
                }
                (None, Deed::Reduce(number)) => self.reduce(ladder, &[], top, number),
                (None, Deed::Pass(arrow)) => self.advance(&[], top, arrow),
                _ => break,
            };
        }
        self.rungs.truncate(rungs);
        tokens
    }
}
