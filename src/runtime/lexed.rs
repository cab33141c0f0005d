//! The tokens of the user's own lexer. The parser reads a text that has a code for each.

use super::*;

/// A lexer that fails so many times in a row is taken to be stuck.
#[cfg(not(no_salvage))]
pub(crate) const PATIENCE: usize = 64;

pub(crate) struct Lexed<T> {
    codes: String,
    /// The bytes of one code.
    width: usize,
    /// Each with its bytes in the input. It is `None` once it has been moved out, and for an error.
    tokens: Vec<(usize, Option<T>, usize)>,
    /// The lexer's errors, by their place among the tokens.
    faults: Vec<(usize, Error)>,
}

impl<T> Source for Lexed<T> {
    #[inline]
    fn window(&self) -> &str {
        &self.codes
    }
}

impl<T> Lexed<T> {
    /// Reads up to the end, or to so many errors in a row. Each has `no_code`.
    pub(crate) fn new<E>(
        lexer: impl IntoIterator<Item = Result<(usize, T, usize), E>>,
        (code_of, no_code): (impl Fn(&T) -> &'static str, &str),
        patience: usize,
    ) -> Self
    where
        Refusal: From<E>,
    {
        let (mut codes, mut tokens, mut faults) = (String::new(), Vec::new(), Vec::new());
        let (mut last_end, mut failures) = (0, 0);
        for item in lexer {
            match item {
                Ok((start, token, end)) => {
                    codes.push_str(code_of(&token));
                    tokens.push((start, Some(token), end));
                    (last_end, failures) = (end, 0);
                }
                Err(error) => {
                    codes.push_str(no_code);
                    faults.push((tokens.len(), refused(last_end..last_end, error.into())));
                    tokens.push((last_end, None, last_end));
                    failures += 1;
                    if failures == patience {
                        break;
                    }
                }
            }
        }
        Lexed { codes, width: no_code.len(), tokens, faults }
    }

    /// `None` for a token that recovery has supplied.
    pub(crate) fn token(&self, span: Span) -> Option<&T> {
        self.tokens.get(span.start / self.width).filter(|_| span.start < span.end)?.1.as_ref()
    }

    #[inline]
    pub(crate) fn take(&mut self, span: Span) -> T {
        self.tokens[span.start / self.width].1.take().expect("a token is read once")
    }

    /// The bytes of the input under some codes. An empty span stands at the next token.
    #[inline]
    pub(crate) fn bytes(&self, span: Span) -> Range<usize> {
        let (first, behind) = (span.start / self.width, span.end.div_ceil(self.width));
        let start = self
            .tokens
            .get(first)
            .map_or_else(|| self.tokens.last().map_or(0, |last| last.2), |first| first.0);
        start..if first < behind { self.tokens[behind - 1].2 } else { start }
    }

    /// The error as it stands in the input. What fails on an error of the lexer is that error.
    fn located(&self, error: Error) -> Error {
        let Range { start, end } = error.span;
        match self.faults.binary_search_by_key(&(start / self.width), |fault| fault.0) {
            Ok(at) if !error.expected.is_empty() => self.faults[at].1.clone(),
            _ => Error { span: self.bytes(Span { start, end }), line: 0, column: 0, ..error },
        }
    }

    /// These errors as they stand in the input, and the lexer's.
    #[cfg(not(no_salvage))]
    pub(crate) fn with_faults(&self, errors: Vec<Error>) -> Vec<Error> {
        let faults = self.faults.iter().map(|fault| fault.1.clone());
        let is_fault = |error: &Error| {
            let index = error.span.start / self.width;
            !error.expected.is_empty() && self.faults.binary_search_by_key(&index, |fault| fault.0).is_ok()
        };
        let mut all = Vec::from_iter(
            errors.into_iter().filter(|error| !is_fault(error)).map(|error| self.located(error)),
        );
        all.extend(faults);
        all.sort_by_key(|error| error.span.start);
        all
    }
}

pub(crate) fn parsing<K, L: Language, T>(
    language: L,
    tokens: Lexed<K>,
    rule: impl FnOnce(&mut Parser<Lexed<K>, Translating, L>) -> Step<T>,
) -> Result<T, Error> {
    let mut parser = Parser::new(language, tokens, String::new());
    parser.read_all(rule).map_err(|error| parser.source.located(error))
}
