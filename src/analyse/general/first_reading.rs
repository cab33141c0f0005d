//! For tests: the first reading of an input under `%lookahead any`, found on the rules as they are written.
//!
//! It shares nothing with the automata. Each item lists its readings from a position, in their order. Of
//! those with one end only the first is kept, since whatever follows cannot tell them apart.

use std::collections::HashMap;

use super::filter;
use super::parser::Word;
use crate::base::order::Sorting;
use crate::read::grammar::{Alternative, BindingId, Grammar, Item, ItemKind, Part, RuleId, Times, TokenId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub output: String,
    /// As in `s('a'b('c'))`. A rule that read nothing is left out.
    pub tree: String,
    /// The position behind it.
    end: usize,
    tokens: String,
    bindings: Vec<(BindingId, String)>,
}

/// The order is defined only for left recursion in which a rule is the first item of its own alternative.
#[derive(Debug)]
pub struct OtherLeftRecursion;

type Readings = Result<Vec<Reading>, OtherLeftRecursion>;

pub fn first_reading(
    grammar: &Grammar,
    input: &str,
    words: &[Word],
) -> Result<Option<Reading>, OtherLeftRecursion> {
    let mut search = Search { grammar, input, words, known: HashMap::new(), so_far: None };
    Ok(search.rule(grammar.starts[0], 0)?.into_iter().find(|reading| reading.end == words.len()))
}

struct Search<'a> {
    grammar: &'a Grammar,
    input: &'a str,
    words: &'a [Word],
    /// `None` while the rule is being read there.
    known: HashMap<(RuleId, usize), Option<Vec<Reading>>>,
    /// What the next use of a rule stands for: the first item of a left-recursive alternative.
    so_far: Option<Reading>,
}

impl Reading {
    fn empty(end: usize) -> Self {
        Reading { end, ..Reading::default() }
    }

    fn then(&self, next: &Reading) -> Self {
        Reading {
            output: self.output.clone() + &next.output,
            tree: self.tree.clone() + &next.tree,
            end: next.end,
            tokens: self.tokens.clone() + &next.tokens,
            bindings: [&self.bindings[..], &next.bindings].concat(),
        }
    }

    fn filled(&self, parts: &[Part]) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Item(wanted) => self
                .bindings
                .iter()
                .filter(|(binding, _)| binding == wanted)
                .map(|(_, text)| &**text)
                .collect(),
            Part::Filtered(filter, parts) => filter::apply(filter, &self.filled(parts)),
            _ => unreachable!("its specs have nothing that depends on order"),
        };
        parts.iter().map(part).collect()
    }
}

fn firsts(mut readings: Vec<Reading>) -> Vec<Reading> {
    let mut ends = std::collections::HashSet::new();
    readings.retain(|reading| ends.insert(reading.end));
    readings
}

fn in_order(alternatives: &[Alternative]) -> Vec<&Alternative> {
    let mut ordered = Vec::from_iter(alternatives);
    ordered.order_by_key(|alternative| alternative.preferred.is_none());
    ordered
}

fn begins_with(alternative: &Alternative, rule: RuleId) -> bool {
    let mut first = alternative.items.iter().find(|item| !matches!(item.kind, ItemKind::Output(_)));
    while let Some(ItemKind::Bind(_, inner) | ItemKind::Echo(inner)) = first.map(|item| &item.kind) {
        first = Some(inner);
    }
    first.is_some_and(|item| matches!(item.kind, ItemKind::Rule(callee) if callee == rule))
}

