//! Lexer rules that use themselves. They become `nested`, a loop, or fragments for so many levels.

use std::collections::HashMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::super::draft::Namer;
use super::super::pattern::{Member, Pattern};
use super::definitions::Definitions;
use super::matching::{Comparison, Machine, Scanner, compare, fits};
use crate::read::grammar::Times;

const MOST_LEVELS: usize = 8;
/// No level is added that would take more.
const MOST_STATES: usize = 600;
const LARGEST_SIZE: usize = 20_000;

pub struct Written<'a> {
    pub name: &'a str,
    pub pattern: Pattern,
    pub ignores_case: bool,
}

/// Text between delimiters that nest.
#[derive(Clone)]
pub struct Nesting {
    pub open: String,
    pub close: String,
    /// Inside it, ANTLR takes an opener that has no closer for plain text.
    pub is_lenient: bool,
}

#[derive(Default)]
pub struct Unfolded {
    pub definitions: Definitions,
    pub nestings: HashMap<String, Nesting>,
    /// The rules whose definitions go only so many levels deep.
    pub cut_off: HashMap<String, usize>,
    /// For each rule, the definitions that were added for its inner levels.
    pub levels: HashMap<String, Vec<String>>,
}

/// Every fragment that `rules` name must be one of them.
pub fn unfold(rules: &[Written], namer: &mut Namer) -> Unfolded {
    let mut graph = DiGraph::<&Written, ()>::new();
    let nodes: HashMap<&str, _> = rules.iter().map(|rule| (rule.name, graph.add_node(rule))).collect();
    for rule in rules {
        for used in rule.pattern.fragments() {
            graph.update_edge(nodes[rule.name], nodes[used], ());
        }
    }
    let mut unfolded = Unfolded::default();
    for mut component in kosaraju_scc(&graph) {
        component.sort_unstable();
        let cycle: Vec<&Written> = component.iter().map(|&node| graph[node]).collect();
        let flat = match cycle[..] {
            [only] if !graph.contains_edge(component[0], component[0]) => Some(only.pattern.clone()),
            [only] => as_loop(only, &unfolded.definitions),
            _ => None,
        };
        match flat {
            Some(pattern) => unfolded.definitions.define(cycle[0].name, pattern, cycle[0].ignores_case),
            None => unfolded.add_levels(&cycle, namer),
        }
    }
    unfolded
}

impl Unfolded {
    fn add_levels(&mut self, cycle: &[&Written], namer: &mut Namer) {
        for rule in cycle {
            let found = with_only_itself(rule, cycle)
                .and_then(|pattern| nesting(rule.name, &pattern, &self.definitions));
            self.nestings.extend(found.map(|nesting| (rule.name.to_owned(), nesting)));
        }
        let level_above = |inner: &[Pattern]| -> Vec<Pattern> {
            let replacement =
                |name: &str| cycle.iter().position(|rule| rule.name == name).map(|at| inner[at].clone());
            cycle.iter().map(|rule| rule.pattern.substituted(&replacement)).collect()
        };
        let mut patterns = level_above(&vec![Pattern::NOTHING; cycle.len()]);
        for level in 1.. {
            let name = |(rule, pattern): (&&Written, &Pattern)| {
                let name = namer.fresh(&format!("{}_{level}", rule.name));
                self.definitions.define(&name, pattern.clone(), rule.ignores_case);
                self.levels.entry(rule.name.to_owned()).or_default().push(name.clone());
                if *pattern == Pattern::NOTHING { Pattern::NOTHING } else { Pattern::Fragment(name) }
            };
            let deeper = level_above(&Vec::from_iter(cycle.iter().zip(&patterns).map(name)));
            let machines = |patterns: &[Pattern]| -> Option<Vec<Machine>> {
                cycle.iter().zip(patterns).map(|(rule, pattern)| self.small_machine(rule, pattern)).collect()
            };
            let both = machines(&deeper).and_then(|deep| Some((deep, machines(&patterns)?)));
            // With a lazy loop, what a level matches is not all that the next depends on.
            let is_lazy = deeper.iter().any(|pattern| self.definitions.facts(pattern).is_lazy);
            let is_same = |(deep, shallow)| compare(deep, std::slice::from_ref(shallow)) == Comparison::Same;
            match &both {
                Some((deep, shallow)) if !is_lazy && deep.iter().zip(shallow).all(is_same) => break,
                Some(_) if level < MOST_LEVELS => {}
                _ => {
                    self.cut_off.extend(cycle.iter().map(|rule| (rule.name.to_owned(), level)));
                    break;
                }
            }
            patterns = deeper;
        }
        for (rule, pattern) in cycle.iter().zip(patterns) {
            self.definitions.define(rule.name, pattern, rule.ignores_case);
        }
    }

