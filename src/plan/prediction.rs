//! The rows from which the forks of `%lookahead any` are predicted, and what the functions tell the predictor.

use std::collections::HashMap;

use super::decision::{Contest, Decisions, Gate};
use super::rows::{Row, Rows};
use super::top_down::{Act, Fork, Function, Node, Route, TopDown};
use super::wanted::WantedId;
use crate::analyse::automaton::{Automata, Op, Position, State, StateId, Way};
use crate::analyse::descent::{Forks, InstanceId, Offer};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{CodeId, Grammar, Lexer, TokenId, TokenSet};

/// In the order of `runtime::Mark`.
#[derive(Clone, Copy)]
enum Mark {
    Forked,
    Guarded,
    Operand,
    Restarts,
    Soft,
    Changes,
    Turn,
}

/// Where the marks of a row end, and how much `%prefer` favours it begins.
const FAVOUR: u32 = 8;

/// What the predictor of one spec needs.
pub struct Predictor {
    pub has_soft_keywords: bool,
    pub is_cyclic: bool,
    /// The sets that it scans with.
    pub(super) scanned: Vec<WantedId>,
}

struct Writer<'a, 'd> {
    grammar: &'a Grammar,
    decisions: &'a mut Decisions<'d>,
    rows: &'a mut Rows,
    has_guards: bool,
    predictor: Predictor,
}

pub(super) fn add_rows(
    (grammar, automata): (&Grammar, &Automata),
    forks: &Forks,
    machine: &mut TopDown,
    decisions: &mut Decisions,
    rows: &mut Rows,
) -> Predictor {
    let has_guards = forks.offers.iter().flatten().any(|offer| asked_guard(offer).is_some());
    let predictor = Predictor { has_soft_keywords: false, is_cyclic: forks.is_cyclic, scanned: Vec::new() };
    let mut writer = Writer { grammar, decisions, rows, has_guards, predictor };
    let followed = reaching_a_fork(automata, forks, machine);
    let changing: IdVec<InstanceId, bool> =
        machine.functions.iter().map(|function| writer.changes(&function.entry)).collect();
    for id in machine.functions.ids() {
        let function = &mut machine.functions[id];
        function.is_followed = followed[id];
        for (at, step) in automata.programs[function.rule].steps.entries() {
            let (node, state) = (&mut function.nodes[at], &automata.network.states[step.state]);
            let is_fork = forks.states.contains(&step.state);
            let (offers, escape) = merged(&forks.offers[step.state], node, state, is_fork);
            writer.add_state(step.state, state, &offers, (is_fork, escape));
            let is_guarded = offers.iter().any(|offer| asked_guard(offer).is_some());
            for offer in &offers {
                let number = writer.rows.ways.len() as u32;
                let mut row = writer.row(offer, &node.ways[offer.way], state);
                row.marks |= marks([(Mark::Forked, is_fork), (Mark::Guarded, is_guarded)]);
                if let Act::Call(call) = &mut node.ways[offer.way].act {
                    call.site = followed[call.function].then_some(number);
                    row.marks |= marks([(Mark::Changes, changing[call.function])]);
                }
                writer.rows.add_way(id, node, row, &mut writer.decisions.sets);
            }
            node.fork = is_fork.then(|| Fork {
                state: writer.rows.state(id, at),
                ways: offers.iter().map(|offer| offer.way).into_list(),
                guards: offers.iter().filter_map(asked_guard).into_list(),
                has_gates: state.edges.iter().any(|edge| edge.label.level().is_some()),
                is_settled: forks.settled.contains(&step.state),
            });
        }
    }
    writer.predictor
}

fn asked_guard(offer: &Offer) -> Option<CodeId> {
    offer.guard.filter(|_| !offer.contested.is_empty())
}

fn marks<const N: usize>(marks: [(Mark, bool); N]) -> u32 {
    marks.into_iter().map(|(mark, is_set)| u32::from(is_set) << mark as u32).sum()
}

/// The functions that can come to a fork, themselves or through others.
fn reaching_a_fork(automata: &Automata, forks: &Forks, machine: &TopDown) -> IdVec<InstanceId, bool> {
    let mut callers = IdVec::filled(Vec::new(), machine.functions.len());
    for (id, function) in machine.functions.entries() {
        for route in function.routes() {
            if let Act::Call(call) = route.act {
                callers[call.function].push(id);
            }
        }
    }
    let has_fork = |function: &Function| {
        automata.network.states_of(function.rule).any(|state| forks.states.contains(&state))
    };
    let mut open = machine.functions.ids().filter(|&id| has_fork(&machine.functions[id])).into_list();
    let mut reaches = IdVec::filled(false, machine.functions.len());
    while let Some(id) = open.pop() {
        if !std::mem::replace(&mut reaches[id], true) {
            open.extend(&callers[id]);
        }
    }
    reaches
}

