//! Feeds the general parser from the scanner, for `rdtgen run --all`.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::host::Host;
use super::runtime::{Error, Parser, Place, Token, Validating};
use super::tables::Tables;
use crate::diagnostic::Diagnostic;
use crate::general::{self, Refusal, Word};
use crate::grammar::{Grammar, Lexer, TokenId, TokenSet};
use crate::scanner::Lexicon;

pub enum NoTranslations {
    Input(Error),
    Scanner(Diagnostic),
    Endless,
    TooMany,
}

/// Every translation of the input, under any context-free spec.
pub fn all_translations(
    grammar: &Grammar,
    lexicon: &Lexicon,
    input: &str,
) -> Result<BTreeSet<String>, NoTranslations> {
    let tables = |candidates: &[TokenSet]| {
        let scanner = lexicon.scanner(grammar, candidates).map_err(NoTranslations::Scanner)?;
        Ok(Rc::new(Tables::for_scanning(grammar, scanner)))
    };
    let mut scanner: Parser<&str, Validating> = Parser::new(input, Host::new(tables(&[])?), String::new());
    let mut contextual: HashMap<TokenSet, Rc<Tables>> = HashMap::new();
    let general = general::Parser::new(grammar);
    let refused =
        |refusal| if refusal == Refusal::Endless { NoTranslations::Endless } else { NoTranslations::TooMany };
    let mut parse = general.begin(grammar.starts[0]).map_err(refused)?;
    let mut pos = scanner.first_position();
    loop {
        let allowed = parse.expected();
        if grammar.lexer == Lexer::Contextual {
            if !contextual.contains_key(&allowed) {
                contextual.insert(allowed.clone(), tables(std::slice::from_ref(&allowed))?);
            }
            // What the scanner remembers belongs to the automaton that it had.
            (scanner.host.tables, scanner.memo, scanner.scanned.0) =
                (Rc::clone(&contextual[&allowed]), Default::default(), u32::MAX);
        }
        let next = scanner.scan_entry(u32::from(grammar.lexer == Lexer::Contextual), pos);
        let token = TokenId(next.token.0);
        let word = Word { token, also: lexicon.soft().get(&token).copied(), span: next.span().range() };
        if !allowed.contains(token) && !word.also.is_some_and(|name| allowed.contains(name)) {
            let found = if next.token == Token::NONE { scanner.scan_any(next.start) } else { next };
            let (span, expected, message) =
                scanner.mismatch(found, scanner.names_of(allowed.iter().map(|token| token.0)));
            return Err(NoTranslations::Input(
                Place::START.after(&input.as_bytes()[..span.start]).error(span.end, expected, message),
            ));
        }
        if token == TokenId::END {
            return parse.translations(input).map_err(refused);
        }
        parse.push(&word).map_err(refused)?;
        pos = scanner.take(next);
    }
}
