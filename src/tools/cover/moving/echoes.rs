//! Restates each translation over the leaves of its fragment.
//!
//! Rules correspond in their order. A token that is copied must be the same token of the input, and not merely
//! one of its kind. If it has left the fragment, a literal is written as text, and any other is refused.

use std::collections::BTreeMap;

use super::Words;
use super::shortest::Shortest;
use crate::read::grammar::bnf::{Element, Symbol, append};
use crate::read::grammar::{LetterCase, TokenKind};
use crate::tools::cover::fragment::{Fragment, Pair};
use crate::tools::cover::sides::{Grammars, Refusal, Side, fault};

/// How many tokens later than the source's rule the target's begins.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lag {
    Always(isize),
    /// As in `A = 'x' A` against `A = A 'x'`.
    Varying,
}

/// Where a symbol stands in its alternative's least input.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    rules_before: usize,
    /// `None` for a rule, which its number alone identifies.
    token_at: Option<isize>,
}

pub fn retarget(words: &Words, fragments: &mut [Fragment]) -> Result<(), Refusal> {
    let lags = lags(words, fragments);
    for fragment in fragments {
        let symbols = &words.grammars.source.productions[fragment.source].symbols;
        let own = places(&words.source, symbols, 0);
        let leaves: BTreeMap<Place, usize> = match lags[&fragment.pair] {
            Lag::Always(lag) => places(&words.target, &fragment.leaves, lag).into_iter().zip(0..).collect(),
            Lag::Varying => {
                let all = places(&words.target, &fragment.leaves, 0).into_iter().zip(0..);
                all.filter(|(place, _)| place.token_at.is_none()).collect()
            }
        };
        for element in std::mem::take(&mut fragment.translation) {
            let element = match element {
                Element::Symbol(at) => match leaves.get(&own[at]) {
                    Some(&leaf) => Element::Symbol(leaf),
                    None => Element::Text(fixed_text(words.grammars, fragment, symbols[at])?),
                },
                text => text,
            };
            append(&mut fragment.translation, element);
        }
    }
    Ok(())
}

/// Each symbol with the number of tokens before it.
fn offsets(shortest: &Shortest, symbols: &[Symbol]) -> impl Iterator<Item = (Symbol, isize)> {
    symbols.iter().scan(0, |offset, &symbol| {
        let next = *offset + shortest.length(&[symbol]).cast_signed();
        Some((symbol, std::mem::replace(offset, next)))
    })
}

fn places(shortest: &Shortest, symbols: &[Symbol], lag: isize) -> Vec<Place> {
    let mut rules_before = 0;
    let place = |(symbol, offset): (Symbol, isize)| {
        let place = Place { rules_before, token_at: symbol.rule().is_none().then_some(offset + lag) };
        rules_before += usize::from(symbol.rule().is_some());
        place
    };
    offsets(shortest, symbols).map(place).collect()
}

/// The two rules of a pair differ in length by a constant, so their least inputs tell it for all.
fn lags(words: &Words, fragments: &[Fragment]) -> BTreeMap<Pair, Lag> {
    let mut steps: BTreeMap<Pair, Vec<(Pair, isize)>> = BTreeMap::new();
    for fragment in fragments {
        let symbols = &words.grammars.source.productions[fragment.source].symbols;
        let rule = |(symbol, offset): (Symbol, isize)| Some((symbol.rule()?, offset));
        let sources = offsets(&words.source, symbols).filter_map(rule);
        let both = offsets(&words.target, &fragment.leaves).filter_map(rule).zip(sources);
        let step = |((target, late), (source, early))| (Pair { target, source }, late - early);
        steps.entry(fragment.pair).or_default().extend(both.map(step));
    }
    let mut lags = BTreeMap::new();
    let mut pending = Vec::from_iter(words.grammars.starts().map(|pair| (pair, Lag::Always(0))));
    while let Some((pair, found)) = pending.pop() {
        let lag = if lags.get(&pair).is_none_or(|&known| known == found) { found } else { Lag::Varying };
        if lags.insert(pair, lag) != Some(lag) {
            pending.extend(steps[&pair].iter().map(|&(inner, step)| match lag {
                Lag::Always(lag) => (inner, Lag::Always(lag + step)),
                Lag::Varying => (inner, Lag::Varying),
            }));
        }
    }
    lags
}

/// What the echo of a token that has moved always writes.
fn fixed_text(
    Grammars { source, target, .. }: &Grammars,
    fragment: &Fragment,
    moved: Symbol,
) -> Result<String, Refusal> {
    let either = [source.grammar, target.grammar];
    let kind = match moved {
        Symbol::Token(token) => Some(&source.grammar.tokens[token].kind),
        Symbol::Rule(_) => None,
    };
    let cause = match kind {
        Some(TokenKind::End) => return Ok(String::new()),
        Some(TokenKind::Literal { text, .. }) => {
            let folds = either.iter().any(|grammar| grammar.letter_case == LetterCase::Ignored);
            if folds && text.to_lowercase() != text.to_uppercase() {
                "under `%ignore_case` its text is known only where it is read"
            } else if either.iter().any(|grammar| grammar.separator.is_some()) {
                "its text in its place would get no `%separator`"
            } else {
                return Ok(text.clone());
            }
        }
        _ => "its text is known only where it is read",
    };
    let (name, root) = (source.name(moved), fragment.root.production);
    let report = fault(format!("the translation of `{}` cannot be carried", source.show(fragment.source)))
        .label(source.productions[fragment.source].span, format!("this copies `{name}`"))
        .note(cause);
    let counterpart = fault(format!("that `{name}` has moved out of `{}`", target.show(root)))
        .label(target.productions[root].span, "another rule reads it")
        .help("leave a token that is copied in its rule");
    Err(Refusal::new(Side::Source, report).and(Side::Target, counterpart))
}
