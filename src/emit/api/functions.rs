//! The text of the entry points. It is laid out here, since prettyplease cannot lay out the body of a macro.

use super::{Api, Entry, Lexer, Streaming, Trees};
use crate::base::order::Gather;
use crate::emit::print::indented;

const SKIP: &str = "#[rustfmt::skip]\n";

const READS_ON: &str = "The same, but it reads on after mistakes. There is no value if no rule with `%recover` takes one of them.";

/// What differs between the functions of two start rules, or the names for it in `entry_point!`.
struct StartRule<'a> {
    method: &'a str,
    floor: &'a str,
    kind: &'a str,
    state: &'a str,
}

fn function(doc: &str, attributes: &str, signature: &str, statements: &[&str]) -> String {
    format!("/// {doc}\n{attributes}\npub fn {signature} {{\n    {}\n}}", statements.join("\n    "))
}

impl Api<'_> {
    pub(super) fn text(&self) -> String {
        let Entry { method, floor, kind, state, .. } = &self.default;
        let mut items = Vec::new();
        if self.lexer.is_none() {
            items.extend(self.on_text(&StartRule { method, floor, kind, state }));
        }
        items.extend(self.typed(&self.default));
        items.extend(self.main.map(|levels| self.main_function(levels)));
        if !self.others.is_empty() && self.lexer.is_none() {
            items.push(self.entry_point_macro());
        }
        items.extend(self.others.iter().map(|entry| self.entry_module(entry)));
        items.join("\n\n")
    }

    fn skip(&self) -> &str {
        if self.is_outside { SKIP } else { "" }
    }

    /// The functions that give no value.
    fn on_text(&self, &StartRule { method, floor, kind, state }: &StartRule) -> Vec<String> {
        let Api { module, generics, reference, context_parameter, context_argument, given, bounds, .. } =
            self;
        let (skip, lints) = (self.skip(), self.generic_lints);
        let private = if context_argument.is_empty() { "" } else { ", private_interfaces" };
        let attributes = format!("{skip}#[allow(dead_code{private}{lints})]");
        let signature = |name: &str, out: &str, value: &str| {
            format!(
                "{name}{generics}(input: &{reference}str{out}{context_parameter}) -> {module}Result<{value}, {module}Error>{bounds}"
            )
        };
        let room = if self.writes { "with_capacity(input.len())" } else { "new()" };
        let without_value = if self.is_outside { ".map(|_| ())" } else { "" };
        let mut functions = vec![
            function(
                "Translates the whole input.",
                &attributes,
                &signature("translate", "", &format!("{module}String")),
                &[
                    &format!("let mut out = {module}String::{room};"),
                    &format!("translate_into{given}(input, &mut out{context_argument}).map(|()| out)"),
                ],
            ),
            function(
                "Appends to `out`, which an error leaves as it was.",
                &attributes,
                &signature("translate_into", &format!(", out: &mut {module}String"), "()"),
                &[&(self.translating(method, floor) + without_value)],
            ),
            function(
                "Checks the syntax alone.",
                &attributes,
                &signature("validate", "", "()"),
                &[&self.validating(method, floor)],
            ),
        ];
        if self.streaming != Streaming::Absent {
            let doc = match self.streaming {
                Streaming::Streams => "Translates UTF-8, and writes output as soon as it is final.",
                _ => "Translates UTF-8.",
            };
            let (generics, io) = (&self.stream_generics, if self.is_outside { "::std::io" } else { "io" });
            let signature = format!(
                "translate_stream{generics}(input: impl {io}::Read, mut out: impl {io}::Write{context_parameter}) -> {module}Result<(), {module}StreamError>{bounds}"
            );
            functions.push(function(doc, &attributes, &signature, &[&self.stream_body(method, floor)]));
        }
        if self.tree != Trees::Absent {
            functions.push(function(
                "Gives a tree of the whole input, whatever that is, and the errors in it.",
                &format!("{skip}#[allow(dead_code, private_interfaces, clippy::needless_lifetimes{lints})]"),
                &format!(
                    "parse_tree{}(input: &'input str{context_parameter}) -> ({module}Tree<'input>, {module}Vec<{module}Error>){bounds}",
                    self.input_generics
                ),
                &[&self.building(method, floor, kind, state)],
            ));
        }
        functions
    }

    /// The functions that give the rule's value, if it has one.
    fn typed(&self, entry: &Entry) -> Vec<String> {
        let Some(value) = &entry.value_type else { return Vec::new() };
        let Api { module, context_parameter, .. } = self;
        let attributes = format!(
            "{SKIP}#[allow(dead_code, private_interfaces, clippy::needless_lifetimes, clippy::type_complexity{})]",
            self.generic_lints
        );
        let (ending, generics, input, bounds) = match &self.lexer {
            Some(Lexer { generics, parameter, bounds, .. }) => {
                ("_tokens", generics, parameter.as_str(), bounds)
            }
            None => ("", &self.input_generics, "input: &'input str", &self.bounds),
        };
        let head = format!("{ending}{generics}({input}{context_parameter})");
        let parse = format!("parse{head} -> {module}Result<{value}, {module}Error>{bounds}");
        let parse_all =
            format!("parse_all{head} -> ({module}Option<{value}>, {module}Vec<{module}Error>){bounds}");
        let (call, get) = (self.plain_call(entry), format!(".map({module}Value::get)"));
        let search = self.salvage.as_ref().map(|search| self.searching(entry, search));
        let (first, second) = match &self.lexer {
            Some(Lexer { codes, .. }) => (
                function(
                    "Gives the value of all the tokens. Each comes with the bytes at which it starts and ends.",
                    &attributes,
                    &parse,
                    &[
                        &format!("let tokens = {module}Lexed::new(tokens, {codes}, 1);"),
                        &format!("{module}parsing(tokens, |parser| {call}){get}"),
                    ],
                ),
                search.map(|search| {
                    let tokens = format!("{module}Lexed::new(tokens, {codes}, {module}PATIENCE)");
                    let statements: [&str; 4] = [
                        &format!("let mut parser = {module}Parser::for_salvage({tokens});"),
                        &search,
                        &format!("let (value, errors) = parser.salvage(|parser| {call});"),
                        "(value, parser.source.with_faults(errors))",
                    ];
                    function(READS_ON, &attributes, &parse_all, &statements)
                }),
            ),
            None => (
                function(
                    "Gives the value of the whole input.",
                    &attributes,
                    &parse,
                    &[
                        &format!("let out = &mut {module}String::new();"),
                        &(self.translating(&entry.method, entry.floor) + &get),
                    ],
                ),
                search.map(|search| {
                    let statements: [&str; 3] = [
                        &format!("let mut parser = {module}Parser::for_salvage(input);"),
                        &search,
                        &format!("parser.salvage(|parser| {call})"),
                    ];
                    function(READS_ON, &attributes, &parse_all, &statements)
                }),
            ),
        };
        [first].into_iter().chain(second).into_list()
    }

    fn main_function(&self, levels: usize) -> String {
        let (skip, module, body) = (self.skip(), &self.module, self.main_body());
        let visibility = if self.is_outside { "" } else { "pub " };
        let stack = if self.stack.is_some() { "stack" } else { "_" };
        format!(
            "{skip}#[allow(dead_code)]
{visibility}fn main() -> ::std::process::ExitCode {{
    {module}run_program({levels}, |input, out, {stack}| {body})
}}"
        )
    }

    fn entry_point_macro(&self) -> String {
        let names = StartRule { method: "$rule", floor: "$($floor,)?", kind: "$kind", state: "$state" };
        let (skip, functions) = (self.skip(), indented(&indented(&self.on_text(&names).join("\n\n"))));
        format!(
            "/// The same functions, for another entry point.
{skip}macro_rules! entry_point {{
    ($rule:ident($($floor:literal,)?), $kind:ident, $state:literal) => {{
        #[allow(unused_imports)]
        use super::*;

{functions}    }};
}}"
        )
    }

    fn entry_module(&self, entry: &Entry) -> String {
        let Entry { rule, module, method, floor, kind, state, .. } = entry;
        let mut items = self.typed(entry);
        items.insert(
            0,
            match self.lexer {
                Some(_) => "use super::*;".to_owned(),
                None => format!("entry_point!({method}({floor}), {kind}, {state});"),
            },
        );
        let (skip, items) = (self.skip(), indented(&items.join("\n\n")));
        format!(
            "/// Starts at `{rule}`.
{skip}#[allow(non_snake_case, clippy::module_inception)]
pub mod {module} {{
{items}}}"
        )
    }
}
