//! Feeds the general parser from the scanner, for `rdtgen run --all`.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::host::Host;
use super::runtime::{Error, Parser, Place, Rereader, Token, Validating};
use super::tables::Tables;
use crate::analyse::general::{self, Refusal, Spacing, Word};
use crate::analyse::scanner::Lexicon;
use crate::base::diagnostic::Diagnostic;
use crate::read::grammar::{Grammar, Lexer, TokenId, TokenSet};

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
    GeneralTranslator::new(grammar, lexicon).translations(input)
}

/// The general parser with its scanners, for any number of inputs.
pub struct GeneralTranslator<'g> {
    grammar: &'g Grammar,
    lexicon: &'g Lexicon,
    parser: general::Parser<'g>,
    /// By the candidates that they have an entry for.
    scanners: HashMap<Option<TokenSet>, Rc<Tables>>,
}

impl<'g> GeneralTranslator<'g> {
    pub fn new(grammar: &'g Grammar, lexicon: &'g Lexicon) -> Self {
        GeneralTranslator {
            grammar,
            lexicon,
            parser: general::Parser::new(grammar),
            scanners: HashMap::new(),
        }
    }

    pub fn translations(&mut self, input: &str) -> Result<BTreeSet<String>, NoTranslations> {
        let GeneralTranslator { grammar, lexicon, parser, scanners } = self;
        let mut tables = |candidates: Option<TokenSet>| {
            Ok(Rc::clone(match scanners.entry(candidates) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let scanner = lexicon.scanner(grammar, new.key().as_slice());
                    new.insert(Rc::new(Tables::for_scanning(
                        grammar,
                        scanner.map_err(NoTranslations::Scanner)?,
                    )))
                }
            }))
        };
        let mut scanner: Parser<&str, Validating> =
            Parser::new(input, Host::new(tables(None)?), String::new());
        let refused = |refusal| {
            if refusal == Refusal::Endless { NoTranslations::Endless } else { NoTranslations::TooMany }
        };
        let mut parse = parser.begin(grammar.starts[0]).map_err(refused)?;
        let mut pos = scanner.first_position();
        loop {
            let allowed = parse.expected();
            if grammar.lexer == Lexer::Contextual {
                scanner.host.tables = tables(Some(allowed.clone()))?;
                scanner.forget_scans();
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
                let mut rereader = Rereader::rereading(Host::new(tables(None)?));
                let mut clash = |front: &str, back: &str| {
                    rereader.start_with(front);
                    rereader.clashes_with(back)
                };
                let spacing =
                    grammar.separator.as_deref().map(|separator| Spacing { separator, clash: &mut clash });
                return parse.translations(input, spacing).map_err(refused);
            }
            parse.push(&word).map_err(refused)?;
            pos = scanner.take(next);
        }
    }
}
