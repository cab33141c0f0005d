//! Keeps track of the uses of macro rules: which are equal, and whether they end.
//!
//! An argument is never copied. It is the item as written, with the expansion whose parameters it sees.

use std::collections::{HashMap, HashSet};

use super::RuleId;
use super::macro_types::MacroTypes;
use super::names::{MacroId, Names};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, abridged};
use crate::base::id::{Id, IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::spec::NESTING_LIMIT;
use crate::read::spec::syntax::{self, Alternative, Ending, Item, ItemKind, Referent, Text};

ids! {
    ExpansionId,
    /// The same for items that are equal once parameters are replaced.
    Shape,
}

/// Items that expansions may hold beyond one for every four bytes of the spec.
const ITEMS_ALLOWED: usize = 500_000;

/// The expansion whose parameters are in sight.
pub type Environment = Option<ExpansionId>;

#[derive(Clone)]
pub struct Argument<'a> {
    pub item: &'a Item,
    pub environment: Environment,
    shape: Shape,
    shown: String,
    /// That of its value, if it can be told.
    value_type: Option<String>,
}

pub struct Expansion<'a> {
    pub definition: &'a syntax::Rule,
    pub name: String,
    arguments: HashMap<&'a str, Argument<'a>>,
    /// The first use, and the expansion that holds it.
    used_at: Span,
    user: Environment,
    depth: usize,
}

pub struct Expansions<'a> {
    source: &'a Source,
    names: &'a Names<'a>,
    pub list: IdVec<ExpansionId, Expansion<'a>>,
    known: HashMap<(MacroId, Vec<Shape>), ExpansionId>,
    names_taken: HashSet<String>,
    shapes: Interner<Shape, String>,
    items_left: usize,
    pub types: MacroTypes,
}

impl<'a> Expansions<'a> {
    pub fn new(source: &'a Source, names: &'a Names<'a>, types: MacroTypes) -> Self {
        Self {
            types,
            source,
            names,
            list: IdVec::default(),
            known: HashMap::new(),
            names_taken: HashSet::new(),
            shapes: Interner::default(),
            items_left: ITEMS_ALLOWED + source.text.len() / 4,
        }
    }

