//! Builds the grammar's rules from their syntax, and then the expansions that they ask for.
//!
//! Faults in the use of a name have been reported by `uses`; here such a name becomes a placeholder.

use std::collections::HashMap;

use super::blocks::{Blocks, Role, Sight};
use super::expansion::{Environment, ExpansionId, Expansions};
use super::filters::OwnFilters;
use super::macro_types::MacroTypes;
use super::names::{END_NAME, Meaning, Names, report_repeats};
use super::rust;
use super::template::{self, Enclosing, Resolver};
use super::tokens::{TokenIndex, placeholder};
use super::value::{self, BindingFacts};
use super::variables::Shared;
use super::{
    Alternative, Binding, BindingId, CodeId, Grammar, Item, ItemKind, Referent, Rule, RustText, Times,
    TokenId, Value,
};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, Suggester};
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::read::spec::NESTING_LIMIT;
use crate::read::spec::syntax::{self, Ending, LabelKind, Text};

/// One level of a spec is up to five items deep: `label:@(…)* == other`.
const DEEPEST_ITEM: usize = 5 * (NESTING_LIMIT + 2);
/// What a rule costs of the allowance for expansions, beside its items.
const RULE_COST: usize = 4;

/// `None` if an expansion passes a limit.
pub fn rules<'a>(
    source: &'a Source,
    (names, filters): (&'a Names<'a>, &'a OwnFilters<'a>),
    tokens: &'a mut TokenIndex,
    grammar: &'a mut Grammar,
    reports: &'a mut Vec<Diagnostic>,
) -> Option<()> {
    let mut lowering = Lowering {
        blocks: Blocks::new(grammar),
        expansions: Expansions::new(source, names, MacroTypes::new(grammar)),
        names,
        filters,
        shared: Shared::default(),
        tokens,
        grammar,
        reports,
        building: None,
        scope: Scope::default(),
        facts: BindingFacts::default(),
        suggester: Suggester::default(),
        depth: 0,
    };
    for rule in names.rules.iter() {
        lowering.rule(rule, rule.name.value.clone())?;
    }
    let mut next = 0;
    while let Some(expansion) = lowering.expansions.list.get(next) {
        let (definition, name) = (expansion.definition, expansion.name.clone());
        let id = ExpansionId::new(next);
        lowering.building = Some(id);
        if lowering.expansions.is_too_deep(id) || lowering.rule(definition, name).is_none() {
            lowering.reports.push(lowering.expansions.refusal(id));
            return None;
        }
        next += 1;
    }
    lowering.shared.check(lowering.grammar, lowering.reports);
    Some(())
}

struct Lowering<'a> {
    names: &'a Names<'a>,
    filters: &'a OwnFilters<'a>,
    shared: Shared,
    tokens: &'a mut TokenIndex,
    grammar: &'a mut Grammar,
    reports: &'a mut Vec<Diagnostic>,
    expansions: Expansions<'a>,
    building: Environment,
    scope: Scope<'a>,
    facts: BindingFacts,
    blocks: Blocks,
    suggester: Suggester,
    depth: usize,
}

/// What is in sight. An argument has a scope of its own: it and the macro rule do not share labels.
#[derive(Default)]
struct Scope<'a> {
    environment: Environment,
    sight: Sight<'a>,
    /// Those of the rule's labels, and of the items that a template names, by where the label or the name starts.
    bindings: HashMap<usize, BindingId>,
    enclosing: Vec<Enclosing<'a>>,
}

/// Each method gives `None` when an expansion passes a limit.
impl<'a> Lowering<'a> {
    fn rule(&mut self, rule: &'a syntax::Rule, name: String) -> Option<()> {
        self.scope = Scope { environment: self.building, ..Scope::default() };
        let type_length = rule.value_type.as_ref().map_or(0, |text| text.value.len());
        self.spend(RULE_COST, name.len() + type_length * 16)?;
        let mut alternatives = Vec::new();
        for alternative in &rule.alternatives {
            self.scope.sight = Sight::within(alternative);
            alternatives.push(self.alternative(alternative)?);
        }
        self.scope.sight = Sight::default();
        let recovery = match &rule.recovery {
            Some(code) => Some(self.code(code, Role::Value)?),
            None => None,
        };
        let value_type = rule.value_type.as_ref().map(|text| self.value_type(rule, text));
        let mut rule = Rule {
            name,
            head: rule.name.span,
            span: rule.span,
            description: rule.description.as_ref().map(|text| text.value.clone()),
            value_type,
            alternatives,
            recovery,
        };
        value::assign(&mut rule, self.names, self.grammar, &self.facts, self.reports);
        self.grammar.rules.push(rule);
        Some(())
    }

    fn value_type(&mut self, rule: &syntax::Rule, written: &Text) -> RustText {
        let checked = rust::type_of(written, self.reports);
        if self.building.is_none() {
            return checked;
        }
        self.reports.extend(self.expansions.types.unknown_name(rule, written, self.names));
        let text = self.expansions.type_in(self.building, written).map_err(|error| self.reports.push(*error));
        RustText { text: text.unwrap_or(checked.text), span: written.span }
    }

