//! The entry points: the file as its user sees it.

mod calls;
mod functions;

use super::context::{Context, one_line};
use super::features::Feature;
use super::names::{Namer, identifier, printable};
use super::options::{Library, Options, Product};
use super::rules::{Guards, Start, asker};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::plan::DEFAULT_DEPTH;
use crate::read::grammar::{Grammar, Matcher, RustText, no_code};

/// The bytes of stack for a run that can be repeated. They leave a thread of 128 KiB room for all else.
const FIRST_TRY: usize = 48 << 10;

/// What one more level, the spec's code and an error may take beyond the watched stack, at most a quarter of it.
const RESERVE: usize = 32 << 10;

/// The bytes that each level is allowed under a `%depth` above the default.
const A_LEVEL: usize = 1835;

const GENERIC_LINTS: &str = ", private_bounds, clippy::complexity, clippy::multiple_bound_locations";

struct Api<'a> {
    /// The path to the support code, with its `::`.
    module: String,
    /// rustfmt is kept from what stands outside the support code's module.
    is_outside: bool,
    default: Entry,
    others: Vec<Entry>,
    /// Each empty, or a comma and the parameter or argument.
    context_parameter: String,
    context_argument: &'a str,
    /// The generics of a function that gives no value, and `'input ` if the context borrows the input.
    generics: String,
    reference: &'a str,
    /// Those of one that names `'input`, and of one that reads a stream.
    input_generics: String,
    stream_generics: String,
    /// The turbofish of the type parameters, the `where` clause, and the lints that they may set off.
    given: String,
    bounds: String,
    generic_lints: &'a str,
    lexer: Option<Lexer>,
    /// How `parse_all` finds the mistakes, if there is such a function.
    salvage: Option<Search>,
    /// The bytes of the caller's stack that a run may use, if the rules nest.
    stack: Option<String>,
    /// Whether a run can be repeated with more stack: one that runs no action, and one that runs them.
    retries_checks: bool,
    retries_actions: bool,
    streaming: Streaming,
    /// The levels for which `main` needs stack.
    main: Option<usize>,
    writes: bool,
    tree: Trees,
    /// Whether a tree is first built as if the input were valid.
    drafts: bool,
    /// Whether the spec has `==`.
    compares: bool,
    /// What reads the input for recovery.
    recogniser: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
enum Streaming {
    Absent,
    /// Values borrow the input, so all of it is read first.
    Whole,
    Streams,
}

#[derive(PartialEq)]
enum Trees {
    Absent,
    /// With the function that asks guards.
    Recovering(String),
    Scouting,
}

/// What the entry points need under `%lexer extern`.
struct Lexer {
    generics: String,
    parameter: String,
    bounds: String,
    /// The function that gives a token's code, and the code for no token.
    codes: String,
}

enum Search {
    /// Before any code runs. With the closure that asks guards.
    Survey(String),
    Scout,
}

struct Entry {
    rule: String,
    module: String,
    /// The rule's method, and its arguments before the context.
    method: String,
    floor: &'static str,
    /// The kind of its nodes, and the state in which recovery begins.
    kind: String,
    state: String,
    value_type: Option<String>,
}

pub struct Text {
    /// What the file exports of the support code's module.
    pub exports: String,
    pub functions: String,
}

/// The bytes of stack that `%stack` leaves for nesting.
fn given_stack(grammar: &Grammar) -> Option<usize> {
    grammar.stack.map(|kib| (kib << 10) - RESERVE.min(kib << 8))
}

pub fn first_try(grammar: &Grammar) -> usize {
    given_stack(grammar).unwrap_or(FIRST_TRY)
}

