//! Runs an engine's choices over tokens, to see whether the parser takes them.

use std::collections::HashMap;

use super::analysis::Analysis;
use super::model::{Site, Tables};
use crate::analyse::ascent::{Action, Ascent, ItemSet, Origin, SetId, Transition};
use crate::analyse::automaton::{Floor, Symbol, Way};
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::{Choice, Outcome};
use crate::base::id::Id;
use crate::read::grammar::{Level, TokenId};

/// Rules that match nothing can take exponentially many.
const MOST_STEPS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Refused,
    /// The tokens alone do not tell: a guard is asked, or the contextual lexer might scan others.
    Unknown,
}

/// A way that a parser takes at a site, when it has read so many tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub site: Site,
    pub read: usize,
    pub way: Way,
}

pub struct Replay<'a> {
    analysis: &'a Analysis<'a>,
    tables: Tables<'a>,
    tokens: &'a [TokenId],
    read: usize,
    /// For each non-associative level, the position at which its operators may not stand.
    barred: HashMap<Level, usize>,
    /// The first time that the parser is about to make this move, it takes the other way.
    pub detour: Option<(Move, Way)>,
    pub moves: Vec<Move>,
}

impl<'a> Replay<'a> {
    pub fn new(analysis: &'a Analysis<'a>, tables: Tables<'a>, tokens: &'a [TokenId]) -> Self {
        Replay { analysis, tables, tokens, read: 0, barred: HashMap::new(), detour: None, moves: Vec::new() }
    }

    pub fn run(&mut self, entry_point: usize) -> Result<(), Stop> {
        match self.tables {
            Tables::TopDown(reached) => self.descend(&reached.result, entry_point)?,
            Tables::BottomUp(reached) => self.ascend(&reached.result, entry_point)?,
        }
        match self.tokens.get(self.read) {
            None => Ok(()),
            // What is left might be skipped.
            Some(&token) if self.analysis.task.rivals.of(&Default::default()).contains(token) => {
                Err(Stop::Unknown)
            }
            Some(_) => Err(Stop::Refused),
        }
    }

    fn descend(&mut self, descent: &Descent, entry_point: usize) -> Result<(), Stop> {
        let network = self.analysis.task.sets.network;
        let start = &descent.instances[descent.starts[entry_point]];
        let mut stack = vec![(start, network.start(start.rule), Floor::NONE)];
        while let Some((instance, id, floor)) = stack.pop() {
            let state = &network.states[id];
            let is_open = |replay: &Self, way| {
                let level = state.edge(way).and_then(|edge| edge.label.level());
                level.is_none_or(|level| level >= floor.lowest && !replay.is_barred(level))
            };
            let way = self.choose(Site::State(id), &descent.choices[instance.choices[&id]], &is_open)?;
            let Some(edge) = state.edge(way) else {
                self.barred.extend(floor.bars.map(|level| (level, self.read)));
                continue;
            };
            stack.push((instance, edge.to, floor));
            if let Symbol::Rule(callee, floor) = edge.label.symbol {
                stack.push((&descent.instances[instance.callees[&(id, way)]], network.start(callee), floor));
            }
            self.pass(edge.label.symbol)?;
        }
        Ok(())
    }

    fn ascend(&mut self, ascent: &Ascent, entry_point: usize) -> Result<(), Stop> {
        let network = self.analysis.task.sets.network;
        let start = ascent.starts[entry_point];
        let mut stack: Vec<&Transition> = Vec::new();
        let top = |stack: &[&Transition]| -> SetId { stack.last().map_or(start, |last| last.to) };
        loop {
            let set = &ascent.sets[top(&stack)];
            let is_open = |replay: &Self, way| !replay.shifts_barred_operator(set, way);
            let way = self.choose(Site::Set(top(&stack)), &set.choice, &is_open)?;
            match set.actions[way.index()] {
                Action::ShiftAny => {
                    let symbol = Symbol::Token(self.token_at(self.read));
                    stack.push(&set.transitions[set.transition(symbol).ok_or(Stop::Unknown)?]);
                    self.pass(symbol)?;
                }
                Action::Refuse => return Err(Stop::Refused),
                Action::Shift(transition) => {
                    self.pass(set.transitions[transition].symbol)?;
                    stack.push(&set.transitions[transition]);
                }
                Action::Reduce { mut item, bars } => {
                    self.barred.extend(bars.map(|level| (level, self.read)));
                    let rule = network.states[set.state_of(item, network)].rule;
                    while let Origin::Kernel(index) = item {
                        item = stack.pop().ok_or(Stop::Unknown)?.sources[index].0;
                    }
                    let mut transitions = ascent.sets[top(&stack)].transitions.iter();
                    let goto =
                        transitions.find(|goto| matches!(goto.symbol, Symbol::Rule(to, _) if to == rule));
                    stack.push(goto.ok_or(Stop::Unknown)?);
                }
                Action::Accept => return Ok(()),
            }
        }
    }

    fn token_at(&self, position: usize) -> TokenId {
        self.tokens.get(position).copied().unwrap_or(TokenId::END)
    }

    fn is_barred(&self, level: Level) -> bool {
        self.barred.get(&level) == Some(&self.read)
    }

    fn shifts_barred_operator(&self, set: &ItemSet, way: Way) -> bool {
        let next = self.token_at(self.read);
        matches!(set.actions[way.index()], Action::Shift(_))
            && set.gated.iter().any(|(level, operators)| self.is_barred(*level) && operators.contains(next))
    }

    fn pass(&mut self, symbol: Symbol) -> Result<(), Stop> {
        match symbol {
            Symbol::Token(wanted) if !self.analysis.counts_as(self.token_at(self.read), wanted) => {
                return Err(Stop::Refused);
            }
            Symbol::Token(wanted) => self.read += usize::from(wanted != TokenId::END),
            Symbol::Rule(..) | Symbol::Action(_) | Symbol::Guard(_) => {}
        }
        Ok(())
    }

    fn choose(
        &mut self,
        site: Site,
        choice: &Choice,
        is_open: &dyn Fn(&Self, Way) -> bool,
    ) -> Result<Way, Stop> {
        if self.moves.len() == MOST_STEPS {
            return Err(Stop::Unknown);
        }
        let way = self.look(choice, self.read)?.filter(|&way| is_open(self, way)).or(choice.default);
        let made = Move { site, read: self.read, way: way.ok_or(Stop::Refused)? };
        self.moves.push(made);
        match self.detour.take_if(|(instead_of, _)| *instead_of == made) {
            Some((_, other)) => is_open(self, other).then_some(other).ok_or(Stop::Refused),
            None => Ok(made.way),
        }
    }

    /// The way of the arm that has the token at `position`.
    fn look(&self, choice: &Choice, position: usize) -> Result<Option<Way>, Stop> {
        let token = self.token_at(position);
        let task = &self.analysis.task;
        let mut readings = task.soft.get(&token).into_iter().chain([&token]);
        let is_candidate = readings.any(|&reading| choice.candidates.contains(reading));
        if !is_candidate && task.rivals.of(&choice.candidates).contains(token) {
            return Err(Stop::Unknown);
        }
        match choice.arms.iter().find(|arm| arm.tokens.contains(token)).map(|arm| arm.outcome) {
            None => Ok(None),
            Some(Outcome::Take(way)) => Ok(Some(way)),
            Some(Outcome::Look(look)) => {
                let further = &self.tables.looks()[look];
                Ok(self.look(further, position + 1)?.or(further.default))
            }
            Some(_) => Err(Stop::Unknown),
        }
    }
}
