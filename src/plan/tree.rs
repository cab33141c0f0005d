//! The numbers by which a syntax tree knows its kinds of node.

use crate::read::grammar::{Grammar, RuleId, TokenId};

/// In the order of their numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
        (2 + grammar.tokens.len() + rule.0 as usize) as u32
    }

    /// A bit for the number of each rule that is collapsed.
    pub fn collapsed(grammar: &Grammar) -> Vec<u64> {
        let mut words = Vec::new();
        for number in grammar.collapsed.iter().map(|&rule| NodeKind::number_of(grammar, rule) as usize) {
            words.resize(words.len().max(number / 64 + 1), 0);
            words[number / 64] |= 1 << (number % 64);
        }
        words
    }

    pub fn number(self, grammar: &Grammar) -> u32 {
        match self {
            NodeKind::Skipped => 0,
            NodeKind::Error => 1,
            NodeKind::Token(token) => 2 + token.0,
            NodeKind::Rule(rule) => NodeKind::number_of(grammar, rule),
        }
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
