//! For how many tokens two LR(k) items can go on alike.
//!
//! Each is run as a left-corner parser, whose stack stays finite under left recursion. In an LR(k)
//! grammar they part before either has read all of its lookahead, so no more context is needed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::contexts::{Dotted, Item, Strings};
use super::work::{Failure, Work};
use crate::base::id::{IdVec, Interner, ids};
use crate::read::grammar::bnf::{Bnf, Symbol};
use crate::read::grammar::{RuleId, TokenId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Index {
    /// 0 when what comes before already tells the places apart.
    Finite(usize),
    Infinite,
}

ids! {
    StringsId,
}

/// The longest overlap that is followed in search of its end or of a repeat.
const MAX_LENGTH: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Frame {
    Lookahead(StringsId),
    Rest(Dotted),
    /// `goal` was called for, and `found` is read, which may begin it or be all of it.
    Corner {
        goal: RuleId,
        found: RuleId,
    },
}

type Stack = Vec<Frame>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    stack: Stack,
    /// How many frames at the bottom the move did not look at.
    untouched: usize,
}

pub struct Overlap<'a> {
    bnf: &'a Bnf<'a>,
    nullable: &'a IdVec<RuleId, bool>,
    work: Work,
    lookaheads: Interner<StringsId, Strings>,
    corners: HashMap<RuleId, Rc<[(Symbol, Dotted)]>>,
    known: HashMap<[Stack; 2], Index>,
    path: Vec<[Move; 2]>,
}

impl<'a> Overlap<'a> {
    pub fn new(bnf: &'a Bnf, nullable: &'a IdVec<RuleId, bool>, work: Work) -> Self {
        Self {
            bnf,
            nullable,
            work,
            lookaheads: Interner::default(),
            corners: HashMap::new(),
            known: HashMap::new(),
            path: Vec::new(),
        }
    }

    /// One more than the length of the longest string that may follow both.
    pub fn index(&mut self, items: [&Item; 2]) -> Result<Index, Failure> {
        self.work.spend(items[0].1.len() + items[1].1.len())?;
        let starts = items.map(|(dotted, after)| Move {
            stack: vec![Frame::Lookahead(self.lookaheads.intern(after.clone())), Frame::Rest(*dotted)],
            untouched: 0,
        });
        self.search(starts)
    }

    fn search(&mut self, here: [Move; 2]) -> Result<Index, Failure> {
        let stacks = here.clone().map(|reached| reached.stack);
        self.work.spend(1 + self.path.len() + stacks[0].len() + stacks[1].len())?;
        if let Some(&index) = self.known.get(&stacks) {
            return Ok(index);
        }
        if self.can_repeat(&here) {
            return Ok(Index::Infinite);
        }
        if self.path.len() > MAX_LENGTH {
            return Err(Failure::TooLarge);
        }
        let (ours, theirs) = (self.moves(&stacks[0])?, self.moves(&stacks[1])?);
        let shared = ours.iter().filter_map(|(token, ours)| Some((ours, theirs.get(token)?)));
        let pairs = shared.flat_map(|(ours, theirs)| {
            ours.iter().flat_map(move |one| theirs.iter().map(move |other| [one.clone(), other.clone()]))
        });
        self.path.push(here);
        let mut index = Index::Finite(1);
        for next in pairs {
            let Index::Finite(rest) = self.search(next)? else {
                index = Index::Infinite;
                break;
            };
            index = index.max(Index::Finite(rest + 1));
        }
        self.path.pop();
        self.known.insert(stacks, index);
        Ok(index)
    }

    /// Whether the moves since some point of the path have put back all that they used, on both sides.
    fn can_repeat(&self, here: &[Move; 2]) -> bool {
        let mut untouched = here.each_ref().map(|reached| reached.untouched);
        self.path.iter().rev().any(|earlier| {
            let is_restored = |side: usize| {
                let (then, now) = (&earlier[side].stack, &here[side].stack);
                now.len() >= then.len() && now.ends_with(&then[untouched[side]..])
            };
            let repeats = is_restored(0) && is_restored(1);
            untouched = [0, 1].map(|side| untouched[side].min(earlier[side].untouched));
            repeats
        })
    }