    fn alternatives(&mut self, written: &'a [syntax::Alternative]) -> Option<Vec<Alternative>> {
        written.iter().map(|each| self.alternative(each)).collect()
    }

    fn alternative(&mut self, written: &'a syntax::Alternative) -> Option<Alternative> {
        let items_end = written.items.last().map_or(written.span.start, |item| item.span.end);
        self.spend(1 + (written.span.end - items_end) / 4, 0)?;
        let labels = || written.items.iter().flat_map(labels_of);
        report_repeats("the label", labels(), self.reports);
        let template = match &written.ending {
            Some(Ending::Template(parts)) => Some(self.template(parts, written)),
            _ => None,
        };
        let guard = match &written.guard {
            Some(code) => Some(self.code(code, Role::Guard)?),
            None => None,
        };

        let mut items = Vec::new();
        self.scope.enclosing.push(Enclosing::default());
        for item in &written.items {
            if matches!(item.kind, syntax::ItemKind::Empty) {
                continue;
            }
            let lowered = self.item(item)?;
            let mut bound = &lowered;
            for label in labels_of(item) {
                if let ItemKind::Bind(binding, inner) = &bound.kind {
                    self.scope.sight.show(&label.value, *binding);
                    bound = inner;
                }
            }
            items.push(lowered);
            self.scope.enclosing.last_mut().into_iter().for_each(|own| own.pass(item));
        }
        let gathers = self.scope.enclosing.pop().unwrap_or_default().gathers.into_values().into_list();
        let value = match &written.ending {
            Some(Ending::Value(code)) => Some(Value::Code(self.code(code, Role::Value)?)),
            _ => None,
        };
        for label in labels() {
            self.scope.sight.hide(&label.value);
        }

        if template.is_some() {
            template::report_lost_output(&items, self.grammar, self.reports);
        }
        Some(Alternative {
            items,
            preferred: written.preferred,
            guard,
            level: None,
            wide_level: None,
            template,
            gathers,
            value,
            span: written.span,
        })
    }

    fn template(&mut self, parts: &[syntax::Part], alternative: &'a syntax::Alternative) -> Vec<super::Part> {
        let environment = self.scope.environment;
        let is_defined = |name: &str| {
            self.names.meaning(name).is_some() || self.expansions.argument(environment, name).is_some()
        };
        let mut resolver = Resolver {
            grammar: self.grammar,
            reports: self.reports,
            suggester: &mut self.suggester,
            filters: self.filters,
            shared: &mut self.shared,
            bindings: &mut self.scope.bindings,
            enclosing: &mut self.scope.enclosing,
            is_defined: &is_defined,
        };
        resolver.template(parts, alternative)
    }

    fn item(&mut self, written: &'a syntax::Item) -> Option<Item> {
        self.depth += 1;
        if self.building.is_some() && self.depth > DEEPEST_ITEM {
            return None;
        }
        self.spend(1, 0)?;
        let span = written.span;
        let item = |kind| Item { kind, span };
        let lowered = match &written.kind {
            syntax::ItemKind::Empty => item(ItemKind::Group(vec![Alternative::of(Vec::new(), span)])),
            syntax::ItemKind::Literal(text) => {
                self.spend(0, text.len())?;
                item(ItemKind::Token(self.tokens.literal(self.grammar, text, span)))
            }
            syntax::ItemKind::Output(text) => {
                self.spend(0, text.len())?;
                item(ItemKind::Output(text.clone()))
            }
            syntax::ItemKind::Name(name) => self.reference(name, &[], span)?,
            syntax::ItemKind::MacroUse { name, arguments } => self.reference(&name.value, arguments, span)?,
            syntax::ItemKind::Action(code) => item(ItemKind::Action(self.code(code, Role::Action)?)),
            syntax::ItemKind::Always(code) => item(ItemKind::Action(self.code(code, Role::Always)?)),
            syntax::ItemKind::Echo(inner) => item(ItemKind::Echo(self.item(inner)?.into())),
            syntax::ItemKind::Group(inner) => item(ItemKind::Group(self.alternatives(inner)?)),
            syntax::ItemKind::Repeat { item: inner, times, separator } => item(ItemKind::Repeat {
                item: self.item(inner)?.into(),
                times: match times {
                    syntax::Times::AtMostOnce => Times::AtMostOnce,
                    syntax::Times::Any => Times::Any,
                    syntax::Times::AtLeastOnce => Times::AtLeastOnce,
                },
                separator: match separator {
                    Some(separator) => Some(self.item(separator)?.into()),
                    None => None,
                },
            }),
            syntax::ItemKind::Fresh => item(ItemKind::Fresh),
            syntax::ItemKind::Labelled { label, kind, item: inner } => {
                item(ItemKind::Bind(self.label(label, *kind), self.item(inner)?.into()))
            }
            syntax::ItemKind::Compared { item: inner, with } => match self.comparison(with) {
                Some(comparison) => item(ItemKind::Bind(comparison, self.item(inner)?.into())),
                None => self.item(inner)?,
            },
        };
        self.depth -= 1;
        Some(lowered)
    }

