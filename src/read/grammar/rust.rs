//! Has syn check the Rust in a spec, and finds out what a block of it mentions.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::Parse;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::RustText;
use super::rust_nesting::{KEYWORDS, LONGEST_CHAIN, check_nesting};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::order::Gather;
use crate::read::spec::NESTING_LIMIT;
use crate::read::spec::syntax::Text;

type Checked<T> = Result<T, Box<Diagnostic>>;

/// A word, and its bytes in a piece of code.
type PlacedWord = (String, Range<usize>);

#[derive(Debug, Default)]
pub struct Mentions {
    /// All that may be variables, also inside format strings.
    pub names: BTreeSet<String>,
    /// Names that are surely used as values and that the block does not declare, each with a use.
    pub free: BTreeMap<String, Span>,
    pub leaves_early: bool,
}

pub fn type_of(text: &Text, reports: &mut Vec<Diagnostic>) -> RustText {
    checked::<syn::Type>(kept(text), reports)
}

pub fn path(text: &Text, reports: &mut Vec<Diagnostic>) -> RustText {
    checked::<syn::ExprPath>(kept(text), reports)
}

/// What `%generic` declares, unless that is faulty.
pub fn generics(text: &Text, reports: &mut Vec<Diagnostic>) -> Option<RustText> {
    struct Parameters;
    impl Parse for Parameters {
        fn parse(input: syn::parse::ParseStream) -> syn::Result<Self> {
            input.parse_terminated(syn::GenericParam::parse, syn::Token![,]).map(|_| Parameters)
        }
    }
    let code = kept(text);
    parse::<Parameters>(&code).map_err(|error| reports.push(*error)).ok().map(|_| code)
}

/// A pattern in braces: its text, and its variables, each with its place in that text.
pub fn pattern(block: &Text) -> Checked<(RustText, Vec<PlacedWord>)> {
    struct Pattern(syn::Pat);
    impl Parse for Pattern {
        fn parse(input: syn::parse::ParseStream) -> syn::Result<Self> {
            input.call(syn::Pat::parse_multi).map(Pattern)
        }
    }
    struct Bound(Vec<PlacedWord>);
    impl Visit<'_> for Bound {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            let name = pattern.ident.to_string();
            if !name.starts_with(char::is_uppercase) {
                let range = pattern.span().byte_range();
                let end =
                    pattern.subpat.as_ref().map_or(range.end, |(_, inner)| inner.span().byte_range().start);
                self.0.push((name, range.start..end));
            }
        }
    }
    let inside = &block.value[1..block.value.len() - 1];
    let code =
        RustText { text: inside.to_owned(), span: Span::new(block.span.start + 1, block.span.end - 1) };
    let mut bound = Bound(Vec::new());
    bound.visit_pat(&parse::<Pattern>(&code)?.0.0);
    Ok((code, bound.0))
}

/// The types in a type that are one word alone, each with its place.
pub fn plain_types(written: &str) -> Vec<PlacedWord> {
    struct Plain(Vec<PlacedWord>);
    impl Visit<'_> for Plain {
        fn visit_type_path(&mut self, of: &syn::TypePath) {
            let word = of.path.get_ident().filter(|_| of.qself.is_none());
            self.0.extend(word.map(|word| (word.to_string(), word.span().byte_range())));
            visit::visit_type_path(self, of);
        }
    }
    let mut plain = Plain(Vec::new());
    if let Ok((parsed, _)) = parse(&RustText { text: written.to_owned(), span: Span::default() }) {
        plain.visit_type(&parsed);
    }
    plain.0
}

/// The names of the types that the items of a `%rust` block declare, and all that they import.
pub fn declared_types(items: &RustText) -> HashSet<String> {
    let mut names = BTreeSet::new();
    for item in parse::<syn::File>(items).map_or(Vec::new(), |(file, _)| file.items) {
        match item {
            syn::Item::Use(import) => Words(&mut names).visit_use_tree(&import.tree),
            syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. })
            | syn::Item::Union(syn::ItemUnion { ident, .. }) => drop(names.insert(ident.to_string())),
            _ => {}
        }
    }
    names.into_iter().collect()
}