    fn small_machine(&self, rule: &Written, pattern: &Pattern) -> Option<Machine> {
        let is_small = self.definitions.facts(pattern).size <= LARGEST_SIZE;
        let machine =
            is_small.then(|| Machine::new(pattern, rule.ignores_case, &self.definitions, Scanner::Spec))?;
        machine.filter(|machine| fits(machine, MOST_STATES))
    }
}

/// `X: a X | b` is `a* b`, and `X: X a | b` does not exist in ANTLR.
fn as_loop(rule: &Written, definitions: &Definitions) -> Option<Pattern> {
    let (turn, last) = split_at_tail(&rule.pattern, rule.name)?;
    let pattern = Pattern::sequence([turn.repeated(Times::Any, false), last]);
    (!definitions.facts(&pattern).is_lazy).then_some(pattern)
}

/// What stands before `name` where that is last, and what the pattern matches without it.
/// `None` if `name` stands anywhere else.
fn split_at_tail(pattern: &Pattern, name: &str) -> Option<(Pattern, Pattern)> {
    let uses = |pattern: &Pattern| pattern.fragments().contains(&name);
    match pattern {
        _ if !uses(pattern) => Some((Pattern::NOTHING, pattern.clone())),
        Pattern::Fragment(_) => Some((Pattern::EMPTY, Pattern::NOTHING)),
        Pattern::Choice(branches) => {
            let splits = branches.iter().map(|branch| split_at_tail(branch, name));
            let (turns, lasts): (Vec<_>, Vec<_>) = splits.collect::<Option<_>>()?;
            Some((Pattern::choice(turns), Pattern::choice(lasts)))
        }
        Pattern::Sequence(parts) => {
            let (tail, front) = parts.split_last().filter(|(_, front)| !front.iter().any(uses))?;
            let after_front = |end| Pattern::sequence(front.iter().cloned().chain([end]));
            split_at_tail(tail, name).map(|(turn, last)| (after_front(turn), after_front(last)))
        }
        Pattern::Repeat { inner, times: Times::AtMostOnce, is_lazy: false } => {
            split_at_tail(inner, name).map(|(turn, last)| (turn, last.repeated(Times::AtMostOnce, false)))
        }
        _ => None,
    }
}

/// The pattern of `rule`, with the other rules of a short cycle put in.
fn with_only_itself(rule: &Written, cycle: &[&Written]) -> Option<Pattern> {
    const LONGEST_CYCLE: usize = 3;
    let other = |name: &str| cycle.iter().find(|other| other.name == name && name != rule.name);
    let put_in = |pattern: &Pattern| Some(pattern.substituted(&|name| Some(other(name)?.pattern.clone())));
    let mut steps = std::iter::successors(Some(rule.pattern.clone()), put_in).take(LONGEST_CYCLE);
    steps.find(|pattern| pattern.fragments().into_iter().all(|name| other(name).is_none()))
}

/// Knows `'/*' (X | .)*? '*/'` and `'(' (X | ~[()])* ')'`.
fn nesting(own_name: &str, pattern: &Pattern, definitions: &Definitions) -> Option<Nesting> {
    let is_simple = |pattern: &&Pattern| matches!(pattern, Pattern::Text(_) | Pattern::Set { .. });
    let simple = |name: &str| {
        Some(name)
            .filter(|&name| name != own_name)
            .map(|name| &definitions.get(name).pattern)
            .filter(is_simple)
            .cloned()
    };
    let pattern = pattern.substituted(&simple);
    let [Pattern::Text(open), Pattern::Repeat { inner, times: Times::Any, is_lazy }, Pattern::Text(close)] =
        &pattern.clone().into_parts()[..]
    else {
        return None;
    };
    let own = Pattern::Fragment(own_name.to_owned());
    let delimiters = || open.chars().chain(close.chars()).map(|only| Member::Range(only.into(), only.into()));
    let is_rest = |other: &Pattern| {
        let is_run = matches!(other, Pattern::Repeat { times: Times::AtLeastOnce, is_lazy: false, .. });
        matches!(if is_run { &other.children()[0] } else { other }, Pattern::Set { members, is_negated: true }
            if delimiters().count() == 2 && members.len() == 2 && delimiters().all(|member| members.contains(&member)))
    };
    let is_lenient = match &inner.clone().into_branches()[..] {
        [first, second] if *first == own && *second == Pattern::ANY && *is_lazy => true,
        [first, second] if *first == own && is_rest(second) || *second == own && is_rest(first) => false,
        _ => return None,
    };
    let is_plain = open != close && !Pattern::Text(format!("{open}{close}")).minds_case();
    is_plain.then(|| Nesting { open: open.clone(), close: close.clone(), is_lenient })
}
