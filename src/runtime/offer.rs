//! The ways of a state that are open to one reading.

use super::*;

#[derive(Clone, Copy)]
pub(super) struct Question {
    pub(super) stand: Stand,
    pub(super) floor: u32,
    /// `None` for any token.
    pub(super) token: Option<Token>,
    /// No way yields to another.
    pub(super) is_lenient: bool,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// With no `asker`, a guard may say either.
    #[inline]
    pub(super) fn offer(&mut self, question: Question, mut asker: Option<Asker<'_, S>>, ways: &mut Vec<u32>) {
        let (tables, Question { stand, floor, token, mut is_lenient }) = (self.language.tables(), question);
        let holds = |set| token.is_some_and(|token| tables.holds(set, token));
        let numbers = tables.machine.ways(stand.state);
        let rows = &tables.machine.ways[numbers.start as usize..numbers.end as usize];
        ways.clear();
        for (number, _) in numbers.zip(rows).filter(|(_, row)| token.is_none() || holds(Set(row[0] - 1))) {
            let way = tables.machine.way(number);
            let is_closed = way.gate.is_some_and(|(level, bar)| {
                #[cfg(not(no_bars))]
                if bar.is_some_and(|bar| !self.allows(bar)) {
                    return true;
                }
                level < floor || level >= stand.ceiling || (bar.is_some() && bar == stand.bar)
            });
            match (way.test, &mut asker) {
                _ if is_closed => is_lenient = true,
                (Test::Yields(tokens), _) if !is_lenient && holds(tokens) => {}
                (Test::Guard(guard, free), Some(asker)) if !free.is_some_and(holds) => {
                    if asker(guard, &self.source, Span { start: self.cursor.pos, end: self.next.1 }) {
                        ways.clear();
                        return ways.push(number);
                    }
                    is_lenient = true;
                }
                (test, _) => {
                    is_lenient |= matches!(test, Test::Guard(..));
                    ways.push(number)
                }
            }
        }
    }
}
