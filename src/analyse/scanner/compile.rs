//! Gives each declaration its own automaton, within the limits.

use std::collections::BTreeMap;

use super::classes::{CHARACTERS, Classes, ordinal};
use super::competitors::{Competitor, CompetitorId, competitors};
use super::fence::Fence;
use super::machines::{BLANKS, MAX_TOKEN_STATES, Machines};
use super::nfa::{MAX_STEPS, Nfa, Sets};
use super::subsets::Budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::grammar::{Grammar, Matcher};

/// The most steps of all tokens together.
const MAX_TOTAL_STEPS: usize = 20 * MAX_STEPS;

pub type Fences = BTreeMap<CompetitorId, Fence>;

pub fn machines(grammar: &Grammar) -> Result<(Machines, Fences), Vec<Diagnostic>> {
    let competitors = competitors(grammar);
    let mut sets = Sets::default();
    for blank in BLANKS.map(ordinal) {
        sets.intern(std::iter::once(blank..blank + 1).into_list());
    }
    let mut errors = Vec::new();
    let mut fences = Fences::new();
    let mut nfas = Vec::new();
    let mut total_steps = 0;
    for (id, competitor) in competitors.entries() {
        let nfa = match competitor.matcher() {
            Matcher::Literal(text) => Nfa::of_literal(text, grammar.letter_case, &mut sets),
            Matcher::Regex(regex) | Matcher::Fenced { opener: regex, .. } => {
                Nfa::of_pattern(&regex.hir, &mut sets)
            }
            Matcher::Blanks | Matcher::Nested { .. } | Matcher::Extern(_) => continue,
        };
        total_steps += nfa.as_ref().map_or(MAX_STEPS, |nfa| nfa.steps.len());
        if total_steps > MAX_TOTAL_STEPS {
            let reason = format!("the tokens up to here take more than {MAX_TOTAL_STEPS} steps");
            errors.push(limit(grammar, competitor, reason));
            return Err(errors);
        }
        let Some(nfa) = nfa else {
            let reason = format!("written out in full, it takes more than {MAX_STEPS} steps");
            errors.push(limit(grammar, competitor, reason));
            continue;
        };
        if let Matcher::Fenced { opener, closer } = competitor.matcher() {
            fences.insert(id, Fence::new(&opener.hir, closer, &nfa, &sets));
        }
        nfas.push((id, nfa));
    }

    let default_skip = competitors.ids().find(|&id| competitors[id].is_default_skip());
    let classes = Classes::new(&sets, CHARACTERS);
    let sets = sets.iter().map(|set| classes.covering(set)).collect();
    let mut machines = Machines::new(competitors, classes);
    let mut budget = Budget::new();
    for (id, nfa) in &nfas {
        if machines.add(*id, nfa, &sets, &mut budget).is_some() {
            continue;
        }
        let competitor = &machines.competitors[*id];
        if budget.is_spent() {
            errors.push(limit(grammar, competitor, "its automaton takes too long to build".into()));
            break;
        }
        errors.push(limit(
            grammar,
            competitor,
            format!("its automaton has more than {MAX_TOKEN_STATES} states"),
        ));
    }
    if let Some(skip) = default_skip {
        machines.add_default_skip(skip);
    }
    match errors.is_empty() {
        true => Ok((machines, fences)),
        false => Err(errors),
    }
}

fn limit(grammar: &Grammar, competitor: &Competitor, reason: String) -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("`{}` is too large to scan", grammar.tokens[competitor.token].name))
        .label(competitor.declaration.span, reason)
        .help("use `*` or `+` in place of large counts, or move some of the structure into rules")
}
