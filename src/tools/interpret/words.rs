//! Feeds the general parser from the scanner, for `rdtgen run --all`.

use std::collections::{BTreeSet, HashMap};

use std::rc::Rc;

use super::leak::leak_one;
use super::tables::{Loaded, Parser, own_filters, set};
use crate::analyse::general::{self, Failure, Refusal, Spacing, Word};
use crate::analyse::scanner::Lexicon;
use crate::base::diagnostic::Diagnostic;
use crate::base::id::IdVec;
use crate::plan::{Context, Scanning, WantedSets};
use crate::read::grammar::{FilterId, Grammar, Lexer, TokenId, TokenSet};
use crate::runtime::{Error, Language, OwnFilter, Rereader, Set, Span, Validating, mismatch};
use crate::translator::Translator;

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
    filters: &IdVec<FilterId, Rc<Translator>>,
    input: &str,
) -> Result<BTreeSet<String>, NoTranslations> {
    GeneralTranslator::new(grammar, lexicon).with_filters(filters).translations(input)
}

/// The general parser with its scanners, for any number of inputs.
pub struct GeneralTranslator<'g> {
    grammar: &'g Grammar,
    lexicon: &'g Lexicon,
    parser: Rc<general::Parser<'g>>,
    filters: IdVec<FilterId, OwnFilter>,
    /// By the tokens that are allowed next, and those behind an INDENT and behind DEDENTs. Each with the set of the first.
    scanners: HashMap<[TokenSet; 3], (&'static Loaded, Set)>,
}

impl<'g> GeneralTranslator<'g> {
    pub fn new(grammar: &'g Grammar, lexicon: &'g Lexicon) -> Self {
        GeneralTranslator {
            grammar,
            lexicon,
            parser: general::Parser::for_translating(grammar).into(),
            filters: IdVec::default(),
            scanners: HashMap::new(),
        }
    }

    /// The spec's own filters have one translation each, so the interpreter runs them.
    pub fn with_filters(self, filters: &IdVec<FilterId, Rc<Translator>>) -> Self {
        GeneralTranslator { filters: own_filters(self.grammar, filters), ..self }
    }

    fn scanner(&mut self, allowed: [TokenSet; 3]) -> Result<(&'static Loaded, Set), NoTranslations> {
        if let Some(&known) = self.scanners.get(&allowed) {
            return Ok(known);
        }
        let mut sets = WantedSets::new(self.grammar);
        let [deeper, shallower] = [1, 2].map(|at| Some(sets.plain(allowed[at].clone())));
        let context = Context { candidates: allowed[0].clone(), deeper, shallower };
        let wanted = sets.looked_for(allowed[0].clone(), &allowed[0], context);
        let scanning = Scanning::new(self.grammar, self.lexicon, sets, [wanted].into_iter())
            .map_err(NoTranslations::Scanner)?;
        let loaded = (leak_one(Loaded::for_scanning(self.grammar, &scanning)), set(wanted));
        Ok(*self.scanners.entry(allowed).or_insert(loaded))
    }

    pub fn translations(&mut self, input: &str) -> Result<BTreeSet<String>, NoTranslations> {
        let (grammar, lexicon, general) = (self.grammar, self.lexicon, Rc::clone(&self.parser));
        let (plain, _) = self.scanner(Default::default())?;
        let mut scanner: Parser<&str, Validating> = Parser::new(plain, input, String::new());
        let (mut parse, mut words) = (general.begin(grammar.starts[0]).map_err(refused)?, Vec::new());
        scanner.begin();
        loop {
            let allowed = parse.expected();
            let mut wanted = plain.tables().all;
            if grammar.lexer == Lexer::Contextual {
                let [deeper, shallower] = self.behind_layout(&mut scanner, &words, &allowed)?;
                let language;
                (language, wanted) = self.scanner([allowed.clone(), deeper, shallower])?;
                switch(&mut scanner, language);
            }
            scanner.find_next(wanted);
            let (token, span) = (TokenId(scanner.next.0.0), scanner.next_span());
            let word = Word { token, also: lexicon.soft().get(&token).copied(), span: span.start..span.end };
            if !allowed.contains(token) && !word.also.is_some_and(|name| allowed.contains(name)) {
                let (language, wanted) = self.scanner([allowed, TokenSet::default(), TokenSet::default()])?;
                switch(&mut scanner, language);
                scanner.note(wanted);
                return Err(NoTranslations::Input(scanner.error()));
            }
            if token == TokenId::END {
                let mut rereader = Rereader::rereading(plain);
                let mut clash = |front: &str, back: &str| {
                    rereader.start_with(front);
                    rereader.clashes_with(back)
                };
                let spacing =
                    grammar.separator.as_deref().map(|separator| Spacing { separator, clash: &mut clash });
                if !general::goes_by_readings(grammar) {
                    return parse.translations(input, spacing).map_err(refused);
                }
                let filter = |filter, text: &str| self.filters[filter].apply(text);
                let (span, message) = match parse.by_readings(grammar, input, spacing, &filter) {
                    Ok(translations) => return Ok(translations),
                    Err(Failure::Refused(refusal)) => return Err(refused(refusal)),
                    Err(Failure::Filter(span, message)) => (span, message),
                    Err(Failure::Mismatch(span, earlier)) => {
                        (span.clone(), mismatch(&input[earlier], &input[span]))
                    }
                };
                _ = scanner.refuse(Span { start: span.start, end: span.end }, message);
                return Err(NoTranslations::Input(scanner.error()));
            }
            parse.push(&word).map_err(refused)?;
            words.push(word);
            scanner.take();
        }
    }

    /// What can come behind an INDENT and behind DEDENTs, if that decides whether the next line is a comment.
    fn behind_layout(
        &mut self,
        scanner: &mut Parser<&str, Validating>,
        words: &[Word],
        allowed: &TokenSet,
    ) -> Result<[TokenSet; 2], NoTranslations> {
        let mut behind: [TokenSet; 2] = Default::default();
        let Some(layout) = &self.grammar.indentation else { return Ok(behind) };
        let (cursor, mut starts) = (scanner.cursor, BTreeSet::new());
        for tokens in [TokenSet::default(), self.grammar.tokens.ids().collect()] {
            let (language, wanted) = self.scanner([allowed.clone(), tokens.clone(), tokens])?;
            switch(scanner, language);
            scanner.find_next(wanted);
            starts.insert(std::mem::replace(&mut scanner.cursor, cursor).pos);
        }
        for (token, behind) in [layout.indent, layout.dedent].into_iter().zip(&mut behind) {
            if starts.len() > 1 && allowed.contains(token) {
                let mut trial = self.parser.begin(self.grammar.starts[0]).map_err(refused)?;
                words.iter().try_for_each(|word| trial.push(word)).map_err(refused)?;
                // No more blocks can close than have been opened.
                for _ in 0..=words.len() {
                    if trial.push(&Word { token, also: None, span: 0..0 }).is_err() {
                        break;
                    }
                    behind.add_all(&trial.expected());
                }
            }
        }
        Ok(behind)
    }
}

fn refused(refusal: Refusal) -> NoTranslations {
    if refusal == Refusal::Endless { NoTranslations::Endless } else { NoTranslations::TooMany }
}

fn switch(scanner: &mut Parser<&str, Validating>, language: &'static Loaded) {
    (scanner.language, scanner.marks) = (language, language.marks());
    scanner.memo.forget();
}
