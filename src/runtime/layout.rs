//! NEWLINE, INDENT and DEDENT, from line ends and indentation, as CPython has them.
//!
//! Skipped text is measured piece by piece as the scan passes it, so a stream need keep none of it.

use super::*;

/// The tokens that `%indent` supplies and watches.
pub(crate) struct Lines {
    pub(crate) newline: Token,
    pub(crate) indent: Token,
    pub(crate) dedent: Token,
    pub(crate) openers: Set,
    pub(crate) closers: Set,
    /// For each set that is looked for, under the contextual lexer.
    #[cfg(not(no_contextual))]
    pub(crate) contexts: &'static [LineContext],
}

/// Whether a line may end here, and what competes on a line that is indented further, and on one indented less.
#[cfg(not(no_contextual))]
#[derive(Clone, Copy)]
pub(crate) struct LineContext(pub(crate) bool, pub(crate) Set, pub(crate) Set);

/// Measured twice: two lines compare only if tabs of 8 and of 1 give the same answer.
pub(super) type Indent = (u32, u32);

/// Where a cursor stands among lines and blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// The innermost open block. 0 is the file itself.
    pub(super) block: u32,
    pub(super) brackets: u32,
    /// Of the current line, as far as it has been passed.
    pub(super) indent: Indent,
    /// The line's leading blanks have ended.
    pub(super) measured: bool,
    /// A token has been taken on this logical line.
    pub(super) in_line: bool,
    /// A backslash has just been skipped, and no comment before it.
    joins: bool,
    /// The length of the line end at the cursor, if that is a NEWLINE, and of the skipped text behind it.
    line_end: u8,
    beyond: usize,
}

/// Every block seen, as its parent and its indentation. Blocks that are alike are stored once.
#[derive(Default)]
pub(super) struct Blocks {
    list: Vec<(u32, Indent)>,
    numbers: BTreeMap<(u32, Indent), u32>,
}

impl Blocks {
    #[inline]
    pub(super) fn block(&self, number: u32) -> (u32, Indent) {
        self.list.get((number as usize).wrapping_sub(1)).copied().unwrap_or_default()
    }

    fn inside(&mut self, parent: u32, indent: Indent) -> u32 {
        *self.numbers.entry((parent, indent)).or_insert_with(|| {
            self.list.push((parent, indent));
            self.list.len() as u32
        })
    }
}

impl Layout {
    /// Passes a skipped byte that is no space or line end. False if it is part of a comment.
    #[inline]
    fn measure(&mut self, byte: u8) -> bool {
        let (wide, narrow) = self.indent;
        match byte {
            b'\t' | 0x0c if self.measured => {}
            b'\t' => self.indent = ((wide | 7).saturating_add(1), narrow.saturating_add(1)),
            0x0c => self.indent = (0, 0),
            b'\\' => {}
            _ => {
                self.measured = true;
                return false;
            }
        }
        true
    }
}

