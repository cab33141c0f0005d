//! Finds the literals that a lookup can tell from a pattern's other matches, so that they need no states.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::competitors::CompetitorId;
use super::machines::{Machines, ThreadId};
use super::nfa::spellings;
use super::subsets::follow;
use crate::base::order::Gather;
use crate::read::grammar::{Declaration, Grammar, LetterCase, Lexer, Matcher, ModeId, TokenId};

#[derive(Default)]
pub struct Keywords {
    /// As in [`super::Scanner::keywords`].
    pub by_host: BTreeMap<TokenId, Vec<(String, TokenId)>>,
    pub left_out: HashSet<CompetitorId>,
}

impl Keywords {
    pub fn find(grammar: &Grammar, machines: &Machines) -> Self {
        let mut keywords = Keywords::default();
        if grammar.lexer == Lexer::Contextual {
            return keywords;
        }
        let competitors = &machines.competitors;
        let patterns = competitors.ids().filter(|&id| competitors[id].is_regex()).into_list();
        let finder = Finder { grammar, machines, patterns };
        // For each text in each mode, whether its first literal is left out. Later ones never win.
        let mut settled = HashMap::new();
        for (id, competitor) in competitors.entries() {
            // A sign costs one state, and is found sooner by that than by a lookup.
            let is_sign = |text: &&str| matches!(text.as_bytes(), [only] if !only.is_ascii_alphanumeric() && *only != b'_');
            let Some(text) = competitor.literal().filter(|text| !is_sign(text)) else { continue };
            let text = if grammar.letter_case == LetterCase::Exact { text.to_owned() } else { folded(text) };
            let mode = competitor.declaration.mode;
            let is_left_out = settled.entry((mode, text.clone())).or_insert_with(|| {
                let host = finder.host(&text, mode);
                host.map(|host| keywords.by_host.entry(host).or_default().push((text, competitor.outcome)))
                    .is_some()
            });
            keywords.left_out.extend(is_left_out.then_some(id));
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
    patterns: Vec<CompetitorId>,
}

/// How many of a literal's spellings a pattern matches.
#[derive(PartialEq)]
enum Share {
    None,
    Some,
    All,
}

impl Finder<'_> {
    /// What a scan would give for every spelling of `text`, if there were no literals.
    fn host(&self, text: &str, mode: ModeId) -> Option<TokenId> {
        let competitors = &self.machines.competitors;
        let spellings = text.chars().map(|letter| self.classes(letter)).into_list();
        let patterns = self.patterns.iter().filter(|&&id| competitors[id].declaration.mode == mode);
        let mut shares = patterns.map(|&id| (&competitors[id], self.share(id, &spellings)));
        let (host, Share::All) = shares.find(|(_, share)| *share != Share::None)? else { return None };
        // The lookup knows only the outcome, so all that gives it must be a pattern that a literal beats.
        let is_beaten = |declaration: &Declaration| matches!(&declaration.matcher, Matcher::Regex(regex) if !regex.looks_for_end());
        let is_foldable = self.grammar.letter_case == LetterCase::Exact || text.is_ascii();
        let is_plain = self.grammar.tokens[host.token].declarations.iter().all(is_beaten);
        (is_foldable && is_plain && !host.is_skip).then_some(host.outcome)
    }

    fn classes(&self, letter: char) -> Vec<u32> {
        let spellings = spellings(letter, self.grammar.letter_case);
        spellings.into_iter().map(|spelling| self.machines.class(spelling)).into_list()
    }

    fn share(&self, pattern: CompetitorId, spellings: &[Vec<u32>]) -> Share {
        let threads = &self.machines.threads;
        let mut reached: Vec<ThreadId> = vec![self.machines.starts[&pattern]];
        let mut lost_some = false;
        for classes in spellings {
            let moves = reached
                .iter()
                .flat_map(|&at| classes.iter().map(move |&class| follow(&threads[at].edges, class)));
            reached = moves.inspect(|next| lost_some |= next.is_none()).flatten().into_list();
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
