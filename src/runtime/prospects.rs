//! Works out the nodes of the automaton in `recall`. Each is a prospect: the readings that have come so far, in order.
//!
//! Unlike the chart's, a reading here has its own list of callers, so that it means the same at any place in any input.

use super::*;

/// What is larger than this is left to the chart: the readings of a prospect, the steps to the next, and the open
/// rules that those look at.
const MOST_READINGS: usize = 64;
const MOST_STEPS: usize = 4096;
const MOST_ASKED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Prospective {
    state: u32,
    /// A list of calls. It ends in [`OUTER`] and the distance of an open rule, or in [`NOWHERE`] for an entered rule.
    calls: u32,
    /// The ways that it has taken at forks in front of the first token, the last first. An entered rule has none.
    ways: u32,
    /// It has taken a soft keyword for a name.
    is_soft: bool,
}

#[derive(Default)]
pub(super) struct Prospects {
    /// The cells of all lists: a way, and the rest. Equal lists are one.
    pub(super) links: Vec<(u32, u32)>,
    linked: BTreeMap<(u32, u32), u32>,
    /// Their nodes are numbered behind the states.
    all: Vec<Vec<Prospective>>,
    nodes: BTreeMap<Vec<Prospective>, u32>,
    pub(super) size: usize,
    /// The distances of the open rules on which the last sequel depends, in the order in which it asked for them.
    pub(super) asked: Vec<u16>,
    offered: Vec<u32>,
}

impl Prospects {
    fn link(&mut self, way: u32, rest: u32) -> u32 {
        *self.linked.entry((way, rest)).or_insert_with(|| {
            self.size += 1;
            self.links.push((way, rest));
            self.links.len() as u32 - 1
        })
    }

    fn node(&mut self, machine: &Machine, readings: Vec<Prospective>) -> u32 {
        *self.nodes.entry(readings).or_insert_with_key(|readings| {
            self.size += readings.len();
            self.all.push(readings.clone());
            (machine.states.len() + self.all.len() - 1) as u32
        })
    }

