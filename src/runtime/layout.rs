//! NEWLINE, INDENT and DEDENT, from line ends and indentation.

use super::*;

/// Where the input stands among lines and blocks. Looking ahead works on a copy.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    /// The innermost open block. 0 is the file itself.
    block: usize,
    brackets: usize,
    /// A token has been read on this line.
    in_line: bool,
    /// What lies before the next token of the text, once it has been looked at.
    gap: Option<Gap>,
    /// How many layout tokens have been read. Added to a position, it tells them apart.
    pub(crate) supplied: usize,
}

#[derive(Clone, Copy)]
struct Gap {
    line_end: Option<Span>,
    token: usize,
    indent: Indent,
}

/// Measured twice, as Python does: two lines compare only if tabs of 8 and of 1 give the same answer.
type Indent = (usize, usize);

/// Every block seen, as its parent and its indentation. Blocks that are alike are stored once.
#[derive(Default)]
pub(crate) struct Blocks {
    list: Vec<(usize, Indent)>,
    numbers: BTreeMap<(usize, Indent), usize>,
}

impl Blocks {
    fn block(&self, number: usize) -> (usize, Indent) {
        number.checked_sub(1).map_or((0, (0, 0)), |at| self.list[at])
    }
}

/// What a token does to the layout.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    Newline,
    Indent,
    Dedent,
    Opens,
    Closes,
    Plain,
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// The next token: one of `[NEWLINE, INDENT, DEDENT]`, or else what `scan` finds.
    pub(crate) fn laid_out(
        &mut self,
        pos: usize,
        tokens: [Token; 3],
        scan: impl Fn(&mut Self, usize) -> Lexeme,
    ) -> Lexeme {
        let gap = match self.layout.gap {
            Some(gap) => gap,
            None => {
                let next = if self.layout.in_line { Some(scan(self, pos)) } else { None };
                let same_line = next.filter(|next| self.line_end(pos, next.start).is_none());
                match same_line.filter(|next| !matches!(self.byte(next.start), b'\n' | b'\r' | EOF)) {
                    Some(next) => return next,
                    None => self.measure_gap(pos),
                }
            }
        };
        let at_end = self.byte(gap.token) == EOF;
        let here = |token| Lexeme::new(token, gap.token, gap.token);
        if self.layout.in_line {
            return match gap.line_end {
                _ if self.layout.brackets > 0 => scan(self, gap.token),
                Some(end) => Lexeme::new(tokens[0], end.start, end.end),
                None if at_end => here(tokens[0]),
                None => scan(self, gap.token),
            };
        }
        let indent = if at_end { (0, 0) } else { gap.indent };
        let (parent, open) = self.blocks.block(self.layout.block);
        match (indent.0.cmp(&open.0), indent.1.cmp(&open.1)) {
            (wide, narrow) if wide != narrow => here(Token::MISALIGNED),
            (core::cmp::Ordering::Greater, _) => here(tokens[1]),
            (core::cmp::Ordering::Equal, _) => scan(self, gap.token),
            _ if self.encloses(parent, indent) => here(tokens[2]),
            _ => here(Token::MISALIGNED),
        }
    }

    /// Whether dedenting to `indent` can land on this block or on one around it.
    fn encloses(&self, block: usize, indent: Indent) -> bool {
        indent.0 <= self.blocks.block(block).1.0
    }

    /// The first line end in skipped text. One behind a backslash joins two lines.
    fn line_end(&self, start: usize, end: usize) -> Option<Span> {
        let skipped = &self.rest(start)[..end - start];
        let ends_line = |&at: &usize| match skipped[at] {
            b'\n' => !matches!(skipped[..at], [.., b'\\' | b'\r']),
            b'\r' => !matches!(skipped[..at], [.., b'\\']),
            _ => false,
        };
        let at = (0..skipped.len()).find(ends_line)?;
        Some(Span {
            start: start + at,
            end: start + at + if skipped[at..].starts_with(b"\r\n") { 2 } else { 1 },
        })
    }

    fn measure_gap(&mut self, start: usize) -> Gap {
        let (mut token, mut line_end) = (start, None);
        loop {
            let end = match self.byte(token) {
                b'\r' if self.byte(token + 1) == b'\n' => token + 2,
                b'\n' | b'\r' => token + 1,
                _ => self.skip_one(token),
            };
            if end == token {
                break;
            }
            line_end = line_end.or(self.line_end(token, end));
            token = end;
        }
        let skipped = &self.rest(start)[..token - start];
        let line = skipped.rsplit(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
        let blanks = line.iter().take_while(|byte| matches!(byte, b' ' | b'\t'));
        let indent = blanks.fold((0, 0), |(wide, narrow), &blank| {
            (if blank == b'\t' { wide / 8 * 8 + 8 } else { wide + 1 }, narrow + 1)
        });
        *self.layout.gap.insert(Gap { line_end, token, indent })
    }

    /// Moves the layout past a token.
    pub(crate) fn lay_out(&mut self, effect: Effect) {
        let layout = &mut self.layout;
        match effect {
            Effect::Newline => layout.in_line = false,
            Effect::Indent => {
                let block = (layout.block, layout.gap.map_or((0, 0), |gap| gap.indent));
                let Blocks { list, numbers } = &mut self.blocks;
                layout.block = *numbers.entry(block).or_insert_with(|| {
                    list.push(block);
                    list.len()
                });
            }
            Effect::Dedent => layout.block = self.blocks.block(layout.block).0,
            Effect::Opens | Effect::Closes | Effect::Plain => {
                layout.brackets = (layout.brackets + usize::from(effect == Effect::Opens))
                    .saturating_sub(usize::from(effect == Effect::Closes));
                (layout.in_line, layout.gap) = (true, None);
                return;
            }
        }
        layout.supplied += 1;
    }

    /// The rank of a token in the input, for the marks of what was expected.
    pub(crate) fn rank(&mut self, next: Lexeme) -> usize {
        let rank = next.start + self.layout.supplied + 1;
        if rank >= self.furthest.0 {
            self.furthest = (rank, next);
        }
        rank
    }

    /// The token at which the parse failed, whether or not it was looked for.
    pub(crate) fn furthest_token(&mut self, supplied: [Token; 3]) -> Lexeme {
        let next = self.furthest.1;
        if supplied.contains(&next.token) || next.token == Token::MISALIGNED {
            next
        } else {
            self.scan_any(next.start)
        }
    }
}
