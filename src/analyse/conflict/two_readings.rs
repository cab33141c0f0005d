//! Searches for symbols that can be read through either of two ways of one state.
//!
//! Two readings start at the ways. The leader reads a token or a whole rule, and the follower must read the
//! same, until their stacks are equal. When one leaves the outermost rule, both take on the same caller.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::analysis::Link;
use super::approaches::Approaches;
use super::explorer::Explorer;
use super::places::place;
use crate::analyse::automaton::{Edge, Floor, Position, StateId, Symbol, Way};
use crate::base::diagnostic::Span;
use crate::base::order::Gather;
use crate::read::grammar::{Level, RuleId, TokenSet};

const DEEPEST_STACK: usize = 64;

/// A reading, written from left to right.
#[derive(Clone, Copy)]
pub enum Mark {
    Open(RuleId),
    Symbol(Symbol),
    /// The shortest way to finish a rule from this state.
    Rest(StateId),
    Close,
    /// Where the next mark stands in the spec.
    At(Span),
}

/// Two readings of the same symbols as one rule.
pub struct TwoReadings {
    pub rule: RuleId,
    pub marks: [Vec<Mark>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    state: StateId,
    /// Present for an operand.
    floor: Option<Floor>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Reader {
    /// Empty once it has left the outermost rule.
    stack: Vec<Frame>,
    /// The way that it has yet to take first.
    first: Option<Way>,
    /// An operand has just ended, and operators from this level on would have been its own.
    closed: Option<Level>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    Leader,
    /// It must read this symbol, or with none leave the outermost rule.
    Follower(Option<Symbol>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Pair {
    readers: [Reader; 2],
    turn: Turn,
    outermost: RuleId,
    /// The loosest operator that either has taken in the outermost rule.
    loosest: Option<Level>,
}

#[derive(Clone, Copy)]
enum Step {
    /// The reader with this number takes an edge, which stands at this place.
    Edge(usize, Span, Mark),
    Exit(usize),
    CalledFrom(StateId),
    Nothing,
}

struct Node {
    pair: Pair,
    tokens: usize,
    came_by: Option<(usize, Step)>,
}

pub struct Search<'s, 'a> {
    explorer: &'s Explorer<'a>,
    approaches: &'s Approaches<'a>,
    state: StateId,
    nodes: Vec<Node>,
    seen: HashSet<Pair>,
    /// The shortest first, and of those the latest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    pub steps: usize,
}

fn frame_of_call(call: &Edge, state: StateId) -> Frame {
    let floor = match (call.label.symbol, call.position) {
        (Symbol::Rule(_, floor), Position::Operand) => Some(floor),
        _ => None,
    };
    Frame { state, floor }
}

fn loosest(one: Option<Level>, other: Option<Level>) -> Option<Level> {
    one.into_iter().chain(other).min()
}

impl Reader {
    fn end(&mut self, frame: Frame) {
        self.closed = loosest(self.closed, frame.floor.map(|floor| floor.bars.unwrap_or(floor.lowest)));
    }

    fn may_take(&self, edge: &Edge) -> bool {
        let floor = self.stack.last().and_then(|frame| frame.floor).unwrap_or(Floor::NONE);
        edge.label
            .level()
            .is_none_or(|level| level >= floor.lowest && self.closed.is_none_or(|closed| level < closed))
    }
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        explorer: &'s Explorer<'a>,
        approaches: &'s Approaches<'a>,
        state: StateId,
        ways: [Way; 2],
    ) -> Self {
        let (nodes, seen, queue) = Default::default();
        let mut search = Search { explorer, approaches, state, nodes, seen, queue, steps: 0 };
        let reader = |way| {
            let mut reader =
                Reader { stack: vec![Frame { state, floor: None }], first: Some(way), closed: None };
            approaches.edges_to(state).take(1).for_each(|(_, last)| reader.end(frame_of_call(last, state)));
            reader
        };
        let (outermost, loosest) = (explorer.analysis.rule_of(state), search.loosest_before(state));
        search.offer(Pair { readers: ways.map(reader), turn: Turn::Leader, outermost, loosest }, 0, None);
        search
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// Goes on until it has taken `most_steps` in all.
    pub fn run(&mut self, most_steps: usize) -> Option<TwoReadings> {
        while self.steps < most_steps {
            let (_, at) = self.queue.pop()?;
            let pair = self.nodes[at].pair.clone();
            let [leader, follower] = &pair.readers;
            let is_level = matches!(pair.turn, Turn::Leader | Turn::Follower(None));
            if is_level && follower.first.is_none() && leader.stack == follower.stack {
                return Some(self.retrace(at));
            }
            self.expand(at, &pair);
        }
        None
    }

    fn expand(&mut self, at: usize, pair: &Pair) {
        let side = usize::from(pair.turn != Turn::Leader);
        let reader = &pair.readers[side];
        let Some(top) = reader.stack.last() else {
            if pair.turn == Turn::Leader {
                self.follow(at, Pair { turn: Turn::Follower(None), ..pair.clone() }, 0, Step::Nothing);
            }
            return self.explorer.call_sites[pair.outermost]
                .iter()
                .for_each(|&call| self.called_from(at, pair, call));
        };
        let state = &self.explorer.network.states[top.state];
        for way in state.ways().filter(|&way| reader.first.is_none_or(|first| first == way)) {
            self.steps += 1;
            match state.edge(way) {
                Some(edge) if reader.may_take(edge) => self.take(at, pair, side, edge),
                Some(_) => {}
                None => {
                    let mut next = pair.clone();
                    let reader = &mut next.readers[side];
                    reader.first = None;
                    reader.stack.pop().into_iter().for_each(|frame| reader.end(frame));
                    self.follow(at, next, 0, Step::Exit(side));
                }
            }
        }
    }

    fn take(&mut self, at: usize, pair: &Pair, side: usize, edge: &Edge) {
        let Explorer { network, sets, .. } = *self.explorer;
        let symbol = match edge.label.symbol {
            Symbol::Rule(callee, _) => Symbol::Rule(callee, Floor::NONE),
            // Only the program's state knows whether it is taken.
            Symbol::Guard(_) => return,
            other => other,
        };
        let fits = match pair.turn {
            Turn::Leader => self.can_come(pair, symbol),
            Turn::Follower(wanted) => {
                wanted.is_some_and(|wanted| self.begins_in(wanted, &sets.first_of(symbol)))
            }
        };
        if !fits && !sets.symbol_vanishes(symbol) {
            return;
        }
        let mut past = pair.clone();
        let reader = &mut past.readers[side];
        reader.first = None;
        reader.stack.last_mut().into_iter().for_each(|top| top.state = edge.to);
        if reader.stack.len() == 1 {
            past.loosest = loosest(past.loosest, edge.label.level());
        }
        match symbol {
            Symbol::Rule(callee, _) if reader.stack.len() < DEEPEST_STACK => {
                let mut inside = past.clone();
                inside.readers[side].stack.push(frame_of_call(edge, network.start(callee)));
                self.follow(at, inside, 0, Step::Edge(side, place(edge), Mark::Open(callee)));
            }
            Symbol::Action(_) => return self.follow(at, past, 0, Step::Nothing),
            _ => {}
        }
        let (turn, tokens) = match pair.turn {
            Turn::Leader if fits => (Turn::Follower(Some(symbol)), self.explorer.length(symbol)),
            Turn::Follower(Some(wanted)) if wanted == symbol => (Turn::Leader, 0),
            _ => return,
        };
        past.readers[side].closed = None;
        past.readers[side].end(frame_of_call(edge, edge.to));
        self.follow(at, Pair { turn, ..past }, tokens, Step::Edge(side, place(edge), Mark::Symbol(symbol)));
    }

    fn called_from(&mut self, at: usize, pair: &Pair, (from, call): Link<'a>) {
        self.steps += 1;
        let called = frame_of_call(call, from);
        let is_too_loose =
            called.floor.zip(pair.loosest).is_some_and(|(floor, loosest)| loosest < floor.lowest);
        if is_too_loose || pair.readers.iter().any(|reader| reader.stack.len() >= DEEPEST_STACK) {
            return;
        }
        let loosest = loosest(self.loosest_before(from), call.label.level());
        let mut next = Pair { outermost: self.explorer.analysis.rule_of(from), loosest, ..pair.clone() };
        for reader in &mut next.readers {
            match reader.stack.first_mut() {
                Some(frame) => frame.floor = called.floor,
                None => reader.end(called),
            }
            reader.stack.insert(0, Frame { state: call.to, floor: None });
        }
        self.follow(at, next, self.approaches.tokens_before(from), Step::CalledFrom(from));
    }

    fn loosest_before(&self, state: StateId) -> Option<Level> {
        self.approaches.edges_to(state).filter_map(|(_, edge)| edge.label.level()).min()
    }

    /// Whether the follower may be able to begin as the symbol does.
    fn can_come(&self, pair: &Pair, symbol: Symbol) -> bool {
        let (sets, follower) = (self.explorer.sets, &pair.readers[1]);
        for frame in follower.stack.iter().rev() {
            if self.begins_in(symbol, &sets.ahead[frame.state]) {
                return true;
            }
            if !sets.vanishes[frame.state] {
                return false;
            }
        }
        self.begins_in(symbol, &sets.follow[pair.outermost])
    }

    fn begins_in(&self, symbol: Symbol, tokens: &TokenSet) -> bool {
        match symbol {
            Symbol::Token(token) => tokens.contains(token),
            Symbol::Rule(rule, _) => !self.explorer.sets.first[rule].intersection(tokens).is_empty(),
            Symbol::Action(_) | Symbol::Guard(_) => false,
        }
    }

    fn follow(&mut self, at: usize, pair: Pair, tokens: usize, step: Step) {
        self.offer(pair, self.nodes[at].tokens.saturating_add(tokens), Some((at, step)));
    }

    fn offer(&mut self, pair: Pair, tokens: usize, came_by: Option<(usize, Step)>) {
        self.steps += 8;
        if !self.seen.insert(pair.clone()) {
            return;
        }
        let rest = |reader: &Reader| {
            reader
                .stack
                .iter()
                .map(|frame| self.explorer.shortest[frame.state].tokens)
                .fold(0, usize::saturating_add)
        };
        let length = rest(&pair.readers[0]).max(rest(&pair.readers[1])).saturating_add(tokens);
        self.queue.push((Reverse(length), self.nodes.len()));
        self.nodes.push(Node { pair, tokens, came_by });
    }

    fn retrace(&self, last: usize) -> TwoReadings {
        let came_by = std::iter::successors(self.nodes[last].came_by, |&(at, _)| self.nodes[at].came_by);
        let steps: Vec<Step> = came_by.map(|(_, step)| step).into_list();
        let callers = steps
            .iter()
            .filter_map(|step| if let Step::CalledFrom(from) = step { Some(*from) } else { None });
        let mut before = Vec::new();
        for state in callers.chain([self.state]) {
            before.push(Mark::Open(self.explorer.analysis.rule_of(state)));
            let edges: Vec<Link> = self.approaches.edges_to(state).into_list();
            before.extend(
                edges
                    .iter()
                    .rev()
                    .flat_map(|(_, edge)| [Mark::At(place(edge)), Mark::Symbol(edge.label.symbol)]),
            );
        }
        let pair = &self.nodes[last].pair;
        let marks = [0, 1].map(|wanted| {
            let own = steps.iter().rev().flat_map(|step| match *step {
                Step::Edge(side, place, mark) if side == wanted => vec![Mark::At(place), mark],
                Step::Exit(side) if side == wanted => vec![Mark::Close],
                _ => Vec::new(),
            });
            let rest = pair.readers[wanted]
                .stack
                .iter()
                .rev()
                .flat_map(|frame| [Mark::Rest(frame.state), Mark::Close]);
            before.iter().copied().chain(own).chain(rest).into_list()
        });
        TwoReadings { rule: pair.outermost, marks }
    }
}
