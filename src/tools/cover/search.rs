//! Finds the fragments, and so checks that the target covers the source.
//!
//! A target rule covers a source rule when each way of unfolding it spells one of that rule's
//! alternatives, with covering rules in the places of rules, and every alternative is spelt. Rules refer
//! to one another, so a pair is taken to hold until it fails, and then all that relied on it is tried again.

use std::collections::{BTreeMap, BTreeSet};

use super::fragment::{Fragment, Node, Pair, Step};
use super::map::Map;
use super::moving::{Context, Words};
use super::sides::{Grammars, Refusal, Side, fault};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::IdVec;
use crate::read::grammar::RuleId;
use crate::read::grammar::bnf::{Production, ProductionId, Symbol};

const MAX_WORK: usize = 20_000_000;
/// The most rules, unfolded or at its leaves, in one fragment.
const MAX_RULES: usize = 1_000;

/// A fragment, while it may still stand for any of several alternatives.
struct Unfolding {
    root: ProductionId,
    steps: Vec<Step>,
    leaves: Vec<Symbol>,
    sources: Vec<ProductionId>,
}

#[derive(Clone, Copy)]
enum Failure {
    /// This target alternative derives something that the source rule does not.
    Stray(ProductionId),
    /// Nothing spells this source alternative.
    Missing(ProductionId),
    /// It held for as long as that pair did.
    Because(Pair),
}

struct TooLarge;

/// With `moving`, only the rules among the leaves must be in their places, and the result needs its check.
/// A pair's fragments come after one that has the pair at a leaf.
pub fn fragments(
    grammars: &Grammars,
    map: Option<&Map>,
    moving: Option<&Words>,
) -> Result<Vec<Fragment>, Refusal> {
    let target = grammars.target.grammar;
    let start = target.rules[target.starts[0]].head;
    let starts = Vec::from_iter(grammars.starts());
    let shape = |production: &Production| {
        production.symbols.iter().copied().filter(|&symbol| is_compared(symbol, moving)).collect()
    };
    let mut search = Search {
        grammars,
        map,
        moving,
        shapes: grammars.source.productions.iter().map(shape).collect(),
        holding: BTreeMap::new(),
        failed: BTreeMap::new(),
        work: 0,
    };
    search.settle(&starts).map_err(|TooLarge| {
        let report = Diagnostic::new(Code::Limit, "the search for a cover takes too long")
            .label(start, "in the grammar that starts here")
            .help("`--map` narrows the search");
        Refusal::new(Side::Target, report)
    })?;
    search.collect(&starts)
}

fn is_compared(symbol: Symbol, moving: Option<&Words>) -> bool {
    moving.is_none() || symbol.rule().is_some()
}

struct Search<'a> {
    grammars: &'a Grammars<'a>,
    map: Option<&'a Map>,
    moving: Option<&'a Words<'a>>,
    /// The symbols of each source alternative that are compared.
    shapes: IdVec<ProductionId, Vec<Symbol>>,
    holding: BTreeMap<Pair, Vec<Unfolding>>,
    failed: BTreeMap<Pair, Failure>,
    work: usize,
}

/// A leftmost derivation under way.
#[derive(Clone)]
struct Walk {
    /// What is left to derive, last first.
    pending: Vec<Pending>,
    /// Whether the map sends one of its alternatives anywhere.
    is_mapped: bool,
    root: ProductionId,
    steps: Vec<Step>,
    leaves: Vec<Symbol>,
    /// How many of them were compared.
    compared: usize,
    /// The source alternatives that begin like `leaves`.
    sources: Vec<ProductionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pending {
    Symbol(Symbol),
    /// The end of an unfolded rule. To unfold it inside itself would give endlessly many fragments.
    EndOf(RuleId),
}

impl Search<'_> {
    fn settle(&mut self, starts: &[Pair]) -> Result<(), TooLarge> {
        let mut dependents: BTreeMap<Pair, BTreeSet<Pair>> = BTreeMap::new();
        let mut pending: Vec<(Pair, Option<Pair>)> = starts.iter().map(|&pair| (pair, None)).collect();
        // What a pair lacks may be hidden in a rule that was wrongly taken for a leaf, so that verdict
        // waits until all below it is settled.
        let mut unchecked: Vec<(Pair, Option<Pair>)> = Vec::new();
        loop {
            let (pair, cause, failure) = if let Some((pair, cause)) = pending.pop() {
                if self.failed.contains_key(&pair) || cause.is_none() && self.holding.contains_key(&pair) {
                    continue;
                }
                match self.unfoldings(pair)? {
                    Ok(unfoldings) => {
                        for relied in self.relied_on(&unfoldings) {
                            dependents.entry(relied).or_default().insert(pair);
                            pending.push((relied, None));
                        }
                        let was_whole = self.holding.contains_key(&pair) && self.missing(pair).is_none();
                        self.holding.insert(pair, unfoldings);
                        unchecked.push((pair, cause.filter(|_| was_whole)));
                        continue;
                    }
                    Err(stray) => (pair, cause, Failure::Stray(stray)),
                }
            } else if let Some((pair, cause)) = unchecked.pop() {
                let Some(missing) = self.missing(pair) else {
                    continue;
                };
                (pair, cause, Failure::Missing(missing))
            } else {
                return Ok(());
            };
            self.holding.remove(&pair);
            self.failed.insert(pair, cause.map_or(failure, Failure::Because));
            let affected = dependents.remove(&pair).into_iter().flatten();
            pending.extend(affected.map(|dependent| (dependent, Some(pair))));
        }
    }

