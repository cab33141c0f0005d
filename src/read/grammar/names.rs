//! What each name of a spec stands for. Rules, macro rules and tokens share one set of names.

use std::collections::{HashMap, HashSet};

use super::{RuleId, Token, TokenKind};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::base::id::{IdVec, ids};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{self, DirectiveKind, Mapping, Matcher, Spec, Symbol, Text};

ids!(MacroId);

pub const LAYOUT_NAMES: [&str; 3] = ["NEWLINE", "INDENT", "DEDENT"];
/// The end of the input, in a spec that gives this name to nothing else.
pub const END_NAME: &str = "EOF";
pub const DEFAULT_MODE: &str = "default";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Rule(RuleId),
    Macro(MacroId),
    Token,
    Skip,
}

#[derive(Default)]
pub struct Names<'a> {
    pub rules: IdVec<RuleId, &'a syntax::Rule>,
    pub macros: IdVec<MacroId, &'a syntax::Rule>,
    /// In the order of their definitions.
    pub all: Vec<&'a str>,
    pub defined_twice: HashSet<&'a str>,
    first_definitions: HashMap<&'a str, (Meaning, Span)>,
    /// The places of names that are reported as defined twice.
    refused: HashSet<Span>,
    /// The tokens that are declared with a literal, by its text in lower case.
    by_text: HashMap<String, Vec<&'a str>>,
    literals: HashSet<&'a str>,
}

#[derive(Clone, Copy)]
enum Definition<'a> {
    Rule(&'a syntax::Rule),
    /// A token or a skip outside `%mode`, where a name stands once.
    Free(Meaning),
    InMode(Meaning),
}

impl<'a> Names<'a> {
    /// Of two definitions of a name, the first counts.
    pub fn declare(spec: &'a Spec, reports: &mut Vec<Diagnostic>) -> Self {
        let mut names = Names::default();
        let rules = spec.rules.iter();
        let mut definitions =
            rules.map(|rule| (rule.name.span, rule.name.value.as_str(), Definition::Rule(rule))).into_list();
        let mut indent = None;
        for directive in &spec.directives {
            let placed = if directive.mode.is_some() { Definition::InMode } else { Definition::Free };
            match &directive.kind {
                DirectiveKind::Token { name, matcher, .. } => {
                    definitions.push((name.span, &name.value, placed(Meaning::Token)));
                    if let Matcher::Literal(text) = matcher {
                        names.literals.insert(&name.value);
                        names.by_text.entry(text.value.to_lowercase()).or_default().push(&name.value);
                    }
                }
                DirectiveKind::Mapping(Mapping { token: Symbol::Name(name), payload, .. }) => {
                    definitions.push((name.span, &name.value, Definition::Free(Meaning::Token)));
                    names.literals.extend(payload.is_none().then_some(&*name.value));
                }
                DirectiveKind::Skip { name: Some(name), .. } => {
                    definitions.push((name.span, &name.value, placed(Meaning::Skip)));
                }
                DirectiveKind::Indent(_) => indent = indent.or(Some(directive.span)),
                _ => {}
            }
        }
        if let Some(span) = indent {
            definitions.extend(LAYOUT_NAMES.map(|name| (span, name, Definition::Free(Meaning::Token))));
        }
        definitions.order_by_key(|definition| definition.0);

        let mut free = HashSet::new();
        for (span, name, definition) in definitions {
            let is_first_free = matches!(definition, Definition::Free(_)) && free.insert(name);
            if let Some(&(meaning, first)) = names.first_definitions.get(name) {
                let help = match (meaning, definition) {
                    _ if indent == Some(span) || indent == Some(first) => {
                        "`%indent` supplies NEWLINE, INDENT and DEDENT"
                    }
                    (_, Definition::InMode(again)) if again == meaning => continue,
                    (_, Definition::Free(again)) if again == meaning && is_first_free => continue,
                    (_, Definition::Free(again)) if again == meaning => {
                        "rename one of the two, or join their patterns with `|`; only a `%mode` may declare a name again"
                    }
                    (Meaning::Rule(_), Definition::Rule(_)) => "join the alternatives in one rule with `|`",
                    _ => "rename one of the two",
                };
                names.defined_twice.insert(name);
                names.refused.insert(span);
                reports.push(defined_twice(&format!("`{name}`"), first, span).help(help));
                continue;
            }
            let meaning = match definition {
                Definition::Rule(rule) if rule.is_macro() => Meaning::Macro(names.macros.push(rule)),
                Definition::Rule(rule) => Meaning::Rule(names.rules.push(rule)),
                Definition::Free(meaning) | Definition::InMode(meaning) => meaning,
            };
            names.first_definitions.insert(name, (meaning, span));
            names.all.extend((meaning != Meaning::Skip).then_some(name));
        }
        for rule in &spec.rules {
            report_repeats("the parameter", &rule.parameters, reports);
        }
        names
    }

    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.first_definitions.get(name).map(|found| found.0)
    }

    /// Whether this definition gives its name this meaning.
    pub fn counts(&self, name: &Text, meaning: Meaning) -> bool {
        self.meaning(&name.value) == Some(meaning) && !self.refused.contains(&name.span)
    }

    /// The tokens that a literal in a rule may stand for.
    pub fn declared_with(&self, text: &str) -> &[&'a str] {
        self.by_text.get(&text.to_lowercase()).map_or(&[], Vec::as_slice)
    }

    /// Whether it names a token that is always the same.
    pub fn is_literal(&self, name: &str) -> bool {
        self.literals.contains(name)
    }

    /// Whether it is the placeholder for a name that is no token's.
    pub fn is_undefined(&self, token: &Token) -> bool {
        matches!(token.kind, TokenKind::Layout) && self.meaning(&token.name) != Some(Meaning::Token)
    }

    /// For each rule that a directive lists, its head and its place in the list. All expansions of a macro rule have its
    /// head. `no_token` says why a token is refused.
    pub fn heads_of<'t>(
        &self,
        listed: impl Iterator<Item = &'t Text>,
        no_token: &str,
        reports: &mut Vec<Diagnostic>,
    ) -> HashMap<Span, Span> {
        let (mut by_head, mut suggester) = (HashMap::new(), Suggester::default());
        for Text { value: name, span } in listed {
            let label = match (self.meaning(name), self.definition(name)) {
                (Some(Meaning::Rule(_) | Meaning::Macro(_)), Some(head)) => {
                    by_head.insert(head, *span);
                    continue;
                }
                (Some(_), _) => no_token,
                (None, _) => "",
            };
            let rules = self.rules.iter().chain(self.macros.iter()).map(|rule| rule.name.value.as_str());
            let error = Diagnostic::new(Code::Undefined, format!("there is no rule `{name}`"));
            reports.push(suggesting(error.label(*span, label), suggester.closest(name, rules)));
        }
        by_head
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
        Some(meant) => report.suggest(meant),
        None => report,
    }
}