/// `main` has no lexer to call, and nothing from which to infer a type.
pub fn check_program(grammar: &Grammar, options: Options) -> Result<(), Diagnostic> {
    let has_types =
        |generic: &&RustText| generic.text.split(',').any(|one| !one.trim_start().starts_with('\''));
    let lexer = grammar.token_type.as_ref().map(|written| ("`%lexer extern`", written));
    match lexer.or(grammar.generics.iter().find(has_types).map(|written| ("`%generic`", written))) {
        Some((form, written)) if options.product == Product::Program => {
            let error = Diagnostic::new(Code::Unsupported, format!("`--main` does not work with {form}"));
            Err(error
                .label(written.span, "")
                .help("generate a module, and call it from a `main` of your own"))
        }
        _ => Ok(()),
    }
}

/// The name under which the support code imports the type of `%error`.
pub fn error_alias(context: &Context) -> String {
    Namer::avoiding(context.items.names.clone()).fresh(&context.scope.own("SpecsOwnError"))
}

fn lexer(context: &Context) -> Option<Lexer> {
    let (token, error, module) = (context.token_type()?, context.scope.own("E"), context.scope.path(""));
    let converts = match context.grammar.error_type {
        Some(_) => format!("{}: ::core::convert::From<{error}>", error_alias(context)),
        None => format!("{error}: ::core::fmt::Display"),
    };
    Some(Lexer {
        generics: context.generics.declared(&["'input"], &[&error]),
        parameter: format!(
            "tokens: impl ::core::iter::IntoIterator<Item = {module}Result<(usize, {token}, usize), {error}>>"
        ),
        bounds: context.generics.bounds(Some(&converts)),
        codes: format!("({module}Spec::code_of{}, {:?})", context.generics.given(), no_code(context.grammar)),
    })
}

pub fn api(context: &Context, starts: &[Start], guards: Guards) -> Text {
    let (grammar, features, module) = (context.grammar, &context.features, context.scope.path(""));
    let mut modules = Namer::avoiding(context.items.names.clone());
    let entry = |start: &Start| Entry {
        rule: printable(&grammar.rules[start.rule].name),
        module: modules.fresh(&identifier(&grammar.rules[start.rule].name)),
        method: start.method.clone(),
        floor: if start.has_floor { "0," } else { "" },
        kind: context.constants.kind(start.rule).to_owned(),
        state: start.state.to_string(),
        value_type: grammar.rules[start.rule].value_type.as_ref().map(|_| context.type_of(start.rule)),
    };
    let mut others: Vec<Entry> = starts.iter().map(entry).into_list();
    let default = others.remove(0);
    features.need_if(others.iter().chain([&default]).any(|entry| entry.value_type.is_some()), Feature::Get);

    let is_std = context.options.library == Library::Std;
    let generics = &context.generics;
    let context_borrows =
        context.context_parameter().contains("'input") || context.borrows && !generics.is_empty();
    let is_program = context.options.product == Product::Program;
    let streaming = match features.has(Feature::Stream) {
        true => Streaming::Streams,
        false if context.options.reads_streams() && !context_borrows && grammar.token_type.is_none() => {
            Streaming::Whole
        }
        false => Streaming::Absent,
    };
    features.need_if(
        streaming != Streaming::Streams && (streaming == Streaming::Whole || is_program),
        Feature::WholeText,
    );
    features.need_if(is_program, Feature::Program);

    let levels = context.plan.depth.unwrap_or(DEFAULT_DEPTH);
    let stack = features.has(Feature::Depth).then(|| match given_stack(grammar) {
        Some(bytes) => bytes.to_string(),
        None if levels > DEFAULT_DEPTH => format!("{A_LEVEL}usize.saturating_mul({levels})"),
        None => {
            features.need(Feature::DefaultStack);
            format!("{module}STACK")
        }
    });
    // A guard or an `extern` token may depend on its thread, and a context need not be `Send`.
    let has_externs = grammar.tokens.iter().any(|token| matches!(token.matcher(), Some(Matcher::Extern(_))));
    let can_repeat =
        is_std && stack.is_some() && guards == Guards::Absent && !has_externs && grammar.context.is_none();
    // Nor need the user's error type be, and some code must run just once.
    let can_repeat =
        can_repeat && !grammar.has_always() && grammar.error_type.is_none() && grammar.token_type.is_none();
    features.need_if(can_repeat, Feature::Retry);

    let api = Api {
        module: module.clone(),
        is_outside: !context.scope.is_inside,
        default,
        others,
        context_parameter: context.context_parameter(),
        context_argument: if grammar.context.is_some() { ", ctx" } else { "" },
        generics: generics.declared(if context_borrows { &["'input"] } else { &[] }, &[]),
        input_generics: generics.declared(&["'input"], &[]),
        stream_generics: generics.declared(&[], &[]),
        given: generics.given(),
        bounds: generics.bounds(None),
        generic_lints: if generics.is_empty() && grammar.token_type.is_none() { "" } else { GENERIC_LINTS },
        lexer: lexer(context),
        salvage: grammar.salvages().then(|| match guards {
            _ if grammar.code_steers_guards() => Search::Scout,
            Guards::Absent => Search::Survey("|_, _, _| false".to_owned()),
            Guards::Present => {
                Search::Survey(asker(context, if grammar.context.is_some() { "ctx" } else { "&mut ()" }))
            }
        }),
        reference: if context_borrows { "'input " } else { "" },
        stack,
        retries_actions: can_repeat && !grammar.has_rust(),
        retries_checks: can_repeat,
        streaming,
        main: is_program.then_some(levels.min(if features.has(Feature::Depth) {
            usize::MAX
        } else {
            DEFAULT_DEPTH
        })),
        writes: context.automata.outputs.writes(grammar.starts[0]),
        drafts: features.has(Feature::Draft),
        compares: grammar.compares(),
        recogniser: match (&context.plan.predictor, &context.plan.ladder) {
            (Some(_), _) => "Chart",
            (_, Some(_)) => "Rehearsal",
            _ => "Walker",
        },
        tree: match (&grammar.tree, guards) {
            (None, _) => Trees::Absent,
            _ if grammar.has_always() => Trees::Scouting,
            (_, Guards::Absent) => Trees::Recovering("|_, _, _| false".to_owned()),
            (_, Guards::Present) => Trees::Recovering(format!("{module}Spec::guard{}", generics.given())),
        },
    };
    Text { exports: exports(context, &api), functions: api.text() }
}

