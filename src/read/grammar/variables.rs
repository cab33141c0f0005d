//! What rules share beyond their own text: `$name`s and collections. Checks that each use has what it needs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use super::names::suggesting;
use super::{
    Alternative, CollectionId, Grammar, Item, ItemKind, Part, Referent, Rule, RuleId, Value, Variable,
    VariableId,
};
use crate::base::diagnostic::{Code, Diagnostic, Span, closest};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::spec::syntax::Text;

const MOST_CALLS_SHOWN: usize = 4;

#[derive(Default)]
pub struct Shared {
    variables: HashMap<String, VariableId>,
    collections: BTreeMap<String, Collection>,
}

struct Collection {
    id: CollectionId,
    /// The first `into`, and the first `collected`.
    filled: Option<Span>,
    emptied: Option<Span>,
}

impl Shared {
    pub fn variable(&mut self, grammar: &mut Grammar, name: &Text) -> VariableId {
        let new = || Variable { name: format!("${}", name.value), is_written: false, is_compared: false };
        *self.variables.entry(name.value.clone()).or_insert_with(|| grammar.variables.push(new()))
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub fn filled(&mut self, grammar: &mut Grammar, name: &Text) -> CollectionId {
        let collection = self.collection(grammar, name);
        collection.filled.get_or_insert(name.span);
        collection.id
    }

    pub fn emptied(&mut self, grammar: &mut Grammar, name: &Text) -> CollectionId {
        let collection = self.collection(grammar, name);
        collection.emptied.get_or_insert(name.span);
        collection.id
    }

    fn collection(&mut self, grammar: &mut Grammar, name: &Text) -> &mut Collection {
        let new =
            || Collection { id: grammar.collections.push(name.value.clone()), filled: None, emptied: None };
        self.collections.entry(name.value.clone()).or_insert_with(new)
    }

    pub fn check(&self, grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
        for (name, collection) in &self.collections {
            let (place, message, help) = match (collection.filled, collection.emptied) {
                (Some(place), None) => {
                    (place, "is never written", format!("write it with `collected({name})`"))
                }
                (None, Some(place)) => {
                    (place, "is always empty", format!("add to it with `into({name}, t)`"))
                }
                _ => continue,
            };
            let warning =
                Diagnostic::new(Code::UnusedCollection, format!("the collection `{name}` {message}"))
                    .label(place, "");
            let others = self.collections.keys().map(String::as_str).filter(|other| other != name);
            reports.push(match closest(name, others) {
                None => warning.help(help),
                meant => suggesting(warning, meant),
            });
        }
        if !grammar.variables.is_empty() || grammar.has_ordered_output() {
            let needs = Needs::of(grammar);
            needs.report_unbound(grammar, reports);
            needs.report_values(grammar, reports);
        }
    }
}

/// Why a rule needs a variable from its caller.
#[derive(Clone, Copy)]
enum Need {
    Use(Span),
    Call(RuleId, Span),
}

struct Needs(IdVec<RuleId, BTreeMap<VariableId, Need>>);

/// Goes through a rule, and keeps count of the variables that are bound at each item.
#[derive(Default)]
struct Walk {
    bound: Vec<VariableId>,
    uses: BTreeMap<VariableId, Need>,
    calls: Vec<(RuleId, Span, Vec<VariableId>)>,
}

impl Walk {
    fn alternative(&mut self, grammar: &Grammar, alternative: &Alternative) {
        let outer = self.bound.len();
        self.bound.extend(&alternative.gathers);
        alternative.items.iter().for_each(|item| self.item(grammar, item));
        for part in Part::all_in(alternative.template.as_deref().unwrap_or_default()) {
            if let Part::Variable(variable, span) = *part {
                self.note(variable, span);
            }
        }
        self.bound.truncate(outer);
    }

    fn item(&mut self, grammar: &Grammar, item: &Item) {
        match &item.kind {
            ItemKind::Rule(callee) => self.calls.push((*callee, item.span, self.bound.clone())),
            ItemKind::Bind(binding, inner) => {
                self.item(grammar, inner);
                if let Some(Referent::Variable(variable)) = grammar.bindings[*binding].equals {
                    self.note(variable, item.span);
                }
                self.bound.extend(grammar.bindings[*binding].hands_down);
            }
            ItemKind::Echo(inner) => self.item(grammar, inner),
            ItemKind::Repeat { item, separator, .. } => {
                [item].into_iter().chain(separator).for_each(|inner| self.item(grammar, inner));
            }
            ItemKind::Group(alternatives) => {
                alternatives.iter().for_each(|each| self.alternative(grammar, each))
            }
            ItemKind::Token(_) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
        }
    }

