//! Every way in which a parser can come to an item, as a graph that is walked backwards.
//!
//! Top-down, an item is a state of a rule. Bottom-up, it is such a state in one item set.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::explorer::Explorer;
use super::model::{Settled, Side, Site, Tables};
use super::sentences::LONGEST_EXAMPLE;
use crate::analyse::ascent::{Action, Ascent, Origin, SetId, Transition};
use crate::analyse::automaton::{StateId, Symbol};
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;

pub type Item = NodeIndex;

/// How one item comes from another.
#[derive(Clone, Copy)]
pub enum Step {
    /// It begins the entry point with this number.
    Start(usize),
    Pass(Symbol),
    /// It begins a rule, whose caller will go on in this state.
    Call(StateId),
}

pub struct Contexts<'a> {
    explorer: &'a Explorer<'a>,
    tables: Tables<'a>,
    graph: DiGraph<(), Step>,
    /// The number of each item set's first item.
    offsets: IdVec<SetId, usize>,
    /// For each item, the fewest tokens that a sentence has before it and behind its rule, and the last
    /// step of such a sentence.
    shortest: Vec<Option<(usize, Item, Step)>>,
}

impl<'a> Contexts<'a> {
    pub fn new(explorer: &'a Explorer<'a>, tables: Tables<'a>) -> Self {
        let (graph, offsets, shortest) = Default::default();
        let mut contexts = Contexts { explorer, tables, graph, offsets, shortest };
        let root = match tables {
            Tables::TopDown(_) => contexts.link_states(),
            Tables::BottomUp(reached) => contexts.link_sets(&reached.result),
        };
        contexts.measure_from(root);
        contexts
    }

    fn measure_from(&mut self, root: Item) {
        self.shortest = vec![None; self.graph.node_count()];
        self.shortest[root.index()] = Some((0, root, Step::Start(0)));
        let mut queue = BinaryHeap::from([Reverse((0, root))]);
        while let Some(Reverse((distance, item))) = queue.pop() {
            for edge in self.graph.edges(item) {
                let further = distance + self.length(*edge.weight());
                if further < self.distance(edge.target()) {
                    self.shortest[edge.target().index()] = Some((further, item, *edge.weight()));
                    queue.push(Reverse((further, edge.target())));
                }
            }
        }
    }

    /// The fewest tokens that the step adds to a sentence.
    pub fn length(&self, step: Step) -> usize {
        let length = match step {
            Step::Start(_) => 0,
            Step::Pass(symbol) => self.explorer.length(symbol),
            Step::Call(behind) => self.explorer.shortest[behind].tokens,
        };
        length.min(LONGEST_EXAMPLE + 1)
    }

    pub fn distance(&self, item: Item) -> usize {
        self.shortest[item.index()].map_or(LONGEST_EXAMPLE + 1, |(distance, ..)| distance)
    }

    pub fn shortest_step_to(&self, item: Item) -> Option<(Item, Step)> {
        self.shortest[item.index()].map(|(_, from, step)| (from, step))
    }

    pub fn steps_to(&self, item: Item) -> impl Iterator<Item = (Item, Step)> {
        self.graph.edges_directed(item, Direction::Incoming).map(|edge| (edge.source(), *edge.weight()))
    }

    /// The items that the losing way moves, each with its own way on.
    pub fn losers(&self, settled: &Settled) -> Vec<(Item, Side)> {
        let (Site::Set(id), Tables::BottomUp(reached)) = (settled.site, self.tables) else {
            return vec![(Item::new(settled.loser.state.index()), settled.loser)];
        };
        let (ascent, set) = (&reached.result, &reached.result.sets[id]);
        let moved = |&(origin, way)| {
            (self.item(ascent, id, origin), Side { state: set.state_of(origin, self.explorer.network), way })
        };
        match set.actions[settled.overruling.loser.index()] {
            Action::Shift(transition) => set.transitions[transition].sources.iter().map(moved).into_list(),
            Action::Reduce { item, .. } => vec![(self.item(ascent, id, item), settled.loser)],
            Action::Accept | Action::ShiftAny | Action::Refuse => Vec::new(),
        }
    }

    /// Makes so many items, and one more from which the entry points come.
    fn add_items(&mut self, count: usize) -> Item {
        (0..count).for_each(|_| _ = self.graph.add_node(()));
        self.graph.add_node(())
    }

    fn link_states(&mut self) -> Item {
        let Explorer { network, sets, .. } = *self.explorer;
        let root = self.add_items(network.states.len());
        let item = |state: StateId| Item::new(state.index());
        for (number, &start) in sets.starts.iter().enumerate() {
            self.graph.add_edge(root, item(network.start(start)), Step::Start(number));
        }
        for (from, edge) in network.edges().filter(|&(from, _)| sets.in_use[network.states[from].rule]) {
            self.graph.add_edge(item(from), item(edge.to), Step::Pass(edge.label.symbol));
            if let Some(callee) = edge.callee() {
                self.graph.add_edge(item(from), item(network.start(callee)), Step::Call(edge.to));
            }
        }
        root
    }

    fn link_sets(&mut self, ascent: &Ascent) -> Item {
        let Explorer { network, sets, .. } = *self.explorer;
        let mut count = 0;
        for set in ascent.sets.iter() {
            self.offsets.push(count);
            count += set.kernel.len() + set.predicted.len();
        }
        let root = self.add_items(count);
        for (number, (&set, &start)) in ascent.starts.iter().zip(sets.starts).enumerate() {
            self.graph.add_edge(root, self.item(ascent, set, Origin::Predicted(start)), Step::Start(number));
        }
        for (id, set) in ascent.sets.entries() {
            for Transition { symbol, to, sources } in &set.transitions {
                for (index, &(origin, way)) in sources.iter().enumerate() {
                    let from = self.item(ascent, id, origin);
                    self.graph.add_edge(
                        from,
                        self.item(ascent, *to, Origin::Kernel(index)),
                        Step::Pass(*symbol),
                    );
                    let edge = &network.states[set.state_of(origin, network)].edges[way.index()];
                    if let Some(callee) = edge.callee() {
                        let called = self.item(ascent, id, Origin::Predicted(callee));
                        self.graph.add_edge(from, called, Step::Call(edge.to));
                    }
                }
            }
        }
        root
    }

    fn item(&self, ascent: &Ascent, id: SetId, origin: Origin) -> Item {
        let set = &ascent.sets[id];
        let index = match origin {
            Origin::Kernel(index) => index,
            Origin::Predicted(rule) => {
                set.kernel.len() + set.predicted.partition_point(|&other| other < rule)
            }
        };
        Item::new(self.offsets[id] + index)
    }
}
