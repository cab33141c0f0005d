//! Finds the change to the input after which the parse goes on furthest.
//!
//! Small changes are tried first, and a later one must get further to win.

use super::*;

/// How many tokens before an error its cause is looked for.
pub(super) const LOOK_BACK: usize = 24;

/// A repair that gets this many bytes past the error needs no better.
const PROOF: usize = 1 << 18;

/// A repair that gets this many tokens past the error is believed, and larger ones are not tried.
const PLAUSIBLE: usize = 3;

pub(super) struct Search<'s, T> {
    /// The states before the last tokens, oldest first.
    history: &'s [Snapshot<T>],
    /// The cursors before those tokens, and on up to the one at which the error showed.
    pub(super) places: Vec<Cursor>,
    /// Where that token starts.
    error: usize,
    /// The patches of earlier repairs.
    kept: usize,
    best: Option<Outcome>,
    /// The fingerprints of earlier trials. One that meets another would go on as that did.
    seen: BTreeSet<u64>,
    /// The work at which to stop looking.
    deadline: usize,
}

struct Outcome {
    reached: usize,
    tokens: usize,
    patches: Vec<Patch>,
    /// The index in the history from which it applies.
    from: usize,
}

impl<T> Search<'_, T> {
    fn is_plausible(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.tokens >= PLAUSIBLE)
    }
}

impl<L: Language, R: Recogniser> Recovery<'_, '_, L, R> {
    /// Adds a repair's patches to the parser, and returns the state from which to go on with them.
    pub(super) fn mend(&mut self, history: &[Snapshot<R::State>], stuck: Cursor) -> Snapshot<R::State> {
        #[cfg(not(no_external))]
        self.parser.asked.get_or_insert_default();
        let mut places: Vec<Cursor> = history.iter().map(|snapshot| snapshot.cursor).collect();
        loop {
            let (span, after) = self.token_at(places[places.len() - 1]);
            if after.rank() > stuck.rank() || span.start >= self.parser.source.len() {
                break;
            }
            places.push(after);
        }
        let (last, kept) = (places.len() - 1, self.parser.patches.len());
        if stuck.pos == self.parser.source.len() && places.len() == history.len() {
            return self.finish(history);
        }
        let allowance = (2_000_000 + 60 * stuck.pos).saturating_sub(self.work).clamp(600, 1_000_000);
        let (seen, deadline) = (BTreeSet::new(), self.work + allowance);
        let search = &mut Search { history, places, error: stuck.pos, kept, best: None, seen, deadline };

        #[cfg(not(no_quotes))]
        self.try_quoting(search, last, 1);
        #[cfg(not(no_layout))]
        self.try_indenting(search);
        self.try_one_token(search, last);
        self.try_finishing(search, 0..1);
        for at in (0..last).rev().take(LOOK_BACK) {
            self.try_one_token(search, at);
        }
        #[cfg(not(no_quotes))]
        for at in (0..=last).rev().take(LOOK_BACK) {
            self.try_quoting(search, at, 16);
        }
        self.try_rest_of_line(search);
        #[cfg(not(no_layout))]
        if let Some(lines) = self.parser.language.tables().layout {
            self.try_first_tokens(search, lines);
            self.try_line_ends(search, lines);
        }
        if !search.is_plausible() {
            self.try_finishing(search, 1..9);
            self.try_supplying(search, &mut Vec::new());
        }

        let (patches, from) = match search.best.take() {
            Some(best) => (best.patches, best.from),
            None => (self.patches(search.places[last], 1, &[]), self.first_affected(search, last)),
        };
        self.go_back(history[from], patches)
    }

    /// At the end of the input, supplies the first token of the shortest way to finish the open rules.
    fn finish(&mut self, history: &[Snapshot<R::State>]) -> Snapshot<R::State> {
        let now = history[history.len() - 1];
        let first = self.recogniser.finishing(self.parser, &now.state).first().copied();
        // Where even that fails, the work must come to its limit.
        self.work += if first.is_some() { 8 } else { self.work + 1 };
        let patches = self.patches(now.cursor, 0, first.as_slice());
        self.go_back(history[history.len().saturating_sub(self.parser.language.tables().lookahead)], patches)
    }

    fn go_back(&mut self, to: Snapshot<R::State>, patches: Vec<Patch>) -> Snapshot<R::State> {
        self.parser.patches.extend(patches);
        self.parser.marks.as_mut().fill(0);
        self.parser.resume_at(to.cursor);
        self.recogniser.rewind(&to.state);
        to
    }

