//! ANTLR's precedence: in a rule that begins with itself, an earlier alternative binds tighter.

use std::collections::{HashMap, HashSet};

use super::super::draft::Item;
use super::syntax::{Alternative, Atom, Element, Rule, setting};
use crate::read::grammar::{Associativity, Times};

/// Only a bare use of the rule at an end of an alternative is an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Binary,
    Prefix,
    Suffix,
    Other,
}

/// All are [`Shape::Other`] in a rule that does not begin with itself.
pub fn shapes(rule: &Rule) -> Vec<Shape> {
    let is_operand = |element: Option<&Element>| matches!(element, Some(Element { atom: Atom::Rule(name, _), repeat: None, .. }) if name.text == rule.name.text);
    let shape = |alternative: &Alternative| {
        let mut readers = alternative.readers();
        match (is_operand(readers.next()), is_operand(readers.next_back())) {
            (true, true) => Shape::Binary,
            (true, false) => Shape::Suffix,
            (false, true) => Shape::Prefix,
            (false, false) => Shape::Other,
        }
    };
    let shapes: Vec<Shape> = rule.alternatives.iter().map(shape).collect();
    let is_left_recursive = shapes.iter().any(|shape| matches!(shape, Shape::Binary | Shape::Suffix));
    if is_left_recursive { shapes } else { vec![Shape::Other; shapes.len()] }
}

pub fn associativity(alternative: &Alternative, shape: Shape) -> Associativity {
    let is_right = setting(&alternative.options, "assoc").is_some_and(|assoc| assoc.value == "right");
    if shape == Shape::Prefix || shape == Shape::Binary && is_right {
        Associativity::Right
    } else {
        Associativity::Left
    }
}

/// Whether a spec would take a use of `rule` in these items for a last operand.
pub fn may_end_with(items: &[Item], rule: &str) -> bool {
    for item in items.iter().rev() {
        let found = match item {
            Item::Name(name) => name == rule,
            Item::Group(alternatives) => alternatives.iter().any(|items| may_end_with(items, rule)),
            Item::Repeat(inner, _) | Item::Labelled(_, inner) => {
                may_end_with(std::slice::from_ref(inner), rule)
            }
            _ => false,
        };
        if found || !is_optional(item) {
            return found;
        }
    }
    false
}

fn is_optional(item: &Item) -> bool {
    match item {
        Item::Group(alternatives) => alternatives.iter().any(|items| items.iter().all(is_optional)),
        Item::Repeat(inner, Times::AtLeastOnce) | Item::Labelled(_, inner) => is_optional(inner),
        Item::Repeat(..) | Item::Prefer => true,
        Item::Name(_) | Item::Literal(_) | Item::MacroUse(..) => false,
    }
}

/// Finds the tokens that an operator can begin with.
pub struct Firsts<'a> {
    pub rules: HashMap<&'a str, &'a Rule>,
    /// The name of the token with this text, as it is written.
    pub aliases: HashMap<&'a str, String>,
}

/// `None` stands for any token.
type First = HashSet<Option<String>>;

impl<'a> Firsts<'a> {
    /// The order in which to write the alternatives. Where both fit, ANTLR takes a binary operator rather than
    /// a suffix, and a spec takes the earlier one.
    pub fn order(&self, rule: &'a Rule, shapes: &[Shape]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..shapes.len()).collect();
        let Some(last_binary) = shapes.iter().rposition(|&shape| shape == Shape::Binary) else {
            return order;
        };
        let operator = |at: usize| {
            let mut first = First::new();
            self.add(rule.alternatives[at].readers().skip(1), &mut first, &mut HashMap::new());
            first
        };
        let clashes = |&suffix: &usize| {
            let own = operator(suffix);
            let mut binaries = (suffix..=last_binary).filter(|&at| shapes[at] == Shape::Binary).map(operator);
            binaries.any(|other| own.contains(&None) || other.contains(&None) || !own.is_disjoint(&other))
        };
        if let Some(first) = (0..last_binary).filter(|&at| shapes[at] == Shape::Suffix).find(clashes) {
            order[first..=last_binary].sort_by_key(|&at| shapes[at] == Shape::Suffix);
        }
        order
    }

    /// True if the elements may match nothing. `seen` says the same of the rules that have been added.
    fn add(
        &self,
        mut elements: impl Iterator<Item = &'a Element>,
        first: &mut First,
        seen: &mut HashMap<&'a str, bool>,
    ) -> bool {
        elements.all(|element| {
            let may_be_empty = match &element.atom {
                Atom::Group(alternatives) => self.add_choice(alternatives, first, seen),
                Atom::Rule(name, _) => seen.get(&*name.text).copied().unwrap_or_else(|| {
                    seen.insert(&name.text, false);
                    let may_be_empty = self
                        .rules
                        .get(&*name.text)
                        .is_some_and(|rule| self.add_choice(&rule.alternatives, first, seen));
                    seen.insert(&name.text, may_be_empty);
                    may_be_empty
                }),
                atom => {
                    first.insert(match atom {
                        Atom::Token(name) => Some(name.text.clone()),
                        Atom::Literal(text) => Some(
                            self.aliases
                                .get(&*text.inside)
                                .cloned()
                                .unwrap_or_else(|| format!("'{}'", text.inside)),
                        ),
                        _ => None,
                    });
                    false
                }
            };
            may_be_empty || element.repeat.is_some_and(|repeat| repeat.times != Times::AtLeastOnce)
        })
    }

    fn add_choice(
        &self,
        alternatives: &'a [Alternative],
        first: &mut First,
        seen: &mut HashMap<&'a str, bool>,
    ) -> bool {
        alternatives
            .iter()
            .filter(|each| self.add(Vec::from_iter(each.readers()).into_iter(), first, seen))
            .count()
            > 0
    }
}
