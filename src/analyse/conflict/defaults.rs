//! Reports the conflicts that `%engine yacc` settles by default, and each `%prec` that settles none.

use std::collections::BTreeMap;

use super::analysis::{Analysis, MOST_REPORTS};
use super::wording::list;
use crate::analyse::ascent::{Ascent, ByDefault, Ending};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::grammar::{Settling, TokenSet, idle_prec};

/// One for each winner and loser, with the tokens of all sets in which they meet.
pub fn joined_defaults(ascent: &Ascent) -> Vec<ByDefault> {
    let mut joined: BTreeMap<_, TokenSet> = BTreeMap::new();
    for ByDefault { winner, loser, tokens } in &ascent.by_default {
        joined.entry((*loser, *winner)).or_default().add_all(tokens);
    }
    joined.into_iter().map(|((loser, winner), tokens)| ByDefault { winner, loser, tokens }).into_list()
}

pub fn settled_by_default(analysis: &Analysis, ascent: &Ascent) -> Vec<Diagnostic> {
    let place = |ending: Ending| analysis.grammar.rules[ending.rule].alternatives[ending.alternative].span;
    let report = |ByDefault { winner, loser, tokens }: ByDefault| {
        let (rule, next) = (
            analysis.rule_name(loser.rule),
            list(tokens.iter().map(|token| analysis.token_name(token)), "or"),
        );
        let kind = if winner.is_some() { "reduce/reduce" } else { "shift/reduce" };
        let message = format!("a {kind} conflict is settled by default when {next} comes next");
        let report = Diagnostic::new(Code::SettledByDefault, message)
            .label(place(loser), format!("{rule} could end here, and does not"));
        match winner {
            Some(winner) => report
                .label(place(winner), "this stands first, and ends in its place")
                .help("change the rules so that the next token tells them apart, or accept this with `%allow settled-by-default;`"),
            None => report
                .note("the token is read, as yacc would read it")
                .help("give the alternative and the token levels, or accept this with `%allow settled-by-default;`"),
        }
    };
    joined_defaults(ascent).into_iter().take(MOST_REPORTS).map(report).into_list()
}

/// Under this engine a `%prec` may settle a conflict with another rule, so only the item sets show an idle one.
pub fn idle_precs(analysis: &Analysis, ascent: &Ascent) -> Vec<Diagnostic> {
    let is_idle = |&&(rule, alternative, _): &&_| {
        analysis.grammar.settling == Settling::Strictly
            && !ascent.by_levels.contains(&Ending { rule, alternative })
    };
    analysis.grammar.wide_precs.iter().filter(is_idle).map(|&(.., place)| idle_prec(place)).into_list()
}
