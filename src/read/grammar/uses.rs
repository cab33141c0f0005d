//! Checks each use of a name as it is written, so once for a macro rule, and finds what is never used.

use std::collections::{HashMap, HashSet};

use super::names::{END_NAME, LAYOUT_NAMES, Meaning, Names, suggesting};
use super::tokens::empty_literal;
use super::{RuleId, quote_literal};
use crate::base::diagnostic::{Code, Diagnostic, Label, Span, Suggester, abridged};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{DirectiveKind, ItemKind, Rule, Spec, Symbol};

pub fn check(
    spec: &Spec,
    names: &Names,
    starts: &[RuleId],
    names_meant: &HashSet<&str>,
    reports: &mut Vec<Diagnostic>,
) {
    let fragments = spec.directives.iter().filter_map(|each| match &each.kind {
        DirectiveKind::Fragment { name, .. } => Some(name.value.as_str()),
        _ => None,
    });
    let mut uses = Uses {
        names,
        fragments: fragments.collect(),
        by_rule: HashMap::new(),
        literals: HashMap::new(),
        undefined: HashMap::new(),
        suggester: Suggester::default(),
        reports,
    };
    spec.rules.iter().for_each(|rule| uses.check_rule(rule));

    let mut roots: Vec<&str> = names_meant.iter().copied().into_list();
    roots.extend(starts.iter().map(|&start| &*names.rules[start].name.value));
    for directive in &spec.directives {
        match &directive.kind {
            DirectiveKind::Indent(brackets) => {
                let named = brackets.iter().filter(|each| matches!(each, Symbol::Name(_)));
                roots.extend(named.map(|each| &*each.text().value));
                roots.extend(LAYOUT_NAMES);
            }
            // With an entry point unknown, so is what it reaches.
            DirectiveKind::Start(listed) => {
                let is_rule = |name| matches!(names.meaning(name), Some(Meaning::Rule(_)));
                if !listed.iter().all(|name| is_rule(&name.value)) {
                    return;
                }
            }
            _ => {}
        }
    }
    uses.report_unused(spec, roots, &abridged(&names.rules[starts[0]].name.value));
}

struct Uses<'a, 'r> {
    names: &'a Names<'a>,
    fragments: HashSet<&'a str>,
    /// The names that each rule uses. A misspelt one counts as the name that was suggested.
    by_rule: HashMap<&'a str, Vec<&'a str>>,
    /// The literals that each rule reads.
    literals: HashMap<&'a str, Vec<&'a str>>,
    /// Where each undefined name's report is, and what it suggests.
    undefined: HashMap<&'a str, (usize, Option<&'a str>)>,
    suggester: Suggester,
    reports: &'r mut Vec<Diagnostic>,
}

