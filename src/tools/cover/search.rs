//! Finds the fragments, and so checks that the target covers the source.
//!
//! A target rule covers a source rule when each way of unfolding it spells one of that rule's
//! alternatives, with covering rules in the places of rules, and every alternative is spelt. Rules refer
//! to one another, so a pair is taken to hold until it fails, and then all that relied on it is tried again.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::fragment::{Fragment, Node, Step};
use super::map::Map;
use super::sides::{Grammars, Refusal, Side, fault};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::IdVec;
use crate::read::grammar::bnf::{ProductionId, Symbol};
use crate::read::grammar::{LetterCase, RuleId, Token, TokenId, TokenKind};

const MAX_WORK: usize = 20_000_000;
/// The most rules, unfolded or at its leaves, in one fragment.
const MAX_RULES: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    target: RuleId,
    source: RuleId,
}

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

pub fn fragments(grammars: &Grammars, map: Option<&Map>) -> Result<Vec<Fragment>, Refusal> {
    let (source, target) = (grammars.source.grammar, grammars.target.grammar);
    let start = target.rules[target.starts[0]].head;
    if source.starts.len() != target.starts.len() {
        let report = fault("the two specs have different numbers of entry points").label(
            start,
            format!("the target has {}, the source {}", target.starts.len(), source.starts.len()),
        );
        return Err(Refusal::new(Side::Target, report));
    }
    let pair = |(&target, &source)| Pair { target, source };
    let starts: Vec<Pair> = target.starts.iter().zip(&source.starts).map(pair).collect();
    let mut search = Search {
        grammars,
        map,
        tokens: source_tokens(grammars),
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

/// For each token of the target, the source's token of that text or name.
fn source_tokens(grammars: &Grammars) -> IdVec<TokenId, Option<TokenId>> {
    let (source, target) = (grammars.source.grammar, grammars.target.grammar);
    let folds = [source, target].iter().any(|grammar| grammar.letter_case == LetterCase::Ignored);
    let key = |token: &Token| match token.kind {
        TokenKind::Literal { .. } if folds => token.name.to_lowercase(),
        _ => token.name.clone(),
    };
    let readable = source.tokens.entries().filter(|(_, token)| !token.is_skip());
    let known: HashMap<String, TokenId> = readable.map(|(id, token)| (key(token), id)).collect();
    target.tokens.iter().map(|token| known.get(&key(token)).copied()).collect()
}

struct Search<'a> {
    grammars: &'a Grammars<'a>,
    map: Option<&'a Map>,
    tokens: IdVec<TokenId, Option<TokenId>>,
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
        let symbols = &self.grammars.source.productions[source].symbols;
        let pair = |symbols| match symbols {
            (&Symbol::Rule(target), &Symbol::Rule(source)) => Some(Pair { target, source }),
            _ => None,
        };
        unfolding.leaves.iter().zip(symbols).filter_map(pair).collect()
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
        walk.sources.retain(|&source| {
            let symbols = &self.grammars.source.productions[source].symbols;
            match (leaf, symbols.get(walk.leaves.len())) {
                (Symbol::Token(token), Some(&Symbol::Token(same))) => self.tokens[token] == Some(same),
                (Symbol::Rule(target), Some(&Symbol::Rule(source))) => {
                    !self.failed.contains_key(&Pair { target, source })
                }
                _ => false,
            }
        });
        walk.steps.push(Step::Leaf);
        walk.leaves.push(leaf);
    }

    fn conclude(&mut self, mut walk: Walk, found: &mut Vec<Unfolding>) -> bool {
        let productions = &self.grammars.source.productions;
        walk.sources.retain(|&source| productions[source].symbols.len() == walk.leaves.len());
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
                let best = sources.max_by_key(|source| (unspelt.contains(source), namesakes(*source)));
                let Some(source) = best else { continue };
                unspelt.remove(&source);
                let relied = self.pairs_at_leaves(unfolding, source).into_iter();
                pending.extend(relied.filter(|&pair| seen.insert(pair)));
                let mut steps = unfolding.steps.iter().copied();
                let root = Node::grow(&self.grammars.target, unfolding.root, &mut steps, 0);
                fragments.push(Fragment { source, root });
            }
            if let Some(&&missing) = unspelt.first() {
                return Err(self.refusal(pair, Failure::Missing(missing)));
            }
        }
        Ok(fragments)
    }

    fn names(&self, pair: Pair) -> [&str; 2] {
        let Grammars { source, target } = self.grammars;
        [&target.grammar.rules[pair.target].name, &source.grammar.rules[pair.source].name]
    }

    fn refusal(&self, mut pair: Pair, mut failure: Failure) -> Refusal {
        let Grammars { source, target } = self.grammars;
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
            "with its helper rules written out, each alternative of the target must have the symbols of one of the source",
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