/// The user's own items keep their names.
fn exports(context: &Context, api: &Api) -> String {
    let others = &api.others;
    let tree = ["Kind", "Node", "Positions", "Tree"].into_iter().filter(|_| context.grammar.tree.is_some());
    let types = ["Error"]
        .into_iter()
        .chain((context.options.library == Library::Std).then_some("StreamError"))
        .chain(tree)
        .chain(context.grammar.views.map(|_| "ast"));
    let is_taken = |name: &str| {
        context.items.names.iter().any(|own| own == name) || others.iter().any(|entry| entry.module == name)
    };
    let export = |name: &str| match if name == "ast" {
        "generated_ast".to_owned()
    } else {
        format!("Generated{name}")
    } {
        _ if !is_taken(name) => Some(name.to_owned()),
        other => (!is_taken(&other)).then(|| format!("{name} as {other}")),
    };
    let (mut names, module, mut main) =
        (types.filter_map(export).into_list(), &context.scope.module, String::new());
    if context.scope.is_inside {
        names.extend(["translate", "translate_into", "validate"].map(str::to_owned));
        names.extend((api.streaming != Streaming::Absent).then(|| "translate_stream".to_owned()));
        names.extend((api.tree != Trees::Absent).then(|| "parse_tree".to_owned()));
        main.extend(api.main.map(|_| {
            format!(
                "\n#[allow(dead_code)]\nfn main() -> ::std::process::ExitCode {{\n    {module}::main()\n}}\n"
            )
        }));
    }
    if let Some(written) = &context.grammar.error_type {
        main +=
            &format!("\n#[rustfmt::skip]\ntype {} = {};\n", error_alias(context), one_line(&written.text));
    }
    format!(
        "#[rustfmt::skip]\n#[allow(unused_imports)]\npub use self::{module}::{{{}}};\n{main}",
        names.join(", ")
    )
}
