//! Finds the names in a tree, and ties each to a label, a parameter or a space as `read::grammar` does.
//!
//! Any child may be missing, since the tree may be that of a faulty rule.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::code::{is_rust_keyword, variables};
use super::{Choices, Definition, Form, Link, LinkKind, Mention, Names, Nest, Sort, Space, Target};
use crate::base::diagnostic::Span;
use crate::read::spec::tree::{Kind, Node, Tree};
use crate::read::spec::{bare_name, is_identifier, unescape};

const ITEMS: &[Sort] = &[Sort::Rule, Sort::Macro, Sort::Token];

type Locals<'t> = BTreeMap<&'t str, Target>;

/// What a template can name among some items.
#[derive(Default)]
struct Referents<'t> {
    labels: Locals<'t>,
    symbols: BTreeSet<&'t str>,
}

/// An open alternative.
#[derive(Default)]
struct Frame<'t> {
    start: usize,
    /// The labels of its own items, which code sees.
    own: Locals<'t>,
    /// Those of the items that are behind, and of the item that is being walked.
    earlier: Referents<'t>,
    current: Referents<'t>,
}

struct Walk<'t> {
    text: &'t str,
    names: Names,
    nest: Nest,
    /// Those of the spec that is being walked. They hide built-in ones.
    own_filters: BTreeSet<&'t str>,
    parameters: Locals<'t>,
    frames: Vec<Frame<'t>>,
    probe: Option<usize>,
    choices: Choices,
}

/// With the choices for the name at `probe`.
pub fn names(text: &str, tree: &Tree, probe: Option<usize>) -> (Names, Choices) {
    let (names, choices, own_filters, parameters, frames) = Default::default();
    let mut walk = Walk { text, names, nest: Nest::Top, own_filters, parameters, frames, probe, choices };
    walk.spec(&Vec::from_iter(&tree.definitions));
    walk.names.mentions.sort_by_key(|mention| mention.span);
    (walk.names, walk.choices)
}

impl<'t> Referents<'t> {
    fn take(&mut self, other: &mut Referents<'t>) {
        self.labels.extend(std::mem::take(&mut other.labels));
        self.symbols.extend(std::mem::take(&mut other.symbols));
    }
}

impl<'t> Walk<'t> {
    fn spec(&mut self, definitions: &[&Node]) {
        let filter_name = |node: &&Node| {
            let mut leaves = node.leaves();
            leaves.next().filter(|keyword| keyword.kind == Kind::PERCENT_FILTER)?;
            leaves.next().map(|name| self.name(name.span))
        };
        let own = definitions.iter().filter_map(filter_name).collect();
        let outer = std::mem::replace(&mut self.own_filters, own);
        definitions.iter().for_each(|node| self.definition(node));
        self.own_filters = outer;
    }

    fn definition(&mut self, node: &Node) {
        match node.kind {
            Kind::Rule => self.rule(node),
            _ => match node.child(Kind::FilterHead) {
                Some(head) => self.filter(node, head),
                None => self.in_directive(node, node),
            },
        }
    }

    fn filter(&mut self, node: &Node, head: &Node) {
        self.in_directive(head, node);
        let outer = std::mem::replace(&mut self.nest, Nest::Filter { start: node.span.start });
        self.names.filters.push(self.nest);
        let members = node.children.iter().filter(|child| child.kind != Kind::FilterHead);
        self.spec(&Vec::from_iter(members));
        self.nest = outer;
    }

