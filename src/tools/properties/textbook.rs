//! Plain BNF with the textbook's constructions, written for clarity and sharing nothing with the engines.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::id::Id;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, Times, TokenId};

/// Strings of at most k tokens.
pub type Strings = BTreeSet<Vec<TokenId>>;

/// A construction that grows beyond this many contexts or items is given up.
const MOST_WORK: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Token(TokenId),
    Head(usize),
}

/// How a repetition is spelt out.
#[derive(Clone, Copy)]
pub enum Recursion {
    Left,
    Right,
}

pub struct Textbook {
    /// The rules come first, under their own numbers. The last heads each derive an entry point.
    heads: Vec<Vec<Vec<Symbol>>>,
    starts: Vec<usize>,
    recursion: Recursion,
    k: usize,
    pub first: Vec<Strings>,
}

/// A head, one of its bodies, the dot, and the lookahead.
type LrItem = (usize, usize, usize, Vec<TokenId>);

impl Textbook {
    pub fn new(grammar: &Grammar, recursion: Recursion, k: usize) -> Self {
        let heads = vec![Vec::new(); grammar.rules.len()];
        let mut book = Textbook { heads, starts: Vec::new(), recursion, k, first: Vec::new() };
        for (id, rule) in grammar.rules.entries() {
            book.heads[id.index()] = book.bodies(&rule.alternatives);
        }
        for start in &grammar.starts {
            book.starts.push(book.heads.len());
            book.heads.push(vec![vec![Symbol::Head(start.index())]]);
        }
        book.first = vec![Strings::new(); book.heads.len()];
        loop {
            let of_head = |bodies: &Vec<Vec<Symbol>>| {
                bodies.iter().flat_map(|body| book.first_of(body, &Strings::from([Vec::new()]))).collect()
            };
            let first: Vec<Strings> = book.heads.iter().map(of_head).collect();
            if first == book.first {
                return book;
            }
            book.first = first;
        }
    }

    fn bodies(&mut self, alternatives: &[Alternative]) -> Vec<Vec<Symbol>> {
        let body =
            |alternative: &Alternative| alternative.items.iter().flat_map(|item| self.item(item)).collect();
        alternatives.iter().map(body).collect()
    }

    fn head(&mut self, bodies: Vec<Vec<Symbol>>) -> Vec<Symbol> {
        self.heads.push(bodies);
        vec![Symbol::Head(self.heads.len() - 1)]
    }

    fn item(&mut self, item: &Item) -> Vec<Symbol> {
        match &item.kind {
            ItemKind::Token(token) => vec![Symbol::Token(*token)],
            ItemKind::Rule(rule) => vec![Symbol::Head(rule.index())],
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => Vec::new(),
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => self.item(item),
            ItemKind::Group(alternatives) => {
                let bodies = self.bodies(alternatives);
                self.head(bodies)
            }
            ItemKind::Repeat { item, times, separator } => {
                let mut some = self.item(item);
                if *times != Times::AtMostOnce {
                    let separator = separator.as_ref().map_or(Vec::new(), |separator| self.item(separator));
                    let own = [Symbol::Head(self.heads.len())];
                    some = match self.recursion {
                        Recursion::Left => self.head(vec![[&own, &separator[..], &some].concat(), some]),
                        Recursion::Right => {
                            let more = self.head(vec![[&separator[..], &some, &own].concat(), Vec::new()]);
                            [some, more].concat()
                        }
                    };
                }
                if *times == Times::AtLeastOnce { some } else { self.head(vec![some, Vec::new()]) }
            }
        }
    }

    fn first_of(&self, symbols: &[Symbol], after: &Strings) -> Strings {
        let joined = |fronts: &Strings, backs: &Strings| {
            let (whole, short): (Strings, Strings) =
                fronts.iter().cloned().partition(|front| front.len() == self.k);
            let longer = short.iter().flat_map(|front| {
                backs.iter().map(move |back| front.iter().chain(back).copied().take(self.k).collect())
            });
            longer.chain(whole).collect()
        };
        symbols.iter().rev().fold(after.clone(), |backs, symbol| match *symbol {
            Symbol::Token(token) => joined(&Strings::from([vec![token]]), &backs),
            Symbol::Head(head) => joined(&self.first[head], &backs),
        })
    }

