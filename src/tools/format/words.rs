//! A spec as a row of words. Each knows how it joins the one before it, and has the comments between the two.

use std::iter::Peekable;
use std::ops::{Index, Range};
use std::slice;

use unicode_width::UnicodeWidthStr;

use crate::base::diagnostic::Span;
use crate::read::spec::tree::{Kind, Node, Tree};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blank {
    Inline,
    LineEnd,
    EmptyLine,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Join {
    Tight,
    /// One space.
    Glued,
    /// One space, or a line end.
    Free,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Other,
    /// The `=` of a rule.
    Sign,
    /// What stands between two alternatives.
    Bar,
    Arrow,
    /// The `(` of a group.
    Group,
    /// The `(` before arguments.
    List,
    /// A `)`, a `;` or a mark of repetition, which no line should begin with.
    Closer,
}

pub struct Comment<'t> {
    pub text: &'t str,
    pub before: Blank,
}

pub struct Word<'t> {
    pub text: &'t str,
    pub role: Role,
    pub join: Join,
    pub comments: Vec<Comment<'t>>,
    /// What the author has behind the comments.
    pub before: Blank,
    /// The index behind it, or for a `(` behind its `)`.
    pub end: usize,
}

/// The ranges are of words.
pub enum Definition {
    Rule {
        words: Range<usize>,
        sign: usize,
        body: Range<usize>,
    },
    Directive(Range<usize>),
    /// A directive that lists names or literals.
    List(Range<usize>),
    /// A directive with others in its braces.
    Block {
        head: Range<usize>,
        members: Vec<Definition>,
        tail: Range<usize>,
    },
}

pub struct Words<'t> {
    /// The last has no text. It holds the comments at the end of the spec.
    all: Vec<Word<'t>>,
    /// For each index, the width of the words before it on one line, and how many of them do not allow that.
    totals: Vec<(usize, usize)>,
}

impl Word<'_> {
    pub fn starts_line(&self) -> bool {
        let is_kept = self.join == Join::Free || !self.comments.is_empty();
        is_kept && self.has_line_end_before()
    }

    fn has_line_end_before(&self) -> bool {
        self.before > Blank::Inline
            || self
                .comments
                .iter()
                .any(|comment| comment.before > Blank::Inline || comment.text.contains('\n'))
    }

    pub fn is_spaced(&self) -> bool {
        self.join != Join::Tight || !self.comments.is_empty()
    }

    pub fn opens(&self) -> bool {
        matches!(self.role, Role::Group | Role::List)
    }

    /// That of its first line.
    pub fn width(&self) -> usize {
        self.text.lines().next().unwrap_or_default().width()
    }

    pub fn width_of_comments(&self) -> usize {
        self.comments.iter().map(|comment| 1 + comment.text.width()).sum()
    }
}

impl<'t> Words<'t> {
    pub fn of(text: &'t str, tree: &Tree) -> (Self, Vec<Definition>) {
        let comments = tree.comments.iter().peekable();
        let mut cutter =
            Cutter { text, comments, at: 0, all: Vec::new(), leaves: Vec::new(), open: Vec::new() };
        let definitions = tree.definitions.iter().map(|node| cutter.definition(node)).collect();
        cutter.push(Span::new(text.len(), text.len()), Role::Other, Join::Free);
        cutter.move_comments_behind_closers();
        cutter.move_line_ends_before_signs();
        cutter.keep_pluses_clear();
        let mut totals = vec![(0, 0)];
        for word in &cutter.all {
            let (width, line_ends) = totals[totals.len() - 1];
            totals.push((
                width + word.width_of_comments() + usize::from(word.is_spaced()) + word.width(),
                line_ends + usize::from(word.starts_line() || word.text.contains('\n')),
            ));
        }
        (Words { all: cutter.all, totals }, definitions)
    }

    pub fn last(&self) -> &Word<'t> {
        &self.all[self.all.len() - 1]
    }

    /// On one line, with what stands before the first.
    pub fn width(&self, range: Range<usize>) -> usize {
        self.totals[range.end].0 - self.totals[range.start].0
    }

    pub fn has_line_end(&self, range: Range<usize>) -> bool {
        self.totals[range.end].1 > self.totals[range.start].1
    }

    /// The indexes that no parentheses in the range hold.
    pub fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let inside = move |at: usize| (at < range.end).then_some(at);
        std::iter::successors(inside(range.start), move |&at| inside(self.all[at].end))
    }
}