    fn in_directive(&mut self, node: &Node, directive: &Node) {
        let keyword = directive.leaves().next().map(|leaf| leaf.kind);
        let defines = |sort| Some(Definition { sort, extent: directive.span });
        match node.kind {
            Kind::PATTERN => self.pattern(node.span),
            Kind::LITERAL if keyword == Some(Kind::PERCENT_INCLUDE) => {
                self.link(node.span, LinkKind::Include)
            }
            Kind::LITERAL if keyword == Some(Kind::PERCENT_FILTER) => self.link(node.span, LinkKind::Filter),
            Kind::PERCENT_INDENT => self.names.indented.push(self.nest),
            Kind::Error => self.stray(node),
            _ => {}
        }
        for child in &node.children {
            let (space, definition, sorts): (_, _, &[Sort]) = match (child.kind, node.kind, keyword) {
                (Kind::ModeMember, ..) => {
                    self.definition(child);
                    continue;
                }
                (Kind::Name, _, Some(Kind::PERCENT_LEXER | Kind::PERCENT_ENGINE)) => continue,
                (Kind::Name, _, Some(Kind::PERCENT_FILTER)) => (Space::Filter, defines(Sort::Filter), &[]),
                (Kind::Name, Kind::Change, _) => (Space::Mode, None, &[Sort::Mode]),
                (Kind::Name, Kind::Directive, _) => (Space::Mode, defines(Sort::Mode), &[]),
                (Kind::Name, _, Some(Kind::PERCENT_FRAGMENT)) => {
                    (Space::Fragment, defines(Sort::Fragment), &[])
                }
                (Kind::Name, Kind::Declaration, _) => (Space::Symbol, defines(Sort::Token), &[]),
                (Kind::Name, _, Some(Kind::PERCENT_INDENT)) => (Space::Symbol, None, &[Sort::Token]),
                (Kind::Name, Kind::Symbol, _) => (Space::Symbol, defines(Sort::Level), &[Sort::Token]),
                (Kind::Name, ..) => (Space::Symbol, None, &[Sort::Rule, Sort::Macro]),
                _ => {
                    self.in_directive(child, directive);
                    continue;
                }
            };
            self.shared(child.span, space, sorts).definition = definition;
        }
    }

    fn link(&mut self, span: Span, kind: LinkKind) {
        let path = unescape(&self.text[span.start + 1..span.end - 1], 0);
        self.names.links.extend(path.map(|path| Link { span, path, kind, nest: self.nest }));
    }

    fn pattern(&mut self, span: Span) {
        let pattern = self.slice(span);
        for (at, opener) in pattern.match_indices("(?&") {
            let is_escaped = pattern[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
            let start = at + opener.len();
            let name =
                pattern[start..].split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            if !is_escaped && !name.is_empty() {
                let name = within(span, start..start + name.len());
                self.shared(name, Space::Fragment, &[Sort::Fragment]).form = Form::Pattern;
            }
        }
    }

    fn rule(&mut self, node: &Node) {
        let parameters = node.child(Kind::Body).and_then(|body| body.child(Kind::Parameters));
        let defines = |sort| Some(Definition { sort, extent: node.span });
        for name in parameters.iter().flat_map(|list| &list.children).filter(|child| child.kind == Kind::Name)
        {
            let target = Target::Local { definition: name.span.start, owner: node.span.start };
            self.parameters.insert(self.name(name.span), target);
            self.add(name.span, target).definition = defines(Sort::Parameter);
        }
        for child in &node.children {
            match child.kind {
                Kind::PlainHead | Kind::PaperHead => {
                    let sort = if parameters.is_some() { Sort::Macro } else { Sort::Rule };
                    self.shared(child.span, Space::Symbol, &[]).definition = defines(sort);
                }
                _ => self.visit(child),
            }
        }
        self.parameters.clear();
    }

    fn visit(&mut self, node: &Node) {
        match node.kind {
            Kind::Parameters => {}
            Kind::Alternative => drop(self.alternative(node)),
            Kind::Item => self.item(node),
            Kind::Primary => self.primary(node),
            Kind::Part => self.part(node),
            Kind::Name => _ = self.shared(node.span, Space::Symbol, &[Sort::Token, Sort::Level]),
            Kind::Variable => _ = self.shared(node.span, Space::Variable, &[Sort::Variable]),
            Kind::Referent if node.child(Kind::Name).is_some() => self.compared(node.span),
            Kind::BLOCK => self.block(node.span),
            Kind::TYPE => self.rust(node.span, |walk, name| walk.parameters.get(name).copied()),
            // A guard sees no label.
            Kind::Guard => {}
            Kind::Error => self.stray(node),
            _ => node.children.iter().for_each(|child| self.visit(child)),
        }
    }

    /// Gives what a template around it can name.
    fn alternative(&mut self, node: &Node) -> Referents<'t> {
        self.frames.push(Frame { start: node.span.start, ..Frame::default() });
        for child in &node.children {
            self.visit(child);
            self.frames.last_mut().into_iter().for_each(|frame| frame.earlier.take(&mut frame.current));
        }
        let ending = node.child(Kind::AlternativeTail).and_then(|tail| tail.child(Kind::Ending));
        let has_template = ending.is_some_and(|ending| ending.child(Kind::Block).is_none());
        self.frames.pop().filter(|_| !has_template).unwrap_or_default().earlier
    }