    fn relied_on(&self, unfoldings: &[Unfolding]) -> BTreeSet<Pair> {
        let mut relied = BTreeSet::new();
        for unfolding in unfoldings {
            for &source in &unfolding.sources {
                relied.extend(self.pairs_at_leaves(unfolding, source));
            }
        }
        relied
    }

    fn pairs_at_leaves(&self, unfolding: &Unfolding, source: ProductionId) -> Vec<Pair> {
        Pair::all(&unfolding.leaves, &self.shapes[source])
    }

    /// An alternative of the source rule that no unfolding spells, while the pair holds.
    fn missing(&self, pair: Pair) -> Option<ProductionId> {
        let unfoldings = self.holding.get(&pair)?.iter();
        let spelt: BTreeSet<_> = unfoldings.flat_map(|unfolding| &unfolding.sources).collect();
        let mut alternatives = self.grammars.source.of_rule[pair.source].iter();
        alternatives.find(|alternative| !spelt.contains(alternative)).copied()
    }

    /// All unfoldings of the target rule, or an alternative of it that has one that spells nothing.
    fn unfoldings(&mut self, pair: Pair) -> Result<Result<Vec<Unfolding>, ProductionId>, TooLarge> {
        let mut found = Vec::new();
        for &root in &self.grammars.target.of_rule[pair.target] {
            let walk = Walk {
                pending: Vec::new(),
                is_mapped: false,
                root,
                steps: Vec::new(),
                leaves: Vec::new(),
                compared: 0,
                sources: self.grammars.source.of_rule[pair.source].clone(),
            };
            if !self.unfold(walk, root, 0, &mut found)? {
                return Ok(Err(root));
            }
        }
        Ok(Ok(found))
    }

    fn unfold(
        &mut self,
        mut walk: Walk,
        production: ProductionId,
        rules: usize,
        found: &mut Vec<Unfolding>,
    ) -> Result<bool, TooLarge> {
        if let Some(mapped) = self.map.and_then(|map| map.get(&production)) {
            if std::mem::replace(&mut walk.is_mapped, true) {
                return Ok(false);
            }
            walk.sources.retain(|source| source == mapped);
        }
        let body = &self.grammars.target.productions[production];
        walk.pending.push(Pending::EndOf(body.rule));
        walk.pending.extend(body.symbols.iter().rev().copied().map(Pending::Symbol));
        self.finish(walk, rules + 1, found)
    }

