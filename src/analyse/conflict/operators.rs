//! Conflicts that precedence would settle, and the declarations to write.

use std::collections::BTreeSet;

use super::causes::Group;
use super::dispute::Dispute;
use super::explorer::Explorer;
use super::places::{Surroundings, holds, place, reading_items};
use super::wording::list;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::read::grammar::{Alternative, Engine, Item, ItemKind, RuleId, TokenSet};

const MOST_SHOWN: usize = 8;

fn is_call(item: Option<&Item>, rule: RuleId) -> bool {
    item.is_some_and(|item| matches!(item.kind, ItemKind::Rule(callee) if callee == rule))
}

fn begins_with(alternative: &Alternative, rule: RuleId) -> bool {
    is_call(reading_items(alternative).next(), rule)
}

fn ends_with(alternative: &Alternative, rule: RuleId) -> bool {
    is_call(reading_items(alternative).next_back(), rule)
}

/// The alternative whose operator stands at `place`, right after the rule's call to itself.
fn extended_at<'a>(explorer: &Explorer<'a>, rule: RuleId, place: Span) -> Option<&'a Alternative> {
    let alternatives = &explorer.grammar.rules[rule].alternatives;
    let has_it = |alternative: &&Alternative| {
        begins_with(alternative, rule)
            && reading_items(alternative).nth(1).is_some_and(|item| holds(item, place))
    };
    let likely = alternatives.get(alternatives.partition_point(|earlier| earlier.span.end <= place.start));
    likely
        .filter(has_it)
        .or_else(|| explorer.afford(alternatives.len()).and_then(|()| alternatives.iter().find(has_it)))
}

/// The place of the operator that would go on with an operand of `rule`.
fn operator_place(explorer: &Explorer, dispute: &Dispute, rule: RuleId) -> Option<Span> {
    let network = explorer.network;
    let operator = dispute.sides[0];
    let reading = explorer.analysis.rule_of(operator.state);
    if explorer.grammar.engine == Engine::Lr && operator.state == network.start(reading) {
        // The item is predicted: the operator is a rule, or two operands stand side by side.
        let own_call =
            network.states[network.start(rule)].edges.iter().find(|edge| edge.callee() == Some(rule))?;
        return explorer.reader_after(own_call, dispute.token()).map(place);
    }
    operator.edge(network).filter(|_| reading == rule).map(place)
}

/// The rule, if the dispute is whether its operand ends or takes an operator, and a level is missing.
pub fn operator_rule(explorer: &Explorer, dispute: &Dispute) -> Option<RuleId> {
    let end = &explorer.network.states[dispute.leaving_side(explorer.sets)?.state];
    let rule = end.rule;
    let extended = extended_at(explorer, rule, operator_place(explorer, dispute, rule)?)?;
    let alternatives = &explorer.grammar.rules[rule].alternatives[..];
    let ending = end.exit.as_ref().and_then(|exit| exit.alternative);
    let endings = ending.map_or(alternatives, |number| &alternatives[number..=number]);
    let mut open_ended = endings.iter().filter(|ending| ends_with(ending, rule));
    open_ended.any(|ending| ending.level.is_none() || extended.level.is_none()).then_some(rule)
}

/// For an operand that is closed by a token which is an operator too, as in `e 'between' e 'and' e`.
/// Neither a level nor `%prefer` can stop it there.
pub fn inner_operand(explorer: &Explorer, dispute: &Dispute) -> Option<String> {
    let analysis = explorer.analysis;
    let rule = analysis.rule_of(dispute.leaving_side(explorer.sets)?.state);
    let alternatives = &explorer.grammar.rules[rule].alternatives;
    let infix = infix_tokens(explorer, rule);
    let reduced = |number| {
        let exits = dispute.sides.iter().filter(|side| side.edge(explorer.network).is_none());
        let exits = exits.map(|side| &explorer.network.states[side.state]).filter(|state| state.rule == rule);
        let endings: Vec<_> = exits.filter_map(|state| state.exit.as_ref()?.alternative).collect();
        endings.len() > 1 && endings.contains(&number)
    };
    let closer = alternatives.iter().enumerate().find_map(|(number, alternative)| {
        let mut pairs = reading_items(alternative).zip(reading_items(alternative).skip(1)).skip(1);
        pairs.find_map(|(operand, next)| match next.kind {
            ItemKind::Token(token) if is_call(Some(operand), rule) && infix.contains(token) => {
                (token == dispute.token() || reduced(number)).then_some(token)
            }
            _ => None,
        })
    })?;
    let (name, closer) = (&explorer.grammar.rules[rule].name, analysis.token_name(closer));
    Some(format!(
        "{closer} both ends an inner `{name}` and is an operator of it, so split the rule: \
         keep {closer} and the looser operators in `{name}`,\n\
         move the other alternatives to a new rule, and use that one before the {closer}: \
         `{name} = {name} {closer} {name} | tight ;`"
    ))
}