    /// `None` after an error.
    fn comparison(&mut self, written: &syntax::Referent) -> Option<BindingId> {
        let referent = match written {
            syntax::Referent::Label(label) => {
                let label =
                    self.scope.sight.compared(label).map_err(|error| self.reports.push(*error)).ok()?;
                self.grammar.bindings[label].is_compared = true;
                Referent::Label(label)
            }
            syntax::Referent::Variable(name) => {
                let variable = self.shared.variable(self.grammar, name);
                self.grammar.variables[variable].is_compared = true;
                Referent::Variable(variable)
            }
        };
        Some(self.grammar.bindings.push(Binding { equals: Some(referent), ..binding("compared") }))
    }

    fn label(&mut self, label: &Text, kind: LabelKind) -> BindingId {
        if label.value == "ctx" && self.grammar.context.is_some() {
            let error = Diagnostic::new(Code::Duplicate, "the label `ctx` hides the `%context`")
                .label(label.span, "")
                .help("rename the label");
            self.reports.push(error);
        }
        let known = self.scope.bindings.entry(label.span.start);
        let id = *known.or_insert_with(|| self.grammar.bindings.push(binding(&label.value)));
        let hands_down = (kind == LabelKind::HandedDown).then(|| self.shared.variable(self.grammar, label));
        let binding = &mut self.grammar.bindings[id];
        (binding.is_label, binding.mutable, binding.hands_down) =
            (true, kind == LabelKind::Mutable, hands_down);
        id
    }

    /// A parameter, a rule, a token or the use of a macro rule.
    fn reference(&mut self, name: &str, arguments: &'a [syntax::Item], span: Span) -> Option<Item> {
        self.spend(0, name.len())?;
        let environment = self.scope.environment;
        let binding = self.scope.bindings.remove(&span.start);
        let item = if let Some(argument) = self.expansions.argument(environment, name) {
            let (item, environment) = (argument.item, argument.environment);
            let inner = Scope { environment, ..Scope::default() };
            let outer = std::mem::replace(&mut self.scope, inner);
            let lowered = self.item(item);
            self.scope = outer;
            self.confined(lowered?)
        } else {
            let kind = match self.names.meaning(name) {
                Some(Meaning::Rule(rule)) => ItemKind::Rule(rule),
                Some(Meaning::Macro(id)) if self.names.macros[id].parameters.len() == arguments.len() => {
                    let (usage, user) = ((arguments, span), self.building);
                    ItemKind::Rule(self.expansions.rule_for(id, usage, environment, user))
                }
                None if name == END_NAME => ItemKind::Token(TokenId::END),
                Some(Meaning::Skip) => {
                    let error = Diagnostic::new(
                        Code::Undefined,
                        format!("`{name}` is skipped, so no rule can read it"),
                    )
                    .label(span, "")
                    .label(self.names.definition(name).unwrap_or_default(), "declared here")
                    .help("remove it from the rule, or declare it with `%token`");
                    self.reports.push(error);
                    ItemKind::Token(placeholder(self.grammar, name, span))
                }
                _ if arguments.is_empty() => ItemKind::Token(self.tokens.named(self.grammar, name, span)),
                _ => ItemKind::Token(placeholder(self.grammar, name, span)),
            };
            Item { kind, span }
        };
        Some(match binding {
            Some(binding) => Item { span: item.span, kind: ItemKind::Bind(binding, item.into()) },
            None => item,
        })
    }

    /// An argument is an alternative to itself, so a `$name` on it reaches nothing in the macro rule.
    fn confined(&self, argument: Item) -> Item {
        let (span, mut inner) = (argument.span, &argument);
        while let ItemKind::Bind(binding, item) = &inner.kind {
            if self.grammar.bindings[*binding].hands_down.is_some() {
                let alone = Alternative::of(vec![argument], span);
                return Item { kind: ItemKind::Group(vec![alone]), span };
            }
            inner = item;
        }
        argument
    }

    fn code(&mut self, block: &Text, role: Role) -> Option<CodeId> {
        self.spend(1, block.value.len())?;
        let code = self.blocks.read(block, role, &self.scope.sight, self.reports);
        self.facts.mentioned.extend(&code.labels);
        Some(self.grammar.code.push(code))
    }

    fn spend(&mut self, items: usize, bytes: usize) -> Option<()> {
        (self.building.is_none() || self.expansions.spend(items + bytes / 64)).then_some(())
    }
}

/// The labels that stand directly before an item.
fn labels_of(mut item: &syntax::Item) -> impl Iterator<Item = &Text> {
    std::iter::from_fn(move || match &item.kind {
        syntax::ItemKind::Labelled { label, item: inner, .. } => {
            item = inner;
            Some(label)
        }
        _ => None,
    })
}

fn binding(name: &str) -> Binding {
    Binding { name: name.to_owned(), ..Binding::default() }
}
