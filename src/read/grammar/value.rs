//! Chooses the value of each alternative that needs one and has no `=> { }`.

use std::collections::HashSet;

use super::names::{LAYOUT_NAMES, Names};
use super::{Alternative, Binding, BindingId, Grammar, Item, ItemKind, Rule, RustText, TokenKind, Value};
use crate::base::diagnostic::{Code, Diagnostic};

/// Types that are surely no `&str`, by the word that they begin with.
const NOT_TEXT: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
    Box Option String Vec";

#[derive(Default)]
pub struct BindingFacts {
    /// Those whose value some code uses.
    pub mentioned: HashSet<BindingId>,
}

pub fn assign(
    rule: &mut Rule,
    names: &Names,
    grammar: &mut Grammar,
    facts: &BindingFacts,
    reports: &mut Vec<Diagnostic>,
) {
    let mut values = Values { names, grammar, facts, reports };
    let Some(value_type) = &rule.value_type else {
        values.refuse_code(rule);
        let alternatives = rule.alternatives.iter_mut();
        return alternatives.for_each(|each| values.descend(each));
    };
    let is_unit = value_type.text.split_whitespace().collect::<String>() == "()";
    for alternative in &mut rule.alternatives {
        if alternative.value.is_none() {
            let value = if is_unit { None } else { values.typed(alternative, value_type) };
            alternative.value = value.or(Some(Value::Unit));
        }
        values.descend(alternative);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Used,
    Unused,
}

struct Values<'a> {
    names: &'a Names<'a>,
    grammar: &'a mut Grammar,
    facts: &'a BindingFacts,
    reports: &'a mut Vec<Diagnostic>,
}

