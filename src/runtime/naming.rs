//! The filters for naming styles. Words are split as the heck crate splits them.

use super::*;

#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code)]
pub(crate) enum Style {
    Snake,
    Camel,
    Pascal,
    Kebab,
}

pub(super) fn styled(text: &str, style: Style) -> String {
    let mut out = String::with_capacity(text.len() + 4);
    for run in text.split(|letter: char| !letter.is_alphanumeric()) {
        let mut rest = run;
        while !rest.is_empty() {
            let word;
            (word, rest) = rest.split_at(word_length(rest));
            let mut letters = word.chars();
            match (style, out.is_empty()) {
                (Style::Snake, false) => out.push('_'),
                (Style::Kebab, false) => out.push('-'),
                (Style::Pascal, _) | (Style::Camel, false) => {
                    out.extend(letters.next().into_iter().flat_map(char::to_uppercase));
                }
                (_, true) => {}
            }
            while let Some(letter) = letters.next() {
                let is_final_sigma = letter == 'Σ' && letters.as_str().is_empty();
                out.extend(if is_final_sigma { 'ς' } else { letter }.to_lowercase());
            }
        }
    }
    out
}

/// A word ends before a capital that follows a small letter, and before the last of several capitals if a small letter
/// follows that. What has no case counts as the letter before it.
fn word_length(text: &str) -> usize {
    let mut was_capital = None;
    for (at, letter) in text.char_indices() {
        let precedes_small = || text[at + letter.len_utf8()..].starts_with(char::is_lowercase);
        if letter.is_uppercase() && was_capital.is_some_and(|capital: bool| !capital || precedes_small()) {
            return at;
        } else if letter.is_lowercase() || letter.is_uppercase() {
            was_capital = Some(!letter.is_lowercase());
        }
    }
    text.len()
}
