//! Covers in which terminals move between rules (Shyamasundar, theorem 1.1 and example 1.3).
//!
//! A fragment then has only the rules of its source alternative, with other tokens between them. The paper
//! is given that the grammars still read the same input in corresponding derivations. Here `shortest` tells the
//! search which alternatives can correspond, `check` decides whether they do, `places` finds the tokens
//! that a translation copies, and `echoes` makes their output follow them.

mod check;
mod echoes;
mod places;
mod print;
mod shortest;
#[cfg(test)]
mod tests;

use super::fragment::{Fragment, Pair};
use super::map::Map;
use super::search;
use super::sides::{Grammars, Refusal, Side, fault};
use crate::base::id::IdVec;
use crate::read::grammar::bnf::{ProductionId, Symbol};
pub use print::Context;
use print::Reading;
use shortest::{Excess, Letter, Shortest};

/// `unmoved` is why there is no cover with each terminal in its place.
pub fn fragments(grammars: &Grammars, map: Option<&Map>, unmoved: Refusal) -> Result<Vec<Fragment>, Refusal> {
    let Some(words) = Words::new(grammars) else {
        return Err(unmoved.noting("the rules' shortest inputs are too long to look for terminals that move"));
    };
    let mut fragments = match search::fragments(grammars, map, Some(&words)) {
        Ok(fragments) => fragments,
        Err(refusal) if refusal.is_limit() => {
            return Err(unmoved.noting("the search for terminals that move between rules takes too long"));
        }
        Err(refusal) => return Err(unmoved.or_else(refusal)),
    };
    if let Some(fragment) = check::misread(&words, &fragments) {
        let root = fragment.root.production;
        let message = format!(
            "with `{}` for the source's `{}`, the two read different inputs",
            grammars.target.show(root),
            grammars.source.show(fragment.source)
        );
        let report = fault("the target does not cover the source")
            .label(grammars.target.productions[root].span, message);
        return Err(unmoved.or_else(Refusal::new(Side::Target, report)));
    }
    echoes::retarget(&words, &mut fragments)?;
    Ok(fragments)
}

/// The least inputs of both grammars.
pub struct Words<'a> {
    grammars: &'a Grammars<'a>,
    source: Shortest,
    target: Shortest,
    excess: IdVec<ProductionId, Excess>,
}

/// A source alternative beside the leaves of a fragment.
pub struct Alignment {
    pairs: Vec<Pair>,
    /// The tokens before, between and behind the pairs.
    gaps: Vec<Reading>,
}

impl<'a> Words<'a> {
    fn new(grammars: &'a Grammars<'a>) -> Option<Self> {
        let own = grammars.source.grammar.tokens.ids().map(|token| Letter(token.0)).collect();
        let unknown = Letter(u32::MAX);
        let same = grammars.source_tokens.iter().map(|token| token.map_or(unknown, |token| Letter(token.0)));
        let source = Shortest::new(&grammars.source, own)?;
        let target = Shortest::new(&grammars.target, same.collect())?;
        let productions = grammars.source.productions.iter();
        let excess =
            productions.map(|production| source.excess(production.rule, &production.symbols)).collect();
        Some(Words { grammars, source, target, excess })
    }

    /// Keeps the source alternatives that `leaves`, which `root` unfolds to, can stand for. Gives the work done.
    pub fn narrow(&self, sources: &mut Vec<ProductionId>, root: ProductionId, leaves: &[Symbol]) -> usize {
        let rule = self.grammars.target.productions[root].rule;
        let length = self.target.length(leaves);
        let excess = self.target.excess(rule, leaves);
        sources.retain(|&source| self.excess[source] == excess);
        length
    }

    pub fn align(&self, source: ProductionId, leaves: &[Symbol]) -> Alignment {
        let symbols = &self.grammars.source.productions[source].symbols;
        let gap = |(source, target)| Reading::of(&self.source.input(source), &self.target.input(target));
        Alignment {
            pairs: Pair::all(leaves, symbols),
            gaps: gaps(symbols).zip(gaps(leaves)).map(gap).collect(),
        }
    }

    /// The least readings of an alignment's parts, in order: a gap, a pair, a gap, and so on.
    fn least_parts(&self, alignment: &Alignment) -> Vec<Reading> {
        let mut parts = vec![alignment.gaps[0]];
        for (pair, &gap) in alignment.pairs.iter().zip(&alignment.gaps[1..]) {
            parts.extend([
                Reading::of(&self.source.of_rule[pair.source], &self.target.of_rule[pair.target]),
                gap,
            ]);
        }
        parts
    }

    /// Whether both grammars read the same least input with this alignment in this place.
    pub fn fits(&self, alignment: &Alignment, context: Context) -> bool {
        context.agrees_on(self.least_parts(alignment).into_iter().fold(Reading::EMPTY, Reading::then))
    }

    /// A place for each pair of an alignment that stands in `outer`.
    pub fn contexts(&self, alignment: &Alignment, outer: Context) -> Vec<(Pair, Context)> {
        let parts = self.least_parts(alignment);
        let (mut contexts, mut around) = (vec![outer; parts.len()], outer);
        for (at, back) in (0..parts.len()).zip((0..parts.len()).rev()) {
            (contexts[at].before, contexts[back].after) = (around.before, around.after);
            around = Context { before: around.before.then(parts[at]), after: parts[back].then(around.after) };
        }
        alignment.pairs.iter().copied().zip(contexts.into_iter().skip(1).step_by(2)).collect()
    }
}

/// The runs of tokens before, between and behind the rules.
fn gaps(symbols: &[Symbol]) -> impl Iterator<Item = &[Symbol]> {
    symbols.split(|symbol| symbol.rule().is_some())
}