    /// Whether every way to go on spells a source alternative. Adds those ways to `found`.
    fn finish(&mut self, mut walk: Walk, rules: usize, found: &mut Vec<Unfolding>) -> Result<bool, TooLarge> {
        self.work += 1 + walk.pending.len() + walk.steps.len() + walk.sources.len();
        if self.work > MAX_WORK || rules > MAX_RULES {
            return Err(TooLarge);
        }
        let rule = loop {
            match walk.pending.pop() {
                _ if walk.sources.is_empty() => return Ok(false),
                None => return Ok(self.conclude(walk, found)),
                Some(Pending::EndOf(_)) => {}
                Some(Pending::Symbol(Symbol::Rule(rule))) => break rule,
                Some(Pending::Symbol(token)) => self.take_as_leaf(&mut walk, token),
            }
        };
        let earlier = found.len();
        let mut with_leaf = walk.clone();
        self.take_as_leaf(&mut with_leaf, Symbol::Rule(rule));
        if self.finish(with_leaf, rules + 1, found)? {
            return Ok(true);
        }
        found.truncate(earlier);
        if walk.pending.contains(&Pending::EndOf(rule)) {
            return Ok(false);
        }
        for &production in &self.grammars.target.of_rule[rule] {
            let mut deeper = walk.clone();
            deeper.steps.push(Step::Expand(production));
            if !self.unfold(deeper, production, rules, found)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn take_as_leaf(&self, walk: &mut Walk, leaf: Symbol) {
        if is_compared(leaf, self.moving) {
            walk.sources.retain(|&source| match (leaf, self.shapes[source].get(walk.compared)) {
                (Symbol::Token(token), Some(&Symbol::Token(same))) => {
                    self.grammars.source_tokens[token] == Some(same)
                }
                (Symbol::Rule(target), Some(&Symbol::Rule(source))) => {
                    !self.failed.contains_key(&Pair { target, source })
                }
                _ => false,
            });
            walk.compared += 1;
        }
        walk.steps.push(Step::Leaf);
        walk.leaves.push(leaf);
    }

    fn conclude(&mut self, mut walk: Walk, found: &mut Vec<Unfolding>) -> bool {
        walk.sources.retain(|&source| self.shapes[source].len() == walk.compared);
        if let Some(words) = self.moving.filter(|_| !walk.sources.is_empty()) {
            self.work += words.narrow(&mut walk.sources, walk.root, &walk.leaves);
        }
        // Each of these brings a pair for each of its rules.
        self.work += 8 * walk.sources.len() * walk.leaves.len();
        let spells = !walk.sources.is_empty() && walk.is_mapped == self.map.is_some();
        if spells {
            found.push(Unfolding {
                root: walk.root,
                steps: walk.steps,
                leaves: walk.leaves,
                sources: walk.sources,
            });
        }
        spells
    }

    /// Settles on one source alternative for each unfolding that the start rules lead to.
    fn collect(&self, starts: &[Pair]) -> Result<Vec<Fragment>, Refusal> {
        let mut fragments = Vec::new();
        let mut seen: BTreeSet<Pair> = starts.iter().copied().collect();
        let mut pending = seen.clone();
        let mut contexts = BTreeMap::from_iter(starts.iter().map(|&pair| (pair, Context::NONE)));
        while let Some(pair) = pending.pop_first() {
            let Some(unfoldings) = self.holding.get(&pair) else {
                return Err(self.refusal(pair, self.failed[&pair]));
            };
            let mut unspelt: BTreeSet<_> = self.grammars.source.of_rule[pair.source].iter().collect();
            for unfolding in unfoldings {
                // Rules that read alike may write differently. Then a shared name says which is meant.
                let namesakes = |source| {
                    let pairs = self.pairs_at_leaves(unfolding, source).into_iter();
                    pairs.filter(|&pair| matches!(self.names(pair), [one, other] if one == other)).count()
                };
                let sources = unfolding.sources.iter().copied().rev();
                let fits = |source| {
                    self.moving.is_none_or(|words| {
                        words.fits(&words.align(source, &unfolding.leaves), contexts[&pair])
                    })
                };
                let best = sources
                    .max_by_key(|source| (fits(*source), unspelt.contains(source), namesakes(*source)));
                let Some(source) = best.filter(|&source| fits(source)) else {
                    return Err(self.refusal(pair, Failure::Stray(unfolding.root)));
                };
                if let Some(words) = self.moving {
                    for (inner, context) in
                        words.contexts(&words.align(source, &unfolding.leaves), contexts[&pair])
                    {
                        contexts.entry(inner).or_insert(context);
                    }
                }
                unspelt.remove(&source);
                let relied = self.pairs_at_leaves(unfolding, source).into_iter();
                pending.extend(relied.filter(|&pair| seen.insert(pair)));
                let mut steps = unfolding.steps.iter().copied();
                let root = Node::grow(&self.grammars.target, unfolding.root, &mut steps, 0);
                let translation = self.grammars.source.productions[source].translation.clone();
                fragments.push(Fragment {
                    pair,
                    source,
                    root,
                    leaves: unfolding.leaves.clone(),
                    translation,
                });
            }
            if let Some(&&missing) = unspelt.first() {
                return Err(self.refusal(pair, Failure::Missing(missing)));
            }
        }
        Ok(fragments)
    }

    fn names(&self, pair: Pair) -> [&str; 2] {
        let Grammars { source, target, .. } = self.grammars;
        [&target.grammar.rules[pair.target].name, &source.grammar.rules[pair.source].name]
    }

    fn refusal(&self, mut pair: Pair, mut failure: Failure) -> Refusal {
        let Grammars { source, target, .. } = self.grammars;
        let verdict = match self.map {
            Some(_) => "the map is not a cover",
            None => "the target does not cover the source",
        };
        let (side, message, span, counterpart) = loop {
            let [target_name, source_name] = self.names(pair);
            match failure {
                Failure::Because(cause) => (pair, failure) = (cause, self.failed[&cause]),
                Failure::Stray(stray) => {
                    let message = format!(
                        "`{}` does not answer to an alternative of the source's `{source_name}`",
                        target.show(stray)
                    );
                    let counterpart = (Side::Source, source_name, source.grammar.rules[pair.source].head);
                    break (Side::Target, message, target.productions[stray].span, counterpart);
                }
                Failure::Missing(missing) => {
                    let message = format!(
                        "nothing in the target's `{target_name}` answers to `{}`",
                        source.show(missing)
                    );
                    let counterpart = (Side::Target, target_name, target.grammar.rules[pair.target].head);
                    break (Side::Source, message, source.productions[missing].span, counterpart);
                }
            }
        };
        let mut report = fault(verdict).label(span, message).note(
            "with its helper rules written out, each alternative of the target must have the rules of one of the source, and its tokens but for those that move between rules",
        );
        if self.map.is_some() {
            report = report.help("the map must name just one of the alternatives that are written out together; leave `--map` out to have it inferred");
        }
        let (other_side, name, head) = counterpart;
        let other =
            fault(format!("the rule that it was compared with is `{name}`")).label(head, "defined here");
        Refusal::new(side, report).and(other_side, other)
    }
}
