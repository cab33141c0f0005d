//! `parse_all`: the value of an input with mistakes.
//!
//! The rules read the input as recovery has patched it. From a patch or a failure of the spec's code on, the run is
//! broken and no code runs, until a rule with `%recover` ends that began before that.

use super::*;

pub(crate) struct Salvaging;

impl Mode for Salvaging {
    const WRITES: bool = true;
    const SALVAGES: bool = true;
    const MENDS: bool = true;
    type Keeper = Salvaging;
}

impl Keeper for Salvaging {
    type Kept<T> = Option<T>;

    fn keep<T>(code: impl FnOnce() -> T) -> Option<T> {
        Some(code())
    }

    #[cfg(not(no_get))]
    fn give<T>(kept: Option<T>) -> T {
        kept.expect("code runs only where nothing is broken")
    }

    fn nothing<T>() -> Option<T> {
        None
    }

    #[cfg(not(no_push))]
    fn is_sound<T>(kept: &Option<T>) -> bool {
        kept.is_some()
    }
}

/// What every span is that begins while the run is broken.
pub(super) const UNSOUND: Span = Span { start: usize::MAX, end: usize::MAX };

#[derive(Default)]
pub(super) struct Salvage {
    pub(super) is_broken: bool,
    /// Those of the spec's code, as yet with no line and column.
    pub(super) errors: Vec<Error>,
    /// Those of syntax.
    mistakes: Vec<Error>,
    /// How many patches lay behind the last token.
    patches: usize,
    /// A member of a list has ended with that token, so text that is dropped here spoils nothing.
    is_between_members: bool,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[inline(always)]
    pub(crate) fn runs_code(&self) -> bool {
        M::WRITES && !(M::SALVAGES && self.salvage.is_broken)
    }

    pub(super) fn take_as_mended(&mut self, span: Span) -> Span {
        let span = if self.salvage.is_broken { UNSOUND } else { span };
        let follows_junk = self.cursor.patches > self.salvage.patches && !self.salvage.is_between_members;
        self.salvage.is_broken |= follows_junk || self.cursor.pos == self.next.1 && self.supplied().is_some();
        self.pass();
        (self.salvage.patches, self.salvage.is_between_members) = (self.cursor.patches, false);
        #[cfg(not(no_scout))]
        self.keep_scout_ahead();
        span
    }

    /// Whether the rule that ends with this span takes a mistake. Code then runs again.
    #[inline(always)]
    pub(crate) fn recovers(&mut self, span: Span) -> bool {
        M::SALVAGES && span.start != UNSOUND.start && core::mem::take(&mut self.salvage.is_broken)
    }

    /// The same for a rule that can follow itself.
    #[inline(always)]
    #[allow(dead_code)]
    pub(crate) fn recovers_member(&mut self, span: Span) -> bool {
        self.salvage.is_between_members |= M::SALVAGES;
        self.recovers(span)
    }
}

impl<S: Source, L: Language> Parser<S, Salvaging, L> {
    pub(crate) fn for_salvage(language: L, source: S) -> Self {
        Parser::new(language, source, String::new())
    }

    /// Finds all mistakes and their patches, before any code runs.
    #[cfg(not(no_survey))]
    pub(crate) fn survey<R: Recogniser>(
        &mut self,
        (mut recogniser, state): (R, R::State),
        mut guard: impl FnMut(u32, &S, Span) -> bool,
    ) {
        let (source, text) = (&self.source, self.source.window());
        let guards = &mut |number, next: &str| {
            let start = next.as_ptr().addr() - text.as_ptr().addr();
            guard(number, source, Span { start, end: start + next.len() })
        };
        let mut parser = Parser::new(self.language, text, String::new());
        let mut survey = Survey::starting(&mut parser, state);
        let mut recovery = Recovery { parser: &mut parser, recogniser: &mut recogniser, guards, work: 0 };
        while recovery.step(&mut survey) {}
        self.salvage.mistakes = survey.errors;
        core::mem::swap(&mut self.patches, &mut parser.patches);
        #[cfg(not(no_layout))]
        core::mem::swap(&mut self.blocks, &mut parser.blocks);
        #[cfg(not(no_modes))]
        core::mem::swap(&mut self.stacks, &mut parser.stacks);
    }

    /// The value of a start rule, and all errors in the order of the input.
    pub(crate) fn salvage<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Step<Value<Salvaging, T>>,
    ) -> (Option<T>, Vec<Error>) {
        let outcome = self.read_all(rule);
        let (mut errors, mut place) = (core::mem::take(&mut self.salvage.errors), Place::START);
        errors.sort_by_key(|error| error.span.start);
        for error in &mut errors {
            place = place.after(&self.source.window().as_bytes()[place.pos..error.span.start]);
            (error.line, error.column) = (place.line, place.column);
        }
        let mut mistakes = core::mem::take(&mut self.salvage.mistakes);
        #[cfg(not(no_scout))]
        mistakes.extend(self.scouting.errors());
        let value = outcome.map_err(|last| end_with(&mut mistakes, last)).ok();
        errors.append(&mut mistakes);
        errors.sort_by_key(|error| error.span.start);
        (value.filter(|_| !self.salvage.is_broken).and_then(|value| value.0), errors)
    }
}
