//! The module `ast` of `%tree typed`.

use std::collections::BTreeSet;

use super::context::Context;
use super::names::{Namer, identifier, printable, snake};
use super::print::Item;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::plan::NodeKind;
use crate::plan::views::{Field, FieldName, Fields, Part, Selection, View};
use crate::read::grammar::RuleId;

const LIFETIMES: &str = "<'tree, 'input>";
const DERIVED: &str = "#[derive(Clone, Copy, Debug, PartialEq, Eq)]";

struct Viewing<'a> {
    context: &'a Context<'a>,
    /// The type of each rule's own node. It is the view itself, unless that is an enum.
    nodes: IdVec<RuleId, String>,
    /// The views' names, which hide others.
    taken: BTreeSet<String>,
}

pub fn module(context: &Context) -> Option<Item> {
    let views = context.plan.views.as_ref()?;
    let mut taken = views.ids().map(|rule| context.constants.kind(rule).to_owned()).into_set();
    let mut namer = Namer::avoiding(taken.clone());
    let node = |(rule, view): (RuleId, &View)| match context.constants.kind(rule) {
        name if view.variants.is_empty() => name.to_owned(),
        name => namer.fresh(&format!("{name}Node")),
    };
    let nodes: IdVec<RuleId, String> = views.entries().map(node).collect();
    taken.extend(nodes.iter().cloned());
    let viewing = Viewing { context, nodes, taken };
    let imported =
        ["Kind", "Node", "Part"].into_iter().filter(|name| !viewing.taken.contains(*name)).into_list();
    let mut items =
        vec![Item::Code(format!("#[allow(unused_imports)] use super::{{{}}};", imported.join(", ")))];
    for (rule, view) in views.entries() {
        items.extend((!view.variants.is_empty()).then(|| viewing.choice(rule, view)).into_iter().flatten());
        items.extend(view.node.iter().flat_map(|fields| viewing.node(rule, fields)));
    }
    let head = "/// Typed views of the tree's nodes.\n#[allow(dead_code, non_camel_case_types)]\npub mod ast";
    Some(Item::Block(head.to_owned(), items, ""))
}

