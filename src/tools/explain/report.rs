//! One self-contained page: each rule's text, railroad diagram, automaton, sets, users and conflicts.
//!
//! The template escapes all that it is given, but for the railroad diagrams, which escape their own text.

mod drawing;
mod parts;
mod railroad;

use std::collections::BTreeSet;
use std::path::Path;

use askama::Template;

use super::analysis::{Analysis, Transition};
use super::words;
use crate::analyse::automaton::Symbol;
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::id::IdVec;
use crate::read::grammar::{RuleId, TokenSet};
use drawing::{Budget, Drawing};
use parts::{Kind, Marks, Row};

const MOST_DIAGNOSTICS: usize = 100;
const MOST_LABELS: usize = 16;
const MOST_TRANSITIONS: usize = 500;
const MOST_TOKENS: usize = 200;
/// In bytes. Each expansion of a macro rule shows the macro's text again.
const LONGEST_TEXT: usize = 8_000;

#[derive(Template)]
#[template(path = "report.html")]
struct Page {
    title: String,
    facts: Vec<String>,
    reasons: Vec<Reason>,
    problems: Vec<Problem>,
    problems_left_out: usize,
    rules: Vec<Rule>,
}

#[derive(Clone)]
struct Link {
    id: u32,
    name: String,
}

struct Reason {
    rule: Option<Link>,
    effect: &'static str,
    why: &'static str,
}

