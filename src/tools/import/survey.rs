//! Looks over the rules of a draft for what `rdtgen check` would object to, and other tools allow.

use std::collections::{HashMap, HashSet};

use super::draft::{Draft, Item, Rule, StatementKind};
use crate::read::grammar::Times;

impl Draft {
    fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.0.iter().flatten().filter_map(|statement| match &statement.kind {
            StatementKind::Rule(rule) => Some(rule),
            _ => None,
        })
    }

    /// The names that `start` reads, however indirectly, and `start` itself.
    fn reached_from<'a>(&'a self, start: &'a str) -> HashSet<&'a str> {
        let rules: HashMap<&str, &Rule> = self.rules().map(|rule| (&*rule.name, rule)).collect();
        let (mut reached, mut pending) = (HashSet::new(), vec![start]);
        while let Some(name) = pending.pop() {
            let Some(rule) = rules.get(name).filter(|_| !reached.contains(name)) else {
                reached.insert(name);
                continue;
            };
            reached.insert(name);
            for item in rule.alternatives.iter().flat_map(|alternative| &alternative.items) {
                item.walk(&mut |item| {
                    if let Item::Name(used) | Item::MacroUse(used, _) = item {
                        pending.push(used);
                    }
                });
            }
        }
        reached
    }

    pub fn has_unused_rules(&self, start: &str) -> bool {
        let reached = self.reached_from(start);
        self.rules().any(|rule| !reached.contains(&*rule.name))
    }

    /// The rules that match no input, because each of their alternatives leads to such a rule again.
    fn endless_rules(&self) -> HashSet<String> {
        let mut endless: HashSet<&str> = self.rules().map(|rule| &*rule.name).collect();
        // Callees mostly follow their callers.
        let backwards: Vec<&Rule> = Vec::from_iter(self.rules()).into_iter().rev().collect();
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, endless.len()) > endless.len() {
            for rule in &backwards {
                if endless.contains(&*rule.name)
                    && rule.alternatives.iter().any(|each| ends(&each.items, &endless))
                {
                    endless.remove(&*rule.name);
                }
            }
        }
        endless.into_iter().map(str::to_owned).collect()
    }

    /// Gives each of those an alternative that reads a token which matches nothing. True if there are any.
    pub fn end_endless_rules(&mut self, unmatchable: &str) -> bool {
        let endless = self.endless_rules();
        for statement in self.0.iter_mut().flatten() {
            if let StatementKind::Rule(rule) = &mut statement.kind
                && endless.contains(&rule.name)
            {
                rule.alternatives.push(vec![Item::Name(unmatchable.to_owned())].into());
                statement
                    .notes
                    .above
                    .push("// This rule has no way to end, so it matches no input.".to_owned());
            }
        }
        !endless.is_empty()
    }
}

fn ends(items: &[Item], endless: &HashSet<&str>) -> bool {
    items.iter().all(|item| match item {
        Item::Name(name) => !endless.contains(&**name),
        Item::Group(alternatives) => alternatives.iter().any(|items| ends(items, endless)),
        Item::Repeat(item, Times::AtLeastOnce) | Item::Labelled(_, item) | Item::MacroUse(_, item) => {
            ends(std::slice::from_ref(item), endless)
        }
        Item::Repeat(..) | Item::Literal(_) | Item::Prefer => true,
    })
}
