//! Makes up text for a token: short for an example in a report, or random for a sample.

use std::collections::{BTreeMap, VecDeque};

use super::classes::character;
use super::lexicon::Lexicon;
use super::machines::{Machines, ThreadId};
use super::product::Product;
use super::subsets::Edge;
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, Matcher, TokenId, TokenKind};

/// Classes are numbered by their least character, so those of ASCII come first in any range.
const CLASSES_TRIED: usize = 128;
const MEMBERS_KEPT: usize = 64;
/// A random text heads for its end after at most this many characters.
const FREE_STEPS: usize = 7;
const ATTEMPTS: usize = 16;

/// How hard a character is to read in an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Oddness {
    SmallLetter,
    Capital,
    Digit,
    Zero,
    Punctuation,
    Space,
    WideLetter,
    LineFeed,
    Wide,
    Control,
}

fn oddness(character: char) -> Oddness {
    match character {
        'a'..='z' => Oddness::SmallLetter,
        'A'..='Z' => Oddness::Capital,
        '1'..='9' => Oddness::Digit,
        '0' => Oddness::Zero,
        '!'..='~' => Oddness::Punctuation,
        ' ' => Oddness::Space,
        '\n' => Oddness::LineFeed,
        _ if character.is_alphanumeric() => Oddness::WideLetter,
        _ if character.is_control() => Oddness::Control,
        _ => Oddness::Wide,
    }
}

#[derive(Clone, Debug)]
pub struct Texts {
    /// Some members of each class, the most readable first.
    members: Vec<Vec<char>>,
    /// A shortest text on which each token wins against all others, for those that ever do.
    winning: BTreeMap<TokenId, String>,
}

impl Texts {
    pub fn new(machines: &Machines, everything: &Product) -> Self {
        let mut members = vec![Vec::new(); machines.classes.count];
        for (run, class) in machines.classes.runs() {
            let members: &mut Vec<char> = &mut members[class as usize];
            let room = (4 * MEMBERS_KEPT).saturating_sub(members.len());
            members.extend(run.take(room).map(character));
        }
        for members in &mut members {
            members.sort_by_key(|&member| oddness(member));
            members.truncate(MEMBERS_KEPT);
        }
        let mut texts = Self { members, winning: BTreeMap::new() };
        texts.find_winning_texts(everything);
        texts
    }

    pub fn wins(&self, token: TokenId) -> bool {
        self.winning.contains_key(&token)
    }

    /// A shortest text that the token's own automaton matches.
    pub fn shortest(&self, machines: &Machines, token: TokenId) -> String {
        self.finished(machines, machines.starts[&token], String::new())
    }

    fn find_winning_texts(&mut self, product: &Product) {
        let start = product.starts[0];
        let mut came_from = IdVec::filled(None, product.edges.len());
        let mut pending = VecDeque::from([start]);
        while let Some(state) = pending.pop_front() {
            if let Some(token) = product.winners[state].accept {
                self.winning.entry(token).or_insert_with(|| {
                    let back = std::iter::successors(came_from[state], |&(to, _)| came_from[to]);
                    let backwards: Vec<char> = back.map(|(_, read)| read).collect();
                    backwards.iter().rev().collect()
                });
            }
            let edges = product.edges[state].iter();
            let mut moves: Vec<_> = edges
                .filter(|edge| edge.target != start && came_from[edge.target].is_none())
                .map(|edge| (self.plainest(edge), edge.target))
                .collect();
            moves.sort_by_key(|&(read, _)| oddness(read));
            for (read, target) in moves {
                if came_from[target].is_none() {
                    came_from[target] = Some((state, read));
                    pending.push_back(target);
                }
            }
        }
    }

    fn classes<Target>(&self, edge: &Edge<Target>) -> impl Iterator<Item = &Vec<char>> {
        let classes = edge.classes.clone().take(CLASSES_TRIED);
        classes.map(|class| &self.members[class as usize])
    }

    fn plainest<Target>(&self, edge: &Edge<Target>) -> char {
        let firsts = self.classes(edge).map(|members| members[0]);
        firsts.min_by_key(|&first| oddness(first)).unwrap_or('?')
    }

    /// Adds to `text` the fewest characters that take the thread `at` to a match.
    fn finished(&self, machines: &Machines, mut at: ThreadId, mut text: String) -> String {
        let distance = |thread: ThreadId| machines.threads[thread].distance;
        while let Some((read, next)) = machines.threads[at]
            .edges
            .iter()
            .filter(|edge| distance(edge.target) < distance(at))
            .map(|edge| (self.plainest(edge), edge.target))
            .min_by_key(|&(read, _)| oddness(read))
        {
            text.push(read);
            at = next;
        }
        text
    }

