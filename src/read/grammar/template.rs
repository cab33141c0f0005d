//! Resolves the names in a template, and finds output that it would lose.

use std::collections::{BTreeMap, HashMap};

use super::filters::{self, OwnFilters};
use super::names::suggesting;
use super::variables::Shared;
use super::{Binding, BindingId, Grammar, Item, ItemKind, Part, Variable, VariableId};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::base::order::Gather;
use crate::read::spec::syntax::{self, Ending, FilterArgument, Text};

const MOST_PLACES_SHOWN: usize = 4;

/// What a template can name among some items.
#[derive(Default)]
struct Referents<'a> {
    labels: BTreeMap<&'a str, Vec<Span>>,
    symbols: BTreeMap<&'a str, Vec<Span>>,
    /// How often each label stands directly in the alternative. Such repeats are reported elsewhere.
    direct_labels: HashMap<&'a str, usize>,
}

/// An alternative around the one that is being lowered.
#[derive(Default)]
pub struct Enclosing<'a> {
    /// Those of the items that are behind.
    earlier: Referents<'a>,
    /// For each of their labels that a template has used, by where it starts.
    pub gathers: BTreeMap<usize, VariableId>,
}

impl<'a> Enclosing<'a> {
    pub fn pass(&mut self, item: &'a syntax::Item) {
        self.earlier.add_own(item);
    }
}

impl<'a> Referents<'a> {
    fn add_own(&mut self, item: &'a syntax::Item) {
        if let syntax::ItemKind::Labelled { label, .. } = &item.kind {
            *self.direct_labels.entry(&label.value).or_default() += 1;
        }
        self.add(item);
    }

    fn add(&mut self, item: &'a syntax::Item) {
        match &item.kind {
            syntax::ItemKind::Name(name)
            | syntax::ItemKind::MacroUse { name: Text { value: name, .. }, .. } => {
                self.symbols.entry(name).or_default().push(item.span)
            }
            syntax::ItemKind::Labelled { label, item, .. } => {
                self.labels.entry(&label.value).or_default().push(label.span);
                self.add(item);
            }
            syntax::ItemKind::Echo(item) | syntax::ItemKind::Compared { item, .. } => self.add(item),
            syntax::ItemKind::Repeat { item, separator, .. } => {
                self.add(item);
                separator.iter().for_each(|separator| self.add(separator));
            }
            syntax::ItemKind::Group(alternatives) => alternatives
                .iter()
                .filter(|each| !matches!(each.ending, Some(Ending::Template(_))))
                .flat_map(|each| &each.items)
                .for_each(|item| self.add(item)),
            syntax::ItemKind::Empty
            | syntax::ItemKind::Fresh
            | syntax::ItemKind::Literal(_)
            | syntax::ItemKind::Output(_)
            | syntax::ItemKind::Action(_)
            | syntax::ItemKind::Always(_) => {}
        }
    }

    /// A label comes before a rule or a token of the same name.
    fn find(&self, name: &Text, reports: &mut Vec<Diagnostic>) -> Option<Span> {
        let word = name.value.as_str();
        let places = self.labels.get(word).or(self.symbols.get(word))?;
        if places.len() > 1 && self.direct_labels.get(word) != Some(&places.len()) {
            let help = if self.labels.contains_key(word) {
                "give each its own label, or put one label before the group that holds them".into()
            } else {
                format!("label them, as in `a:{word}` and `b:{word}`, and use the labels")
            };
            let message = format!("`{word}` stands more than once in this alternative");
            let error =
                Diagnostic::new(Code::Template, message).label(name.span, "which one is meant?").help(help);
            let shown = places.iter().take(MOST_PLACES_SHOWN);
            reports.push(shown.fold(error, |error, &place| error.label(place, "")));
        }
        places.first().copied()
    }
}

/// What a template is resolved in.
pub struct Resolver<'a, 'r> {
    pub grammar: &'r mut Grammar,
    pub reports: &'r mut Vec<Diagnostic>,
    pub suggester: &'r mut Suggester,
    pub filters: &'r OwnFilters<'a>,
    pub shared: &'r mut Shared,
    /// The bindings of labels, and of the items that a template names, by where the label or the name starts.
    pub bindings: &'r mut HashMap<usize, BindingId>,
    /// Innermost last.
    pub enclosing: &'r mut [Enclosing<'a>],
    pub is_defined: &'r dyn Fn(&str) -> bool,
}

impl Resolver<'_, '_> {
    /// Faulty parts are left out.
    pub fn template(&mut self, parts: &[syntax::Part], alternative: &syntax::Alternative) -> Vec<Part> {
        let mut own = Referents::default();
        alternative.items.iter().for_each(|item| own.add_own(item));
        self.parts(parts, &own)
    }

    fn parts(&mut self, written: &[syntax::Part], own: &Referents) -> Vec<Part> {
        let mut resolved = Vec::new();
        for part in written {
            match part {
                syntax::Part::Text(text) if text.is_empty() => {}
                syntax::Part::Text(text) => resolved.push(Part::Text(text.clone())),
                syntax::Part::Name(name) => resolved.extend(self.name(name, own)),
                syntax::Part::Variable(name) => {
                    let variable = self.shared.variable(self.grammar, name);
                    self.grammar.variables[variable].is_written = true;
                    resolved.push(Part::Variable(variable, name.span));
                }
                syntax::Part::Filtered { filter, parts, arguments, span } => {
                    resolved.extend(self.call(filter, (parts, arguments), *span, own));
                }
            }
        }
        resolved
    }

