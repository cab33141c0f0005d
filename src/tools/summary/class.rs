//! The class of a translation, as Lewis and Stearns define them.
//!
//! A group or a repetition counts as a rule of its own. The text of a token is output like any other,
//! but a template that moves it makes the translation general, as it would for a rule that wrote it.

use std::collections::{BTreeMap, BTreeSet};

use crate::analyse::automaton::Outputs;
use crate::base::diagnostic::Span;
use crate::read::grammar::{Alternative, BindingId, Grammar, Item, ItemKind, Part, RuleId, Times};

/// Each holds those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    SimplePolish,
    Simple,
    General,
}

/// An alternative that is not simple Polish.
pub struct Verdict {
    pub rule: RuleId,
    pub place: Span,
    pub class: Class,
    pub why: &'static str,
}

/// What an item or a part of a template is in the paper's transduction element.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Nonterminal,
    Output,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Class::SimplePolish => "simple-polish",
            Class::Simple => "simple",
            Class::General => "general",
        }
    }
}

pub fn verdicts(grammar: &Grammar, outputs: &Outputs) -> Vec<Verdict> {
    let in_use = grammar.rules_in_use();
    let mut verdicts = Vec::new();
    for (rule, body) in grammar.rules.entries().filter(|&(rule, _)| in_use[rule]) {
        for alternative in body.all_alternatives() {
            let beyond = beyond_context_free(grammar, alternative).map(|why| (Class::General, why));
            let found = beyond.or_else(|| match &alternative.template {
                Some(template) => Template::read(grammar, outputs, alternative, template).class(),
                None => order(alternative.items.iter().filter_map(|item| role(grammar, item))),
            });
            verdicts.extend(found.map(|(class, why)| Verdict { rule, place: alternative.span, class, why }));
        }
    }
    verdicts
}

/// What the alternative has that no translation scheme over a context-free grammar can say.
fn beyond_context_free(grammar: &Grammar, alternative: &Alternative) -> Option<&'static str> {
    let mut why = None;
    let mut items = Vec::from_iter(&alternative.items);
    while let Some(item) = items.pop() {
        match &item.kind {
            ItemKind::Fresh => why = Some("`%fresh` counts through the whole input"),
            ItemKind::Bind(binding, _) if grammar.bindings[*binding].equals.is_some() => {
                why = Some("`==` compares two parts of the input");
            }
            ItemKind::Bind(_, inner) | ItemKind::Echo(inner) => items.push(inner),
            ItemKind::Repeat { item, separator, .. } => {
                items.extend([&**item].into_iter().chain(separator.as_deref()))
            }
            _ => {}
        }
    }
    let mut parts = Part::all_in(alternative.template.as_deref().unwrap_or_default());
    why.or(parts.find_map(|part| match part {
        Part::Variable(..) => Some("a template writes text that is handed down"),
        Part::Into(..) | Part::Collected(_) => Some("a collection moves output out of its rule"),
        _ => None,
    }))
}

fn role(grammar: &Grammar, item: &Item) -> Option<Role> {
    match &item.kind {
        ItemKind::Token(_) => None,
        ItemKind::Rule(_) | ItemKind::Group(_) | ItemKind::Repeat { .. } => Some(Role::Nonterminal),
        ItemKind::Output(text) => (!text.is_empty()).then_some(Role::Output),
        ItemKind::Echo(_) | ItemKind::Fresh => Some(Role::Output),
        ItemKind::Action(code) => grammar.code[*code].mentions_out.then_some(Role::Output),
        ItemKind::Bind(_, inner) => role(grammar, inner),
    }
}

fn order(roles: impl Iterator<Item = Role>) -> Option<(Class, &'static str)> {
    let early = roles.skip_while(|&role| role != Role::Output).any(|role| role == Role::Nonterminal);
    early.then_some((Class::Simple, "output comes before a rule, a group or a repetition"))
}

