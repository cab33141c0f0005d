//! Names and lists, as reports write them.

use super::Analysis;
use crate::base::diagnostic::{Span, abridged};
use crate::read::grammar::{RuleId, TokenId};

const MOST_LISTED: usize = 6;

impl Analysis<'_> {
    pub(super) fn rule_name(&self, rule: RuleId) -> String {
        format!("`{}`", abridged(&self.grammar.rules[rule].name))
    }

    pub(super) fn token_name(&self, token: TokenId) -> String {
        match token {
            TokenId::END => "the end of the input".to_owned(),
            _ => abridged(&self.grammar.tokens[token].name),
        }
    }

    /// The user's own text, on one line.
    pub(super) fn text(&self, span: Span) -> String {
        let lines: Vec<&str> = self.source.slice(span).lines().map(str::trim).collect();
        abridged(&lines.join(" "))
    }
}

/// `a, b and c`, with a count in place of the tail of a long list.
pub fn list(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > MOST_LISTED {
        let rest = items.split_off(MOST_LISTED - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, earlier @ [_, ..])) => format!("{} {conjunction} {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}

pub fn count_of_tokens(count: usize) -> String {
    match count {
        1 => "one token".to_owned(),
        _ => format!("{count} tokens"),
    }
}
