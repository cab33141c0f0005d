//! What is known of each rule's output before any input is seen.

use crate::base::id::IdVec;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, RuleId};

pub struct Outputs {
    writes: IdVec<RuleId, bool>,
    is_ordered: IdVec<RuleId, bool>,
}

impl Outputs {
    pub fn of(grammar: &Grammar) -> Self {
        let writes_itself = |rule: RuleId| {
            let rule = &grammar.rules[rule];
            let mut writes = rule.all_alternatives().iter().any(|alternative| alternative.template.is_some());
            rule.walk(&mut |item| {
                writes |= match item.kind {
                    ItemKind::Output(ref text) => !text.is_empty(),
                    ItemKind::Echo(_) => true,
                    ItemKind::Action(code) => grammar.code[code].mentions_out,
                    _ => false,
                }
            });
            writes
        };
        let is_ordered = grammar.rules_that_reach(|rule| grammar.needs_order(&grammar.rules[rule]));
        Outputs {
            writes: grammar.rules_that_reach(|rule| is_ordered[rule] || writes_itself(rule)),
            is_ordered,
        }
    }

    /// Whether the rule's output can hold instructions, which must never be dropped, repeated or moved.
    pub fn is_ordered(&self, rule: RuleId) -> bool {
        self.is_ordered[rule]
    }

    pub fn writes(&self, rule: RuleId) -> bool {
        self.writes[rule]
    }

    /// The rule's output, if a short look shows it to be the same for every input.
    pub fn constant(&self, grammar: &Grammar, rule: RuleId) -> Option<String> {
        const MOST_ITEMS: usize = 200;
        Constant { grammar, outputs: self, budget: MOST_ITEMS }.rule(rule)
    }
}

struct Constant<'a> {
    grammar: &'a Grammar,
    outputs: &'a Outputs,
    budget: usize,
}

impl Constant<'_> {
    fn rule(&mut self, rule: RuleId) -> Option<String> {
        if self.outputs.is_ordered(rule) {
            None
        } else if self.outputs.writes(rule) {
            self.choice(&self.grammar.rules[rule].alternatives)
        } else {
            Some(String::new())
        }
    }

    fn choice(&mut self, alternatives: &[Alternative]) -> Option<String> {
        let mut texts = alternatives.iter().map(|alternative| match alternative.template {
            Some(_) => None,
            None => alternative.items.iter().map(|item| self.item(item)).collect::<Option<String>>(),
        });
        let first = texts.next()??;
        texts.all(|text| text.as_ref() == Some(&first)).then_some(first)
    }

    fn item(&mut self, item: &Item) -> Option<String> {
        self.budget = self.budget.checked_sub(1)?;
        match &item.kind {
            ItemKind::Token(_) => Some(String::new()),
            ItemKind::Output(text) => Some(text.clone()),
            ItemKind::Rule(rule) => self.rule(*rule),
            ItemKind::Group(alternatives) => self.choice(alternatives),
            ItemKind::Bind(_, item) => self.item(item),
            ItemKind::Repeat { item, separator, .. } => {
                let mut parts = [item].into_iter().chain(separator);
                parts.all(|part| self.item(part).is_some_and(|text| text.is_empty())).then(String::new)
            }
            ItemKind::Echo(_) | ItemKind::Fresh | ItemKind::Action(_) => None,
        }
    }
}
