//! The edits that let precedence settle a conflict, and what a `%prefer` would do against it.

use std::collections::BTreeSet;

use super::analysis::Link;
use super::directives::Directives;
use super::explorer::Explorer;
use super::model::Conflict;
use super::operators::{begins_with, ends_with, infix_tokens, operator_tokens};
use super::places::{Surroundings, place, reading_items};
use super::preference::alternative_of;
use super::wording::{list, list_in_full, quotable};
use crate::base::diagnostic::{Edit, Fix, Span};
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, Associativity, ItemKind, Level, RuleId, TokenId, TokenSet};

/// Ways to give levels to the `lacking` alternatives of `rule`: by their operators, and by a name alone.
pub fn declarations(
    explorer: &Explorer,
    directives: &Directives,
    rule: RuleId,
    lacking: &[&Alternative],
) -> Vec<Fix> {
    let (lines, named) = by_operators(explorer, directives, rule, lacking);
    [(lines, named), (Vec::new(), lacking.to_vec())]
        .into_iter()
        .filter_map(|(lines, named)| declaration(explorer, directives, lines, &named))
        .into_list()
}

/// A line for each alternative that has an operator of its own, and the alternatives that have none.
fn by_operators<'a>(
    explorer: &Explorer,
    directives: &Directives,
    rule: RuleId,
    lacking: &[&'a Alternative],
) -> (Vec<String>, Vec<&'a Alternative>) {
    let name = |token: TokenId| &*explorer.grammar.tokens[token].name;
    let infix = infix_tokens(explorer, rule);
    let (mut lines, mut named, mut listed) = (Vec::new(), Vec::new(), TokenSet::default());
    for &alternative in lacking {
        let tokens = operator_tokens(explorer, alternative, rule);
        let is_prefix = !begins_with(alternative, rule);
        let is_taken = |token| {
            directives.level(&explorer.grammar.tokens[token]).is_some()
                || (is_prefix && infix.contains(token))
        };
        if tokens.is_empty() || tokens.iter().any(is_taken) {
            named.push(alternative);
        } else if tokens.intersection(&listed).is_empty() {
            let names: Vec<&str> = tokens.iter().map(name).into_list();
            lines.push(format!("%{} {};", if is_prefix { "right" } else { "left" }, names.join(" ")));
            listed.add_all(&tokens);
        } else if !tokens.without(&listed).is_empty() {
            named.push(alternative);
        }
    }
    (lines, named)
}

fn declaration(
    explorer: &Explorer,
    directives: &Directives,
    mut lines: Vec<String>,
    named: &[&Alternative],
) -> Option<Fix> {
    let Explorer { analysis, grammar, .. } = *explorer;
    let mut sentences = Vec::new();
    if !lines.is_empty() {
        let among =
            if grammar.levels.is_empty() { "" } else { ", after the levels that you have or among them" };
        sentences.push(format!(
            "declare how tightly each operator binds{among}, the loosest first: {}\n\
             `%left` groups to the left, `%right` to the right, and `%nonassoc` forbids a chain",
            list_in_full(lines.iter().map(|line| format!("`{line}`")), "and")
        ));
    }
    let mut edits = Vec::new();
    if !named.is_empty() {
        let mut names = ["TIGHT".to_owned()].into_iter().chain((2..).map(|number| format!("TIGHT{number}")));
        let name = names.find(|name| !analysis.source.text.contains(name))?;
        lines.push(format!("%left {name};"));
        for alternative in named {
            edits.push(Edit::insert(alternative.items.last()?.span.end, format!(" %prec {name}")));
        }
        sentences.push(format!(
            "for {}, with no operator of its own, declare a level such as `%left {name};` \
             and write `%prec {name}` after the last item",
            list_in_full(named.iter().map(|each| format!("`{}`", analysis.text(each.span))), "and")
        ));
    }
    edits.push(directives.tightest(&lines));
    (!lines.is_empty()).then(|| Fix { title: sentences.join("\nand "), edits: edits.into_iter().collect() })
}

/// Operators that have rules of their own, as in `sum = e '+' e`, where no level reaches them.
pub struct Apart<'a> {
    operand: RuleId,
    /// Each with the alternative of `operand` that is nothing but a call of it.
    operators: Vec<(RuleId, &'a Alternative)>,
}

impl<'a> Apart<'a> {
    /// `chain` has the calls by which the conflict's token gets into Follow.
    pub fn find(explorer: &Explorer<'a>, conflict: &Conflict, chain: &[Link]) -> Option<Self> {
        conflict.leaving_side(explorer.sets)?;
        let states = conflict.sides.iter().map(|side| side.state).chain(chain.iter().map(|link| link.0));
        let involved: BTreeSet<RuleId> = states.map(|state| explorer.analysis.rule_of(state)).into_set();
        let operands = involved.iter().flat_map(|&rule| explorer.grammar.rules[rule].callees());
        let mut found = operands.into_set().into_iter().map(|operand| Apart::of(explorer, operand));
        found.find(|apart| apart.operators.iter().any(|(rule, _)| involved.contains(rule)))
    }

