//! Conflicts that precedence would settle.

use std::collections::BTreeSet;

use super::explorer::Explorer;
use super::model::Conflict;
use super::places::{has_place, place, reading_items};
use crate::base::diagnostic::Span;
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, Engine, Item, ItemKind, RuleId, TokenSet};

fn is_call(item: Option<&Item>, rule: RuleId) -> bool {
    item.is_some_and(|item| matches!(item.kind, ItemKind::Rule(callee) if callee == rule))
}

pub fn begins_with(alternative: &Alternative, rule: RuleId) -> bool {
    is_call(reading_items(alternative).next(), rule)
}

pub fn ends_with(alternative: &Alternative, rule: RuleId) -> bool {
    is_call(reading_items(alternative).next_back(), rule)
}

/// The alternative whose operator stands at `place`, right after the rule's call to itself.
pub fn extended_at<'a>(explorer: &Explorer<'a>, rule: RuleId, place: Span) -> Option<&'a Alternative> {
    let alternatives = &explorer.grammar.rules[rule].alternatives;
    let has_it = |alternative: &&Alternative| {
        begins_with(alternative, rule)
            && reading_items(alternative).nth(1).is_some_and(|item| has_place(item, place))
    };
    let likely = alternatives.get(alternatives.partition_point(|earlier| earlier.span.end <= place.start));
    likely
        .filter(has_it)
        .or_else(|| explorer.afford(alternatives.len()).and_then(|()| alternatives.iter().find(has_it)))
}

/// The place of the operator that would go on with an operand of `rule`.
fn operator_place(explorer: &Explorer, conflict: &Conflict, rule: RuleId) -> Option<Span> {
    let network = explorer.network;
    let operator = conflict.sides[0];
    let reading = explorer.analysis.rule_of(operator.state);
    if explorer.grammar.engine == Engine::Lr && operator.state == network.start(reading) {
        // The item is predicted: the operator is a rule, or two operands stand side by side.
        let own_call =
            network.states[network.start(rule)].edges.iter().find(|edge| edge.callee() == Some(rule))?;
        return explorer.reader_after(own_call, conflict.token()).map(place);
    }
    operator.edge(network).filter(|_| reading == rule).map(place)
}

/// The rule, if the conflict is whether its operand ends or takes an operator, and a level is missing.
pub fn operator_rule(explorer: &Explorer, conflict: &Conflict) -> Option<RuleId> {
    let end = &explorer.network.states[conflict.leaving_side(explorer.sets)?.state];
    let rule = end.rule;
    let extended = extended_at(explorer, rule, operator_place(explorer, conflict, rule)?)?;
    let alternatives = &explorer.grammar.rules[rule].alternatives[..];
    let ending = end.exit.as_ref().and_then(|exit| exit.alternative);
    let endings = ending.map_or(alternatives, |number| &alternatives[number..=number]);
    let mut open_ended = endings.iter().filter(|ending| ends_with(ending, rule));
    open_ended.any(|ending| ending.level.is_none() || extended.level.is_none()).then_some(rule)
}

/// For an operand that is closed by a token which is an operator too, as in `e 'between' e 'and' e`.
/// Neither a level nor `%prefer` can stop it there.
pub fn inner_operand(explorer: &Explorer, conflict: &Conflict) -> Option<String> {
    let analysis = explorer.analysis;
    let rule = analysis.rule_of(conflict.leaving_side(explorer.sets)?.state);
    let alternatives = &explorer.grammar.rules[rule].alternatives;
    let infix = infix_tokens(explorer, rule);
    let reduced = |number| {
        let exits = conflict.sides.iter().filter(|side| side.edge(explorer.network).is_none());
        let exits = exits.map(|side| &explorer.network.states[side.state]).filter(|state| state.rule == rule);
        let endings = exits.filter_map(|state| state.exit.as_ref()?.alternative).into_list();
        endings.len() > 1 && endings.contains(&number)
    };
    let closer = alternatives.iter().enumerate().find_map(|(number, alternative)| {
        let mut pairs = reading_items(alternative).zip(reading_items(alternative).skip(1)).skip(1);
        pairs.find_map(|(operand, next)| match next.kind {
            ItemKind::Token(token) if is_call(Some(operand), rule) && infix.contains(token) => {
                (token == conflict.token() || reduced(number)).then_some(token)
            }
            _ => None,
        })
    })?;
    let (name, closer) = (&explorer.grammar.rules[rule].name, analysis.token_name(closer));
    Some(format!(
        "{closer} both ends an inner `{name}` and is an operator of it, so split the rule: \
         keep {closer} and the looser operators in `{name}`,\n\
         move the other alternatives to a new rule, and use that one before the {closer}"
    ))
}

pub fn infix_tokens(explorer: &Explorer, rule: RuleId) -> TokenSet {
    let mut infix = TokenSet::default();
    let alternatives = explorer.grammar.rules[rule].alternatives.iter();
    for alternative in alternatives.filter(|alternative| begins_with(alternative, rule)) {
        infix.add_all(&operator_tokens(explorer, alternative, rule));
    }
    infix
}

/// The alternatives of `rule` that need a level to settle the conflicts.
pub fn lacking_levels<'a>(
    explorer: &Explorer<'a>,
    rule: RuleId,
    conflicts: &[Conflict],
) -> Vec<&'a Alternative> {
    let places: BTreeSet<Span> =
        conflicts.iter().filter_map(|conflict| operator_place(explorer, conflict, rule)).into_set();
    let extended = places.into_iter().filter_map(|place| extended_at(explorer, rule, place));
    let conflicting: BTreeSet<Span> = extended.map(|alternative| alternative.span).into_set();
    let lacks = |alternative: &&Alternative| {
        alternative.level.is_none()
            && (ends_with(alternative, rule) || conflicting.contains(&alternative.span))
    };
    explorer.grammar.rules[rule].alternatives.iter().filter(lacks).into_list()
}

/// The tokens of the first item that the alternative must read, other than its leading operand.
pub fn operator_tokens(explorer: &Explorer, alternative: &Alternative, rule: RuleId) -> TokenSet {
    let mut tokens = TokenSet::default();
    let is_optional = |item: &Item| match item.kind {
        ItemKind::Rule(callee) => {
            explorer.grammar.rules[callee].alternatives.iter().any(Alternative::is_plainly_optional)
        }
        _ => item.is_plainly_optional(),
    };
    let mut items = reading_items(alternative).skip(usize::from(begins_with(alternative, rule)));
    if let Some(operator) = items.find(|item| !is_optional(item)) {
        operator.walk(&mut |item| match item.kind {
            ItemKind::Token(token) => tokens.insert(token),
            ItemKind::Rule(callee) if explorer.grammar.rules[callee].callees().is_empty() => {
                tokens.add_all(&explorer.sets.first[callee]);
            }
            _ => {}
        });
    }
    tokens
}