/// Joins the ways that take a token and go on alike, as long as no reading changes its place in the order. Also gives
/// the place of the node's escape.
fn merged(offers: &[Offer], node: &Node, state: &State, is_fork: bool) -> (Vec<Offer>, usize) {
    let (mut merged, mut escape) = (Vec::<Offer>::new(), 0);
    let mut places = HashMap::new();
    for offer in offers {
        let route = &node.ways[offer.way];
        let is_plain =
            matches!(route.act, Act::Take(token) if token != TokenId::END) && offer.tokens == offer.own;
        let gate = state.edge(offer.way).and_then(|edge| edge.label.gate);
        let key = (route.to, gate, state.rank(offer.way).touched, is_fork.then_some(&route.effects));
        let keeps_order = |&at: &usize| {
            offer.contested.is_empty()
                || merged[at..].iter().all(|between| between.tokens.intersection(&offer.tokens).is_empty())
        };
        let at = match places.get(&key).copied().filter(|_| is_plain).filter(keeps_order) {
            Some(at) => {
                merged[at].tokens.add_all(&offer.tokens);
                merged[at].own.add_all(&offer.own);
                at
            }
            None => {
                places.extend(is_plain.then_some((key, merged.len())));
                merged.push(offer.clone());
                merged.len() - 1
            }
        };
        if offer.way == node.escape {
            escape = at;
        }
    }
    (merged, escape)
}

impl Writer<'_, '_> {
    fn gate(&mut self, state: &State, way: Way) -> Option<Gate> {
        let level = state.edge(way)?.label.level()?;
        Some(Gate { level, bar: self.decisions.bar(level) })
    }

    fn add_state(&mut self, id: StateId, state: &State, offers: &[Offer], (is_fork, escape): (bool, usize)) {
        let is_contextual = self.grammar.lexer == Lexer::Contextual;
        let mut tokens = TokenSet::default();
        for offer in offers.iter().filter(|_| is_fork || is_contextual) {
            // A `%nonassoc` operator is expected only while it is not barred.
            if is_contextual || self.gate(state, offer.way).is_none_or(|gate| gate.bar.is_none()) {
                tokens.add_all(&offer.own);
            }
        }
        let wanted = match is_contextual {
            true => (!tokens.is_empty()).then(|| self.decisions.scanned_at(id, tokens)),
            false => is_fork.then(|| self.decisions.sets.plain(tokens)),
        };
        self.predictor.scanned.extend(wanted);
        self.rows.add_state(wanted, escape);
    }

    fn changes(&self, ops: &[Op]) -> bool {
        let changes = |op: &Op| match op {
            Op::Run(run) => {
                self.grammar.context.is_none() || self.grammar.code[run.code].block.text.contains("ctx")
            }
            _ => matches!(op, Op::Replay { .. }),
        };
        self.has_guards && ops.iter().any(changes)
    }

    fn row(&mut self, offer: &Offer, route: &Route, state: &State) -> Row {
        let is_soft = matches!(route.act, Act::Take(_)) && offer.tokens != offer.own;
        self.predictor.has_soft_keywords |= is_soft;
        let position = state.edge(offer.way).map(|edge| edge.position);
        let own = marks([
            (Mark::Operand, position == Some(Position::Operand)),
            (Mark::Turn, position == Some(Position::Turn)),
            (Mark::Restarts, matches!(route.act, Act::Call(call) if call.resumption.is_some())),
            (Mark::Soft, is_soft),
            (Mark::Changes, self.changes(&route.effects.before) || self.changes(&route.effects.after)),
        ]);
        let guard = |code| Contest::Guard { code, free: offer.tokens.without(&offer.contested) };
        Row {
            way: offer.way,
            tokens: Some(offer.tokens.clone()),
            gate: self.gate(state, offer.way),
            contest: asked_guard(offer).map(guard),
            yields: offer.yields.clone(),
            marks: own | u32::from(state.rank(offer.way).touched) << FAVOUR,
        }
    }
}