    /// Each head in a body of this one, with what follows it there.
    fn callees(&self, head: usize, after: &Strings) -> Vec<(usize, Strings)> {
        let places = self.heads[head].iter().flat_map(|body| (0..body.len()).map(move |at| &body[at..]));
        let callee = |rest: &[Symbol]| match rest[0] {
            Symbol::Head(callee) => Some((callee, self.first_of(&rest[1..], after))),
            Symbol::Token(_) => None,
        };
        places.filter_map(callee).collect()
    }

    fn at_the_start(&self) -> Vec<(usize, Strings)> {
        self.starts.iter().map(|&start| (start, Strings::from([vec![TokenId::END]]))).collect()
    }

    /// Directly or not.
    pub fn begins_with_itself(&self, rule: usize) -> bool {
        let (mut open, mut seen) = (vec![rule], BTreeSet::new());
        while let Some(head) = open.pop() {
            for body in &self.heads[head] {
                for symbol in body {
                    let Symbol::Head(callee) = *symbol else { break };
                    open.extend(seen.insert(callee).then_some(callee));
                    if !self.first[callee].contains(&Vec::new()) {
                        break;
                    }
                }
            }
        }
        seen.contains(&rule)
    }

    pub fn follow(&self) -> Vec<Strings> {
        let mut follow = vec![Strings::new(); self.heads.len()];
        let mut news = self.at_the_start();
        while let Some((head, after)) = news.pop() {
            if !after.is_subset(&follow[head]) {
                follow[head].extend(after);
                news.extend(self.callees(head, &follow[head]));
            }
        }
        follow
    }

    /// Aho and Ullman's test: in each context in which a head occurs, its bodies begin differently.
    pub fn is_ll(&self) -> bool {
        let mut seen = BTreeSet::new();
        let mut open = self.at_the_start();
        while let Some((head, after)) = open.pop() {
            if seen.insert((head, after.clone())) {
                let mut taken = Strings::new();
                let mut starts = self.heads[head].iter().flat_map(|body| self.first_of(body, &after));
                if seen.len() > MOST_WORK || !starts.all(|start| taken.insert(start)) {
                    return false;
                }
                open.extend(self.callees(head, &after));
            }
        }
        true
    }

    /// Knuth's canonical collection has no conflict.
    pub fn is_lr(&self) -> bool {
        let initial = |&start: &usize| BTreeSet::from([(start, 0, 0, vec![TokenId::END])]);
        let mut open: Vec<BTreeSet<LrItem>> = self.starts.iter().map(initial).collect();
        let (mut seen, mut work) = (BTreeSet::new(), 0);
        while let Some(kernel) = open.pop() {
            let (mut shifts, mut reductions) = (Strings::new(), Vec::new());
            let mut successors: BTreeMap<Symbol, BTreeSet<LrItem>> = BTreeMap::new();
            for (head, body, dot, after) in self.closure(kernel) {
                work += 1;
                let rest = &self.heads[head][body][dot..];
                let Some(&next) = rest.first() else {
                    reductions.push(after);
                    continue;
                };
                if let Symbol::Token(_) = next {
                    shifts.extend(self.first_of(rest, &Strings::from([after.clone()])));
                }
                successors.entry(next).or_default().insert((head, body, dot + 1, after));
            }
            if work > MOST_WORK || !reductions.into_iter().all(|after| shifts.insert(after)) {
                return false;
            }
            open.extend(successors.into_values().filter(|kernel| seen.insert(kernel.clone())));
        }
        true
    }

    fn closure(&self, mut items: BTreeSet<LrItem>) -> BTreeSet<LrItem> {
        let mut open: Vec<LrItem> = items.iter().cloned().collect();
        while let Some((head, body, dot, after)) = open.pop() {
            if let [Symbol::Head(callee), rest @ ..] = &self.heads[head][body][dot..] {
                for after in self.first_of(rest, &Strings::from([after])) {
                    let predicted =
                        (0..self.heads[*callee].len()).map(|body| (*callee, body, 0, after.clone()));
                    open.extend(predicted.filter(|item| items.insert(item.clone())));
                }
            }
        }
        items
    }
}
