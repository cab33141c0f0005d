//! Reports guards that will never be asked.

use std::collections::BTreeSet;

use super::analysis::Analysis;
use crate::analyse::lookahead::{Choice, Outcome};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::order::Gather;

/// The guards of the rules in use. The expansions of a macro rule count as one.
fn guards(analysis: &Analysis) -> BTreeSet<Span> {
    let in_use = analysis.grammar.rules_in_use();
    let rules = analysis.grammar.rules.entries().filter(|&(id, _)| in_use[id]);
    let guards =
        rules.flat_map(|(_, rule)| rule.all_alternatives()).filter_map(|alternative| alternative.guard);
    guards.map(|guard| analysis.grammar.code[guard].block.span).into_set()
}

pub fn unused_guards<'c>(analysis: &Analysis, choices: impl Iterator<Item = &'c Choice>) -> Vec<Diagnostic> {
    let mut unused = guards(analysis);
    for arm in choices.flat_map(|choice| &choice.arms) {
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
    unused.into_iter().map(report).into_list()
}
