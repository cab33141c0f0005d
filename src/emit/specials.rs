//! How a `nested`, `fenced` or `extern` token competes with what the automaton has found.

use std::collections::BTreeMap;

use super::{Context, list, table_text};
use crate::analyse::scanner::{SpecialId, SpecialKind, Standing, standing};
use crate::read::grammar::TokenSet;

/// Statements that put the special's match at `start` into `found`, if it wins.
pub fn competing(context: &Context, id: SpecialId, rivals: &TokenSet) -> String {
    let special = &context.plan.scanner.specials[id];
    let token = format!("Token::{}", context.names.tokens[special.token]);
    let rival = match &special.kind {
        SpecialKind::Nested { open, close } => {
            format!("let rival = self.nested({token}, start, {open:?}, {close:?});")
        }
        SpecialKind::Extern => {
            format!("let rival = self.external({token}, start, Host::EXTERN_{});", special.token.0)
        }
        SpecialKind::Fenced { closer, captures, .. } => {
            let parts = list(closer.iter().map(|part| table_text::fence(part, captures)));
            format!("let opener = self.opener_{}(start); let rival = self.fenced(opener, &[{parts}]);", id.0)
        }
    };
    let mut standings: BTreeMap<Standing, TokenSet> = BTreeMap::new();
    rivals.iter().for_each(|other| {
        standings.entry(standing(context.grammar, special.token, other)).or_default().insert(other)
    });
    standings.remove(&Standing::IfLonger);
    let arms: String = standings
        .iter()
        .map(|(standing, tokens)| format!("{} => Wins::{standing:?},", context.names.pattern("", tokens)))
        .collect();
    let wins = if arms.is_empty() {
        "|_| Wins::IfLonger".to_owned()
    } else {
        format!("|token| match token {{ {arms} _ => Wins::IfLonger, }}")
    };
    format!("{rival} found = found.against(rival, {wins});")
}
