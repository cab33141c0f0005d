//! Catches ISO EBNF, whose `[ … ]` and `{ … }` mean something else here.

use std::collections::HashSet;

use super::names::Names;
use super::rust;
use crate::diagnostic::{Code, Diagnostic, Source, Span, abridged};
use crate::spec::bare_symbols;
use crate::spec::syntax::{ItemKind, Spec};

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
                }
            }
            ItemKind::Action(code) => {
                let text = inside(item.span);
                let error = match as_grammar(text) {
                    Some(_) => {
                        let message = "braces hold Rust code, and do not repeat";
                        Diagnostic::new(Code::Syntax, message).label(item.span, "")
                    }
                    None => match rust::block(code) {
                        Err(error) if error.code == Code::Syntax => *error,
                        _ => return,
                    },
                };
                let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                habits.names_meant.extend(words);
                habits.has_braces = true;
                let shown = if text.contains('\n') { "…" } else { text };
                let help = format!("to repeat items, write `({})*`", abridged(shown));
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
        .label(span, "this is written to the output as it stands")
        .help(format!("for an optional part, write `({})?`", abridged(inside)))
        .help("if the output is meant, add `%allow optional-brackets;`")
}