    pub fn argument(&self, environment: Environment, parameter: &str) -> Option<&Argument<'a>> {
        self.list[environment?].arguments.get(parameter)
    }

    /// A macro rule's type, with the types of its arguments put in.
    pub fn type_in(&self, environment: Environment, written: &Text) -> Result<String, Box<Diagnostic>> {
        let argument = |name: &str| self.argument(environment, name);
        let known = self.types.substituted(&written.value, &|name| Some(argument(name)?.value_type.clone()));
        known.map_err(|name| {
            let place = argument(&name).map_or(written.span, |argument| argument.item.span);
            let error = Diagnostic::new(Code::Macro, "the type of this argument cannot be told")
                .label(place, "")
                .label(written.span, format!("`{name}` stands for it here"))
                .help("give the argument a rule of its own, with a type");
            Box::new(error)
        })
    }

    /// The rule that this use stands for. `user` is the expansion being built, which sees
    /// `environment` only while it is not inside one of its own arguments.
    pub fn rule_for(
        &mut self,
        id: MacroId,
        (items, used_at): (&'a [Item], Span),
        environment: Environment,
        user: Environment,
    ) -> RuleId {
        let arguments = items.iter().map(|item| self.close(item, environment)).into_list();
        let key = (id, arguments.iter().map(|each| each.shape).into_list());
        let expansion = self.known.get(&key).copied().unwrap_or_else(|| {
            let definition = self.names.macros[id];
            let shown: Vec<&str> = arguments.iter().map(|each| &*each.shown).into_list();
            let mut name = format!("{}!({})", definition.name.value, shown.join(", "));
            if !self.names_taken.insert(name.clone()) {
                name = format!("{name}#{}", self.list.len());
            }
            let parameters = definition.parameters.iter().map(|each| &*each.value);
            let expansion = self.list.push(Expansion {
                definition,
                name,
                arguments: parameters.zip(arguments).collect(),
                used_at,
                user,
                depth: user.map_or(1, |user| self.list[user].depth + 1),
            });
            self.known.insert(key, expansion);
            expansion
        });
        RuleId::new(self.names.rules.len() + expansion.index())
    }

    /// Counts work that is done for an expansion. Gives whether it is still within the limit.
    pub fn spend(&mut self, items: usize) -> bool {
        self.items_left = self.items_left.saturating_sub(items);
        self.items_left > 0
    }

    pub fn is_too_deep(&self, id: ExpansionId) -> bool {
        self.list[id].depth > NESTING_LIMIT
    }

    /// Names the culprit when a limit is passed in the expansion `id`.
    pub fn refusal(&self, id: ExpansionId) -> Diagnostic {
        let users = std::iter::successors(Some(&self.list[id]), |each| Some(&self.list[each.user?]));
        let chain: Vec<&Expansion> = users.into_list();
        let origin = chain[chain.len() - 1];
        let mut counts = HashMap::new();
        let recurring = chain.iter().find(|each| {
            let count = counts.entry(each.definition.span).or_insert(0);
            *count += 1;
            *count > 2
        });
        let Some(culprit) = recurring else {
            let name = &origin.definition.name.value;
            let message = if self.items_left == 0 {
                format!("the expansion of `{name}!` is too large")
            } else {
                format!("the expansion of `{name}!` nests deeper than {NESTING_LIMIT} levels")
            };
            return Diagnostic::new(Code::Limit, message)
                .label(origin.used_at, "")
                .label(chain[0].definition.name.span, "the limit is passed in this rule")
                .help("give a large argument a rule of its own, and pass that rule's name");
        };
        let name = &culprit.definition.name.value;
        Diagnostic::new(Code::Macro, format!("`{name}!` expands without end"))
            .label(culprit.used_at, "each expansion asks for another, with a larger argument")
            .label(origin.used_at, "the expansion starts here")
            .help("where a macro rule uses itself, pass its parameters on unchanged")
    }

    fn close(&mut self, item: &'a Item, environment: Environment) -> Argument<'a> {
        if let ItemKind::Name(name) = &item.kind
            && let Some(argument) = self.argument(environment, name)
        {
            return argument.clone();
        }
        if environment.is_some() {
            self.spend((item.span.end - item.span.start) / 64);
        }
        Argument {
            item,
            environment,
            shape: self.shape(item, environment),
            shown: self.shown(item, environment),
            value_type: self.types.of(item, self.names, &|name| {
                self.argument(environment, name).map(|argument| argument.value_type.clone())
            }),
        }
    }

    fn shown(&self, item: &Item, environment: Environment) -> String {
        let (mut shown, mut copied) = (String::new(), item.span.start);
        item.walk(&mut |inner| {
            if let ItemKind::Name(name) = &inner.kind
                && let Some(argument) = self.argument(environment, name)
            {
                shown += self.source.slice(Span::new(copied, inner.span.start));
                shown += &argument.shown;
                copied = inner.span.end;
            }
        });
        shown += self.source.slice(Span::new(copied, item.span.end));
        abridged(&shown.split_whitespace().into_list().join(" "))
    }

    fn shape(&mut self, item: &Item, environment: Environment) -> Shape {
        let mut inner = |item: &Item| self.shape(item, environment).0;
        let key = match &item.kind {
            ItemKind::Empty => "ε".to_owned(),
            ItemKind::Literal(text) => format!("'{text}"),
            ItemKind::Output(text) => format!("[{text}"),
            ItemKind::Action(code) => code.value.clone(),
            ItemKind::Always(code) => format!("%{}", code.value),
            ItemKind::Name(name) => match self.argument(environment, name) {
                Some(argument) => return argument.shape,
                None => format!("<{name}"),
            },
            ItemKind::Echo(item) => format!("@{}", inner(item)),
            ItemKind::Fresh => "%fresh".to_owned(),
            ItemKind::Labelled { label, kind, item } => format!(":{kind:?} {} {}", inner(item), label.value),
            ItemKind::Compared { item, with: Referent::Label(name) | Referent::Variable(name) } => {
                format!("={} {}", inner(item), self.source.slice(name.span))
            }
            ItemKind::Repeat { item, times, separator } => {
                format!("*{times:?} {} {:?}", inner(item), separator.as_deref().map(inner))
            }
            ItemKind::MacroUse { name, arguments } => {
                format!("!{:?}{}", arguments.iter().map(inner).into_list(), name.value)
            }
            ItemKind::Group(alternatives) => {
                let each = |alternative| self.alternative_key(alternative, environment);
                format!("({:?}", alternatives.iter().map(each).into_list())
            }
        };
        self.spend(usize::from(environment.is_some()) * (1 + key.len() / 64));
        self.shapes.intern(key)
    }

    fn alternative_key(&mut self, alternative: &Alternative, environment: Environment) -> String {
        let items = alternative.items.iter();
        let shapes: Vec<u32> = items.map(|item| self.shape(item, environment).0).into_list();
        let guard = alternative.guard.as_ref().map(|guard| &guard.value);
        let mut key = format!("{shapes:?} {} {guard:?}", alternative.preferred.is_some());
        match (&alternative.ending, environment) {
            (None, _) => {}
            (Some(Ending::Value(code)), _) => key += &code.value,
            // Its names may be parameters, which mean something else in another macro rule.
            (Some(Ending::Template(_)), Some(_)) => key += &alternative.span.start.to_string(),
            (Some(Ending::Template(_)), None) => {
                let start = alternative.span.start;
                let items_end = alternative.items.last().map_or(start, |item| item.span.end);
                key += self.source.slice(Span::new(items_end, alternative.span.end));
            }
        }
        key
    }
}
