//! Valid inputs that together reach every alternative, and both sides of every repetition.

mod derive;
mod layout;
mod random;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use crate::analyse::general::productions::{ProductionId, Productions};
use crate::analyse::general::shortest::Shortest;
use crate::analyse::scanner::Lexicon;
use crate::base::diagnostic::Span;
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, TokenId};
use derive::{Ambition, Deriver, Status};
use layout::Layout;
use random::Random;

/// How many new productions an input goes after when any number of inputs will do.
const READABLE_QUOTA: usize = 12;
/// How often a production is tried on its own before it is given up.
const TRIES: usize = 8;
/// The most random choices in an input that has nothing new to reach.
const FREE_CHOICES: usize = 40;
/// Nodes and productions handled for rejected inputs, after which the search for coverage ends.
const WASTE_ALLOWED: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Samples {
    /// Sentences of the default start rule. Fewer than asked for only if none at all was accepted.
    pub inputs: Vec<String>,
    /// The alternatives that no input reaches, and the repetitions with a side that none does.
    pub unreached: Vec<Span>,
}

/// `accepts` has the last word on each input: precedence or the scanner may reject a sentence.
pub fn samples(
    grammar: &Grammar,
    lexicon: &Lexicon,
    count: Option<usize>,
    seed: u64,
    accepts: &dyn Fn(&str) -> bool,
) -> Samples {
    let productions = Productions::new(grammar);
    let shortest = Shortest::new(&productions);
    let mut sampler = Sampler {
        deriver: Deriver::new(&productions, &shortest, grammar.starts[0].into()),
        layout: Layout::new(grammar, lexicon),
        random: Random::new(seed),
        accepts,
        wasted: 0,
    };
    let found = match count {
        Some(count) => sampler.exactly(count),
        None => sampler.covering(READABLE_QUOTA),
    };
    let mut reached: IdVec<ProductionId, bool> = IdVec::filled(false, productions.all.len());
    for &production in found.iter().flat_map(|sample| &sample.used) {
        reached[production] = true;
    }
    let unreached = productions.all.entries().filter(|&(id, _)| !reached[id]);
    let unreached: BTreeSet<Span> = unreached.map(|(_, production)| production.span).collect();
    Samples {
        inputs: found.into_iter().map(|sample| sample.input).collect(),
        unreached: unreached.into_iter().collect(),
    }
}

#[derive(Clone)]
struct Sample {
    input: String,
    used: Vec<ProductionId>,
}

struct Sampler<'a> {
    deriver: Deriver<'a>,
    layout: Layout<'a>,
    random: Random,
    accepts: &'a dyn Fn(&str) -> bool,
    wasted: usize,
}

impl Sampler<'_> {
    fn exactly(&mut self, count: usize) -> Vec<Sample> {
        let mut found = self.covering(usize::MAX);
        if found.len() > count && self.wasted > 0 && self.wasted < WASTE_ALLOWED {
            // What spoils an input is known by now, so more can be packed into each.
            self.deriver.replace(Status::Reached, Status::Wanted);
            found = self.covering(usize::MAX);
        }
        found.truncate(count);
        self.deriver.replace(Status::Wanted, Status::Abandoned);
        let mut seen: BTreeSet<String> = found.iter().map(|sample| sample.input.clone()).collect();
        while (1..count).contains(&found.len()) {
            let fresh = (0..TRIES).find_map(|_| {
                let freedom = 1 + self.random.below(FREE_CHOICES);
                let sample = self.attempt(Ambition { quota: 0, freedom }).ok()?;
                seen.insert(sample.input.clone()).then_some(sample)
            });
            let sample = fresh.unwrap_or_else(|| found[self.random.below(found.len())].clone());
            found.push(sample);
        }
        found
    }

    /// After a rejection it goes after half as much, down to the one production that is to blame.
    fn covering(&mut self, full_quota: usize) -> Vec<Sample> {
        let mut found = Vec::new();
        let mut quota = full_quota;
        let mut failures = 0;
        while self.wasted < WASTE_ALLOWED && self.deriver.has_more_to_reach() {
            let freedom = 2 * failures;
            match self.attempt(Ambition { quota, freedom }) {
                Ok(sample) => {
                    found.push(sample);
                    (quota, failures) = (full_quota, 0);
                }
                Err(sought) if quota > 1 => quota = (sought.len().min(quota) / 2).max(1),
                Err(_) if failures < TRIES => failures += 1,
                Err(sought) => {
                    if let Some(&culprit) = sought.first() {
                        self.deriver.mark(culprit, Status::Abandoned);
                    }
                    (quota, failures) = (full_quota, 0);
                }
            }
        }
        found
    }

    /// Fails with the productions that the rejected input would have been the first to reach.
    fn attempt(&mut self, ambition: Ambition) -> Result<Sample, Vec<ProductionId>> {
        let derivation = self.deriver.derive(ambition, &mut self.random);
        let input = derivation.tokens.and_then(|mut tokens| {
            // `EOF` has no text, and nothing but itself can follow it.
            let behind = tokens.split_off(tokens.iter().take_while(|&&token| token != TokenId::END).count());
            behind.iter().all(|&token| token == TokenId::END).then_some(())?;
            let mut spellings = self.layout.spellings(&tokens, &mut self.random);
            spellings.find(|input| (self.accepts)(input))
        });
        let Some(input) = input else {
            self.wasted += derivation.work;
            for &production in &derivation.new {
                self.deriver.mark(production, Status::Wanted);
            }
            return Err(derivation.new);
        };
        Ok(Sample { input, used: derivation.used })
    }
}
