//! Follows all readings of the input at once, a token at a time.
//!
//! The readings that use one rule at one place share that use, and those that meet in a state go on as one. So each
//! token is read once, and nothing here recurses.

use super::*;

pub(super) const NOWHERE: u32 = u32::MAX;

/// The state of a rule that has ended.
const ENDED: u32 = u32::MAX;
/// The state behind the end of the input.
pub(super) const ACCEPTED: u32 = u32::MAX - 1;

/// A rule that is really open is numbered from here, by how many callers it has.
pub(super) const OUTER: u32 = 1 << 31;

/// The steps that a run may take, and how many more for each token that it looks at.
const FIRST_STEPS: usize = 20_000_000;
const STEPS_A_TOKEN: usize = 2_000;
/// Bounds the memory of one prediction.
const MOST_HOPS: usize = 1 << 26;

/// All on which it depends how a reading can go on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stand {
    pub(super) state: u32,
    pub(super) usage: u32,
    /// The operators from this level up were for an operand that has just ended.
    pub(super) ceiling: u32,
    /// The `%nonassoc` operators that such an operand bars.
    pub(super) bar: Option<Set>,
}

impl Stand {
    #[inline]
    pub(super) fn at(state: u32, usage: u32) -> Stand {
        Stand { state, usage, ceiling: u32::MAX, bar: None }
    }

    /// Where a caller stands once the rule that it called has ended so.
    #[inline]
    pub(super) fn behind(self, call: Way, usage: u32) -> Stand {
        let (ceiling, bar) = match call.act {
            Act::Call { floor, bar, .. } if call.is(Mark::Operand) => {
                (self.ceiling.min(floor.saturating_sub(u32::from(bar.is_some()))), self.bar.or(bar))
            }
            _ => (u32::MAX, self.bar),
        };
        Stand { state: call.to, usage, ceiling, bar }
    }
}

/// A stand in front of one token.
pub(super) struct Spot {
    pub(super) stand: Stand,
    /// The last hop that leads here.
    pub(super) hop: u32,
    /// The last search that came by.
    pub(super) visit: u32,
    /// The least since its rule began, and the least from here to the goal of that search.
    #[cfg(not(no_soft))]
    pub(super) softness: [Softness; 2],
}

/// A step from one spot to another.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub(super) from: u32,
    pub(super) way: u32,
    /// For a call, the spot at which the rule has ended.
    pub(super) ending: u32,
    /// Another hop to the same spot.
    pub(super) other: u32,
    #[cfg(not(no_soft))]
    pub(super) softness: Softness,
}

impl Hop {
    #[inline]
    pub(super) fn new(from: u32, way: u32, ending: u32) -> Hop {
        Hop {
            from,
            way,
            ending,
            other: NOWHERE,
            #[cfg(not(no_soft))]
            softness: Softness::default(),
        }
    }
}

/// A use of a rule at one place.
pub(super) struct Usage {
    floor: u32,
    /// The first who called it. Those callers lead out with no cycle.
    pub(super) caller: u32,
    /// It, or a rule around it, has several callers.
    pub(super) is_shared: bool,
    #[cfg(not(no_recovery))]
    pub(super) fingerprint: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub(super) spot: u32,
    pub(super) way: u32,
    pub(super) usage: u32,
    pub(super) other: u32,
}

/// Asks the guard with this number about the text under a span.
pub(crate) type Asker<'g, S> = &'g mut dyn FnMut(u32, &S, Span) -> bool;

/// How much of each list is in use.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    spots: usize,
    hops: usize,
    usages: usize,
    callers: usize,
    pub(super) seeds: usize,
}

#[derive(Default)]
pub(crate) struct Chart {
    pub(super) spots: Vec<Spot>,
    pub(super) hops: Vec<Hop>,
    pub(super) usages: Vec<Usage>,
    pub(super) callers: Vec<Caller>,
    /// The readings that have taken a token, and are yet to go on.
    pub(super) seeds: Vec<(Stand, Hop)>,
    /// The first spot and the first usage in front of this token.
    pub(super) column: usize,
    young: usize,
    /// The rules that have ended here with nothing read, for callers that come later.
    empties: Vec<(u32, u32)>,
    /// A hash table of this column's spots and usages. An entry counts if it has the column's stamp.
    table: Vec<(u64, Stand, u32)>,
    stamp: u64,
    offered: Vec<u32>,
    pub(super) visits: u32,
    /// Code has been passed that has not run yet, so no guard can be asked.
    pub(super) is_stale: bool,
    /// Some reading has taken a soft keyword for a name.
    #[cfg(not(no_soft))]
    pub(super) is_soft: bool,
    pub(super) steps: usize,
    pub(super) allowed: usize,
    /// Under the contextual lexer: the first spot in front of each token, and the set that found the token.
    #[cfg(not(no_contextual))]
    pub(super) sets: Vec<(u32, Set)>,
}

