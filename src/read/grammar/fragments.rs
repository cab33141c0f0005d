//! Parses patterns, and puts fragments into them.
//!
//! regex-syntax does not know `(?&NAME)`. It is given `(?:____)`, which is as long, so that its errors
//! point at the right place. A fragment is put in only when the size of the result is known to be sound.

use std::collections::{BTreeMap, HashMap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use regex_syntax::ast::{self, AssertionKind, Ast, GroupKind};
use regex_syntax::hir::{Hir, translate::Translator};

use super::names::{report_repeats, suggesting};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{DirectiveKind, Spec, Text};
use crate::read::spec::{NESTING_LIMIT, pattern_comments};

/// Sizes are about the bytes of a pattern written out in full.
const LARGEST_PATTERN: usize = 250_000;
const LARGEST_TOTAL: usize = 4_000_000;
/// `\w` and `\p{…}` stand for hundreds of ranges.
const NAMED_CLASS_SIZE: usize = 100;

/// A pattern that is sound by itself, with its fragments still left out.
struct Parsed {
    ast: Ast,
    /// The fragments that it uses, by the offset of `(?&` in the pattern.
    uses: BTreeMap<usize, usize>,
    /// With the fragments put in.
    size: usize,
    depth: usize,
}

struct Fragment<'a> {
    name: &'a Text,
    pattern: &'a Text,
    /// `None` after an error, which its users do not repeat.
    parsed: Option<Parsed>,
    is_used: bool,
}

pub struct Fragments<'a> {
    list: Vec<Fragment<'a>>,
    by_name: HashMap<&'a str, usize>,
    total_size: usize,
    suggester: Suggester,
}

impl<'a> Fragments<'a> {
    pub fn new(spec: &'a Spec, reports: &mut Vec<Diagnostic>) -> Self {
        let declared = spec.directives.iter().filter_map(|each| match &each.kind {
            DirectiveKind::Fragment { name, pattern } => {
                Some(Fragment { name, pattern, parsed: None, is_used: false })
            }
            _ => None,
        });
        let list: Vec<Fragment> = declared.into_list();
        report_repeats("the fragment", list.iter().map(|each| each.name), reports);
        let numbered = list.iter().enumerate().rev();
        let mut fragments = Self {
            by_name: numbered.map(|(at, each)| (&*each.name.value, at)).collect(),
            list,
            total_size: 0,
            suggester: Suggester::default(),
        };
        fragments.parse_all(reports);
        fragments
    }

