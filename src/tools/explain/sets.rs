//! Nullable, First, Follow and Director, and the summary with its reasons.

use std::fmt;

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::automata::Automata;
use super::columns::write_columns;
use super::words;
use crate::tools::summary::{Reason, Summary};

pub struct Sets<'a>(pub &'a Analysis<'a>);

impl Sets<'_> {
    pub fn to_json(&self) -> Value {
        let analysis = self.0;
        let Analysis { source, grammar, sets, summary, .. } = analysis;
        let mut all = Summary::to_json(summary.as_ref());
        let reasons = summary.iter().flat_map(|summary| &summary.reasons);
        all["reasons"] = reasons.map(|reason| reason.to_json(source, grammar)).collect();
        all["rules"] = analysis.by_rule(|rule| {
            let mut own = Automata(analysis).rule_json(rule);
            own["nullable"] = json!(sets.is_nullable(rule));
            own["first"] = analysis.set_json(&sets.first[rule]);
            own["follow"] = analysis.set_json(&sets.follow[rule]);
            own["director"] = analysis.set_json(&analysis.director_of_rule(rule));
            own
        });
        let outputs =
            analysis.anzai.outputs.iter().zip(analysis.output_follow.iter()).map(|(name, follow)| {
                let follow = analysis.set_json(follow);
                (name.as_str(), json!({"follow": follow, "director": follow}))
            });
        all["outputs"] = outputs.collect();
        all
    }

    /// The automata, each under its sets.
    pub fn to_dot(&self) -> String {
        let (analysis, sets) = (self.0, &self.0.sets);
        Automata(analysis).dot_with_titles(|rule| {
            vec![
                analysis.rule_name(rule) + if sets.is_nullable(rule) { " (nullable)" } else { "" },
                format!("First = {}", analysis.set(&sets.first[rule])),
                format!("Follow = {}", analysis.set(&sets.follow[rule])),
            ]
        })
    }

    fn write_summary(&self, out: &mut fmt::Formatter, summary: &Summary) -> fmt::Result {
        writeln!(out, "{summary}\n")?;
        if summary.reasons.is_empty() {
            return Ok(());
        }
        let row = |reason: &Reason| {
            let (line, column) = self.0.source.position(reason.place.start);
            let rule = reason.rule.map(|rule| self.0.rule_name(rule)).unwrap_or_default();
            [rule, format!("{line}:{column}"), reason.effect().to_owned(), reason.why.to_owned()]
        };
        write_columns(out, ["Rule", "At", "Effect", "Why"], summary.reasons.iter().map(row))?;
        writeln!(out)
    }
}

impl fmt::Display for Sets<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (analysis, sets) = (self.0, &self.0.sets);
        if let Some(summary) = &analysis.summary {
            self.write_summary(out, summary)?;
        }
        let rules = analysis.grammar.rules.ids().map(|rule| {
            [
                analysis.rule_name(rule),
                if sets.is_nullable(rule) { "yes" } else { "no" }.to_owned(),
                analysis.set(&sets.first[rule]),
                analysis.set(&sets.follow[rule]),
                analysis.set(&analysis.director_of_rule(rule)),
            ]
        });
        write_columns(out, ["Rule", "Nullable", "First", "Follow", "Director"], rules)?;
        writeln!(out)?;
        let outputs = analysis.anzai.outputs.iter().zip(analysis.output_follow.iter());
        let outputs = outputs.map(|(name, follow)| [words::name(name), analysis.set(follow)]);
        write_columns(out, ["Output", "Follow = Director"], outputs)?;
        for rule in analysis.grammar.rules.ids() {
            writeln!(out, "\nDirector sets in each state of {}", analysis.rule_name(rule))?;
            Automata(analysis).write_transitions(out, rule)?;
        }
        writeln!(out, "\n# is the end of the input. [;] returns to the caller.")
    }
}