    fn call(
        &mut self,
        name: &Text,
        (first, rest): (&[syntax::Part], &[FilterArgument]),
        span: Span,
        own: &Referents,
    ) -> Vec<Part> {
        let part = match (self.filters.get(&*name.value), &*name.value, first, rest) {
            (Some(&Some(filter)), .., []) => Some(Part::Translated(filter, self.parts(first, own))),
            (Some(None), .., []) => return self.parts(first, own),
            (Some(_), ..) => None,
            (_, "into", [syntax::Part::Name(collection)], [FilterArgument::Template(parts)]) => {
                Some(Part::Into(self.shared.filled(self.grammar, collection), self.parts(parts, own)))
            }
            (_, "collected", [syntax::Part::Name(collection)], []) => {
                Some(Part::Collected(self.shared.emptied(self.grammar, collection)))
            }
            (_, "into" | "collected", ..) => None,
            (_, word, ..) => match (filters::built_in(word, rest), self.parts(first, own)) {
                (Some(filter), parts) => Some(Part::Filtered(filter, parts)),
                (None, parts) => {
                    self.reports.push(filters::misuse(name, span, self.filters));
                    return parts;
                }
            },
        };
        self.reports.extend(part.is_none().then(|| filters::misuse(name, span, self.filters)));
        part.into_list()
    }

    fn name(&mut self, name: &Text, own: &Referents) -> Option<Part> {
        let word = name.value.as_str();
        if let Some(place) = own.find(name, self.reports) {
            let add = || self.grammar.bindings.push(Binding { name: word.to_owned(), ..Binding::default() });
            return Some(Part::Item(*self.bindings.entry(place.start).or_insert_with(add)));
        }
        let Some(around) = self.enclosing.iter_mut().rfind(|around| around.earlier.labels.contains_key(word))
        else {
            // An unknown name may be the right spelling of an undefined item, whose error is enough.
            let error =
                own.symbols.keys().all(|name| (self.is_defined)(name)).then(|| self.unknown(name, own));
            self.reports.extend(error);
            return None;
        };
        let start = around.earlier.find(name, self.reports)?.start;
        let label = *self.bindings.get(&start)?;
        let variable = *around.gathers.entry(start).or_insert_with(|| {
            let variable = Variable { name: word.to_owned(), is_written: true, is_compared: false };
            let variable = self.grammar.variables.push(variable);
            self.grammar.bindings[label].adds_to.push(variable);
            variable
        });
        Some(Part::Variable(variable, name.span))
    }

    fn unknown(&mut self, name: &Text, own: &Referents) -> Diagnostic {
        let word = name.value.as_str();
        let outer = self.enclosing.iter().flat_map(|around| around.earlier.labels.keys());
        let known = own.labels.keys().chain(own.symbols.keys()).chain(outer).copied();
        let message = format!("this alternative has no label or item `{word}`");
        let error = Diagnostic::new(Code::Template, message).label(name.span, "");
        match self.suggester.closest(word, known) {
            _ if self.enclosing.iter().any(|around| around.earlier.symbols.contains_key(word)) => error
                .note("of the alternatives around it, a template sees only the labels")
                .help(format!("write `name:{word}` there, and use `name`")),
            _ if self.shared.has_variable(word) => error.help(format!("what is handed down is `${word}`")),
            None => error
                .note("a template cannot see into a group that has a template of its own, nor a label that follows the group around it")
                .help(format!("to write this text, quote it: `\"{word}\"`")),
            meant => suggesting(error, meant),
        }
    }
}

/// `items` are those of an alternative that has a template.
pub fn report_lost_output(items: &[Item], grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
    let only_adds =
        |parts: &[Part]| !parts.is_empty() && parts.iter().all(|part| matches!(part, Part::Into(..)));
    let mut pending: Vec<&Item> = items.iter().into_list();
    while let Some(item) = pending.pop() {
        let (what, help) = match &item.kind {
            ItemKind::Output(_) => ("this output", "move its text into the template"),
            ItemKind::Fresh => {
                ("this number", "label it, as in `n:%fresh`, and use the label in the template")
            }
            ItemKind::Echo(_) => (
                "what this `@` writes",
                "remove the `@` from a token; else label it, as in `text:@item`, and use the label",
            ),
            ItemKind::Action(code) if grammar.code[*code].mentions_out => {
                ("what this action writes", "label it, as in `text:{ … }`, and use the label in the template")
            }
            ItemKind::Group(inner)
                if !inner.iter().flat_map(|each| each.template.as_deref()).all(only_adds) =>
            {
                (
                    "the output of this group",
                    "label it, as in `part:( … )`, and use the label in the template",
                )
            }
            ItemKind::Group(inner) => {
                pending
                    .extend(inner.iter().filter(|each| each.template.is_none()).flat_map(|each| &each.items));
                continue;
            }
            ItemKind::Repeat { item, separator, .. } => {
                pending.push(item);
                pending.extend(separator.as_deref());
                continue;
            }
            ItemKind::Bind(binding, item) if grammar.bindings[*binding].equals.is_some() => {
                pending.push(item);
                continue;
            }
            _ => continue,
        };
        let error = Diagnostic::new(Code::LostOutput, format!("{what} would be lost"))
            .label(item.span, "")
            .note("the template after `=>` is the whole output of its alternative")
            .help(help);
        reports.push(error);
    }
}
