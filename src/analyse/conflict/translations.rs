//! Reports a rule that gives one input two results, with such an input and both outputs.
//!
//! Under `%lookahead any` the first reading wins, and the report is a warning.

use std::collections::BTreeSet;

use super::analysis::{Analysis, MOST_REPORTS};
use super::explorer::Explorer;
use super::model::Route;
use super::places::{Surroundings, reading_items};
use super::preference::{self, Change};
use super::prefix::Upcoming;
use super::sentences::{Input, Pending};
use super::trials::Trials;
use super::wording::SETTLING_AN_AMBIGUITY;
use crate::analyse::automaton::Ambiguity;
use crate::analyse::general::Refusal;
use crate::base::diagnostic::{Code, Diagnostic, Fix, Span};
use crate::base::order::Gather;
use crate::read::grammar::{Item, ItemKind, Prediction, Rule, RuleId, Times, TokenId};

const MOST_SENTENCES: usize = 200;
/// What one run of the general parser on a short input costs.
const EVALUATION_EFFORT: usize = 3_000;

enum Evidence {
    Outputs(String, String),
    Endless,
}

/// The shortest input around a rule.
#[derive(Clone)]
struct Frame {
    start: RuleId,
    before: Vec<TokenId>,
    after: Vec<TokenId>,
}

pub fn two_translations(analysis: &Analysis) -> Vec<Diagnostic> {
    if analysis.grammar.prediction == Prediction::Any && analysis.grammar.allowed.contains(&Code::Ambiguous) {
        return Vec::new();
    }
    let mut heads = BTreeSet::new();
    let found = analysis.automata.ambiguities.iter().filter(|found| analysis.task.sets.in_use[found.rule]);
    let found = found.filter(|found| heads.insert(analysis.grammar.rules[found.rule].head));
    let found: Vec<&Ambiguity> = found.take(MOST_REPORTS).into_list();
    if found.is_empty() {
        return Vec::new();
    }
    let explorer = Explorer::new(analysis);
    let trials = Trials::new(analysis);
    found.into_iter().map(|found| report(&explorer, &trials, found)).into_list()
}

fn report(explorer: &Explorer, trials: &Trials, found: &Ambiguity) -> Diagnostic {
    let rule = &explorer.grammar.rules[found.rule];
    let name = explorer.analysis.rule_name(found.rule);
    let frame = frame(explorer, found.rule);
    let alone = Frame { start: found.rule, before: Vec::new(), after: Vec::new() };
    // The shortest context may drop the rule's output.
    let shown =
        frame.iter().chain([&alone]).find_map(|frame| Some((frame.start, evidence(explorer, found, frame)?)));
    let is_settled = explorer.grammar.prediction == Prediction::Any;
    let code = if is_settled { Code::Ambiguous } else { Code::TwoTranslations };
    let mut report = Diagnostic::new(code, format!("rule {name} has two translations of one input"));
    if let Some((start, (input, _))) = &shown {
        report = report.example(&input.text);
        if !explorer.grammar.starts.contains(start) {
            report = report.note(format!("the example is an input of {name} alone"));
        }
    } else if let Some(frame) = &frame {
        let inside = explorer.shortest_sentence(found.symbols.iter().copied().map(Pending::Symbol));
        report.example = inside.map(|inside| explorer.input(&frame.around(&inside)).text);
    }
    // The general parser takes the empty turns that `%lookahead any` leaves out.
    let evidence = shown.map(|(_, (_, evidence))| evidence);
    let evidence = evidence.filter(|evidence| !(is_settled && matches!(evidence, Evidence::Endless)));
    match (evidence, silent_loop(rule).filter(|_| !is_settled)) {
        (Some(Evidence::Endless) | None, Some(repetition)) => {
            return report
                .label(repetition, "the loop writes without reading")
                .note("it can go round any number of times, so there are endlessly many outputs")
                .help("make each round read a token, or move the output out of the loop");
        }
        (Some(Evidence::Endless), None) => {
            report = report.note("a loop writes without reading, so there are endlessly many outputs");
        }
        (Some(Evidence::Outputs(one, other)), _) => {
            report = report.note(format!("one output is {one:?}\nthe other is {other:?}"));
        }
        (None, None) if rule.value_type.is_some() || !rule.code().is_empty() => {
            report = report.note("the two readings give different Rust values, or run different code");
        }
        (None, None) => {
            report.message = format!("rule {name} reads one input in two ways, whose outputs may differ");
            report = report.note(
                "the two readings echo or hold back different parts, and cannot be shown to write the same",
            )
        }
    }
    report = match found.places[..] {
        [one, other] => report
            .label(one.min(other), "one reading goes through here")
            .label(one.max(other), "the other goes through here"),
        _ => report.label(rule.head, "it reads the same symbols in two ways"),
    };
    if is_settled {
        return report.note("the first reading wins").help(SETTLING_AN_AMBIGUITY);
    }
    report = report.help("make the two read different inputs");
    match preferring_one(explorer.analysis, trials, found) {
        Some(fix) => report.fix(fix.title, fix.edits),
        None => report,
    }
}

