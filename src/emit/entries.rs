//! The entry points, and the block of methods that holds them and the rules.

use std::fmt::Write;

use askama::Template;

use super::ascent::Ascent;
use super::descent::Descent;
use super::effects::Purpose;
use super::names::{Namer, identifier, printable};
use super::user_code::MARKER;
use super::views::{Api, Entry, Features};
use super::{Context, list};
use crate::analyse::automaton::Program;
use crate::plan::{NodeKind, Numbering, TopDown};
use crate::read::grammar::{CodeId, Matcher};

pub enum Engine<'a> {
    Descent(Descent<'a>, &'a TopDown),
    Ascent(Ascent<'a>),
}

/// The entry points, and the methods that they call.
pub fn of(context: &Context, engine: &Engine) -> (Vec<Entry>, String) {
    let (grammar, prefix) = (context.grammar, &context.prefix);
    let (ctx, result) = (context.context_parameter(), context.prelude("Result"));
    let (mut entries, mut methods) = (Vec::new(), String::new());
    let mut modules = Namer::avoiding(context.items.names.clone());
    for (number, &rule) in grammar.starts.iter().enumerate() {
        let name = &context.names.rules[rule];
        let value_type = grammar.rules[rule].value_type.as_ref().map(|_| context.type_of(rule));
        let mut method = |kind: &str, purpose, of: &str| {
            let body = start(context, engine, number, purpose);
            let _ = write!(
                methods,
                "pub(crate) fn {kind}_{name}(&mut self{ctx}) -> {result}<{of}, {prefix}Error> {{ {body} }}"
            );
            format!("{kind}_{name}")
        };
        let translate = method("whole", Purpose::Translate, &context.type_of(rule));
        let validate = if grammar.has_rust() {
            method("only_check", Purpose::Recognise, "()")
        } else {
            translate.clone()
        };
        let build = match engine {
            Engine::Descent(_, machine) => {
                format!("{}", Numbering::of(machine).state(machine.starts[number], Program::START))
            }
            Engine::Ascent(_) => "0".to_owned(),
        };
        let module = modules.fresh(&identifier(&grammar.rules[rule].name));
        let build = format!("{}, {build}", NodeKind::number_of(grammar, rule));
        entries.push(Entry {
            rule: printable(&grammar.rules[rule].name),
            module,
            translate,
            validate,
            build,
            value_type,
        });
    }
    (entries, methods + &guards(context))
}

fn start(context: &Context, engine: &Engine, number: usize, purpose: Purpose) -> String {
    let rule = context.grammar.starts[number];
    match engine {
        Engine::Descent(descent, machine) => {
            let call = descent.call(machine.starts[number], purpose, 0);
            let paired =
                if descent.has_value(machine.starts[number], purpose) { "" } else { ".map(|end| (end, ()))" };
            format!("self.read_all_with(|this, pos| this.{call}{paired})")
        }
        Engine::Ascent(ascent)
            if purpose == Purpose::Translate && context.grammar.rules[rule].value_type.is_some() =>
        {
            format!(
                "let value = match self.read_all_with(|this, pos| this.{})? {{ {some}({}(value)) => {some}(value), _ => {}, }}; {}({}certain(value))",
                ascent.call(number),
                ascent.variant(rule),
                context.prelude("None"),
                context.prelude("Ok"),
                context.prefix,
                some = context.prelude("Some"),
            )
        }
        Engine::Ascent(ascent) => {
            format!("self.read_all_with(|this, pos| this.{}).map(|_| ())", ascent.call(number))
        }
    }
}

/// A function for each guard, and one that finds them by number for recovery.
fn guards(context: &Context) -> String {
    let grammar = context.grammar;
    let codes: Vec<CodeId> = grammar
        .rules
        .iter()
        .flat_map(|rule| rule.all_alternatives())
        .filter_map(|alternative| alternative.guard)
        .collect();
    let parameters =
        format!("next: &{}str{}", if context.borrows { "'input " } else { "" }, context.context_parameter());
    let mut text: String = codes
        .iter()
        .map(|&code| format!("fn guard_{}({parameters}) -> bool {{ {MARKER}{0} }}", code.0))
        .collect();
    if grammar.tree.is_some() {
        let arguments = if grammar.context.is_some() { "next, ctx" } else { "next" };
        let arms: String =
            codes.iter().map(|code| format!("{0} => Self::guard_{0}({arguments}),", code.0)).collect();
        let body = if arms.is_empty() {
            "false".to_owned()
        } else {
            format!("match number {{ {arms} _ => false, }}")
        };
        let _ = write!(text, "pub(crate) fn guard(number: u32, {parameters}) -> bool {{ {body} }}");
    }
    text
}

/// The `impl` of the rules, and the items that must stand beside it.
pub fn rules_block(context: &Context, methods: &str, value_enum: Option<String>) -> Vec<String> {
    let (prefix, module) = (&context.prefix, &context.module);
    let head = match (prefix.is_empty(), context.borrows) {
        (true, _) => "impl<S: Source, M: Mode> Parser<S, M>".to_owned(),
        (false, false) => format!("impl<S_: {prefix}Source, M_: {prefix}Mode> {prefix}Parser<S_, M_>"),
        (false, true) => format!("impl<'input, M_: {prefix}Mode> {prefix}Parser<&'input str, M_>"),
    };
    let mut items = vec![format!("{head} {{ {methods} }}")];
    items.extend(value_enum);
    let external =
        |(id, token): (crate::read::grammar::TokenId, &crate::read::grammar::Token)| match token.matcher() {
            Some(Matcher::Extern(path)) => Some(format!(
                "pub(crate) const EXTERN_{}: fn(&str) -> {module}::Option<usize> = {}\n;",
                id.0, path.text
            )),
            _ => None,
        };
    let externals: String = context.grammar.tokens.entries().filter_map(external).collect();
    items.extend((!externals.is_empty()).then(|| format!("impl {module}::Host {{ {externals} }}")));
    items
}

pub fn api(context: &Context, entries: &[Entry], features: Features) -> askama::Result<String> {
    let tree = ["Kind", "Node", "Positions", "Tree"].into_iter().filter(|_| features.tree);
    let types = ["Error"].into_iter().chain(features.std.then_some("StreamError")).chain(tree);
    let is_taken = |name: &str| {
        context.items.names.iter().any(|own| own == name)
            || entries[1..].iter().any(|entry| entry.module == name)
    };
    // The user's own items keep their names.
    let export = |name: &str| match format!("Generated{name}") {
        _ if !is_taken(name) => Some(name.to_owned()),
        other => (!is_taken(&other)).then(|| format!("{name} as {other}")),
    };
    let api = Api {
        module: &context.module,
        exports: list(types.filter_map(export)),
        user_items: &context.items.text,
        default: &entries[0],
        others: &entries[1..],
        context_parameter: &context.context_parameter(),
        context_argument: if context.grammar.context.is_some() { "ctx" } else { "" },
        lifetime: if features.context_borrows { "<'input>" } else { "" },
        reference: if features.context_borrows { "'input " } else { "" },
        features,
    };
    api.render()
}
