//! Works out what went wrong, once the parse has stopped.

use super::*;

#[cfg(not(all(no_depth, no_ascent)))]
pub(crate) const TOO_DEEP: &str = "the input is nested too deeply: it passes the depth limit";

/// A token or skip with free text inside: how it opens, and the byte with which it closes.
#[cfg(not(no_quotes))]
pub(crate) struct Quote {
    pub(crate) token: Token,
    pub(crate) opener: &'static str,
    #[cfg(not(no_recovery))]
    pub(crate) closer: u8,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Looking ahead has met a token that it did not want.
    #[cfg(not(no_furthest))]
    pub(super) fn note_furthest(&mut self) {
        if self.cursor.rank() > self.furthest.rank() {
            self.furthest = self.cursor;
        }
    }

    #[cfg(not(all(no_depth, no_ascent, no_predict)))]
    #[cold]
    pub(crate) fn fail_here(&mut self, message: &str) -> Stop {
        self.failure = Some(Error::new(self.cursor.pos..self.cursor.pos, message.into()));
        Stop
    }

    #[cold]
    pub(crate) fn error(&mut self) -> Error {
        #[cfg(not(no_own_filters))]
        if let Some(refusal) = self.ordered.refusal.take() {
            return refusal;
        }
        let error = self.mistake();

        #[cfg(no_stream)]
        let origin = Place::START;
        #[cfg(not(no_stream))]
        let origin = self.source.origin();
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let error = Error { span: error.span.start - origin.pos..error.span.end - origin.pos, ..error };
        let before = &self.source.window().as_bytes()[..error.span.start];
        error.at(origin.after(before))
    }

    /// The error, as yet with no line and column.
    pub(super) fn mistake(&mut self) -> Error {
        #[cfg(not(no_failures))]
        if let Some(error) = self.failure.take() {
            return error;
        }
        #[cfg(not(no_furthest))]
        if self.furthest.rank() > self.cursor.rank() {
            self.cursor = self.furthest;
        }
        let (tables, rank) = (self.language.tables(), self.cursor.rank());
        let noted = (0..).map(Set).zip(self.marks.as_mut()).filter(|(_, mark)| **mark == rank);
        let sets: Vec<Set> = noted.map(|(set, _)| set).collect();
        let is_expected = |token| {
            sets.iter().any(|&set| {
                #[cfg(not(no_inexact))]
                let set = tables.named.iter().find(|pair| pair.0 == set).map_or(set, |pair| pair.1);
                tables.holds(set, token)
            })
        };
        let names = (0..).map(Token).zip(tables.names).skip(1).filter(|&(token, _)| is_expected(token));
        let mut expected: Vec<&str> = names.map(|(_, name)| *name).collect();
        expected.sort_unstable();
        expected.dedup();
        expected.extend(is_expected(Token::END).then_some(tables.names[0]));
        #[cfg(not(no_end_taken))]
        expected.pop_if(|_| self.cursor.has_ended && is_expected(Token::END));

        self.find_next(tables.all);
        #[cfg(not(no_contextual))]
        self.find_in_context(&sets);
        let (Lexeme(token, end), start) = (self.next, self.cursor.pos);
        #[cfg(not(no_quotes))]
        if let Some(error) = self.mistake_in_quotes(is_expected) {
            return Error { expected, ..error };
        }
        let first = start + width(self.byte(start));
        let span = Span { start, end: if token == Token::NONE { end.max(first) } else { end } };
        let is_incomplete = self.byte(start) == EOF;
        #[cfg(not(no_long_tokens))]
        let is_incomplete = is_incomplete || self.breaks_off(&sets, &expected, is_expected);
        let text = slice(&self.source, span);
        let found = match token {
            #[cfg(no_text_input)]
            _ if token != Token::NONE => tables.names[token.0 as usize].into(),
            #[cfg(no_text_input)]
            _ if !text.is_empty() => "a token that the grammar does not have".into(),
            #[cfg(not(no_layout))]
            Token::MISALIGNED => {
                let message = "the indentation of this line matches no open block".into();
                return Error { expected, ..Error::new(start..span.end, message) };
            }
            #[cfg(not(no_delimited))]
            Token::UNCLOSED => format!("{}, which is never closed", quoted(text)),
            #[cfg(not(no_long_tokens))]
            Token::NONE if end > first => format!("{}, which is not a complete token", quoted(text)),
            Token::NONE => quoted(text),
            _ if text.is_empty() || text.starts_with(['\n', '\r']) => tables.names[token.0 as usize].into(),
            _ => quoted(text),
        };
        #[cfg(not(no_descriptions))]
        let named = described(tables, is_expected, &expected);
        #[cfg(not(no_descriptions))]
        let last_and_others = named.split_last();
        #[cfg(no_descriptions)]
        let last_and_others = expected.split_last();
        let message = match last_and_others {
            None => format!("unexpected {found}"),
            Some((last, [])) => format!("expected {last}, found {found}"),
            Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
        };
        Error { expected, is_incomplete, ..Error::new(start..span.end, message) }
    }

