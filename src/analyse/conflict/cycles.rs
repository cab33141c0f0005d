//! Reports loops that need read nothing, and the left recursion that the engine cannot take.

use std::collections::{BTreeSet, HashSet};

use super::analysis::{Analysis, Link, MOST_REPORTS};
use super::places::{Surroundings, place};
use super::trials::Trials;
use super::wording::list;
use crate::analyse::automaton::Symbol;
use crate::analyse::sets::Cycle;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::grammar::Times;

const MOST_LINKS: usize = 8;

pub fn cycles(analysis: &Analysis, cycles: &[Cycle]) -> Vec<Diagnostic> {
    let trials = Trials::new(analysis);
    let report = |cycle: &Cycle| match cycle {
        Cycle::EmptyLoop(links) => empty_loop(analysis, links),
        Cycle::LeftRecursion(links) => left_recursion(analysis, links, &trials),
    };
    // The expansions of a macro rule, and the copies of a loop in an automaton, share their text.
    let mut seen = HashSet::new();
    let is_new = |report: &Diagnostic| seen.insert(report.labels.first().map(|label| label.span));
    cycles.iter().take(MOST_REPORTS).map(report).filter(is_new).into_list()
}

fn empty_loop(analysis: &Analysis, links: &[Link]) -> Diagnostic {
    let rule = analysis.rule_of(links[0].0);
    let definition = &analysis.grammar.rules[rule];
    let around = Surroundings::of(analysis.grammar, rule, place(links[0].1));
    let repetition = around.repetitions.iter().rfind(|repetition| repetition.times != Times::AtMostOnce);
    let whole =
        repetition.map(|repetition| repetition.whole.span).or(around.alternative.map(|round| round.span));
    let message = format!("in rule {}, the body of the loop can match nothing", analysis.rule_name(rule));
    let mut report = Diagnostic::new(Code::Conflict, message)
        .label(whole.unwrap_or(definition.head), "this could go round for ever without reading");
    let mut callees = BTreeSet::new();
    for (_, edge) in links.iter().take(MOST_LINKS) {
        match edge.label.symbol {
            Symbol::Rule(callee, _) if callees.insert(callee) => {
                let when = if analysis.task.sets.is_nullable(callee) { "" } else { " but `EOF`" };
                let text = format!("{} can match nothing{when}", analysis.rule_name(callee));
                report = report.label(analysis.grammar.rules[callee].head, text);
            }
            Symbol::Action(_) | Symbol::Guard(_) => report = report.label(place(edge), "code reads nothing"),
            Symbol::Token(_) => report = report.label(place(edge), "`EOF` takes nothing"),
            Symbol::Rule(..) => {}
        }
    }
    let names = list(callees.iter().map(|&callee| analysis.rule_name(callee)), "or");
    report.help(match callees.len() {
        0 => "make each round read at least one token".to_owned(),
        _ => format!("make {names} read at least one token; where it may be absent, use it with `?` or `*`"),
    })
}

fn left_recursion(analysis: &Analysis, links: &[Link], trials: &Trials) -> Diagnostic {
    let sets = analysis.task.sets;
    let is_hidden = |&(from, _): &Link| from != sets.network.start(analysis.rule_of(from));
    let name = |&(from, _): &Link| analysis.rule_name(analysis.rule_of(from));
    let rule = name(&links[0]);
    let through = match &links[1..] {
        [] => String::new(),
        others => format!(" through {}", list(others.iter().map(name), "and")),
    };
    let hidden = links.iter().any(is_hidden);
    let behind = if hidden { ", behind something that can match nothing" } else { "" };
    let mut report =
        Diagnostic::new(Code::LeftRecursion, format!("rule {rule} begins with itself{through}{behind}"));
    for link @ &(from, call) in links.iter().take(MOST_LINKS) {
        let callee = analysis.rule_name(call.callee().unwrap_or(analysis.rule_of(from)));
        report = report.label(place(call), format!("{} can begin with {callee}", name(link)));
        if is_hidden(link) {
            let leading = sets.leading_edges(sets.network.start(analysis.rule_of(from)));
            let front =
                leading.iter().find(|(_, edge)| edge.to == from && sets.symbol_vanishes(edge.label.symbol));
            if let Some((_, front)) = front {
                report = report.label(place(front), "this can match nothing");
            }
        }
    }
    let vanishes = sets.vanishing_at_the_end();
    if hidden {
        report.note("no bounded lookahead tells how many empty matches come before the first token").help(
            "make what stands in front read a token, and give the case without it an alternative of its own",
        )
    } else if links.iter().all(|(_, call)| vanishes[call.to]) {
        report
            .note(format!("{rule} can be nothing but itself, so an input has endlessly many readings"))
            .help("remove one of these uses, or make a token follow it")
    } else {
        let report = report
            .note("the cycle is written out for each of its rules that others use, and here that is too much")
            .help("let other rules use fewer of its rules");
        match trials.engine_advice(None) {
            Some(fix) => report.fix(format!("or {}", fix.title), fix.edits),
            None => report,
        }
    }
}
