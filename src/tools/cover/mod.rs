//! Carries a translation from one grammar onto another that covers it (Shyamasundar, section 1.7).
//!
//! Each alternative of the source answers to a fragment of the target: a small derivation tree with the
//! same symbols at its leaves. `search` finds the fragments, `map` names the one alternative in each that
//! stands for the source's, `templates` shares the translation out over the tree, and `write` prints it.
//! If no such fragments exist, `moving` looks for ones that have only the same rules at their leaves.

mod fragment;
mod map;
mod moving;
mod search;
mod sides;
mod templates;
#[cfg(test)]
mod tests;
mod write;

use crate::base::diagnostic::Source;
use crate::read::grammar::Grammar;
use sides::Grammars;
pub use sides::{Refusal, Side};

/// The target's grammar with the source's translation, as a spec.
///
/// `map` pairs a target alternative with a source alternative, each numbered from 1 in file order.
pub fn carry(
    source: (&Source, &Grammar),
    target: (&Source, &Grammar),
    map: Option<&[(usize, usize)]>,
) -> Result<String, Refusal> {
    let grammars = Grammars::new(source.1, target.1)?;
    let given = map.map(|pairs| map::read(&grammars, pairs)).transpose()?;
    let fragments = search::fragments(&grammars, given.as_ref(), None)
        .or_else(|unmoved| moving::fragments(&grammars, given.as_ref(), unmoved))?;
    let map = given.map_or_else(|| map::infer(&grammars, &fragments), Ok)?;
    let templates = templates::share_out(&grammars, &fragments)?;
    write::spec(source.0, target.0, &grammars.target, &map, &templates)
}
