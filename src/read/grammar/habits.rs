//! Catches `[ … ]` and `{ … }` as ISO EBNF, regular expressions and yacc mean them.

use std::collections::HashSet;

use super::names::Names;
use super::rust;
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, abridged};
use crate::read::spec::bare_symbols;
use crate::read::spec::syntax::{ItemKind, Spec};

const WRITTEN: &str = "this is written to the output as it stands";
const IF_MEANT: &str =
    "if the output is meant, quote it in a template, `=> \"…\"`, or add `%allow optional-brackets;`";

#[derive(Default)]
pub struct Habits<'a> {
    /// Names in brackets that were probably meant as grammar. They are not reported as unused too.
    pub names_meant: HashSet<&'a str>,
    /// Some braces may hold grammar, so the rules are not what their author meant.
    pub has_braces: bool,
}

pub fn check<'a>(
    source: &'a Source,
    spec: &Spec,
    names: &Names,
    reports: &mut Vec<Diagnostic>,
) -> Habits<'a> {
    let mut habits = Habits::default();
    for rule in &spec.rules {
        let parameters: HashSet<&str> = rule.parameters.iter().map(|each| &*each.value).collect();
        let is_defined = |name: &&str| names.meaning(name).is_some() || parameters.contains(name);
        let as_grammar = |text| bare_symbols(text).filter(|used| used.iter().all(is_defined));
        let inside = |span: Span| source.slice(Span::new(span.start + 1, span.end - 1)).trim();
        rule.walk(&mut |item| match &item.kind {
            ItemKind::Output(_) => {
                if let Some(used) = as_grammar(inside(item.span)) {
                    habits.names_meant.extend(used);
                    reports.push(optional_brackets(inside(item.span), item.span));
                } else if is_character_class(inside(item.span)) {
                    reports.push(character_class(source.slice(item.span), item.span));
                }
            }
            ItemKind::Action(code) => {
                let text = inside(item.span);
                let is_count =
                    is_count(text) && !source.text[..item.span.start].ends_with(char::is_whitespace);
                let error = if is_count || as_grammar(text).is_some() {
                    let message = "braces hold Rust code, and do not repeat";
                    Diagnostic::new(Code::Syntax, message).label(item.span, "")
                } else {
                    match rust::block(code) {
                        Err(error) if error.code == Code::Syntax => *error,
                        _ => return,
                    }
                };
                let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                habits.names_meant.extend(words);
                habits.has_braces = true;
                let shown = if text.contains('\n') { "…" } else { text };
                let help = if is_count {
                    "only a pattern can count: in a rule, write the item out, as in `x x x?`".to_owned()
                } else if text.contains("$$") || text.contains("$1") {
                    "code sees labels, and a value follows `=>`, as in `a:e '+' b:e => { a + b }`".to_owned()
                } else {
                    format!("to repeat items, write `({})*`", abridged(shown))
                };
                reports.push(error.help(help));
            }
            _ => {}
        });
    }
    habits
}

fn optional_brackets(inside: &str, span: Span) -> Diagnostic {
    let message = "square brackets write their text, and do not make it optional";
    Diagnostic::new(Code::OptionalBrackets, message)
        .label(span, WRITTEN)
        .help(format!("for an optional part, write `({})?`", abridged(inside)))
        .help(IF_MEANT)
}

/// `2`, `2,` or `2,3`.
fn is_count(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || ", ".contains(c))
}

fn is_character_class(text: &str) -> bool {
    !text.contains(' ') && ["a-z", "A-Z", "0-9", "1-9"].iter().any(|range| text.contains(range))
}

fn character_class(written: &str, span: Span) -> Diagnostic {
    let message = "square brackets write their text, and are no class of characters";
    Diagnostic::new(Code::OptionalBrackets, message)
        .label(span, WRITTEN)
        .help(format!("to read characters, declare a token, as in `%token NAME = /{}+/;`", abridged(written)))
        .help(IF_MEANT)
}
