//! The chart as recovery's recogniser, for a spec whose choices may look any distance ahead.

use super::*;

impl Chart {
    /// Also gives the state in which a start rule begins.
    pub(crate) fn starting(state: u32) -> (Chart, (usize, Extent)) {
        let mut chart = Chart::default();
        chart.begin(Stand::at(state, OUTER));
        let extent = chart.extent();
        (chart, (0, extent))
    }

    fn fingerprint_in(&self, usage: u32, place: u32) -> u64 {
        mixed(self.usages.get(usage as usize).map_or(0, |usage| usage.fingerprint), place.into())
    }

    /// That of a usage, from its first caller.
    pub(super) fn fingerprint_of(&self, first: Caller) -> u64 {
        let callers = core::iter::successors(Some(&first), |caller| self.callers.get(caller.other as usize));
        callers.map(|caller| self.fingerprint_in(caller.usage, caller.way)).fold(0, u64::wrapping_add)
    }

    /// Recovery needs no hops, so a column is of no use once it has its seeds.
    fn forget_columns(&mut self) {
        self.spots.clear();
        self.hops.clear();
        #[cfg(not(no_contextual))]
        self.sets.clear();
    }
}

impl Recogniser for Chart {
    /// The first seed, and what is stored up to the last.
    type State = (usize, Extent);

    fn read_one<'input, L: Language>(
        &mut self,
        parser: &mut TrialParser<'input, L>,
        state: &mut Self::State,
        guards: Guards<'_, 'input>,
        work: &mut usize,
    ) -> Progress {
        let (before, steps) = (self.extent(), self.steps);
        self.advance(parser, state.0..state.1.seeds, &mut |guard, input, span| {
            guards(guard, &input[span.start..span.end])
        });
        *work += self.steps - steps;
        self.forget_columns();
        match self.seeds.get(before.seeds).filter(|_| !self.is_exhausted()) {
            None => {
                self.truncate(before);
                Progress::Stuck
            }
            Some((stand, _)) if stand.state == ACCEPTED => Progress::Accepted,
            Some(_) => {
                parser.pass();
                *state = (before.seeds, self.extent());
                Progress::Token
            }
        }
    }

    fn explain<L: Language>(&mut self, parser: &mut TrialParser<'_, L>, state: &Self::State) {
        self.note_expected(parser, state.0..state.1.seeds);
        if self.is_exhausted() {
            parser.fail_here(TOO_AMBIGUOUS);
        }
    }

    fn rewind(&mut self, state: &Self::State) {
        self.truncate(state.1);
    }

    fn fingerprint(&self, state: &Self::State) -> u64 {
        let stands = self.seeds[state.0..state.1.seeds].iter().map(|seed| seed.0);
        stands.map(|stand| self.fingerprint_in(stand.usage, stand.state)).fold(0, u64::wrapping_add)
    }

    fn finishing<L: Language>(
        &mut self,
        _parser: &mut TrialParser<'_, L>,
        state: &Self::State,
    ) -> Vec<Token> {
        let machine = _parser.language.tables().machine;
        let outer = |stand: &Stand| {
            let caller = self.callers[self.usages.get(stand.usage as usize)?.caller as usize];
            Some(Stand::at(machine.way(caller.way).to, caller.usage))
        };
        machine.finishing(core::iter::successors(Some(self.seeds[state.0].0), outer).map(|stand| stand.state))
    }
}