impl<'a> Uses<'a, '_> {
    fn check_rule(&mut self, rule: &'a Rule) {
        let parameters: HashSet<&str> = rule.parameters.iter().map(|each| &*each.value).collect();
        let mut used = Vec::new();
        rule.walk(&mut |item| {
            let (name, span, arguments) = match &item.kind {
                ItemKind::Name(name) => (name.as_str(), item.span, 0),
                ItemKind::MacroUse { name, arguments } => (&*name.value, name.span, arguments.len()),
                ItemKind::Literal(text) if text.is_empty() => {
                    return self.reports.push(empty_literal(item.span));
                }
                ItemKind::Literal(text) => {
                    used.extend(self.names.declared_with(text));
                    return self.literals.entry(&rule.name.value).or_default().push(text);
                }
                _ => return,
            };
            match self.names.meaning(name) {
                _ if parameters.contains(name) => self.check_arguments(name, span, arguments, None),
                Some(meaning) => {
                    self.check_arguments(name, span, arguments, Some(meaning));
                    used.push(name);
                }
                None if name == END_NAME => self.check_arguments(name, span, arguments, None),
                None => used.extend(self.report_undefined(name, span, rule)),
            }
        });
        self.by_rule.entry(&rule.name.value).or_default().extend(used);
    }

    /// A parameter has no `meaning`.
    fn check_arguments(&mut self, name: &str, span: Span, given: usize, meaning: Option<Meaning>) {
        if self.names.defined_twice.contains(name) {
            return;
        }
        let error = match meaning {
            Some(Meaning::Macro(id)) => {
                let definition = self.names.macros[id];
                let message = match definition.parameters.len() {
                    wanted if wanted == given => return,
                    1 => format!("`{name}!` takes 1 argument, and is given {given}"),
                    wanted => format!("`{name}!` takes {wanted} arguments, and is given {given}"),
                };
                Diagnostic::new(Code::Macro, message)
                    .label(span, "")
                    .label(definition.name.span, "defined here")
            }
            _ if given == 0 => return,
            _ => Diagnostic::new(Code::Macro, format!("`{name}` is not a macro rule"))
                .label(span, "it takes no arguments")
                .help("a macro rule is defined as in `list!(x) = x (',' x)* ;`"),
        };
        self.reports.push(error);
    }

    /// Gives the name that was probably meant.
    fn report_undefined(&mut self, name: &'a str, span: Span, user: &'a Rule) -> Option<&'a str> {
        if let Some(&(report, meant)) = self.undefined.get(name) {
            let labels = &mut self.reports[report].labels;
            let text = "also used here".to_owned();
            labels.push(Label { span, text });
            return meant;
        }
        let parameters = user.parameters.iter().map(|each| each.value.as_str());
        let candidates = parameters.chain(self.names.all.iter().copied());
        let meant = self.suggester.closest(name, candidates);
        let error = Diagnostic::new(Code::Undefined, format!("`{name}` is not defined"))
            .label(span, "no rule or token has this name");
        self.undefined.insert(name, (self.reports.len(), meant));
        self.reports.push(match name {
            _ if self.fragments.contains(name) => {
                error.help("a fragment is only a part of patterns; rules read a `%token`")
            }
            _ if meant.is_some() => suggesting(error, meant),
            _ if LAYOUT_NAMES.contains(&name) => error.help("`%indent;` supplies it"),
            "EOI" => error.help("the end of the input is `EOF`; the start rule needs none"),
            "epsilon" | "empty" => error.help("to read nothing, write `ε` or no item at all"),
            _ => error.help(format!(
                "define it as a rule or with `%token`; to read this text, write `{}`",
                quote_literal(name)
            )),
        });
        meant
    }

    /// What only an unused rule uses is not reported as well.
    fn report_unused(&mut self, spec: &'a Spec, roots: Vec<&'a str>, start: &str) {
        let mut reached = HashSet::new();
        let mut harmless: HashSet<&str> = self.reach(roots, &mut reached).into_iter().collect();
        let mut reserves = true;
        for directive in &spec.directives {
            match &directive.kind {
                DirectiveKind::Soft(keywords) => harmless.extend(keywords.iter().map(|each| &*each.value)),
                DirectiveKind::Lexer(kind) => reserves = kind.value != "contextual",
                _ => {}
            }
        }
        let used_by_others: HashSet<&str> = (self.by_rule.iter())
            .flat_map(|(user, used)| used.iter().filter(move |name| *name != user))
            .copied()
            .collect();
        let mut suspects = self.names.all.clone();
        suspects.order_by_key(|name| (used_by_others.contains(name), !self.by_rule.contains_key(name)));
        for name in suspects {
            if reached.contains(name) {
                continue;
            }
            let mut literals = self.reach(vec![name], &mut reached);
            let is_rule = matches!(self.names.meaning(name), Some(Meaning::Rule(_)));
            literals.retain(|literal| reserves && is_rule && harmless.insert(literal));
            let span = self.names.definition(name).unwrap_or_default();
            let unused = |code, kind| {
                Diagnostic::new(code, format!("the {kind} `{name}` is never used")).label(span, "")
            };
            self.reports.push(match self.names.meaning(name) {
                _ if self.names.defined_twice.contains(name) => continue,
                Some(Meaning::Rule(_)) => {
                    let reason = format!("it cannot be reached from the start rule, `{start}`");
                    let notes = [reason].into_iter().chain(still_reserved(&literals));
                    notes
                        .fold(unused(Code::UnusedRule, "rule"), Diagnostic::note)
                        .help("use it, remove it, or list it in `%start`")
                }
                Some(Meaning::Macro(_)) => unused(Code::UnusedRule, "macro rule"),
                _ => unused(Code::UnusedToken, "token")
                    .help("use it or remove it; text between tokens is declared with `%skip`"),
            });
        }
    }

    /// Gives the literals of the rules that had not been reached before.
    fn reach(&self, mut pending: Vec<&'a str>, reached: &mut HashSet<&'a str>) -> Vec<&'a str> {
        let mut literals = Vec::new();
        while let Some(name) = pending.pop() {
            if reached.insert(name) {
                pending.extend(self.by_rule.get(name).into_iter().flatten());
                literals.extend(self.literals.get(name).into_iter().flatten());
            }
        }
        literals
    }
}

/// For the literals that only an unused rule reads.
fn still_reserved(literals: &[&str]) -> Option<String> {
    const MOST_SHOWN: usize = 5;
    let shown = literals.iter().take(MOST_SHOWN).map(|literal| abridged(&quote_literal(literal)));
    let shown = shown.into_list().join(", ");
    match literals.len() {
        0 => None,
        1 => Some(format!("its literal {shown} stays reserved: no other token can have that text")),
        count => {
            let more =
                if count > MOST_SHOWN { format!(" and {} more", count - MOST_SHOWN) } else { String::new() };
            Some(format!("its literals {shown}{more} stay reserved: no other token can have those texts"))
        }
    }
}