    /// The token after a cursor, where all compete, and the cursor after it. Stray text counts as a token.
    fn token_at(&mut self, cursor: Cursor) -> (Span, Cursor) {
        let parser = &mut *self.parser;
        parser.resume_at(cursor);
        parser.find_next(parser.language.tables().all);
        #[cfg(not(no_contextual))]
        parser.find_in_context(&[]);
        let (start, Lexeme(token, end)) = (parser.cursor.pos, parser.next);
        parser.next = match token {
            #[cfg(not(no_delimited))]
            Token::UNCLOSED => Lexeme(Token::NONE, parser.source.len()),
            _ if token.0 as usize >= parser.language.tables().names.len()
                || (token == Token::END && end > start) =>
            {
                Lexeme(Token::NONE, end.max(start + width(parser.byte(start))).min(parser.source.len()))
            }
            _ => Lexeme(token, end),
        };
        let span = Span { start, end: parser.next.1 };
        parser.pass();
        // No rule has taken it.
        #[cfg(not(no_end_taken))]
        {
            parser.cursor.has_ended = false;
        }
        self.work += 1 + (span.end - cursor.pos) / 16;
        (span, parser.cursor)
    }

    /// Drops so many tokens after a cursor, and supplies these in their place.
    fn patches(&mut self, mut cursor: Cursor, drops: usize, supply: &[Token]) -> Vec<Patch> {
        let (rank, mut junk) = (cursor.rank(), None::<Span>);
        for _ in 0..drops {
            let (span, after) = self.token_at(cursor);
            junk.get_or_insert(span).end = span.end;
            // A bracket that is dropped neither opens nor closes.
            #[cfg(not(no_layout))]
            let brackets = cursor.layout.brackets;
            // Nor does any token change the mode.
            #[cfg(not(no_modes))]
            let after = Cursor { modes: Modes { switch: 0, ..cursor.modes }, ..after };
            cursor = after;
            #[cfg(not(no_layout))]
            {
                cursor.layout.brackets = brackets;
            }
        }
        let changes = junk.map(|junk| Change::Jump(junk, cursor)).into_iter();
        changes.chain(supply.iter().copied().map(Change::Supply)).map(|change| Patch(rank, change)).collect()
    }

    /// The last snapshot that has not looked at the token after this place.
    fn first_affected(&self, search: &Search<R::State>, at: usize) -> usize {
        (at + 1).saturating_sub(self.parser.language.tables().lookahead).min(search.history.len() - 1)
    }

    fn try_change(
        &mut self,
        search: &mut Search<R::State>,
        at: usize,
        drops: usize,
        supply: &[Token],
    ) -> bool {
        !self.has_searched_enough(search) && {
            let patches = self.patches(search.places[at], drops, supply);
            self.try_patches(search, at, patches)
        }
    }

    /// Adding a token comes first: among repairs that are equally good, it loses none of the input.
    fn try_one_token(&mut self, search: &mut Search<R::State>, at: usize) {
        let tokens = self.parser.language.tables().suppliable.iter().map(|&token| Token(token));
        let fitting: Vec<Token> = tokens.filter(|&token| self.try_change(search, at, 0, &[token])).collect();
        self.try_change(search, at, 1, &[]);
        for token in fitting {
            self.try_change(search, at, 1, &[token]);
        }
    }

    /// Tries every string of up to three tokens that the grammar allows at the error.
    fn try_supplying(&mut self, search: &mut Search<R::State>, supply: &mut Vec<Token>) {
        for &token in self.parser.language.tables().suppliable {
            supply.push(Token(token));
            if self.try_change(search, search.places.len() - 1, 0, supply) && supply.len() < 3 {
                self.try_supplying(search, supply);
            }
            supply.pop();
        }
    }

    /// Tries to finish the innermost rules in the shortest way, after dropping some tokens.
    fn try_finishing(&mut self, search: &mut Search<R::State>, drops: Range<usize>) {
        let state = &search.history[search.history.len() - 1].state;
        let supply = self.recogniser.finishing(self.parser, state);
        for drops in drops {
            for length in (0..=supply.len()).filter(|length| drops + length > 1) {
                self.try_change(search, search.places.len() - 1, drops, &supply[..length]);
            }
            if search.is_plausible() {
                break;
            }
        }
    }

    /// Takes the text from the token after a place up to `end` for `token`, or for nothing.
    fn try_text(&mut self, search: &mut Search<R::State>, at: usize, end: usize, token: Option<Token>) {
        if self.has_searched_enough(search) {
            return;
        }
        let mut patches = self.patches(search.places[at], 1, token.as_slice());
        let Change::Jump(junk, cursor) = &mut patches[0].1 else { return };
        if junk.start < junk.end {
            (junk.end, cursor.pos) = (end, end);
            self.try_patches(search, at, patches);
        }
    }

    /// A stray character may stand in a comment, which it ends.
    fn try_rest_of_line(&mut self, search: &mut Search<R::State>) {
        let at = search.places.len() - 1;
        self.parser.resume_at(search.places[at]);
        self.parser.find_next(self.parser.language.tables().all);
        let rest = &self.parser.source[search.error..];
        if self.parser.next.0 == Token::NONE && self.parser.cursor.pos > search.places[at].pos {
            let line = rest.bytes().take(1000).position(|byte| matches!(byte, b'\n' | b'\r'));
            line.filter(|&length| length > 0)
                .into_iter()
                .for_each(|length| self.try_text(search, at, search.error + length, None));
        }
    }

