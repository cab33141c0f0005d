//! Turns the product's ranges into the scanner's table: the fewest states, over the fewest classes.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::classes::{Classes, Ranges, character};
use super::competitors::CompetitorId;
use super::machines::Machines;
use super::model::{Alphabet, ClassId, ScanState, State};
use super::product::{Product, Winners};
use super::subsets::Edge;
use crate::base::id::{Id, IdVec};
use crate::base::order::{Gather, Sorting};
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::TokenId;

/// The most states times classes.
const MAX_CELLS: usize = 16_000_000;

pub struct Table {
    pub alphabet: Alphabet,
    pub states: IdVec<ScanState, State>,
    /// Those of the product, in order.
    pub starts: Vec<ScanState>,
}

impl Table {
    /// `None` past [`MAX_CELLS`].
    pub fn new(product: &Product, machines: &Machines) -> Option<Table> {
        let classes = &machines.classes;
        let outcomes = product.winners.iter().map(|winners| Outcome::new(winners, machines)).collect();
        let merged = merged_states(product, &outcomes, classes)?;
        let rename = |state: ScanState| ScanState::new(merged[state.index()]);
        let kept: Vec<ScanState> = representatives(&merged).into_iter().map(ScanState::new).into_list();
        let renamed =
            |edge: &Edge<ScanState>| Edge { classes: edge.classes.clone(), target: rename(edge.target) };
        let edges: Vec<Vec<_>> =
            kept.iter().map(|&state| product.edges[state].iter().map(renamed).into_list()).collect();
        let columns = columns(&edges, classes);
        let state = |(&old, edges): (&ScanState, &Vec<_>)| State {
            next: row(edges, &columns),
            accept: outcomes[old].accept,
            accept_before_word: outcomes[old].before_word,
            accept_at_end: outcomes[old].at_end,
            watched: false,
        };
        let mut states = kept.iter().zip(&edges).map(state).collect();
        watch(&mut states, &edges);
        Some(Table {
            alphabet: alphabet(classes, &columns),
            states,
            starts: product.starts.iter().copied().map(rename).into_list(),
        })
    }
}

/// What the parser can tell of a state's [`Winners`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Outcome {
    accept: Option<TokenId>,
    before_word: Option<TokenId>,
    at_end: Option<TokenId>,
}

impl Outcome {
    fn new(winners: &Winners, machines: &Machines) -> Self {
        let token = |winner: Option<CompetitorId>| winner.map(|id| machines.competitors[id].outcome);
        Outcome {
            accept: token(winners.accept),
            before_word: token(winners.before_word),
            at_end: token(winners.at_end).filter(|&at_end| Some(at_end) != token(winners.accept)),
        }
    }
}

fn merged_states(
    product: &Product,
    outcomes: &IdVec<ScanState, Outcome>,
    classes: &Classes,
) -> Option<Vec<usize>> {
    let columns = columns(&product.edges, classes);
    if product.edges.len().saturating_mul(columns.len()) > MAX_CELLS {
        return None;
    }
    let mut signatures = Vec::new();
    let mut successors = Vec::new();
    for (state, edges) in product.edges.entries() {
        let row = row(edges, &columns);
        let filled: Vec<bool> = row.iter().map(Option::is_some).into_list();
        signatures.push((outcomes[state], filled));
        successors.push(row.iter().flatten().map(|next| next.index()).into_list());
    }
    Some(equivalent_states(signatures, &successors))
}

/// The classes that every state treats alike.
struct Columns {
    groups: Classes,
    /// The least class of each column, rising.
    leaders: Vec<u32>,
}

impl Columns {
    fn len(&self) -> usize {
        self.leaders.len()
    }
}

fn columns(states: &[Vec<Edge<ScanState>>], classes: &Classes) -> Columns {
    let mut sets = std::collections::BTreeSet::new();
    for edges in states {
        let mut edges = edges.iter().into_list();
        edges.order_by_key(|edge| edge.target);
        for parallel in edges.chunk_by(|one, other| one.target == other.target) {
            let bounds = |edge: &&Edge<_>| (edge.classes.start, edge.classes.end);
            sets.insert(parallel.iter().map(bounds).into_list());
        }
    }
    let sets: Vec<Ranges> =
        sets.into_iter().map(|set| set.into_iter().map(|(start, end)| start..end).into_list()).into_list();
    let groups = Classes::new(&sets, classes.count as u32);
    let mut leaders = Vec::new();
    for (run, column) in groups.runs() {
        if column as usize == leaders.len() {
            leaders.push(run.start);
        }
    }
    Columns { groups, leaders }
}

fn row(edges: &[Edge<ScanState>], columns: &Columns) -> IdVec<ClassId, Option<ScanState>> {
    let mut row = vec![None; columns.len()];
    let place = |class| columns.leaders.partition_point(|&leader| leader < class);
    for edge in edges {
        row[place(edge.classes.start)..place(edge.classes.end)].fill(Some(edge.target));
    }
    row.into()
}

fn alphabet(classes: &Classes, columns: &Columns) -> Alphabet {
    const FIRST_WIDE: u32 = 0x80;
    let column = |class| ClassId(columns.groups.of(class));
    let mut wide: Vec<(char, ClassId)> = classes
        .runs()
        .filter(|(run, _)| run.end > FIRST_WIDE)
        .map(|(run, class)| (character(run.start.max(FIRST_WIDE)), column(class)))
        .into_list();
    wide.dedup_by_key(|run| run.1);
    Alphabet { ascii: std::array::from_fn(|code| column(classes.of(code as u32))), wide }
}

/// Sets [`State::watched`].
fn watch(states: &mut IdVec<ScanState, State>, edges: &[Vec<Edge<ScanState>>]) {
    let targets = |state: ScanState| edges[state.index()].iter().map(|edge| edge.target);
    let mut after_match: IdVec<ScanState, bool> = IdVec::filled(false, states.len());
    let accepting = states.ids().filter(|&state| states[state].accept.is_some());
    let mut pending: Vec<ScanState> = accepting.into_list();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut after_match[state], true) {
            pending.extend(targets(state));
        }
    }
    let is_suspect = |state: &ScanState| after_match[*state] && states[*state].accept_before_word.is_none();
    let moves = states.ids().filter(is_suspect).flat_map(|state| {
        let suspects = targets(state).filter(is_suspect);
        suspects.map(move |target| (state.0, target.0))
    });
    let graph: DiGraph<(), ()> = DiGraph::from_edges(moves);
    for component in kosaraju_scc(&graph) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            for node in component.into_iter().map(NodeIndex::index) {
                states[ScanState::new(node)].watched = true;
            }
        }
    }
}