    fn parse_all(&mut self, reports: &mut Vec<Diagnostic>) {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in &self.list {
            graph.add_node(());
        }
        for (user, fragment) in self.list.iter().enumerate() {
            for (_, name) in references(&fragment.pattern.value) {
                if let Some(&used) = self.by_name.get(name) {
                    graph.add_edge(NodeIndex::new(user), NodeIndex::new(used), ());
                }
            }
        }
        for mut component in kosaraju_scc(&graph) {
            component.order();
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                let names = component.iter().map(|node| self.list[node.index()].name);
                let error = Diagnostic::new(Code::Pattern, "a fragment cannot contain itself")
                    .help("for text that nests, use a rule, or `nested('(', ')')`");
                reports.push(names.fold(error, |error, name| error.label(name.span, "")));
            }
            for node in component {
                self.list[node.index()].parsed = self.parse(self.list[node.index()].pattern, reports);
            }
        }
    }

    /// The pattern with its fragments put in. Only its own groups capture.
    pub fn expand(&mut self, pattern: &Text, reports: &mut Vec<Diagnostic>) -> Option<Hir> {
        let Parsed { mut ast, uses, size, .. } = self.parse(pattern, reports)?;
        self.spend(size, pattern, reports)?;
        self.put_in(&mut ast, &uses);
        let hir = Translator::new().translate(&pattern.value, &ast);
        hir.map_err(|error| reports.push(invalid(error.kind(), pattern.span))).ok()
    }

    pub fn report_unused(&self, reports: &mut Vec<Diagnostic>) {
        for (at, Fragment { name, is_used, .. }) in self.list.iter().enumerate() {
            if !is_used && self.by_name[&*name.value] == at {
                let name_text = &name.value;
                let message = format!("the fragment `{name_text}` is never used");
                let warning = Diagnostic::new(Code::UnusedToken, message)
                    .label(name.span, "")
                    .help(format!("a pattern uses it as `(?&{name_text})`"));
                reports.push(warning);
            }
        }
    }

    fn parse(&mut self, pattern: &Text, reports: &mut Vec<Diagnostic>) -> Option<Parsed> {
        let text = &pattern.value;
        let references = references(text).into_list();
        let mut masked = text.clone();
        let mut uses = BTreeMap::new();
        for &(at, name) in &references {
            let end = at + "(?&)".len() + name.len();
            masked.replace_range(at..end, &format!("(?:{})", "_".repeat(name.len())));
            let fragment = self.find(name, inside(pattern, at, end), reports);
            uses.extend(fragment.map(|fragment| (at, fragment)));
        }

        let named_classes = [r"\w", r"\W", r"\p", r"\P"].map(|class| text.matches(class).count());
        let own_size = text.len() + named_classes.iter().sum::<usize>() * NAMED_CLASS_SIZE;
        self.spend(own_size, pattern, reports)?;
        let mut ast = parse_alone(&masked, pattern).map_err(|error| reports.push(*error)).ok()?;

        let mut unplaced = uses.clone();
        let mut first_anchor = None;
        let own_depth = visit(&mut ast, &mut |node| match node {
            Ast::Assertion(assertion) if assertion.kind != AssertionKind::EndText => {
                first_anchor = first_anchor.or(Some(assertion.span))
            }
            Ast::Group(group) => drop(unplaced.remove(&group.span.start.offset)),
            _ => {}
        });
        reports.extend(first_anchor.map(|span| anchor(pattern, &span)));
        if let Some((&at, _)) = unplaced.first_key_value() {
            let error = Diagnostic::new(Code::Pattern, "a fragment cannot stand inside a class")
                .label(inside(pattern, at, at + "(?&".len()), "")
                .help("write a choice, as in `((?&LETTER)|[0-9])`");
            reports.push(error);
            return None;
        }
        if first_anchor.is_some() || uses.len() < references.len() {
            return None;
        }

        let (mut size, mut depth) = (own_size, own_depth);
        for &used in uses.values() {
            let used = self.list[used].parsed.as_ref()?;
            size = size.saturating_add(used.size);
            depth = depth.max(own_depth + used.depth);
        }
        if size > LARGEST_PATTERN || depth > NESTING_LIMIT {
            reports.push(too_large(pattern, size));
            return None;
        }
        Some(Parsed { ast, uses, size, depth })
    }

    fn find(&mut self, name: &str, span: Span, reports: &mut Vec<Diagnostic>) -> Option<usize> {
        let found = self.by_name.get(name).copied();
        let meant = found.or_else(|| {
            let names = self.list.iter().map(|each| &*each.name.value);
            let meant = self.suggester.closest(name, names);
            let error =
                Diagnostic::new(Code::Undefined, format!("there is no fragment `{name}`")).label(span, "");
            reports.push(match meant {
                None => error.help(format!("declare it: `%fragment {name} = /…/;`")),
                _ => suggesting(error, meant),
            });
            meant.map(|meant| self.by_name[meant])
        });
        self.list[meant?].is_used = true;
        found
    }

    fn spend(&mut self, size: usize, pattern: &Text, reports: &mut Vec<Diagnostic>) -> Option<()> {
        if size > LARGEST_PATTERN {
            reports.push(too_large(pattern, size));
            return None;
        }
        let before = self.total_size;
        self.total_size = before.saturating_add(size);
        if before <= LARGEST_TOTAL && self.total_size > LARGEST_TOTAL {
            let error = Diagnostic::new(Code::Limit, "the patterns are too large in all")
                .label(pattern.span, "the limit is passed here");
            reports.push(error);
        }
        (self.total_size <= LARGEST_TOTAL).then_some(())
    }

    fn put_in(&self, ast: &mut Ast, uses: &BTreeMap<usize, usize>) {
        visit(ast, &mut |node| {
            if let Ast::Group(group) = node
                && let Some(&used) = uses.get(&group.span.start.offset)
                && let Some(fragment) = &self.list[used].parsed
            {
                let mut copy = fragment.ast.clone();
                visit(&mut copy, &mut drop_capture);
                self.put_in(&mut copy, &fragment.uses);
                *group.ast = copy;
            }
        });
    }
}

fn drop_capture(node: &mut Ast) {
    if let Ast::Group(group) = node
        && group.is_capturing()
    {
        group.kind = GroupKind::NonCapturing(ast::Flags { span: group.span, items: Vec::new() });
    }
}