impl<'t> Index<usize> for Words<'t> {
    type Output = Word<'t>;

    fn index(&self, at: usize) -> &Word<'t> {
        &self.all[at]
    }
}

#[derive(Clone, Copy)]
struct Leaf {
    kind: Kind,
    parent: Kind,
    span: Span,
}

struct Cutter<'t, 'c> {
    text: &'t str,
    comments: Peekable<slice::Iter<'c, Span>>,
    at: usize,
    all: Vec<Word<'t>>,
    leaves: Vec<Leaf>,
    /// The indexes of the open parentheses.
    open: Vec<usize>,
}

impl Cutter<'_, '_> {
    fn definition(&mut self, node: &Node) -> Definition {
        let start = self.all.len();
        let (mut members, mut head_end, mut tail_start) = (Vec::new(), None, start);
        for child in &node.children {
            match child.kind {
                Kind::ModeMember | Kind::Rule | Kind::Directive => members.push(self.definition(child)),
                Kind::RBRACE => tail_start = self.all.len(),
                Kind::LBRACE | Kind::FilterHead => head_end = Some(self.all.len() + child.leaves().count()),
                _ => {}
            }
            if !matches!(child.kind, Kind::ModeMember | Kind::Rule | Kind::Directive) {
                self.add(child, node.kind);
            }
        }
        self.all[start].join = Join::Free;
        let words = start..self.all.len();
        let sign = || words.clone().find(|&at| self.all[at].role == Role::Sign);
        if let Some(head_end) = head_end {
            Definition::Block { head: start..head_end, members, tail: tail_start..words.end }
        } else if let Some(sign) = sign() {
            let end = words.clone().rfind(|&at| self.leaves[at].parent != Kind::Rule).unwrap_or(sign) + 1;
            Definition::Rule { words, sign, body: sign + 1..end }
        } else if node.child(Kind::Setting).is_some() && self.leaves[start].kind != Kind::PERCENT_TEST {
            Definition::List(words)
        } else {
            Definition::Directive(words)
        }
    }

    fn add(&mut self, node: &Node, parent: Kind) {
        if !node.children.is_empty() {
            return node.children.iter().for_each(|child| self.add(child, node.kind));
        }
        let (leaf, at) = (Leaf { kind: node.kind, parent, span: node.span }, self.all.len());
        let role = role(leaf, self.leaves.last());
        let before = self.leaves.last().zip(self.all.last());
        let join = before.map_or(Join::Free, |(before, word)| join((*before, word.role), (leaf, role)));
        self.push(leaf.span, role, join);
        self.leaves.push(leaf);
        match leaf.kind {
            Kind::LPAREN => self.open.push(at),
            Kind::RPAREN => self.open.pop().into_iter().for_each(|open| self.all[open].end = at + 1),
            _ => {}
        }
    }

    fn push(&mut self, span: Span, role: Role, join: Join) {
        let mut comments = Vec::new();
        while let Some(&comment) = self.comments.next_if(|comment| comment.start < span.start) {
            let before = self.pass(comment);
            comments.push(Comment { text: &self.text[comment.start..comment.end], before });
        }
        let (text, before) = (&self.text[span.start..span.end], self.pass(span));
        self.all.push(Word { text, role, join, comments, before, end: self.all.len() + 1 });
    }

    /// Gives the white space before the span.
    fn pass(&mut self, span: Span) -> Blank {
        match self.text[std::mem::replace(&mut self.at, span.end)..span.start].matches('\n').count() {
            0 => Blank::Inline,
            1 => Blank::LineEnd,
            _ => Blank::EmptyLine,
        }
    }

