//! Walks the automata to find texts that they match, of the most readable characters.

use std::collections::{HashMap, VecDeque};

use super::classes::character;
use super::competitors::CompetitorId;
use super::machines::{Machines, ThreadId};
use super::model::ScanState;
use super::product::Product;
use super::subsets::Edge;
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};

/// Classes are numbered by their least character, so those of ASCII come first in any range.
const CLASSES_TRIED: usize = 128;
const MEMBERS_KEPT: usize = 64;
/// A random text heads for its end after at most this many characters.
const FREE_STEPS: usize = 7;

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
    /// A shortest text on which each wins against all others of its mode, for those that ever do.
    winning: HashMap<CompetitorId, String>,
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
            members.order_by_key(|&member| oddness(member));
            members.truncate(MEMBERS_KEPT);
        }
        let mut texts = Self { members, winning: HashMap::new() };
        everything.starts.iter().for_each(|&start| texts.find_winning_texts(everything, start));
        texts
    }

    pub fn wins(&self, competitor: CompetitorId) -> bool {
        self.winning.contains_key(&competitor)
    }

    pub fn winning(&self, competitor: CompetitorId) -> Option<&str> {
        self.winning.get(&competitor).map(String::as_str)
    }

    /// A shortest text that its own automaton matches.
    pub fn shortest(&self, machines: &Machines, competitor: CompetitorId) -> String {
        self.finished(machines, machines.starts[&competitor], String::new())
    }

    fn find_winning_texts(&mut self, product: &Product, start: ScanState) {
        let mut came_from = IdVec::filled(None, product.edges.len());
        let mut pending = VecDeque::from([start]);
        while let Some(state) = pending.pop_front() {
            let winners = product.winners[state];
            for competitor in winners.accept.into_iter().chain(winners.at_end) {
                self.winning.entry(competitor).or_insert_with(|| {
                    let back = std::iter::successors(came_from[state], |&(to, _)| came_from[to]);
                    let backwards: Vec<char> = back.map(|(_, read)| read).into_list();
                    backwards.iter().rev().collect()
                });
            }
            let edges = product.edges[state].iter();
            let mut moves = edges
                .filter(|edge| edge.target != start && came_from[edge.target].is_none())
                .map(|edge| (self.plainest(edge), edge.target))
                .into_list();
            moves.order_by_key(|&(read, _)| oddness(read));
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

    pub fn random(
        &self,
        machines: &Machines,
        competitor: CompetitorId,
        below: &mut impl FnMut(usize) -> usize,
    ) -> String {
        let mut at = machines.starts[&competitor];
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