/// Calls `action` on each node, innermost first. Gives the depth of the tree as it was.
fn visit(ast: &mut Ast, action: &mut impl FnMut(&mut Ast)) -> usize {
    let children = match ast {
        Ast::Repetition(repetition) => std::slice::from_mut(&mut *repetition.ast),
        Ast::Group(group) => std::slice::from_mut(&mut *group.ast),
        Ast::Alternation(alternation) => &mut alternation.asts,
        Ast::Concat(concat) => &mut concat.asts,
        _ => &mut [],
    };
    let depth = children.iter_mut().map(|child| visit(child, action) + 1).max();
    action(ast);
    depth.unwrap_or(0)
}

/// The offset and the name of each `(?&NAME)` that no backslash escapes, outside comments.
fn references(pattern: &str) -> impl Iterator<Item = (usize, &str)> {
    let comments = pattern_comments(pattern);
    pattern.match_indices("(?&").filter_map(move |(at, opener)| {
        let next_comment = comments.get(comments.partition_point(|comment| comment.end <= at));
        if next_comment.is_some_and(|comment| comment.start < at) {
            return None;
        }
        let backslashes = at - pattern[..at].trim_end_matches('\\').len();
        let rest = &pattern[at + opener.len()..];
        let end = rest.find(['(', ')', '[', ']'])?;
        let is_reference = backslashes.is_multiple_of(2) && end > 0 && rest[end..].starts_with(')');
        is_reference.then(|| (at, &rest[..end]))
    })
}

fn parse_alone(masked: &str, pattern: &Text) -> Result<Ast, Box<Diagnostic>> {
    let place = |span: &ast::Span| inside(pattern, span.start.offset, span.end.offset);
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(NESTING_LIMIT as u32).build();
    let ast = parser.parse(masked).map_err(|error| {
        let report = invalid(error.kind(), place(error.span()));
        match error.kind() {
            ast::ErrorKind::NestLimitExceeded(_) => too_large(pattern, 0),
            ast::ErrorKind::UnsupportedLookAround => report.help(NO_CONTEXT),
            ast::ErrorKind::UnsupportedBackreference
                if masked[error.span().end.offset..].starts_with(|c: char| c.is_ascii_digit()) =>
            {
                report.help(r"there are no octal escapes: write `\x7F` or `\u{E9}`, and `[^\x00-\x7F]` for all beyond ASCII")
            }
            ast::ErrorKind::UnsupportedBackreference => {
                report.help(r#"a closer repeats its opener in `fenced(/r(#*)"/, '"$1')`"#)
            }
            ast::ErrorKind::ClassUnclosed if !pattern_comments(masked).is_empty() => {
                report.help(r"under `(?x)`, `#` begins a comment also in a class: write `\#`")
            }
            ast::ErrorKind::RepetitionMissing | ast::ErrorKind::GroupUnclosed => {
                report.help("to match this character itself, put a backslash before it")
            }
            _ => report,
        }
    })?;
    let hir = Translator::new().translate(masked, &ast);
    hir.map_err(|error| invalid(error.kind(), place(error.span())))?;
    Ok(ast)
}

const NO_CONTEXT: &str = "a token is the longest match at its place, whatever stands around it";

/// From offsets in a pattern to a span of the spec.
fn inside(pattern: &Text, start: usize, end: usize) -> Span {
    let after_slash = pattern.span.start + 1;
    Span::new(after_slash + start, after_slash + end)
}

fn invalid(cause: &impl std::fmt::Display, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Pattern, format!("invalid pattern: {cause}")).label(span, "")
}

fn anchor(pattern: &Text, span: &ast::Span) -> Diagnostic {
    let help = match pattern.value.get(span.start.offset..span.end.offset) {
        Some(r"\<" | r"\>") => "`<` and `>` match themselves with no backslash",
        Some("$") => r"remove it; a dollar sign is `\$`, and the end of the input `\z`",
        Some("^") => r"remove it; a caret is `\^`",
        _ => "remove it",
    };
    Diagnostic::new(Code::Pattern, "a pattern cannot use anchors")
        .label(inside(pattern, span.start.offset, span.end.offset), "")
        .note(NO_CONTEXT)
        .help(help)
}

fn too_large(pattern: &Text, size: usize) -> Diagnostic {
    let message = if size > LARGEST_PATTERN {
        format!("written out in full, this pattern passes the limit of {LARGEST_PATTERN} bytes")
    } else {
        format!("written out in full, this pattern nests deeper than {NESTING_LIMIT} levels")
    };
    Diagnostic::new(Code::Limit, message).label(pattern.span, "")
}
