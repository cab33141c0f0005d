//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};

use crate::base::diagnostic::Span;

pub struct Lines {
    /// Without their line ends.
    lines: Vec<Span>,
    /// Behind each character outside ASCII: its end, and how many more bytes than units lie before that.
    surplus: Vec<(usize, usize)>,
    /// The byte-order marks that the editor's first line has, and this text has not.
    margin: usize,
}

impl Lines {
    pub fn of(text: &str, margin: usize) -> Lines {
        let (mut lines, mut surplus, mut start, mut total) = (Vec::new(), Vec::new(), 0, 0);
        for (at, character) in text.char_indices() {
            match character {
                '\n' if text[..at].ends_with('\r') => start = at + 1,
                '\n' | '\r' => lines.push(Span::new(std::mem::replace(&mut start, at + 1), at)),
                _ if character.is_ascii() => {}
                _ => {
                    total += character.len_utf8() - character.len_utf16();
                    surplus.push((at + character.len_utf8(), total));
                }
            }
        }
        lines.push(Span::new(start, text.len()));
        Lines { lines, surplus, margin }
    }

    pub fn position(&self, offset: usize) -> Position {
        let number = self.lines.partition_point(|line| line.start <= offset) - 1;
        let line = self.lines[number];
        let column = self.units_before(offset.min(line.end)) - self.units_before(line.start);
        Position::new(number as u32, (column + if number == 0 { self.margin } else { 0 }) as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position beyond its line, beyond the text or inside a character moves back.
    pub fn offset(&self, text: &str, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else { return text.len() };
        let column =
            (position.character as usize).saturating_sub(if position.line == 0 { self.margin } else { 0 });
        let mut units = 0;
        let passes = |&(_, character): &(usize, char)| {
            units += character.len_utf16();
            units > column
        };
        text[line.start..line.end].char_indices().find(passes).map_or(line.end, |(at, _)| line.start + at)
    }

    fn units_before(&self, offset: usize) -> usize {
        let passed = self.surplus.partition_point(|wide| wide.0 <= offset);
        offset - self.surplus[..passed].last().map_or(0, |wide| wide.1)
    }
}

pub fn apply(text: &mut String, change: TextDocumentContentChangeEvent) {
    let Some(range) = change.range else { return *text = change.text };
    let lines = Lines::of(text, 0);
    let [start, end] = [range.start, range.end].map(|position| lines.offset(text, position));
    text.replace_range(start.min(end)..start.max(end), &change.text);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_any_line_end_ends_a_line() {
        let text = "é😀x\r\n\ry\n";
        let lines = Lines::of(text, 0);
        for (offset, line, column) in
            [(0, 0, 0), (2, 0, 1), (6, 0, 3), (7, 0, 4), (9, 1, 0), (11, 2, 1), (12, 3, 0)]
        {
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
        let beyond =
            [(0, 2), (0, 99), (9, 0)].map(|(line, column)| lines.offset(text, Position::new(line, column)));
        assert_eq!(beyond, [2, 7, 12]);
    }
}