/// For an operator that has a rule of its own, as in `sum = e '+' e`, where no level reaches it.
pub fn apart_from_operands(explorer: &Explorer, dispute: &Dispute) -> Option<String> {
    let Explorer { analysis, grammar, network, .. } = *explorer;
    dispute.leaving_side(explorer.sets)?;
    let reader = dispute.sides[0];
    let rule = analysis.rule_of(reader.state);
    let alternative = Surroundings::of(&grammar.rules[rule], place(reader.edge(network)?)).alternative?;
    let ItemKind::Rule(operand) = reading_items(alternative).next()?.kind else { return None };
    let is_whole = |each: &Alternative| reading_items(each).count() == 1 && begins_with(each, rule);
    (operand != rule
        && ends_with(alternative, operand)
        && grammar.rules[operand].alternatives.iter().any(is_whole))
    .then(|| {
        format!(
            "write `{}` in {} itself, and list {} in `%left` or `%right`: \
                 precedence settles only a rule's own alternatives",
            analysis.text(alternative.span),
            analysis.rule_name(operand),
            analysis.token_name(dispute.token())
        )
    })
}

fn infix_tokens(explorer: &Explorer, rule: RuleId) -> TokenSet {
    let mut infix = TokenSet::default();
    let alternatives = explorer.grammar.rules[rule].alternatives.iter();
    for alternative in alternatives.filter(|alternative| begins_with(alternative, rule)) {
        infix.add_all(&operator_tokens(explorer, alternative, rule));
    }
    infix
}

/// Points at the alternatives that need a level, and says how to give them one.
pub fn explain(explorer: &Explorer, rule: RuleId, group: &Group, mut report: Diagnostic) -> Diagnostic {
    let analysis = explorer.analysis;
    let places: BTreeSet<Span> =
        group.disputes.iter().filter_map(|dispute| operator_place(explorer, dispute, rule)).collect();
    let extended = places.into_iter().filter_map(|place| extended_at(explorer, rule, place));
    let disputed: BTreeSet<Span> = extended.map(|alternative| alternative.span).collect();
    let alternatives = &explorer.grammar.rules[rule].alternatives;
    let infix = infix_tokens(explorer, rule);
    let lacking = alternatives.iter().filter(|alternative| {
        alternative.level.is_none() && (ends_with(alternative, rule) || disputed.contains(&alternative.span))
    });
    let (mut declarations, mut named) = (Vec::new(), Vec::new());
    for (number, alternative) in lacking.enumerate() {
        if number < MOST_SHOWN {
            report = report.label(alternative.span, "this has no precedence");
        }
        let tokens = operator_tokens(explorer, alternative, rule);
        let is_prefix = !begins_with(alternative, rule);
        if tokens.is_empty() || (is_prefix && !tokens.intersection(&infix).is_empty()) {
            named.push(format!("`{}`", analysis.text(alternative.span)));
        } else {
            let names: Vec<String> = tokens.iter().map(|token| analysis.token_name(token)).collect();
            declarations.push(format!(
                "`%{} {};`",
                if is_prefix { "right" } else { "left" },
                names.join(" ")
            ));
        }
    }
    if !declarations.is_empty() {
        let among = if explorer.grammar.levels.is_empty() { "" } else { " among the levels that you have" };
        report = report.help(format!(
            "declare how tightly each operator binds{among}, the loosest first: {}\n\
             `%left` groups to the left, `%right` to the right, and `%nonassoc` forbids a chain",
            list(declarations, "and")
        ));
    }
    if !named.is_empty() {
        report = report.help(format!(
            "for {}, with no operator of its own, declare a level such as `%left TIGHT;` \
             and write `%prec TIGHT` after the last item",
            list(named, "and")
        ));
    }
    report
}

/// The tokens of the first item that the alternative must read, other than its leading operand.
fn operator_tokens(explorer: &Explorer, alternative: &Alternative, rule: RuleId) -> TokenSet {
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
