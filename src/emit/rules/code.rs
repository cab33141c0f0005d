//! The spec's actions and `=> { }` blocks, each in a block of its own that binds the names that it sees.

use super::slots::{Slots, Storage};
use crate::analyse::automaton::{Role, Run, Slot, SlotKind};
use crate::emit::features::Feature;
use crate::emit::names::identifier;
use crate::emit::syntax::{Expr, Stmt};
use crate::emit::user_code::marker;

/// The lints that the spec's code can set off around it, by what it leaves unused or by not returning.
pub const ALLOWED: &str = "#[allow(non_snake_case, unreachable_code, unused_assignments, unused_braces, unused_mut, unused_parens, unused_variables)]";

pub fn run(slots: &Slots, run: &Run, reads: Vec<Slot>) -> Vec<Stmt> {
    let (context, parser) = (slots.context, slots.parser());
    let code = &context.grammar.code[run.code];
    let result = if let Role::Value(slot) = run.role { slot } else { None };
    let lent: Vec<Slot> =
        run.arguments.iter().filter(|argument| argument.lent).map(|argument| argument.slot).collect();
    let expression = |text: String| Expr::reading(text, reads.clone()).changing(lent.clone());
    let span = run.span.map(|span| slots.get(span)).unwrap_or_default();
    let mut block = marker(run.code);
    if code.leaves_early {
        // The code runs in a closure, which is lent the parser.
        let inner = context.scope.own("this");
        let of = result.and_then(|slot| slots.written_type(slot));
        let (values, others) = bindings(slots, run, &span, &inner);
        context.features.need(Feature::Refusals);
        let (ok, known) = (context.scope.variant("Ok"), of.as_deref().unwrap_or("_"));
        let attempt = |opening: &str| {
            format!("{parser}.attempt::<{known}>({span}, |{inner}| {{ {opening} {others} {ok}({block}) }})?")
        };
        if lent.is_empty() && slots.storage == Storage::Locals {
            let attempt = expression(attempt(&values));
            return result.map_or(vec![Stmt::Do(attempt.clone())], |slot| vec![Stmt::Set(slot, attempt)]);
        }
        block = with_lent(slots, run, &values, &slots.unwrapped(&attempt("")));
    } else {
        let (values, others) = bindings(slots, run, &span, &parser);
        block = with_lent(slots, run, &(values + &others), &block);
    }
    match result {
        // An expected type does not reach into a closure, and a closure cannot give back what it has moved.
        Some(slot)
            if slots.storage == Storage::Locals
                && (!lent.is_empty() || slots.written_type(slot).is_none()) =>
        {
            context.features.need(Feature::Of);
            let value = context.scope.item("Value");
            let typed = format!(
                "{value}::<{}, {}>",
                context.mode(),
                slots.written_type(slot).as_deref().unwrap_or("_")
            );
            vec![Stmt::Set(
                slot,
                expression(format!(
                    "if {} {{ {typed}::of({block}) }} else {{ {value}::nothing() }}",
                    context.writes()
                )),
            )]
        }
        Some(slot) => vec![slots.set(slot, expression(block))],
        None => vec![slots.where_actions_run(Stmt::Let("_".to_owned(), expression(block)))],
    }
}

/// The `let`s for the values that the code sees, and those for what it sees of the parser.
fn bindings(slots: &Slots, run: &Run, span: &str, parser: &str) -> (String, String) {
    let (context, grammar) = (slots.context, slots.context.grammar);
    let code = &grammar.code[run.code];
    let (mut values, mut others) = (String::new(), String::new());
    let is_label =
        |name: &str| run.arguments.iter().any(|argument| grammar.bindings[argument.label].name == name);
    let writes = code.mentions_out && run.role == Role::Action;
    if writes && context.mostly_echoes() {
        [Feature::Echo, Feature::JoinedEchoes].into_iter().for_each(|feature| context.features.need(feature));
        others += &format!("{parser}.flush_echo();");
    }
    for argument in &run.arguments {
        let binding = &grammar.bindings[argument.label];
        let (name, mutable) = (identifier(&binding.name), if binding.mutable { "mut " } else { "" });
        match slots.slots[argument.slot].kind {
            SlotKind::Span => {
                others +=
                    &format!("let {mutable}{name} = {};", context.text_of(parser, &slots.get(argument.slot)))
            }
            _ => values += &format!("let {mutable}{name} = {};", slots.get(argument.slot)),
        }
    }
    if code.mentions_span && !is_label("span") {
        others += &format!("let span = {span}.start..{span}.end;");
    }
    if writes && !is_label("out") {
        context.features.need(Feature::Out);
        let out = context.scope.item("Out");
        others += &format!(
            "#[allow(unused_imports)] use ::core::fmt::Write as _; let out = &mut {out}(&mut {parser}.out);"
        );
    }
    (values, others)
}

/// A block that gives `value`, and puts back the values that later code needs too.
fn with_lent(slots: &Slots, run: &Run, opening: &str, value: &str) -> String {
    let give_back = run.arguments.iter().filter(|argument| argument.lent).map(|argument| {
        slots.assignment(argument.slot, &identifier(&slots.context.grammar.bindings[argument.label].name))
            + ";"
    });
    let (closing, made) = (give_back.collect::<String>(), slots.context.scope.own("made"));
    // Code with an inner attribute must be the tail of a block.
    if closing.is_empty() {
        format!("{{ {opening} {value} }}")
    } else {
        format!("{{ {opening} let {made} = {{ {value} }}; {closing} {made} }}")
    }
}