    /// Whether the input ends inside what may yet become a token that fits: the next, or one before it. A stream is
    /// read no further than the scanner has read it.
    #[cfg(not(no_long_tokens))]
    fn breaks_off(&mut self, _sets: &[Set], expected: &[&str], _is_expected: impl Fn(Token) -> bool) -> bool {
        let (start, _tables) = (self.cursor.pos, self.language.tables());
        #[cfg(not(no_fall_back))]
        let overreach = Some(self.overreach).filter(|span| span.end > start && self.byte(span.end) == EOF);
        #[cfg(not(no_fall_back))]
        if overreach.is_some_and(|span| span.start <= start) {
            return true;
        }
        #[cfg(not(no_layout))]
        if self.next.1 == start && self.next.0 != Token::NONE {
            return false;
        }
        #[cfg(no_contextual)]
        let is_cut = self.is_cut(self.next);
        #[cfg(not(no_contextual))]
        let is_cut = match _tables.literals == _tables.all {
            true => self.is_cut(self.next),
            false => _sets.iter().any(|&set| {
                let found = L::scan(self, start, set);
                self.is_cut(found)
            }),
        };
        #[cfg(not(no_quotes))]
        if _tables.quotes.iter().any(|quote| self.shared_with(quote.opener) == quote.opener.len()) {
            #[cfg(not(no_fall_back))]
            let is_cut = is_cut || overreach.is_some();
            return is_cut
                && self.fitting_quotes(_is_expected).any(|opener| self.shared_with(opener) == opener.len());
        }
        let literals = expected.iter().filter_map(|name| name.strip_prefix('\'')?.strip_suffix('\''));
        #[cfg(not(no_quotes))]
        let literals = literals.chain(self.fitting_quotes(_is_expected).map(|opener| -> &str { opener }));
        is_cut
            || literals.into_iter().any(|text| {
                let shared = self.shared_with(text);
                (1..text.len()).contains(&shared) && self.byte(start + shared) == EOF
            })
    }

    #[cfg(not(no_long_tokens))]
    fn is_cut(&mut self, Lexeme(token, end): Lexeme) -> bool {
        #[cfg(not(no_delimited))]
        if token == Token::UNCLOSED {
            return true;
        }
        token == Token::NONE && end > self.cursor.pos && self.byte(end) == EOF
    }

    /// How much of `text` stands at the cursor.
    #[cfg(not(no_long_tokens))]
    fn shared_with(&mut self, text: &str) -> usize {
        (self.cursor.pos..).zip(text.bytes()).take_while(|&(pos, byte)| self.byte(pos) == byte).count()
    }

