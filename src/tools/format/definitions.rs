//! The rules and directives under one another, and the blocks that hold more of them.

use std::ops::Range;

use super::page::{Page, Place};
use super::rules::{INDENT, Layout, Wrapping};
use super::words::{Blank, Definition, Words};

pub fn lay_out(words: &Words, definitions: &[Definition]) -> String {
    let mut layout = Layout { words, page: Page::default() };
    layout.definitions(definitions, 0);
    layout.page.finish(words.last())
}

impl Layout<'_> {
    /// Rules of one line that follow each other share a column for their `=>`.
    fn definitions(&mut self, definitions: &[Definition], margin: usize) {
        let with_arrows = Vec::from_iter(definitions.iter().map(|definition| match definition {
            Definition::Rule { words, sign, body } => {
                let first = &self.words[words.start];
                let blanks = first.comments.iter().map(|comment| comment.before).chain([first.before]);
                let is_set_off = blanks.max() == Some(Blank::EmptyLine);
                (definition, self.arrow_of_one_line(words.clone(), *sign, body.clone(), margin), is_set_off)
            }
            _ => (definition, None, true),
        }));
        for run in with_arrows.chunk_by(|above, below| above.1.is_some() && below.1.is_some() && !below.2) {
            let arrows = run.iter().filter_map(|each| each.1).max();
            run.iter().for_each(|each| self.definition(each.0, margin, arrows));
        }
    }

    fn definition(&mut self, definition: &Definition, margin: usize, arrows: Option<usize>) {
        match definition {
            Definition::Rule { words, sign, body } => {
                self.statement(words.start..*sign, margin, Wrapping::Never);
                self.body(*sign, body.clone(), words.end, margin, arrows);
            }
            Definition::Directive(words) => self.statement(words.clone(), margin, Wrapping::Never),
            Definition::List(words) => self.statement(words.clone(), margin, Wrapping::WhenFull),
            Definition::Block { head, members, tail } => {
                self.statement(head.clone(), margin, Wrapping::Never);
                self.page.open_block();
                self.definitions(members, margin + INDENT);
                self.page.close_block(&self.words[tail.start], margin + INDENT, margin);
                self.sequence(tail.start + 1..tail.end, Place::Beside, margin, Wrapping::Never);
            }
        }
    }

    fn statement(&mut self, range: Range<usize>, margin: usize, wrapping: Wrapping) {
        self.page.put(&self.words[range.start], Place::Below, margin);
        self.sequence(range.start + 1..range.end, Place::Beside, margin + INDENT, wrapping);
    }
}