    fn random(&self, machines: &Machines, token: TokenId, below: &mut impl FnMut(usize) -> usize) -> String {
        let mut at = machines.starts[&token];
        let mut text = String::new();
        for _ in 0..=below(FREE_STEPS) {
            let mut moves: Vec<(char, ThreadId)> = Vec::new();
            for edge in &machines.threads[at].edges {
                let members = self.classes(edge).flatten();
                moves.extend(members.map(|&read| (read, edge.target)));
            }
            let plainest = moves.iter().map(|&(read, _)| oddness(read)).min();
            let Some(plainest) = plainest else { break };
            let tolerated = match below(8) {
                0 => Oddness::WideLetter,
                _ => Oddness::Space,
            };
            moves.retain(|&(read, _)| oddness(read) <= tolerated.max(plainest));
            let (read, next) = moves[below(moves.len())];
            text.push(read);
            at = next;
        }
        self.finished(machines, at, text)
    }
}

impl Lexicon {
    /// A short, readable text that scans as `token`; its name where no text can be known.
    pub fn spell(&self, grammar: &Grammar, token: TokenId) -> String {
        let declared = &grammar.tokens[token];
        match (&declared.kind, declared.matcher()) {
            (TokenKind::Literal { text, .. }, _) => text.clone(),
            (TokenKind::DefaultSkip, _) => {
                let blank = self.texts.winning.get(&token);
                blank.cloned().unwrap_or_else(|| " ".to_owned())
            }
            (_, Some(Matcher::Regex(_))) => match self.texts.winning.get(&token) {
                Some(text) => text.clone(),
                None => self.spell_outranked(grammar, token),
            },
            (_, Some(Matcher::Nested { open, close })) => format!("{open}{close}"),
            (_, Some(Matcher::Fenced { .. })) => {
                self.fenced(token, self.texts.shortest(&self.machines, token), "")
            }
            _ => declared.name.clone(),
        }
    }

    /// Some text that scans as `token`. `below(n)` must give a number less than `n`.
    pub fn random_text(
        &self,
        grammar: &Grammar,
        token: TokenId,
        below: &mut impl FnMut(usize) -> usize,
    ) -> String {
        const BODIES: [&str; 3] = ["", " x ", " some text "];
        match grammar.tokens[token].matcher() {
            Some(Matcher::Regex(_)) => {
                let is_fit = |text: &String| match self.texts.wins(token) {
                    true => self.winner(text) == Some(token),
                    false => !self.is_literal(grammar, text),
                };
                (0..ATTEMPTS)
                    .map(|_| self.texts.random(&self.machines, token, below))
                    .find(is_fit)
                    .unwrap_or_else(|| self.spell(grammar, token))
            }
            Some(Matcher::Nested { open, close }) => {
                format!("{open}{}{close}", BODIES[below(BODIES.len())])
            }
            Some(Matcher::Fenced { .. }) => {
                let opener = self.texts.random(&self.machines, token, below);
                self.fenced(token, opener, BODIES[below(BODIES.len())])
            }
            _ => self.spell(grammar, token),
        }
    }

    /// For a pattern that only wins where the contextual lexer keeps its rivals out.
    fn spell_outranked(&self, grammar: &Grammar, token: TokenId) -> String {
        let shortest = self.texts.shortest(&self.machines, token);
        let other = |attempt| {
            let mut below = |bound: usize| attempt % bound;
            self.texts.random(&self.machines, token, &mut below)
        };
        std::iter::once(shortest.clone())
            .chain((0..ATTEMPTS).map(other))
            .find(|text| !self.is_literal(grammar, text))
            .unwrap_or(shortest)
    }

    fn is_literal(&self, grammar: &Grammar, text: &str) -> bool {
        self.winner(text)
            .is_some_and(|winner| matches!(grammar.tokens[winner].kind, TokenKind::Literal { .. }))
    }

    fn fenced(&self, token: TokenId, opener: String, body: &str) -> String {
        let closer = self.fences[&token].closer_for(&opener);
        let first = body.chars().chain(closer.chars()).take(1);
        let longer: String = opener.chars().chain(first).collect();
        // Without a gap, the opener would run on into what follows it.
        let gap = self.machines.after(token, &longer).map_or("", |_| " ");
        format!("{opener}{gap}{body}{closer}")
    }
}
