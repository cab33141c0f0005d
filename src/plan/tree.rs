//! The numbers by which the tables for syntax trees know kinds and states.

use super::TopDown;
use crate::analyse::automaton::StepId;
use crate::analyse::descent::InstanceId;
use crate::base::id::{Id, IdVec};
use crate::read::grammar::{Grammar, RuleId, TokenId, TokenKind};

/// In the order of their numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Skipped,
    Error,
    Token(TokenId),
    Rule(RuleId),
}

impl NodeKind {
    pub fn all(grammar: &Grammar) -> impl Iterator<Item = NodeKind> {
        let (tokens, rules) =
            (grammar.tokens.ids().map(NodeKind::Token), grammar.rules.ids().map(NodeKind::Rule));
        [NodeKind::Skipped, NodeKind::Error].into_iter().chain(tokens).chain(rules)
    }

    pub fn number_of(grammar: &Grammar, rule: RuleId) -> u32 {
        (2 + grammar.tokens.len() + rule.index()) as u32
    }

    pub fn name(self, grammar: &Grammar) -> &str {
        match self {
            NodeKind::Skipped => "skipped",
            NodeKind::Error => "error",
            NodeKind::Token(token) => &grammar.tokens[token].name,
            NodeKind::Rule(rule) => &grammar.rules[rule].name,
        }
    }
}

/// Numbers the nodes of all functions in one row.
pub struct Numbering(IdVec<InstanceId, u32>);

impl Numbering {
    pub fn of(plan: &TopDown) -> Self {
        let mut next = 0;
        let first = |function: &super::Function| {
            next += function.nodes.len() as u32;
            next - function.nodes.len() as u32
        };
        Numbering(plan.functions.iter().map(first).collect())
    }

    pub fn state(&self, function: InstanceId, node: StepId) -> u32 {
        self.0[function] + node.0
    }

    /// The tokens that a repair may put in.
    pub fn suppliable(grammar: &Grammar) -> Vec<u32> {
        let real = grammar
            .tokens
            .entries()
            .filter(|(_, token)| !token.is_skip() && !matches!(token.kind, TokenKind::End));
        real.map(|(id, _)| id.0).collect()
    }
}
