//! Runs patterns as ANTLR does and as a spec's scanner does, to find a text on which two differ.
//!
//! Both try the ways through a pattern in order. Once one has matched, a pattern with a lazy loop gives up
//! all later ways in a spec, and in ANTLR only those that have been through such a loop.

use std::collections::{HashSet, VecDeque};

use regex_syntax::hir::{Capture, Hir, Look, Repetition};

use super::super::pattern::Pattern;
use super::definitions::Definitions;
use crate::analyse::scanner::classes::{CHARACTERS, Classes, character, ordinal};
use crate::analyse::scanner::nfa::{Extent, Nfa, Sets, Step, StepId};
use crate::read::grammar::Times;

/// Of a pattern with its fragments put in. The scanner would refuse a larger one.
pub const LARGEST_PATTERN: usize = 100_000;
const MOST_STATES: usize = 5_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Scanner {
    Antlr,
    Spec,
}

#[derive(PartialEq)]
pub enum Comparison {
    Same,
    DiffersOn(String),
    TooLarge,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Way {
    step: StepId,
    was_lazy: bool,
}

pub struct Machine {
    nfa: Nfa,
    sets: Sets,
    scanner: Scanner,
}

impl Machine {
    /// `None` if it is too large.
    pub fn new(
        pattern: &Pattern,
        ignores_case: bool,
        definitions: &Definitions,
        scanner: Scanner,
    ) -> Option<Self> {
        let mut sets = Sets::default();
        let hir = (definitions.facts(pattern).size <= LARGEST_PATTERN)
            .then(|| hir(pattern, ignores_case, definitions))?;
        Some(Machine { nfa: Nfa::of_pattern(&hir, &mut sets)?, sets, scanner })
    }

    /// Whether it matches all of `text`, or with `ignores_case` any of its spellings.
    pub fn matches(&self, text: &str, ignores_case: bool) -> bool {
        let end = text.chars().try_fold(self.start(), |ways, letter| {
            let others = letter.to_lowercase().chain(letter.to_uppercase()).filter(|_| ignores_case);
            let spellings: Vec<u32> = others.chain([letter]).map(ordinal).collect();
            Some(self.after(&ways, &spellings)).filter(|ways| !ways.is_empty())
        });
        end.is_some_and(|ways| self.accepts(&ways))
    }

    fn start(&self) -> Vec<Way> {
        self.settled(vec![Way { step: self.nfa.start, was_lazy: false }])
    }

    fn accepts(&self, ways: &[Way]) -> bool {
        ways.iter().any(|way| matches!(self.nfa.steps[way.step], Step::Match))
    }

    fn after(&self, ways: &[Way], one_of: &[u32]) -> Vec<Way> {
        let moved = ways.iter().filter_map(|way| match self.nfa.steps[way.step] {
            Step::Read(set, step) => {
                let holds = |read: &u32| self.sets[set].iter().any(|range| range.contains(read));
                one_of.iter().any(holds).then_some(Way { step, ..*way })
            }
            _ => None,
        });
        self.settled(moved.collect())
    }

