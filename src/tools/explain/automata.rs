//! Each rule's automaton, with the Director set of each transition.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Value, json};

use super::analysis::{Analysis, Transition};
use super::columns::write_grid;
use super::dot;
use crate::analyse::automaton::Symbol;
use crate::read::grammar::RuleId;

/// More transitions between two states share one arrow. Graphviz gives up on a state with too many loops.
const MOST_PARALLEL_ARROWS: usize = 24;

pub struct Automata<'a>(pub &'a Analysis<'a>);

impl Automata<'_> {
    pub fn to_json(&self) -> Value {
        json!({"rules": self.0.by_rule(|rule| self.rule_json(rule))})
    }

    pub(super) fn rule_json(&self, rule: RuleId) -> Value {
        let analysis = self.0;
        let transition = |transition: &Transition| {
            json!({
                "from": transition.from,
                "symbol": analysis.symbol_name(transition.edge.label.symbol),
                "to": transition.to,
                "director": analysis.set_json(&transition.director),
            })
        };
        let transitions: Value = analysis.transitions(rule).iter().map(transition).collect();
        json!({"states": analysis.state_count(rule), "transitions": transitions})
    }

    pub fn to_dot(&self) -> String {
        self.dot_with_titles(|rule| vec![self.0.rule_name(rule)])
    }

    pub(super) fn dot_with_titles(&self, title: impl Fn(RuleId) -> Vec<String>) -> String {
        let analysis = self.0;
        let cluster = |rule: RuleId| {
            let (id, last) = (rule.0, analysis.state_count(rule));
            let states = (1..=last).map(move |state| {
                let shape = if state == last { ", shape=doublecircle" } else { "" };
                format!("r{id}_{state} [label=\"{state}\"{shape}]")
            });
            let edges = arrows(analysis.transitions(rule)).into_iter().map(|arrow| {
                let Transition { from, to, .. } = arrow[0];
                let symbols = || arrow.iter().map(|transition| transition.edge.label.symbol);
                let names: Vec<String> = symbols().map(|symbol| analysis.symbol_name(symbol)).collect();
                let director = arrow.iter().flat_map(|transition| transition.director.iter()).collect();
                let label = dot::label(&[names.join(" | "), analysis.set(&director)]);
                let is_output = symbols().all(|symbol| matches!(symbol, Symbol::Action(_)));
                format!(
                    "r{id}_{from} -> r{id}_{to} [{label}{}]",
                    if is_output { ", style=dashed" } else { "" }
                )
            });
            dot::cluster(id, &title(rule), states.chain(edges))
        };
        dot::digraph("automata", "circle", analysis.grammar.rules.ids().map(cluster))
    }

    pub(super) fn write_transitions(&self, out: &mut fmt::Formatter, rule: RuleId) -> fmt::Result {
        let analysis = self.0;
        let heading = ["State", "Symbol", "Next", "Director"].map(String::from).into();
        let rows = analysis.transitions(rule).into_iter().map(|Transition { from, to, edge, director }| {
            vec![
                from.to_string(),
                analysis.symbol_name(edge.label.symbol),
                to.to_string(),
                analysis.set(&director),
            ]
        });
        write_grid(out, "  ", std::iter::once(heading).chain(rows))
    }
}

/// The transitions that each arrow stands for.
fn arrows(transitions: Vec<Transition<'_>>) -> Vec<Vec<Transition<'_>>> {
    let mut parallel: BTreeMap<(usize, usize), Vec<Transition>> = BTreeMap::new();
    transitions.into_iter().for_each(|each| parallel.entry((each.from, each.to)).or_default().push(each));
    let share = |group: Vec<_>| match group.len() {
        ..=MOST_PARALLEL_ARROWS => group.into_iter().map(|each| vec![each]).collect(),
        _ => vec![group],
    };
    parallel.into_values().flat_map(share).collect()
}

impl fmt::Display for Automata<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for rule in self.0.grammar.rules.ids() {
            writeln!(out, "{}: {} states", self.0.rule_name(rule), self.0.state_count(rule))?;
            self.write_transitions(out, rule)?;
            writeln!(out)?;
        }
        writeln!(out, "Each automaton starts in state 1 and ends in its last. [;] returns to the caller.")
    }
}
