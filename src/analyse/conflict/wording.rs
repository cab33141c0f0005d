//! Names and lists, as reports write them.

use super::analysis::Analysis;
use crate::base::diagnostic::{Span, abridged};
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId};

const MOST_LISTED: usize = 6;
/// In bytes.
const LONGEST_PROPOSAL: usize = 200;

pub const SETTLING_AN_AMBIGUITY: &str =
    "say which reading is meant with `%prefer`, or accept the first with `%allow ambiguous;`";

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
        let lines: Vec<&str> = self.source.slice(span).lines().map(str::trim).into_list();
        abridged(&lines.join(" "))
    }
}

/// `a, b and c`, with a count in place of the tail of a long list.
pub fn list(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().into_list();
    if items.len() > MOST_LISTED {
        let rest = items.split_off(MOST_LISTED - 1).len();
        items.push(format!("{rest} more"));
    }
    list_in_full(items, conjunction)
}

pub fn list_in_full(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().into_list();
    match items.split_last() {
        Some((last, earlier @ [_, ..])) => format!("{} {conjunction} {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}

/// A text to write, on one line and in backquotes, unless it would then be too long or mean something else.
pub fn quotable(text: &str) -> Option<String> {
    let lines: Vec<&str> = text.trim().lines().map(str::trim).into_list();
    // A line's end may close a comment, or stand in an output, a string or code.
    let can_be_joined = lines.len() == 1 || !(text.contains("//") || text.contains(['[', '{', '"']));
    let line = lines.join(" ");
    (can_be_joined && line.len() <= LONGEST_PROPOSAL && !line.contains('`')).then(|| format!("`{line}`"))
}

pub fn quoted_input(input: &str) -> String {
    if input.is_empty() { "the empty input".to_owned() } else { format!("`{}`", input.replace('\n', "\\n")) }
}

pub fn count_of_tokens(count: usize) -> String {
    match count {
        1 => "one token".to_owned(),
        _ => format!("{count} tokens"),
    }
}
