//! Reads `%collapse`, and checks where `%recover`, `%always` and `%error` stand.

use std::collections::HashMap;

use super::names::Names;
use super::{BindingId, Grammar, Item, ItemKind, Prediction, Rule, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::spec::syntax::{DirectiveKind, Spec};

pub fn check(spec: &Spec, names: &Names, grammar: &mut Grammar, reports: &mut Vec<Diagnostic>) {
    let listed = spec.directives.iter().flat_map(|each| match &each.kind {
        DirectiveKind::Collapse(listed) => listed.as_slice(),
        _ => &[],
    });
    let heads = names.heads_of(listed, "a token is a leaf already", reports);
    grammar.collapsed =
        grammar.rules.ids().filter(|&rule| heads.contains_key(&grammar.rules[rule].head)).into_set();
    check_recoveries(grammar, reports);
    grammar.rules.iter().for_each(|rule| check_always(grammar, rule, reports));
    reports.extend(steered_prediction(grammar));
    if let Some(written) = &grammar.error_type {
        let owned = written.text.replace("&'static", "").replace("'static", "");
        let error = Diagnostic::new(Code::Unsupported, "the type of `%error` cannot borrow")
            .label(written.span, "")
            .help("an `Error` outlives the input: keep a `String`, or a span");
        reports.extend(owned.contains(['&', '\'']).then_some(error));
    }
}

fn check_recoveries(grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
    let has_parse = grammar.starts.iter().any(|&start| grammar.rules[start].value_type.is_some());
    for (id, rule) in grammar.rules.entries().filter(|(_, rule)| rule.value_type.is_some()) {
        let Some(place) = rule.recovery.map(|code| grammar.code[code].block.span) else { continue };
        if grammar.inlined.contains(&id) {
            let error = Diagnostic::new(Code::Unsupported, "`%recover` does not work in a rule of `%inline`");
            reports.push(error.label(place, "").help("take the rule out of `%inline`"));
        } else if !has_parse {
            let error = Diagnostic::new(Code::Value, "`%recover` needs an entry point with a type")
                .label(grammar.rules[grammar.starts[0]].head, "add `-> Type` after this name")
                .label(place, "`parse_all` would use this");
            reports.push(error);
        }
    }
}

fn check_always(grammar: &Grammar, rule: &Rule, reports: &mut Vec<Diagnostic>) {
    let mut bound: HashMap<BindingId, &Item> = HashMap::new();
    rule.walk(&mut |item| match item.kind {
        ItemKind::Bind(label, _) => drop(bound.insert(label, item)),
        ItemKind::Action(code) if grammar.code[code].runs_always => {
            let code = &grammar.code[code];
            if code.leaves_early {
                let error = Diagnostic::new(Code::Value, "an action behind `%always` cannot fail")
                    .label(code.block.span, "this has a `?` or a `return`")
                    .help("fail in a second action, with no `%always`");
                reports.push(error);
            }
            let values =
                code.labels.iter().filter_map(|label| bound.get(label)).filter(|item| !is_text(item));
            reports.extend(values.map(|value| {
                Diagnostic::new(Code::Value, "an action behind `%always` sees only the text of tokens")
                    .label(code.block.span, "it runs also where no value is made")
                    .label(value.span, "this is a value")
                    .help("move the action next to the token, or label `@item` for its text")
            }));
        }
        _ => {}
    });
}

/// Whether the item's value is all the input that it matches.
pub(super) fn is_text(item: &Item) -> bool {
    match &item.kind {
        ItemKind::Token(_) | ItemKind::Echo(_) => true,
        ItemKind::Bind(_, inner) => is_text(inner),
        ItemKind::Group(alternatives) => alternatives.iter().all(|alternative| match alternative.value {
            Some(Value::Text) => true,
            Some(Value::Item(_)) => matches!(&alternative.items[..], [only] if is_text(only)),
            _ => false,
        }),
        _ => false,
    }
}

/// Recovery stays one token ahead of such guards, and the predictor reads further.
fn steered_prediction(grammar: &Grammar) -> Option<Diagnostic> {
    let form = match grammar.prediction {
        Prediction::Any if grammar.salvages() && grammar.code_steers_guards() => "`%recover`",
        Prediction::Any if grammar.tree.is_some() && grammar.has_always() => "`%tree`",
        _ => return None,
    };
    let message =
        format!("under `%lookahead any`, {form} does not work with a guard that depends on actions");
    let error = Diagnostic::new(Code::Unsupported, message)
        .label(grammar.code[grammar.guards().next()?].block.span, "")
        .help("write `%lookahead` with a number, or `%engine lr;`");
    Some(error)
}