    fn moves(&mut self, from: &Stack) -> Result<BTreeMap<TokenId, BTreeSet<Move>>, Failure> {
        let bnf = self.bnf;
        let mut moves: BTreeMap<TokenId, BTreeSet<Move>> = BTreeMap::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![(from.clone(), from.len())];
        while let Some((mut below, untouched)) = pending.pop() {
            if !seen.insert(below.clone()) {
                continue;
            }
            let Some(top) = below.pop() else { continue };
            let untouched = untouched.min(below.len());
            let mut steps: Vec<(Option<TokenId>, Vec<Frame>)> = Vec::new();
            let climb = |goal, dotted: Dotted| {
                let found = bnf.productions[dotted.production].rule;
                [Frame::Corner { goal, found }, Frame::Rest(dotted.advanced())]
            };
            match top {
                Frame::Lookahead(strings) => {
                    for (token, tails) in tails(&self.lookaheads[strings]) {
                        steps.push((Some(token), vec![Frame::Lookahead(self.lookaheads.intern(tails))]));
                    }
                }
                Frame::Rest(dotted) => {
                    let next = Frame::Rest(dotted.advanced());
                    match dotted.rest(bnf).first() {
                        None => steps.push((None, Vec::new())),
                        Some(&Symbol::Token(token)) => steps.push((Some(token), vec![next])),
                        Some(&Symbol::Rule(goal)) => {
                            steps.extend(self.nullable[goal].then(|| (None, vec![next])));
                            for &(symbol, corner) in self.corners(goal)?.iter() {
                                if let Symbol::Token(token) = symbol {
                                    steps.push((Some(token), [&[next][..], &climb(goal, corner)].concat()));
                                }
                            }
                        }
                    }
                }
                Frame::Corner { goal, found } => {
                    steps.extend((goal == found).then(|| (None, Vec::new())));
                    for &(symbol, corner) in self.corners(goal)?.iter() {
                        if symbol == Symbol::Rule(found) {
                            steps.push((None, climb(goal, corner).to_vec()));
                        }
                    }
                }
            }
            self.work.spend(steps.len() * (below.len() + 4))?;
            for (token, frames) in steps {
                let stack = [&below[..], &frames].concat();
                match token {
                    Some(token) => moves.entry(token).or_default().extend([Move { stack, untouched }]),
                    None => pending.push((stack, untouched)),
                }
            }
        }
        Ok(moves)
    }

    /// The places at which `goal` can begin, with their symbols.
    fn corners(&mut self, goal: RuleId) -> Result<Rc<[(Symbol, Dotted)]>, Failure> {
        let (bnf, nullable) = (self.bnf, self.nullable);
        let corners = self.corners.entry(goal).or_insert_with(|| {
            let mut corners = Vec::new();
            let mut seen = BTreeSet::from([goal]);
            let mut pending = vec![goal];
            while let Some(rule) = pending.pop() {
                for &production in &bnf.of_rule[rule] {
                    for (dot, &symbol) in bnf.productions[production].symbols.iter().enumerate() {
                        corners.push((symbol, Dotted { production, dot }));
                        let Symbol::Rule(inner) = symbol else { break };
                        pending.extend(seen.insert(inner).then_some(inner));
                        if !nullable[inner] {
                            break;
                        }
                    }
                }
            }
            corners.into()
        });
        self.work.spend(corners.len())?;
        Ok(Rc::clone(corners))
    }
}

/// What is left of `strings` after each first token.
fn tails(strings: &Strings) -> BTreeMap<TokenId, Strings> {
    let mut tails: BTreeMap<TokenId, Strings> = BTreeMap::new();
    for (first, tail) in strings.iter().filter_map(|string| string.split_first()) {
        tails.entry(*first).or_default().insert(tail.to_vec());
    }
    tails
}
