//! How the closer of a `fenced` token is worked out from the text of its opener.

use std::collections::HashSet;

use regex_syntax::hir::{Hir, HirKind};

use super::classes::character;
use super::model::{CaptureStep, FencePart};
use super::nfa::{Nfa, Sets, Step, StepId};
use crate::base::id::{Id, Interner};
use crate::base::order::Gather;
use crate::read::grammar::CloserPart;

/// The fields of [`super::SpecialKind::Fenced`] that do not depend on the automaton.
#[derive(Clone, Debug)]
pub struct Fence {
    pub closer: Vec<FencePart>,
    pub captures: Vec<CaptureStep>,
}

impl Fence {
    pub fn new(opener: &Hir, closer: &[CloserPart], nfa: &Nfa, sets: &Sets) -> Self {
        let part = |part: &CloserPart| match *part {
            CloserPart::Text(ref text) => FencePart::Text(text.clone()),
            CloserPart::Group(group) => match margins(opener, group) {
                Some((front, back)) => FencePart::Inner { front, back },
                None => FencePart::Group(group as usize),
            },
        };
        let closer: Vec<FencePart> = closer.iter().map(part).into_list();
        let is_group = |part: &FencePart| matches!(part, FencePart::Group(_));
        let captures = match closer.iter().any(is_group) {
            true => capture_steps(nfa, sets),
            false => Vec::new(),
        };
        Self { closer, captures }
    }

    /// The closer for an `opener` that the pattern matches.
    pub fn closer_for<'a>(&'a self, opener: &'a str) -> String {
        let bounds = self.bounds(opener);
        let bound = |wanted| Some(bounds.iter().rfind(|saved| saved.0 == wanted)?.1);
        let text = |part: &'a FencePart| match *part {
            FencePart::Text(ref text) => Some(text.as_str()),
            FencePart::Inner { front, back } => opener.get(front..opener.len().checked_sub(back)?),
            FencePart::Group(group) => opener.get(bound(2 * group)?..bound(2 * group + 1)?),
        };
        self.closer.iter().filter_map(text).collect()
    }

    /// Each bound with its position, as saved along the preferred match of all of `opener`.
    fn bounds(&self, opener: &str) -> Vec<(usize, usize)> {
        let mut saved = Vec::new();
        let mut tried = HashSet::new();
        let mut pending = vec![(0, 0, 0)];
        while let Some((step, at, saves)) = pending.pop() {
            if !tried.insert((step, at)) {
                continue;
            }
            saved.truncate(saves);
            match self.captures.get(step) {
                Some(CaptureStep::Class(ranges, next)) => {
                    let is_member = |c: &char| ranges.iter().any(|&(low, high)| (low..=high).contains(c));
                    let read = opener[at..].chars().next().filter(is_member);
                    pending.extend(read.map(|read| (*next, at + read.len_utf8(), saves)));
                }
                Some(&CaptureStep::Split(first, second)) => {
                    pending.extend([(second, at, saves), (first, at, saves)]);
                }
                Some(&CaptureStep::Save { bound, next }) => {
                    saved.push((bound, at));
                    pending.push((next, at, saves + 1));
                }
                Some(CaptureStep::Match) if at == opener.len() => break,
                Some(CaptureStep::Match) | None => {}
            }
        }
        saved
    }
}

/// The bytes before and after `group` in every match of `hir`, where they are fixed.
fn margins(hir: &Hir, group: u32) -> Option<(usize, usize)> {
    let fixed_length = |parts: &[Hir]| -> Option<usize> {
        let length = |part: &Hir| {
            let least = part.properties().minimum_len();
            least.filter(|_| least == part.properties().maximum_len())
        };
        parts.iter().map(length).sum()
    };
    match hir.kind() {
        HirKind::Capture(capture) if capture.index == group => Some((0, 0)),
        HirKind::Capture(capture) => margins(&capture.sub, group),
        HirKind::Concat(parts) => parts.iter().enumerate().find_map(|(at, part)| {
            let (front, back) = margins(part, group)?;
            Some((front + fixed_length(&parts[..at])?, back + fixed_length(&parts[at + 1..])?))
        }),
        _ => None,
    }
}

fn capture_steps(nfa: &Nfa, sets: &Sets) -> Vec<CaptureStep> {
    let mut order: Interner<StepId, StepId> = Interner::default();
    order.intern(nfa.start);
    let mut steps = Vec::new();
    while let Some(&step) = order.get(steps.len()) {
        let mut number = |step| order.intern(step).index();
        steps.push(match nfa.steps[step] {
            Step::Read(set, next) => {
                let ranges = sets[set].iter();
                let ranges = ranges.map(|range| (character(range.start), character(range.end - 1)));
                CaptureStep::Class(ranges.into_list(), number(next))
            }
            Step::Split(first, second) => CaptureStep::Split(number(first), number(second)),
            Step::Save { bound, next } => CaptureStep::Save { bound, next: number(next) },
            // An opener has no `\z`.
            Step::Match | Step::End(_) => CaptureStep::Match,
        });
    }
    steps
}