/// A `%prefer` that leaves the rule with one translation.
fn preferring_one(analysis: &Analysis, trials: &Trials, found: &Ambiguity) -> Option<Fix> {
    let rule = &analysis.grammar.rules[found.rule];
    let around =
        found.places.iter().min().map(|&place| Surroundings::of(analysis.grammar, found.rule, place))?;
    let mut changes = vec![around.alternative.and_then(Change::preferring), Change::going_on(&around)];
    changes.dedup();
    changes.into_iter().flatten().find_map(|change| {
        let edits = preference::edits(&[change]);
        trials.edited(&edits, |new| {
            let mut left = new.automata.ambiguities.iter().map(|left| new.grammar.rules[left.rule].head);
            left.all(|head| edits.origin(head.start) != Some(rule.head.start)).then_some(())
        })?;
        Some(Fix {
            title: format!("or, to let one of them win, {}", preference::wording(analysis, &[change])),
            edits,
        })
    })
}

impl Frame {
    fn around(&self, inside: &[TokenId]) -> Vec<TokenId> {
        [&self.before, inside, &self.after].concat()
    }
}

fn frame(explorer: &Explorer, rule: RuleId) -> Option<Frame> {
    let prefix = Upcoming::new(explorer, &[])?.prefix(Route::Anywhere, explorer.network.start(rule), &[])?;
    Some(Frame {
        start: prefix.start,
        before: explorer.shortest_sentence(prefix.symbols.iter().copied().map(Pending::Symbol))?,
        after: explorer
            .shortest_sentence(prefix.calls.iter().rev().map(|(_, call)| Pending::Rest(call.to)))?,
    })
}

/// The shortest sentences of the symbols may hide the difference, and so may equal texts of tokens.
fn evidence(explorer: &Explorer, found: &Ambiguity, frame: &Frame) -> Option<(Input, Evidence)> {
    let mut draws = 0;
    let mut varied = |token| {
        explorer.analysis.lexicon.random_text(explorer.grammar, token, &mut |bound| {
            draws += 1;
            draws % bound
        })
    };
    let shortest = explorer.shortest_sentence(found.symbols.iter().copied().map(Pending::Symbol))?;
    for inside in [shortest].into_iter().chain(explorer.sentences(&found.symbols)).take(MOST_SENTENCES) {
        let tokens = frame.around(&inside);
        for input in [explorer.input(&tokens), explorer.input_with(&tokens, &mut varied)] {
            explorer.afford(EVALUATION_EFFORT + explorer.grammar.rules.len())?;
            match explorer.parser().translations(frame.start, &input.text, &input.words) {
                Ok(mut outputs) => {
                    if let Some((one, other)) = outputs.pop_first().zip(outputs.pop_first()) {
                        return Some((input, Evidence::Outputs(one, other)));
                    }
                }
                Err(Refusal::Endless) => return Some((input, Evidence::Endless)),
                Err(Refusal::TooMany) => {
                    explorer.spend(1_000 * EVALUATION_EFFORT);
                    return None;
                }
                Err(Refusal::Rejected { .. }) => {}
            }
        }
    }
    None
}

/// A repetition that can go round with no symbol read, and holds an output.
fn silent_loop(rule: &Rule) -> Option<Span> {
    let mut found = None;
    rule.walk(&mut |whole| {
        if let ItemKind::Repeat { item, times: Times::Any | Times::AtLeastOnce, separator } = &whole.kind
            && can_be_silent(item)
            && separator.as_deref().is_none_or(can_be_silent)
        {
            whole.walk(&mut |inner| {
                if matches!(inner.kind, ItemKind::Output(_) | ItemKind::Fresh) {
                    found = Some(whole.span);
                }
            });
        }
    });
    found
}

fn can_be_silent(item: &Item) -> bool {
    match &item.kind {
        ItemKind::Token(_) | ItemKind::Rule(_) | ItemKind::Action(_) => false,
        ItemKind::Output(_)
        | ItemKind::Fresh
        | ItemKind::Repeat { times: Times::AtMostOnce | Times::Any, .. } => true,
        ItemKind::Echo(item) | ItemKind::Bind(_, item) | ItemKind::Repeat { item, .. } => can_be_silent(item),
        ItemKind::Group(alternatives) => {
            alternatives.iter().any(|each| reading_items(each).all(can_be_silent))
        }
    }
}