    /// The openers of the strings and comments that could stand here.
    #[cfg(not(no_quotes))]
    fn fitting_quotes(
        &self,
        is_expected: impl Fn(Token) -> bool,
    ) -> <Vec<&'static str> as IntoIterator>::IntoIter {
        let tables = self.language.tables();
        let fits = |quote: &&Quote| is_expected(quote.token) || tables.holds(tables.skips, quote.token);
        Vec::from_iter(tables.quotes.iter().filter(fits).map(|quote| quote.opener)).into_iter()
    }

    /// A string or comment that could stand here is at fault where it cannot go on, unless that is the input's end.
    #[cfg(not(no_quotes))]
    fn mistake_in_quotes(&mut self, is_expected: impl Fn(Token) -> bool) -> Option<Error> {
        let (Lexeme(token, end), start) = (self.next, self.cursor.pos);
        let stray = (token == Token::NONE).then(|| self.byte(end)).filter(|&byte| byte != EOF)?;
        let (text, span) =
            (slice(&self.source, Span { start, end }), Span { start: end, end: end + width(stray) });
        self.fitting_quotes(is_expected).find(|opener| text.starts_with(opener))?;
        let stray = quoted(slice(&self.source, span));
        let message = format!("{stray} cannot go on {}, which is not a complete token", quoted(text));
        Some(Error::new(span.start..span.end, message))
    }

    /// With all tokens competing, one may match that cannot stand here, and take the rest of the document. What is
    /// shown in its place is an expected token that breaks off, or else a literal, a word or a character.
    #[cfg(not(no_contextual))]
    pub(super) fn find_in_context(&mut self, sets: &[Set]) {
        let (Lexeme(token, end), start, tables) = (self.next, self.cursor.pos, self.language.tables());
        if tables.literals == tables.all || (end == start && token != Token::NONE) {
            return;
        }
        let mut least = start + width(self.byte(start));
        let broken = sets.iter().map(|&set| L::scan(self, start, set));
        let is_broken = |found: &Lexeme| found.0.0 as usize >= tables.names.len() && found.1 > start;
        let broken = broken.filter(is_broken).max_by_key(|found| found.1);
        while self.is_word_at(start) && self.is_word_at(least) {
            least += width(self.byte(least));
        }
        let is_word = least > start + width(self.byte(start));
        // A word that only begins as a keyword does is shown whole.
        if let Some(broken) = broken.filter(|broken| broken.1 >= least) {
            self.next = broken;
            return;
        }
        let text = slice(&self.source, Span { start, end });
        let is_quoted = text.starts_with(['"', '\'']) && text.ends_with(&text[..1]) && !text.contains('\n');
        if token.0 as usize >= tables.names.len()
            || !(is_quoted || text.trim_matches(['\r', '\n']).is_empty())
        {
            let literal = L::scan(self, start, tables.literals);
            let is_longer = tables.holds(tables.literals, literal.0) && literal.1 >= least;
            // Any token will do for a word, which is shown by its text.
            self.next = if is_longer {
                literal
            } else {
                Lexeme(if is_word { Token::END } else { Token::NONE }, least)
            };
        }
    }
}

/// What is expected, with a rule's description in the place of its first tokens.
#[cfg(not(no_descriptions))]
fn described(
    tables: &Tables,
    is_expected: impl Fn(Token) -> bool,
    expected: &[&'static str],
) -> Vec<&'static str> {
    let (mut named, mut left) = (Vec::new(), expected.to_vec());
    for &(words, first) in tables.descriptions {
        let tokens = (0..).map(Token).zip(tables.names).filter(|&(token, _)| tables.holds(first, token));
        if tokens.clone().all(|(token, _)| is_expected(token)) {
            let before = left.len();
            left.retain(|name| !tokens.clone().any(|(_, own)| own == name));
            named.extend((left.len() < before && !named.contains(&words)).then_some(words));
        }
    }
    [named, left].concat()
}

/// The start of `text` in quotes, with what cannot be seen spelt out.
pub(super) fn quoted(text: &str) -> String {
    let (mut shown, mut characters) = (String::from("'"), text.chars());
    for character in characters.by_ref().take(32) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown + if characters.next().is_some() { "…'" } else { "'" }
}
