//! The state of one run, and how rules look at the next token and take it.

use super::*;

/// The parse has failed. What went wrong is worked out afterwards, off the hot path.
pub(crate) struct Stop;

pub(crate) type Step<T = ()> = Result<T, Stop>;

/// What a run produces. What it does not is compiled out.
pub(crate) trait Mode: Sized {
    #[cfg(not(no_effects))]
    const WRITES: bool = false;
    /// Whether any of the spec's code runs.
    #[cfg(not(no_acts))]
    #[cfg(not(no_pure_checks))]
    const ACTS: bool = Self::WRITES;
    #[cfg(not(no_acts))]
    #[cfg(no_pure_checks)]
    const ACTS: bool = true;
    #[cfg(not(no_salvage))]
    const SALVAGES: bool = false;
    #[cfg(not(no_tree))]
    const BUILDS_TREE: bool = false;
    /// Whether it reads the input as recovery has patched it.
    #[cfg(not(no_recovery))]
    const MENDS: bool = false;
    #[cfg(not(no_values))]
    type Keeper: Keeper;

    /// Runs `code`, unless the run only checks the syntax.
    #[cfg(not(no_values))]
    #[cfg(no_salvage)]
    #[inline(always)]
    fn value<T>(code: impl FnOnce() -> T) -> Value<Self, T> {
        Value(Self::Keeper::keep(code))
    }

    /// The same, but that a run which reads on after mistakes runs it only if its arguments are there.
    #[cfg(not(no_salvage))]
    #[inline(always)]
    fn value_if<T>(is_sound: bool, code: impl FnOnce() -> T) -> Value<Self, T> {
        Value(if is_sound { Self::Keeper::keep(code) } else { Self::Keeper::nothing() })
    }
}

pub(crate) struct Validating;

impl Mode for Validating {
    #[cfg(not(no_values))]
    type Keeper = Validating;
}

pub(crate) struct Translating;

impl Mode for Translating {
    #[cfg(not(no_effects))]
    const WRITES: bool = true;
    #[cfg(not(no_values))]
    type Keeper = Translating;
}

/// A place between two tokens. Looking ahead works on a copy.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    pub(crate) pos: usize,
    /// How many tokens with no text lie behind it.
    #[cfg(not(no_empty_tokens))]
    pub(super) empties: usize,
    #[cfg(not(no_layout))]
    pub(super) layout: Layout,
    #[cfg(not(no_modes))]
    pub(super) modes: Modes,
    /// How many of recovery's patches lie behind it.
    #[cfg(not(no_recovery))]
    pub(super) patches: usize,
    /// An `EOF` has been taken, so no token can be expected any more.
    #[cfg(not(no_end_taken))]
    pub(super) has_ended: bool,
}

impl Cursor {
    /// Grows with every token, from 1.
    pub(crate) fn rank(&self) -> usize {
        #[cfg(not(no_empty_tokens))]
        return self.pos + self.empties + 1;
        #[cfg(no_empty_tokens)]
        return self.pos + 1;
    }
}

