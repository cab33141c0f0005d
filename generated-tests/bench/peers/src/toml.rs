//! TOML's syntax checked by toml_parser.

use toml_datetime::Datetime;
use toml_parser::decoder::{Encoding, ScalarKind};
use toml_parser::parser::{EventReceiver, RecursionGuard, parse_document};
use toml_parser::{ErrorSink, ParseError, Raw, Source, Span};

use crate::DEPTH;

pub fn validate(text: &str) -> bool {
    let source = Source::new(text);
    let mut first_error: Option<ParseError> = None;
    let mut checker = TokenChecker(source);
    let mut guarded = RecursionGuard::new(&mut checker, DEPTH as u32);
    parse_document(&source.lex().into_vec(), &mut guarded, &mut first_error);
    first_error.is_none()
}

/// toml_parser looks inside a token only on request. This asks, as the `toml` crate does, but keeps nothing.
struct TokenChecker<'a>(Source<'a>);

impl<'a> TokenChecker<'a> {
    fn raw(&self, span: Span, encoding: Option<Encoding>) -> Raw<'a> {
        Raw::new_unchecked(&self.0.input()[span.start()..span.end()], encoding, span)
    }
}

impl EventReceiver for TokenChecker<'_> {
    fn simple_key(&mut self, span: Span, encoding: Option<Encoding>, errors: &mut dyn ErrorSink) {
        self.raw(span, encoding).decode_key(&mut (), errors);
    }

    fn scalar(&mut self, span: Span, encoding: Option<Encoding>, errors: &mut dyn ErrorSink) {
        let raw = self.raw(span, encoding);
        let is_sound = match raw.decode_scalar(&mut (), errors) {
            ScalarKind::DateTime => raw.as_str().parse::<Datetime>().is_ok(),
            // Missing digits, and those of other scripts, are left for the conversion to find.
            ScalarKind::Integer(_) => raw.as_str().is_ascii() && !matches!(raw.as_str(), "0b" | "0o" | "0x"),
            _ => true,
        };
        if !is_sound {
            errors.report_error(ParseError::new("invalid value"));
        }
    }

    fn comment(&mut self, span: Span, errors: &mut dyn ErrorSink) {
        self.raw(span, None).decode_comment(errors);
    }

    fn newline(&mut self, span: Span, errors: &mut dyn ErrorSink) {
        self.raw(span, None).decode_newline(errors);
    }
}
