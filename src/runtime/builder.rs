//! Builds the syntax tree while the rules run.

use super::*;

/// A node in flat storage. Each stands after all that it holds, so wrapping a node moves nothing.
#[derive(Clone, Copy)]
pub(super) struct Element {
    /// The end of its text in the high 40 bits, and its kind in the low 24.
    end_and_kind: u64,
    /// The first element that it holds, or itself.
    pub(super) first: usize,
}

impl Element {
    /// Kinds are numbered: these two, then the tokens, then the rules.
    const SKIPPED: u32 = 0;
    pub(super) const ERROR: u32 = 1;
    pub(super) const TOKENS: u32 = 2;
    /// Set in the kind of a skip that has a name.
    #[cfg(not(no_named_skips))]
    const NAMED_SKIP: u32 = 1 << 23;
    /// Set in the kind of a token that recovery has supplied.
    const MISSING: u32 = 1 << 22;

    pub(super) fn is_missing(self) -> bool {
        self.end_and_kind as u32 & Element::MISSING != 0
    }

    #[inline(always)]
    pub(super) fn end(self) -> usize {
        (self.end_and_kind >> 24) as usize
    }

    #[inline(always)]
    pub(super) fn number(self) -> u32 {
        self.end_and_kind as u32 & 0x3f_ffff
    }

    /// Whether it is neither a token nor a rule.
    #[inline(always)]
    fn is_trivia(self) -> bool {
        #[cfg(not(no_named_skips))]
        if self.end_and_kind as u32 & Element::NAMED_SKIP != 0 {
            return true;
        }
        self.number() < Element::TOKENS
    }
}

pub(crate) struct Building;

impl Mode for Building {
    const BUILDS_TREE: bool = true;
    const MENDS: bool = true;
    #[cfg(not(no_values))]
    type Keeper = Validating;
}

/// Builds the tree of a valid input, and so is faster. Only a small parser is worth compiling for it too.
#[cfg(not(no_draft))]
pub(crate) struct Drafting;

#[cfg(not(no_draft))]
impl Mode for Drafting {
    const BUILDS_TREE: bool = true;
    #[cfg(not(no_values))]
    type Keeper = Validating;
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) elements: Vec<Element>,
    /// Where the last leaf ends.
    end: usize,
    /// How many elements there were when the last one began, before any skipped text at its front.
    #[cfg(not(no_collapse))]
    front: usize,
    /// The kind and the first element of each node that has not ended, and that its rule does not keep for itself.
    #[cfg(not(no_open_nodes))]
    open: Vec<(u32, usize)>,
    /// The tree is dropped after an error, so no open node need be ended then.
    #[cfg(not(no_open_nodes))]
    pub(super) is_tentative: bool,
    /// Text between tokens that has a leaf of its own, with its kind.
    #[cfg(not(no_trivia))]
    trivia: VecDeque<(Span, u32)>,
    /// The nodes of rules that are written out in others, as ranges of elements. They are known too late to be added
    /// in their place.
    #[cfg(not(no_inlined_nodes))]
    inlined: Vec<(Span, u32)>,
}

/// A node that has begun: its kind, and its first element or else [`ON_THE_LIST`] and its place among the open ones.
#[cfg(not(no_open_nodes))]
#[derive(Clone, Copy)]
pub(crate) struct Opened(Kind, usize);

#[cfg(not(no_open_nodes))]
const ON_THE_LIST: usize = 1 << (usize::BITS - 1);

impl Builder {
    #[inline(always)]
    fn add(&mut self, kind: u32, first: usize, end: usize) {
        self.elements.push(Element { end_and_kind: (end as u64) << 24 | u64::from(kind), first });
    }

    #[inline(always)]
    fn add_leaf(&mut self, kind: u32, end: usize) {
        self.end = end;
        self.add(kind, self.elements.len(), end);
    }

    /// Adds the text up to `end` that is in no token.
    #[inline(always)]
    fn add_gap<M: Mode>(&mut self, end: usize) {
        #[cfg(not(no_named_skips))]
        if !self.trivia.is_empty() {
            self.add_trivia(end);
        }
        #[cfg(no_named_skips)]
        if M::MENDS && !self.trivia.is_empty() {
            self.add_trivia(end);
        }
        if end > self.end {
            self.add_leaf(Element::SKIPPED, end);
        }
    }

    #[cfg(not(no_trivia))]
    fn add_trivia(&mut self, end: usize) {
        while let Some(&(span, kind)) = self.trivia.front().filter(|first| first.0.start < end) {
            if span.start > self.end {
                self.add_leaf(Element::SKIPPED, span.start);
            }
            if span.end.min(end) > self.end {
                self.add_leaf(kind, span.end.min(end));
            }
            // A NEWLINE may stand inside a comment.
            if span.end > end {
                break;
            }
            self.trivia.pop_front();
        }
    }