    /// `$name:` is a label of its own alternative too.
    fn item(&mut self, node: &Node) {
        let is_label = |child: &&Node| matches!(child.kind, Kind::Name | Kind::Variable);
        node.children.iter().filter(|child| !is_label(child)).for_each(|child| self.visit(child));
        let Some(label) = node.children.iter().find(is_label) else { return };
        let name = self.name(label.span);
        let Some(frame) = self.frames.last_mut() else { return };
        let (target, sort) = match label.kind {
            Kind::Variable => (Target::Shared(Space::Variable), Sort::Variable),
            _ => (Target::Local { definition: label.span.start, owner: frame.start }, Sort::Label),
        };
        frame.own.insert(name, target);
        frame.current.labels.insert(name, target);
        self.add(label.span, target).definition = Some(Definition { sort, extent: node.span });
    }

    /// The name behind `==`.
    fn compared(&mut self, span: Span) {
        if let Some(label) = self.visible_label(self.name(span)) {
            self.add(span, label);
        }
        self.offer_visible_labels(span, &[Sort::Variable]);
    }

    fn primary(&mut self, node: &Node) {
        let mut found = Referents::default();
        for child in &node.children {
            match child.kind {
                Kind::Name => {
                    found.symbols.insert(self.name(child.span));
                    self.symbol(child.span);
                }
                Kind::Alternatives if node.child(Kind::Name).is_none() => {
                    for inner in &child.children {
                        match inner.kind {
                            Kind::Alternative => found.take(&mut self.alternative(inner)),
                            _ => self.visit(inner),
                        }
                    }
                }
                _ => self.visit(child),
            }
        }
        self.frames.last_mut().into_iter().for_each(|frame| frame.current.take(&mut found));
    }

    fn part(&mut self, node: &Node) {
        let filter =
            node.child(Kind::Name).filter(|_| node.children.len() > 1).map(|name| self.name(name.span));
        for child in &node.children {
            let is_one_name =
                || child.leaves().count() == 1 && child.descendants().any(|inner| inner.kind == Kind::Name);
            match (child.kind, filter) {
                (Kind::Name, Some(_)) => _ = self.shared(child.span, Space::Filter, &[Sort::Filter]),
                (Kind::Name, None) => self.in_template(child.span),
                (Kind::Template, Some(word @ ("into" | "collected")))
                    if is_one_name() && !self.own_filters.contains(word) =>
                {
                    let definition = Definition { sort: Sort::Collection, extent: node.span };
                    let mention = self.shared(child.span, Space::Collection, &[Sort::Collection]);
                    mention.definition = (filter == Some("into")).then_some(definition);
                }
                _ => self.visit(child),
            }
        }
    }

