//! Where Melichar's translation items put each output: on the symbol after it, or on the reduction.

use std::collections::BTreeMap;

use crate::base::diagnostic::Span;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, Rule, TokenKind};

/// The outputs of one rule. Those of templates are left out, since they have no place among the items.
pub struct ItemOutputs {
    /// For the place of each token and rule, the output just in front of it.
    before: BTreeMap<Span, String>,
    /// For each of the rule's own alternatives, the output at its end.
    pub endings: Vec<String>,
    /// Some alternative reads on after it has written.
    pub has_inner_output: bool,
}

impl ItemOutputs {
    pub fn of(grammar: &Grammar, rule: &Rule) -> Self {
        let mut outputs =
            ItemOutputs { before: BTreeMap::new(), endings: Vec::new(), has_inner_output: false };
        for alternative in &rule.alternatives {
            let ending = outputs.alternative(grammar, alternative, String::new());
            outputs.endings.push(ending);
        }
        outputs
    }

    pub fn before(&self, place: Span) -> &str {
        self.before.get(&place).map_or("", String::as_str)
    }

    /// Takes the output that is due before the alternative, and gives what is due after it.
    fn alternative(&mut self, grammar: &Grammar, alternative: &Alternative, mut due: String) -> String {
        for (at, item) in alternative.items.iter().enumerate() {
            let next = alternative.items[at + 1..].iter().map(unlabelled);
            match &unlabelled(item).kind {
                ItemKind::Output(_) | ItemKind::Echo(_) if alternative.template.is_some() => {}
                ItemKind::Output(text) => due.push_str(text),
                ItemKind::Echo(inner) => {
                    // No shift follows on which an echo in front of a rule could go, so it goes on its own.
                    let mut next = next.filter(|next| !matches!(next.kind, ItemKind::Output(_)));
                    let is_early = next.next().is_some_and(|next| matches!(next.kind, ItemKind::Rule(_)));
                    let text = echoed(grammar, inner);
                    let (early, late) = if is_early { (text, String::new()) } else { (String::new(), text) };
                    self.item(grammar, inner, std::mem::replace(&mut due, late) + &early);
                }
                _ => self.item(grammar, item, std::mem::take(&mut due)),
            }
        }
        due
    }

    fn item(&mut self, grammar: &Grammar, item: &Item, due: String) {
        match &item.kind {
            ItemKind::Token(_) | ItemKind::Rule(_) if !due.is_empty() => {
                self.has_inner_output = true;
                self.before.insert(item.span, due);
            }
            ItemKind::Echo(inner) | ItemKind::Bind(_, inner) => self.item(grammar, inner, due),
            ItemKind::Repeat { item, separator, .. } => {
                self.item(grammar, item, due);
                separator.iter().for_each(|separator| self.item(grammar, separator, String::new()));
            }
            ItemKind::Group(alternatives) => {
                // A long text is not copied for each alternative: its start tells it from others.
                let due: String = due.chars().take(LONGEST_SHARED).collect();
                for alternative in alternatives {
                    self.alternative(grammar, alternative, due.clone());
                }
            }
            _ => {}
        }
    }
}

const LONGEST_SHARED: usize = 100;

fn unlabelled(item: &Item) -> &Item {
    if let ItemKind::Bind(_, inner) = &item.kind { unlabelled(inner) } else { item }
}

fn echoed(grammar: &Grammar, item: &Item) -> String {
    let ItemKind::Token(token) = unlabelled(item).kind else { return "@…".to_owned() };
    match &grammar.tokens[token].kind {
        TokenKind::Literal { text, .. } => text.clone(),
        _ => format!("@{}", grammar.tokens[token].name),
    }
}