    fn of(explorer: &Explorer<'a>, operand: RuleId) -> Self {
        let rules = &explorer.grammar.rules;
        let operator = |call: &'a Alternative| {
            let items = reading_items(call).take(2).map(|item| &item.kind).into_list();
            let [&ItemKind::Rule(rule)] = items[..] else { return None };
            let mut alternatives = rules[rule].alternatives.iter();
            (rule != operand && alternatives.any(|each| is_operator(each, operand))).then_some((rule, call))
        };
        Apart { operand, operators: rules[operand].alternatives.iter().filter_map(operator).into_list() }
    }

    pub fn hint(&self, explorer: &Explorer) -> String {
        let analysis = explorer.analysis;
        format!(
            "move the alternatives of {} into {}, and give their operators levels: {OWN_ALTERNATIVES}",
            list(self.operators.iter().map(|&(rule, _)| analysis.rule_name(rule)), "and"),
            analysis.rule_name(self.operand)
        )
    }

    /// Writes the operators' rules out in that of their operand.
    pub fn joined(&self, explorer: &Explorer, directives: &Directives) -> Option<Fix> {
        let Explorer { analysis, grammar, .. } = *explorer;
        let (mut edits, mut moves, mut lacking) = (Vec::new(), Vec::new(), Vec::new());
        for &(id, call) in &self.operators {
            let rule = &grammar.rules[id];
            // Anything else in the alternative, such as a template, would be lost.
            let is_bare = matches!(&call.items[..], [only] if only.span == call.span && !matches!(only.kind, ItemKind::Echo(_)));
            is_bare.then_some(())?;
            let body =
                analysis.source.slice(rule.alternatives.iter().map(|each| each.span).reduce(Span::to)?);
            edits.push(Edit::replace(call.span, body));
            if explorer.call_sites[id].len() == 1 && !grammar.starts.contains(&id) {
                edits.push(Edit::replace(rule.span, ""));
            }
            let name = analysis.rule_name(id);
            moves.push(format!(
                "{} in place of {name}",
                quotable(body).unwrap_or("its alternatives".to_owned())
            ));
            let operators = rule.alternatives.iter().filter(|each| is_operator(each, self.operand));
            lacking.extend(operators.filter(|each| first_listed(explorer, directives, each).is_none()));
        }
        let (lines, _) = by_operators(explorer, directives, self.operand, &lacking);
        let mut title =
            format!("in {}, write {}", analysis.rule_name(self.operand), list_in_full(moves, "and"));
        if !lines.is_empty() {
            title +=
                &format!(", and add {}", list_in_full(lines.iter().map(|line| format!("`{line}`")), "and"));
            edits.push(directives.tightest(&lines));
        }
        Some(Fix { title: format!("{title}: {OWN_ALTERNATIVES}"), edits: edits.into_iter().collect() })
    }
}

const OWN_ALTERNATIVES: &str = "precedence settles only a rule's own alternatives";

fn is_operator(alternative: &Alternative, operand: RuleId) -> bool {
    reading_items(alternative).nth(1).is_some()
        && (begins_with(alternative, operand) || ends_with(alternative, operand))
}

fn first_listed(
    explorer: &Explorer,
    directives: &Directives,
    alternative: &Alternative,
) -> Option<(TokenId, Level)> {
    let mut listed = None;
    alternative.walk(&mut |item| {
        if let (None, ItemKind::Token(token)) = (listed, &item.kind) {
            listed = directives.level(&explorer.grammar.tokens[*token]).map(|level| (*token, level));
        }
    });
    listed
}

/// How always reading the conflict's token would go against the levels that are declared.
pub fn offence(explorer: &Explorer, directives: &Directives, conflict: &Conflict) -> Option<String> {
    let Explorer { analysis, grammar, sets, .. } = *explorer;
    let level_of = |token: TokenId| Some((token, directives.level(&grammar.tokens[token])?));
    let (token, level) = conflict.tokens.iter().filter_map(level_of).min_by_key(|&(_, level)| level)?;
    let leaving = conflict.leaving_side(sets)?;
    let (ending, reading) = (analysis.rule_of(leaving.state), analysis.rule_of(conflict.sides[0].state));

    // The alternatives that could end before the token, and will now wait for it.
    let is_exit = leaving.edge(explorer.network).is_none();
    let mut waiting =
        alternative_of(explorer, leaving).filter(|_| is_exit).map(|ended| (ending, ended)).into_list();
    let (mut seen, mut open) = ([ending].into_set(), vec![ending]);
    while let Some(callee) = open.pop() {
        for &(from, call) in explorer.call_sites[callee].iter().filter(|(_, call)| sets.vanishes[call.to]) {
            let caller = analysis.rule_of(from);
            explorer.spend(16)?;
            if sets.follow[caller].contains(token) {
                let around = Surroundings::of(grammar, caller, place(call));
                waiting.extend(around.alternative.map(|alternative| (caller, alternative)));
                open.extend(seen.insert(caller).then_some(caller));
            }
        }
    }
    waiting.retain(|&(rule, alternative)| rule != reading || alternative.level.is_none());
    let listed =
        waiting.into_iter().filter_map(|(_, alternative)| first_listed(explorer, directives, alternative));
    let (other, tightest) = listed.max_by_key(|&(_, level)| level)?;
    let [token, other] = [token, other].map(|token| analysis.token_name(token));
    match tightest.cmp(&level) {
        std::cmp::Ordering::Greater => Some(format!("{token} then binds tighter than {other}")),
        std::cmp::Ordering::Equal if grammar.levels.get(level.0 as usize) != Some(&Associativity::Right) => {
            Some(format!("{token} then groups to the right"))
        }
        _ => None,
    }
}
