//! The repairs of `%indent`: a line's indentation, its first token, and its end.

use super::*;

impl<L: Language, R: Recogniser> Recovery<'_, '_, L, R> {
    /// The places at which the last two lines began.
    fn line_starts(&self, search: &Search<R::State>) -> Vec<usize> {
        let starts_line = |&at: &usize| {
            !search.places[at].layout.in_line && (at == 0 || search.places[at - 1].layout.in_line)
        };
        (0..search.places.len()).rev().filter(starts_line).take(2).collect()
    }

    /// The cursor at the token behind a place.
    fn at_token(&mut self, place: Cursor) -> Cursor {
        self.parser.resume_at(place);
        self.parser.find_next(self.parser.language.tables().all);
        self.parser.cursor
    }

    /// A cursor for the indentation of each open block, and for that of a new one.
    fn indented(&self, mut cursor: Cursor) -> Vec<Cursor> {
        let blocks = &self.parser.blocks;
        let open = core::iter::successors(Some(cursor.layout.block), |&block| {
            (block > 0).then(|| blocks.block(block).0)
        });
        let mut indents: Vec<Indent> = open.take(16).map(|block| blocks.block(block).1).collect();
        let (wide, narrow) = indents[0];
        indents.extend([1, 2, 3, 4, 8].map(|more| (wide + more, narrow + more)));
        indents.push(((wide | 7) + 1, narrow + 1));
        let with = |indent| {
            (cursor.layout.indent, cursor.layout.measured) = (indent, true);
            cursor
        };
        indents.into_iter().map(with).collect()
    }

    pub(super) fn try_indenting(&mut self, search: &mut Search<R::State>) {
        let is_laid_out = self.parser.language.tables().layout.is_some();
        for at in self.line_starts(search).into_iter().filter(|_| is_laid_out) {
            let cursor = self.at_token(search.places[at]);
            for cursor in self.indented(cursor) {
                let jump = Patch(search.places[at].rank(), Change::Jump(Span::default(), cursor));
                self.try_patches(search, at, vec![jump]);
            }
        }
    }

    /// A line that has lost its first token is indented by the blanks that stood around it.
    pub(super) fn try_first_tokens(&mut self, search: &mut Search<R::State>, lines: &Lines) {
        let tables = self.parser.language.tables();
        for (at, less) in self.line_starts(search).into_iter().flat_map(|at| [(at, 1), (at, 2)]) {
            let mut cursor = self.at_token(search.places[at]);
            let (wide, narrow) = cursor.layout.indent;
            let Some(indent) = wide.checked_sub(less).zip(narrow.checked_sub(less)) else { continue };
            (cursor.layout.indent, cursor.layout.measured) = (indent, true);
            let (jump, mut behind) =
                (Patch(search.places[at].rank(), Change::Jump(Span::default(), cursor)), cursor);
            // The token comes behind what opens or closes blocks.
            loop {
                self.at_token(behind);
                if ![lines.indent, lines.dedent].contains(&self.parser.next.0) {
                    break;
                }
                self.parser.pass();
                behind = self.parser.cursor;
            }
            let is_aligned = self.parser.next.0 != Token::MISALIGNED;
            for &token in tables.suppliable.iter().filter(|_| is_aligned) {
                self.try_patches(search, at, vec![jump, Patch(behind.rank(), Change::Supply(Token(token)))]);
            }
        }
    }

    /// Two lines may have run together, at the error or where several blanks stand.
    pub(super) fn try_line_ends(&mut self, search: &mut Search<R::State>, lines: &Lines) {
        for at in (0..search.places.len()).rev().take(LOOK_BACK) {
            let (place, mut cursor) = (search.places[at], self.at_token(search.places[at]));
            let is_likely = at + 1 == search.places.len() || cursor.pos > place.pos + 1;
            if !is_likely
                || !cursor.layout.in_line
                || cursor.layout.brackets > 0
                || self.parser.next.0 == lines.newline
            {
                continue;
            }
            // The NEWLINE counts as supplied, and as a token of the layout.
            (cursor.layout.in_line, cursor.empties) = (false, cursor.empties + 2);
            for cursor in self.indented(cursor) {
                let changes = [Change::Supply(lines.newline), Change::Jump(Span::default(), cursor)];
                self.try_patches(search, at, changes.map(|change| Patch(place.rank(), change)).into());
            }
        }
    }
}
