//! Reading on after mistakes, for `parse_tree` and `parse_all`.
//!
//! A recogniser reads the input and finds, for each mistake, patches that make it fit. The rules then run again, and
//! the scanner shows them the input as patched.

use super::*;

/// The mode of a recogniser's parser, where there is no tree.
#[cfg(no_tree)]
pub(crate) struct Building;

#[cfg(no_tree)]
impl Mode for Building {
    const MENDS: bool = true;
    type Keeper = Validating;
}

pub(crate) type TrialParser<'input, L> = Parser<&'input str, Building, L>;

/// A change to the tokens, which is due once the cursor has this rank.
#[derive(Clone, Copy)]
pub(super) struct Patch(pub(super) usize, pub(super) Change);

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A token with no text.
    Supply(Token),
    /// This text fits nowhere, and reading goes on from this cursor.
    Jump(Span, Cursor),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Progress {
    Token,
    Accepted,
    Stuck,
}

/// Asks the guard with this number about the text of the next token.
pub(crate) type Guards<'g, 'input> = &'g mut dyn FnMut(u32, &'input str) -> bool;

/// A parser that can go back to the state before any token.
pub(crate) trait Recogniser {
    type State: Copy;

    /// Reads one token, and adds its steps to `work`. If it is stuck, `state` is left as it was.
    fn read_one<'input, L: Language>(
        &mut self,
        parser: &mut TrialParser<'input, L>,
        state: &mut Self::State,
        guards: Guards<'_, 'input>,
        work: &mut usize,
    ) -> Progress;

    /// Notes what was expected in a state that is stuck, if reading has not.
    fn explain<L: Language>(&mut self, _: &mut TrialParser<'_, L>, _: &Self::State) {}

    /// Drops what has been stored since this state.
    fn rewind(&mut self, state: &Self::State);

    /// Equal for states that will go on alike.
    fn fingerprint(&self, state: &Self::State) -> u64;

    /// The first tokens of the shortest way to finish the open rules.
    fn finishing<L: Language>(&mut self, parser: &mut TrialParser<'_, L>, state: &Self::State) -> Vec<Token>;
}

pub(super) fn mixed(hash: u64, more: u64) -> u64 {
    (hash.rotate_left(23) ^ more).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// All that is needed to go on from between two tokens.
#[derive(Clone, Copy)]
pub(super) struct Snapshot<T> {
    pub(super) state: T,
    pub(super) cursor: Cursor,
}

pub(super) struct Recovery<'r, 'input, L: Language, R> {
    pub(super) parser: &'r mut TrialParser<'input, L>,
    pub(super) recogniser: &'r mut R,
    pub(super) guards: Guards<'r, 'input>,
    /// Steps and bytes spent, which are kept in proportion to the input.
    pub(super) work: usize,
}

/// How far a recogniser has come.
pub(super) struct Survey<T> {
    pub(super) now: Snapshot<T>,
    /// The states to which a repair may go back, the present one last.
    pub(super) history: Vec<Snapshot<T>>,
    pub(super) errors: Vec<Error>,
    /// The tokens read since the last repair, and where the text ends that it dropped.
    since: usize,
    mended: usize,
}

impl<T: Copy> Survey<T> {
    pub(super) fn starting<L: Language>(parser: &mut TrialParser<'_, L>, state: T) -> Self {
        parser.begin();
        let now = Snapshot { state, cursor: parser.cursor };
        Survey { now, history: vec![now], errors: Vec::new(), since: usize::MAX, mended: 0 }
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    fn due_change(&self) -> Option<Change> {
        self.patches
            .get(self.cursor.patches)
            .filter(|patch| patch.0 <= self.cursor.rank())
            .map(|patch| patch.1)
    }

    pub(super) fn supplied(&self) -> Option<Token> {
        if let Some(Change::Supply(token)) = self.due_change() { Some(token) } else { None }
    }

    /// Applies the patches that are due. True if one supplies the next token.
    #[cold]
    pub(super) fn finds_patch(&mut self) -> bool {
        while let Some(Change::Jump(_junk, cursor)) = self.due_change() {
            #[cfg(not(no_named_skips))]
            self.note_skips_before(_junk.start);
            #[cfg(not(no_tree))]
            self.tree.note_trivia(_junk, Element::ERROR);
            self.cursor = Cursor { patches: self.cursor.patches + 1, ..cursor };
        }
        #[cfg(not(no_modes))]
        if let Some(token) = self.supplied() {
            self.note_switch_of(token);
        }
        self.supplied().map(|token| self.next = Lexeme(token, self.cursor.pos)).is_some()
    }

    /// Those that a jump passes over, in front of the text that it drops.
    #[cfg(not(no_named_skips))]
    fn note_skips_before(&mut self, end: usize) {
        let mut pos = self.cursor.pos;
        while pos < end {
            let found = L::scan(self, pos, self.language.tables().skips);
            #[cfg(not(no_modes))]
            let found = self.note_switch(found);
            if found.1 <= end {
                self.note_skip(pos, found);
            }
            #[cfg(not(no_modes))]
            self.pass_switch();
            pos = found.1.max(pos + width(self.byte(pos)));
        }
    }

    #[cold]
    pub(super) fn pass_supplied(&mut self) {
        if self.supplied().is_some() {
            self.cursor.patches += 1;
            self.cursor.empties += 1;
        }
    }

    /// Goes on from a cursor, with no memory of what was looked at or expected further on.
    pub(super) fn resume_at(&mut self, cursor: Cursor) {
        self.cursor = cursor;
        #[cfg(not(no_unseen))]
        {
            self.next.0 = UNSEEN;
        }
        #[cfg(not(no_look))]
        {
            self.lookahead = Lookahead::default();
        }
        #[cfg(not(no_furthest))]
        {
            self.furthest = Cursor::default();
        }
    }
}

impl<L: Language, R: Recogniser> Recovery<'_, '_, L, R> {
    pub(super) fn read_one(&mut self, now: &mut Snapshot<R::State>) -> Progress {
        let progress = self.recogniser.read_one(self.parser, &mut now.state, self.guards, &mut self.work);
        self.work += self.parser.cursor.pos.saturating_sub(now.cursor.pos) / 16;
        if progress == Progress::Token {
            now.cursor = self.parser.cursor;
        }
        progress
    }

    /// Reads one token, or mends one mistake and leaves its patches in the parser. False when no more can be done.
    pub(super) fn step(&mut self, survey: &mut Survey<R::State>) -> bool {
        let Survey { now, history, errors, .. } = survey;
        match self.read_one(now) {
            Progress::Accepted => return false,
            Progress::Stuck => {}
            Progress::Token => {
                // A later repair leaves an earlier one alone.
                if now.cursor.patches < self.parser.patches.len() || now.cursor.pos <= survey.mended {
                    history.clear();
                } else {
                    survey.since = survey.since.saturating_add(1);
                }
                history.drain(..if history.len() == 2 * LOOK_BACK { LOOK_BACK } else { 0 });
                history.push(*now);
                return true;
            }
        }
        self.recogniser.explain(self.parser, &now.state);
        let (error, last) = (self.parser.mistake(), errors.last().map_or(Place::START, Error::place));
        let (start, stuck, length) = (error.span.start, self.parser.cursor, self.parser.source.len());
        // What fails right behind a repair is the same mistake.
        if errors.is_empty() || (survey.since > 0 && start > last.pos) {
            // Counting lines from the last error keeps many errors linear.
            errors.push(error.at(last.after(&self.parser.source.as_bytes()[last.pos..start])));
        }
        // A guard or a preference may keep the open rules from being finished in the shortest way.
        let patches = self.parser.patches.len();
        let is_hopeless = stuck.pos == length && (stuck.patches < patches || patches > 256 + 8 * length);
        if is_hopeless || self.work > 200_000 + 400 * length {
            return false;
        }
        *now = self.mend(history, stuck);
        *history = vec![*now];
        (survey.since, survey.mended) = (0, self.parser.patches.last().map_or(0, Patch::end));
        true
    }
}

impl Patch {
    /// Where the text ends that it drops.
    pub(super) fn end(&self) -> usize {
        if let Change::Jump(junk, _) = self.1 { junk.end } else { 0 }
    }
}

/// Adds the error at which the rules stopped, unless the recogniser has one that explains it. Nothing behind a limit counts.
pub(super) fn end_with(errors: &mut Vec<Error>, last: Error) {
    let before = errors.iter().filter(|error| error.span.start <= last.span.start).count();
    if before == 0 || !last.is_of_syntax() {
        errors.truncate(before);
        errors.pop_if(|known| known.span == last.span && known.message == last.message);
        errors.push(last);
    }
}

/// The tree of any input, and the errors in it. `ctx` is lent to the rules and to the guards in turn.
#[cfg(not(no_surveyed_tree))]
pub(crate) fn recovering<'input, L: Language, R: Recogniser, C: ?Sized, T>(
    language: L,
    input: &'input str,
    (root, (mut recogniser, state)): (Kind, (R, R::State)),
    (ctx, guard): (&mut C, impl Fn(u32, &'input str, &mut C) -> bool),
    rule: impl Fn(&mut TrialParser<'input, L>, &mut C) -> Step<T>,
) -> (Tree<'input>, Vec<Error>) {
    let mut build = |_is_tentative| {
        let mut parser = Parser::for_tree(language, input);
        #[cfg(not(no_open_nodes))]
        {
            parser.tree.is_tentative = _is_tentative;
        }
        parser.build(root, |parser| rule(parser, ctx))
    };
    let first = match build(true) {
        (tree, None) => return (tree, Vec::new()),
        (_, Some(first)) => first,
    };
    // Nesting that is too deep is no matter of syntax, and cannot be mended.
    if !first.is_of_syntax() {
        let (tree, error) = build(false);
        return (tree, Vec::from_iter(error));
    }
    let mut parser = Parser::new(language, input, String::new());
    let guards = &mut |number, next| guard(number, next, ctx);
    let mut survey = Survey::starting(&mut parser, state);
    let mut recovery = Recovery { parser: &mut parser, recogniser: &mut recogniser, guards, work: 0 };
    while recovery.step(&mut survey) {}
    let mut errors = survey.errors;
    errors.retain(|error| error.span().start > first.span().start);
    errors.insert(0, first);

    let mut patched = Parser::for_tree(language, input);
    patched.patches = parser.patches;
    #[cfg(not(no_layout))]
    core::mem::swap(&mut patched.blocks, &mut parser.blocks);
    #[cfg(not(no_modes))]
    core::mem::swap(&mut patched.stacks, &mut parser.stacks);
    let (tree, error) = patched.build(root, |parser| rule(parser, ctx));
    // Before the first mistake, only a repair can have stopped the rules, as by nesting too deeply.
    if let Some(last) = error.filter(|last| last.span.start >= errors[0].span.start) {
        end_with(&mut errors, last);
    }
    (tree, errors)
}
