//! The pattern of each lexer rule, by its name. A spec's fragments must be finite, and its tokens not empty.

use std::collections::HashMap;

use super::super::pattern::Pattern;
use crate::read::grammar::Times;

#[derive(Clone)]
pub struct Definition {
    pub pattern: Pattern,
    pub ignores_case: bool,
    facts: Facts,
}

/// Of a pattern with its fragments put in.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub size: usize,
    pub matches_empty: bool,
    pub is_lazy: bool,
}

/// Each uses only those that were defined before it.
#[derive(Default)]
pub struct Definitions(HashMap<String, Definition>);

impl Definitions {
    pub fn define(&mut self, name: &str, pattern: Pattern, ignores_case: bool) {
        let facts = self.facts(&pattern);
        self.0.insert(name.to_owned(), Definition { pattern, ignores_case, facts });
    }

    pub fn get(&self, name: &str) -> &Definition {
        &self.0[name]
    }

    pub fn facts(&self, pattern: &Pattern) -> Facts {
        let parts: Vec<Facts> = pattern.children().iter().map(|child| self.facts(child)).collect();
        let size = parts.iter().fold(1, |size: usize, part| size.saturating_add(part.size));
        let some_matches_empty = parts.iter().any(|part| part.matches_empty);
        let facts =
            Facts { size, matches_empty: some_matches_empty, is_lazy: parts.iter().any(|part| part.is_lazy) };
        match pattern {
            Pattern::Text(text) => Facts { size: text.len(), ..facts },
            Pattern::Set { members, .. } => Facts { size: members.len() + 1, ..facts },
            Pattern::EndOfInput => Facts { matches_empty: true, ..facts },
            Pattern::Fragment(name) => self.get(name).facts,
            Pattern::Sequence(_) => {
                Facts { matches_empty: parts.iter().all(|part| part.matches_empty), ..facts }
            }
            Pattern::Choice(_) => facts,
            Pattern::Repeat { times, is_lazy, .. } => Facts {
                matches_empty: some_matches_empty || *times != Times::AtLeastOnce,
                is_lazy: facts.is_lazy || *is_lazy,
                size,
            },
        }
    }

    /// Its ways that meet no lazy loop, and those that do.
    pub fn greedy_and_lazy(&self, pattern: &Pattern) -> [Pattern; 2] {
        match pattern {
            _ if !self.facts(pattern).is_lazy => [pattern.clone(), Pattern::NOTHING],
            Pattern::Fragment(name) => match self.greedy_and_lazy(&self.get(name).pattern) {
                [greedy, _] if greedy == Pattern::NOTHING => [greedy, pattern.clone()],
                both => both,
            },
            Pattern::Choice(branches) => {
                let (greedy, lazy): (Vec<_>, Vec<_>) =
                    branches.iter().map(|branch| self.greedy_and_lazy(branch).into()).unzip();
                [greedy, lazy].map(Pattern::choice)
            }
            Pattern::Sequence(parts) => {
                let (mut front, mut lazy_ways) = (Pattern::EMPTY, Vec::new());
                for (at, part) in parts.iter().enumerate() {
                    let [greedy, lazy] = self.greedy_and_lazy(part);
                    lazy_ways.push(Pattern::sequence(
                        [front.clone(), lazy].into_iter().chain(parts[at + 1..].iter().cloned()),
                    ));
                    front = Pattern::sequence([front, greedy]);
                }
                [front, Pattern::choice(lazy_ways)]
            }
            _ => [Pattern::NOTHING, pattern.clone()],
        }
    }

    /// All that it matches but the empty text.
    pub fn never_empty(&self, pattern: &Pattern) -> Pattern {
        if !self.facts(pattern).matches_empty {
            return pattern.clone();
        }
        match pattern {
            Pattern::Fragment(name) => self.never_empty(&self.get(name).pattern),
            Pattern::Choice(branches) => {
                Pattern::choice(branches.iter().map(|branch| self.never_empty(branch)))
            }
            Pattern::Sequence(parts) => Pattern::choice((0..parts.len()).map(|first| {
                Pattern::sequence(
                    std::iter::once(self.never_empty(&parts[first]))
                        .chain(parts[first + 1..].iter().cloned()),
                )
            })),
            Pattern::Repeat { inner, times: Times::AtMostOnce, .. } => self.never_empty(inner),
            Pattern::Repeat { inner, is_lazy, .. } => {
                self.never_empty(inner).repeated(Times::AtLeastOnce, *is_lazy)
            }
            Pattern::EndOfInput | Pattern::Text(_) | Pattern::Set { .. } => Pattern::NOTHING,
        }
    }
}