    fn settled(&self, mut pending: Vec<Way>) -> Vec<Way> {
        pending.reverse();
        let (mut ways, mut seen, mut has_matched) = (Vec::new(), HashSet::new(), false);
        while let Some(way) = pending.pop() {
            let gives_way = match self.scanner {
                Scanner::Antlr => way.was_lazy,
                Scanner::Spec => self.nfa.extent == Extent::Preferred,
            };
            if has_matched && gives_way || !seen.insert(way) {
                continue;
            }
            match self.nfa.steps[way.step] {
                Step::Split(first, second) => pending.extend([second, first].map(|step| Way { step, ..way })),
                Step::Save { next, .. } => {
                    pending.push(Way { step: next, was_lazy: self.scanner == Scanner::Antlr })
                }
                Step::Read(..) | Step::End(_) => ways.push(way),
                Step::Match => {
                    has_matched = true;
                    ways.push(way);
                }
            }
        }
        if self.nfa.extent == Extent::Longest {
            ways.sort_unstable_by_key(|way| way.step);
        }
        ways
    }
}

/// Whether `one` matches just what some of `others` does. A text that differs is one of the shortest.
pub fn compare(one: &Machine, others: &[Machine]) -> Comparison {
    let machines: Vec<&Machine> = std::iter::once(one).chain(others).collect();
    explore(&machines, MOST_STATES, |accepts| accepts[0] != accepts[1..].contains(&true))
}

/// Whether a scanner for it has at most so many states.
pub fn fits(machine: &Machine, states: usize) -> bool {
    explore(&[machine], states, |_| false) == Comparison::Same
}

/// Runs the machines side by side over all texts. `differ` is told which of them accept.
fn explore(machines: &[&Machine], most_states: usize, differ: impl Fn(&[bool]) -> bool) -> Comparison {
    let sets: Vec<_> = machines.iter().flat_map(|machine| machine.sets.iter().cloned()).collect();
    let classes = Classes::new(&sets, CHARACTERS);
    // Visible characters come first, so that examples are readable.
    let visible = ordinal('!')..=ordinal('~');
    let mut samples: Vec<u32> = visible.chain(classes.runs().map(|(run, _)| run.start)).collect();
    let mut sampled = HashSet::new();
    samples.retain(|&sample| sampled.insert(classes.of(sample)));

    let start: Vec<Vec<Way>> = machines.iter().map(|machine| machine.start()).collect();
    let (mut seen, mut pending) = (HashSet::from([start.clone()]), VecDeque::from([(start, String::new())]));
    while let Some((state, text)) = pending.pop_front() {
        let now = || machines.iter().zip(&state);
        if !text.is_empty() && differ(&Vec::from_iter(now().map(|(machine, ways)| machine.accepts(ways)))) {
            return Comparison::DiffersOn(text);
        }
        for &sample in &samples {
            let next: Vec<_> = now().map(|(machine, ways)| machine.after(ways, &[sample])).collect();
            if !seen.contains(&next) {
                seen.insert(next.clone());
                pending.push_back((next, format!("{text}{}", character(sample))));
            }
        }
        if seen.len() > most_states {
            return Comparison::TooLarge;
        }
    }
    Comparison::Same
}

/// An empty group marks the place where a lazy loop makes its first choice.
fn hir(pattern: &Pattern, ignores_case: bool, definitions: &Definitions) -> Hir {
    let children = pattern.children().iter().map(|child| hir(child, ignores_case, definitions));
    match pattern {
        Pattern::Text(_) | Pattern::Set { .. } => {
            let mut parser = regex_syntax::ParserBuilder::new().case_insensitive(ignores_case).build();
            parser.parse(&pattern.written()).unwrap_or_else(|_| Hir::fail())
        }
        Pattern::EndOfInput => Hir::look(Look::End),
        Pattern::Fragment(name) => {
            let definition = definitions.get(name);
            hir(&definition.pattern, definition.ignores_case, definitions)
        }
        Pattern::Sequence(_) => Hir::concat(children.collect()),
        Pattern::Choice(_) => Hir::alternation(children.collect()),
        &Pattern::Repeat { times, is_lazy, .. } => {
            let sub = Hir::concat(children.collect());
            let repeat = |min, max, sub: Hir| {
                Hir::repetition(Repetition { min, max, greedy: !is_lazy, sub: sub.into() })
            };
            let mark = Hir::capture(Capture { index: 1, name: None, sub: Hir::empty().into() });
            match (times, is_lazy) {
                (Times::AtLeastOnce, false) => repeat(1, None, sub),
                (Times::AtLeastOnce, true) => Hir::concat(vec![sub.clone(), mark, repeat(0, None, sub)]),
                (_, false) => repeat(0, (times == Times::AtMostOnce).then_some(1), sub),
                (_, true) => {
                    Hir::concat(vec![mark, repeat(0, (times == Times::AtMostOnce).then_some(1), sub)])
                }
            }
        }
    }
}
