//! Ties a guard, an action or a value to the labels that it can see.

use std::collections::{HashMap, HashSet};

use super::rust::{self, Mentions};
use super::{BindingId, Grammar, RustCode};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{Alternative, ItemKind, Text};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Guard,
    Action,
    /// An action behind `%always`.
    Always,
    Value,
}

/// The names around a piece of code.
#[derive(Default)]
pub struct Sight<'a> {
    /// The labels that it may use, innermost last.
    visible: HashMap<&'a str, Vec<BindingId>>,
    /// All labels and items of the rule's alternative, which its author may take to be visible.
    labels: HashMap<&'a str, Span>,
    symbols: HashMap<&'a str, Span>,
}

impl<'a> Sight<'a> {
    pub fn within(alternative: &'a Alternative) -> Self {
        let mut sight = Self::default();
        for item in &alternative.items {
            item.walk(&mut |item| match &item.kind {
                ItemKind::Labelled { label, .. } => {
                    sight.labels.entry(&label.value).or_insert(label.span);
                }
                ItemKind::Name(name) => {
                    sight.symbols.entry(name).or_insert(item.span);
                }
                _ => {}
            });
        }
        sight
    }

    pub fn show(&mut self, label: &'a str, binding: BindingId) {
        self.visible.entry(label).or_default().push(binding);
    }

    /// The label that `==` names. Code could see the same ones.
    pub fn compared(&self, label: &Text) -> Result<BindingId, Box<Diagnostic>> {
        let name = label.value.as_str();
        if let Some(&binding) = self.visible.get(name).and_then(|all| all.last()) {
            return Ok(binding);
        }
        let error = Diagnostic::new(Code::Undefined, format!("there is no earlier label `{name}`"))
            .label(label.span, "");
        Err(Box::new(match (self.labels.get(name), self.symbols.get(name)) {
            (Some(&place), _) if place.start > label.span.start => error.label(place, "this is read later"),
            (Some(&place), _) => error
                .label(place, "this label is inside a group, or its item has not ended")
                .help(format!("label an earlier item as a whole, as in `{name}:( … )?`")),
            (None, Some(&item)) => error
                .label(item, "`==` takes a label, not the name of an item")
                .help(format!("write `first:{name}`, and `== first`")),
            (None, None) => {
                error.help(format!("from another rule, hand it down: `${name}:item`, and `== ${name}`"))
            }
        }))
    }

    pub fn hide(&mut self, label: &'a str) {
        self.visible.entry(label).or_default().pop();
    }
}

pub struct Blocks {
    /// So that syn reads the code of a macro rule once.
    mentions: HashMap<Span, Mentions>,
    /// The words that Rust may know without the rule's help; `None` where a glob imports any.
    known_to_rust: Option<HashSet<String>>,
    has_context: bool,
}

impl Blocks {
    pub fn new(grammar: &Grammar) -> Self {
        let mut items = grammar.rust_items.iter().map(|items| items.text.as_str());
        let is_break = |c: char| !c.is_alphanumeric() && c != '_';
        let words = items.clone().flat_map(|items| items.split(is_break));
        let words = words.chain(["None", "Some", "Ok", "Err", "drop"]);
        let has_glob = items.any(|items| items.contains("::*"));
        Self {
            mentions: HashMap::new(),
            known_to_rust: (!has_glob).then(|| words.map(str::to_owned).collect()),
            has_context: grammar.context.is_some(),
        }
    }

    pub fn read(
        &mut self,
        block: &Text,
        role: Role,
        sight: &Sight,
        reports: &mut Vec<Diagnostic>,
    ) -> RustCode {
        let mentions = self.mentions.entry(block.span).or_insert_with(|| {
            rust::block(block).unwrap_or_else(|error| {
                // `habits` has more to say about an action that is not Rust.
                if role != Role::Action || error.code != Code::Syntax {
                    reports.push(*error);
                }
                Mentions::default()
            })
        });
        let label = |name: &str| match role {
            Role::Guard => None,
            Role::Action | Role::Always | Role::Value => sight.visible.get(name)?.last().copied(),
        };
        for (name, &span) in &mentions.free {
            let is_given = match name.as_str() {
                "ctx" => self.has_context,
                "next" => role == Role::Guard,
                "out" => role == Role::Action,
                "span" => true,
                _ => self.known_to_rust.as_ref().is_none_or(|known| known.contains(name)),
            };
            if !is_given && label(name).is_none() {
                reports.extend(out_of_sight(name, span, role, sight));
            }
        }
        let mut labels = mentions.names.iter().filter_map(|name| label(name)).into_list();
        labels.order();
        let mentions_own = |name| mentions.names.contains(name) && label(name).is_none();
        RustCode {
            block: rust::kept(block),
            labels,
            mentions_span: mentions_own("span"),
            mentions_out: role == Role::Action && mentions_own("out"),
            mentions_ctx: mentions_own("ctx"),
            runs_always: role == Role::Always,
            leaves_early: mentions.leaves_early,
        }
    }
}

/// rustc would refuse it too, but in the generated file, and with no word on the cure.
fn out_of_sight(name: &str, span: Span, role: Role, sight: &Sight) -> Option<Diagnostic> {
    let error = Diagnostic::new(Code::Value, format!("this code cannot see `{name}`")).label(span, "");
    Some(match (sight.labels.get(name), sight.symbols.get(name)) {
        (Some(_), _) | (_, Some(_)) if role == Role::Guard => {
            error.note("a guard runs before its alternative, and sees only `ctx` and `next`")
        }
        (Some(&label), _) if label.start > span.start => {
            error.label(label, "this is read later").help("move the code after the item")
        }
        (Some(&label), _) => error
            .label(label, "this label is inside a group")
            .help(format!("label the group itself, as in `{name}:( … )?`")),
        (None, Some(&item)) => error
            .label(item, "code sees labels, not the names of items")
            .help(format!("write `value:{name}`, and use `value`")),
        (None, None) if name == "ctx" => error.help("declare its type with `%context Type;`"),
        (None, None) if name == "out" && role == Role::Always => {
            error.note("an action behind `%always` runs also where nothing is written")
        }
        (None, None) if name == "out" => error.note("only an action, `{ … }` with no `=>`, writes"),
        (None, None) => return None,
    })
}
