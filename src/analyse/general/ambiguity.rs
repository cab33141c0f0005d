//! Finds an input with two trees of rules, and shows both.

use std::collections::{HashSet, VecDeque};

use super::chart::{CallId, Chart, ItemId};
use super::evaluate::{Evaluator, Keep};
use super::forest::Forest;
use super::parser::{Parser, Word};
use super::productions::{Piece, Production, ProductionId, Symbol};
use super::refusal::{Refusal, Work};
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{RuleId, TokenId};

/// Some tens of milliseconds.
const SEARCH_WORK: usize = 400_000;
/// The most tokens that a search adds to finish a sentence.
const MAX_ENDING: usize = 64;

/// A tree is written as marks with spaces between: these two, and a rule's number to open it.
const WORD_MARK: &str = "w";
const CLOSE_MARK: &str = ")";

/// For each production, pieces that write its tree in place of its output.
type Shapes = IdVec<ProductionId, Vec<Piece>>;

/// What a reading must do directly inside a `rule` that began after `from` words, when `at` words have been read.
#[derive(Clone, Copy)]
pub struct Passage {
    pub rule: RuleId,
    pub from: usize,
    pub at: usize,
    pub next: Next,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Word,
    Rule(RuleId),
    End,
    Anything,
}

impl Parser<'_> {
    /// Two derivations that differ in their trees of rules, like `s(if s(if s(x) else s(x)))`.
    /// If there are more, one takes each of the `passages`.
    pub fn readings(
        &self,
        start: RuleId,
        input: &str,
        words: &[Word],
        passages: &[Passage],
    ) -> Option<[String; 2]> {
        let mut parse = self.parse(start, words).ok()?;
        let mut find = |keep| {
            parse.chart.work = Work(SEARCH_WORK);
            trees(&mut parse.chart, &self.shapes(), keep).ok()
        };
        let trees = match find(Keep::All) {
            Some(all) if all.len() <= 2 => all.try_into().ok()?,
            Some(all) => pair_through(all, passages)?,
            None => pair_through(find(Keep::Two)?, passages)?,
        };
        let brief = trees.each_ref().map(|tree| without_chains(tree));
        let trees = if brief[0] == brief[1] { trees } else { brief };
        let mut readings = trees.map(|tree| self.show(&tree, input, words));
        readings.order();
        Some(readings)
    }

    /// A short sentence that begins with `prefix` and has two [`Parser::readings`].
    ///
    /// Tries ever longer prefixes, and ends each in the shortest way through each item under way.
    pub fn find_ambiguity(&self, start: RuleId, prefix: &[TokenId]) -> Option<Vec<TokenId>> {
        let shapes = self.shapes();
        let mut work = Work(SEARCH_WORK);
        let mut tried = HashSet::new();
        let mut prefixes = VecDeque::from([prefix.to_vec()]);
        while let Some(prefix) = prefixes.pop_front() {
            let mut chart = self.chart(start, &prefix, work).ok()?;
            let endings = self.endings(&mut chart).ok()?;
            work = chart.work;
            for ending in endings {
                let sentence = [&prefix[..], &ending].concat();
                if !tried.insert(sentence.clone()) {
                    continue;
                }
                // An ending with `EOF` in its middle is none.
                let Ok(mut chart) = self.chart(start, &sentence, work) else { continue };
                let is_sentence = chart.expected().contains(TokenId::END);
                if is_sentence && trees(&mut chart, &shapes, Keep::Two).ok()?.len() == 2 {
                    return Some(sentence);
                }
                work = chart.work;
            }
            for next in chart.expected().iter().filter(|&next| next != TokenId::END) {
                work.spend(1 + prefix.len() / 8).ok()?;
                prefixes.push_back([&prefix[..], &[next]].concat());
            }
        }
        None
    }

    fn chart(&self, start: RuleId, tokens: &[TokenId], work: Work) -> Result<Chart<'_>, Refusal> {
        let mut chart = Chart::new(&self.productions, &self.at_end, start, work)?;
        tokens.iter().try_for_each(|&token| chart.scan(token, None))?;
        Ok(chart)
    }

    /// Ways to finish the sentence, the shortest first.
    fn endings(&self, chart: &mut Chart) -> Result<Vec<Vec<TokenId>>, Refusal> {
        let exits = self.exits(chart)?;
        let mut endings = chart.expected().contains(TokenId::END).then(Vec::new).into_list();
        for (rest, mut call) in chart.continuations() {
            if self.shortest.length(rest).saturating_add(exits[call].0) > MAX_ENDING {
                continue;
            }
            let mut ending = Vec::new();
            self.shortest.write(&self.productions, rest, &mut ending);
            while let Some(caller) = exits[call].1 {
                chart.work.spend(1)?;
                let rest = &chart.rest(caller)[1..];
                self.shortest.write(&self.productions, rest, &mut ending);
                call = chart.items[caller].call;
            }
            ending.retain(|&token| token != TokenId::END);
            endings.push(ending);
        }
        endings.order_by_key(Vec::len);
        Ok(endings)
    }

    /// For each call, the fewest tokens from its end to the end of the input, and the caller on that way.
    fn exits(&self, chart: &mut Chart) -> Result<IdVec<CallId, (usize, Option<ItemId>)>, Refusal> {
        let mut exits: IdVec<CallId, _> = chart.calls().map(|_| (usize::MAX, None)).collect();
        exits[CallId::START].0 = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            chart.work.spend(exits.len())?;
            for call in chart.calls() {
                for caller in chart.callers(call) {
                    let rest = self.shortest.length(&chart.rest(caller)[1..]);
                    let length = rest.saturating_add(exits[chart.items[caller].call].0);
                    if length < exits[call].0 {
                        exits[call] = (length, Some(caller));
                        changed = true;
                    }
                }
            }
        }
        Ok(exits)
    }

    fn shapes(&self) -> Shapes {
        let mark = |mark: &dyn std::fmt::Display| Piece::Text(format!("{mark} "));
        let shape = |production: &Production| {
            let rule = self.productions.heads[production.head].rule;
            let child = |(symbol, child): (&Symbol, u32)| match symbol {
                Symbol::Token(TokenId::END) => Piece::Text(String::new()),
                Symbol::Token(_) => mark(&WORD_MARK),
                Symbol::Head(_) => Piece::Child { child, channel: 0 },
            };
            (rule.iter().map(|rule| mark(&rule.0)))
                .chain(production.symbols.iter().zip(0..).map(child))
                .chain(rule.map(|_| mark(&CLOSE_MARK)))
                .chain([Piece::End])
                .into_list()
        };
        self.productions.all.iter().map(shape).collect()
    }

    fn show(&self, tree: &str, input: &str, words: &[Word]) -> String {
        let mut words = words.iter();
        let mut shown = String::new();
        let mut gap = "";
        for mark in tree.split_whitespace() {
            if mark == CLOSE_MARK {
                shown.push(')');
                gap = " ";
            } else if let Ok(rule) = mark.parse() {
                shown.extend([gap, &self.grammar.rules[RuleId(rule)].name, "("]);
                gap = "";
            } else if let Some(word) = words.next() {
                let text = input.get(word.span.clone());
                let visible = text.filter(|text| !text.trim().is_empty());
                shown.extend([gap, visible.unwrap_or(&self.grammar.tokens[word.token].name)]);
                gap = " ";
            }
        }
        shown
    }
}