impl Viewing<'_> {
    fn path(&self, name: &str) -> String {
        match name {
            _ if !self.taken.contains(name) => name.to_owned(),
            "Option" => "core::option::Option".to_owned(),
            "Iterator" => "core::iter::Iterator".to_owned(),
            _ => format!("super::{name}"),
        }
    }

    fn variant(&self, kind: NodeKind) -> &str {
        self.context.constants.kinds[kind.number(self.context.grammar) as usize]
            .as_deref()
            .unwrap_or_default()
    }

    fn kind(&self, kind: NodeKind) -> String {
        format!("{}::{}", self.path("Kind"), self.variant(kind))
    }

    fn kinds(&self, kinds: &BTreeSet<NodeKind>) -> String {
        format!("&[{}]", kinds.iter().map(|&kind| self.kind(kind)).into_list().join(", "))
    }

    /// `cast` and `syntax`, with these bodies, and more methods.
    fn methods(&self, name: &str, [cast, syntax]: [&str; 2], more: Vec<Item>) -> Item {
        let (node, option) = (self.path("Node") + LIFETIMES, self.path("Option"));
        let own = [
            format!(
                "/// The view of a node, if that is of this rule.\npub fn cast(node: {node}) -> {option}<Self> {{ {cast} }}"
            ),
            format!("/// The node itself.\npub fn syntax(self) -> {node} {{ {syntax} }}"),
        ];
        Item::Block(
            format!("impl{LIFETIMES} {name}{LIFETIMES}"),
            own.into_iter().map(Item::Code).chain(more).into_list(),
            "",
        )
    }

    fn choice(&self, rule: RuleId, view: &View) -> [Item; 2] {
        let name = self.context.constants.kind(rule);
        let (mut variants, mut casts, mut nodes) = (String::new(), Vec::new(), String::new());
        let own = view.node.as_ref().map(|_| (name, &*self.nodes[rule]));
        let rules = view.variants.iter().filter(|variant| matches!(variant.0, NodeKind::Rule(_)));
        for (variant, of) in
            own.into_iter().chain(rules.map(|variant| (self.variant(variant.0), self.variant(variant.0))))
        {
            variants += &format!("{variant}({of}{LIFETIMES}),");
            casts.push(format!("{of}::cast(node).map(Self::{variant})"));
            nodes += &format!("Self::{variant}(view) => view.syntax(),");
        }
        for (token, kinds) in view.variants.iter().filter(|variant| matches!(variant.0, NodeKind::Token(_))) {
            let variant = self.variant(*token);
            variants += &format!("{variant}({}{LIFETIMES}),", self.path("Node"));
            casts.push(format!("node.is_of({}).then_some(Self::{variant}(node))", self.kinds(kinds)));
            nodes += &format!("Self::{variant}(leaf) => leaf,");
        }
        let inside = own
            .map_or(format!("let node = node.inside({});", self.kind(NodeKind::Rule(rule))), |_| {
                String::new()
            });
        // A long chain of calls would nest too deeply for the compiler.
        let last = casts.pop().unwrap_or_default();
        let earlier: String =
            casts.iter().map(|cast| format!("if let view @ Some(_) = {cast} {{ return view; }}")).collect();
        let documentation = self.context.documentation(rule);
        [
            Item::Code(format!(
                "{documentation} {DERIVED} #[allow(missing_docs)] pub enum {name}{LIFETIMES} {{ {variants} }}"
            )),
            self.methods(
                name,
                [&format!("{inside} {earlier} {last}"), &format!("match self {{ {nodes} }}")],
                Vec::new(),
            ),
        ]
    }

    fn node(&self, rule: RuleId, Fields { shape, fields }: &Fields) -> [Item; 2] {
        let (name, mut namer) = (&self.nodes[rule], Namer::avoiding(["cast", "syntax"]));
        let mut methods = fields.iter().map(|field| self.field(field, &mut namer)).into_list();
        if fields.iter().any(|field| matches!(field.selection, Selection::Parts(_))) {
            let part = |part: &Part| match part {
                Part::Child(kinds) => format!("{}::Child({})", self.path("Part"), self.kinds(kinds)),
                Part::Fork(other) => format!("{}::Fork({other})", self.path("Part")),
                Part::Jump(to) => format!("{}::Jump({to})", self.path("Part")),
            };
            methods.push(Item::table(
                &format!("const SHAPE: &'static [{}]", self.path("Part")),
                shape.iter().map(part),
            ));
        }
        let cast = format!("(node.kind() == {}).then_some(Self {{ node }})", self.kind(NodeKind::Rule(rule)));
        let (documentation, node) = (self.context.documentation(rule), self.path("Node"));
        [
            Item::Code(format!(
                "{documentation} {DERIVED} pub struct {name}{LIFETIMES} {{ node: {node}{LIFETIMES} }}"
            )),
            self.methods(name, [&cast, "self.node"], methods),
        ]
    }

    fn field(&self, field: &Field, namer: &mut Namer) -> Item {
        let (grammar, names) = (self.context.grammar, &self.context.constants.names);
        let (written, wish) = match field.name {
            FieldName::Label(ref label) => (label, snake(label)),
            FieldName::Rule(rule) => (&grammar.rules[rule].name, names.rules[rule].clone()),
            FieldName::Token(token) => (&grammar.tokens[token].name, names.tokens[token].to_lowercase()),
        };
        let children = match &field.selection {
            Selection::Kinds(kinds) => format!("self.node.children_of({})", self.kinds(kinds)),
            Selection::Parts(parts) => format!("self.node.children_at(Self::SHAPE, &{parts:?})"),
        };
        let view = field.rule.map(|rule| self.context.constants.kind(rule));
        let of = view.map_or(self.path("Node"), str::to_owned) + LIFETIMES;
        let (result, selected) = match (field.repeats, view) {
            (true, None) => (format!("impl {}<Item = {of}>", self.path("Iterator")), children),
            (true, Some(view)) => (
                format!("impl {}<Item = {of}>", self.path("Iterator")),
                format!("{children}.filter_map({view}::cast)"),
            ),
            (false, None) => (format!("{}<{of}>", self.path("Option")), format!("{children}.next()")),
            (false, Some(view)) => {
                (format!("{}<{of}>", self.path("Option")), format!("{children}.find_map({view}::cast)"))
            }
        };
        let (name, written) = (identifier(&namer.fresh(&wish)), printable(written));
        Item::Code(format!(
            "/// What the rule reads as `{written}`.\npub fn {name}(self) -> {result} {{ {selected} }}"
        ))
    }
}
