//! The choices of `%lookahead any` that no few tokens settle.
//!
//! The chart reads ahead until one reading is left. All choices that this reading makes on the way are kept, so no
//! token is read ahead twice.

use super::*;

/// A state in which the way may have to be predicted.
#[derive(Clone, Copy)]
pub(crate) struct Fork(pub(crate) u32);

pub(super) const TOO_AMBIGUOUS: &str = "the input from here on can be read in too many ways";

#[derive(Default)]
pub(super) struct Foresight {
    /// The ways by which the open rules have been called, as far as they can come to a fork.
    pub(super) calls: Vec<u32>,
    /// The ways of the forks to come, the next one last. Each has the spot at which it was taken.
    pub(super) choices: Vec<(u32, u32)>,
    offered: Vec<u32>,
    chart: Chart,
    picker: Picker,
    pub(super) recall: Recall,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Says by which way the next rule is called. That rule ends with [`Self::leave`].
    #[cfg(not(no_by))]
    #[allow(dead_code)]
    #[inline(always)]
    pub(crate) fn by(&mut self, way: u32) -> &mut Self {
        self.foresight.calls.push(way);
        self
    }

    #[cfg(not(no_by))]
    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        self.foresight.calls.pop();
    }

    /// Ends a rule that has a node and no value.
    #[cfg(not(no_finish))]
    #[inline(always)]
    pub(crate) fn finish(&mut self, node: Opened) -> Step {
        self.end(node);
        self.leave();
        Ok(())
    }

    /// The call of a rule that is really open. `None` for the start rule.
    #[inline]
    pub(super) fn call_of(&self, usage: u32) -> Option<Way> {
        let number = self.foresight.calls.get(((usage - OUTER) as usize).wrapping_sub(1))?;
        Some(self.language.tables().machine.way(*number))
    }

    #[cfg(not(no_contextual))]
    pub(super) fn is_contextual(&self) -> bool {
        self.language.tables().literals != self.language.tables().all
    }

    /// Which of the fork's ways to take, counted from 0. The next token has then been looked at.
    #[cfg(not(no_unguarded))]
    #[inline]
    pub(crate) fn predict(&mut self, fork: Fork) -> Step<u32> {
        self.predict_asking(fork, &mut |_, _, _| false)
    }

    #[inline]
    pub(crate) fn predict_asking(&mut self, Fork(state): Fork, asker: Asker<'_, S>) -> Step<u32> {
        match self.recall(state) {
            Some(answer) => Ok(answer),
            None => self.predict_by_chart(state, asker),
        }
    }

    #[cold]
    fn predict_by_chart(&mut self, state: u32, asker: Asker<'_, S>) -> Step<u32> {
        let stand = Stand::at(state, OUTER + self.foresight.calls.len() as u32);
        let way = match self.foreseen(stand, asker).or_else(|| self.only_way(stand, asker)) {
            Some(way) => way,
            None => {
                self.foresee(stand, asker)?;
                self.foreseen(stand, asker).ok_or(Stop)?
            }
        };
        Ok(way - self.language.tables().machine.ways(state).start)
    }

    fn offer_next(&mut self, stand: Stand, is_lenient: bool, asker: Asker<'_, S>) -> &[u32] {
        let floor = self.foresight.chart.floor(self, stand.usage);
        let mut offered = core::mem::take(&mut self.foresight.offered);
        self.offer(
            Question { stand, floor, token: Some(self.next.0), is_lenient },
            Some(asker),
            &mut offered,
        );
        self.foresight.offered = offered;
        &self.foresight.offered
    }

    /// The choice that has been kept, unless a guard or an error has led the rules another way.
    #[inline]
    fn foreseen(&mut self, stand: Stand, asker: Asker<'_, S>) -> Option<u32> {
        let (tables, (number, _spot)) = (self.language.tables(), self.foresight.choices.pop()?);
        #[cfg(not(no_contextual))]
        if let Some(later) = self.foresight.chart.sets.partition_point(|set| set.0 <= _spot).checked_sub(1) {
            self.find_next(self.foresight.chart.sets[later].1);
        }
        if self.next.0 == UNSEEN {
            self.find_next(tables.all);
        }
        let way = tables.machine.way(number);
        if tables.machine.ways(stand.state).contains(&number)
            && way.tokens.is_some_and(|tokens| tables.holds(tokens, self.next.0))
            && (!way.is(Mark::Guarded) || self.offer_next(stand, true, asker).contains(&number))
        {
            return Some(number);
        }
        self.foresight.choices.clear();
        None
    }

    /// The way, if the next token settles it.
    #[inline]
    fn only_way(&mut self, stand: Stand, asker: Asker<'_, S>) -> Option<u32> {
        let tables = self.language.tables();
        #[cfg(not(no_contextual))]
        if self.is_contextual() {
            return None;
        }
        if self.next.0 == UNSEEN {
            self.find_next(tables.all);
        }
        // The only way may lead round a cycle, which only the chart can see.
        #[cfg(not(no_cycles))]
        if tables.machine.is_cyclic {
            return None;
        }
        let &[only] = self.offer_next(stand, false, asker) else { return None };
        // The token may turn out to fit only other callers.
        self.note(tables.machine.wanted(stand.state)?);
        #[cfg(not(no_bars))]
        for way in tables.machine.ways(stand.state).map(|way| tables.machine.way(way)) {
            if let (Some((level, Some(bar))), Some(tokens)) = (way.gate, way.tokens) {
                let is_open = level >= self.foresight.chart.floor(self, stand.usage) && self.allows(bar);
                is_open.then(|| self.note(tokens));
            }
        }
        Some(only)
    }

    /// Reads ahead, and keeps the choices. If no reading is left, they lead up to the error.
    fn foresee(&mut self, stand: Stand, asker: Asker<'_, S>) -> Step {
        let (machine, cursor, next) = (self.language.tables().machine, self.cursor, self.next);
        let mut chart = core::mem::take(&mut self.foresight.chart);
        #[cfg(not(no_pins))]
        self.pin();
        chart.begin(stand);
        loop {
            let (extent, seeds) = (chart.extent(), 0..chart.seeds.len());
            chart.advance(self, seeds.clone(), asker);
            #[cfg(not(no_soft))]
            chart.settle_softness();
            let Some(&(first, _)) = chart.seeds.get(seeds.end).filter(|_| !chart.is_exhausted()) else {
                chart.truncate(extent);
                chart.note_expected(self, seeds);
                self.note_furthest();
                break;
            };
            chart.seeds.drain(seeds);
            if chart.seeds.iter().all(|seed| seed.0 == first) && !chart.is_shared(first.usage) {
                break;
            }
            self.pass();
        }
        #[cfg(not(no_pins))]
        self.unpin();
        (self.cursor, self.next) = (cursor, next);

        chart.sow(machine, 0..chart.seeds.len());
        let (Foresight { choices, picker, .. }, goal) = (&mut self.foresight, chart.column as u32);
        picker.pick(&mut chart, machine, goal, |spot, way| {
            choices.extend(machine.way(way).is(Mark::Forked).then_some((way, spot)))
        });
        choices.reverse();
        let is_exhausted = chart.is_exhausted();
        self.foresight.chart = chart;
        if is_exhausted { Err(self.fail_here(TOO_AMBIGUOUS)) } else { Ok(()) }
    }
}
