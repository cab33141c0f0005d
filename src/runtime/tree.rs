//! The lossless syntax tree. Nothing here recurses.

use super::*;

/// All of an input, valid or not, as a tree. A rule that matched nothing has no node.
#[derive(Clone)]
pub struct Tree<'input> {
    pub(super) input: &'input str,
    elements: Vec<Element>,
    kinds: &'static [(Kind, &'static str)],
    /// On their way to the other errors.
    #[cfg(not(no_compare))]
    pub(super) mismatches: Vec<Error>,
    /// For each element but the root. They are found when first needed, where the library can share that among threads.
    #[cfg(not(no_std_library))]
    parents: std::sync::OnceLock<Vec<usize>>,
    #[cfg(no_std_library)]
    parents: Vec<usize>,
}

fn parents_of(elements: &[Element]) -> Vec<usize> {
    let (mut parents, mut orphans) = (vec![0; elements.len() - 1], Vec::new());
    for (index, element) in elements.iter().enumerate() {
        while let Some(child) = orphans.pop_if(|child| *child >= element.first) {
            parents[child] = index;
        }
        orphans.push(index);
    }
    parents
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

#[allow(dead_code)]
impl<'input> Tree<'input> {
    pub(super) fn new(
        input: &'input str,
        elements: Vec<Element>,
        kinds: &'static [(Kind, &'static str)],
    ) -> Self {
        #[cfg(not(no_std_library))]
        let parents = std::sync::OnceLock::new();
        #[cfg(no_std_library)]
        let parents = parents_of(&elements);
        Tree {
            input,
            elements,
            kinds,
            #[cfg(not(no_compare))]
            mismatches: Vec::new(),
            parents,
        }
    }

    fn parents(&self) -> &[usize] {
        #[cfg(not(no_std_library))]
        return self.parents.get_or_init(|| parents_of(&self.elements));
        #[cfg(no_std_library)]
        return &self.parents;
    }

    /// The leaf that holds the byte at this offset.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_, 'input>> {
        let index = self.elements.partition_point(|element| element.end() <= offset);
        (index < self.elements.len()).then_some(Node { tree: self, index })
    }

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

#[allow(dead_code)]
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

#[allow(dead_code)]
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

    /// The node that it stands directly in. The root has none.
    pub fn parent(self) -> Option<Node<'tree, 'input>> {
        Some(Node { index: *self.tree.parents().get(self.index)?, ..self })
    }

    /// Its parent, that node's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'tree, 'input>> {
        core::iter::successors(self.parent(), |node| node.parent())
    }

    /// The next of its parent's children.
    pub fn next_sibling(self) -> Option<Node<'tree, 'input>> {
        let (parent, leaf) = (self.parent()?, Node { index: self.index + 1, ..self });
        core::iter::once(leaf).chain(leaf.ancestors()).take_while(|&node| node != parent).last()
    }

    /// The one before it among its parent's children.
    pub fn previous_sibling(self) -> Option<Node<'tree, 'input>> {
        let [first, outer] = [self, self.parent()?].map(|node| self.tree.elements[node.index].first);
        (first > outer).then(|| Node { index: first - 1, ..self })
    }

    /// Whether it is the empty leaf of a token that the input lacks, and that recovery has put in.
    pub fn is_missing(self) -> bool {
        self.tree.elements[self.index].is_missing()
    }

    pub(super) fn children_backwards(self) -> impl Iterator<Item = Node<'tree, 'input>> {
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

/// One line a node, indented by its depth. Where the margins would take over 64 MB, those past 64 levels are given
/// as a number, so that the text stays in proportion to the tree.
impl fmt::Display for Node<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let depths = self.with_depths().map(|(_, depth)| depth).fold(0, usize::saturating_add);
        let deepest = if depths < 32 << 20 { 1 << 13 } else { 64 };
        let margin = "  ".repeat(deepest.min(depths));
        for (node, depth) in self.with_depths() {
            formatter.write_str(&margin[..2 * depth.min(deepest)])?;
            if depth > deepest {
                write!(formatter, "({depth}) ")?;
            }
            write!(formatter, "{node:?}")?;
            if node.is_missing() {
                formatter.write_str(" missing")?;
            } else if node.tree.elements[node.index].first == node.index {
                write!(formatter, " {:?}", node.text())?;
            }
            formatter.write_str("\n")?;
        }
        Ok(())
    }
}

/// A node equals only itself.
impl PartialEq for Node<'_, '_> {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.tree, other.tree) && self.index == other.index
    }
}

impl Eq for Node<'_, '_> {}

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
