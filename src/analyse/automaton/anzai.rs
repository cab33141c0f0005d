//! The automata as Anzai, Doi and Eguchi draw them, for `rdtgen explain`.
//!
//! The engines' automata read input symbols alone. Here output symbols are transitions too, each rule
//! ends with `[;]`, and left recursion stays as it was written.

use super::build::too_large;
use super::delay::Delay;
use super::determinize::{ArcCache, TooLarge, determinize};
use super::minimise::add_states;
use super::network::{Edge, Floor, Network, Position, StateId, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind, Read};
use super::op::Keep;
use super::outputs::Outputs;
use super::ways::Sharing;
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::id::{Id, IdVec, Interner};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{
    Alternative, CodeId, Engine, Grammar, Item, ItemKind, RuleId, Times, Value, quote_output,
};

pub struct Anzai {
    /// An output symbol is a [`Symbol::Action`], which reads nothing as well. Each rule's states are
    /// numbered as in the paper: in the order of the text, with the final state last.
    pub network: Network,
    /// The output symbols as a spec spells them. Their numbers are not those of the grammar's code.
    pub outputs: IdVec<CodeId, String>,
}

/// The control symbol that ends each rule.
pub const RETURN: &str = "[;]";

pub fn build(source: &Source, grammar: &Grammar) -> Result<Anzai, Diagnostic> {
    let effects = Outputs::of(grammar);
    let (mut network, mut outputs) = (Network::default(), Interner::default());
    for (id, rule) in grammar.rules.entries() {
        let mut lowering =
            Lowering { source, grammar, outputs: &mut outputs, nfa: Nfa::default(), echoes: 0 };
        let start = lowering.nfa.add(NodeKind::Empty, 0);
        let body = lowering.choice(start, &rule.alternatives);
        let end = lowering.output(body, RETURN.to_owned(), Span::new(rule.span.end, rule.span.end));
        lowering.after(end, NodeKind::Accept { alternative: None });
        let mut program = determinize(
            &mut lowering.nfa,
            &mut ArcCache::default(),
            &mut Delay::new(&effects),
            Sharing::ByLabel,
        )
        .map_err(|TooLarge| too_large(grammar, id))?;
        add_states(&mut network, &mut program, id, Engine::Ll);
        renumber(&mut network, id);
    }
    Ok(Anzai { network, outputs: outputs.into_values() })
}

/// The edges in the order of the text, `[;]` last.
pub fn in_written_order(edges: &[Edge]) -> Vec<(usize, &Edge)> {
    let mut edges = edges.iter().enumerate().into_list();
    edges.order_by_key(|(_, edge)| edge.places.first());
    edges
}

/// An output as the spec spells it, with a written semicolon told apart from [`RETURN`].
pub fn spell_output(text: &str) -> String {
    if text == ";" { "[\\u{3b}]".to_owned() } else { quote_output(text) }
}

/// Text of the spec on one line.
pub fn spell(source: &Source, span: Span) -> String {
    source.slice(span).lines().map(str::trim).into_list().join(" ")
}

/// Where `=>` and what follows it stand, if the alternative has a template or Rust code for its value.
pub fn ending(source: &Source, alternative: &Alternative) -> Option<Span> {
    if alternative.template.is_none() && !matches!(alternative.value, Some(Value::Code(_))) {
        return None;
    }
    let items_end = alternative.items.last().map_or(alternative.span.start, |item| item.span.end);
    let rest = Span::new(items_end.clamp(alternative.span.start, alternative.span.end), alternative.span.end);
    Some(Span::new(rest.start + source.slice(rest).find("=>").unwrap_or(0), rest.end))
}

/// Each method continues from a node, and gives the node at its own end.
struct Lowering<'a> {
    source: &'a Source,
    grammar: &'a Grammar,
    outputs: &'a mut Interner<CodeId, String>,
    nfa: Nfa,
    /// How many `@` lie around the item. They write the input in place of its outputs.
    echoes: usize,
}

