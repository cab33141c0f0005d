//! The warning `ambiguous`: under `%lookahead any`, inputs that only the order of the readings settles.

use std::collections::HashSet;

use super::analysis::Analysis;
use super::approaches::Approaches;
use super::explorer::Explorer;
use super::operators::extended_at;
use super::places::{end_of_rule, place};
use super::sentences::Pending;
use super::two_readings::{Mark, Search, TwoReadings};
use super::wording::{SETTLING_AN_AMBIGUITY, quoted_input};
use crate::analyse::automaton::{StateId, Symbol, Way};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Prediction, RuleId, TokenId, TokenSet};

/// Steps for a whole spec: some tenths of a second.
const EFFORT: usize = 4_000_000;
/// Each pair of ways gets a glance before any gets a longer look.
const EFFORTS_OF_ONE: [usize; 2] = [2_000, 40_000];
const MOST_PAIRS: usize = 20_000;
const MOST_WARNINGS: usize = 20;

/// Two ways of a state that can begin alike. The first wins.
#[derive(Clone, Copy)]
struct Overlap {
    state: StateId,
    ways: [Way; 2],
}

pub fn ambiguities(analysis: &Analysis) -> Vec<Diagnostic> {
    let grammar = analysis.grammar;
    if grammar.prediction != Prediction::Any || grammar.allowed.contains(&Code::Ambiguous) {
        return Vec::new();
    }
    let explorer = Explorer::new(analysis);
    let approaches = Approaches::new(&explorer);
    let mut open = overlaps(&explorer);
    let (mut warnings, mut reported, mut effort) = (Vec::new(), HashSet::new(), EFFORT);
    for most_steps in EFFORTS_OF_ONE {
        open.retain(|&overlap| {
            let loser = places(&explorer, overlap)[1];
            if effort == 0 || warnings.len() == MOST_WARNINGS || reported.contains(&loser) {
                return false;
            }
            let mut search = Search::new(&explorer, &approaches, overlap.state, overlap.ways);
            let found = search.run(most_steps.min(effort));
            effort = effort.saturating_sub(search.steps);
            let Some(readings) = found else { return !search.is_exhausted() };
            let warning = warning(&explorer, &approaches, overlap, &readings);
            warnings.extend(warning.inspect(|_| reported.extend([loser])));
            false
        });
    }
    warnings
}

/// Those that `%prefer` settles are left out: the spec has said what it means.
fn overlaps(explorer: &Explorer) -> Vec<Overlap> {
    let Explorer { network, sets, .. } = *explorer;
    let mut overlaps = Vec::new();
    for (id, state) in network.states.entries().filter(|(_, state)| sets.in_use[state.rule]) {
        let mut ways: Vec<Way> = state.ways().into_list();
        ways.order_by_key(|&way| state.order(way));
        let (mut earlier, mut all): (Vec<(Way, TokenSet)>, _) = (Vec::new(), TokenSet::default());
        for way in ways {
            let director = sets.director(id, way);
            let meets = |tokens: &TokenSet| !tokens.intersection(&director).is_empty();
            if meets(&all) && overlaps.len() < MOST_PAIRS {
                let winners = earlier
                    .iter()
                    .filter(|(winner, tokens)| state.rank(*winner) <= state.rank(way) && meets(tokens));
                overlaps.extend(winners.map(|&(winner, _)| Overlap { state: id, ways: [winner, way] }));
            }
            all.add_all(&director);
            earlier.push((way, director));
        }
    }
    overlaps
}

fn places(explorer: &Explorer, Overlap { state, ways }: Overlap) -> [Span; 2] {
    let [first, second] = ways.map(|way| explorer.network.states[state].edge(way).map(place));
    let end = || end_of_rule(explorer.grammar, explorer.network, state, first.or(second));
    [first.unwrap_or_else(end), second.unwrap_or_else(end)]
}