    /// A comment at the end of a line leaves no `;` or `)` alone on the next.
    fn move_comments_behind_closers(&mut self) {
        let mut at = 0;
        while let Some(word) = self.all.get(at) {
            let is_trailing = |comment: &Comment| comment.before == Blank::Inline;
            let moves =
                word.role == Role::Closer && word.starts_line() && word.comments.iter().all(is_trailing);
            let from = at;
            at += 1;
            if !moves {
                continue;
            }
            while self.all[at].role == Role::Closer && self.all[at].comments.is_empty() {
                at += 1;
            }
            if !self.all[at].comments.first().is_some_and(is_trailing) && self.all[at].role != Role::Closer {
                let moved = std::mem::take(&mut self.all[from].comments);
                let next = &mut self.all[at];
                next.before = next.before.max(Blank::LineEnd);
                next.comments.splice(..0, moved);
            }
        }
    }

    /// `=`, `|` and `=>` begin a line, and do not end one.
    fn move_line_ends_before_signs(&mut self) {
        for at in 1..self.all.len() {
            let [sign, next] = &mut self.all[at - 1..=at] else { continue };
            let is_sign = matches!(sign.role, Role::Sign | Role::Bar | Role::Arrow);
            let is_item = next.role == Role::Other || next.opens();
            if is_sign && is_item && next.has_line_end_before() && !sign.starts_line() {
                sign.comments.append(&mut next.comments);
                sign.before = std::mem::replace(&mut next.before, Blank::Inline).max(Blank::LineEnd);
            }
        }
    }

    /// A `+` of repetition with space on both sides is refused, as it looks like a choice.
    fn keep_pluses_clear(&mut self) {
        for (at, pair) in self.leaves.windows(2).enumerate() {
            let [plus, next] = &mut self.all[at..=at + 1] else { continue };
            let is_spaced = plus.text == "+" && plus.role == Role::Closer && plus.is_spaced();
            let is_item = next.role == Role::Other || next.opens();
            if is_spaced && is_item && pair[0].span.end == pair[1].span.start && next.comments.is_empty() {
                next.join = Join::Tight;
            }
        }
    }
}

fn role(leaf: Leaf, before: Option<&Leaf>) -> Role {
    match (leaf.parent, leaf.kind) {
        (Kind::Or, _) => Role::Bar,
        (Kind::Body, Kind::EQUALS | Kind::COLON_COLON_EQUALS) => Role::Sign,
        (_, Kind::EQUALS_GREATER) => Role::Arrow,
        (Kind::Primary, Kind::LPAREN) if before.is_none_or(|before| before.kind != Kind::BANG) => Role::Group,
        (_, Kind::LPAREN) => Role::List,
        (Kind::Rule, _) | (_, Kind::RPAREN | Kind::SEMI | Kind::QUESTION | Kind::STAR | Kind::PLUS) => {
            Role::Closer
        }
        _ => Role::Other,
    }
}

fn join((left, left_role): (Leaf, Role), (right, right_role): (Leaf, Role)) -> Join {
    let is_sign = |role| matches!(role, Role::Sign | Role::Bar | Role::Arrow);
    let is_infix =
        |kind| matches!(kind, Kind::STAR_STAR | Kind::PLUS_PLUS | Kind::MINUS_GREATER | Kind::EQUALS_EQUALS);
    let is_keyword = matches!(left.kind, Kind::PERCENT_PREC | Kind::PERCENT_ALWAYS)
        || left.kind == Kind::MUT && left.parent == Kind::Item;
    match (left.kind, right.kind) {
        (Kind::LPAREN, Kind::EQUALS_GREATER) => Join::Tight,
        _ if is_sign(right_role) => Join::Free,
        _ if is_sign(left_role) || right.parent == Kind::Rule => Join::Glued,
        // Together they would be another mark.
        (Kind::STAR, Kind::STAR) | (Kind::PLUS, Kind::PLUS) => Join::Glued,
        _ if matches!(right_role, Role::Closer | Role::List) => Join::Tight,
        (_, Kind::COMMA | Kind::BANG | Kind::COLON) => Join::Tight,
        (Kind::LPAREN | Kind::COLON | Kind::AT | Kind::AMP, _) => Join::Tight,
        _ if is_keyword || is_infix(left.kind) || is_infix(right.kind) => Join::Glued,
        (_, Kind::LBRACE) => Join::Glued,
        _ => Join::Free,
    }
}
