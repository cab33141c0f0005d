//! Has syn check the Rust in a spec, and finds out what a block of it mentions.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::parse::Parse;

use super::RustText;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::spec::NESTING_LIMIT;
use crate::spec::syntax::Text;

/// syn recurses on operators as well as on brackets: `- - - x`, `a = b = c`, `a + b + c`.
const LONGEST_CHAIN: usize = 4 * NESTING_LIMIT;

const KEYWORDS: [&str; 36] = [
    "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "dyn", "else",
    "enum", "extern", "false", "fn", "for", "if", "impl", "in", "let", "loop", "match", "mod",
    "move", "mut", "pub", "ref", "return", "static", "struct", "true", "type", "unsafe", "use",
    "while", "yield",
];

type Checked<T> = Result<T, Box<Diagnostic>>;

#[derive(Debug, Default)]
pub struct Mentions {
    /// All that may be variables, also inside format strings.
    pub names: BTreeSet<String>,
    pub leaves_early: bool,
}

pub fn type_of(text: &Text, reports: &mut Vec<Diagnostic>) -> RustText {
    checked::<syn::Type>(kept(text), reports)
}

pub fn path(text: &Text, reports: &mut Vec<Diagnostic>) -> RustText {
    checked::<syn::ExprPath>(kept(text), reports)
}

/// The inside of a `%rust` block.
pub fn items(block: &Text, reports: &mut Vec<Diagnostic>) -> RustText {
    let inside = RustText {
        text: block.value[1..block.value.len() - 1].to_owned(),
        span: Span::new(block.span.start + 1, block.span.end - 1),
    };
    checked::<Items>(inside, reports)
}

pub fn block(text: &Text) -> Checked<Mentions> {
    let mut mentions = Mentions::default();
    mentions.collect(parse::<syn::Block>(&kept(text))?, Place::Code);
    Ok(mentions)
}

pub fn kept(text: &Text) -> RustText {
    RustText {
        text: text.value.clone(),
        span: text.span,
    }
}

/// Unlike `syn::File`, it takes no `#![…]`, which could not stand in the generated file.
struct Items;

impl Parse for Items {
    fn parse(input: syn::parse::ParseStream) -> syn::Result<Self> {
        while !input.is_empty() {
            input.parse::<syn::Item>()?;
        }
        Ok(Items)
    }
}

fn checked<T: Parse>(code: RustText, reports: &mut Vec<Diagnostic>) -> RustText {
    reports.extend(parse::<T>(&code).err().map(|error| *error));
    code
}

fn parse<T: Parse>(code: &RustText) -> Checked<TokenStream> {
    let place = |span: proc_macro2::Span| match span.byte_range() {
        range if range.end == 0 => code.span,
        range => Span::new(code.span.start + range.start, code.span.start + range.end),
    };
    let invalid = |cause: &str, span| {
        Diagnostic::new(Code::Syntax, format!("invalid Rust: {cause}")).label(place(span), "")
    };
    let tokens: TokenStream = code.text.parse().map_err(|error: proc_macro2::LexError| {
        invalid(
            "an unmatched bracket, or text that is no token",
            error.span(),
        )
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
        Ok(_) => Ok(tokens),
        Err(error) => Err(invalid(&error.to_string(), error.span()).into()),
    }
}

/// Bounds the depth of the tree that syn would build, from the tokens alone.
fn check_nesting(
    tokens: TokenStream,
    brackets: usize,
    links_outside: usize,
) -> Result<(), proc_macro2::Span> {
    let mut chain = Chain::default();
    for token in tokens {
        chain.add(&token);
        let links = links_outside + chain.links;
        match token {
            _ if links > LONGEST_CHAIN => return Err(token.span()),
            TokenTree::Group(group) if brackets == NESTING_LIMIT => return Err(group.span_open()),
            TokenTree::Group(group) => check_nesting(group.stream(), brackets + 1, links)?,
            _ => {}
        }
    }
    Ok(())
}

/// The operators, keywords and brackets since the start of a statement, an item or an element of a list.
#[derive(Default)]
struct Chain {
    links: usize,
    /// A comma inside `<…>` or `|…|` ends nothing.
    open_angles: usize,
    in_closure_head: bool,
    previous: Previous,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Previous {
    #[default]
    Operator,
    /// The first character of an operator such as `=>`.
    Half(char),
    Operand,
    Braces,
}

impl Chain {
    fn add(&mut self, token: &TokenTree) {
        let previous = self.previous;
        self.previous = match token {
            TokenTree::Literal(_) => Previous::Operand,
            TokenTree::Group(group) => {
                self.links += 1;
                match group.delimiter() {
                    Delimiter::Brace => Previous::Braces,
                    _ => Previous::Operand,
                }
            }
            TokenTree::Ident(word) => {
                let word = word.to_string();
                if previous == Previous::Braces && !matches!(&*word, "else" | "as" | "in") {
                    *self = Chain::default();
                }
                if KEYWORDS.contains(&&*word) {
                    self.links += 1;
                    Previous::Operator
                } else {
                    Previous::Operand
                }
            }
            TokenTree::Punct(mark) => {
                self.add_mark(mark.as_char(), previous);
                match mark.spacing() {
                    Spacing::Joint if mark.as_char() != '|' || previous == Previous::Operand => {
                        Previous::Half(mark.as_char())
                    }
                    _ => Previous::Operator,
                }
            }
        };
    }

    fn add_mark(&mut self, mark: char, previous: Previous) {
        self.links += 1;
        match (previous, mark) {
            (_, ';') | (Previous::Half('='), '>') | (Previous::Braces, '#') => {
                *self = Chain::default();
            }
            // Attributes, of which a doc comment has one a line, stand side by side.
            (_, '#') => self.links = self.links.saturating_sub(1),
            (_, ',') if self.open_angles == 0 && !self.in_closure_head => self.links = 0,
            (_, '<') => self.open_angles += 1,
            (Previous::Half('-'), '>') => {}
            (_, '>') => self.open_angles = self.open_angles.saturating_sub(1),
            (_, '|') if self.in_closure_head => self.in_closure_head = false,
            (Previous::Operand | Previous::Half('|'), '|') => {}
            (_, '|') => self.in_closure_head = true,
            _ => {}
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Code,
    MacroCall,
}

impl Mentions {
    fn collect(&mut self, tokens: TokenStream, place: Place) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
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
            self.names
                .extend(counts.chain([name.trim_end()]).map(str::to_owned));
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
        block(&Text {
            value: code.to_owned(),
            span: Span::new(0, code.len()),
        })
    }

    #[test]
    fn only_what_may_be_a_variable_is_mentioned() {
        let code = r#"{ if a != r#type { x::y { z: b.field, ..c } } else {
            m!("{d} {{no}} {{{e:?} {:0f$.g$}", 0..h); "{plain}" } }"#;
        let names = mentions(code).unwrap().names;
        let names: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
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