/// An item that a template mentions.
struct Source {
    role: Role,
    /// Its rank in the order of the input, unless it never has any output.
    rank: Option<usize>,
    /// The outermost loop around it. Two items in one loop take turns, which no template can keep.
    in_loop: Option<Span>,
}

struct Template<'g> {
    grammar: &'g Grammar,
    outputs: &'g Outputs,
    parts: &'g [Part],
    mentioned: BTreeSet<BindingId>,
    sources: BTreeMap<BindingId, Source>,
    drops: bool,
    /// A mentioned item lies inside another.
    overlaps: bool,
}

fn mentions(parts: &[Part]) -> Vec<BindingId> {
    let binding = |part: &Part| if let Part::Item(binding) = part { Some(*binding) } else { None };
    Part::all_in(parts).filter_map(binding).collect()
}

impl<'g> Template<'g> {
    fn read(
        grammar: &'g Grammar,
        outputs: &'g Outputs,
        alternative: &Alternative,
        parts: &'g [Part],
    ) -> Self {
        let mentioned = mentions(parts).into_iter().collect();
        let sources = BTreeMap::new();
        let mut template =
            Self { grammar, outputs, parts, mentioned, sources, drops: false, overlaps: false };
        alternative.items.iter().for_each(|item| template.visit(item, None));
        template
    }

    fn visit(&mut self, item: &Item, in_loop: Option<Span>) {
        match &item.kind {
            ItemKind::Bind(binding, inner) if self.mentioned.contains(binding) => {
                inner.walk(&mut |within| {
                    self.overlaps |=
                        matches!(&within.kind, ItemKind::Bind(other, _) if self.mentioned.contains(other));
                });
                let silent = matches!(inner.kind, ItemKind::Rule(rule) if !self.outputs.writes(rule));
                let role = role(self.grammar, inner).filter(|_| !inner.is_tokens_alone());
                let rank = (!silent).then_some(self.sources.len());
                self.sources.entry(*binding).or_insert(Source {
                    role: role.unwrap_or(Role::Output),
                    rank,
                    in_loop,
                });
            }
            ItemKind::Bind(_, inner) => self.visit(inner, in_loop),
            ItemKind::Group(alternatives) => {
                for alternative in alternatives {
                    self.drops |= alternative.template.as_ref().is_some_and(|parts| !parts.is_empty());
                    alternative.items.iter().for_each(|item| self.visit(item, in_loop));
                }
            }
            ItemKind::Repeat { item: body, times, separator } => {
                let in_loop = in_loop.or((*times != Times::AtMostOnce).then_some(item.span));
                [body].into_iter().chain(separator).for_each(|inner| self.visit(inner, in_loop));
            }
            ItemKind::Rule(rule) => self.drops |= self.outputs.writes(*rule),
            _ => self.drops |= role(self.grammar, item).is_some(),
        }
    }

    fn class(&self) -> Option<(Class, &'static str)> {
        let written = |parts: &[Part]| -> Vec<&Source> {
            let sources = mentions(parts).into_iter().filter_map(|binding| self.sources.get(&binding));
            sources.filter(|source| source.rank.is_some()).collect()
        };
        let all = written(self.parts);
        let distinct: BTreeSet<_> = all.iter().map(|source| source.rank).collect();
        let keeps_order = |one: &&Source, next: &&Source| {
            one.rank < next.rank && (one.in_loop.is_none() || one.in_loop != next.in_loop)
        };
        let filters = |part: &Part| !written(part.operand()).is_empty();
        let why = if self.overlaps || distinct.len() < all.len() {
            "a template repeats output"
        } else if !all.is_sorted_by(keeps_order) {
            "a template reorders output"
        } else if self.parts.iter().any(filters) {
            "a template filters output"
        } else if self.drops {
            "a template drops output"
        } else {
            return order(self.parts.iter().filter_map(|part| match part {
                Part::Item(binding) => self.sources.get(binding).map(|source| source.role),
                Part::Text(text) if text.is_empty() => None,
                _ => Some(Role::Output),
            }));
        };
        Some((Class::General, why))
    }
}
