//! In a macro rule's type, a parameter stands for the type of its argument.

use std::collections::{HashMap, HashSet};

use super::names::{Meaning, Names, suggesting};
use super::{Grammar, rust};
use crate::base::diagnostic::{Code, Diagnostic, Span, closest};
use crate::base::order::Gather;
use crate::read::spec::syntax::{Alternative, Ending, Item, ItemKind, Rule, Text, Times};

const PRIMITIVES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize str u8 u16 u32 u64 u128 usize";

/// Arguments that hold each other twice would make a type grow without measure.
const LONGEST_TYPE: usize = 4096;

/// For the name of a parameter, its argument's type, if that can be told.
type Parameters<'p> = &'p dyn Fn(&str) -> Option<Option<String>>;

pub struct MacroTypes {
    /// The types that the spec declares or imports, to which a parameter gives way.
    declared: HashSet<String>,
    has_glob: bool,
    /// That of a token with no payload.
    token: String,
    payloads: HashMap<String, String>,
}

impl MacroTypes {
    pub fn new(grammar: &Grammar) -> Self {
        let mut declared: HashSet<String> = PRIMITIVES.split(' ').map(str::to_owned).collect();
        declared.extend(grammar.rust_items.iter().flat_map(rust::declared_types));
        let words = grammar.generics.iter().flat_map(|generic| generic.text.split([':', ',', ' ']));
        declared.extend(words.map(str::to_owned));
        let payloads = grammar.tokens.iter().filter_map(|token| {
            Some((token.name.clone(), token.mapping.as_ref()?.payload.as_ref()?.0.text.clone()))
        });
        MacroTypes {
            declared,
            has_glob: grammar.rust_items.iter().any(|items| items.text.contains('*')),
            token: grammar.token_type.as_ref().map_or("&'input str", |written| &written.text).to_owned(),
            payloads: payloads.collect(),
        }
    }

    /// The error is the parameter whose type cannot be told.
    pub fn substituted(&self, written: &str, parameters: Parameters) -> Result<String, String> {
        let (mut whole, mut copied) = (String::new(), 0);
        for (name, range) in rust::plain_types(written) {
            if let Some(argument) = parameters(&name).filter(|_| !self.declared.contains(&name)) {
                let argument =
                    argument.filter(|text| whole.len() + text.len() <= LONGEST_TYPE).ok_or(name)?;
                whole.extend([&written[copied..range.start], &argument]);
                copied = range.end;
            }
        }
        Ok(whole + &written[copied..])
    }

    /// A name that is written as a parameter would be, and is none.
    pub fn unknown_name(&self, rule: &Rule, written: &Text, names: &Names) -> Option<Diagnostic> {
        let parameters = rule.parameters.iter().map(|parameter| &*parameter.value);
        let is_unknown = |name: &str| {
            let is_like_one = name.len() == 1 || name.bytes().all(|byte| byte.is_ascii_lowercase());
            is_like_one
                && !self.has_glob
                && !self.declared.contains(name)
                && !parameters.clone().any(|own| own == name)
        };
        let (name, range) =
            rust::plain_types(&written.value).into_iter().find(|found| is_unknown(&found.0))?;
        let place = Span::new(written.span.start + range.start, written.span.start + range.end);
        let message = format!("`{name}` is neither a parameter of `{}!` nor a type", rule.name.value);
        let error = Diagnostic::new(Code::Undefined, message).label(place, "");
        Some(match closest(&name, parameters) {
            None if names.meaning(&name).is_some() => error.help("only a parameter stands for a type"),
            None => error.help("write a parameter's name, or declare the type in `%rust { … }`"),
            meant => suggesting(error, meant),
        })
    }

    /// The type of an argument's value.
    pub fn of(&self, item: &Item, names: &Names, parameters: Parameters) -> Option<String> {
        let of = |item: &Item| self.of(item, names, parameters);
        let of_rule = |rule: &Rule, parameters: Parameters| match &rule.value_type {
            Some(written) => self.substituted(&written.value, parameters).ok(),
            None => Some("String".to_owned()),
        };
        match &item.kind {
            ItemKind::Empty | ItemKind::Output(_) | ItemKind::Action(_) | ItemKind::Always(_) => {
                Some("()".to_owned())
            }
            ItemKind::Literal(_) | ItemKind::Echo(_) => Some(self.token.clone()),
            ItemKind::Fresh => Some("()".to_owned()),
            ItemKind::Labelled { item, .. } | ItemKind::Compared { item, .. } => of(item),
            ItemKind::Name(name) => parameters(name).unwrap_or_else(|| match names.meaning(name) {
                Some(Meaning::Rule(rule)) => of_rule(names.rules[rule], &|_| None),
                _ => Some(self.payloads.get(name).unwrap_or(&self.token).clone()),
            }),
            ItemKind::MacroUse { name, arguments } => {
                // Another pass reports a name that is no macro rule's.
                let Some(Meaning::Macro(id)) = names.meaning(&name.value) else {
                    return Some("()".to_owned());
                };
                let (rule, types) = (names.macros[id], arguments.iter().map(of).into_list());
                of_rule(rule, &|name| {
                    types.get(rule.parameters.iter().position(|own| own.value == name)?).cloned()
                })
            }
            ItemKind::Repeat { item, times: Times::AtMostOnce, .. } => Some(format!("Option<{}>", of(item)?)),
            ItemKind::Repeat { item, .. } => Some(format!("Vec<{}>", of(item)?)),
            // Rust sees to it that the alternatives agree.
            ItemKind::Group(alternatives) => {
                alternatives.iter().find_map(|each| match value_item(each, names)? {
                    Some(item) => of(item),
                    None => Some(self.token.clone()).filter(|token| token.ends_with("str")),
                })
            }
        }
    }
}

/// The item whose value an alternative has, as `value` will choose it. `Some(None)` for the text of its tokens.
fn value_item<'a>(alternative: &'a Alternative, names: &Names) -> Option<Option<&'a Item>> {
    if matches!(alternative.ending, Some(Ending::Value(_))) {
        return None;
    }
    let bears_value = |item: &&Item| {
        let mut bears = false;
        item.walk(&mut |inner| {
            bears |= match &inner.kind {
                ItemKind::Name(name) => !names.is_literal(name),
                kind => matches!(kind, ItemKind::MacroUse { .. } | ItemKind::Labelled { .. }),
            }
        });
        bears
    };
    let items = alternative.items.iter();
    let labelled = items.clone().filter(|item| matches!(item.kind, ItemKind::Labelled { .. })).into_list();
    match (&labelled[..], &items.filter(bears_value).into_list()[..], &alternative.items[..]) {
        (&[only], ..) | (_, &[only], _) | (_, _, [only]) => Some(Some(only)),
        (_, [], _) => Some(None),
        _ => None,
    }
}
