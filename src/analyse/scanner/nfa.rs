//! Thompson's construction: a pattern or a literal as a nondeterministic automaton.

use std::collections::HashMap;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::classes::{Ranges, ordinal};
use crate::base::id::{IdVec, Interner, ids};
use crate::read::grammar::LetterCase;

ids! {
    StepId,
    SetId,
}

/// The most steps of one pattern, with its counted repeats written out.
pub const MAX_STEPS: usize = 100_000;

/// The sets of characters that all patterns together read.
pub type Sets = Interner<SetId, Ranges>;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Read(SetId, StepId),
    /// The first is preferred.
    Split(StepId, StepId),
    Save {
        bound: usize,
        next: StepId,
    },
    Match,
}

#[derive(Clone, Debug)]
pub struct Nfa {
    pub steps: IdVec<StepId, Step>,
    pub start: StepId,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Longest,
    /// The pattern has a lazy quantifier.
    Shortest,
}

impl Nfa {
    /// `None` past [`MAX_STEPS`].
    pub fn of_pattern(hir: &Hir, sets: &mut Sets) -> Option<Nfa> {
        Builder::build(sets, |builder, end| builder.pattern(hir, end))
    }

    /// `None` past [`MAX_STEPS`].
    pub fn of_literal(text: &str, case: LetterCase, sets: &mut Sets) -> Option<Nfa> {
        Builder::build(sets, |builder, end| builder.text(text, case, end))
    }
}

/// Builds from the end backwards: each method is given the step that follows, and returns its first.
struct Builder<'a> {
    steps: IdVec<StepId, Step>,
    extent: Extent,
    sets: &'a mut Sets,
    /// A counted repeat visits one class many times, and a Unicode class is long to hash.
    set_of_class: HashMap<*const Class, SetId>,
}

impl<'a> Builder<'a> {
    fn build(sets: &'a mut Sets, body: impl FnOnce(&mut Self, StepId) -> Option<StepId>) -> Option<Nfa> {
        let mut builder =
            Builder { steps: IdVec::default(), extent: Extent::Longest, sets, set_of_class: HashMap::new() };
        let end = builder.add(Step::Match)?;
        let start = body(&mut builder, end)?;
        Some(Nfa { steps: builder.steps, start, extent: builder.extent })
    }

    fn add(&mut self, step: Step) -> Option<StepId> {
        (self.steps.len() < MAX_STEPS).then(|| self.steps.push(step))
    }

    fn text(&mut self, text: &str, case: LetterCase, next: StepId) -> Option<StepId> {
        text.chars().try_rfold(next, |next, character| {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            if case == LetterCase::Ignored {
                class.case_fold_simple();
            }
            let set = self.sets.intern(ranges(&class));
            self.add(Step::Read(set, next))
        })
    }

    fn pattern(&mut self, hir: &Hir, next: StepId) -> Option<StepId> {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Some(next),
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                self.text(&text, LetterCase::Exact, next)
            }
            HirKind::Class(class) => {
                let set = self.set(class);
                self.add(Step::Read(set, next))
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, next),
            HirKind::Capture(capture) => {
                let bound = 2 * capture.index as usize;
                let close = self.add(Step::Save { bound: bound + 1, next })?;
                let next = self.pattern(&capture.sub, close)?;
                self.add(Step::Save { bound, next })
            }
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.pattern(part, next)),
            HirKind::Alternation(choices) => {
                let (last, earlier) = choices.split_last()?;
                let last = self.pattern(last, next)?;
                earlier.iter().try_rfold(last, |others, choice| {
                    let first = self.pattern(choice, next)?;
                    self.add(Step::Split(first, others))
                })
            }
        }
    }

    fn set(&mut self, class: &Class) -> SetId {
        *self.set_of_class.entry(class).or_insert_with(|| {
            self.sets.intern(match class {
                Class::Unicode(class) => ranges(class),
                Class::Bytes(class) => class.to_unicode_class().map_or_else(Vec::new, |class| ranges(&class)),
            })
        })
    }

    /// `x{1,3}` becomes `x(x(x)?)?`, in which few steps are alive at once.
    fn repetition(&mut self, repetition: &Repetition, next: StepId) -> Option<StepId> {
        let Repetition { min, max, sub, .. } = repetition;
        if max.unwrap_or(*min) as usize > MAX_STEPS {
            return None;
        }
        if !repetition.greedy {
            self.extent = Extent::Shortest;
        }
        let choice = |more| match repetition.greedy {
            true => Step::Split(more, next),
            false => Step::Split(next, more),
        };
        let (tail, copies) = match max {
            Some(max) => {
                let optional = (*min..*max).try_fold(next, |rest, _| {
                    let more = self.pattern(sub, rest)?;
                    self.add(choice(more))
                })?;
                (optional, *min)
            }
            None => {
                let again = self.add(Step::Match)?;
                let body = self.pattern(sub, again)?;
                self.steps[again] = choice(body);
                min.checked_sub(1).map_or((again, 0), |rest| (body, rest))
            }
        };
        (0..copies).try_fold(tail, |rest, _| self.pattern(sub, rest))
    }
}

fn ranges(class: &ClassUnicode) -> Ranges {
    class.iter().map(|range| ordinal(range.start())..ordinal(range.end()) + 1).collect()
}