    /// Text that is passed again, after a look ahead, is noted once.
    #[cfg(not(no_trivia))]
    pub(super) fn note_trivia(&mut self, span: Span, kind: u32) {
        if span.start < span.end && self.trivia.back().is_none_or(|last| last.0.end <= span.start) {
            self.trivia.push_back((span, kind));
        }
    }

    /// While a tree is built, the spans of effects count elements.
    #[cfg(not(no_inlined_nodes))]
    pub(super) fn here(&self) -> Span {
        Span { start: self.elements.len(), end: self.elements.len() }
    }

    /// The bytes of these elements, without the skipped text at their front.
    #[cfg(not(no_inlined_nodes))]
    #[cfg(not(no_always))]
    pub(super) fn bytes(&self, Span { start, end }: Span) -> Span {
        let start = (start..end).find(|&at| !self.elements[at].is_trivia()).unwrap_or(end);
        let [start, end] = [start, end].map(|at| self.elements[..at].last().map_or(0, |last| last.end()));
        Span { start, end }
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline(never))]
    pub(super) fn take_as_leaf(&mut self, span: Span) -> Span {
        #[cfg(not(no_inlined_nodes))]
        let before = self.tree.elements.len();
        #[cfg(not(no_collapse))]
        {
            self.tree.front = self.tree.elements.len();
        }
        if span.start < span.end {
            self.tree.add_gap::<M>(span.start);
            self.tree.add_leaf(Element::TOKENS + self.next.0.0, span.end);
        } else if M::MENDS && self.supplied().is_some() {
            self.tree.add_gap::<M>(span.start);
            self.tree.add_leaf(Element::MISSING | (Element::TOKENS + self.next.0.0), self.tree.end);
        } else {
            #[cfg(not(no_layout))]
            self.add_layout_leaf();
        }
        self.pass();
        #[cfg(not(no_scout))]
        self.keep_scout_ahead();
        #[cfg(not(no_inlined_nodes))]
        let span = Span { start: before, end: self.tree.elements.len() };
        span
    }

    #[cfg(not(no_named_skips))]
    #[inline(always)]
    pub(super) fn note_skip(&mut self, start: usize, Lexeme(skip, end): Lexeme) {
        if M::BUILDS_TREE && self.holds(self.language.tables().named_skips, skip) {
            self.tree.note_trivia(Span { start, end }, Element::NAMED_SKIP | (Element::TOKENS + skip.0));
        }
    }

    /// What ends a line or a block stands right behind the last token, so that no node ends in a comment.
    #[cfg(not(no_layout))]
    fn add_layout_leaf(&mut self) {
        let Some(lines) = self.language.tables().layout.filter(|_| self.next.0 != Token::END) else { return };
        if self.next.0 == lines.indent {
            self.tree.add_gap::<M>(self.cursor.pos);
        }
        self.tree.add_leaf(Element::TOKENS + self.next.0.0, self.tree.end);
    }

    /// Whether this kind has no node around a single child.
    #[cfg(not(no_collapse))]
    #[inline(always)]
    fn collapses(&self, kind: u32) -> bool {
        let words = self.language.tables().collapsed;
        words.get(kind as usize / 64).is_some_and(|word| word >> (kind % 64) & 1 == 1)
    }

    /// Makes a node of all that has been added since `front`, but for what is no token at its front.
    #[inline(always)]
    pub(super) fn end_node(&mut self, kind: u32, front: usize) {
        let mut first = front;
        while let Some(element) = self.tree.elements.get(first) {
            if !element.is_trivia() {
                #[cfg(not(no_collapse))]
                if self.tree.elements[self.tree.elements.len() - 1].first == first && self.collapses(kind) {
                    return;
                }
                #[cfg(not(no_collapse))]
                {
                    self.tree.front = front;
                }
                return self.tree.add(kind, first, self.tree.end);
            }
            first += 1;
        }
    }

    #[cfg(not(no_open_nodes))]
    #[inline(always)]
    pub(crate) fn open(&mut self, kind: Kind) -> Opened {
        let node = Opened(kind, self.tree.elements.len());
        if M::BUILDS_TREE && M::MENDS && !self.tree.is_tentative { rarely(self.list(node)) } else { node }
    }

    #[cfg(not(no_open_nodes))]
    #[inline(never)]
    fn list(&mut self, Opened(kind, first): Opened) -> Opened {
        self.tree.open.push((kind.number(), first));
        Opened(kind, ON_THE_LIST + self.tree.open.len() - 1)
    }

    /// Begins a node inside this one that ends with it, for a rule's last call to itself.
    #[cfg(not(no_reopen))]
    #[inline]
    pub(crate) fn reopen(&mut self, node: &mut Opened) {
        if M::BUILDS_TREE {
            *node = if node.1 < ON_THE_LIST { self.list(*node) } else { *node };
            self.list(Opened(node.0, self.tree.elements.len()));
        }
    }

    #[cfg(not(no_open_nodes))]
    #[inline(always)]
    pub(crate) fn end(&mut self, Opened(kind, place): Opened) {
        #[cfg(not(no_collapse))]
        if self.collapses(kind.number()) && self.tree.front == place {
            return;
        }
        if M::BUILDS_TREE {
            self.end_from(kind.number(), place);
        }
    }

    #[cfg(not(no_open_nodes))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline(never))]
    fn end_from(&mut self, kind: u32, place: usize) {
        if place < ON_THE_LIST { self.end_node(kind, place) } else { self.end_listed(place - ON_THE_LIST) }
    }

    #[cfg(not(no_open_nodes))]
    #[inline(never)]
    fn end_listed(&mut self, outer: usize) {
        while self.tree.open.len() > outer {
            let Some((kind, first)) = self.tree.open.pop() else { break };
            self.end_node(kind, first);
        }
    }

    /// Makes all that the open node has so far its first child, for another round of a left-recursive rule.
    #[cfg(not(no_wrap))]
    #[inline(always)]
    pub(crate) fn wrap(&mut self, Opened(kind, place): Opened) {
        self.end(Opened(
            kind,
            if place < ON_THE_LIST { place } else { self.tree.open[self.tree.open.len() - 1].1 },
        ));
    }

    /// Puts each inlined rule's node behind its last element.
    #[cfg(not(no_inlined_nodes))]
    fn add_inlined(&mut self) {
        let mut inlined = core::mem::take(&mut self.tree.inlined);
        inlined.sort_by_key(|node| (node.0.end, core::cmp::Reverse(node.0.start)));
        let (mut inlined, mut places) = (inlined.into_iter().peekable(), Vec::new());
        for (index, element) in core::mem::take(&mut self.tree.elements).into_iter().enumerate() {
            places.push(self.tree.elements.len());
            self.tree.end = element.end();
            self.tree.add(element.end_and_kind as u32 & 0xff_ffff, places[element.first], element.end());
            while let Some((span, kind)) = inlined.next_if(|node| node.0.end <= index + 1) {
                self.end_node(kind, places[span.start]);
            }
        }
    }

    /// The node of a rule that is written out in this one.
    #[cfg(not(no_inlined_nodes))]
    #[inline]
    pub(crate) fn inlined_node(&mut self, kind: Kind, elements: Span) {
        if M::BUILDS_TREE && elements.start < elements.end {
            self.tree.inlined.push((elements, kind.number()));
        }
    }
}