    /// The first way of a list of calls, which is [`NOWHERE`] for the start rule, and the rest.
    fn call<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &Parser<S, M, L>,
        calls: u32,
    ) -> Option<(u32, u32)> {
        let Some(distance) = calls.checked_sub(OUTER) else { return Some(self.links[calls as usize]) };
        let distance = u16::try_from(distance).ok().filter(|_| self.asked.len() < MOST_ASKED)?;
        if !self.asked.contains(&distance) {
            self.asked.push(distance);
        }
        Some((parser.call_at(distance), calls + 1))
    }

    /// What comes of the next token in a node. `None` where the chart must say.
    pub(super) fn behind<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        node: u32,
    ) -> Option<Sequel> {
        let (tables, token) = (parser.language.tables(), parser.next.0);
        let (machine, prospect) = (tables.machine, (node as usize).checked_sub(tables.machine.states.len()));
        let fork = [Prospective { state: node, calls: OUTER, ways: NOWHERE, is_soft: false }];
        let readings = prospect.map_or(&fork[..], |prospect| &self.all[prospect]).iter().rev();
        // Each with the way that it is to take, once its state's have been offered. The first reading is on top.
        let mut open = Vec::from_iter(readings.map(|&one| (one, Stand::at(one.state, one.calls), NOWHERE)));
        let (mut taken, mut steps) = (Vec::new(), 0);
        self.asked.clear();
        while let Some((mut reading, stand, number)) = open.pop() {
            (steps, parser.foresight.recall.steps) = (steps + 1, parser.foresight.recall.steps + 1);
            if steps > MOST_STEPS || taken.len() > MOST_READINGS {
                return None;
            } else if number == NOWHERE {
                self.offer(parser, stand, prospect.is_none())?;
                if let (&[only], None, 1) = (&self.offered[..], prospect, steps) {
                    let answer = u16::try_from(only - machine.ways(node).start).ok()?;
                    return Some(Sequel::Only(answer, machine.wanted(node)?));
                }
                open.extend(self.offered.iter().rev().map(|&number| (reading, stand, number)));
                continue;
            }
            let way = machine.way(number);
            if prospect.is_none() && way.is(Mark::Forked) {
                reading.ways = self.link(number, reading.ways);
            }
            let further = match way.act {
                Act::Nothing | Act::Take(Token::END) => Stand { state: way.to, ..stand },
                Act::Take(name) => {
                    let is_soft = reading.is_soft || (way.is(Mark::Soft) && name != token);
                    merge(&mut taken, Prospective { state: way.to, calls: stand.usage, is_soft, ..reading })?;
                    continue;
                }
                Act::Call { start, floor, .. } => {
                    let restarts = way.is(Mark::Restarts) && floor == self.floor(parser, stand.usage)?;
                    Stand::at(start, if restarts { stand.usage } else { self.link(number, stand.usage) })
                }
                Act::Return => match self.call(parser, stand.usage)? {
                    (NOWHERE, _) if token != Token::END => continue,
                    (NOWHERE, _) => {
                        merge(&mut taken, Prospective { state: ACCEPTED, calls: OUTER, ..reading })?;
                        continue;
                    }
                    (call, calls) => stand.behind(machine.way(call), calls),
                },
            };
            open.push((reading, further, NOWHERE));
        }
        self.sequel(machine, taken)
    }

    fn floor<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &Parser<S, M, L>,
        calls: u32,
    ) -> Option<u32> {
        let call = Some(self.call(parser, calls)?.0).filter(|&call| call != NOWHERE);
        match call.map(|call| parser.language.tables().machine.way(call).act) {
            Some(Act::Call { floor, .. }) => Some(floor),
            _ => Some(0),
        }
    }

    /// Guards, and the bars in front of the first token, do not depend on tokens and callers alone.
    fn offer<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        stand: Stand,
        _is_first: bool,
    ) -> Option<()> {
        let (machine, token) = (parser.language.tables().machine, Some(parser.next.0));
        #[cfg(not(no_bars))]
        if _is_first
            && machine.ways(stand.state).any(|way| matches!(machine.way(way).gate, Some((_, Some(_)))))
        {
            return None;
        }
        let question = Question { stand, floor: 0, token, is_lenient: false };
        parser.offer(question, None, &mut self.offered);
        if self.offered.iter().any(|&way| machine.way(way).is(Mark::Guarded)) {
            return None;
        } else if self.offered.iter().any(|&way| machine.way(way).gate.is_some()) {
            let floor = self.floor(parser, stand.usage)?;
            parser.offer(Question { floor, ..question }, None, &mut self.offered);
        }
        Some(())
    }

    fn sequel(&mut self, machine: &Machine, mut readings: Vec<Prospective>) -> Option<Sequel> {
        let first = *readings.first()?;
        if first.ways != NOWHERE && readings.iter().all(|reading| reading.ways == first.ways) {
            let (mut reversed, mut list) = (first.ways, NOWHERE);
            while let Some(&(way, rest)) = self.links.get(reversed as usize) {
                (reversed, list) = (rest, self.link(way, list));
            }
            return Some(Sequel::Decided(list));
        }
        let mut entered = readings.iter().filter(|reading| reading.calls == NOWHERE).peekable();
        let may_enter = entered.peek().is_none() && readings.iter().all(|other| other.state == first.state);
        if entered.any(|reading| can_end(machine, reading.state)) {
            return (readings.len() == 1).then_some(Sequel::Leave);
        }
        let Some(end) = may_enter.then(|| closing(machine, first.state)).flatten() else {
            return Some(Sequel::Read(self.node(machine, readings)));
        };
        readings.iter_mut().for_each(|reading| reading.state = end);
        let inner = vec![Prospective { state: first.state, calls: NOWHERE, ways: NOWHERE, is_soft: false }];
        let (inner, behind) = (self.node(machine, inner), self.node(machine, readings));
        Some(Sequel::Enter(self.link(inner, behind)))
    }
}

/// Of two readings that go on alike the first wins, unless soft keywords have a say.
fn merge(readings: &mut Vec<Prospective>, new: Prospective) -> Option<()> {
    match readings.iter_mut().find(|known| (known.state, known.calls) == (new.state, new.calls)) {
        None => readings.push(new),
        Some(known) if known.ways == new.ways => known.is_soft |= new.is_soft,
        Some(known) if known.is_soft || new.is_soft => return None,
        Some(_) => {}
    }
    Some(())
}

fn can_end(machine: &Machine, state: u32) -> bool {
    machine.ways(state).any(|way| matches!(machine.way(way).act, Act::Return))
}

/// A last state of the rule, if from this one on it always ends with a token of its own, as with a bracket.
fn closing(machine: &Machine, from: u32) -> Option<u32> {
    let (mut states, mut done, mut end) = (vec![from], 0, None);
    while let Some(&state) = states.get(done) {
        for way in machine.ways(state).map(|way| machine.way(way)) {
            let is_last = machine.ways(way.to).len() == 1 && can_end(machine, way.to);
            match way.act {
                _ if way.gate.is_some() || way.is(Mark::Restarts) || done == MOST_READINGS => return None,
                Act::Return => return None,
                Act::Take(token) if is_last && token != Token::END => end = Some(way.to),
                _ if states.contains(&way.to) => {}
                _ => states.push(way.to),
            }
        }
        done += 1;
    }
    end
}