fn warning(
    explorer: &Explorer,
    approaches: &Approaches,
    overlap: Overlap,
    readings: &TwoReadings,
) -> Option<Diagnostic> {
    let analysis = explorer.analysis;
    let tokens = whole_input(explorer, approaches, readings)?;
    let shown = |chains| readings.marks.each_ref().map(|marks| show(explorer, marks, chains));
    let [first, second] = Some(shown(Chains::Hidden))
        .filter(|[one, other]| one != other)
        .unwrap_or_else(|| shown(Chains::Shown));
    let rule = analysis.rule_name(analysis.rule_of(overlap.state));
    let [winner, loser] = places(explorer, overlap);
    let act = |side: usize| match explorer.network.states[overlap.state].edge(overlap.ways[side]) {
        Some(_) => "goes on here".to_owned(),
        None => format!("ends {rule} here"),
    };
    let input = explorer.input(&tokens).text;
    let warning = Diagnostic::new(Code::Ambiguous, format!("in rule {rule}, an input has two readings"))
        .label(winner, format!("the first {}, and wins", act(0)))
        .label(loser, format!("the second {}", act(1)))
        .note(format!("{} has the readings\n  {first}\n  {second}", quoted_input(&input)))
        .help(SETTLING_AN_AMBIGUITY)
        .example(input);
    Some(warning)
}

fn pending(mark: &Mark) -> Option<Pending> {
    match *mark {
        Mark::Symbol(symbol) => Some(Pending::Symbol(symbol)),
        Mark::Rest(state) => Some(Pending::Rest(state)),
        Mark::Open(_) | Mark::Close | Mark::At(_) => None,
    }
}

/// `None` if it is too long to show, or has `EOF` in its middle.
fn whole_input(explorer: &Explorer, approaches: &Approaches, readings: &TwoReadings) -> Option<Vec<TokenId>> {
    let (mut before, mut after, mut rule) = (Vec::new(), Vec::new(), readings.rule);
    while let Some((from, call)) = approaches.call_of(rule) {
        before.extend(approaches.edges_to(from).map(|(_, edge)| Pending::Symbol(edge.label.symbol)));
        after.push(Pending::Rest(call.to));
        rule = explorer.analysis.rule_of(from);
    }
    let parts = before.into_iter().rev().chain(readings.marks[0].iter().filter_map(pending)).chain(after);
    explorer.shortest_sentence(parts).filter(|tokens| tokens.is_sorted_by_key(|&token| token == TokenId::END))
}

/// Rules that hold just one other rule. Under many levels of precedence they hide the difference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Chains {
    Hidden,
    Shown,
}

/// As in `s(if s(x) else s(x))`.
fn show(explorer: &Explorer, marks: &[Mark], chains: Chains) -> String {
    let text = |mark: &Mark| {
        let tokens = explorer.shortest_sentence(pending(mark)).unwrap_or_default();
        explorer.input(&tokens).text.replace('\n', "\\n")
    };
    let node = |rule, inside: &str| format!("{}({inside})", explorer.grammar.rules[rule].name);
    // The open rules, each with its first part. A part is its text, and whether it is a rule.
    let mut open = Vec::new();
    let mut parts: Vec<(String, bool)> = Vec::new();
    let close = |parts: &mut Vec<(String, bool)>, (rule, first): (RuleId, usize)| {
        if chains == Chains::Shown || !matches!(parts[first..], [(_, true)]) {
            let inside = parts.drain(first..).map(|part| part.0).into_list().join(" ");
            parts.push((node(rule, &inside), true));
        }
    };
    for mark in marks {
        match *mark {
            Mark::Open(rule) => open.push((rule, parts.len())),
            Mark::Symbol(Symbol::Rule(rule, _)) => parts.push((node(rule, &text(mark)), true)),
            Mark::Symbol(_) | Mark::Rest(_) => {
                parts.extend(Some((text(mark), false)).filter(|part| !part.0.is_empty()));
            }
            Mark::Close => open.pop().into_iter().for_each(|ended| close(&mut parts, ended)),
            // A round of left recursion makes all that its rule has read its first part.
            Mark::At(place) => {
                let extended = open.last().filter(|(rule, _)| extended_at(explorer, *rule, place).is_some());
                extended.into_iter().for_each(|&so_far| close(&mut parts, so_far));
            }
        }
    }
    parts.pop().map(|part| part.0).unwrap_or_default()
}