/// The inside of a `%rust` block: what its inner attributes hold, and the items after them.
pub fn items(block: &Text, reports: &mut Vec<Diagnostic>) -> (Vec<RustText>, RustText) {
    let part = |span: Span| {
        let text = &block.value[span.start - block.span.start..span.end - block.span.start];
        RustText { text: text.to_owned(), span }
    };
    let inside = Span::new(block.span.start + 1, block.span.end - 1);
    let parsed = parse::<Items>(&part(inside)).map_err(|error| reports.push(*error));
    let (mut attributes, mut rest) = (Vec::new(), inside);
    for attribute in parsed.map_or_else(|()| Vec::new(), |(items, _)| items.attributes) {
        let brackets = located(attribute.bracket_token.span.join(), inside);
        let written = part(brackets);
        // A `//!` comment counts as an attribute, and would document a module that the user does not see.
        if written.text.starts_with('[') {
            attributes.push(part(Span::new(brackets.start + 1, brackets.end - 1)));
        }
        rest.start = brackets.end;
    }
    (attributes, part(rest))
}

pub fn block(text: &Text) -> Checked<Mentions> {
    // Unlike `syn::Block`, it takes inner attributes.
    let (syn::ExprBlock { block, .. }, tokens) = parse(&kept(text))?;
    let mut variables = Variables::default();
    variables.visit_block(&block);
    let free = variables.used.into_iter().filter(|(name, _)| !variables.declared.contains(name));
    let mut mentions = Mentions {
        free: free.map(|(name, span)| (name, located(span, text.span))).into_map(),
        ..Mentions::default()
    };
    mentions.collect(tokens, Place::Code);
    Ok(mentions)
}

pub fn kept(text: &Text) -> RustText {
    RustText { text: text.value.clone(), span: text.span }
}

struct Items {
    attributes: Vec<syn::Attribute>,
}

impl Parse for Items {
    fn parse(input: syn::parse::ParseStream) -> syn::Result<Self> {
        let attributes = input.call(syn::Attribute::parse_inner)?;
        while !input.is_empty() {
            input.parse::<syn::Item>()?;
        }
        Ok(Items { attributes })
    }
}

fn checked<T: Parse>(code: RustText, reports: &mut Vec<Diagnostic>) -> RustText {
    reports.extend(parse::<T>(&code).err().map(|error| *error));
    code
}

/// From a place in the code that stands at `whole` to a place in the spec.
fn located(span: proc_macro2::Span, whole: Span) -> Span {
    match span.byte_range() {
        range if range.end == 0 => whole,
        range => Span::new(whole.start + range.start, whole.start + range.end),
    }
}

fn parse<T: Parse>(code: &RustText) -> Checked<(T, TokenStream)> {
    let place = |span| located(span, code.span);
    let invalid = |cause: &str, span| {
        Diagnostic::new(Code::Syntax, format!("invalid Rust: {cause}")).label(place(span), "")
    };
    let tokens: TokenStream = code.text.parse().map_err(|error: proc_macro2::LexError| {
        invalid("an unmatched bracket, or text that is no token", error.span())
    })?;
    if let Err(span) = check_nesting(tokens.clone(), 0, 0) {
        let error = Diagnostic::new(Code::Limit, "this Rust code nests too deeply")
            .label(place(span), "")
            .note(format!(
                "the limits are {NESTING_LIMIT} levels of brackets, and {LONGEST_CHAIN} operators \
                 in one expression"
            ))
            .help("split it with `let`, or move it into a module of your crate");
        return Err(error.into());
    }
    match syn::parse2::<T>(tokens.clone()) {
        Ok(parsed) => Ok((parsed, tokens)),
        Err(error) => Err(invalid(&error.to_string(), error.span()).into()),
    }
}

#[derive(Default)]
struct Variables {
    used: BTreeMap<String, proc_macro2::Span>,
    declared: BTreeSet<String>,
}

impl Visit<'_> for Variables {
    fn visit_expr_path(&mut self, expression: &syn::ExprPath) {
        if let Some(name) = expression.path.get_ident() {
            self.used.entry(name.to_string()).or_insert(name.span());
        }
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if !matches!(*call.func, syn::Expr::Path(_)) {
            self.visit_expr(&call.func);
        }
        call.args.iter().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.declared.insert(pattern.ident.to_string());
        visit::visit_pat_ident(self, pattern);
    }

    /// Any word of an item may be a name that it declares.
    fn visit_item(&mut self, item: &syn::Item) {
        Words(&mut self.declared).visit_item(item);
    }
}