pub(crate) struct Parser<S, M, L: Language> {
    pub(crate) source: S,
    pub(crate) language: L,
    mode: PhantomData<M>,
    pub(crate) cursor: Cursor,
    /// The match at the cursor, once it has been looked at.
    pub(crate) next: Lexeme,
    pub(crate) marks: L::Marks,
    pub(crate) out: String,
    /// A failure that is not one of syntax.
    #[cfg(not(no_failures))]
    pub(super) failure: Option<Error>,
    /// The levels of nesting still allowed, and the address below which the stack counts as used up.
    #[cfg(not(no_depth))]
    pub(super) levels: usize,
    #[cfg(not(no_depth))]
    pub(super) stack_limit: usize,
    /// The scan that ran furthest behind its match and found no longer one, without its first byte.
    #[cfg(not(no_fall_back))]
    pub(super) overreach: Span,
    /// Where the last token with text ended.
    #[cfg(not(no_last_end))]
    pub(super) last_end: usize,
    /// Input that is yet to be written. Neighbouring tokens are copied in one piece.
    #[cfg(not(no_joined_echoes))]
    pub(super) echoed: Span,
    /// While there are any, a stream keeps all of its window.
    #[cfg(not(no_pins))]
    pub(crate) pins: usize,
    #[cfg(not(no_look))]
    pub(super) lookahead: Lookahead,
    /// The furthest place at which looking ahead has failed.
    #[cfg(not(no_furthest))]
    pub(super) furthest: Cursor,
    #[cfg(not(no_predict))]
    pub(super) foresight: Foresight,
    #[cfg(not(no_doubts))]
    pub(super) rehearsal: Rehearsal,
    /// What a rehearsal comes by may not be expected at all.
    #[cfg(not(no_doubts))]
    pub(super) is_rehearsing: bool,
    #[cfg(not(no_memo))]
    pub(crate) memo: Memo,
    #[cfg(not(no_layout))]
    pub(super) blocks: Blocks,
    #[cfg(not(no_modes))]
    pub(super) stacks: Stacks,
    #[cfg(not(no_hold))]
    pub(crate) rope: Rope,
    #[cfg(not(no_ordered))]
    pub(crate) ordered: Ordered,
    #[cfg(not(no_compare))]
    pub(super) comparisons: Comparisons,
    #[cfg(not(no_replay))]
    pub(crate) log: Vec<Logged>,
    #[cfg(not(no_separator))]
    pub(super) spacing: Spacing<L>,
    #[cfg(not(no_tree))]
    pub(super) tree: Builder,
    #[cfg(not(no_recovery))]
    pub(super) patches: Vec<Patch>,
    /// What `extern` functions have found since a repair was first looked for, by place and token.
    #[cfg(not(no_external))]
    #[cfg(not(no_recovery))]
    pub(super) asked: Option<BTreeMap<(usize, u32), Lexeme>>,
    #[cfg(not(no_scout))]
    pub(super) scouting: Scouting<L>,
    #[cfg(not(no_salvage))]
    pub(super) salvage: Salvage,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    pub(crate) fn new(language: L, source: S, out: String) -> Self {
        Parser {
            source,
            language,
            mode: PhantomData,
            cursor: Cursor::default(),
            #[cfg(not(no_unseen))]
            next: Lexeme(UNSEEN, 0),
            #[cfg(no_unseen)]
            next: Lexeme(Token::NONE, 0),
            marks: language.marks(),
            out,
            #[cfg(not(no_failures))]
            failure: None,
            #[cfg(not(no_depth))]
            levels: language.tables().depth,
            #[cfg(not(no_depth))]
            stack_limit: 0,
            #[cfg(not(no_fall_back))]
            overreach: Span::default(),
            #[cfg(not(no_last_end))]
            last_end: 0,
            #[cfg(not(no_joined_echoes))]
            echoed: Span::default(),
            #[cfg(not(no_pins))]
            pins: 0,
            #[cfg(not(no_look))]
            lookahead: Lookahead::default(),
            #[cfg(not(no_furthest))]
            furthest: Cursor::default(),
            #[cfg(not(no_predict))]
            foresight: Foresight::default(),
            #[cfg(not(no_doubts))]
            rehearsal: Rehearsal::default(),
            #[cfg(not(no_doubts))]
            is_rehearsing: false,
            #[cfg(not(no_memo))]
            memo: Memo::default(),
            #[cfg(not(no_layout))]
            blocks: Blocks::default(),
            #[cfg(not(no_modes))]
            stacks: Stacks::default(),
            #[cfg(not(no_hold))]
            rope: Rope::default(),
            #[cfg(not(no_ordered))]
            ordered: Ordered::default(),
            #[cfg(not(no_compare))]
            comparisons: Comparisons::default(),
            #[cfg(not(no_replay))]
            log: Vec::new(),
            #[cfg(not(no_separator))]
            spacing: Spacing::default(),
            #[cfg(not(no_tree))]
            tree: Builder::default(),
            #[cfg(not(no_recovery))]
            patches: Vec::new(),
            #[cfg(not(no_external))]
            #[cfg(not(no_recovery))]
            asked: None,
            #[cfg(not(no_scout))]
            scouting: Scouting::idle(),
            #[cfg(not(no_salvage))]
            salvage: Salvage::default(),
        }
    }

    /// Moves past a byte-order mark.
    pub(crate) fn begin(&mut self) {
        if self.byte(0) == 0xef && self.source.window().starts_with('\u{feff}') {
            #[cfg(no_chosen_echoes)]
            self.omit(3);
            self.cursor.pos = 3;
        }
    }

