//! The rules as Rust, under either engine, with the spec's guards and `extern` scanners.

mod ascent;
mod calls;
mod code;
mod deciding;
mod descent;
mod effects;
mod first_token;
mod function;
mod slots;

use std::collections::BTreeSet;

use super::context::Context;
use super::features::Feature;
use super::print::Item;
use super::user_code::marker;
use crate::plan::{Branch, Contest, Machine};
use crate::read::grammar::{CodeId, Matcher, RuleId};
use deciding::guard_name;

pub struct Rules {
    pub items: Vec<Item>,
    pub starts: Vec<Start>,
    pub guards: Guards,
}

/// How an entry point is called. It takes the context, if the spec has one.
pub struct Start {
    pub rule: RuleId,
    pub method: String,
    pub has_floor: bool,
    /// What recovery's recogniser starts from: a state of the plan's rows, or an arrow of its ladder.
    pub state: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guards {
    Absent,
    Present,
}

pub fn rules(context: &Context) -> Rules {
    let (mut methods, starts, beside) = match &context.plan.machine {
        Machine::TopDown(machine) => descent::methods(context, machine),
        Machine::BottomUp(machine) => ascent::methods(context, machine),
    };
    let (features, scope) = (&context.features, &context.scope);
    features.need_if(features.has(Feature::Echo) && context.mostly_echoes(), Feature::JoinedEchoes);
    let (source, mode) = if context.borrows {
        ("&'input str".to_owned(), format!("'input, {}: {}", context.mode(), scope.path("Mode")))
    } else {
        (
            scope.own("S"),
            format!(
                "{}: {}, {}: {}",
                scope.own("S"),
                scope.path("Source"),
                context.mode(),
                scope.path("Mode")
            ),
        )
    };
    let allowed = if context.grammar.has_rust() { format!("{}\n", code::ALLOWED) } else { String::new() };
    let head = format!("{allowed}impl<{mode}> {}<{source}, {}>", scope.item("Parser"), context.mode());
    let mut guards = decided_guards(context);
    if let Machine::TopDown(machine) = &context.plan.machine {
        guards.extend(machine.forks().flat_map(|fork| &fork.guards));
    }
    if features.has(Feature::Predict) && !features.has(Feature::Unguarded) {
        methods.push(guarded_prediction(context));
    }
    let own = Vec::from_iter(guard_functions(context, &guards).into_iter().chain(externs(context)));
    features.need_if(!own.is_empty(), Feature::Spec);
    let own = features.has(Feature::Spec).then(|| {
        Item::Block(format!("{}\n#[allow(dead_code)]\nimpl {}", code::ALLOWED, scope.item("Spec")), own, "")
    });
    let items = Item::block(head, methods).into_iter().chain(own).chain(beside).collect();
    Rules { items, starts, guards: if guards.is_empty() { Guards::Absent } else { Guards::Present } }
}

fn decided_guards(context: &Context) -> BTreeSet<CodeId> {
    let branches = context.plan.decisions.iter().flat_map(|decision| &decision.branches);
    let guard = |branch: &Branch| {
        if let Some(Contest::Guard { code, .. }) = branch.contest { Some(code) } else { None }
    };
    branches.filter_map(guard).collect()
}

/// The method by which the rules predict, where the predictor may have to ask guards.
fn guarded_prediction(context: &Context) -> Item {
    let (scope, ctx) = (&context.scope, context.context_type().unwrap_or("()".to_owned()));
    let [fork, guard, source, span] = ["fork", "guard", "source", "span"].map(|name| scope.own(name));
    let text = match context.borrows {
        true => format!("&{source}[{span}.start..{span}.end]"),
        false => format!("{}({source}, {span})", scope.path("slice")),
    };
    let asker =
        format!("&mut |{guard}, {source}, {span}| {}::guard({guard}, {text}, ctx)", scope.item("Spec"));
    Item::Code(format!(
        "fn guarded(&mut self, {fork}: {}, ctx: &mut {ctx}) -> {}<u32> {{ self.predict_asking({fork}, {asker}) }}",
        scope.item("Fork"),
        scope.item("Step")
    ))
}

/// A function for each guard, and one that finds them by number.
fn guard_functions(context: &Context, guards: &BTreeSet<CodeId>) -> Vec<Item> {
    let (generics, next) =
        if context.borrows { ("<'input>", "next: &'input str") } else { ("", "next: &str") };
    let function = |&code: &CodeId| {
        let (name, ctx) = (guard_name(context, code), context.context_parameter());
        format!("fn {name}{generics}({next}{ctx}) -> bool {{ {} }}", marker(code))
    };
    let mut functions: Vec<String> = guards.iter().map(function).collect();
    if (context.plan.rows.is_some() || context.grammar.tree.is_some()) && !guards.is_empty() {
        let ctx = context.context_type();
        let arguments = if ctx.is_some() { "next, ctx" } else { "next" };
        let arms: String = guards
            .iter()
            .map(|&code| format!("{} => Self::{}({arguments}),", code.0, guard_name(context, code)))
            .collect();
        let ctx = ctx.unwrap_or("()".to_owned());
        functions.push(format!("fn guard{generics}(number: u32, {next}, ctx: &mut {ctx}) -> bool {{ match number {{ {arms} _ => false }} }}"));
    }
    functions.into_iter().map(Item::Code).collect()
}

fn externs(context: &Context) -> impl Iterator<Item = Item> {
    context.grammar.tokens.entries().filter_map(|(id, token)| {
        let Matcher::Extern(path) = token.matcher()? else { return None };
        let (name, option) = (&context.constants.names.tokens[id], context.scope.path("Option"));
        Some(Item::Code(format!("const SCAN_{name}: fn(&str) -> {option}<usize> = {}\n;", path.text)))
    })
}
