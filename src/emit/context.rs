//! What all parts of the emitter need to know about the file being written.

use super::names::{Namer, Names, identifier, printable};
use super::user_code::{Items, MARKER};
use super::{Library, Options};
use crate::analyse::automaton::{Automata, Op};
use crate::base::diagnostic::Source;
use crate::plan::{Plan, borrows, with_lifetimes};
use crate::read::grammar::{Binding, CodeId, Grammar, ItemKind, RuleId};
use crate::translator::Translator;

/// The locals that generated functions have of their own.
const OWN_LOCALS: [&str; 15] = [
    "pos", "next", "floor", "state", "pending", "call", "block", "logged", "returned", "start", "stack",
    "effects", "work", "symbol", "rule",
];

pub struct Context<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub automata: &'a Automata,
    pub plan: &'a Plan,
    pub names: Names,
    pub items: Items,
    /// The name of the module of support code.
    pub module: String,
    /// The path to it from the rules. These stand outside it if they hold the user's code, which must see
    /// the user's names and none of ours.
    pub prefix: String,
    pub borrows: bool,
    /// The rules also run on a stream.
    pub streams: bool,
}

impl<'a> Context<'a> {
    pub fn new(translator: &'a Translator, source: &'a Source, options: Options) -> Self {
        let Translator { grammar, automata, plan, .. } = translator;
        let items = Items::of(grammar, source);
        let modules = grammar.starts.iter().map(|&start| identifier(&grammar.rules[start].name));
        let module = Namer::avoiding(items.names.iter().cloned().chain(modules)).fresh("support");
        let prefix = if grammar.has_rust() { format!("{module}::") } else { String::new() };
        let borrows = borrows(grammar, automata);
        let streams = options.library == Library::Std && !borrows;
        Context {
            source,
            grammar,
            automata,
            plan,
            names: Names::of(grammar),
            items,
            module,
            prefix,
            borrows,
            streams,
        }
    }

    /// A name of the standard prelude, as the rules must spell it.
    pub fn prelude(&self, name: &str) -> String {
        // Types may be hidden by the module that includes the file, and `alloc` is in no prelude.
        let is_variant = matches!(name, "Ok" | "Err" | "Some" | "None");
        let is_safe = is_variant && !self.items.has_glob && !self.items.names.iter().any(|own| own == name);
        if is_safe { name.to_owned() } else { format!("{}{name}", self.prefix) }
    }

    /// The type parameter for the mode.
    pub fn mode(&self) -> &'static str {
        if self.prefix.is_empty() { "M" } else { "M_" }
    }

    pub fn type_of(&self, rule: RuleId) -> String {
        self.grammar.rules[rule]
            .value_type
            .as_ref()
            .map_or("()".to_owned(), |written| one_line(&written.text))
    }

    /// Empty, or a comma and the parameter.
    pub fn context_parameter(&self) -> String {
        self.grammar
            .context
            .as_ref()
            .map(|written| format!(", ctx: &mut {}", one_line(&written.text)))
            .unwrap_or_default()
    }

    /// The input under a span. On a stream it lasts only until more is read.
    pub fn text_of(&self, parser: &str, span: &str) -> String {
        if self.borrows {
            format!("{parser}.text({span})")
        } else {
            format!("{}Source::slice(&{parser}.source, {span})", self.prefix)
        }
    }

    pub fn code_marker(&self, code: CodeId) -> String {
        let labels = &self.grammar.code[code].labels;
        let is_hidden = |name: &&String| {
            OWN_LOCALS.contains(&name.as_str())
                && labels.iter().all(|&label| self.grammar.bindings[label].name != **name)
        };
        // An import in an inner block brings back a function of the user's that a local hides.
        let imports: String =
            self.items.names.iter().filter(is_hidden).map(|name| format!("use self::{name};")).collect();
        if imports.is_empty() {
            format!("{MARKER}{}", code.0)
        } else {
            format!("{{ {imports} {MARKER}{} }}", code.0)
        }
    }

    /// The rule as the user wrote it, as a doc comment.
    pub fn documentation(&self, rule: RuleId) -> String {
        let text = self.source.slice(self.grammar.rules[rule].span);
        let longest_ticks = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest_ticks + 1));
        let lines: String =
            text.lines().map(|line| format!("/// {}\n", printable(line.trim_end()))).collect();
        format!("/// {fence}text\n{lines}/// {fence}\n")
    }

    pub fn local_namer(&self, rule: RuleId) -> Namer {
        let mut bindings = Vec::new();
        self.grammar.rules[rule].walk(&mut |item| {
            if let ItemKind::Bind(binding, _) = item.kind {
                bindings.push(&self.grammar.bindings[binding]);
            }
        });
        self.namer_avoiding(bindings.into_iter())
    }

    pub fn namer_avoiding<'b>(&self, labels: impl Iterator<Item = &'b Binding>) -> Namer {
        let names =
            labels.map(|binding| binding.name.as_str()).chain(self.items.names.iter().map(String::as_str));
        Namer::avoiding(names.chain(OWN_LOCALS).chain(["span"]))
    }

    /// Sorts effects so that code comes after the code that gives its arguments their types.
    pub fn inference_order(&self, ops: &[Op]) -> impl Ord + use<> {
        let ends: Vec<usize> = ops
            .iter()
            .filter_map(|op| {
                if let Op::Run(run) = op { Some(self.grammar.code[run.code].block.span.end) } else { None }
            })
            .collect();
        (ends.iter().max().copied(), std::cmp::Reverse(ends.len()))
    }
}

/// A type with no comment or line break in it.
fn one_line(written: &str) -> String {
    let text = with_lifetimes(written);
    match text.parse::<proc_macro2::TokenStream>() {
        Ok(tokens) if text.contains(['\n', '/']) => tokens.to_string(),
        _ => text.trim().to_owned(),
    }
}