impl Search<'_> {
    fn rule(&mut self, rule: RuleId, at: usize) -> Readings {
        if let Some(known) = self.known.get(&(rule, at)) {
            return known.clone().ok_or(OtherLeftRecursion);
        }
        self.known.insert((rule, at), None);
        let definition = &self.grammar.rules[rule];
        let (rounds, seeds): (Vec<_>, Vec<_>) =
            in_order(&definition.alternatives).into_iter().partition(|each| begins_with(each, rule));
        let node = |inner: Reading| Reading {
            tree: if inner.tree.is_empty() {
                inner.tree
            } else {
                format!("{}({})", definition.name, inner.tree)
            },
            bindings: Vec::new(),
            ..inner
        };
        let mut round = |search: &mut Self, so_far: &Reading| {
            let mut longer = Vec::new();
            for alternative in &rounds {
                search.so_far = Some(so_far.clone());
                longer.extend(search.alternative(alternative, at)?.into_iter().map(node));
            }
            Ok(longer)
        };
        let seeds = self.choice(&seeds, at)?.into_iter().map(node).collect();
        let readings = self.repeated(seeds, &mut round)?;
        self.known.insert((rule, at), Some(readings.clone()));
        Ok(readings)
    }

    /// Each of `readings` with any number of turns, more before fewer. A turn must read something.
    fn repeated(
        &mut self,
        readings: Vec<Reading>,
        turn: &mut impl FnMut(&mut Self, &Reading) -> Readings,
    ) -> Readings {
        let mut all: Vec<Reading> = Vec::new();
        let mut open: Vec<(Reading, bool)> =
            readings.into_iter().rev().map(|reading| (reading, false)).collect();
        while let Some((reading, has_gone_on)) = open.pop() {
            if has_gone_on {
                all.push(reading);
            } else if all.iter().all(|earlier| earlier.end != reading.end) {
                let longer = turn(self, &reading)?.into_iter().rev();
                let end = reading.end;
                open.push((reading, true));
                open.extend(longer.filter(|longer| longer.end > end).map(|longer| (longer, false)));
            }
        }
        Ok(all)
    }

    fn choice(&mut self, alternatives: &[&Alternative], at: usize) -> Readings {
        let each = alternatives.iter().map(|alternative| self.alternative(alternative, at));
        Ok(firsts(each.collect::<Result<Vec<_>, _>>()?.concat()))
    }

    fn alternative(&mut self, alternative: &Alternative, at: usize) -> Readings {
        let mut readings = self.sequence(Reading::empty(at), &alternative.items)?;
        if let Some(parts) = &alternative.template {
            readings.iter_mut().for_each(|reading| reading.output = reading.filled(parts));
        }
        Ok(readings)
    }

    fn sequence<'i>(&mut self, before: Reading, items: impl IntoIterator<Item = &'i Item>) -> Readings {
        items.into_iter().try_fold(vec![before], |readings, item| {
            let mut longer = Vec::new();
            for reading in readings {
                longer.extend(self.item(item, reading.end)?.iter().map(|next| reading.then(next)));
            }
            Ok(firsts(longer))
        })
    }

    fn item(&mut self, item: &Item, at: usize) -> Readings {
        let nothing = Reading::empty(at);
        Ok(match &item.kind {
            ItemKind::Token(TokenId::END) => Vec::from_iter((at == self.words.len()).then_some(nothing)),
            &ItemKind::Token(token) => {
                let word = self.words.get(at).filter(|word| word.token == token);
                let (tree, tokens) = (self.grammar.tokens[token].name.clone(), self.text(at, at + 1));
                Vec::from_iter(word.map(|_| Reading { tree, tokens, ..Reading::empty(at + 1) }))
            }
            &ItemKind::Rule(rule) => match self.so_far.take() {
                Some(so_far) => vec![so_far],
                None => self.rule(rule, at)?,
            },
            ItemKind::Fresh => unreachable!("its specs have nothing that depends on order"),
            ItemKind::Output(text) => vec![Reading { output: text.clone(), ..nothing }],
            ItemKind::Action(_) => vec![nothing],
            ItemKind::Echo(inner) => {
                let readings = self.item(inner, at)?.into_iter();
                readings.map(|reading| Reading { output: self.text(at, reading.end), ..reading }).collect()
            }
            ItemKind::Bind(binding, inner) => {
                let mut readings = self.item(inner, at)?;
                for reading in &mut readings {
                    let text = if inner.is_tokens_alone() { &reading.tokens } else { &reading.output };
                    reading.bindings.push((*binding, text.clone()));
                }
                readings
            }
            ItemKind::Group(alternatives) => self.choice(&in_order(alternatives), at)?,
            ItemKind::Repeat { item, times, separator } => {
                self.repeat(item, *times, separator.as_deref(), at)?
            }
        })
    }

    fn repeat(&mut self, item: &Item, times: Times, separator: Option<&Item>, at: usize) -> Readings {
        let mut readings = self.item(item, at)?;
        readings.retain(|first| times != Times::Any || separator.is_some() || first.end > at);
        if times != Times::AtMostOnce {
            let mut turn = |search: &mut Self, so_far: &Reading| {
                search.sequence(so_far.clone(), separator.into_iter().chain([item]))
            };
            readings = self.repeated(readings, &mut turn)?;
        }
        readings.retain(|reading| times != Times::Any || reading.end > at);
        readings.extend((times != Times::AtLeastOnce).then(|| Reading::empty(at)));
        Ok(firsts(readings))
    }

    fn text(&self, from: usize, to: usize) -> String {
        match self.words.get(from..to) {
            Some([first, .., last]) => self.input[first.span.start..last.span.end].to_owned(),
            Some([only]) => self.input[only.span.clone()].to_owned(),
            _ => String::new(),
        }
    }
}
