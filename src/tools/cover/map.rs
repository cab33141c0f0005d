//! The homomorphism of a cover: target alternatives to source alternatives, the rest to nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::fragment::Fragment;
use super::sides::{Grammars, Refusal, Side, fault};
use crate::base::id::{Id, IdVec};
use crate::read::grammar::bnf::{Bnf, ProductionId};

pub type Map = BTreeMap<ProductionId, ProductionId>;

pub fn read(grammars: &Grammars, pairs: &[(usize, usize)]) -> Result<Map, Refusal> {
    let alternative =
        |side, bnf: &Bnf, number: usize| {
            let count = bnf.productions.len();
            if (1..=count).contains(&number) {
                return Ok(ProductionId::new(number - 1));
            }
            let report = fault(format!(
                "the map names alternative {number}, but this spec's are numbered 1 to {count}"
            ))
            .label(bnf.productions[ProductionId::new(count - 1)].span, format!("this is alternative {count}"))
            .help("each pair is written as target=source");
            Err(Refusal::new(side, report))
        };
    let mut map = Map::new();
    for &(from, to) in pairs {
        let target = alternative(Side::Target, &grammars.target, from)?;
        let source = alternative(Side::Source, &grammars.source, to)?;
        if let Some(other) = map.insert(target, source).filter(|&other| other != source) {
            let report =
                fault(format!("the map sends alternative {from} to both {} and {to}", other.number()))
                    .label(grammars.target.productions[target].span, "this can stand for only one");
            return Err(Refusal::new(Side::Target, report));
        }
    }
    Ok(map)
}

/// Maps one alternative of each fragment: the first that is used for no other source alternative.
pub fn infer(grammars: &Grammars, fragments: &[Fragment]) -> Result<Map, Refusal> {
    let mut users: IdVec<ProductionId, Vec<usize>> =
        IdVec::filled(Vec::new(), grammars.target.productions.len());
    for (number, fragment) in fragments.iter().enumerate() {
        for node in fragment.root.preorder() {
            users[node.production].push(number);
        }
    }
    let mut map = Map::new();
    let mut named = BTreeSet::new();
    for (number, fragment) in fragments.iter().enumerate() {
        if named.contains(&number) {
            continue;
        }
        let can_name = |&production: &ProductionId| {
            let is_free = |user: &usize| fragments[*user].source == fragment.source && !named.contains(user);
            users[production].iter().all(is_free) && users[production].is_sorted_by(|one, next| one < next)
        };
        let nodes = fragment.root.preorder();
        let Some(own) = nodes.iter().map(|node| node.production).find(can_name) else {
            let message = format!(
                "no alternative of the target stands for `{}` alone",
                grammars.source.show(fragment.source)
            );
            let report = fault(message)
                .label(
                    grammars.source.productions[fragment.source].span,
                    "a cover must map some alternative to this",
                )
                .note("each alternative that the target uses in its place is also used for something else");
            return Err(Refusal::new(Side::Source, report));
        };
        map.insert(own, fragment.source);
        named.extend(users[own].iter().copied());
    }
    Ok(map)
}
