//! Follows the top-down engine's choices from tables, and builds nothing.
//!
//! Its stack is never overwritten, so that any earlier state is one small value.

use super::*;

/// A use of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    state: u32,
    floor: u32,
    /// The operators that may not follow it.
    bar: Option<Set>,
    /// The index of the caller's frame, and a hash of all callers.
    caller: Option<(usize, u64)>,
}

pub(crate) struct Walker {
    frames: Vec<Frame>,
    /// The bars of the operands that have ended since the last token.
    barred: Vec<Set>,
}

impl Walker {
    /// Also gives the state in which a start rule begins.
    pub(crate) fn starting(state: u32) -> (Walker, (Option<Frame>, usize)) {
        let frame = Frame { state, floor: 0, bar: None, caller: None };
        (Walker { frames: Vec::new(), barred: Vec::new() }, (Some(frame), 0))
    }

    fn choose<'input, L: Language>(
        &self,
        parser: &mut TrialParser<'input, L>,
        frame: &Frame,
        guards: Guards<'_, 'input>,
    ) -> Option<Way> {
        let machine = parser.language.tables().machine;
        let is_wanted = machine.wanted(frame.state).is_some_and(|wanted| {
            let is_wanted = parser.at(wanted);
            parser.note(wanted);
            is_wanted
        });
        machine.ways(frame.state).map(|way| machine.way(way)).find(|way| {
            let Some(tokens) = way.tokens else { return true };
            if let Some((level, bar)) = way.gate {
                if level < frame.floor || bar.is_some_and(|bar| self.barred.contains(&bar)) {
                    return false;
                } else if bar.is_some() {
                    parser.note(tokens);
                }
            }
            let (token, span) = (parser.next.0, Span { start: parser.cursor.pos, end: parser.next.1 });
            is_wanted
                && parser.holds(tokens, token)
                && match way.test {
                    Test::Guard(guard, free) => {
                        free.is_some_and(|free| parser.holds(free, token))
                            || guards(guard, &parser.source[span.start..span.end])
                    }
                    #[cfg(not(no_look))]
                    Test::Picks(look, way) => parser.picks(look, way),
                    _ => true,
                }
        })
    }
}

impl Recogniser for Walker {
    /// The innermost frame, until the start rule has ended, and how many frames are stored.
    type State = (Option<Frame>, usize);

    fn read_one<'input, L: Language>(
        &mut self,
        parser: &mut TrialParser<'input, L>,
        state: &mut Self::State,
        guards: Guards<'_, 'input>,
        work: &mut usize,
    ) -> Progress {
        let mut frame = state.0;
        self.barred.clear();
        while let Some(current) = &mut frame {
            *work += 1;
            let Some(way) = self.choose(parser, current, guards) else { return Progress::Stuck };
            current.state = way.to;
            match way.act {
                Act::Take(Token::END) => parser.pass(),
                Act::Nothing => {}
                Act::Take(_) => {
                    parser.pass();
                    *state = (frame, self.frames.len());
                    return Progress::Token;
                }
                Act::Call { start, floor, bar } => {
                    let caller = Some((self.frames.len(), self.fingerprint(&(Some(*current), 0))));
                    self.frames.push(core::mem::replace(current, Frame { state: start, floor, bar, caller }));
                }
                Act::Return => {
                    self.barred.extend(current.bar);
                    frame = current.caller.map(|caller| self.frames[caller.0]);
                }
            }
        }
        if parser.at(Token::END) { Progress::Accepted } else { Progress::Stuck }
    }

    fn rewind(&mut self, state: &Self::State) {
        self.frames.truncate(state.1);
    }

    fn fingerprint(&self, state: &Self::State) -> u64 {
        state.0.map_or(0, |frame| mixed(frame.caller.map_or(0, |caller| caller.1), frame.state.into()))
    }

    fn finishing<L: Language>(
        &mut self,
        _parser: &mut TrialParser<'_, L>,
        state: &Self::State,
    ) -> Vec<Token> {
        let machine = _parser.language.tables().machine;
        let outer = core::iter::successors(state.0, |frame| frame.caller.map(|caller| self.frames[caller.0]));
        machine.finishing(outer.map(|frame| frame.state))
    }
}