impl Values<'_> {
    fn refuse_code(&mut self, rule: &Rule) {
        let code = rule.alternatives.iter().find_map(|each| match each.value {
            Some(Value::Code(code)) => Some(code),
            _ => None,
        });
        if let Some(code) = code.or(rule.recovery) {
            let error = Diagnostic::new(Code::Value, "a rule with no type cannot be given a value")
                .label(self.grammar.code[code].block.span, "this is a value")
                .label(rule.head, "add `-> Type` after this name")
                .help("to run code with no value, leave out the `=>`");
            self.reports.push(error);
        }
    }

    /// `None` after an error.
    fn typed(&mut self, alternative: &mut Alternative, value_type: &RustText) -> Option<Value> {
        let value = self.implied(alternative);
        let is_text = match value {
            Some(Value::Item(binding)) => alternative.items.iter().any(|item| {
                matches!(item.kind, ItemKind::Bind(bound, _) if bound == binding) && self.is_text(item)
            }),
            _ => value.is_some(),
        };
        let head = value_type.text.split('<').next().unwrap_or_default().trim();
        let wants_no_text = NOT_TEXT.split(' ').any(|known| known == head)
            || alternative.items.is_empty() && !value_type.text.contains("str");
        if value.is_some() && !(is_text && wants_no_text) {
            return value;
        }

        let error = |message, label| {
            Diagnostic::new(Code::Value, message)
                .label(alternative.span, label)
                .label(value_type.span, "the rule's type")
        };
        let bearers = alternative.items.iter().filter(|item| self.bears_value(item));
        let ends_with_action =
            matches!(alternative.items.last(), Some(Item { kind: ItemKind::Action(_), .. }));
        self.reports.push(match bearers.count() {
            _ if ends_with_action => error("this alternative ends with an action, not with a value", "")
                .help("a value is written `=> { … }`; braces with no `=>` only run their code"),
            _ if is_text && !alternative.items.is_empty() => {
                error("this alternative's value is text, which is not of the rule's type", "a `&str`")
                    .help("end it with `=> { … }`, as in `digits:NUM => { digits.parse()? }`")
            }
            0 => error("this alternative has no value", "")
                .help("end it with `=> { … }`, which holds a Rust expression"),
            _ => error("it is not clear which item is this alternative's value", "")
                .help("label the one that is, as in `value:item`, or end it with `=> { … }`"),
        });
        None
    }

    fn implied(&mut self, alternative: &mut Alternative) -> Option<Value> {
        let items = &mut alternative.items;
        let is_labelled = |item: &Item| matches!(&item.kind, ItemKind::Bind(binding, _) if self.grammar.bindings[*binding].is_label);
        match only(items, is_labelled).or_else(|| only(items, |item| self.bears_value(item))) {
            Some(at) => Some(Value::Item(self.bind(&mut items[at]))),
            // The user's own tokens have no text, so one alone stands for itself.
            None if self.grammar.token_type.is_some() => match &mut items[..] {
                [only] if is_plain_text(only) => Some(Value::Item(self.bind(only))),
                _ => None,
            },
            None => items.iter().all(is_plain_text).then_some(Value::Text),
        }
    }

    /// Whether it is a rule, a declared token or a group with a value, under any repetition or `@`.
    fn bears_value(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Rule(_) => true,
            ItemKind::Token(token) => {
                let token = &self.grammar.tokens[*token];
                match token.kind {
                    TokenKind::Literal { .. } => false,
                    _ if token.mapping.as_ref().is_some_and(|mapping| mapping.payload.is_none()) => false,
                    _ => !LAYOUT_NAMES.contains(&&*token.name) || self.grammar.indentation.is_none(),
                }
            }
            ItemKind::Echo(item) | ItemKind::Bind(_, item) | ItemKind::Repeat { item, .. } => {
                self.bears_value(item)
            }
            ItemKind::Group(alternatives) => alternatives.iter().any(|each| {
                let is_bound = |item: &Item| matches!(item.kind, ItemKind::Bind(..));
                each.value.is_some() || each.items.iter().any(|item| is_bound(item) || self.bears_value(item))
            }),
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => false,
        }
    }

    /// Whether its value is surely a `&str`. An undefined name may have been meant as a rule.
    fn is_text(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Bind(_, item) => self.is_text(item),
            ItemKind::Token(_) if self.grammar.token_type.is_some() => false,
            ItemKind::Token(token) => !self.names.is_undefined(&self.grammar.tokens[*token]),
            _ => false,
        }
    }

    fn bind(&mut self, item: &mut Item) -> BindingId {
        if let ItemKind::Bind(binding, _) = item.kind {
            return binding;
        }
        let span = item.span;
        let binding = self
            .grammar
            .bindings
            .push(Binding { name: self.name_for(item).to_owned(), ..Binding::default() });
        let kind = std::mem::replace(&mut item.kind, ItemKind::Group(Vec::new()));
        item.kind = ItemKind::Bind(binding, Box::new(Item { kind, span }));
        binding
    }

    fn name_for(&self, item: &Item) -> &str {
        match &item.kind {
            ItemKind::Token(token) => &self.grammar.tokens[*token].name,
            ItemKind::Rule(rule) => {
                let written = self.names.rules.get(rule.0 as usize);
                written.map_or("value", |rule| &rule.name.value)
            }
            ItemKind::Echo(item) | ItemKind::Repeat { item, .. } => self.name_for(item),
            _ => "value",
        }
    }

    /// Gives values to the groups inside an alternative whose own value is settled.
    fn descend(&mut self, alternative: &mut Alternative) {
        let chosen = match alternative.value {
            Some(Value::Item(binding)) => Some(binding),
            _ => None,
        };
        for item in &mut alternative.items {
            let is_chosen = matches!(item.kind, ItemKind::Bind(binding, _) if chosen == Some(binding));
            self.visit(item, if is_chosen { Demand::Used } else { Demand::Unused });
        }
    }

    fn visit(&mut self, item: &mut Item, demand: Demand) {
        match &mut item.kind {
            ItemKind::Bind(binding, item) if self.facts.mentioned.contains(binding) => {
                self.visit(item, Demand::Used);
            }
            ItemKind::Bind(_, item) => self.visit(item, demand),
            ItemKind::Echo(item) => self.visit(item, Demand::Unused),
            ItemKind::Repeat { item, separator, .. } => {
                self.visit(item, demand);
                if let Some(separator) = separator {
                    self.visit(separator, Demand::Unused);
                }
            }
            ItemKind::Group(alternatives) => {
                for alternative in alternatives {
                    if demand == Demand::Used && alternative.value.is_none() {
                        alternative.value = self.implied(alternative).or(Some(Value::Unit));
                    }
                    self.descend(alternative);
                }
            }
            ItemKind::Fresh if demand == Demand::Used => {
                let error = Diagnostic::new(Code::Unsupported, "`%fresh` does not work as a Rust value")
                    .label(item.span, "")
                    .help("write it with a template, or count in the `%context`");
                self.reports.push(error);
            }
            ItemKind::Token(_) | ItemKind::Rule(_) => {}
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
        }
    }
}

/// Tokens alone, with no `=> { }` whose value would be dropped for their text.
fn is_plain_text(item: &Item) -> bool {
    let mut has_code = false;
    item.walk(&mut |inner| {
        if let ItemKind::Group(alternatives) = &inner.kind {
            has_code |= alternatives.iter().any(|each| each.value.is_some());
        }
    });
    item.is_tokens_alone() && !has_code
}

fn only(items: &[Item], qualifies: impl Fn(&Item) -> bool) -> Option<usize> {
    let mut found = (0..items.len()).filter(|&at| qualifies(&items[at]));
    found.next().filter(|_| found.next().is_none())
}
