//! The tree of any text, by the rules of specs/rtf.rtf: for the formatter and the language server.
//!
//! Each faulty definition is parsed on its own, so an unclosed quote or bracket spoils no other.

use super::builder::Builder;
use super::generated;
pub use super::generated::Kind;
use super::lexemes::TokenKind;
use super::limits::MOST_ERRORS;
use super::mistakes::Mistake;
use super::reading;
use super::tokens::Tokens;
use crate::base::diagnostic::Span;
use crate::base::order::Gather;

/// Its leaves and its comments are all of the text but white space.
#[derive(Debug, Default, PartialEq)]
pub struct Tree {
    /// The rules and directives, and text that fits nowhere.
    pub definitions: Vec<Node>,
    pub comments: Vec<Span>,
    /// All between two sound definitions.
    pub faulty: Vec<Span>,
}

/// It is not empty: what recovery made up is left out.
#[derive(Debug, PartialEq)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
    pub children: Vec<Node>,
}

impl Tree {
    pub fn of(text: &str) -> Tree {
        let mut tree = Tree { faulty: faulty_parts(text), ..Tree::default() };
        let cuts = tree.faulty.iter().flat_map(|part| [part.start, part.end]);
        let cuts = [0].into_iter().chain(cuts).chain([text.len()]).into_list();
        for (&start, &end) in cuts.iter().zip(&cuts[1..]) {
            let part = &text[start..end];
            let (parsed, _) = generated::parse_tree(part, &mut Builder::new(part));
            let definitions = tree.copy_children(parsed.root(), start);
            tree.definitions.extend(definitions);
        }
        tree
    }

    /// The tree of `new`, where this is that of `old`. Only the changed lines and a definition on either side are read.
    /// `None` after a mistake, since an unclosed token may pair with any later text.
    pub fn after_edit(&self, old: &str, new: &str) -> Option<Tree> {
        let pairs = old.split_inclusive('\n').zip(new.split_inclusive('\n'));
        let front: usize = pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum();
        let pairs = old[front..].split_inclusive('\n').rev().zip(new[front..].split_inclusive('\n').rev());
        let back: usize = pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum();

        let all = Some(&self.definitions).filter(|_| self.faulty.is_empty())?;
        let above = &all[..all.partition_point(|node| node.span.end <= front).saturating_sub(1)];
        let next = all.partition_point(|node| node.span.start < old.len() - back);
        let start = above.last().map_or(0, |node| node.span.end);
        let end = all.get(next).map_or(old.len(), |node| node.span.end);
        let moved = |offset: usize| offset + new.len() - old.len();
        let part = Some(&new[start..moved(end)]).filter(|part| reading::read(part, 0).is_ok())?;
        let middle = Tree::of(part);
        let is_in_step = all.get(next).is_none_or(|known| {
            let last = middle.definitions.last().map(|node| mapped(node.span, &|offset| start + offset));
            last == Some(mapped(known.span, &moved))
        });
        if !is_in_step {
            return None;
        }
        let comments = |range| self.comments.iter().filter(move |comment| Span::contains(range, **comment));
        let mut tree = Tree::default();
        tree.append(above, comments(Span::new(0, start)), &|offset| offset);
        tree.append(&middle.definitions, middle.comments.iter(), &|offset| start + offset);
        tree.append(all.get(next + 1..).unwrap_or_default(), comments(Span::new(end, old.len())), &moved);
        Some(tree)
    }

    fn append<'c>(&mut self, nodes: &[Node], comments: impl Iterator<Item = &'c Span>, moved: Moved) {
        self.definitions.extend(nodes.iter().map(|node| node.copy(moved)));
        self.comments.extend(comments.map(|&comment| mapped(comment, moved)));
    }

    fn copy_children(&mut self, parent: generated::Node, offset: usize) -> Vec<Node> {
        let copy = |node: generated::Node| {
            let (kind, span) = (node.kind(), Span::new(offset + node.span().start, offset + node.span().end));
            match kind {
                _ if span.start == span.end => None,
                Kind::Skipped => None,
                Kind::LINE_COMMENT | Kind::BLOCK_COMMENT => {
                    self.comments.push(span);
                    None
                }
                _ => {
                    let children = self.copy_children(node, offset);
                    let inner = children.first().zip(children.last());
                    let span = inner.map_or(span, |(first, last)| first.span.to(last.span));
                    (inner.is_some() || node.children().len() == 0).then_some(Node { kind, span, children })
                }
            }
        };
        parent.children().filter_map(copy).into_list()
    }
}

