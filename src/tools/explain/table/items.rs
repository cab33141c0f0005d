//! The engine's items, which are states of the rules' automata, as dotted rules with their outputs.
//!
//! The engine writes an output as soon as it is decided. Melichar puts it on the shift of the token
//! after it, or on the reduction, and for a spec in plain BNF so does this.

use std::collections::{BTreeSet, VecDeque};

use crate::analyse::automaton::{Network, Op, StateId, Symbol, Way};
use crate::base::id::{Id, IdVec};
use crate::plan::{BottomUp, Source};
use crate::read::grammar::bnf::{self, Bnf};
use crate::read::grammar::{Grammar, RuleId};
use crate::tools::explain::correspondence::correspondence;
use crate::tools::explain::words;
use crate::tools::summary::ItemOutputs;

/// Of a longer alternative, only the symbols this near the dot are shown.
const AROUND_DOT: usize = 12;

#[derive(Clone)]
pub struct Dotted {
    pub text: String,
    /// What is written on the next move. Only plain BNF has this.
    pub output: Option<String>,
    way: Way,
}

pub struct Items {
    pub of_state: IdVec<StateId, Vec<Dotted>>,
    pub is_plain: bool,
}

impl Items {
    pub fn new(grammar: &Grammar, network: &Network) -> Self {
        let plain = plain_items(grammar, network);
        Items {
            is_plain: plain.is_some(),
            of_state: plain.unwrap_or_else(|| extended_items(grammar, network)),
        }
    }

    /// What is written when the item in `state` goes this way, which the plan does by `source`.
    pub fn outputs(&self, state: StateId, way: Way, machine: &BottomUp, source: Source) -> BTreeSet<String> {
        if self.is_plain {
            let taking = self.of_state[state].iter().filter(|item| item.way == way);
            return taking.filter_map(|item| item.output.clone()).collect();
        }
        let Some(effects) = source.work.map(|work| &machine.works[work].effects) else {
            return BTreeSet::from([String::new()]);
        };
        let written = |ops: &[Op]| -> String { ops.iter().map(written_by).collect() };
        let echo = if effects.keep == crate::analyse::automaton::Keep::Echo { "@" } else { "" };
        BTreeSet::from([words::name(&format!(
            "{}{echo}{}",
            written(&effects.before),
            written(&effects.after)
        ))])
    }
}

fn written_by(op: &Op) -> &str {
    match op {
        Op::Write(text) => text,
        Op::Echo(_) => "@",
        Op::Append(_) | Op::AppendFiltered(..) | Op::Replay { .. } => "…",
        Op::Instruct(_) | Op::Translate { .. } => "…",
        _ => "",
    }
}

pub fn symbol_name(grammar: &Grammar, symbol: Symbol) -> String {
    match symbol {
        Symbol::Token(token) => words::name(&grammar.tokens[token].name),
        Symbol::Rule(rule, _) => words::rule_name(grammar, rule),
        Symbol::Action(_) | Symbol::Guard(_) => "{}".to_owned(),
    }
}

fn dotted(head: &str, read: &[String], rest: &[String]) -> String {
    let (hidden, read) = read.split_at(read.len().saturating_sub(AROUND_DOT));
    let (rest, beyond) = rest.split_at(rest.len().min(AROUND_DOT));
    let ellipsis = |cut: &[String]| cut.first().map(|_| "…");
    let left = [head, "→"].into_iter().chain(ellipsis(hidden)).chain(read.iter().map(String::as_str));
    let right = ["•"].into_iter().chain(rest.iter().map(String::as_str)).chain(ellipsis(beyond));
    left.chain(right).collect::<Vec<_>>().join(" ")
}

/// Follows each production through its rule's automaton. `None` unless the spec is in plain BNF.
fn plain_items(grammar: &Grammar, network: &Network) -> Option<IdVec<StateId, Vec<Dotted>>> {
    let (plain, templates) = (Bnf::new(grammar, "").ok()?, correspondence(grammar).ok()?);
    let mut items: IdVec<StateId, Vec<Dotted>> = IdVec::filled(Vec::new(), network.states.len());
    for (id, rule) in grammar.rules.entries() {
        let (outputs, head) = (ItemOutputs::of(grammar, rule), words::rule_name(grammar, id));
        for ((alternative, &production), ending) in
            rule.alternatives.iter().zip(&plain.of_rule[id]).zip(&outputs.endings)
        {
            let symbols: Vec<Symbol> = plain.productions[production].symbols.iter().map(as_label).collect();
            let names: Vec<String> = symbols.iter().map(|&symbol| symbol_name(grammar, symbol)).collect();
            let item = |dot: usize, output: &str, way| {
                let (read, rest) = names.split_at(dot);
                Dotted { text: dotted(&head, read, rest), output: Some(words::name(output)), way }
            };
            let mut at = network.start(id);
            for (dot, symbol) in symbols.iter().enumerate() {
                let edges = &network.states[at].edges;
                let way = edges.binary_search_by_key(symbol, |edge| edge.label.symbol).ok()?;
                let places = &edges[way].places;
                let place =
                    places.get(places.partition_point(|place| place.start < alternative.span.start))?;
                items[at].push(item(dot, outputs.before(*place), Way::new(way)));
                at = edges[way].to;
            }
            let ending = match alternative.template {
                Some(_) => &templates.rows[production.index()].bracketed,
                None => ending,
            };
            items[at].push(item(symbols.len(), ending, network.states[at].exit_way()));
        }
    }
    Some(items)
}

fn as_label(symbol: &bnf::Symbol) -> Symbol {
    match *symbol {
        bnf::Symbol::Token(token) => Symbol::Token(token),
        bnf::Symbol::Rule(rule) => Symbol::Rule(rule, crate::analyse::automaton::Floor::NONE),
    }
}

/// Each state as a shortest way to it, and the symbols that can come next.
fn extended_items(grammar: &Grammar, network: &Network) -> IdVec<StateId, Vec<Dotted>> {
    let mut items: IdVec<StateId, Vec<Dotted>> = IdVec::filled(Vec::new(), network.states.len());
    let start = |rule: RuleId| (network.start(rule), Vec::new());
    let mut open: VecDeque<(StateId, Vec<String>)> = grammar.rules.ids().map(start).collect();
    while let Some((id, read)) = open.pop_front() {
        let state = &network.states[id];
        if !items[id].is_empty() {
            continue;
        }
        let mut next = Vec::new();
        for edge in &state.edges {
            let name = symbol_name(grammar, edge.label.symbol);
            let goes_on = !network.states[edge.to].edges.is_empty();
            next.push(if goes_on { format!("{name} …") } else { name.clone() });
            open.push_back((edge.to, [&read[read.len().saturating_sub(AROUND_DOT)..], &[name]].concat()));
        }
        if next.len() > AROUND_DOT {
            next.splice(AROUND_DOT.., ["…".to_owned()]);
        }
        if state.exit.is_some() && !next.is_empty() {
            next.push("ε".to_owned());
        }
        let rest = if next.len() > 1 { vec![format!("({})", next.join(" | "))] } else { next };
        let text = dotted(&words::rule_name(grammar, state.rule), &read, &rest);
        items[id].push(Dotted { text, output: None, way: state.exit_way() });
    }
    items
}
