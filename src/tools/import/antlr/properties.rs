//! Unicode properties, from ANTLR's names to those of the regex crate.

use regex_syntax::hir::{Class, HirKind};

use super::super::pattern::Member;

/// What a member of a set is in a spec. `None` for a property that the regex crate lacks.
pub fn members(written: Member) -> Option<Vec<Member>> {
    let Member::Property { name, is_negated } = &written else { return Some(vec![written]) };
    let bare = name.rsplit('=').next().unwrap_or(name).replace(['_', '-', ' '], "").to_lowercase();
    let property = |name: &str, is_negated| Member::Property { name: name.to_owned(), is_negated };
    let is_known = |name: &str| regex_syntax::parse(&format!(r"\p{{{name}}}")).is_ok();
    Some(match (&*bare, is_negated) {
        // UTF-8 has no surrogates.
        ("cs" | "surrogate", false) => Vec::new(),
        ("cs" | "surrogate", true) => vec![property("Any", false)],
        ("emojidefault", _) => vec![property("Emoji_Presentation", *is_negated)],
        ("textdefault", false) => ranges(r"[\p{Emoji}--\p{Emoji_Presentation}]")?,
        _ if is_known(name) => vec![written],
        _ => return None,
    })
}

fn ranges(class: &str) -> Option<Vec<Member>> {
    let HirKind::Class(Class::Unicode(class)) = regex_syntax::parse(class).ok()?.into_kind() else {
        return None;
    };
    Some(class.iter().map(|range| Member::Range(range.start().into(), range.end().into())).collect())
}