    /// The alternative's own labels come first, then its rules and tokens, then the labels around it.
    fn in_template(&mut self, span: Span) {
        let (name, mut frames) = (self.name(span), self.frames.iter().rev().map(|frame| &frame.earlier));
        let own = frames.next().filter(|own| own.labels.contains_key(name) || own.symbols.contains(name));
        match own
            .or_else(|| frames.find(|around| around.labels.contains_key(name)))
            .and_then(|found| found.labels.get(name))
        {
            Some(&label) => _ = self.add(span, label),
            None => self.symbol(span),
        }
        if self.is_probed(span) {
            let labels = self.frames.iter().flat_map(|frame| frame.earlier.labels.keys());
            let symbols = self.frames.last().into_iter().flat_map(|frame| &frame.earlier.symbols);
            let own = listed(labels, Sort::Label).chain(listed(symbols, Sort::Rule)).collect();
            self.offer(&[Sort::Filter, Sort::Variable], own);
        }
    }

    fn block(&mut self, span: Span) {
        self.rust(span, Self::visible_label);
        self.offer_visible_labels(span, &[]);
    }

    fn visible_label(&self, name: &str) -> Option<Target> {
        self.frames.iter().rev().find_map(|frame| frame.own.get(name)).copied()
    }

    fn offer_visible_labels(&mut self, span: Span, sorts: &'static [Sort]) {
        if self.is_probed(span) {
            let labels = self.frames.iter().flat_map(|frame| frame.own.keys());
            self.offer(sorts, listed(labels, Sort::Label).collect());
        }
    }

    fn rust(&mut self, span: Span, look_up: impl Fn(&Self, &str) -> Option<Target>) {
        let code = self.slice(span);
        for (range, form) in variables(code) {
            let (name, is_raw) = (&code[range.clone()], code[..range.start].ends_with("r#"));
            if let Some(target) = look_up(self, name).filter(|_| is_raw || !is_rust_keyword(name)) {
                self.add(within(span, range), target).form = form;
            }
        }
    }

    /// Text that fits nowhere, in a faulty definition. A rename should not miss the names in it.
    fn stray(&mut self, node: &Node) {
        let text = node.text(self.text);
        for (range, _) in variables(text).into_iter().filter(|word| is_identifier(&text[word.0.clone()])) {
            self.symbol(within(node.span, range));
        }
    }

    fn symbol(&mut self, span: Span) {
        let target = self.parameters.get(self.name(span)).copied();
        self.add(span, target.unwrap_or(Target::Shared(Space::Symbol)));
        if self.is_probed(span) {
            let own = listed(self.parameters.keys(), Sort::Parameter).collect();
            self.offer(ITEMS, own);
        }
    }

    /// `sorts` are those that may stand there.
    fn shared(&mut self, span: Span, space: Space, sorts: &'static [Sort]) -> &mut Mention {
        if self.is_probed(span) {
            self.offer(sorts, Vec::new());
        }
        self.add(span, Target::Shared(space))
    }

    fn offer(&mut self, sorts: &'static [Sort], own: Vec<(String, Sort)>) {
        self.choices = Choices { sorts, nest: self.nest, own };
    }

    fn add(&mut self, span: Span, target: Target) -> &mut Mention {
        let (name, at) = (self.name(span).to_owned(), self.names.mentions.len());
        self.names.mentions.push(Mention {
            span,
            name,
            target,
            nest: self.nest,
            definition: None,
            form: Form::Spec,
        });
        &mut self.names.mentions[at]
    }

    fn is_probed(&self, span: Span) -> bool {
        self.probe.is_some_and(|probe| (span.start..span.end).contains(&probe))
    }

    fn name(&self, span: Span) -> &'t str {
        bare_name(self.slice(span).trim_start_matches('$'))
    }

    fn slice(&self, span: Span) -> &'t str {
        &self.text[span.start..span.end]
    }
}

fn within(whole: Span, part: Range<usize>) -> Span {
    Span::new(whole.start + part.start, whole.start + part.end)
}

fn listed<'n, 't: 'n>(
    names: impl Iterator<Item = &'n &'t str>,
    sort: Sort,
) -> impl Iterator<Item = (String, Sort)> {
    names.map(move |&name| (name.to_owned(), sort))
}
