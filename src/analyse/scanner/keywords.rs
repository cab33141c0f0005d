//! Finds the literals that a lookup can tell from a pattern's other matches, so that they need no states.

use std::collections::{BTreeMap, BTreeSet};

use super::competitors::CompetitorId;
use super::machines::{Machines, ThreadId};
use super::nfa::spellings;
use super::subsets::follow;
use crate::read::grammar::{Grammar, LetterCase, Lexer, Matcher, ModeId, TokenId};

#[derive(Default)]
pub struct Keywords {
    /// As in [`super::Scanner::keywords`].
    pub by_host: BTreeMap<TokenId, Vec<(String, TokenId)>>,
    pub left_out: BTreeSet<CompetitorId>,
}

impl Keywords {
    pub fn find(grammar: &Grammar, machines: &Machines) -> Self {
        let mut keywords = Keywords::default();
        if grammar.lexer == Lexer::Contextual {
            return keywords;
        }
        let mut by_text: BTreeMap<String, Vec<CompetitorId>> = BTreeMap::new();
        let mut patterns = vec![Vec::new(); grammar.modes.len()];
        for (id, competitor) in machines.competitors.entries() {
            match (competitor.literal(), grammar.letter_case) {
                (Some(text), LetterCase::Exact) => by_text.entry(text.into()).or_default().push(id),
                (Some(text), LetterCase::Ignored) => by_text.entry(folded(text)).or_default().push(id),
                _ if competitor.is_regex() => patterns[competitor.declaration.mode.0 as usize].push(id),
                _ => {}
            }
        }
        let mut by_text = Vec::from_iter(by_text);
        by_text.sort_by_key(|(_, literals)| literals[0]);
        let finder = Finder { grammar, machines, patterns };
        for (text, literals) in by_text {
            if let Some(host) = finder.host(&text, &literals) {
                let token = machines.competitors[literals[0]].token;
                keywords.by_host.entry(host).or_default().push((text, token));
                keywords.left_out.extend(literals);
            }
        }
        keywords
    }
}

/// The same for all texts that `%ignore_case` takes for one word of ASCII.
fn folded(text: &str) -> String {
    let fold = |letter| spellings(letter, LetterCase::Ignored).into_iter().find(char::is_ascii);
    text.chars().map(|letter| fold(letter).unwrap_or(letter).to_ascii_lowercase()).collect()
}

struct Finder<'a> {
    grammar: &'a Grammar,
    machines: &'a Machines,
    /// Those of each mode.
    patterns: Vec<Vec<CompetitorId>>,
}

/// How many of a literal's spellings a pattern matches.
#[derive(PartialEq)]
enum Share {
    None,
    Some,
    All,
}

impl Finder<'_> {
    /// The token that would take `text` in just the modes of `literals`.
    fn host(&self, text: &str, literals: &[CompetitorId]) -> Option<TokenId> {
        let competitors = &self.machines.competitors;
        let first = &competitors[literals[0]];
        let is_foldable = self.grammar.letter_case == LetterCase::Exact || text.is_ascii();
        if !is_foldable || literals.iter().any(|&literal| competitors[literal].token != first.token) {
            return None;
        }
        let spellings: Vec<_> = text.chars().map(|letter| self.classes(letter)).collect();
        let takers = |mode: ModeId| {
            let shares = self.patterns[mode.0 as usize].iter().map(|&id| (id, self.share(id, &spellings)));
            shares.filter(|(_, share)| *share != Share::None).map(|(id, share)| (&competitors[id], share))
        };
        let host = takers(first.declaration.mode).next()?.0;
        let agrees = |mode: ModeId| {
            let mut declarations = literals.iter().map(|&literal| &competitors[literal].declaration);
            match declarations.find(|literal| literal.mode == mode) {
                Some(literal) => takers(mode).next().is_some_and(|(taker, share)| {
                    share == Share::All && taker.token == host.token && literal.changes.is_empty()
                }),
                None => takers(mode).all(|(taker, _)| taker.token != host.token),
            }
        };
        // The lookup knows only the token, so all that gives it must be a pattern that a literal beats.
        let is_plain = self.grammar.tokens[host.token].declarations.iter().all(|declaration| {
            declaration.changes.is_empty()
                && matches!(&declaration.matcher, Matcher::Regex(regex) if !regex.looks_for_end())
        });
        (!host.is_skip && is_plain && self.grammar.modes.ids().all(agrees)).then_some(host.token)
    }

    fn classes(&self, letter: char) -> Vec<u32> {
        let spellings = spellings(letter, self.grammar.letter_case);
        spellings.into_iter().map(|spelling| self.machines.class(spelling)).collect()
    }

    fn share(&self, pattern: CompetitorId, spellings: &[Vec<u32>]) -> Share {
        let threads = &self.machines.threads;
        let mut reached: Vec<ThreadId> = vec![self.machines.starts[&pattern]];
        let mut lost_some = false;
        for classes in spellings {
            let moves = reached
                .iter()
                .flat_map(|&at| classes.iter().map(move |&class| follow(&threads[at].edges, class)));
            reached = moves.inspect(|next| lost_some |= next.is_none()).flatten().collect();
            reached.sort_unstable();
            reached.dedup();
        }
        match reached.iter().filter(|&&at| threads[at].accepts()).count() {
            0 => Share::None,
            accepting if lost_some || accepting < reached.len() => Share::Some,
            _ => Share::All,
        }
    }
}
