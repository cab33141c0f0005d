//! Anzai's sets over his own automata, which the views of sets, automata and matrices all read.

use serde_json::{Value, json};

use super::words::{self, MOST_NAMES};
use crate::analyse::automaton::anzai::{Anzai, in_written_order};
use crate::analyse::automaton::{Edge, StateId, Symbol, Way};
use crate::analyse::sets::Sets;
use crate::base::diagnostic::{Diagnostic, Source};
use crate::base::id::{Id, IdVec};
use crate::read::grammar::{CodeId, Grammar, RuleId, TokenSet};
use crate::tools::summary::Summary;

pub struct Analysis<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub anzai: &'a Anzai,
    pub sets: Sets<'a>,
    /// Follow of each output symbol, which is its Director set too.
    pub output_follow: IdVec<CodeId, TokenSet>,
    /// `None` for a spec with conflicts.
    pub summary: Option<Summary>,
}

/// States are counted from 1 in each rule, as in the paper.
pub struct Transition<'a> {
    pub from: usize,
    pub to: usize,
    pub edge: &'a Edge,
    /// That of this place alone: the paper's section 6.
    pub director: TokenSet,
}

impl<'a> Analysis<'a> {
    pub fn new(
        source: &'a Source,
        grammar: &'a Grammar,
        anzai: &'a Anzai,
        summary: Option<Summary>,
    ) -> Result<Self, Diagnostic> {
        let sets = Sets::new(&anzai.network, &grammar.starts, grammar.rules_in_use());
        let mut output_follow: IdVec<CodeId, TokenSet> =
            IdVec::filled(TokenSet::default(), anzai.outputs.len());
        let mut names: usize = sets.first.iter().chain(sets.follow.iter()).map(TokenSet::len).sum();
        for (id, state) in anzai.network.states.entries() {
            for (way, edge) in state.ways().zip(&state.edges) {
                let director = sets.director(id, way);
                names += director.len();
                if let (Symbol::Action(output), true) = (edge.label.symbol, sets.in_use[state.rule]) {
                    output_follow[output].add_all(&director);
                }
            }
            if names > MOST_NAMES {
                return Err(words::too_large("the sets"));
            }
        }
        Ok(Self { source, grammar, anzai, sets, output_follow, summary })
    }

    pub fn state_count(&self, rule: RuleId) -> usize {
        self.anzai.network.rules[rule].len()
    }

    pub fn transitions(&self, rule: RuleId) -> Vec<Transition<'a>> {
        let network = &self.anzai.network;
        let number = |state: StateId| state.index() - network.start(rule).index() + 1;
        let from_state = |state: StateId| {
            in_written_order(&network.states[state].edges).into_iter().map(move |(way, edge)| Transition {
                from: number(state),
                to: number(edge.to),
                edge,
                director: self.sets.director(state, Way::new(way)),
            })
        };
        network.states_of(rule).flat_map(from_state).collect()
    }

    /// The paper's section 5, which joins all the places where the rule is used.
    pub fn director_of_rule(&self, rule: RuleId) -> TokenSet {
        let mut tokens = self.sets.first[rule].clone();
        if self.sets.is_nullable(rule) {
            tokens.add_all(&self.sets.follow[rule]);
        }
        tokens
    }

    pub fn rule_name(&self, rule: RuleId) -> String {
        words::rule_name(self.grammar, rule)
    }

    pub fn symbol_name(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Token(token) => words::name(&self.grammar.tokens[token].name),
            Symbol::Rule(rule, _) => self.rule_name(rule),
            Symbol::Action(output) | Symbol::Guard(output) => words::name(&self.anzai.outputs[output]),
        }
    }

    pub fn set(&self, tokens: &TokenSet) -> String {
        words::token_set(self.grammar, tokens)
    }

    pub fn set_json(&self, tokens: &TokenSet) -> Value {
        json!(words::token_names(self.grammar, tokens))
    }

    /// An object with a member for each rule.
    pub fn by_rule(&self, value: impl Fn(RuleId) -> Value) -> Value {
        self.grammar.rules.entries().map(|(id, rule)| (rule.name.as_str(), value(id))).collect()
    }
}