    /// A quote may be missing, or a string or comment may hold what it cannot. Tries it as beginning after this place,
    /// and as ending at one of so many closers or within its line.
    #[cfg(not(no_quotes))]
    fn try_quoting(&mut self, search: &mut Search<R::State>, at: usize, closers: usize) {
        let (span, _) = self.token_at(search.places[at]);
        let (tables, input) = (self.parser.language.tables(), self.parser.source);
        let bytes = &input.as_bytes()[..input.len().min(search.error + 4096)];
        for quote in tables.quotes.iter().filter(|_| span.start < span.end) {
            let opens = input[span.start..].starts_with(quote.opener);
            let token = (!tables.holds(tables.skips, quote.token)).then_some(quote.token);
            if !opens && (closers == 1 || token.is_none()) || self.has_searched_enough(search) {
                continue;
            }
            // The first try is for a token that breaks off, and looks for its closer behind the fault.
            let from = if closers == 1 { span.end } else { span.start + usize::from(opens) };
            let is_closer =
                |&end: &usize| bytes[end - 1] == quote.closer && bytes.get(end) != Some(&quote.closer);
            let line = (span.start + 1..bytes.len())
                .find(|&end| matches!(bytes[end], b'\n' | b'\r'))
                .unwrap_or(bytes.len());
            self.work += (bytes.len() - span.start.min(bytes.len())) / 256;
            let limit = if opens { bytes.len() } else { line };
            for end in (from + 1..=limit).filter(is_closer).take(closers) {
                self.try_text(search, at, end, token);
            }
            if !opens || closers == 1 {
                continue;
            }
            let is_break = |&end: &usize| {
                input.is_char_boundary(end) && !bytes.get(end).is_some_and(u8::is_ascii_alphanumeric)
            };
            for end in (span.start + 1..=line).rev().filter(is_break).take(48) {
                self.try_text(search, at, end, token);
            }
            // The scanner has fallen back to a shorter token, so nothing closes this one.
            if span.end < span.start + quote.opener.len() {
                self.try_text(search, at, input.len(), token);
            }
        }
    }

    fn has_searched_enough(&self, search: &Search<R::State>) -> bool {
        self.work > search.deadline
            || search.best.as_ref().is_some_and(|best| best.reached >= search.error + PROOF)
    }

    /// Keeps the patches if they are the best so far. True if all their tokens were taken.
    pub(super) fn try_patches(
        &mut self,
        search: &mut Search<R::State>,
        at: usize,
        patches: Vec<Patch>,
    ) -> bool {
        if self.has_searched_enough(search) {
            return false;
        }
        let from = self.first_affected(search, at);
        let goal = patches.iter().map(Patch::end).fold(search.error, usize::max);
        self.parser.patches.extend(patches);
        // A trial builds on top of the real state, and is then cut off.
        let mut now = search.history[from];
        self.parser.resume_at(now.cursor);
        let (mut tokens, mut checkpoint) = (0, search.error + 16);
        let reached = loop {
            let (before, work) = (now.cursor, self.work);
            match self.read_one(&mut now) {
                Progress::Accepted => break usize::MAX,
                Progress::Stuck => break self.parser.cursor.pos,
                Progress::Token if now.cursor.patches < self.parser.patches.len() => continue,
                Progress::Token => tokens += usize::from(now.cursor.pos > goal.max(before.pos)),
            }
            // The best trial reads what the parse will read, so only the others count against the search.
            if search.best.as_ref().is_none_or(|best| now.cursor.pos > best.reached) {
                search.deadline += self.work - work;
            }
            if now.cursor.pos >= checkpoint {
                let state = mixed(self.recogniser.fingerprint(&now.state), now.cursor.pos as u64);
                #[cfg(not(no_layout))]
                let state =
                    mixed(mixed(state, now.cursor.layout.block.into()), now.cursor.layout.brackets.into());
                #[cfg(not(no_modes))]
                let state =
                    mixed(mixed(state, now.cursor.modes.current.into()), now.cursor.modes.below.into());
                if !search.seen.insert(state)
                    || now.cursor.pos >= search.error + PROOF
                    || self.work > search.deadline
                {
                    break now.cursor.pos;
                }
                while checkpoint <= now.cursor.pos {
                    checkpoint += checkpoint - search.error;
                }
            }
        };
        let is_taken = now.cursor.patches == self.parser.patches.len();
        let patches = self.parser.patches.split_off(search.kept);
        self.recogniser.rewind(&search.history[search.history.len() - 1].state);
        let tokens = if reached == usize::MAX { PLAUSIBLE } else { tokens };
        let is_at_end = reached == self.parser.source.len() && goal == reached;
        if (tokens > 0 || is_at_end) && search.best.as_ref().is_none_or(|best| reached > best.reached) {
            search.best = Some(Outcome { reached, tokens, patches, from });
        }
        is_taken
    }
}
