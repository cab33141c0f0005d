//! The scanner, run from its tables.

use super::leak::{leak, leak_text};
use crate::analyse::scanner::{
    CaptureStep, EntryId, FencePart, Priority, ScanState, Scanner, Special, SpecialId, SpecialKind, priority,
};
use crate::base::id::IdVec;
use crate::plan::{Scanning, keyword_table};
use crate::read::grammar::{Grammar, LetterCase, TokenId};
use crate::runtime::{
    Capture, EOF, Fence, Language, Lexeme, Mode, Parser, Set, Source, Span, Token, Wins, find_in_any_case,
    find_keyword, rest, slice, width,
};

pub struct TableScanner {
    scanner: Scanner,
    /// Indexed by set.
    entries: Vec<EntryId>,
    dead_ends: IdVec<ScanState, bool>,
    divisible: Vec<ScanState>,
    /// Each with how it stands against every token.
    specials: IdVec<SpecialId, (Token, Delimited, Vec<Wins>)>,
    /// Indexed by token.
    keywords: Vec<Vec<(&'static str, Token)>>,
    letter_case: LetterCase,
}

enum Delimited {
    Nested(String, String),
    Fenced(ScanState, Vec<Fence>),
    Extern,
}

impl TableScanner {
    pub fn new(grammar: &Grammar, scanning: &Scanning) -> Self {
        let scanner = scanning.scanner.clone();
        let keywords = |token| {
            let places = scanner.keywords.get(&token).into_iter().flat_map(|listed| keyword_table(listed));
            places
                .map(|place| {
                    place.map_or(("", Token::NONE), |(text, keyword)| (leak_text(text), Token(keyword.0)))
                })
                .collect()
        };
        TableScanner {
            entries: scanning.sets.ids().map(|set| scanning.entry(set)).collect(),
            dead_ends: scanner.states.iter().map(|state| state.next.iter().all(Option::is_none)).collect(),
            divisible: scanner.divisible_skips(grammar),
            specials: scanner.specials.iter().map(|kind| special(grammar, &scanner, kind)).collect(),
            keywords: grammar.tokens.ids().chain(scanner.switches.keys().copied()).map(keywords).collect(),
            letter_case: grammar.letter_case,
            scanner,
        }
    }

    pub fn scan<S: Source, M: Mode, L: Language>(
        &self,
        parser: &mut Parser<S, M, L>,
        start: usize,
        wanted: Set,
    ) -> Lexeme {
        if parser.byte(start) == EOF {
            return Lexeme(Token::END, start);
        }
        // One of the two is 0, since modes do not go with the contextual lexer.
        let entry = &self.scanner.entries[EntryId(self.entries[wanted.0 as usize].0 + parser.lexer_mode())];
        let mut found = self.longest_match(parser, entry.start, start);
        if let Some(keywords) = self.keywords.get(found.0.0 as usize).filter(|keywords| !keywords.is_empty())
        {
            let word = slice(&parser.source, Span { start, end: found.1 });
            let keyword = match self.letter_case {
                LetterCase::Exact => find_keyword(keywords, word, |keyword| keyword == word),
                LetterCase::Ignored => find_in_any_case(keywords, word),
            };
            found.0 = keyword.unwrap_or(found.0);
        }
        for &special in &entry.specials {
            let (token, kind, wins) = &self.specials[special];
            let rival = match kind {
                Delimited::Nested(open, close) => parser.nested(*token, start, open, close),
                Delimited::Fenced(opener, closer) => {
                    let opener = self.longest_match(parser, *opener, start);
                    parser.fenced(start, opener, closer)
                }
                Delimited::Extern => continue,
            };
            found =
                found.against(rival, |other| wins.get(other.0 as usize).copied().unwrap_or(Wins::IfLonger));
        }
        parser.or_listed(found, start, wanted)
    }

    fn longest_match<S: Source, M: Mode, L: Language>(
        &self,
        parser: &mut Parser<S, M, L>,
        from: ScanState,
        start: usize,
    ) -> Lexeme {
        let (scanner, mut found, mut pos) = (&self.scanner, None, start);
        let mut state = &scanner.states[from];
        loop {
            let (class, length) = match parser.byte(pos) {
                byte @ 0..=0x7f => (scanner.alphabet.ascii[usize::from(byte)], 1),
                lead => match parser.character(pos) {
                    Some(character) => (scanner.alphabet.class(character), width(lead)),
                    None => break,
                },
            };
            let Some(next) = state.next[class] else { break };
            (state, pos) = (&scanner.states[next], pos + length);
            if state.watched && parser.memo.is_hopeless(next.0, pos) {
                break;
            }
            let is_plain = state.accept == state.accept_before_word;
            if is_plain && !state.watched {
                let stays = |byte: &&u8| {
                    scanner
                        .alphabet
                        .ascii
                        .get(usize::from(**byte))
                        .is_some_and(|&class| state.next[class] == Some(next))
                };
                pos += rest(&parser.source, pos).iter().take_while(stays).count();
            }
            let before_word = !is_plain && parser.is_word_at(pos);
            if let Some(TokenId(token)) = if before_word { state.accept_before_word } else { state.accept } {
                found = Some(Lexeme(Token(token), pos));
            }
            // A stream must not wait for a character that cannot matter, nor keep what it skips.
            let is_cut = S::GROWS && rest(&parser.source, pos).is_empty() && self.divisible.contains(&next);
            if self.dead_ends[next] || is_cut {
                break;
            }
        }
        if let Some(TokenId(token)) = state.accept_at_end.filter(|_| parser.byte(pos) == EOF) {
            found = Some(Lexeme(Token(token), pos));
        }
        parser.conclude(start, found, pos)
    }
}

fn special(grammar: &Grammar, scanner: &Scanner, special: &Special) -> (Token, Delimited, Vec<Wins>) {
    let kind = match &special.kind {
        SpecialKind::Nested { open, close } => Delimited::Nested(open.clone(), close.clone()),
        SpecialKind::Fenced { opener, closer, captures } => {
            let steps = leak(captures.iter().map(|step| match *step {
                CaptureStep::Class(ref ranges, next) => Capture::Class(leak(ranges.clone()), next),
                CaptureStep::Split(first, second) => Capture::Split(first, second),
                CaptureStep::Save { bound, next } => Capture::Save(bound, next),
                CaptureStep::Match => Capture::Match,
            }));
            let part = |part: &FencePart| match *part {
                FencePart::Text(ref part) => Fence::Text(part.clone().leak()),
                FencePart::Inner { front, back } => Fence::Inner(front, back),
                FencePart::Group(group) => Fence::Group(group, steps),
            };
            Delimited::Fenced(*opener, closer.iter().map(part).collect())
        }
        SpecialKind::Extern => Delimited::Extern,
    };
    let wins = |other| match priority(grammar, scanner, special.token, other) {
        Priority::Always => Wins::Always,
        Priority::IfAsLong => Wins::IfAsLong,
        Priority::IfLonger => Wins::IfLonger,
        Priority::Never => Wins::Never,
    };
    (
        Token(special.token.0),
        kind,
        grammar.tokens.ids().chain(scanner.switches.keys().copied()).map(wins).collect(),
    )
}