/// The tree, if the input is valid.
#[cfg(not(no_draft))]
pub(crate) fn drafting<'input, L: Language, T>(
    language: L,
    input: &'input str,
    root: Kind,
    rule: impl FnOnce(&mut Parser<&'input str, Drafting, L>) -> Step<T>,
) -> Option<(Tree<'input>, Vec<Error>)> {
    let (tree, error) = Parser::for_tree(language, input).build(root, rule);
    error.is_none().then(|| (tree, Vec::new()))
}

impl<'input, M: Mode, L: Language> Parser<&'input str, M, L> {
    #[inline]
    pub(crate) fn for_tree(language: L, input: &'input str) -> Self {
        let mut parser = Parser::new(language, input, String::new());
        // Source code has an element for about three bytes. A large list grows without being copied.
        parser.tree.elements.reserve((input.len() / 3).min(1 << 16).max(input.len() / 8));
        parser
    }

    /// Runs a start rule, and makes its node the root, with all the text around it. What is left after an error is junk.
    pub(crate) fn build<T>(
        &mut self,
        root: Kind,
        rule: impl FnOnce(&mut Self) -> Step<T>,
    ) -> (Tree<'input>, Option<Error>) {
        self.begin();
        let is_whole = rule(self).is_ok() && self.at(Token::END);
        let (stop, length) = (self.cursor, self.source.len());
        let error = (!is_whole).then(|| self.error());
        #[cfg(not(no_open_nodes))]
        self.end_listed(0);
        #[cfg(not(no_inlined_nodes))]
        if !self.tree.inlined.is_empty() {
            self.add_inlined();
        }
        let mut tree = core::mem::take(&mut self.tree);
        let is_root = |last: &Element| {
            last.number() == root.number()
                && tree.elements[..last.first].iter().all(|before| before.is_trivia())
        };
        if tree.elements.last().is_some_and(is_root) {
            tree.elements.pop();
        }
        if stop.pos < length {
            tree.add_gap::<M>(stop.pos);
            tree.add_leaf(Element::ERROR, length);
        }
        tree.add_gap::<M>(length);
        tree.add(root.number(), 0, length);
        let tree = Tree::new(self.source, tree.elements, self.language.tables().kinds);
        #[cfg(not(no_compare))]
        let tree = tree.with(core::mem::take(&mut self.comparisons.mismatches));
        (tree, error)
    }
}
