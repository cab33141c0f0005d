//! The typed views of a tree: what each rule's node can hold, and under which names.

use std::collections::{BTreeMap, BTreeSet};

use super::NodeKind;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, RuleId, Times, TokenId, TokenKind};

pub struct View {
    /// `None` for a rule that is only a choice among rules.
    pub node: Option<Fields>,
    /// The rules and tokens that may stand for it, each with the kinds of its nodes. With any, the view is an enum.
    pub variants: Vec<(NodeKind, BTreeSet<NodeKind>)>,
}

pub struct Fields {
    /// An automaton over the node's children.
    pub shape: Vec<Part>,
    pub fields: Vec<Field>,
}

/// Each goes on to the next part, but for a jump.
pub enum Part {
    Child(BTreeSet<NodeKind>),
    /// Or else to this part.
    Fork(usize),
    Jump(usize),
}

pub struct Field {
    pub name: FieldName,
    /// The rule of which each of its nodes is a use, if there is one.
    pub rule: Option<RuleId>,
    pub repeats: bool,
    pub selection: Selection,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum FieldName {
    Label(String),
    Rule(RuleId),
    Token(TokenId),
}

pub enum Selection {
    /// No other child can be of these kinds.
    Kinds(BTreeSet<NodeKind>),
    /// The children that these parts of the shape take.
    Parts(Vec<usize>),
}

/// `soft` gives the pattern that each soft keyword may stand for.
pub fn of(grammar: &Grammar, soft: &BTreeMap<TokenId, TokenId>) -> IdVec<RuleId, View> {
    let mut facts = Facts {
        grammar,
        soft,
        vanishes: IdVec::filled(false, grammar.rules.len()),
        variants: IdVec::default(),
    };
    let (users, mut open) = (grammar.users(), grammar.rules.ids().into_list());
    while let Some(rule) = open.pop() {
        if !facts.vanishes[rule] && facts.choice_vanishes(&grammar.rules[rule].alternatives) {
            facts.vanishes[rule] = true;
            open.extend(&users[rule]);
        }
    }
    facts.variants = grammar.rules.ids().map(|rule| facts.variants_of(rule)).collect();
    break_cycles(&mut facts.variants);
    let view = |rule| {
        let has_node = facts.variants[rule].is_empty() || chosen_rules(grammar, rule).is_none();
        let variants = facts.variants[rule].iter().map(|&variant| (variant, facts.kinds(variant)));
        View { node: has_node.then(|| facts.fields(rule)), variants: variants.into_list() }
    };
    grammar.rules.ids().map(view).collect()
}

/// The rules among which this one is only a choice.
fn chosen_rules(grammar: &Grammar, rule: RuleId) -> Option<Vec<NodeKind>> {
    fn callee(grammar: &Grammar, item: &Item) -> Option<NodeKind> {
        match &item.kind {
            &ItemKind::Rule(callee) => Some(NodeKind::Rule(callee)),
            ItemKind::Bind(binding, inner) if !grammar.bindings[*binding].is_label => callee(grammar, inner),
            ItemKind::Echo(inner) => callee(grammar, inner),
            _ => None,
        }
    }
    let only = |alternative: &Alternative| {
        let mut read = alternative
            .items
            .iter()
            .filter(|item| !matches!(item.kind, ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_)));
        callee(grammar, read.next()?).filter(|_| read.next().is_none())
    };
    let alternatives = &grammar.rules[rule].alternatives;
    alternatives.iter().map(only).collect::<Option<_>>().filter(|_| alternatives.len() > 1)
}

/// An enum cannot hold itself, and no first reading goes round such a cycle.
fn break_cycles(variants: &mut IdVec<RuleId, Vec<NodeKind>>) {
    let (mut is_open, mut is_seen) = (BTreeSet::new(), BTreeSet::new());
    for root in variants.ids().into_list() {
        let mut path = is_seen.insert(root).then_some((root, 0)).into_list();
        while let Some((rule, at)) = path.pop() {
            is_open.insert(rule);
            match variants[rule].get(at) {
                None => drop(is_open.remove(&rule)),
                Some(NodeKind::Rule(inner)) if is_open.contains(inner) => {
                    variants[rule].remove(at);
                    path.push((rule, at));
                }
                Some(&NodeKind::Rule(inner)) if is_seen.insert(inner) => {
                    path.extend([(rule, at + 1), (inner, 0)])
                }
                Some(_) => path.push((rule, at + 1)),
            }
        }
    }
}

struct Facts<'a> {
    grammar: &'a Grammar,
    soft: &'a BTreeMap<TokenId, TokenId>,
    /// Whether a use of the rule can leave no node.
    vanishes: IdVec<RuleId, bool>,
    variants: IdVec<RuleId, Vec<NodeKind>>,
}

