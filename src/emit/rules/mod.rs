//! The rules as Rust, under either engine, with the spec's guards and `extern` scanners.

mod ascent;
mod calls;
mod code;
mod deciding;
mod descent;
mod effects;
mod first_token;
mod function;
mod guards;
mod slots;

use super::context::Context;
use super::features::Feature;
use super::print::Item;
use crate::base::order::Gather;
use crate::plan::Machine;
use crate::read::grammar::{Matcher, RuleId, Token, no_code};
pub use guards::asker;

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
    features.need_if(!context.only_copies(), Feature::ChosenEchoes);
    let mut parameters = context.borrows.then(|| "'input".to_owned()).into_list();
    parameters.extend(context.generics.lifetimes.iter().cloned());
    let source = match context.token_type() {
        Some(token) => format!("{}<{token}>", scope.item("Lexed")),
        None if context.borrows => "&'input str".to_owned(),
        None => {
            parameters.push(format!("{}: {}", scope.own("S"), scope.path("Source")));
            scope.own("S")
        }
    };
    parameters.push(format!("{}: {}", context.mode(), scope.path("Mode")));
    let allowed = if context.grammar.has_rust() { format!("{}\n", code::ALLOWED) } else { String::new() };
    let head = format!(
        "{allowed}impl<{}> {}<{source}, {}>",
        parameters.join(", "),
        scope.item("Parser"),
        context.mode()
    );
    let guards = guards::asked(context);
    if features.has(Feature::Predict) && !features.has(Feature::Unguarded) {
        methods.push(guards::prediction(context));
    }
    let mut own = guards::functions(context, &guards);
    own.extend(externs(context).chain(code_of(context)));
    features.need_if(!own.is_empty(), Feature::Spec);
    let own = features.has(Feature::Spec).then(|| {
        Item::Block(format!("{}\n#[allow(dead_code)]\nimpl {}", code::ALLOWED, scope.item("Spec")), own, "")
    });
    let items = Item::block(head, methods).into_iter().chain(own).chain(beside).into_list();
    Rules { items, starts, guards: if guards.is_empty() { Guards::Absent } else { Guards::Present } }
}

/// The function that gives the code of each of the user's own tokens.
fn code_of(context: &Context) -> Option<Item> {
    let arm = |token: &Token| match (&token.mapping, token.matcher()?) {
        (Some(mapping), Matcher::Literal(code)) => Some(format!("{}\n => {code:?},", mapping.test)),
        _ => None,
    };
    let (of, token) = (context.token_type()?, context.scope.own("token"));
    let arms: String = context.grammar.tokens.iter().filter_map(arm).collect();
    Some(Item::Code(format!(
        "#[allow(unreachable_patterns)] fn code_of{}({token}: &{of}) -> &'static str{} {{ match *{token} {{ {arms} _ => {:?} }} }}",
        context.declared_generics(),
        context.generics.bounds(None),
        no_code(context.grammar)
    )))
}

fn externs(context: &Context) -> impl Iterator<Item = Item> {
    context.grammar.tokens.entries().filter_map(|(id, token)| {
        let Matcher::Extern(path) = token.matcher()? else { return None };
        let (name, option) = (&context.constants.names.tokens[id], context.scope.path("Option"));
        Some(Item::Code(format!("const SCAN_{name}: fn(&str) -> {option}<usize> = {}\n;", path.text)))
    })
}