/// Leaves out each rule that holds just one other rule: under many levels of precedence they hide the difference.
fn without_chains(tree: &str) -> String {
    let mut marks: Vec<&str> = tree.split_whitespace().into_list();
    let (mut open, mut last_closed) = (Vec::new(), None);
    for at in 0..marks.len() {
        if marks[at] == CLOSE_MARK {
            let start = open.pop().unwrap_or(0);
            if last_closed.replace((start, at)) == Some((start + 1, at - 1)) {
                (marks[start], marks[at]) = ("", "");
            }
        } else if marks[at] != WORD_MARK {
            open.push(at);
        }
    }
    marks.retain(|mark| !mark.is_empty());
    marks.join(" ")
}

/// None if the forest does not branch.
fn trees(chart: &mut Chart, shapes: &Shapes, keep: Keep) -> Result<Vec<String>, Refusal> {
    chart.end()?;
    let forest = Forest::new(chart, |_, _| true)?;
    if !forest.branches() {
        return Ok(Vec::new());
    }
    let pieces = |production: ProductionId| &shapes[production][..];
    Evaluator::new(&forest, &pieces, "", &[], None, &mut chart.work).texts(keep)
}

/// A tree for the first passage and one for the last, each without the other passage if that can be.
fn pair_through(mut trees: Vec<String>, passages: &[Passage]) -> Option<[String; 2]> {
    let mut take = |wanted: Option<&Passage>, unwanted: Option<&Passage>| {
        let fitting = (0..trees.len()).filter(|&at| wanted.is_none_or(|wanted| wanted.is_in(&trees[at])));
        let best = fitting.min_by_key(|&at| unwanted.is_some_and(|unwanted| unwanted.is_in(&trees[at])))?;
        Some(trees.remove(best))
    };
    Some([take(passages.first(), passages.last())?, take(passages.last(), passages.first())?])
}

impl Passage {
    fn is_in(&self, tree: &str) -> bool {
        let (mut open, mut read) = (Vec::new(), 0);
        for mark in tree.split_whitespace() {
            let next = match mark.parse() {
                Ok(rule) => Next::Rule(RuleId(rule)),
                Err(_) if mark == CLOSE_MARK => Next::End,
                Err(_) => Next::Word,
            };
            if open.last() == Some(&(self.rule, self.from))
                && read == self.at
                && [next, Next::Anything].contains(&self.next)
            {
                return true;
            }
            match next {
                Next::Rule(rule) => open.push((rule, read)),
                Next::End => _ = open.pop(),
                Next::Word | Next::Anything => read += 1,
            }
        }
        false
    }
}
