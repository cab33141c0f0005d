//! What the support code needs of a translator, done from tables: scanning, and naming tokens.

use std::rc::Rc;

use super::runtime::{
    EOF, Effect, Element, Joining, Lexeme, Mode, Parser, Piece, Source, Span, Token, Wins, width,
};
use super::tables::{Delimited, Tables};
use crate::analyse::scanner::{AsciiSet, EntryId, ScanState};
use crate::read::grammar::TokenId;

/// The interpreter's nodes have only names.
#[derive(Clone, Copy)]
pub struct Kind;

pub(crate) struct Host {
    pub tables: Rc<Tables>,
    marks: Vec<usize>,
    /// For each level, where its operators were last barred.
    pub barred: Vec<usize>,
}

impl Host {
    pub const JOINS_ECHOES: bool = true;
    pub const RENUMBERS: bool = false;

    pub fn new(tables: Rc<Tables>) -> Self {
        Host { marks: vec![0; tables.marks.len()], barred: vec![usize::MAX; tables.levels], tables }
    }

    pub fn another(&self) -> Self {
        Host::new(Rc::clone(&self.tables))
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// The next token that is not skipped.
    pub(crate) fn scan_entry(&mut self, entry: u32, pos: usize) -> Lexeme {
        let pos = self.forget_before(pos);
        match self.host.tables.layout {
            Some(tokens) => self.laid_out(pos, tokens, |this, pos| this.scan_past_skips(EntryId(entry), pos)),
            None => self.scan_past_skips(EntryId(entry), pos),
        }
    }

    fn scan_past_skips(&mut self, entry: EntryId, mut pos: usize) -> Lexeme {
        loop {
            let next = self.scan_with(entry, pos);
            if !self.is_skip(next.token) {
                return next;
            }
            pos = next.end;
            if self.host.tables.layout.is_none() {
                pos = self.forget_before(pos);
            }
        }
    }

    fn is_skip(&self, token: Token) -> bool {
        self.host.tables.skips.get(token.0 as usize) == Some(&true)
    }

    pub(crate) fn scan_any(&mut self, pos: usize) -> Lexeme {
        self.scan_with(EntryId::EVERYTHING, pos)
    }

    pub(crate) fn skip_one(&mut self, pos: usize) -> usize {
        let next = self.scan_any(pos);
        if self.is_skip(next.token) { next.end } else { pos }
    }

    fn scan_with(&mut self, entry: EntryId, pos: usize) -> Lexeme {
        if self.scanned.0 == entry.0 && self.scanned.1.start == pos {
            return self.scanned.1;
        }
        if self.byte(pos) == EOF {
            return Lexeme::new(Token::END, pos, pos);
        }
        let tables = Rc::clone(&self.host.tables);
        let mut found = self.longest_match(&tables, tables.scanner.entries[entry].start, pos);
        if let Some(keywords) =
            tables.keywords.get(found.token.0 as usize).filter(|keywords| !keywords.is_empty())
        {
            found.token = keywords.get(self.source.slice(found.span())).copied().unwrap_or(found.token);
        }
        for &special in &tables.scanner.entries[entry].specials {
            let (token, kind, wins) = &tables.specials[special];
            let rival = match kind {
                Delimited::Nested(open, close) => self.nested(*token, pos, open, close),
                Delimited::Fenced(opener, closer) => {
                    let opener = self.longest_match(&tables, *opener, pos);
                    self.fenced(opener, closer)
                }
                Delimited::Extern => continue,
            };
            found =
                found.against(rival, |other| wins.get(other.0 as usize).copied().unwrap_or(Wins::IfLonger));
        }
        self.scanned = (entry.0, found);
        found
    }

    fn longest_match(&mut self, tables: &Tables, start: ScanState, mut pos: usize) -> Lexeme {
        let scanner = &tables.scanner;
        let mut found = Lexeme::new(Token::NONE, pos, pos);
        let mut state = &scanner.states[start];
        loop {
            let (class, length) = match self.byte(pos) {
                byte @ 0..=0x7f => (scanner.alphabet.ascii[usize::from(byte)], 1),
                lead => match self.character(pos) {
                    Some(character) => (scanner.alphabet.class(character), width(lead)),
                    None => break,
                },
            };
            let Some(next) = state.next[class] else { break };
            (state, pos) = (&scanner.states[next], pos + length);
            if state.watched && self.memo.is_hopeless(next.0, pos) {
                break;
            }
            let before_word = state.accept != state.accept_before_word && self.is_word_at(pos);
            if let Some(TokenId(token)) = if before_word { state.accept_before_word } else { state.accept } {
                found = Lexeme::new(Token(token), found.start, pos);
            }
            // A stream must not wait for a character that cannot matter, nor keep what it skips.
            if tables.dead_ends[next]
                || (S::STREAMS && self.rest(pos).is_empty() && tables.divisible.contains(&next))
            {
                break;
            }
        }
        self.memo.conclude(found, pos)
    }

    pub(crate) fn take(&mut self, next: Lexeme) -> usize {
        self.add_leaf(Element::TOKENS + next.token.0, next.span());
        self.step_over(next);
        if next.start < next.end {
            self.end = next.end;
        }
        next.end
    }

    /// Moves the layout past a token, which may be a stray character.
    pub(crate) fn step_over(&mut self, next: Lexeme) {
        if self.host.tables.layout.is_some() {
            self.lay_out(
                self.host.tables.effects.get(next.token.0 as usize).copied().unwrap_or(Effect::Plain),
            );
        }
    }

    /// Notes that the tokens of this mark could have stood in the place of `next`.
    pub(crate) fn note(&mut self, mark: u32, next: Lexeme) {
        let rank = if self.host.tables.layout.is_some() { self.rank(next) } else { next.start + 1 };
        let noted = &mut self.host.marks[mark as usize];
        *noted = rank.max(*noted);
    }

    pub(crate) fn separator(&self) -> &'static str {
        self.host.tables.separator.unwrap_or_default()
    }

    pub(crate) fn enders_of(&self, token: Token) -> AsciiSet {
        self.host.tables.enders[TokenId(token.0)]
    }

    /// The token is [`Token::NONE`] if it is not known, or if there may be several.
    #[inline]
    pub(crate) fn write_input(&mut self, token: Token, span: Span) {
        match self.host.tables.separator {
            None => self.echo(span),
            Some(_) if token == Token::NONE => self.echo_apart(span),
            Some(_) => self.echo_token(Lexeme::new(token, span.start, span.end)),
        }
    }

    pub(crate) fn join_pieces(&mut self, piece: Piece, text: String, purpose: Joining) -> String {
        match self.host.tables.separator {
            Some(_) => self.join_apart(piece, text, purpose),
            None => self.rope.join_into(piece, &self.out, text),
        }
    }

    pub(crate) fn marks(&self) -> &[usize] {
        &self.host.marks
    }

    pub(crate) fn marks_mut(&mut self) -> &mut [usize] {
        &mut self.host.marks
    }

    pub(crate) fn clear_marks(&mut self) {
        self.host.marks.fill(0);
        self.furthest.0 = 0;
    }

    pub(crate) fn describe(&self, token: Token) -> &'static str {
        self.host.tables.descriptions[token.0 as usize]
    }

    pub(crate) fn syntax_error(&mut self) -> (Span, Vec<&'static str>, String) {
        let (pos, expected) = self.expected_tokens(&self.host.tables.marks);
        let found = match self.host.tables.layout {
            Some(tokens) => self.furthest_token(tokens),
            None => self.scan_any(pos),
        };
        self.mismatch(found, expected)
    }
}
