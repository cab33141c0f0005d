//! Each rule's automaton, with the Director set of each transition.

use std::fmt;

use serde_json::{Value, json};

use super::analysis::{Analysis, Transition};
use super::columns::write_grid;
use super::dot;
use crate::analyse::automaton::Symbol;
use crate::read::grammar::RuleId;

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
            let edges =
                analysis.transitions(rule).into_iter().map(move |Transition { from, to, edge, director }| {
                    let symbol = edge.label.symbol;
                    let label = dot::label(&[analysis.symbol_name(symbol), analysis.set(&director)]);
                    let style = if matches!(symbol, Symbol::Action(_)) { ", style=dashed" } else { "" };
                    format!("r{id}_{from} -> r{id}_{to} [{label}{style}]")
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
