//! Turns what the analysis finds into reports that teach.

use crate::ascent::Ascent;
use crate::automaton::Automata;
use crate::descent::Descent;
use crate::diagnostic::{Code, Diagnostic, Source};
use crate::grammar::{Grammar, RuleId};
use crate::lookahead::{Reached, Task};
use crate::scanner::Lexicon;
use crate::sets::Cycle;

pub struct Analysis<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    pub automata: &'a Automata,
    pub task: Task<'a>,
}

impl Analysis<'_> {
    fn about(&self, code: Code, rule: RuleId, fault: &str) -> Diagnostic {
        let rule = &self.grammar.rules[rule];
        Diagnostic::new(code, format!("rule `{}` {fault}", rule.name)).label(rule.head, "")
    }

    fn too_large(&self) -> Vec<Diagnostic> {
        vec![self.about(Code::Limit, self.grammar.starts[0], "needs too large a parser")]
    }
}

pub fn two_translations(analysis: &Analysis) -> Vec<Diagnostic> {
    let report = |found: &crate::automaton::Ambiguity| {
        analysis.about(Code::TwoTranslations, found.rule, "has two translations")
    };
    analysis.automata.ambiguities.iter().map(report).collect()
}

pub fn cycles(analysis: &Analysis, cycles: &[Cycle]) -> Vec<Diagnostic> {
    let rule = |state| analysis.automata.network.states[state].rule;
    let report = |cycle: &Cycle| match cycle {
        Cycle::EmptyLoop(links) => {
            analysis.about(Code::Conflict, rule(links[0].0), "repeats what can match nothing")
        }
        Cycle::LeftRecursion(links) => {
            analysis.about(Code::LeftRecursion, rule(links[0].0), "begins with itself")
        }
    };
    cycles.iter().map(report).collect()
}

/// `reached` is `None` if the analysis ran out of budget at once.
pub fn top_down(
    analysis: &Analysis,
    reached: Option<&Reached<Descent>>,
    _cycles: &[Cycle],
) -> Vec<Diagnostic> {
    let Some(reached) = reached else { return analysis.too_large() };
    let rule = |state| analysis.automata.network.states[state].rule;
    reached
        .result
        .conflicts
        .iter()
        .map(|conflict| analysis.about(Code::Conflict, rule(conflict.state), "has a conflict"))
        .collect()
}

pub fn bottom_up(analysis: &Analysis, reached: Option<&Reached<Ascent>>) -> Vec<Diagnostic> {
    let Some(reached) = reached else { return analysis.too_large() };
    let clashing = reached.result.sets.iter().filter(|set| !set.clashes.is_empty());
    let rule = |set: &crate::ascent::ItemSet| {
        set.kernel
            .first()
            .map_or(analysis.grammar.starts[0], |&state| analysis.automata.network.states[state].rule)
    };
    clashing.map(|set| analysis.about(Code::Conflict, rule(set), "has a conflict")).collect()
}