impl Facts<'_> {
    fn choice_vanishes(&self, alternatives: &[Alternative]) -> bool {
        alternatives.iter().any(|alternative| alternative.items.iter().all(|item| self.vanishes(item)))
    }

    fn vanishes(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Token(token) => *token == TokenId::END,
            ItemKind::Rule(rule) => self.vanishes[*rule],
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => true,
            ItemKind::Repeat { item, times, .. } => *times != Times::AtLeastOnce || self.vanishes(item),
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => self.vanishes(item),
            ItemKind::Group(alternatives) => self.choice_vanishes(alternatives),
        }
    }

    fn variants_of(&self, rule: RuleId) -> Vec<NodeKind> {
        let mut all = chosen_rules(self.grammar, rule).unwrap_or_default();
        if all.is_empty() && self.grammar.collapsed.contains(&rule) {
            self.add_only_children(&self.grammar.rules[rule].alternatives, &mut all);
        }
        let mut seen = BTreeSet::new();
        all.retain(|&variant| seen.insert(variant));
        all
    }

    /// Adds what can be the one child that these alternatives give.
    fn add_only_children(&self, alternatives: &[Alternative], all: &mut Vec<NodeKind>) {
        for Alternative { items, .. } in alternatives {
            match items.iter().filter(|item| !self.vanishes(item)).into_list()[..] {
                [] => items.iter().for_each(|item| self.add_only_child(item, all)),
                [needed] => self.add_only_child(needed, all),
                _ => {}
            }
        }
    }

    fn add_only_child(&self, item: &Item, all: &mut Vec<NodeKind>) {
        match &item.kind {
            ItemKind::Token(TokenId::END) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
            &ItemKind::Token(token) => all.push(NodeKind::Token(token)),
            &ItemKind::Rule(rule) => all.push(NodeKind::Rule(rule)),
            ItemKind::Repeat { item, separator, .. } => {
                self.add_only_child(item, all);
                separator
                    .iter()
                    .filter(|_| self.vanishes(item))
                    .for_each(|separator| self.add_only_child(separator, all));
            }
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => self.add_only_child(item, all),
            ItemKind::Group(alternatives) => self.add_only_children(alternatives, all),
        }
    }

    /// The kinds of node that a use of a rule or token can leave.
    fn kinds(&self, written: NodeKind) -> BTreeSet<NodeKind> {
        let (mut kinds, mut open) = (BTreeSet::new(), vec![written]);
        while let Some(kind) = open.pop() {
            match kind {
                _ if !kinds.insert(kind) => {}
                NodeKind::Rule(rule) if self.grammar.collapsed.contains(&rule) => {
                    open.extend(&self.variants[rule])
                }
                NodeKind::Token(token) => kinds.extend(soft_keywords(self.soft, token).map(NodeKind::Token)),
                _ => {}
            }
        }
        kinds
    }

    fn fields(&self, rule: RuleId) -> Fields {
        let mut shaping =
            Shaping { facts: self, shape: Vec::new(), reads: BTreeMap::new(), named: BTreeMap::new() };
        shaping.choice(&self.grammar.rules[rule].alternatives);
        let fields = shaping.named.iter().map(|(name, parts)| shaping.field(name.clone(), parts)).into_list();
        Fields { fields, shape: shaping.shape }
    }
}

fn soft_keywords(soft: &BTreeMap<TokenId, TokenId>, pattern: TokenId) -> impl Iterator<Item = TokenId> {
    soft.iter().filter(move |pair| *pair.1 == pattern).map(|pair| *pair.0)
}

struct Shaping<'a> {
    facts: &'a Facts<'a>,
    shape: Vec<Part>,
    /// The rule or token of each [`Part::Child`], and whether it stands in a separator.
    reads: BTreeMap<usize, (NodeKind, bool)>,
    named: BTreeMap<FieldName, Vec<usize>>,
}

