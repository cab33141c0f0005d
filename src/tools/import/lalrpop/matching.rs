//! Tries a pattern on a literal's short text.

use std::collections::HashSet;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// Where matches in `text` end that begin at one of `starts`. `None` for an anchor other than `^` and `$`.
pub fn ends_of(pattern: &Hir, text: &str, starts: HashSet<usize>) -> Option<HashSet<usize>> {
    let step = |length: &dyn Fn(usize) -> Option<usize>| {
        Some(starts.iter().filter_map(|&at| Some(at + length(at)?)).collect())
    };
    match pattern.kind() {
        HirKind::Empty => Some(starts),
        HirKind::Literal(literal) => {
            step(&|at| text.as_bytes()[at..].starts_with(&literal.0).then_some(literal.0.len()))
        }
        HirKind::Class(Class::Unicode(class)) => step(&|at| {
            let next = text[at..].chars().next()?;
            class.iter().any(|range| (range.start()..=range.end()).contains(&next)).then_some(next.len_utf8())
        }),
        HirKind::Look(Look::Start) => step(&|at| (at == 0).then_some(0)),
        HirKind::Look(Look::End) => step(&|at| (at == text.len()).then_some(0)),
        HirKind::Class(_) | HirKind::Look(_) => None,
        HirKind::Capture(group) => ends_of(&group.sub, text, starts),
        HirKind::Concat(parts) => parts.iter().try_fold(starts, |starts, part| ends_of(part, text, starts)),
        HirKind::Alternation(parts) => {
            let each: Vec<_> =
                parts.iter().map(|part| ends_of(part, text, starts.clone())).collect::<Option<_>>()?;
            Some(each.into_iter().flatten().collect())
        }
        HirKind::Repetition(repetition) => {
            // More turns than the text has bytes reach nothing new.
            let most = repetition.max.unwrap_or(u32::MAX).min(text.len() as u32 + 1);
            let (mut ends, mut reached) = (HashSet::new(), starts);
            for turn in 0..=most {
                ends.extend(reached.iter().filter(|_| turn >= repetition.min.min(most)));
                reached = ends_of(&repetition.sub, text, reached)?;
            }
            Some(ends)
        }
    }
}