/// Some or all of the spaces with which the text begins. It has at least one.
#[inline]
fn spaces(text: &[u8]) -> usize {
    let others = |chunk: &[u8; 16]| u128::from_le_bytes(*chunk) ^ u128::from_le_bytes([b' '; 16]);
    text.first_chunk().map_or(1, |chunk| others(chunk).trailing_zeros() as usize / 8)
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[inline]
    pub(super) fn find_laid_out(&mut self, lines: &Lines, wanted: Set) {
        let mut pos = self.cursor.pos;
        self.next = loop {
            #[cfg(not(no_stream))]
            {
                pos = self.forget_before(pos);
            }
            if self.cursor.layout.line_end > 0 {
                break Lexeme(lines.newline, pos + usize::from(self.cursor.layout.line_end));
            }
            let first = self.byte(pos);
            // In another mode a line end is text like any other.
            #[cfg(not(no_modes))]
            let first = if self.lexer_mode() > 0 && first != EOF { b'#' } else { first };
            #[cfg(not(no_contextual))]
            let Some(wanted) = self.competitors(lines, wanted, pos, first) else {
                pos = self.skip_lines(pos, pos + 1);
                continue;
            };
            #[cfg(no_contextual)]
            if matches!(first, b'\n' | b'\r') {
                pos = self.skip_lines(pos, pos + 1);
                continue;
            }
            let found = L::scan(self, pos, wanted);
            #[cfg(not(no_modes))]
            let found = self.note_switch(found);
            match found {
                Lexeme(token, end) if self.holds(self.language.tables().skips, token) => {
                    #[cfg(not(no_named_skips))]
                    self.note_skip(pos, found);
                    let is_a_gap = end == pos + 1 && first == b' ' && self.cursor.layout.measured;
                    #[cfg(not(no_modes))]
                    let is_a_gap = is_a_gap || self.lexer_mode() > 0;
                    #[cfg(not(no_modes))]
                    self.pass_switch();
                    pos = if is_a_gap { end } else { self.skip_lines(pos, end) };
                }
                found if self.cursor.layout.in_line && first != EOF => break found,
                found => break self.layout_token(lines, first).map_or(found, |token| Lexeme(token, pos)),
            }
        };
        self.cursor.pos = pos;
        // The token that was scanned comes later.
        #[cfg(not(no_modes))]
        if self.next.1 == pos {
            self.cursor.modes.switch = 0;
        }
    }

    /// The set to scan with, or `None` at a line end that no token takes. Only tokens that can stand in a place compete
    /// with skipped text there, and none competes with indentation.
    #[cfg(not(no_contextual))]
    fn competitors(&mut self, lines: &Lines, wanted: Set, pos: usize, first: u8) -> Option<Set> {
        let (layout, skips) = (self.cursor.layout, self.language.tables().skips);
        let Some(&LineContext(may_end, deeper, shallower)) = lines.contexts.get(wanted.0 as usize) else {
            return (!matches!(first, b'\n' | b'\r')).then_some(wanted);
        };
        let mut finds = |set| {
            let token = L::scan(self, pos, set).0;
            (token != Token::NONE).then(|| self.holds(skips, token))
        };
        match first {
            b'\n' | b'\r' => {
                let is_free = layout.in_line && (layout.brackets > 0 || !may_end);
                (is_free && finds(wanted) == Some(false)).then_some(wanted)
            }
            _ if layout.in_line => Some(wanted),
            b' ' | b'\t' | 0x0c if finds(skips) == Some(true) => Some(skips),
            _ => Some(match layout.indent.0.cmp(&self.blocks.block(layout.block).1.0) {
                core::cmp::Ordering::Greater => deeper,
                core::cmp::Ordering::Equal => wanted,
                core::cmp::Ordering::Less => shallower,
            }),
        }
    }

    /// What comes before the first token of a line, or before the end of the input.
    fn layout_token(&self, lines: &Lines, first: u8) -> Option<Token> {
        let layout = &self.cursor.layout;
        if layout.in_line {
            return (layout.brackets == 0).then_some(lines.newline);
        }
        let (wide, narrow) = if first == EOF { (0, 0) } else { layout.indent };
        let (parent, open) = self.blocks.block(layout.block);
        match wide.cmp(&open.0) {
            core::cmp::Ordering::Equal if narrow == open.1 => None,
            core::cmp::Ordering::Greater if narrow > open.1 => Some(lines.indent),
            core::cmp::Ordering::Less if wide <= self.blocks.block(parent).1.0 => Some(lines.dedent),
            _ => Some(Token::MISALIGNED),
        }
    }

    /// Passes one piece of skipped text. Gives its end, or the place in it of a NEWLINE.
    fn skip_lines(&mut self, mut pos: usize, end: usize) -> usize {
        let (mut layout, mut is_blank, mut newline) = (self.cursor.layout, true, None);
        while pos < end {
            let byte = self.byte(pos);
            let joins = core::mem::replace(&mut layout.joins, byte == b'\\' && is_blank);
            if byte == b' ' {
                let spaces = spaces(rest(&self.source, pos)).min(end - pos);
                let more = if layout.measured { 0 } else { spaces as u32 };
                layout.indent = (layout.indent.0.saturating_add(more), layout.indent.1.saturating_add(more));
                pos += spaces;
                continue;
            } else if !matches!(byte, b'\n' | b'\r') {
                is_blank &= layout.measure(byte);
                let text = &rest(&self.source, pos)[..if is_blank { 1 } else { end - pos }];
                pos += text.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len());
                continue;
            }
            let length = if byte == b'\r' && self.byte(pos + 1) == b'\n' { 2 } else { 1 };
            if joins {
                // At a join CPython takes the wide measure for both.
                if !layout.measured && layout.indent.0 > 0 {
                    (layout.indent.1, layout.measured) = (layout.indent.0, true);
                }
            } else {
                newline = newline.or(Some((pos, length)));
                (layout.indent, layout.measured, is_blank) = ((0, 0), false, true);
            }
            pos += usize::from(length);
        }
        if let Some((start, length)) = newline.filter(|_| layout.in_line && layout.brackets == 0) {
            (layout.line_end, layout.beyond) = (length, pos - start - usize::from(length));
            pos = start;
        }
        self.cursor.layout = layout;
        pos
    }

    /// Moves the layout past the token that has been looked at.
    #[inline(always)]
    pub(super) fn lay_out(&mut self, lines: &Lines) {
        let (token, tables, layout) = (self.next.0, self.language.tables(), &mut self.cursor.layout);
        if token == lines.newline || token == lines.indent || token == lines.dedent {
            self.pass_layout_token(lines);
        } else if token != Token::END {
            let (opens, closes) = (tables.holds(lines.openers, token), tables.holds(lines.closers, token));
            layout.brackets = layout.brackets.saturating_add(opens.into()).saturating_sub(closes.into());
            (layout.in_line, layout.measured, layout.joins) = (true, true, false);
        }
    }

    fn pass_layout_token(&mut self, lines: &Lines) {
        let (token, layout) = (self.next.0, &mut self.cursor.layout);
        if token == lines.newline {
            // One that recovery supplies leaves the rest of its line in the same block.
            if layout.measured && layout.line_end == 0 {
                layout.indent = self.blocks.block(layout.block).1;
            }
            self.cursor.pos += core::mem::take(&mut layout.beyond);
            (layout.in_line, layout.line_end) = (false, 0);
        } else if token == lines.indent {
            layout.block = self.blocks.inside(layout.block, layout.indent);
        } else {
            layout.block = self.blocks.block(layout.block).0;
        }
        self.cursor.empties += 1;
    }
}