#[derive(Clone)]
struct Problem {
    severity: &'static str,
    code: &'static str,
    message: String,
    /// Where it is, what stands there, and what is said of it.
    labels: Vec<[String; 3]>,
    example: Option<String>,
    remarks: Vec<(&'static str, String)>,
    rule: Option<Link>,
}

struct Rule {
    link: Link,
    badges: Vec<&'static str>,
    is_faulty: bool,
    /// Runs of its text, each with whether an error points at it.
    text: Vec<(String, bool)>,
    railroad: Option<String>,
    drawing: Option<Drawing>,
    states: usize,
    transitions: Vec<Row>,
    transitions_left_out: usize,
    first: Vec<String>,
    follow: Vec<String>,
    users: Vec<Link>,
    problems: Vec<Problem>,
}

pub fn page(analysis: &Analysis, diagnostics: &[Diagnostic]) -> String {
    let Analysis { source, grammar, summary, .. } = analysis;
    let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
    shown.sort_by_key(|diagnostic| !diagnostic.is_error());
    shown.truncate(MOST_DIAGNOSTICS);
    let errors = shown.iter().filter(|diagnostic| diagnostic.is_error());
    let marked: Vec<Span> =
        errors.flat_map(|error| error.labels.iter().take(MOST_LABELS)).map(|label| label.span).collect();
    let problems: Vec<Problem> = shown.iter().map(|diagnostic| problem(analysis, diagnostic)).collect();

    let mut users: IdVec<RuleId, BTreeSet<RuleId>> = IdVec::filled(BTreeSet::new(), grammar.rules.len());
    for (user, rule) in grammar.rules.entries() {
        for callee in rule.callees() {
            users[callee].insert(user);
        }
    }
    let mut budget = Budget::default();
    let rules = grammar.rules.entries().map(|(id, rule)| {
        let marks = Marks(marked.iter().copied().filter(|&mark| rule.span.contains(mark)).collect());
        let own = problems.iter().filter(|problem| problem.rule.as_ref().is_some_and(|link| link.id == id.0));
        section(analysis, id, &marks, &users[id], own.cloned().collect(), &mut budget)
    });
    let reasons = summary.iter().flat_map(|summary| &summary.reasons).map(|reason| Reason {
        rule: reason.rule.map(|rule| link(analysis, rule)),
        effect: reason.effect(),
        why: reason.why,
    });
    let page = Page {
        // The folder is left out: a page is made to be passed on.
        title: Path::new(&source.name).file_name().unwrap_or_default().to_string_lossy().into_owned(),
        facts: summary.iter().flat_map(|summary| summary.facts()).collect(),
        reasons: reasons.collect(),
        rules: rules.collect(),
        problems_left_out: diagnostics.len() - problems.len(),
        problems,
    };
    page.to_string()
}

fn link(analysis: &Analysis, rule: RuleId) -> Link {
    Link { id: rule.0, name: analysis.rule_name(rule) }
}

fn problem(analysis: &Analysis, diagnostic: &Diagnostic) -> Problem {
    let Analysis { source, grammar, .. } = analysis;
    let labels = diagnostic.labels.iter().take(MOST_LABELS).map(|label| {
        let (line, column) = source.position(label.span.start);
        let first_line = source.slice(label.span).lines().next().unwrap_or_default();
        [format!("{line}:{column}"), words::name(first_line), label.text.clone()]
    });
    let remarks = |kind, texts: &[String]| texts.iter().map(|text| (kind, text.clone())).collect::<Vec<_>>();
    let place = diagnostic.labels.first().map(|label| label.span);
    let rule = grammar.rules.entries().find(|(_, rule)| place.is_some_and(|place| rule.span.contains(place)));
    Problem {
        severity: if diagnostic.is_error() { "error" } else { "warning" },
        code: diagnostic.code.name(),
        message: diagnostic.message.clone(),
        labels: labels.collect(),
        example: diagnostic.example.clone(),
        remarks: [remarks("note", &diagnostic.notes), remarks("help", &diagnostic.help)].concat(),
        rule: rule.map(|(id, _)| link(analysis, id)),
    }
}

fn section(
    analysis: &Analysis,
    id: RuleId,
    marks: &Marks,
    users: &BTreeSet<RuleId>,
    problems: Vec<Problem>,
    budget: &mut Budget,
) -> Rule {
    let Analysis { source, grammar, sets, .. } = analysis;
    let all = analysis.transitions(id);
    let transitions: Vec<Row> =
        all.iter().take(MOST_TRANSITIONS).map(|each| row(analysis, each, marks)).collect();
    let (states, transitions_left_out) = (analysis.state_count(id), all.len() - transitions.len());
    let badges = [
        (grammar.starts.contains(&id), "start"),
        (sets.is_nullable(id), "nullable"),
        (!sets.in_use[id], "unused"),
    ];
    Rule {
        link: link(analysis, id),
        badges: badges.into_iter().filter_map(|(holds, badge)| holds.then_some(badge)).collect(),
        is_faulty: !marks.0.is_empty(),
        text: marked_text(source, grammar.rules[id].span, marks),
        railroad: railroad::diagram(analysis, id, marks),
        drawing: (transitions_left_out == 0).then(|| drawing::draw(states, &transitions, budget)).flatten(),
        states,
        transitions,
        transitions_left_out,
        first: chips(analysis, &sets.first[id]),
        follow: chips(analysis, &sets.follow[id]),
        users: users.iter().map(|&user| link(analysis, user)).collect(),
        problems,
    }
}

fn row(analysis: &Analysis, transition: &Transition, marks: &Marks) -> Row {
    let symbol = transition.edge.label.symbol;
    Row {
        from: transition.from,
        to: transition.to,
        symbol: analysis.symbol_name(symbol),
        kind: match symbol {
            Symbol::Token(_) => Kind::Token,
            Symbol::Rule(..) => Kind::Rule,
            Symbol::Action(_) | Symbol::Guard(_) => Kind::Output,
        },
        director: chips(analysis, &transition.director),
        is_marked: transition.edge.places.iter().any(|&place| marks.cover(place)),
    }
}

fn chips(analysis: &Analysis, tokens: &TokenSet) -> Vec<String> {
    let mut names = words::token_names(analysis.grammar, tokens);
    if names.len() > MOST_TOKENS {
        names.splice(MOST_TOKENS.., [format!("and {} more", tokens.len() - MOST_TOKENS)]);
    }
    names
}

fn marked_text(source: &Source, span: Span, marks: &Marks) -> Vec<(String, bool)> {
    let mut runs: Vec<(String, bool)> = Vec::new();
    for (at, character) in source.slice(span).char_indices() {
        if at >= LONGEST_TEXT {
            runs.push(("…".to_owned(), false));
            break;
        }
        let is_marked = marks.cover(Span::new(span.start + at, span.start + at + 1));
        match runs.last_mut() {
            Some((text, marked)) if *marked == is_marked => text.push(character),
            _ => runs.push((character.into(), is_marked)),
        }
    }
    runs
}

/// The runs of a message, each with whether it stands in backquotes.
fn code_spans(message: &(impl AsRef<str> + ?Sized)) -> Vec<(&str, bool)> {
    let message = message.as_ref();
    // An odd one belongs to the spec's own text, and leaves the pairs in doubt.
    if message.matches('`').count() % 2 == 1 {
        return vec![(message, false)];
    }
    message.split('`').zip([false, true].into_iter().cycle()).collect()
}
