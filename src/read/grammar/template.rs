//! Resolves the names and filters of a template, and finds output that it would lose.

use std::collections::BTreeMap;

use super::names::suggesting;
use super::{BindingId, Filter, Grammar, Item, ItemKind, Part};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester, closest};
use crate::read::spec::syntax::{self, Ending, FilterArgument, Text};

/// Each filter's name, and how it is used.
const FILTERS: [(&str, &str); 8] = [
    ("upper", "upper(t)"),
    ("lower", "lower(t)"),
    ("trim", "trim(t)"),
    ("json", "json(t)"),
    ("xml", "xml(t)"),
    ("strip", "strip(t, 1, 2)"),
    ("replace", r#"replace(t, "old", "new")"#),
    ("indent", r#"indent(t, "  ")"#),
];
const MOST_PLACES_SHOWN: usize = 4;

/// What the template of one alternative can name.
#[derive(Default)]
pub struct Referents<'a> {
    labels: BTreeMap<&'a str, Vec<Span>>,
    symbols: BTreeMap<&'a str, Vec<Span>>,
    /// Then an unknown name may be the right spelling of an item, whose error is enough.
    has_undefined_item: bool,
    /// How often each label stands directly in the alternative. Such repeats are reported elsewhere.
    direct_labels: BTreeMap<&'a str, usize>,
}

impl<'a> Referents<'a> {
    pub fn of(alternative: &'a syntax::Alternative, is_defined: &impl Fn(&str) -> bool) -> Self {
        let mut referents = Self::default();
        for item in &alternative.items {
            if let syntax::ItemKind::Labelled { label, .. } = &item.kind {
                *referents.direct_labels.entry(&label.value).or_default() += 1;
            }
            referents.add(item);
        }
        referents.has_undefined_item = !referents.symbols.keys().all(|name| is_defined(name));
        referents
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
            syntax::ItemKind::Echo(item) => self.add(item),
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
            | syntax::ItemKind::Literal(_)
            | syntax::ItemKind::Output(_)
            | syntax::ItemKind::Action(_)
            | syntax::ItemKind::Always(_) => {}
        }
    }

    /// `bind` gives the binding of the label or name at a span. Faulty parts are left out.
    pub fn resolve(
        &self,
        written: &[syntax::Part],
        suggester: &mut Suggester,
        bind: &mut impl FnMut(&str, Span) -> BindingId,
        reports: &mut Vec<Diagnostic>,
    ) -> Vec<Part> {
        let mut resolved = Vec::new();
        for part in written {
            match part {
                syntax::Part::Text(text) if text.is_empty() => {}
                syntax::Part::Text(text) => resolved.push(Part::Text(text.clone())),
                syntax::Part::Name(name) => {
                    let place = self.find(name, suggester, reports);
                    resolved.extend(place.map(|span| Part::Item(bind(&name.value, span))));
                }
                syntax::Part::Filtered { filter: name, parts, arguments, span } => {
                    let parts = self.resolve(parts, suggester, bind, reports);
                    match filter(&name.value, arguments) {
                        Some(filter) => resolved.push(Part::Filtered(filter, parts)),
                        None => {
                            reports.push(bad_filter(name, *span));
                            resolved.extend(parts);
                        }
                    }
                }
            }
        }
        resolved
    }

    /// A label comes before a rule or a token of the same name.
    fn find(&self, name: &Text, suggester: &mut Suggester, reports: &mut Vec<Diagnostic>) -> Option<Span> {
        let word = name.value.as_str();
        let Some(places) = self.labels.get(word).or(self.symbols.get(word)) else {
            reports.extend((!self.has_undefined_item).then(|| self.unknown(name, suggester)));
            return None;
        };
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

    fn unknown(&self, name: &Text, suggester: &mut Suggester) -> Diagnostic {
        let word = &name.value;
        let known = self.labels.keys().chain(self.symbols.keys()).copied();
        let message = format!("this alternative has no label or item `{word}`");
        let error = Diagnostic::new(Code::Template, message).label(name.span, "");
        match suggester.closest(word, known) {
            None => error
                .note("a template cannot see into a group that has a template of its own")
                .help(format!("to write this text, quote it: `\"{word}\"`")),
            meant => suggesting(error, meant),
        }
    }
}

fn filter(name: &str, arguments: &[FilterArgument]) -> Option<Filter> {
    use FilterArgument::{Number, Text};
    Some(match (name, arguments) {
        ("upper", []) => Filter::Upper,
        ("lower", []) => Filter::Lower,
        ("trim", []) => Filter::Trim,
        ("json", []) => Filter::Json,
        ("xml", []) => Filter::Xml,
        // The numbers are written into the generated file, which must compile for 32 bits too.
        ("strip", &[Number(front), Number(back)]) if front.max(back) <= i32::MAX as usize => {
            Filter::Strip { front, back }
        }
        ("replace", [Text(from), Text(to)]) if !from.is_empty() => {
            Filter::Replace { from: from.clone(), to: to.clone() }
        }
        ("indent", [Text(prefix)]) => Filter::Indent(prefix.clone()),
        _ => return None,
    })
}

fn bad_filter(name: &Text, span: Span) -> Diagnostic {
    let word = &name.value;
    if let Some((_, form)) = FILTERS.iter().find(|filter| filter.0 == word) {
        let error = Diagnostic::new(Code::Template, format!("wrong arguments for `{word}`"))
            .label(span, "")
            .help(format!("it is used as in `{form}`, where `t` is any template"));
        return match word.as_str() {
            "replace" => error.note("the text to replace cannot be empty"),
            _ => error,
        };
    }
    let names = FILTERS.map(|filter| filter.0);
    let error = Diagnostic::new(Code::Template, format!("there is no filter `{word}`")).label(name.span, "");
    match closest(word, names) {
        _ if word == "join" => error.help("let the separator write the text, as in `@NAME ++ (',' [, ])`"),
        None => error.help(format!("the filters are {}", names.join(", "))),
        meant => suggesting(error, meant),
    }
}

/// `items` are those of an alternative that has a template.
pub fn report_lost_output(items: &[Item], grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
    let mut pending: Vec<&Item> = items.iter().collect();
    while let Some(item) = pending.pop() {
        let (what, help) = match &item.kind {
            ItemKind::Output(_) => ("this output", "move its text into the template"),
            ItemKind::Echo(_) => (
                "what this `@` writes",
                "remove the `@` from a token; else label it, as in `text:@item`, and use the label",
            ),
            ItemKind::Action(code) if grammar.code[*code].mentions_out => {
                ("what this action writes", "label it, as in `text:{ … }`, and use the label in the template")
            }
            ItemKind::Group(inner) if inner.iter().any(|each| each.template.is_some()) => (
                "the output of this group",
                "label it, as in `part:( … )`, and use the label in the template",
            ),
            ItemKind::Group(inner) => {
                pending.extend(inner.iter().flat_map(|each| &each.items));
                continue;
            }
            ItemKind::Repeat { item, separator, .. } => {
                pending.push(item);
                pending.extend(separator.as_deref());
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