    /// Runs a start rule, which must match the whole input.
    pub(crate) fn read_all<T>(&mut self, rule: impl FnOnce(&mut Self) -> Step<T>) -> Result<T, Error> {
        self.begin();
        let value = rule(self).ok().filter(|_| self.at(Token::END));
        #[cfg(not(no_own_filters))]
        let value = value.filter(|_| self.ordered.refusal.is_none());
        #[cfg(not(all(no_stream, no_joined_echoes)))]
        self.send_output();
        value.ok_or_else(|| self.error())
    }

    /// Moves past what is skipped, and scans the token there.
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline(never))]
    pub(crate) fn find_next(&mut self, wanted: Set) {
        #[cfg(not(no_recovery))]
        if M::MENDS && self.cursor.patches < self.patches.len() && self.finds_patch() {
            return;
        }
        #[cfg(not(no_layout))]
        if let Some(lines) = self.language.tables().layout {
            return self.find_laid_out(lines, wanted);
        }
        self.next = loop {
            #[cfg(not(no_stream))]
            {
                self.cursor.pos = self.forget_before(self.cursor.pos);
            }
            let found = L::scan(self, self.cursor.pos, wanted);
            #[cfg(not(no_modes))]
            let found = self.note_switch(found);
            if !self.holds(self.language.tables().skips, found.0) {
                break found;
            }
            #[cfg(not(no_named_skips))]
            self.note_skip(self.cursor.pos, found);
            #[cfg(not(no_modes))]
            self.pass_switch();
            #[cfg(no_chosen_echoes)]
            self.omit(found.1);
            self.cursor.pos = found.1;
        };
    }

    #[cfg(not(no_interpreter))]
    #[inline]
    pub(crate) fn holds(&self, set: Set, token: Token) -> bool {
        self.language.tables().holds(set, token)
    }

    /// Notes that the tokens of this set could have come next. Those noted at an error are exactly what was expected.
    #[inline]
    pub(crate) fn note(&mut self, set: Set) {
        #[cfg(not(no_doubts))]
        if self.is_rehearsing {
            return;
        }
        #[cfg(not(no_end_taken))]
        if self.cursor.has_ended {
            return;
        }
        #[cfg(not(no_furthest))]
        if self.marks.as_mut()[set.0 as usize] > self.cursor.rank() {
            return;
        }
        self.marks.as_mut()[set.0 as usize] = self.cursor.rank();
    }

    /// Whether one of these tokens is next.
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn at(&mut self, wanted: impl Into<Set>) -> bool {
        let wanted = wanted.into();
        #[cfg(not(no_shared_scan))]
        if self.next.0 == UNSEEN {
            #[cfg(not(no_predict))]
            self.see_next(wanted);
            #[cfg(no_predict)]
            self.find_next(wanted);
        }
        #[cfg(no_shared_scan)]
        self.find_next(wanted);
        if self.holds(wanted, self.next.0) {
            #[cfg(not(no_end_taken))]
            if self.next.0 == Token::END {
                self.note(wanted);
            }
            return true;
        }
        self.note(wanted);
        // Another choice may find another token here.
        #[cfg(not(no_shared_scan))]
        #[cfg(not(no_contextual))]
        {
            self.next.0 = UNSEEN;
        }
        false
    }

    /// The next token, for a choice among these that has more conditions.
    #[cfg(not(no_peek))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn peek(&mut self, wanted: impl Into<Set>) -> Token {
        let wanted = wanted.into();
        if self.at(wanted) {
            self.note(wanted);
        }
        self.next.0
    }

    /// The next token, which must be one of these.
    #[cfg(not(no_require))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn require(&mut self, wanted: impl Into<Set>) -> Step<Token> {
        if self.at(wanted) { Ok(self.next.0) } else { rarely(Err(Stop)) }
    }

    /// Takes the next token, which must be one of these.
    #[cfg(not(no_expect))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn expect(&mut self, wanted: impl Into<Set>) -> Step<Span> {
        if self.at(wanted) { Ok(self.take()) } else { rarely(Err(Stop)) }
    }

    /// Takes the next token if it is one of these.
    #[cfg(not(no_eat))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn eat(&mut self, wanted: impl Into<Set>) -> bool {
        let found = self.at(wanted);
        if found {
            self.take();
        }
        found
    }

    /// The token that has been looked at.
    #[cfg(not(no_seen))]
    #[inline]
    pub(crate) fn seen(&self) -> Token {
        self.next.0
    }

    /// Whether the token that has been looked at is one of these.
    #[cfg(not(no_is))]
    #[inline]
    pub(crate) fn is(&self, set: impl Into<Set>) -> bool {
        self.holds(set.into(), self.next.0)
    }

    #[cfg(not(no_next_span))]
    #[inline]
    pub(crate) fn next_span(&self) -> Span {
        Span { start: self.cursor.pos, end: self.next.1 }
    }

    /// Accepts the token that has been looked at.
    #[allow(dead_code)]
    #[cfg_attr(not(no_tree), inline(always))]
    #[cfg_attr(no_tree, inline)]
    pub(crate) fn take(&mut self) -> Span {
        let span = Span { start: self.cursor.pos, end: self.next.1 };
        #[cfg(not(no_last_end))]
        if M::ACTS && span.start < span.end {
            self.last_end = span.end;
        }
        #[cfg(not(no_tree))]
        if M::BUILDS_TREE {
            return self.take_as_leaf(span);
        }
        #[cfg(not(no_salvage))]
        if M::SALVAGES {
            return self.take_as_mended(span);
        }
        self.pass();
        span
    }

    /// Moves the cursor past the token that has been looked at.
    #[inline]
    pub(crate) fn pass(&mut self) {
        #[cfg(not(no_recovery))]
        if M::MENDS && self.cursor.pos == self.next.1 {
            self.pass_supplied();
        }
        self.cursor.pos = self.next.1;
        #[cfg(not(no_end_taken))]
        {
            self.cursor.has_ended |= self.next.0 == Token::END;
        }
        #[cfg(not(no_modes))]
        self.pass_switch();
        #[cfg(not(no_layout))]
        if let Some(lines) = self.language.tables().layout {
            self.lay_out(lines);
        }
        #[cfg(not(no_unseen))]
        {
            self.next.0 = UNSEEN;
        }
    }

    /// Whether no operand that has just ended bars the `%nonassoc` operators of this level.
    #[cfg(not(no_bars))]
    #[inline]
    pub(crate) fn allows(&mut self, bar: Set) -> bool {
        self.marks.as_mut()[bar.0 as usize] != self.cursor.rank()
    }

    /// An empty span at the next token, which has been looked at.
    #[cfg(not(no_here))]
    #[inline]
    pub(crate) fn here(&self) -> Span {
        #[cfg(not(no_inlined_nodes))]
        if M::BUILDS_TREE {
            return self.tree.here();
        }
        #[cfg(not(no_salvage))]
        if M::SALVAGES && self.salvage.is_broken {
            return UNSOUND;
        }
        Span { start: self.cursor.pos, end: self.cursor.pos }
    }

    /// The bytes of a span, for code that runs in every mode.
    #[cfg(not(no_always))]
    #[inline]
    #[allow(dead_code)]
    pub(crate) fn bytes(&self, span: Span) -> Span {
        #[cfg(not(no_inlined_nodes))]
        if M::BUILDS_TREE {
            return self.tree.bytes(span);
        }
        #[cfg(not(no_salvage))]
        if span.start == UNSOUND.start {
            return Span::default();
        }
        span
    }

    #[cfg(not(no_last_end))]
    #[inline]
    pub(crate) fn last_end(&self) -> usize {
        #[cfg(not(no_inlined_nodes))]
        if M::BUILDS_TREE {
            return self.tree.here().end;
        }
        self.last_end
    }
}

#[cfg(not(no_reach))]
impl Span {
    #[inline]
    pub(crate) fn reach(&mut self, end: usize) {
        self.end = self.start.max(end);
    }
}

pub(crate) fn validating<'input, L: Language, T>(
    language: L,
    input: &'input str,
    rule: impl FnOnce(&mut Parser<&'input str, Validating, L>) -> Step<T>,
) -> Result<(), Error> {
    Parser::new(language, input, String::new()).read_all(rule).map(drop)
}

/// Appends to `out`, which is left as it was after an error.
pub(crate) fn translating<'input, L: Language, T>(
    language: L,
    input: &'input str,
    out: &mut String,
    rule: impl FnOnce(&mut Parser<&'input str, Translating, L>) -> Step<T>,
) -> Result<T, Error> {
    let length = out.len();
    let mut parser = Parser::new(language, input, core::mem::take(out));
    let outcome = parser.read_all(rule);
    *out = parser.out;
    outcome.inspect_err(|_| out.truncate(length))
}