impl Chart {
    pub(super) fn extent(&self) -> Extent {
        let (spots, hops, seeds) = (self.spots.len(), self.hops.len(), self.seeds.len());
        Extent { spots, hops, usages: self.usages.len(), callers: self.callers.len(), seeds }
    }

    pub(super) fn truncate(&mut self, extent: Extent) {
        self.spots.truncate(extent.spots);
        self.hops.truncate(extent.hops);
        self.usages.truncate(extent.usages);
        self.callers.truncate(extent.callers);
        self.seeds.truncate(extent.seeds);
    }

    pub(super) fn begin(&mut self, stand: Stand) {
        self.truncate(Extent { spots: 0, hops: 0, usages: 0, callers: 0, seeds: 0 });
        #[cfg(not(no_contextual))]
        self.sets.clear();
        #[cfg(not(no_soft))]
        {
            self.is_soft = false;
        }
        (self.visits, self.is_stale) = (0, false);
        self.seeds.push((stand, Hop::new(NOWHERE, NOWHERE, NOWHERE)));
    }

    #[inline]
    pub(super) fn is_exhausted(&self) -> bool {
        self.steps > FIRST_STEPS + self.allowed || self.hops.len() > MOST_HOPS
    }

    /// Looks at the next token, and adds a seed for each reading of these seeds that takes it.
    pub(super) fn advance<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        seeds: Range<usize>,
        asker: Asker<'_, S>,
    ) {
        self.allowed = self.allowed.saturating_add(STEPS_A_TOKEN).min(usize::MAX / 2);
        #[cfg(not(no_contextual))]
        if parser.is_contextual() {
            self.scan_in_context(parser, seeds.clone());
        }
        if parser.next.0 == UNSEEN {
            parser.find_next(parser.language.tables().all);
        }
        self.spread(parser, seeds, Some(asker));
        for usage in self.young..self.usages.len() {
            let first = self.callers[self.usages[usage].caller as usize];
            self.usages[usage].is_shared = first.other != NOWHERE || self.is_shared(first.usage);
            #[cfg(not(no_recovery))]
            if M::BUILDS_TREE {
                self.usages[usage].fingerprint = self.fingerprint_of(first);
            }
        }
    }

    pub(super) fn is_shared(&self, usage: u32) -> bool {
        self.usages.get(usage as usize).is_some_and(|usage| usage.is_shared)
    }

    /// Notes all tokens with which these seeds could go on.
    #[cold]
    pub(super) fn note_expected<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        seeds: Range<usize>,
    ) {
        let (extent, machine) = (self.extent(), parser.language.tables().machine);
        self.spread(parser, seeds, None);
        for &(stand, hop) in &self.seeds[extent.seeds..] {
            let way = machine.way(hop.way);
            match (way.act, way.tokens) {
                _ if stand.state == ACCEPTED => parser.note(Token::END.into()),
                (Act::Take(Token::END), _) if parser.next.0 == Token::END => {}
                (Act::Take(name), _) if way.is(Mark::Soft) => parser.note(name.into()),
                (_, tokens) => tokens.into_iter().for_each(|tokens| parser.note(tokens)),
            }
        }
        self.truncate(extent);
    }

    /// Begins a column with a spot for each seed.
    pub(super) fn sow(&mut self, machine: &Machine, seeds: Range<usize>) {
        (self.column, self.young, self.stamp) = (self.spots.len(), self.usages.len(), self.stamp + 1);
        self.empties.clear();
        for seed in seeds {
            let (stand, hop) = self.seeds[seed];
            self.add(machine, stand, hop);
        }
    }

    /// Follows the seeds up to the tokens that they can take: the next one, or with no `asker` any at all.
    pub(super) fn spread<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        seeds: Range<usize>,
        mut asker: Option<Asker<'_, S>>,
    ) {
        let (machine, token) = (parser.language.tables().machine, asker.is_some().then_some(parser.next.0));
        self.sow(machine, seeds);
        let (mut from, mut offered) = (self.column as u32, core::mem::take(&mut self.offered));
        while let Some(stand) = self.spots.get(from as usize).map(|spot| spot.stand) {
            if self.is_exhausted() {
                break;
            } else if stand.state == ENDED {
                self.finish(machine, from, stand);
                from += 1;
                continue;
            }
            let floor = self.floor(parser, stand.usage);
            let question = Question { stand, floor, token, is_lenient: false };
            let asker = asker.as_mut().filter(|_| !self.is_stale).map(|asker| &mut **asker as Asker<'_, S>);
            parser.offer(question, asker, &mut offered);
            for &number in &offered {
                let (way, hop) = (machine.way(number), Hop::new(from, number, NOWHERE));
                self.is_stale |= way.is(Mark::Changes) && token.is_some() && M::ACTS;
                match way.act {
                    Act::Take(Token::END) if token.is_some() => {
                        self.add(machine, Stand { state: way.to, ..stand }, hop)
                    }
                    Act::Take(_) => self.seed(Stand::at(way.to, stand.usage), hop, &way, token),
                    Act::Nothing => self.add(machine, Stand { state: way.to, ..stand }, hop),
                    Act::Call { start, floor: inner, .. } if way.is(Mark::Restarts) && inner == floor => {
                        self.add(machine, Stand::at(start, stand.usage), hop)
                    }
                    Act::Call { start, floor, .. } => {
                        let caller = Caller { spot: from, way: number, usage: stand.usage, other: NOWHERE };
                        self.call(machine, (start, floor), caller)
                    }
                    Act::Return if stand.usage < OUTER => {
                        self.add(machine, Stand { state: ENDED, ..stand }, hop)
                    }
                    Act::Return => match parser.call_of(stand.usage) {
                        Some(call) => self.add(machine, stand.behind(call, stand.usage - 1), hop),
                        None if token.is_some_and(|token| token != Token::END) => {}
                        None => self.seeds.push((Stand::at(ACCEPTED, OUTER), hop)),
                    },
                }
            }
            from += 1;
        }
        self.offered = offered;
    }

    #[inline]
    fn seed(&mut self, stand: Stand, hop: Hop, _way: &Way, _token: Option<Token>) {
        #[cfg(not(no_soft))]
        let hop = match _way.act {
            Act::Take(name) if _way.is(Mark::Soft) && Some(name) != _token => {
                self.is_soft = true;
                Hop { softness: Softness::at(self.column), ..hop }
            }
            _ => hop,
        };
        self.seeds.push((stand, hop));
    }

    #[inline]
    pub(super) fn floor<S: Source, M: Mode, L: Language>(&self, parser: &Parser<S, M, L>, usage: u32) -> u32 {
        match self.usages.get(usage as usize) {
            Some(usage) => usage.floor,
            None => match parser.call_of(usage).map(|call| call.act) {
                Some(Act::Call { floor, .. }) => floor,
                _ => 0,
            },
        }
    }

    /// The number that this column has for `stand` already. If it has none, that is `number` from now on.
    #[inline]
    fn known(&mut self, stand: Stand, number: usize) -> Option<u32> {
        if self.table.len() <= 2 * (self.spots.len() - self.column + self.usages.len() - self.young + 1) {
            self.grow();
        }
        let hash =
            (u64::from(stand.state) << 32 | u64::from(stand.usage)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (mask, mut at) = (self.table.len() - 1, (hash >> (64 - self.table.len().ilog2())) as usize);
        while self.table[at].0 == self.stamp {
            if self.table[at].1 == stand {
                return Some(self.table[at].2);
            }
            at = (at + 1) & mask;
        }
        self.table[at] = (self.stamp, stand, number as u32);
        None
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Default::default(); (4 * self.table.len()).max(128)];
        for (stamp, stand, number) in core::mem::replace(&mut self.table, larger) {
            if stamp == self.stamp {
                self.known(stand, number as usize);
            }
        }
    }

    #[inline]
    fn add(&mut self, _machine: &Machine, stand: Stand, hop: Hop) {
        self.steps += 1;
        let spot = match self.known(stand, self.spots.len()) {
            #[cfg(not(no_cycles))]
            Some(spot) if _machine.is_cyclic && self.comes_from(hop, spot) => return,
            Some(spot) => spot as usize,
            None => self.new_spot(stand),
        };
        if hop.from != NOWHERE {
            let other = core::mem::replace(&mut self.spots[spot].hop, self.hops.len() as u32);
            self.hops.push(Hop { other, ..hop });
        }
    }

    #[inline]
    fn new_spot(&mut self, stand: Stand) -> usize {
        self.spots.push(Spot {
            stand,
            hop: NOWHERE,
            visit: 0,
            #[cfg(not(no_soft))]
            softness: Default::default(),
        });
        self.spots.len() - 1
    }

    /// Whether the hop would close a cycle, which would give the spot endlessly many readings.
    #[cfg(not(no_cycles))]
    fn comes_from(&mut self, hop: Hop, goal: u32) -> bool {
        let mut open = vec![hop.from, hop.ending];
        self.visits += 1;
        while let Some(spot) = open.pop() {
            self.steps += 1;
            let own = self.spots.get_mut(spot as usize).filter(|_| spot as usize >= self.column);
            let Some(own) = own.filter(|own| own.visit != self.visits) else { continue };
            if spot == goal {
                return true;
            }
            own.visit = self.visits;
            open.extend(self.hops_to(spot).flat_map(|hop| [hop.from, hop.ending]));
        }
        false
    }

    #[cfg(not(all(no_cycles, no_soft)))]
    pub(super) fn hops_to(&self, spot: u32) -> impl Iterator<Item = &Hop> {
        let first = self.hops.get(self.spots[spot as usize].hop as usize);
        core::iter::successors(first, |hop| self.hops.get(hop.other as usize))
    }

    fn call(&mut self, machine: &Machine, (start, floor): (u32, u32), mut caller: Caller) {
        let number = self.callers.len() as u32;
        match self.known(Stand::at(start, NOWHERE - floor), self.usages.len()) {
            Some(usage) => {
                let first = &mut self.callers[self.usages[usage as usize].caller as usize];
                caller.other = core::mem::replace(&mut first.other, number);
                self.steps += 1 + self.empties.len() / 16;
                for empty in 0..self.empties.len() {
                    if self.empties[empty].0 == usage {
                        self.resume(machine, caller, self.empties[empty].1);
                    }
                }
            }
            None => {
                let stand = Stand::at(start, self.usages.len() as u32);
                self.usages.push(Usage {
                    floor,
                    caller: number,
                    is_shared: false,
                    #[cfg(not(no_recovery))]
                    fingerprint: 0,
                });
                self.add(machine, stand, Hop::new(NOWHERE, NOWHERE, NOWHERE));
            }
        }
        self.callers.push(caller);
    }

    fn finish(&mut self, machine: &Machine, ending: u32, stand: Stand) {
        if stand.usage as usize >= self.young {
            self.empties.push((stand.usage, ending));
        }
        let mut next = self.usages[stand.usage as usize].caller;
        while let Some(&caller) = self.callers.get(next as usize) {
            self.resume(machine, caller, ending);
            next = caller.other;
        }
    }

    #[inline]
    fn resume(&mut self, machine: &Machine, caller: Caller, ending: u32) {
        let call = machine.way(caller.way);
        #[cfg(not(no_cycles))]
        if call.is(Mark::Turn) && self.spots[ending as usize].stand.usage as usize >= self.young {
            return;
        }
        let stand = self.spots[ending as usize].stand.behind(call, caller.usage);
        self.add(machine, stand, Hop::new(caller.spot, caller.way, ending));
    }

    /// Finds the token that wins among all that these seeds allow.
    #[cfg(not(no_contextual))]
    fn scan_in_context<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        seeds: Range<usize>,
    ) {
        let (extent, tables, cursor) = (self.extent(), parser.language.tables(), parser.cursor);
        self.spread(parser, seeds, None);
        // The set of a state holds those of the rules that it can begin with.
        let is_old = |stand: &Stand| !(extent.usages as u32..OUTER).contains(&stand.usage);
        let stands = self.spots[extent.spots..].iter().map(|spot| spot.stand).filter(is_old);
        let states = stands.filter(|stand| stand.state != ENDED);
        let mut sets = Vec::from_iter(states.filter_map(|stand| tables.machine.wanted(stand.state)));
        sets.push(Token::END.into());
        sets.dedup();
        let merit = |&set: &Set| {
            parser.cursor = cursor;
            parser.find_next(set);
            let (Lexeme(token, end), start) = (parser.next, core::cmp::Reverse(parser.cursor.pos));
            let is_literal = tables.holds(tables.literals, token);
            core::cmp::Reverse((tables.holds(set, token), start, end, is_literal, u32::MAX - token.0))
        };
        let best = sets.into_iter().min_by_key(merit).unwrap_or(tables.skips);
        parser.cursor = cursor;
        parser.find_next(best);
        self.truncate(extent);
        self.sets.push((extent.spots as u32, best));
    }
}
