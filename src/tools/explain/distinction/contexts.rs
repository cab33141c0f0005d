//! Knuth's canonical LR(k) states: which places a parser passes together, and what may follow each.
//!
//! The engine's own states will not do: it merges them, and with them their contexts.

use std::collections::{BTreeMap, BTreeSet};

use super::work::{Failure, Work};
use crate::base::id::{IdVec, Interner, ids};
use crate::read::grammar::bnf::{Bnf, ProductionId, Symbol};
use crate::read::grammar::{RuleId, TokenId};

ids! {
    StateId,
}

/// A production with this many symbols read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dotted {
    pub production: ProductionId,
    pub dot: usize,
}

impl Dotted {
    pub fn rest<'b>(self, bnf: &'b Bnf) -> &'b [Symbol] {
        &bnf.productions[self.production].symbols[self.dot..]
    }

    pub fn advanced(self) -> Dotted {
        let dot = self.dot + 1;
        Dotted { dot, ..self }
    }
}

/// Strings of at most k tokens. A shorter lookahead is followed by the end of the input.
pub type Strings = BTreeSet<Vec<TokenId>>;
pub type Item = (Dotted, Strings);

pub struct Contexts {
    /// Of every state but the starts, each in rising order.
    pub kernels: IdVec<StateId, Vec<Item>>,
    pub nullable: IdVec<RuleId, bool>,
}

impl Contexts {
    pub fn new(bnf: &Bnf, work: &mut Work) -> Result<Self, Failure> {
        let mut builder = Builder {
            bnf,
            first: IdVec::filled(Strings::new(), bnf.of_rule.len()),
            kernels: Interner::default(),
            work,
        };
        builder.find_first()?;
        for &start in &bnf.grammar.starts {
            builder.expand(Vec::new(), vec![(start, Strings::from([Vec::new()]))])?;
        }
        let mut expanded = 0;
        while let Some(kernel) = builder.kernels.get(expanded).cloned() {
            builder.expand(kernel, Vec::new())?;
            expanded += 1;
        }
        Ok(Self {
            nullable: builder.first.iter().map(|first| first.contains(&Vec::new())).collect(),
            kernels: builder.kernels.into_values(),
        })
    }
}

struct Builder<'a> {
    bnf: &'a Bnf<'a>,
    first: IdVec<RuleId, Strings>,
    kernels: Interner<StateId, Vec<Item>>,
    work: &'a mut Work,
}

impl Builder<'_> {
    fn find_first(&mut self) -> Result<(), Failure> {
        let bnf = self.bnf;
        let mut users: IdVec<RuleId, Vec<ProductionId>> = IdVec::filled(Vec::new(), self.first.len());
        for (id, production) in bnf.productions.entries() {
            for &symbol in &production.symbols {
                if let Symbol::Rule(rule) = symbol {
                    users[rule].push(id);
                }
            }
        }
        let mut pending: BTreeSet<ProductionId> = bnf.productions.ids().collect();
        while let Some(id) = pending.pop_last() {
            let production = &bnf.productions[id];
            let found = self.first_of(&production.symbols, &Strings::from([Vec::new()]))?;
            if !found.is_subset(&self.first[production.rule]) {
                self.first[production.rule].extend(found);
                pending.extend(&users[production.rule]);
            }
        }
        Ok(())
    }

    fn first_of(&mut self, symbols: &[Symbol], after: &Strings) -> Result<Strings, Failure> {
        let k = self.bnf.grammar.lookahead;
        let mut full = Strings::new();
        let mut short = Strings::from([Vec::new()]);
        for symbol in symbols.iter().map(Some).chain([None]) {
            let next = match symbol {
                Some(&Symbol::Token(token)) => &Strings::from([vec![token]]),
                Some(&Symbol::Rule(rule)) => &self.first[rule],
                None => after,
            };
            self.work.spend(1 + 4 * short.len() * next.len())?;
            for front in std::mem::take(&mut short) {
                for back in next {
                    let string: Vec<TokenId> = front.iter().chain(back).take(k).copied().collect();
                    if string.len() == k { &mut full } else { &mut short }.insert(string);
                }
            }
            if short.is_empty() {
                break;
            }
        }
        full.extend(short);
        Ok(full)
    }

    /// Closes the state of `items` and of the rules `called`, checks it, and notes its successors.
    fn expand(&mut self, mut items: Vec<Item>, mut called: Vec<(RuleId, Strings)>) -> Result<(), Failure> {
        let bnf = self.bnf;
        let unread = |&production: &ProductionId| Dotted { production, dot: 0 };
        for (dotted, after) in &items {
            called.extend(self.call(*dotted, after)?);
        }
        let mut closure: BTreeMap<RuleId, Strings> = BTreeMap::new();
        while let Some((rule, mut after)) = called.pop() {
            let known = closure.entry(rule).or_default();
            after.retain(|string| known.insert(string.clone()));
            for production in bnf.of_rule[rule].iter().filter(|_| !after.is_empty()) {
                called.extend(self.call(unread(production), &after)?);
            }
        }
        for (rule, after) in closure {
            self.work.spend(4 * after.len() * bnf.of_rule[rule].len())?;
            items.extend(bnf.of_rule[rule].iter().map(|id| (unread(id), after.clone())));
        }
        self.refuse_conflicts(&items)?;
        let mut successors: BTreeMap<Symbol, Vec<Item>> = BTreeMap::new();
        for (dotted, after) in items {
            self.work.spend(4 * after.len())?;
            if let Some(&symbol) = dotted.rest(bnf).first() {
                successors.entry(symbol).or_default().push((dotted.advanced(), after));
            }
        }
        for mut kernel in successors.into_values() {
            kernel.sort();
            self.kernels.intern(kernel);
        }
        Ok(())
    }

    fn call(&mut self, dotted: Dotted, after: &Strings) -> Result<Option<(RuleId, Strings)>, Failure> {
        match dotted.rest(self.bnf) {
            [Symbol::Rule(rule), rest @ ..] => Ok(Some((*rule, self.first_of(rest, after)?))),
            _ => Ok(None),
        }
    }

    fn refuse_conflicts(&mut self, items: &[Item]) -> Result<(), Failure> {
        let bnf = self.bnf;
        let mut reductions = BTreeMap::new();
        for (dotted, after) in items.iter().filter(|item| item.0.rest(bnf).is_empty()) {
            for string in after {
                if let Some(rival) = reductions.insert(string, dotted.production) {
                    return Err(Failure::Conflict([rival, dotted.production]));
                }
            }
        }
        for (dotted, after) in items.iter().filter(|_| !reductions.is_empty()) {
            if let rest @ [Symbol::Token(_), ..] = dotted.rest(bnf)
                && let strings = self.first_of(rest, after)?
                && let Some(&rival) = strings.iter().find_map(|string| reductions.get(string))
            {
                return Err(Failure::Conflict([rival, dotted.production]));
            }
        }
        Ok(())
    }
}
