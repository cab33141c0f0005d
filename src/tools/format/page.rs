//! The text as it is written: words, with their comments, beside or below one another.

use unicode_width::UnicodeWidthStr;

use super::words::{Blank, Word};

#[derive(Default)]
pub struct Page {
    text: String,
    column: usize,
    /// Nothing has been written in the spec or the block, so no empty line is.
    is_at_top: bool,
}

/// Where a word goes, unless it starts a line anyway.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Beside,
    /// Behind at least one space, and no further left than this column.
    Apart(usize),
    Below,
    /// Beside, even if the author began a line with it.
    Filling,
}

impl Page {
    pub fn column(&self) -> usize {
        self.column
    }

    /// A new line begins at the column `margin`.
    pub fn put(&mut self, word: &Word, place: Place, margin: usize) {
        self.put_comments(word, margin);
        match place {
            Place::Filling if word.comments.is_empty() => self.pad(self.column + 1),
            _ if word.starts_line() || place == Place::Below => self.begin_line(word.before, margin),
            Place::Apart(column) => self.pad(column.max(self.column + 1)),
            _ => self.pad(self.column + usize::from(word.is_spaced())),
        }
        self.write(word.text);
    }

    pub fn open_block(&mut self) {
        self.is_at_top = true;
    }

    /// The comments before the `}` belong to the inside.
    pub fn close_block(&mut self, brace: &Word, inner_margin: usize, margin: usize) {
        self.put_comments(brace, inner_margin);
        self.begin_line(Blank::LineEnd, margin);
        self.write(brace.text);
    }

    pub fn finish(mut self, end: &Word) -> String {
        self.put_comments(end, 0);
        self.begin_line(Blank::LineEnd, 0);
        self.text
    }

    fn put_comments(&mut self, word: &Word, margin: usize) {
        for comment in &word.comments {
            if comment.before == Blank::Inline && !self.text.is_empty() {
                self.pad(self.column + 1);
            } else {
                self.begin_line(comment.before, margin);
            }
            self.write(comment.text);
        }
    }

    fn begin_line(&mut self, blank: Blank, margin: usize) {
        let is_at_top = std::mem::take(&mut self.is_at_top);
        if !self.text.is_empty() {
            self.write(if blank == Blank::EmptyLine && !is_at_top { "\n\n" } else { "\n" });
        }
        self.pad(margin);
    }

    fn pad(&mut self, column: usize) {
        self.text.extend(std::iter::repeat_n(' ', column - self.column));
        self.column = column;
    }

    fn write(&mut self, text: &str) {
        self.text += text;
        self.column = text.rsplit_once('\n').map_or(self.column + text.width(), |(_, last)| last.width());
    }
}
