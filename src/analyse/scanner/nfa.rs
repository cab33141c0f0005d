//! Thompson's construction: a pattern or a literal as a nondeterministic automaton.

use std::collections::HashMap;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::classes::{Ranges, joined, ordinal};
use crate::base::id::{IdVec, Interner, ids};
use crate::base::order::Gather;
use crate::read::grammar::{LetterCase, matches_empty};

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
    /// Passes at the end of the input.
    End(StepId),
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
    /// The match that a backtracking matcher would find first. For a pattern with a lazy quantifier.
    Preferred,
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
    set_of_run: HashMap<*const [Hir], SetId>,
}

impl<'a> Builder<'a> {
    fn build(sets: &'a mut Sets, body: impl FnOnce(&mut Self, StepId) -> Option<StepId>) -> Option<Nfa> {
        let mut builder =
            Builder { steps: IdVec::default(), extent: Extent::Longest, sets, set_of_run: HashMap::new() };
        let end = builder.add(Step::Match)?;
        let start = body(&mut builder, end)?;
        Some(Nfa { steps: builder.steps, start, extent: builder.extent })
    }

    fn add(&mut self, step: Step) -> Option<StepId> {
        (self.steps.len() < MAX_STEPS).then(|| self.steps.push(step))
    }

    fn text(&mut self, text: &str, case: LetterCase, next: StepId) -> Option<StepId> {
        text.chars().try_rfold(next, |next, character| {
            let set =
                self.sets.intern(joined(spellings(character, case).into_iter().map(range_of).into_list()));
            self.add(Step::Read(set, next))
        })
    }

    fn pattern(&mut self, hir: &Hir, next: StepId) -> Option<StepId> {
        match hir.kind() {
            HirKind::Empty => Some(next),
            HirKind::Look(_) => self.add(Step::End(next)),
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                self.text(&text, LetterCase::Exact, next)
            }
            HirKind::Class(_) => self.one_of(std::slice::from_ref(hir), next),
            HirKind::Repetition(repetition) => self.repetition(repetition, next),
            HirKind::Capture(capture) => {
                let bound = 2 * capture.index as usize;
                let close = self.add(Step::Save { bound: bound + 1, next })?;
                let next = self.pattern(&capture.sub, close)?;
                self.add(Step::Save { bound, next })
            }
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.pattern(part, next)),
            HirKind::Alternation(choices) => {
                // A step for each letter of a long list would make every subset as long.
                let mut runs =
                    choices.chunk_by(|one, other| is_one_character(one) && is_one_character(other));
                let last = self.one_of(runs.next_back()?, next)?;
                runs.try_rfold(last, |others, run| {
                    let first = self.one_of(run, next)?;
                    self.add(Step::Split(first, others))
                })
            }
        }
    }

    /// `run` is one pattern of any kind, or several that each read one character.
    fn one_of(&mut self, run: &[Hir], next: StepId) -> Option<StepId> {
        if let [only] = run
            && !matches!(only.kind(), HirKind::Class(_))
        {
            return self.pattern(only, next);
        }
        let union = || self.sets.intern(joined(run.iter().flat_map(characters).into_list()));
        let set = *self.set_of_run.entry(run).or_insert_with(union);
        self.add(Step::Read(set, next))
    }

    /// `x{1,3}` becomes `x(x(x)?)?`, in which few steps are alive at once.
    fn repetition(&mut self, repetition: &Repetition, next: StepId) -> Option<StepId> {
        let Repetition { min, max, sub, .. } = repetition;
        if max.unwrap_or(*min) as usize > MAX_STEPS {
            return None;
        }
        if !repetition.greedy {
            self.extent = Extent::Preferred;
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
                match min.checked_sub(1) {
                    Some(rest) => (body, rest),
                    // As `(x+)?`, so that an empty turn can leave the loop before a later branch of `x` is tried.
                    None if matches_empty(sub) => (self.add(choice(body))?, 0),
                    None => (again, 0),
                }
            }
        };
        (0..copies).try_fold(tail, |rest, _| self.pattern(sub, rest))
    }
}

/// The characters that a literal takes for this one.
pub fn spellings(character: char, case: LetterCase) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    if case == LetterCase::Ignored {
        class.case_fold_simple();
    }
    class.iter().flat_map(|range| range.start()..=range.end()).into_list()
}

fn is_one_character(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Class(_) => true,
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().count() == 1,
        _ => false,
    }
}

/// Those of a pattern that reads one.
fn characters(hir: &Hir) -> Ranges {
    let of_class = |class: &ClassUnicode| {
        class.iter().map(|range| ordinal(range.start())..ordinal(range.end()) + 1).into_list()
    };
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => of_class(class),
        HirKind::Class(Class::Bytes(class)) => {
            class.to_unicode_class().as_ref().map_or_else(Vec::new, of_class)
        }
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().map(range_of).into_list(),
        _ => Vec::new(),
    }
}

fn range_of(character: char) -> std::ops::Range<u32> {
    ordinal(character)..ordinal(character) + 1
}
