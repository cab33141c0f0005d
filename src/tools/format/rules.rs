//! The inside of a rule: alternatives under one another, their `=>` in one column, and long lines wrapped.
//!
//! Columns count from 0.

use std::ops::Range;

use super::page::{Page, Place};
use super::words::{Join, Role, Words};

const WIDTH: usize = 110;
pub const INDENT: usize = 4;
/// After a longer head, alternatives that stand under one another begin on a line of their own.
const LONGEST_HEAD: usize = 24;
/// An alternative that reaches further does not push the `=>` of the others to the right.
const LAST_ARROW: usize = 72;
/// A group of several lines that would begin further right begins a line.
const LAST_GROUP: usize = 60;
const LAST_MARGIN: usize = 80;

pub struct Layout<'w> {
    pub words: &'w Words<'w>,
    pub page: Page,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrapping {
    /// Lines end only where the author ended them.
    Never,
    WhenFull,
}

/// Indexes of words.
struct Alternative {
    items: Range<usize>,
    /// From its `=>` on.
    ending: Range<usize>,
}

impl Layout<'_> {
    /// The column of the rule's `=>`, if it has one and stays on one line.
    pub fn arrow_of_one_line(
        &self,
        whole: Range<usize>,
        sign: usize,
        body: Range<usize>,
        margin: usize,
    ) -> Option<usize> {
        let words = self.words;
        let column = |at: usize| margin + words[whole.start].width() + words.width(whole.start + 1..at);
        let alternatives = self.alternatives(body);
        let arrow = alternatives.iter().find(|each| !each.ending.is_empty())?.ending.start;
        let is_one_line = !words.has_line_end(whole.start + 1..whole.end)
            && !self.is_rule_stacked(&alternatives, sign..whole.end, column(sign));
        let left = column(arrow) + words[arrow].width_of_comments();
        (is_one_line && left <= LAST_ARROW).then_some(left + 1)
    }

    /// A rule from its `=` to the index `end`.
    pub fn body(
        &mut self,
        sign: usize,
        body: Range<usize>,
        end: usize,
        margin: usize,
        arrows: Option<usize>,
    ) {
        let alternatives = self.alternatives(body.clone());
        let is_stacked = self.is_rule_stacked(&alternatives, sign..end, self.page.column());
        let is_far = is_stacked && self.page.column() > margin + LONGEST_HEAD;
        self.page.put(&self.words[sign], if is_far { Place::Below } else { Place::Beside }, margin + INDENT);
        let bars = (self.page.column() - 1).min(LAST_MARGIN);
        if is_stacked {
            self.stack(&alternatives, bars);
        } else {
            self.row(&alternatives, bars + 2, arrows, Wrapping::WhenFull);
        }
        self.sequence(body.end..end, Place::Beside, bars, Wrapping::Never);
    }

    fn is_rule_stacked(&self, alternatives: &[Alternative], range: Range<usize>, column: usize) -> bool {
        let endings = alternatives.iter().filter(|each| !each.ending.is_empty()).count();
        let is_too_long = column + self.words.width(range.clone()) > WIDTH;
        alternatives.len() > 1 && (endings > 1 || is_too_long || self.words.has_line_end(range))
    }

    fn alternatives(&self, range: Range<usize>) -> Vec<Alternative> {
        let with_role =
            |range, role| self.words.outermost(range).filter(move |&at| self.words[at].role == role);
        let mut start = range.start;
        let alternative = |end: usize| {
            let arrow = with_role(start..end, Role::Arrow).next().unwrap_or(end);
            Alternative { items: std::mem::replace(&mut start, end + 1)..arrow, ending: arrow..end }
        };
        with_role(range.clone(), Role::Bar).chain([range.end]).map(alternative).collect()
    }

    /// One alternative, or several that fit into the line.
    fn row(
        &mut self,
        alternatives: &[Alternative],
        margin: usize,
        arrows: Option<usize>,
        wrapping: Wrapping,
    ) {
        let wrapping = if alternatives.len() == 1 { wrapping } else { Wrapping::Never };
        for (number, alternative) in alternatives.iter().enumerate() {
            if number > 0 {
                self.page.put(&self.words[alternative.items.start - 1], Place::Beside, margin);
            }
            self.sequence(alternative.items.clone(), Place::Beside, margin, wrapping);
            self.ending(alternative.ending.clone(), margin, arrows, wrapping);
        }
    }

    /// Each alternative on a line of its own. If all are single symbols, they fill their lines.
    fn stack(&mut self, alternatives: &[Alternative], bars: usize) {
        let words = self.words;
        let is_symbol = |Alternative { items, ending }: &Alternative| {
            let is_joined = |at: usize| at == items.start || words[at].join == Join::Tight;
            !items.is_empty()
                && ending.is_empty()
                && items.clone().all(|at| is_joined(at) && !words[at].opens())
        };
        let fills = alternatives.iter().all(is_symbol);
        let left = |Alternative { items, ending }: &Alternative| {
            let is_plain = !ending.is_empty() && !words.has_line_end(items.start..ending.start + 1);
            let padding = usize::from(!words[items.start].is_spaced());
            let left =
                bars + 1 + padding + words.width(items.clone()) + words[ending.start].width_of_comments();
            (is_plain && left <= LAST_ARROW).then_some(left + 1)
        };
        let arrows = alternatives.iter().filter_map(left).max();
        // What a full line hands on would stand alone, unless the lines below are filled anew.
        let mut beside = Place::Beside;
        for (number, alternative) in alternatives.iter().enumerate() {
            if number > 0 {
                let bar = alternative.items.start - 1;
                let place = if fills && self.fits(bar, usize::MAX) { beside } else { Place::Below };
                if place == Place::Below && !words[bar].starts_line() {
                    beside = Place::Filling;
                }
                self.page.put(&words[bar], place, bars);
            }
            self.sequence(alternative.items.clone(), Place::Apart(0), bars + 2, Wrapping::WhenFull);
            self.ending(alternative.ending.clone(), bars + 2, arrows, Wrapping::WhenFull);
        }
    }

    fn ending(&mut self, range: Range<usize>, margin: usize, arrows: Option<usize>, wrapping: Wrapping) {
        if range.is_empty() {
            return;
        }
        let arrow = &self.words[range.start];
        let left = self.page.column() + arrow.width_of_comments();
        let is_far = wrapping == Wrapping::WhenFull && left > LAST_ARROW;
        let place = match arrows {
            Some(column) if left < column => Place::Apart(column),
            None if !is_far || self.first_line_fits(range.clone()) => Place::Beside,
            _ => Place::Below,
        };
        self.page.put(arrow, place, arrows.unwrap_or(margin));
        let margin = (self.page.column() + 1).min(LAST_MARGIN);
        self.sequence(range.start + 1..range.end, Place::Beside, margin, Wrapping::Never);
    }

    /// Items, or any other words. The first goes to `first`.
    pub fn sequence(&mut self, range: Range<usize>, first: Place, margin: usize, wrapping: Wrapping) {
        for at in self.words.outermost(range.clone()) {
            let word = &self.words[at];
            let may_wrap = wrapping == Wrapping::WhenFull && word.join == Join::Free;
            let place = match at == range.start {
                true => first,
                false if may_wrap && !self.fits(at, range.end) => Place::Below,
                false => Place::Beside,
            };
            self.page.put(word, place, margin);
            if word.opens() {
                self.parentheses(at, wrapping);
            }
        }
    }

    /// What follows a `(`, with its `)`.
    fn parentheses(&mut self, open: usize, wrapping: Wrapping) {
        let (words, end) = (self.words, self.words[open].end);
        let (inside, bars) = (open + 1..end - 1, (self.page.column() - 1).min(LAST_MARGIN));
        let mut closer = Place::Beside;
        if words[open].role == Role::List {
            self.sequence(inside, Place::Beside, bars + 1, wrapping);
        } else {
            let alternatives = self.alternatives(inside);
            let marks = (end..).take_while(|&at| words[at].role == Role::Closer && !words[at].starts_line());
            let width = words.width(open + 1..end + marks.take(WIDTH).count());
            let is_too_long = wrapping == Wrapping::WhenFull && self.page.column() + width > WIDTH;
            if alternatives.len() > 1 && (is_too_long || words.has_line_end(open + 1..end)) {
                self.stack(&alternatives, bars);
                closer = Place::Apart(0);
            } else {
                self.row(&alternatives, bars + 1, None, wrapping);
            }
        }
        self.page.put(&words[end - 1], closer, bars);
    }

    /// Whether the item that begins at `start` can stand on this line. Its sequence ends at `limit`.
    fn fits(&self, start: usize, limit: usize) -> bool {
        let words = self.words;
        let (mut end, mut has_group) = (words[start].end, words[start].opens());
        while words[end].join != Join::Free {
            has_group |= words[end].opens() && end < limit;
            end = words[end].end;
        }
        let is_tall = has_group && words.has_line_end(start..end.min(limit));
        self.first_line_fits(start..end) && !(is_tall && self.page.column() > LAST_GROUP)
    }

    fn first_line_fits(&self, range: Range<usize>) -> bool {
        let words = self.words;
        let ends_line = |&at: &usize| words[at].starts_line() || words[at - 1].text.contains('\n');
        let end = (range.start + 1..range.end).take(WIDTH).find(ends_line).unwrap_or(range.end);
        self.page.column() + words.width(range.start..end) <= WIDTH
    }
}