impl Shaping<'_> {
    /// Makes what `build` adds optional.
    fn optionally(&mut self, build: impl FnOnce(&mut Self)) {
        let fork = self.shape.len();
        self.shape.push(Part::Fork(0));
        build(self);
        self.shape[fork] = Part::Fork(self.shape.len());
    }

    fn choice(&mut self, alternatives: &[Alternative]) {
        let Some((last, others)) = alternatives.split_last() else { return };
        let mut jumps = Vec::new();
        for alternative in others {
            self.optionally(|this| {
                alternative.items.iter().for_each(|item| this.item(item));
                jumps.push(this.shape.len());
                this.shape.push(Part::Jump(0));
            });
        }
        last.items.iter().for_each(|item| self.item(item));
        jumps.into_iter().for_each(|jump| self.shape[jump] = Part::Jump(self.shape.len()));
    }

    fn item(&mut self, item: &Item) {
        let (grammar, start) = (self.facts.grammar, self.shape.len());
        match &item.kind {
            ItemKind::Token(TokenId::END) | ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
            &ItemKind::Token(token) => self.child(NodeKind::Token(token)),
            &ItemKind::Rule(rule) if self.facts.vanishes[rule] => {
                self.optionally(|this| this.child(NodeKind::Rule(rule)))
            }
            &ItemKind::Rule(rule) => self.child(NodeKind::Rule(rule)),
            ItemKind::Echo(inner) => self.item(inner),
            ItemKind::Group(alternatives) => self.choice(alternatives),
            ItemKind::Repeat { item, times: Times::AtMostOnce, .. } => {
                self.optionally(|this| this.item(item))
            }
            ItemKind::Repeat { item, times: Times::Any, separator } => {
                self.optionally(|this| this.repeat(item, separator.as_deref()));
            }
            ItemKind::Repeat { item, separator, .. } => self.repeat(item, separator.as_deref()),
            ItemKind::Bind(binding, inner) => {
                self.item(inner);
                if grammar.bindings[*binding].is_label {
                    self.label(&grammar.bindings[*binding].name, start);
                }
            }
        }
    }

    fn repeat(&mut self, item: &Item, separator: Option<&Item>) {
        let start = self.shape.len();
        self.item(item);
        self.optionally(|this| {
            let between = this.shape.len();
            separator.into_iter().for_each(|separator| this.item(separator));
            this.reads.range_mut(between..).for_each(|(_, read)| read.1 = true);
            this.shape.push(Part::Jump(start));
        });
    }

    fn child(&mut self, written: NodeKind) {
        let at = self.shape.len();
        self.shape.push(Part::Child(self.facts.kinds(written)));
        self.reads.insert(at, (written, false));
        let name = match written {
            NodeKind::Rule(rule) => FieldName::Rule(rule),
            NodeKind::Token(token) if !self.facts.grammar.tokens[token].is_quoted() => {
                FieldName::Token(token)
            }
            _ => return,
        };
        self.named.entry(name).or_default().push(at);
    }

    /// As for a value, a label names the rules and patterns in its item, or with none, its literals.
    fn label(&mut self, name: &str, start: usize) {
        let inside = self.reads.range(start..).filter(|(_, (_, is_separator))| !is_separator);
        let is_literal = |kind: NodeKind| matches!(kind, NodeKind::Token(token) if !matches!(self.facts.grammar.tokens[token].kind, TokenKind::Pattern));
        let is_choice = !self.reaches(&inside.clone().map(|(&at, _)| at).into_list(), false);
        let keeps_literals = is_choice || inside.clone().all(|(_, read)| is_literal(read.0));
        let parts =
            inside.filter(|(_, read)| keeps_literals || !is_literal(read.0)).map(|(&at, _)| at).into_list();
        self.named.entry(FieldName::Label(name.to_owned())).or_default().extend(parts);
    }

    /// Whether one of these parts can come after another, with or without going round a loop.
    fn reaches(&self, parts: &[usize], loops: bool) -> bool {
        let (mut seen, mut open) = (BTreeSet::new(), parts.iter().map(|at| at + 1).into_list());
        while let Some(at) = open.pop() {
            match self.shape.get(at).filter(|_| seen.insert(at)) {
                Some(Part::Child(_)) if parts.binary_search(&at).is_ok() => return true,
                Some(Part::Child(_)) => open.push(at + 1),
                Some(&Part::Fork(other)) => open.extend([at + 1, other]),
                Some(&Part::Jump(to)) if loops || to > at => open.push(to),
                _ => {}
            }
        }
        false
    }

    fn field(&self, name: FieldName, parts: &[usize]) -> Field {
        let parts = parts.iter().copied().into_set().into_list();
        let (mut kinds, mut others) = (BTreeSet::new(), BTreeSet::new());
        for (at, part) in self.shape.iter().enumerate() {
            if let Part::Child(own) = part {
                if parts.binary_search(&at).is_ok() { &mut kinds } else { &mut others }
                    .extend(own.iter().copied());
            }
        }
        let rule = match parts.iter().map(|at| self.reads[at].0).into_set().into_list()[..] {
            [NodeKind::Rule(rule)] => Some(rule),
            _ => None,
        };
        let repeats = self.reaches(&parts, true);
        let selection =
            if kinds.is_disjoint(&others) { Selection::Kinds(kinds) } else { Selection::Parts(parts) };
        Field { name, rule, repeats, selection }
    }
}
