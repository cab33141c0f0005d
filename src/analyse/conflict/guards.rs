//! Reports guards that will never be asked.

use std::collections::BTreeSet;

use super::analysis::Analysis;
use super::directives::Directives;
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::Outcome;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::read::grammar::Engine;

/// The guards of the rules in use. The expansions of a macro rule count as one.
pub(super) fn guards(analysis: &Analysis) -> BTreeSet<Span> {
    let in_use = analysis.grammar.rules_in_use();
    let rules = analysis.grammar.rules.entries().filter(|&(id, _)| in_use[id]);
    let guards =
        rules.flat_map(|(_, rule)| rule.all_alternatives()).filter_map(|alternative| alternative.guard);
    guards.map(|guard| analysis.grammar.code[guard].block.span).collect()
}

pub fn unsupported_guards(analysis: &Analysis) -> Option<Diagnostic> {
    let guards = guards(analysis);
    if analysis.grammar.engine != Engine::Lr || guards.is_empty() {
        return None;
    }
    let report = Diagnostic::new(Code::Unsupported, "guards do not work with `%engine lr`")
        .note("a guard chooses an alternative at its head, and this engine chooses only at its end");
    let report = guards.into_iter().fold(report, |report, guard| report.label(guard, ""));
    let other_means = "settle the conflict by preference, precedence or lookahead";
    Some(match Directives::of(analysis.source).without_engine() {
        Some(edit) => {
            report.fix("remove `%engine lr;`", [edit].into_iter().collect()).help(format!("or {other_means}"))
        }
        None => report.help(other_means),
    })
}

pub fn unused_guards(analysis: &Analysis, descent: &Descent) -> Vec<Diagnostic> {
    let mut unused = guards(analysis);
    for arm in descent.choices.iter().flat_map(|choice| &choice.arms) {
        if let Outcome::Guarded(guard, _) = arm.outcome {
            unused.remove(&analysis.grammar.code[guard].block.span);
        }
    }
    let report = |guard| {
        Diagnostic::new(Code::UnusedGuard, "this guard is never evaluated")
            .label(guard, "the next token alone chooses this alternative")
            .note("a guard is asked only to settle a conflict")
            .help("remove it; to reject input, use `?` in an action")
    };
    unused.into_iter().map(report).collect()
}
