//! The order of the passes from a spec's text to its grammar.

use std::collections::HashSet;

use super::names::Names;
use super::{
    Grammar, declarations, filters, front_end, habits, inline, lower, own_lexer, precedence, productive,
    settings, tokens, uses,
};
use crate::base::diagnostic::{Code, Diagnostic, Source};
use crate::base::order::Sorting;
use crate::read::spec::{self, syntax::Spec};

/// The diagnostics stand in the order of the text, and `%allow` has not been applied to them.
///
/// A grammar that comes with errors has had its faulty parts dropped or replaced. Its conflicts are
/// still true ones, but it must not be run or emitted.
pub fn read(source: &Source) -> (Option<Grammar>, Vec<Diagnostic>) {
    let (spec, mut reports) = spec::parse(source);
    if !reports.is_empty() {
        return (None, reports);
    }
    let grammar = resolve(source, &spec, &mut reports);

    // Each expansion of a macro rule finds the same fault at the same place.
    let place = |report: &Diagnostic| report.labels.first().map(|label| label.span);
    let mut seen = HashSet::new();
    reports.retain(|report| seen.insert((report.code, place(report))));
    // A spec need not use all that it includes.
    reports.retain(|report| {
        !matches!(report.code, Code::UnusedRule | Code::UnusedToken)
            || place(report).is_none_or(|span| source.file_at(span.start) == source.name)
    });
    reports.order_by_key(place);
    (grammar, reports)
}

pub(super) fn resolve(source: &Source, spec: &Spec, reports: &mut Vec<Diagnostic>) -> Option<Grammar> {
    let names = Names::declare(spec, reports);
    let mut grammar = settings::read(spec, &names, reports);
    let mut tokens = declarations::declare(spec, &names, &mut grammar, reports);
    tokens::declare_layout(spec, &names, &mut tokens, &mut grammar, reports);
    if names.rules.is_empty() {
        reports.extend(names.defined_twice.is_empty().then(|| no_rules(spec)));
        return None;
    }
    let habits = habits::check(source, spec, &names, reports);
    uses::check(spec, &names, &grammar.starts, &habits.names_meant, reports);
    let filters = filters::declare(source, spec, &mut grammar, reports);
    lower::rules(source, (&names, &filters), &mut tokens, &mut grammar, reports)?;
    tokens.report_unclear_literals(&grammar, reports);
    tokens::mark_soft(spec, &tokens, &mut grammar, reports);
    inline::mark(spec, &names, &mut grammar, reports);
    front_end::check(spec, &names, &mut grammar, reports);
    own_lexer::finish(spec, &mut grammar, reports);
    precedence::assign(spec, &names, &tokens, &mut grammar, reports);
    let is_productive = productive::check(&grammar, &names, reports);
    (is_productive && !habits.has_braces).then_some(grammar)
}

fn no_rules(spec: &Spec) -> Diagnostic {
    let error = Diagnostic::new(Code::Syntax, "the spec has no rule to start from");
    match spec.rules.first() {
        Some(rule) => {
            error.label(rule.name.span, "a macro rule cannot be the start").help("add a rule that uses it")
        }
        None => error.help("a rule is written as in `greeting = 'hello' [hi] ;`"),
    }
}