/// From an old offset to its new one.
type Moved<'a> = &'a dyn Fn(usize) -> usize;

fn mapped(span: Span, moved: Moved) -> Span {
    Span::new(moved(span.start), moved(span.end))
}

impl Node {
    fn copy(&self, moved: Moved) -> Node {
        let children = self.children.iter().map(|child| child.copy(moved)).into_list();
        Node { kind: self.kind, span: mapped(self.span, moved), children }
    }

    pub fn child(&self, kind: Kind) -> Option<&Node> {
        self.children.iter().find(|child| child.kind == kind)
    }

    /// It and all nodes inside it, each before those that it holds.
    pub fn descendants(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Node> {
        self.descendants().filter(|node| node.children.is_empty())
    }

    pub fn text<'t>(&self, whole: &'t str) -> &'t str {
        &whole[self.span.start..self.span.end]
    }
}

/// A `%filter` with a mistake in it is one part.
fn faulty_parts(text: &str) -> Vec<Span> {
    let (mut parts, mut cut, mut from) = (Vec::new(), None, 0);
    while let Err(failure) = reading::read(text, from) {
        let (definition, at) = (failure.definition, failure.at);
        let start = failure.filters.first().map_or(definition, |head| head.start);
        let filter_end = end_of_filters(text, definition, failure.filters.len());
        let tokens = cut.get_or_insert_with(|| Tokens::new(text, definition));
        let resume = Mistake::explain(tokens, failure).1;
        let is_stuck = tokens.is_cut_at(resume) || resume.start <= start;
        from = if is_stuck || start < definition { text.len() } else { resume.start };
        // An unclosed `{` or `/*` is one token up to the end.
        if let Some(end) =
            filter_end.or_else(|| unindented_definition(text, Span::new(at.max(definition), from)))
        {
            (from, cut) = (end, None);
        }
        from = if parts.len() == MOST_ERRORS { text.len() } else { from };
        parts.push(Span::new(start, from));
    }
    parts
}

/// Behind the braces that close the filters that are open at `inside`.
fn end_of_filters(text: &str, inside: usize, open: usize) -> Option<usize> {
    let last = open.checked_sub(1)?;
    let tokens = Tokens::new(text, inside);
    let mut braces = tokens.all.iter().filter(|token| token.kind == TokenKind::Stray && token.written == "}");
    let end = braces.nth(last)?.span().end;
    Some(end + usize::from(text[end..].starts_with(';')))
}

/// The first line that begins inside the span, in its first column, with a rule's head or a directive.
fn unindented_definition(text: &str, span: Span) -> Option<usize> {
    let starts = text.get(span.start..span.end)?.match_indices('\n').map(|(at, _)| span.start + at + 1);
    starts.take_while(|&start| start < span.end).find(|&start| {
        let line = text[start..].lines().next().unwrap_or_default();
        line.starts_with(|first: char| first.is_alphabetic() || "%<_".contains(first))
            && Tokens::new(line, 0).is_between_definitions(0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edited_tree_equals_a_fresh_one() {
        let old = "a = b ; // c\n%rust {}\n\nd = [e]\n  | f ; g = ;\n/* h */ %tree;\ni = ;\n// j";
        let (tree, mut reused) = (Tree::of(old), 0);
        for at in 0..old.len() {
            for (cut, typed) in [(1, ""), (0, "\n"), (0, ";"), (0, "//"), (0, "/*"), (0, "x = ;")] {
                let new = format!("{}{typed}{}", &old[..at], &old[at + cut..]);
                let Some(edited) = tree.after_edit(old, &new) else { continue };
                assert_eq!(edited, Tree::of(&new), "{new}");
                reused += 1;
            }
        }
        assert!(reused > 100, "{reused}");
    }
}
