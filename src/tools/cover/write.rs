//! Prints the target's grammar with its new templates, between the directives that it needs.

use std::collections::HashSet;
use std::mem::discriminant;

use super::map::Map;
use super::sides::{Refusal, Side, fault};
use super::templates::Templates;
use crate::base::diagnostic::{Diagnostic, Source};
use crate::read::grammar::bnf::{Bnf, Element, Production, Symbol};
use crate::read::grammar::{self, quote_literal, quote_name};
use crate::read::spec::syntax::{Alternative, Directive, DirectiveKind, Spec};
use crate::read::spec::{is_identifier, parse};

pub fn spec(
    source: &Source,
    target: &Source,
    bnf: &Bnf,
    map: &Map,
    templates: &Templates,
) -> Result<String, Refusal> {
    let (source_spec, target_spec) = (parse(source).0, parse(target).0);
    let is_test = |directive: &&Directive| matches!(directive.kind, DirectiveKind::Test { .. });
    let line = |file: &Source, directive: &Directive| format!("{}\n", file.slice(directive.span));

    let pairs: Vec<_> = map.iter().map(|(from, to)| format!("{}={}", from.number(), to.number())).collect();
    let mut text = format!("// Carried by `rdtgen cover --map {}`.\n", pairs.join(","));
    // The text of a `%mode` holds its members.
    let own =
        target_spec.directives.iter().filter(|directive| !is_test(directive) && directive.mode.is_none());
    text.extend(own.map(|directive| line(target, directive)));
    text.extend(
        inherited(source, &source_spec, &target_spec).iter().map(|directive| line(source, directive)),
    );
    text.push('\n');
    text.push_str(&rules(target, &target_spec, bnf, templates));
    let tests = source_spec.directives.iter().filter(is_test);
    let tests: String = tests.map(|directive| line(source, directive)).collect();
    if !tests.is_empty() {
        text.extend(["\n", &tests]);
    }

    let reports = grammar::read(&Source::new(target.name.as_str(), text.as_str())).1;
    match reports.into_iter().find(Diagnostic::is_error) {
        None => Ok(text),
        Some(error) => {
            let report = fault("the source's directives do not fit the target")
                .label(bnf.grammar.rules[bnf.grammar.starts[0]].head, "in the grammar that starts here")
                .note(format!("together they give the error: {}", error.message))
                .help("give the target its own directives for scanning");
            Err(Refusal::new(Side::Target, report))
        }
    }
}

/// The source's directives for scanning, of the kinds that the target does not have.
fn inherited<'s>(text: &Source, source: &'s Spec, target: &Spec) -> Vec<&'s Directive> {
    let topic = |directive: &Directive| match directive.kind {
        DirectiveKind::Skip { .. } | DirectiveKind::SkipNone => Some(discriminant(&DirectiveKind::SkipNone)),
        DirectiveKind::IgnoreCase
        | DirectiveKind::Separator(_)
        | DirectiveKind::Soft(_)
        | DirectiveKind::Lexer(_)
        | DirectiveKind::Indent(_) => Some(discriminant(&directive.kind)),
        _ => None,
    };
    let settled: HashSet<_> = target.directives.iter().filter_map(topic).collect();
    let is_open = |directive: &&Directive| {
        directive.mode.is_none() && topic(directive).is_some_and(|topic| !settled.contains(&topic))
    };
    let mut inherited: Vec<&Directive> = source.directives.iter().filter(is_open).collect();

    let mut defined: HashSet<&str> = target.directives.iter().filter_map(fragment_name).collect();
    let mut looked_at = 0;
    while let Some(user) = inherited.get(looked_at) {
        looked_at += 1;
        let after_openers = text.slice(user.span).split("(?&").skip(1);
        for (name, _) in after_openers.filter_map(|rest| rest.split_once(')')) {
            if defined.insert(name) {
                inherited.extend(
                    source.directives.iter().find(|directive| fragment_name(directive) == Some(name)),
                );
            }
        }
    }
    inherited.sort_by_key(|directive| directive.span);
    inherited
}

fn fragment_name(directive: &Directive) -> Option<&str> {
    match &directive.kind {
        DirectiveKind::Fragment { name, .. } => Some(&name.value),
        _ => None,
    }
}

fn rules(text: &Source, spec: &Spec, bnf: &Bnf, templates: &Templates) -> String {
    let rule_names = bnf.grammar.rules.iter().map(|rule| rule.name.as_str());
    let token_names = bnf.grammar.tokens.iter().map(|token| token.name.as_str());
    let writer = Writer { text, bnf, names: rule_names.chain(token_names).collect() };
    let mut rules = String::new();
    let written = spec.rules.iter().filter(|rule| !rule.is_macro());
    for (rule, productions) in written.zip(bnf.of_rule.iter()) {
        let name = quote_name(&rule.name.value);
        let alternatives: Vec<String> = (rule.alternatives.iter().zip(productions))
            .map(|(written, id)| writer.alternative(written, &bnf.productions[*id], templates.get(id)))
            .collect();
        let bar = format!("\n{} | ", " ".repeat(name.chars().count()));
        rules.push_str(&format!("{name} = {} ;\n", alternatives.join(&bar)));
    }
    rules
}

struct Writer<'a> {
    text: &'a Source,
    bnf: &'a Bnf<'a>,
    /// Of all rules and tokens. No label may be one of them.
    names: HashSet<&'a str>,
}

impl Writer<'_> {
    fn alternative(
        &self,
        written: &Alternative,
        production: &Production,
        template: Option<&Vec<Element>>,
    ) -> String {
        let symbols = &production.symbols;
        let rules = (0..symbols.len()).filter(|&at| matches!(symbols[at], Symbol::Rule(_)));
        let implied: Vec<Element> = rules.map(Element::Symbol).collect();
        let template = template.filter(|&template| *template != implied);

        let mut items: Vec<String> = symbols.iter().map(|&symbol| self.bnf.name(symbol)).collect();
        let mut parts = Vec::new();
        for element in template.into_iter().flatten() {
            parts.push(match *element {
                Element::Text(ref text) => quote_literal(text),
                Element::Symbol(at) if self.names_itself(symbols, at) => items[at].clone(),
                Element::Symbol(at) => {
                    let label = self.label(at);
                    items[at] = format!("{label}:{}", self.bnf.name(symbols[at]));
                    label
                }
            });
        }

        let mut words = Vec::from_iter(written.preferred.map(|_| "%prefer".to_owned()));
        words.extend(items.is_empty().then(|| "ε".to_owned()));
        words.extend(items);
        let level = written.precedence.iter();
        words.extend(level.map(|level| format!("%prec {}", self.text.slice(level.text().span))));
        if template.is_some() {
            words.push("=>".to_owned());
            words.extend(parts.is_empty().then(|| quote_literal("")));
            words.extend(parts);
        }
        words.join(" ")
    }

    fn names_itself(&self, symbols: &[Symbol], at: usize) -> bool {
        let uses = symbols.iter().filter(|&&symbol| symbol == symbols[at]);
        is_identifier(&self.bnf.name(symbols[at])) && uses.count() == 1
    }

    fn label(&self, at: usize) -> String {
        let mut label = format!("x{}", at + 1);
        while self.names.contains(label.as_str()) {
            label.push('_');
        }
        label
    }
}