struct Words<'a>(&'a mut BTreeSet<String>);

impl Visit<'_> for Words<'_> {
    fn visit_ident(&mut self, word: &proc_macro2::Ident) {
        self.0.insert(word.to_string());
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Code,
    MacroCall,
}

impl Mentions {
    fn collect(&mut self, tokens: TokenStream, place: Place) {
        let tokens: Vec<TokenTree> = tokens.into_iter().into_list();
        let mark = |at: usize| match tokens.get(at) {
            Some(TokenTree::Punct(mark)) => mark.as_char(),
            _ => ' ',
        };
        for (at, token) in tokens.iter().enumerate() {
            let before = [mark(at.wrapping_sub(2)), mark(at.wrapping_sub(1))];
            let after = [mark(at + 1), mark(at + 2)];
            match token {
                TokenTree::Group(group) if before[1] == '!' => {
                    self.collect(group.stream(), Place::MacroCall);
                }
                TokenTree::Group(group) => self.collect(group.stream(), place),
                TokenTree::Punct(mark) => self.leaves_early |= mark.as_char() == '?',
                TokenTree::Literal(literal) if place == Place::MacroCall => {
                    self.collect_from_format(&literal.to_string());
                }
                TokenTree::Literal(_) => {}
                TokenTree::Ident(word) => {
                    let word = word.to_string();
                    self.leaves_early |= word == "return";
                    if !KEYWORDS.contains(&&*word) && may_be_variable(before, after, place) {
                        self.names.insert(word.trim_start_matches("r#").to_owned());
                    }
                }
            }
        }
    }

    /// Finds `{name}`, `{name:?}` and the `width` of `{:width$}`.
    fn collect_from_format(&mut self, literal: &str) {
        let is_break = |c: char| !c.is_alphanumeric() && c != '_';
        for placeholder in literal.replace("{{", "").split('{').skip(1) {
            let Some((inside, _)) = placeholder.split_once('}') else {
                continue;
            };
            let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
            let counts = format.rsplit('$').skip(1);
            let counts = counts.filter_map(|before| before.rsplit(is_break).next());
            let counts = counts.map(|count| count.trim_start_matches('0'));
            let names = counts.chain([name.trim_end()]).filter(|name| !name.is_empty());
            self.names.extend(names.map(str::to_owned));
        }
    }
}

/// Judges a word by the two marks on each side: it is no field, method, lifetime, macro or part of a path.
fn may_be_variable(before: [char; 2], after: [char; 2], place: Place) -> bool {
    match (before, after) {
        ([':', ':'] | [_, '\''], _) | (_, [':', ':']) => false,
        ([first, '.'], _) if first != '.' => false,
        (_, ['!', next]) => next == '=',
        (_, [':', _]) => place == Place::MacroCall,
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mentions(code: &str) -> Checked<Mentions> {
        block(&Text { value: code.to_owned(), span: Span::new(0, code.len()) })
    }

    #[test]
    fn only_what_may_be_a_variable_is_mentioned() {
        let code = r#"{ if a != r#type { x::y { z: b.field, ..c } } else {
            m!("{d} {{no}} {{{e:?} {:0f$.g$}", 0..h); "{plain}" } }"#;
        let names = mentions(code).unwrap().names;
        let names: Vec<_> = names.iter().collect();
        assert_eq!(names, ["a", "b", "c", "d", "e", "f", "g", "h", "type"]);
    }

    #[test]
    fn a_question_mark_in_a_string_does_not_leave() {
        assert!(!mentions(r#"{ m!("{a:?}") }"#).unwrap().leaves_early);
        assert!(mentions("{ m!(a?) }").unwrap().leaves_early);
        assert!(mentions("{ return a }").unwrap().leaves_early);
    }

    #[test]
    fn long_flat_code_is_within_the_limits() {
        for element in ["-a;", "if a {} ", "m!{} "] {
            assert!(mentions(&format!("{{ {} }}", element.repeat(3_000))).is_ok());
        }
        for element in ["a | b,", "a || b,", "|a, b| a,", "|| a,", "f::<A, B>(),"] {
            assert!(mentions(&format!("{{ [{}] }}", element.repeat(3_000))).is_ok());
        }
    }
}