    fn note(&mut self, variable: VariableId, span: Span) {
        if !self.bound.contains(&variable) {
            self.uses.entry(variable).or_insert(Need::Use(span));
        }
    }
}

impl Needs {
    fn of(grammar: &Grammar) -> Self {
        let mut needs: IdVec<RuleId, BTreeMap<VariableId, Need>> = IdVec::default();
        let mut callers: IdVec<RuleId, Vec<_>> = IdVec::filled(Vec::new(), grammar.rules.len());
        let mut open = VecDeque::new();
        for (id, rule) in grammar.rules.entries() {
            let mut walk = Walk::default();
            rule.alternatives.iter().for_each(|alternative| walk.alternative(grammar, alternative));
            walk.calls.into_iter().for_each(|(callee, span, bound)| callers[callee].push((id, span, bound)));
            open.extend(walk.uses.keys().map(|&variable| (id, variable)));
            needs.push(walk.uses);
        }
        while let Some((callee, variable)) = open.pop_front() {
            for (caller, span, _) in callers[callee].iter().filter(|call| !call.2.contains(&variable)) {
                needs[*caller].entry(variable).or_insert_with(|| {
                    open.push_back((*caller, variable));
                    Need::Call(callee, *span)
                });
            }
        }
        Needs(needs)
    }

    fn report_unbound(&self, grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
        let given: BTreeSet<VariableId> =
            grammar.bindings.iter().filter_map(|each| each.hands_down).into_set();
        for &start in &grammar.starts {
            for (&variable, &need) in &self.0[start] {
                let next = |need: &Need| match *need {
                    Need::Call(callee, _) => self.0[callee].get(&variable).copied(),
                    Need::Use(_) => None,
                };
                let place = |(Need::Use(span) | Need::Call(_, span)): Need| span;
                let mut path = std::iter::successors(Some(need), next).map(place).into_list();
                let (name, used) = (&grammar.variables[variable].name, path.pop().unwrap_or_default());
                let help = format!("write `{name}:item` earlier in an alternative that leads here");
                let error = |message: String| Diagnostic::new(Code::Template, message).label(used, "");
                reports.push(if given.contains(&variable) {
                    let start = &grammar.rules[start].name;
                    let error = error(format!("`{name}` is not handed down on every path from `{start}`"));
                    let calls = path.into_iter().take(MOST_CALLS_SHOWN);
                    calls
                        .fold(error, |error, call| error.label(call, format!("read with no `{name}`")))
                        .help(help)
                } else {
                    let error = error(format!("nothing hands down `{name}`"));
                    match closest(name, given.iter().map(|&other| grammar.variables[other].name.as_str())) {
                        None => error.help(help),
                        meant => suggesting(error, meant),
                    }
                });
            }
        }
    }

    /// Code runs when its rule is read, which may be before the run's numbers, collections and names are known.
    fn report_values(&self, grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
        if !grammar.has_rust() {
            return;
        }
        let counts = grammar.rules_that_reach(|rule| counts_or_collects(&grammar.rules[rule]));
        let obstacle = |rule: RuleId| {
            let mut written =
                self.0[rule].keys().map(|&id| &grammar.variables[id]).filter(|each| each.is_written);
            let name = written.next().map(|variable| format!("`{}`", variable.name));
            name.or(counts[rule].then(|| "`%fresh` or a collection".to_owned()))
        };
        let mentioned: HashSet<_> = grammar.code.iter().flat_map(|code| &code.labels).collect();
        for alternative in grammar.rules.iter().flat_map(Rule::all_alternatives) {
            for mut item in &alternative.items {
                let mut is_value = false;
                loop {
                    item = match &item.kind {
                        ItemKind::Bind(binding, inner) => {
                            let is_own =
                                matches!(alternative.value, Some(Value::Item(own)) if own == *binding);
                            is_value |= is_own || mentioned.contains(binding);
                            inner
                        }
                        ItemKind::Repeat { item, .. } => item,
                        _ => break,
                    };
                }
                let &ItemKind::Rule(rule) = &item.kind else { continue };
                let is_output = is_value && grammar.rules[rule].value_type.is_none();
                reports.extend(is_output.then(|| obstacle(rule)).flatten().map(|form| {
                    let message = format!("output that depends on {form} does not work as a Rust value");
                    Diagnostic::new(Code::Unsupported, message)
                        .label(item.span, "the value of this rule is its output")
                        .help("write it with a template, or give the rule a type")
                }));
            }
        }
    }
}

fn counts_or_collects(rule: &Rule) -> bool {
    let mut counts = false;
    rule.walk(&mut |item| counts |= matches!(item.kind, ItemKind::Fresh));
    counts || rule.parts().any(|part| matches!(part, Part::Into(..) | Part::Collected(_)))
}
