//! How the views spell rules, tokens and sets of them.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::grammar::{Grammar, RuleId, TokenSet, quote_name};

/// In characters. A name is repeated wherever it is used, so a long one would multiply the text.
const LONGEST_NAME: usize = 60;

/// The most names of tokens and symbols in one view. Sets can grow with the square of a spec.
pub const MOST_NAMES: usize = 3_000_000;

pub fn too_large(view: &str) -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("{view} of this spec would list more than {MOST_NAMES} symbols"))
        .help("explain a part of the grammar, as a spec of its own")
}

/// Cut to `most` characters, with control characters spelt out.
pub fn shortened(text: &str, most: usize) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(most) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown.extend(characters.next().map(|_| '…'));
    shown
}

pub fn name(text: &str) -> String {
    shortened(text, LONGEST_NAME)
}

pub fn rule_name(grammar: &Grammar, rule: RuleId) -> String {
    let bare = name(&grammar.rules[rule].name);
    // An expansion is named as it is used, with no angle brackets.
    if bare.contains("!(") { bare } else { quote_name(&bare) }
}

/// Sorted by name.
pub fn token_names(grammar: &Grammar, tokens: &TokenSet) -> Vec<String> {
    let mut names: Vec<String> = tokens.iter().map(|token| name(&grammar.tokens[token].name)).collect();
    names.sort_unstable();
    names
}

/// Like `{#, ')'}`.
pub fn token_set(grammar: &Grammar, tokens: &TokenSet) -> String {
    format!("{{{}}}", token_names(grammar, tokens).join(", "))
}
