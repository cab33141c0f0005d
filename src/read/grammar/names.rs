//! What each name of a spec stands for. Rules, macro rules and tokens share one set of names.

use std::collections::{HashMap, HashSet};

use super::{RuleId, Token, TokenKind};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::id::{IdVec, ids};
use crate::read::spec::syntax::{self, DirectiveKind, Spec, Text};

ids!(MacroId);

pub const LAYOUT_NAMES: [&str; 3] = ["NEWLINE", "INDENT", "DEDENT"];
/// The end of the input, in a spec that gives this name to nothing else.
pub const END_NAME: &str = "EOF";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Rule(RuleId),
    Macro(MacroId),
    Token,
}

#[derive(Default)]
pub struct Names<'a> {
    pub rules: IdVec<RuleId, &'a syntax::Rule>,
    pub macros: IdVec<MacroId, &'a syntax::Rule>,
    /// In the order of their definitions.
    pub all: Vec<&'a str>,
    pub defined_twice: HashSet<&'a str>,
    first_definitions: HashMap<&'a str, (Meaning, Span)>,
}

impl<'a> Names<'a> {
    /// Of two definitions of a name, the first counts.
    pub fn declare(spec: &'a Spec, reports: &mut Vec<Diagnostic>) -> Self {
        let rules = spec.rules.iter();
        let mut definitions: Vec<_> =
            rules.map(|rule| (rule.name.span, rule.name.value.as_str(), Some(rule))).collect();
        let mut indent = None;
        for directive in &spec.directives {
            match &directive.kind {
                DirectiveKind::Token { name, .. } => {
                    definitions.push((name.span, &name.value, None));
                }
                DirectiveKind::Indent(_) => indent = indent.or(Some(directive.span)),
                _ => {}
            }
        }
        if let Some(span) = indent {
            definitions.extend(LAYOUT_NAMES.map(|name| (span, name, None)));
        }
        definitions.sort_by_key(|definition| definition.0);

        let mut names = Names::default();
        for (span, name, rule) in definitions {
            if let Some(&(meaning, first)) = names.first_definitions.get(name) {
                names.defined_twice.insert(name);
                let help = match (meaning, rule) {
                    _ if indent == Some(span) || indent == Some(first) => {
                        "`%indent` supplies NEWLINE, INDENT and DEDENT"
                    }
                    (Meaning::Rule(_), Some(_)) => "join the alternatives in one rule with `|`",
                    _ => "rename one of the two",
                };
                reports.push(defined_twice(&format!("`{name}`"), first, span).help(help));
                continue;
            }
            let meaning = match rule {
                Some(rule) if rule.is_macro() => Meaning::Macro(names.macros.push(rule)),
                Some(rule) => Meaning::Rule(names.rules.push(rule)),
                None => Meaning::Token,
            };
            names.first_definitions.insert(name, (meaning, span));
            names.all.push(name);
        }
        for rule in &spec.rules {
            report_repeats("the parameter", &rule.parameters, reports);
        }
        names
    }

    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.first_definitions.get(name).map(|found| found.0)
    }

    /// Whether it is the placeholder for a name that is no token's.
    pub fn is_undefined(&self, token: &Token) -> bool {
        matches!(token.kind, TokenKind::Layout) && self.meaning(&token.name) != Some(Meaning::Token)
    }

    pub fn definition(&self, name: &str) -> Option<Span> {
        self.first_definitions.get(name).map(|found| found.1)
    }
}

pub fn defined_twice(what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::new(Code::Duplicate, format!("{what} is defined twice"))
        .label(second, "defined again here")
        .label(first, "first defined here")
}

/// Reports each of `names` that an earlier one has taken.
pub fn report_repeats<'a>(
    kind: &str,
    names: impl IntoIterator<Item = &'a Text>,
    reports: &mut Vec<Diagnostic>,
) {
    let mut seen = HashMap::new();
    for name in names {
        let first = *seen.entry(&name.value).or_insert(name.span);
        if first != name.span {
            let what = format!("{kind} `{}`", name.value);
            reports.push(defined_twice(&what, first, name.span));
        }
    }
}

/// Offers the name that was probably meant, if there is one.
pub fn suggesting(report: Diagnostic, meant: Option<&str>) -> Diagnostic {
    match meant {
        Some(meant) => report.help(format!("did you mean `{meant}`?")),
        None => report,
    }
}
