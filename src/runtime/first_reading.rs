//! Picks the first of the readings that lead to one spot of the chart.
//!
//! In each use of a rule, a search backwards finds the hops from which the goal can be reached. A walk forwards then
//! takes the first of those at each step.

use super::*;

/// The soft keywords that a reading takes for names: how early the first is, and how many there are. Less is better.
#[cfg(not(no_soft))]
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Softness(u32, u32);

#[cfg(not(no_soft))]
impl Softness {
    pub(super) fn at(column: usize) -> Softness {
        Softness(u32::MAX - column as u32, 1)
    }

    fn and(self, other: Softness) -> Softness {
        Softness(self.0.max(other.0), self.1.saturating_add(other.1))
    }
}

/// A hop on the way to a goal.
#[derive(Clone, Copy)]
struct Lead {
    hop: Hop,
    to: u32,
    /// That of the best way on from `to`.
    #[cfg(not(no_soft))]
    rest: Softness,
}

/// A use of a rule that is being walked: where its leads begin, the spot, and the way by which it has called another.
struct Walk(usize, u32, u32);

/// Kept from one prediction to the next for its memory.
#[derive(Default)]
pub(super) struct Picker {
    leads: Vec<Lead>,
    walks: Vec<Walk>,
    open: Vec<u32>,
    goals: Vec<(u32, u32)>,
}

impl Picker {
    /// Gives `step` the spot and the way of each step of the first reading that leads to `goal`.
    pub(super) fn pick(
        &mut self,
        chart: &mut Chart,
        _machine: &Machine,
        goal: u32,
        mut step: impl FnMut(u32, u32),
    ) {
        let mut usage = chart.spots[goal as usize].stand.usage;
        self.goals.push((goal, NOWHERE));
        while let Some(caller) =
            chart.usages.get(usage as usize).map(|own| chart.callers[own.caller as usize])
        {
            self.goals.push((caller.spot, caller.way));
            usage = caller.usage;
        }
        while let Some((goal, call)) = self.goals.pop() {
            chart.visits += 1;
            self.aim_at(chart, goal, None);
            self.search(chart);
            self.walk(chart, _machine, &mut step);
            if call != NOWHERE {
                step(goal, call);
            }
        }
    }

    /// `_after` is the lead that goes on behind the goal.
    fn aim_at(&mut self, chart: &mut Chart, goal: u32, _after: Option<&Lead>) {
        chart.spots[goal as usize].visit = chart.visits;
        #[cfg(not(no_soft))]
        {
            chart.spots[goal as usize].softness[1] = _after.map_or(Softness::default(), |lead| lead.rest);
        }
        self.open.push(goal);
    }

    /// Finds the leads to the goals, and begins a walk over them.
    fn search(&mut self, chart: &mut Chart) {
        let (base, mut start) = (self.leads.len(), NOWHERE);
        while let Some(to) = self.open.pop() {
            start = start.min(to);
            let mut next = chart.spots[to as usize].hop;
            while let Some(&hop) = chart.hops.get(next as usize) {
                self.leads.push(Lead {
                    hop,
                    to,
                    #[cfg(not(no_soft))]
                    rest: Softness::default(),
                });
                if core::mem::replace(&mut chart.spots[hop.from as usize].visit, chart.visits) != chart.visits
                {
                    #[cfg(not(no_soft))]
                    {
                        chart.spots[hop.from as usize].softness[1] = Softness(u32::MAX, u32::MAX);
                    }
                    self.open.push(hop.from);
                }
                next = hop.other;
            }
        }
        chart.steps += (self.leads.len() - base) / 4;
        self.leads[base..].sort_unstable_by_key(|lead| (lead.hop.from, lead.hop.way));
        #[cfg(not(no_soft))]
        chart.weigh(&mut self.leads[base..]);
        self.walks.push(Walk(base, start, NOWHERE));
    }

    fn leads_from(&self, base: usize, spot: u32) -> Range<usize> {
        let start = base + self.leads[base..].partition_point(|lead| lead.hop.from < spot);
        start..start + self.leads[start..].iter().take_while(|lead| lead.hop.from == spot).count()
    }

    fn walk(&mut self, chart: &mut Chart, _machine: &Machine, step: &mut impl FnMut(u32, u32)) {
        let mut ending = NOWHERE;
        while let Some(Walk(base, mut spot, call)) = self.walks.pop() {
            let has_ended = |lead: &&Lead| (lead.hop.way, lead.hop.ending) == (call, ending);
            if call != NOWHERE {
                spot = self.leads[self.leads_from(base, spot)]
                    .iter()
                    .find(has_ended)
                    .map_or(spot, |lead| lead.to);
            }
            let leads = self.leads_from(base, spot);
            #[cfg(no_soft)]
            let first = self.leads[leads.clone()].first();
            #[cfg(not(no_soft))]
            let first = self.leads[leads.clone()].iter().min_by_key(|lead| {
                (u32::MAX - _machine.way(lead.hop.way).favour(), chart.softness_of(&lead.hop).and(lead.rest))
            });
            let Some(&Lead { hop, to, .. }) = first.filter(|_| !chart.is_exhausted()) else {
                self.leads.truncate(base);
                ending = spot;
                continue;
            };
            step(spot, hop.way);
            if hop.ending == NOWHERE {
                self.walks.push(Walk(base, to, NOWHERE));
                continue;
            }
            self.walks.push(Walk(base, spot, hop.way));
            chart.visits += 1;
            for lead in leads {
                let lead = self.leads[lead];
                if lead.hop.way == hop.way {
                    self.aim_at(chart, lead.hop.ending, Some(&lead));
                }
            }
            self.search(chart);
        }
    }
}

#[cfg(not(no_soft))]
impl Chart {
    fn softness_of(&self, hop: &Hop) -> Softness {
        self.spots.get(hop.ending as usize).map_or(hop.softness, |ending| ending.softness[0])
    }

    /// Gives each spot of the column the least softness of its readings. Most hops lead forwards, so few rounds do.
    pub(super) fn settle_softness(&mut self) {
        let mut has_changed = self.is_soft;
        while core::mem::take(&mut has_changed) {
            for spot in self.column..self.spots.len() {
                let whole = |hop: &Hop| self.spots[hop.from as usize].softness[0].and(self.softness_of(hop));
                let least = self.hops_to(spot as u32).map(whole).min().unwrap_or_default();
                has_changed |= core::mem::replace(&mut self.spots[spot].softness[0], least) != least;
            }
        }
    }

    fn weigh(&mut self, leads: &mut [Lead]) {
        let mut has_changed = self.is_soft;
        while core::mem::take(&mut has_changed) {
            for lead in leads.iter_mut().rev() {
                lead.rest = self.spots[lead.to as usize].softness[1];
                let whole = self.softness_of(&lead.hop).and(lead.rest);
                let least = &mut self.spots[lead.hop.from as usize].softness[1];
                has_changed |= whole < *least;
                *least = whole.min(*least);
            }
        }
    }
}
