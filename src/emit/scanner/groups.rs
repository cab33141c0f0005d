//! Sorts the first characters of an entry of the scanner into groups. `extern` tokens are in none.

use super::bytes::Bytes;
use super::matcher::{Matchers, Steps};
use crate::analyse::scanner::{Entry, ScanState, Scanner, SpecialId, SpecialKind};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::TokenSet;

/// First characters behind which the same tokens can win. They share one function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Group {
    pub steps: Steps,
    pub specials: Vec<SpecialId>,
    /// Without the keywords of its patterns.
    pub winners: TokenSet,
    pub bytes: Bytes,
}

pub fn groups_of(
    scanner: &Scanner,
    matchers: &Matchers,
    entry: &Entry,
    winners: &IdVec<ScanState, TokenSet>,
) -> Vec<Group> {
    let all = matchers.steps_from(entry.start);
    let openers: Vec<Option<Steps>> = (entry.specials.iter())
        .map(|&special| {
            if let SpecialKind::Fenced { opener, .. } = scanner.specials[special].kind {
                Some(matchers.steps_from(opener))
            } else {
                None
            }
        })
        .into_list();
    let specials_at = |byte: u8| -> Vec<SpecialId> {
        let begins = |&(&special, opener): &(&SpecialId, &Option<Steps>)| match (
            &scanner.specials[special].kind,
            opener,
        ) {
            (SpecialKind::Nested { open, .. }, _) => open.as_bytes()[0].min(0x80) == byte,
            (_, Some(steps)) if byte == 0x80 => !steps.wide.is_empty(),
            (_, Some(steps)) => steps.ascii.values().any(|bytes| bytes.contains(&byte)),
            (_, None) => false,
        };
        entry.specials.iter().zip(&openers).filter(begins).map(|(&special, _)| special).into_list()
    };
    let mut groups: Vec<Group> = Vec::new();
    // 0x80 stands for every character outside ASCII.
    for byte in 0..=0x80u8 {
        let target = scanner
            .alphabet
            .ascii
            .get(usize::from(byte))
            .and_then(|&class| scanner.states[entry.start].next[class]);
        let targets: Vec<ScanState> =
            if byte == 0x80 { all.wide.keys().copied().into_list() } else { target.into_iter().into_list() };
        let specials = specials_at(byte);
        let mut own: TokenSet = specials.iter().map(|&special| scanner.specials[special].token).collect();
        targets.iter().for_each(|&to| own.add_all(&winners[to]));
        if own.is_empty() {
            continue;
        }
        let fits = |group: &Group| {
            group.winners == own
                && group.specials == specials
                && group.steps.targets().next().is_some() != targets.is_empty()
        };
        let at = groups.iter().position(fits).unwrap_or_else(|| {
            groups.push(Group {
                steps: Steps::default(),
                specials: specials.clone(),
                winners: own.clone(),
                bytes: Bytes::new(),
            });
            groups.len() - 1
        });
        if byte == 0x80 {
            groups[at].steps.wide = all.wide.clone();
            groups[at].bytes.extend(0xc2..=0xf4);
        } else {
            if let Some(to) = target {
                groups[at].steps.ascii.entry(to).or_default().insert(byte);
            }
            groups[at].bytes.insert(byte);
        }
    }
    groups
}
