//! The lossless syntax tree. Nothing here recurses.

use super::*;

/// A node in flat storage. Each stands after all that it holds, so wrapping a node moves nothing.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    /// The end of its text in the high 40 bits, and its kind in the low 24.
    end_and_kind: u64,
    /// The first element that it holds, or itself.
    first: usize,
}

impl Element {
    /// Kinds are numbered: these two, then the tokens, then the rules.
    pub(crate) const SKIPPED: u32 = 0;
    pub(crate) const ERROR: u32 = 1;
    pub(crate) const TOKENS: u32 = 2;

    #[inline(always)]
    fn end(self) -> usize {
        (self.end_and_kind >> 24) as usize
    }

    #[inline(always)]
    fn number(self) -> u32 {
        self.end_and_kind as u32 & 0xff_ffff
    }
}

pub(crate) struct Building;

impl Mode for Building {
    const BUILDS_TREE: bool = true;
}

/// All of an input, valid or not, as a tree. A rule that matched nothing has no node.
#[derive(Clone)]
pub struct Tree<'input> {
    input: &'input str,
    elements: Vec<Element>,
    kinds: &'static [(Kind, &'static str)],
}

/// A rule, a token, skipped text, or text that fits nowhere.
#[derive(Clone, Copy)]
pub struct Node<'tree, 'input> {
    tree: &'tree Tree<'input>,
    index: usize,
}

/// Turns byte offsets into lines and columns, each in constant time.
#[derive(Clone)]
pub struct Positions<'input> {
    input: &'input str,
    milestones: Vec<Place>,
}

impl<'input> Tree<'input> {
    /// The node of the start rule. It holds the whole input.
    pub fn root(&self) -> Node<'_, 'input> {
        Node { tree: self, index: self.elements.len() - 1 }
    }

    /// The whole input.
    pub fn text(&self) -> &'input str {
        self.root().text()
    }

    /// Reads the input once, to answer any number of questions about positions.
    pub fn positions(&self) -> Positions<'input> {
        let mut milestones = vec![Place::START];
        for chunk in self.input.as_bytes().chunks(Positions::STRIDE) {
            milestones.push(milestones[milestones.len() - 1].after(chunk));
        }
        Positions { input: self.input, milestones }
    }
}

impl Positions<'_> {
    const STRIDE: usize = 128;

    /// The line and the column of a byte offset, both from 1. The column counts characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let offset = offset.min(self.input.len());
        let known = self.milestones[offset / Self::STRIDE];
        let place = known.after(&self.input.as_bytes()[known.pos..offset]);
        (place.line, place.column)
    }
}

impl<'tree, 'input> Node<'tree, 'input> {
    /// Which rule or token this is.
    pub fn kind(self) -> Kind {
        self.tree.kinds[self.tree.elements[self.index].number() as usize].0
    }

    /// The name of its kind, as the spec spells it.
    pub fn name(self) -> &'static str {
        self.tree.kinds[self.tree.elements[self.index].number() as usize].1
    }

    /// Its bytes. Skipped text before its first token and after its last belongs to a node around it.
    pub fn span(self) -> Range<usize> {
        let element = self.tree.elements[self.index];
        element.first.checked_sub(1).map_or(0, |before| self.tree.elements[before].end())..element.end()
    }

    /// The input under its span.
    pub fn text(self) -> &'input str {
        &self.tree.input[self.span()]
    }

    /// The nodes directly inside it, in order.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'tree, 'input>> + ExactSizeIterator {
        self.children_backwards().collect::<Vec<_>>().into_iter().rev()
    }

    /// It and all nodes inside it, each before those that it holds.
    pub fn descendants(self) -> impl Iterator<Item = Node<'tree, 'input>> {
        self.with_depths().map(|(node, _)| node)
    }

    fn children_backwards(self) -> impl Iterator<Item = Node<'tree, 'input>> {
        let elements = &self.tree.elements;
        let before =
            move |index: usize| index.checked_sub(1).filter(|&child| child >= elements[self.index].first);
        core::iter::successors(before(self.index), move |&child| before(elements[child].first))
            .map(move |index| Node { index, ..self })
    }

    fn with_depths(self) -> impl Iterator<Item = (Node<'tree, 'input>, usize)> {
        let mut open = vec![(self, 0)];
        core::iter::from_fn(move || {
            let (node, depth) = open.pop()?;
            open.extend(node.children_backwards().map(|child| (child, depth + 1)));
            Some((node, depth))
        })
    }
}

/// One line a node, indented by its depth. Past 64 levels the depth is given as a number, so that the
/// text stays in proportion to the tree.
impl fmt::Display for Node<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DEEPEST: usize = 64;
        let margin = "  ".repeat(DEEPEST);
        for (node, depth) in self.with_depths() {
            formatter.write_str(&margin[..2 * depth.min(DEEPEST)])?;
            if depth > DEEPEST {
                write!(formatter, "({depth}) ")?;
            }
            write!(formatter, "{node:?}")?;
            if node.tree.elements[node.index].first == node.index {
                write!(formatter, " {:?}", node.text())?;
            }
            formatter.write_str("\n")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Node<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}@{:?}", self.name(), self.span())
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.root(), formatter)
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    #[inline(always)]
    fn add_element(&mut self, kind: u32, first: usize, end: usize) {
        self.elements.push(Element { end_and_kind: (end as u64) << 24 | u64::from(kind), first });
    }

    /// Adds a node with no children, and before it any text that was skipped.
    #[inline(always)]
    pub(crate) fn add_leaf(&mut self, kind: u32, span: Span) {
        if M::BUILDS_TREE {
            if span.start > self.end {
                self.add_element(Element::SKIPPED, self.elements.len(), span.start);
            }
            self.end = self.end.max(span.end);
            self.add_element(kind, self.elements.len(), self.end);
        }
    }

    #[inline(always)]
    pub(crate) fn start_node(&self) -> usize {
        self.elements.len()
    }

    /// Makes a node of all that has been added since `first`, but for what is no token at its front.
    #[inline(always)]
    pub(crate) fn end_node(&mut self, kind: u32, mut first: usize) {
        if M::BUILDS_TREE {
            while let Some(element) = self.elements.get(first) {
                if element.number() >= Element::TOKENS {
                    return self.add_element(kind, first, self.end);
                }
                first += 1;
            }
        }
    }
}

impl<'input> Parser<&'input str, Building> {
    /// Makes the start rule's node the root, with all the text around it. `junk` is what was never read.
    pub(crate) fn into_tree(
        mut self,
        root: u32,
        junk: Span,
        kinds: &'static [(Kind, &'static str)],
    ) -> Tree<'input> {
        if self.elements.last().is_some_and(|last| {
            last.number() == root
                && self.elements[..last.first].iter().all(|before| before.number() < Element::TOKENS)
        }) {
            self.elements.pop();
        }
        if junk.start < junk.end {
            self.add_leaf(Element::ERROR, junk);
        }
        if self.end < self.source.len() {
            self.add_element(Element::SKIPPED, self.elements.len(), self.source.len());
        }
        self.add_element(root, 0, self.source.len());
        Tree { input: self.source, elements: self.elements, kinds }
    }
}
