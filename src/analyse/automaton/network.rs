//! The automata of all rules over input symbols alone. Sets and conflicts are judged on these.

use std::ops::Range;

use crate::base::diagnostic::Span;
use crate::base::id::{IdVec, ids};
use crate::read::grammar::{CodeId, Level, RuleId, TokenId};

ids! {
    StateId,
    /// One of a state's ways on: an edge by its index, or the exit after the last edge.
    Way,
    /// A way's place among those of its state under `%lookahead any`: of two readings, the one that takes
    /// the lesser wins. Without that setting all are 0.
    Order,
}

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub states: IdVec<StateId, State>,
    /// Each rule's states are consecutive, its start first.
    pub rules: IdVec<RuleId, Range<u32>>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub rule: RuleId,
    /// Sorted by label. Only under `%lookahead any` can two have the same.
    pub edges: Vec<Edge>,
    pub exit: Option<Exit>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub label: Label,
    pub to: StateId,
    pub rank: Rank,
    pub order: Order,
    pub position: Position,
    /// The items that it stands for.
    pub places: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Exit {
    pub rank: Rank,
    pub order: Order,
    /// Which of the rule's alternatives ends here. Only the bottom-up engine keeps them apart.
    pub alternative: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub symbol: Symbol,
    /// Set where the edge starts another round of a left-recursive rule.
    pub gate: Option<Gate>,
}

/// Actions and guards read nothing, but are symbols so that a decision must choose them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Token(TokenId),
    Rule(RuleId, Floor),
    Action(CodeId),
    Guard(CodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gate {
    /// Always open. Marked only under `%tree`, where each round wraps a node.
    Open,
    Operator(Level),
}

/// Which operators an operand may take for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Floor {
    pub lowest: Level,
    /// The non-associative level whose operators may not follow the operand at all.
    pub bars: Option<Level>,
}

/// The part that a symbol plays in its alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Position {
    /// Under `%lookahead any`, a call that is all that a loop's turn reads. It may not match nothing.
    Turn,
    Inner,
    /// A rule's call to itself, last in an alternative with a level: precedence settles which operators it takes.
    Operand,
}

/// How strongly `%prefer` favours a way. The greater wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank {
    /// Preferred alternatives that the way starts in or enters.
    pub touched: u16,
    /// Those that it stays in.
    pub inside: u16,
}

impl Rank {
    /// The earlier way is the greater.
    pub fn by_order(Order(order): Order) -> Rank {
        Rank { touched: !(order >> 16) as u16, inside: !order as u16 }
    }
}

impl Floor {
    pub const NONE: Floor = Floor { lowest: Level(0), bars: None };
}

impl Label {
    pub fn level(self) -> Option<Level> {
        match self.gate {
            Some(Gate::Operator(level)) => Some(level),
            _ => None,
        }
    }
}

impl Edge {
    pub fn callee(&self) -> Option<RuleId> {
        match self.label.symbol {
            Symbol::Rule(rule, _) => Some(rule),
            _ => None,
        }
    }
}

impl State {
    pub fn ways(&self) -> impl Iterator<Item = Way> + use<> {
        (0..self.edges.len() as u32 + u32::from(self.exit.is_some())).map(Way)
    }

    /// `None` for the exit.
    pub fn edge(&self, way: Way) -> Option<&Edge> {
        self.edges.get(way.0 as usize)
    }

    pub fn exit_way(&self) -> Way {
        Way(self.edges.len() as u32)
    }

    pub fn rank(&self, way: Way) -> Rank {
        self.edge(way).map(|edge| edge.rank).or(self.exit.as_ref().map(|exit| exit.rank)).unwrap_or_default()
    }

    pub fn order(&self, way: Way) -> Order {
        self.edge(way)
            .map(|edge| edge.order)
            .or(self.exit.as_ref().map(|exit| exit.order))
            .unwrap_or(Order(0))
    }
}

impl Network {
    pub fn start(&self, rule: RuleId) -> StateId {
        StateId(self.rules[rule].start)
    }

    pub fn states_of(&self, rule: RuleId) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        self.rules[rule].clone().map(StateId)
    }

    pub fn edges(&self) -> impl Iterator<Item = (StateId, &Edge)> {
        self.states.entries().flat_map(|(id, state)| state.edges.iter().map(move |edge| (id, edge)))
    }

    pub fn rules_called_from(&self, starts: &[RuleId]) -> IdVec<RuleId, bool> {
        let mut called: IdVec<RuleId, bool> = IdVec::filled(false, self.rules.len());
        let mut open = starts.to_vec();
        while let Some(rule) = open.pop() {
            if !std::mem::replace(&mut called[rule], true) {
                open.extend(
                    self.states_of(rule).flat_map(|state| &self.states[state].edges).filter_map(Edge::callee),
                );
            }
        }
        called
    }

    /// For each rule, the edges that call it, with the states that they leave.
    pub fn call_sites(&self) -> IdVec<RuleId, Vec<(StateId, &Edge)>> {
        let mut sites: IdVec<RuleId, _> = IdVec::filled(Vec::new(), self.rules.len());
        for (from, edge) in self.edges() {
            if let Some(callee) = edge.callee() {
                sites[callee].push((from, edge));
            }
        }
        sites
    }
}