impl Lowering<'_> {
    fn after(&mut self, from: NodeId, kind: NodeKind) -> NodeId {
        let node = self.nfa.add(kind, 0);
        self.nfa.link(from, node);
        node
    }

    fn read(&mut self, from: NodeId, symbol: Symbol, place: Span) -> NodeId {
        let read = Read { symbol, keep: Keep::Nothing, position: Position::Inner, place };
        let node = self.after(from, NodeKind::Read(read));
        self.after(node, NodeKind::Empty)
    }

    fn output(&mut self, from: NodeId, spelling: String, place: Span) -> NodeId {
        let symbol = Symbol::Action(self.outputs.intern(spelling));
        self.read(from, symbol, place)
    }

    fn as_written(&mut self, from: NodeId, place: Span) -> NodeId {
        self.output(from, spell(self.source, place), place)
    }

    fn choice(&mut self, from: NodeId, alternatives: &[Alternative]) -> NodeId {
        let join = self.nfa.add(NodeKind::Empty, 0);
        for alternative in alternatives {
            let mut at = self.after(from, NodeKind::Empty);
            if let Some(guard) = alternative.guard {
                let place = self.grammar.code[guard].block.span;
                at = self.output(at, format!("&{}", spell(self.source, place)), place);
            }
            at = alternative.items.iter().fold(at, |at, item| self.item(at, item));
            if let Some(place) = ending(self.source, alternative).filter(|_| self.echoes == 0) {
                at = self.as_written(at, place);
            }
            self.nfa.link(at, join);
        }
        join
    }

    fn item(&mut self, from: NodeId, item: &Item) -> NodeId {
        match &item.kind {
            &ItemKind::Token(token) => self.read(from, Symbol::Token(token), item.span),
            &ItemKind::Rule(rule) => self.read(from, Symbol::Rule(rule, Floor::NONE), item.span),
            ItemKind::Output(text) if self.echoes > 0 || text.is_empty() => from,
            ItemKind::Output(text) => self.output(from, spell_output(text), item.span),
            ItemKind::Action(_) | ItemKind::Fresh => self.as_written(from, item.span),
            ItemKind::Echo(inner) => {
                self.echoes += 1;
                let end = self.item(from, inner);
                self.echoes -= 1;
                if self.echoes == 0 { self.as_written(end, item.span) } else { end }
            }
            ItemKind::Bind(_, inner) => self.item(from, inner),
            ItemKind::Group(alternatives) => self.choice(from, alternatives),
            ItemKind::Repeat { item, times, separator } => {
                let body = self.after(from, NodeKind::Empty);
                let done = self.item(body, item);
                let end = self.after(done, NodeKind::Empty);
                if *times != Times::AtMostOnce {
                    let again = separator.iter().fold(done, |at, separator| self.item(at, separator));
                    self.nfa.link(again, body);
                }
                if *times != Times::AtLeastOnce {
                    self.nfa.link(from, end);
                }
                end
            }
        }
    }
}

/// The rule must be the last in the network.
fn renumber(network: &mut Network, rule: RuleId) {
    let first = network.start(rule).index();
    let mut order: Interner<StateId, StateId> = Interner::default();
    let mut open = vec![network.start(rule)];
    while let Some(id) = open.pop() {
        let state = &network.states[id];
        if state.exit.is_none() && order.find(&id).is_none() {
            order.intern(id);
            open.extend(in_written_order(&state.edges).into_iter().rev().map(|(_, edge)| edge.to));
        }
    }
    let numbers: Vec<StateId> = network.states_of(rule).map(|state| order.intern(state)).into_list();
    let states = order.iter().map(|&old| network.states[old].clone()).into_list();
    for (slot, mut state) in network.states.iter_mut().skip(first).zip(states) {
        for edge in &mut state.edges {
            edge.to = StateId::new(first + numbers[edge.to.index() - first].index());
        }
        *slot = state;
    }
}
