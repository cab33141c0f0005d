//! The spec's guards as functions, and how the rules ask them.

use std::collections::BTreeSet;

use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::print::Item;
use crate::emit::user_code::marker;
use crate::plan::{Branch, Contest, Machine};
use crate::read::grammar::CodeId;

/// Those that a decision asks.
pub fn decided(context: &Context) -> BTreeSet<CodeId> {
    let branches = context.plan.decisions.iter().flat_map(|decision| &decision.branches);
    let guard = |branch: &Branch| {
        if let Some(Contest::Guard { code, .. }) = branch.contest { Some(code) } else { None }
    };
    branches.filter_map(guard).into_set()
}

/// Those, and the ones that the predictor asks.
pub fn asked(context: &Context) -> BTreeSet<CodeId> {
    let mut guards = decided(context);
    if let Machine::TopDown(machine) = &context.plan.machine {
        guards.extend(machine.forks().flat_map(|fork| &fork.guards));
    }
    guards
}

fn name(context: &Context, code: CodeId) -> String {
    let grammar = context.grammar;
    let guards_of =
        |rule| grammar.rules[rule].all_alternatives().into_iter().filter_map(|alternative| alternative.guard);
    let place =
        grammar.rules.ids().find_map(|rule| Some((rule, guards_of(rule).position(|guard| guard == code)?)));
    match place {
        Some((rule, 0)) => format!("guard_of_{}", context.rule_name(rule)),
        Some((rule, earlier)) => format!("guard_{}_of_{}", earlier + 1, context.rule_name(rule)),
        None => format!("guard_{}", code.0),
    }
}

/// The guard's answer about the token that `parser` has looked at.
pub fn question(context: &Context, code: CodeId, parser: &str) -> String {
    let span = format!("{parser}.{}()", context.features.call(Feature::NextSpan));
    let function =
        format!("{}::{}{}", context.scope.item("Spec"), name(context, code), context.generics.given());
    let ctx = if context.grammar.context.is_some() { ", ctx" } else { "" };
    let answer = match context.features.has(Feature::Lexed) {
        true => format!("{parser}.source.token({span}).is_some_and(|next| {function}(next{ctx}))"),
        false => format!("{function}({}{ctx})", context.text_of(parser, &span)),
    };
    if context.features.has(Feature::Scout) {
        format!("{parser}.heard({}, {answer})", code.0)
    } else {
        answer
    }
}

/// A closure that asks the guard with some number about a span of a source. It lends them `ctx`.
pub fn asker(context: &Context, ctx: &str) -> String {
    let scope = &context.scope;
    let [guard, source, span] = ["guard", "source", "span"].map(|name| scope.own(name));
    let ask = |next: &str| {
        format!("{}{}({guard}, {next}, {ctx})", scope.path("Spec::guard"), context.generics.given())
    };
    let answer = match context.borrows {
        _ if context.features.has(Feature::Lexed) => {
            format!("{source}.token({span}).is_some_and(|next| {})", ask("next"))
        }
        true => ask(&format!("&{source}[{span}.start..{span}.end]")),
        false => ask(&format!("{}({source}, {span})", scope.path("slice"))),
    };
    format!("|{guard}, {source}, {span}| {answer}")
}

/// The method by which the rules predict, where the predictor may have to ask guards.
pub fn prediction(context: &Context) -> Item {
    let (scope, ctx) = (&context.scope, context.context_type().unwrap_or("()".to_owned()));
    let (fork, generics) = (scope.own("fork"), &context.generics);
    Item::Code(format!(
        "fn guarded{}(&mut self, {fork}: {}, ctx: &mut {ctx}) -> {}<u32>{} {{ self.predict_asking({fork}, &mut {}) }}",
        generics.of_method(),
        scope.item("Fork"),
        scope.item("Step"),
        generics.bounds(None),
        asker(context, "ctx")
    ))
}

/// A function for each guard, and one that finds them by number.
pub fn functions(context: &Context, guards: &BTreeSet<CodeId>) -> Vec<Item> {
    let (generics, bounds) = (context.declared_generics(), context.generics.bounds(None));
    let next = match context.token_type() {
        Some(token) => format!("next: &{token}"),
        None => if context.borrows { "next: &'input str" } else { "next: &str" }.to_owned(),
    };
    let function = |&code: &CodeId| {
        let (name, ctx) = (name(context, code), context.context_parameter());
        format!("fn {name}{generics}({next}{ctx}) -> bool{bounds} {{ {} }}", marker(code))
    };
    let mut functions: Vec<String> = guards.iter().map(function).into_list();
    if (context.plan.rows.is_some() || context.grammar.recovers()) && !guards.is_empty() {
        let (ctx, given) = (context.context_type(), context.generics.given());
        let arguments = if ctx.is_some() { "next, ctx" } else { "next" };
        let arm =
            |&code: &CodeId| format!("{} => Self::{}{given}({arguments}),", code.0, name(context, code));
        let (arms, ctx) = (guards.iter().map(arm).collect::<String>(), ctx.unwrap_or("()".to_owned()));
        functions.push(format!(
            "fn guard{generics}(number: u32, {next}, ctx: &mut {ctx}) -> bool{bounds} {{ match number {{ {arms} _ => false }} }}"
        ));
    }
    functions.into_iter().map(Item::Code).into_list()
}
