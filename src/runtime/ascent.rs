//! The stack machine of the bottom-up engine.
//!
//! While several items are alive, each symbol waits in an entry of its own. Once one item is left, its
//! effects run over the symbols that wait, and they shrink to one entry: the rule's frame.

use super::*;

/// A transition between two states.
pub(crate) struct Arrow {
    pub(crate) to: u32,
    /// The target has one item, so it is known which rule is being read.
    pub(crate) decided: bool,
    /// A rule that begins on top of the target is one level deeper.
    pub(crate) nests: bool,
    /// The token's text is needed later.
    #[cfg(not(no_pins))]
    pub(crate) pins: bool,
    /// One for each item of the target.
    pub(crate) moves: &'static [Move],
}

/// Where an item comes from, and the number of the effects on its way. 0 is none.
#[derive(Clone, Copy)]
#[allow(dead_code)]
pub(crate) enum Move {
    /// From this item of the state below.
    Continue(u32, u32),
    Begin(u32),
    /// Begins a rule whose output must wait until its caller is known.
    Capture(u32),
}

/// A token or a finished rule, as effects see it.
#[allow(dead_code)]
pub(crate) struct Symbol<V> {
    /// Where the token before it ended.
    pub(crate) before: usize,
    pub(crate) start: usize,
    /// Where the last token ended, after it.
    pub(crate) end: usize,
    /// Captured output. In a frame, the output from before the capture.
    #[cfg(not(no_captures))]
    pub(crate) piece: Option<Piece>,
    pub(crate) value: Option<V>,
    /// Its first element in the tree.
    #[cfg(not(no_tree))]
    node: usize,
}

#[cfg(not(no_symbol_span))]
impl<V> Symbol<V> {
    /// A token's text.
    #[cfg_attr(not(no_small_ascent), inline(always))]
    pub(crate) fn span(&self) -> Span {
        Span { start: self.start, end: self.end.max(self.start) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) arrow: &'static Arrow,
    pub(super) is_frame: bool,
    depth: u32,
}

impl Entry {
    #[inline]
    pub(super) fn of(arrow: &'static Arrow) -> Entry {
        Entry { arrow, is_frame: false, depth: 0 }
    }
}

/// `traits` has a bit each for `decided`, `nests` and `pins`.
#[cfg(not(no_ladder))]
pub(super) const fn arrow(to: u32, traits: u32, moves: &'static [Move]) -> Arrow {
    Arrow {
        to,
        decided: traits & 1 != 0,
        nests: traits & 2 != 0,
        #[cfg(not(no_pins))]
        pins: traits & 4 != 0,
        moves,
    }
}

/// Does the effects with this number, in this frame, on this symbol.
pub(crate) trait Effects<S, M, L: Language, V>:
    FnMut(&mut Parser<S, M, L>, u32, usize, &mut Symbol<V>) -> Step<()>
{
}

impl<S, M, L: Language, V, F: FnMut(&mut Parser<S, M, L>, u32, usize, &mut Symbol<V>) -> Step<()>>
    Effects<S, M, L, V> for F
{
}

pub(crate) struct Stack<V> {
    top: Entry,
    below: Vec<Entry>,
    /// One for each entry but the first, in a run that has a result.
    symbols: Vec<Symbol<V>>,
    limit: Option<usize>,
    path: Vec<Move>,
}

impl<V> Stack<V> {
    pub(crate) fn starting_at(arrow: &'static Arrow, limit: Option<usize>) -> Self {
        Stack { top: Entry::of(arrow), below: Vec::new(), symbols: Vec::new(), limit, path: Vec::new() }
    }

    #[cfg_attr(not(no_small_ascent), inline(always))]
    pub(crate) fn state(&self) -> u32 {
        self.top.arrow.to
    }

    /// The top, and those below it.
    #[cfg(not(no_doubts))]
    pub(super) fn entries(&self) -> (Entry, &[Entry]) {
        (self.top, &self.below)
    }

    /// Takes a token, and moves over it.
    #[allow(dead_code)]
    #[cfg_attr(not(no_small_ascent), inline(always))]
    pub(crate) fn shift<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        arrow: &'static Arrow,
        effects: &mut impl Effects<S, M, L, V>,
    ) -> Step<()> {
        let pos = parser.cursor.pos;
        let symbol = parser.token_symbol();
        self.advance(parser, arrow, symbol, pos, effects)
    }

    /// Moves over a symbol. An error is placed at `pos`, since a stream may have let go of a rule's start.
    #[cfg_attr(not(no_small_ascent), inline(always))]
    pub(crate) fn advance<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        arrow: &'static Arrow,
        mut symbol: Symbol<V>,
        pos: usize,
        effects: &mut impl Effects<S, M, L, V>,
    ) -> Step<()> {
        let frame = self.below.len();
        if let (true, true, [Move::Continue(_, work)]) = (arrow.decided, self.top.is_frame, arrow.moves) {
            self.top.arrow = arrow;
            return perform(parser, *work, frame - 1, &mut symbol, effects);
        }
        let depth = self.top.depth + u32::from(self.top.arrow.nests);
        if self.limit.is_some_and(|limit| depth as usize > limit)
            && !arrow.moves.iter().any(|next| matches!(next, Move::Continue(..)))
        {
            parser.cursor.pos = pos;
            return Err(parser.fail_here(TOO_DEEP));
        }
        let begins = match arrow.moves {
            [first @ (Move::Begin(_) | Move::Capture(_))] if arrow.decided => Some(*first),
            _ => None,
        };
        self.below
            .push(core::mem::replace(&mut self.top, Entry { arrow, is_frame: begins.is_some(), depth }));
        if let Some(first) = begins {
            begin(parser, first, frame, &mut symbol, effects)?;
        }
        #[cfg(not(no_pins))]
        if begins.is_none() && arrow.pins {
            parser.pin();
        }
        if has_result::<M>() {
            self.symbols.push(symbol);
        }
        if begins.is_none() && arrow.decided { self.catch_up(parser, 0, effects) } else { Ok(()) }
    }

    /// Runs an item's effects over the symbols that wait, and leaves its frame on top.
    fn catch_up<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        mut item: u32,
        effects: &mut impl Effects<S, M, L, V>,
    ) -> Step<()> {
        let arrow = self.top.arrow;
        #[cfg(not(no_pins))]
        let mut pins = 0;
        while !self.top.is_frame {
            let next = self.top.arrow.moves[item as usize];
            self.path.push(next);
            #[cfg(not(no_pins))]
            {
                pins += usize::from(self.top.arrow.pins);
            }
            let Move::Continue(earlier, _) = next else { break };
            item = earlier;
            self.pop_entry();
        }
        (self.top.arrow, self.top.is_frame) = (arrow, true);
        let frame = self.below.len() - 1;
        let waiting = self.symbols.len().saturating_sub(self.path.len());
        for (symbol, &next) in self.symbols[waiting..].iter_mut().zip(self.path.iter().rev()) {
            match next {
                Move::Continue(_, work) => perform(parser, work, frame, symbol, effects)?,
                _ => begin(parser, next, frame, symbol, effects)?,
            }
        }
        self.path.clear();
        self.symbols.truncate(frame + 1);
        #[cfg(not(no_pins))]
        (0..pins).for_each(|_| parser.unpin());
        Ok(())
    }

    #[cfg_attr(not(no_small_ascent), inline(always))]
    fn pop_entry(&mut self) {
        self.top = self.below.pop().unwrap_or(self.top);
    }

    /// Ends a rule. The caller moves over the result.
    #[cfg_attr(not(no_small_ascent), inline(always))]
    pub(crate) fn reduce<S: Source, M: Mode, L: Language>(
        &mut self,
        parser: &mut Parser<S, M, L>,
        last: Move,
        effects: &mut impl Effects<S, M, L, V>,
    ) -> Step<Symbol<V>> {
        let mut here = parser.nothing_here();
        let whole = match last {
            Move::Continue(item, work) => {
                if !self.top.is_frame {
                    self.catch_up(parser, item, effects)?;
                }
                self.pop_entry();
                perform(parser, work, self.below.len(), &mut here, effects)?;
                let frame = if has_result::<M>() { self.symbols.pop() } else { None };
                frame.map_or(parser.nothing_here(), |frame| Symbol {
                    end: here.end,
                    value: here.value,
                    ..frame
                })
            }
            _ => {
                begin(parser, last, self.below.len(), &mut here, effects)?;
                here
            }
        };
        #[cfg(not(no_captures))]
        let whole = Symbol { piece: whole.piece.map(|before| parser.close(before)), ..whole };
        Ok(whole)
    }

    /// The start rule, once the input is accepted.
    pub(crate) fn accept(&mut self) -> Option<Symbol<V>> {
        self.symbols.pop()
    }
}

#[cfg_attr(not(no_small_ascent), inline(always))]
fn perform<S: Source, M: Mode, L: Language, V>(
    parser: &mut Parser<S, M, L>,
    work: u32,
    frame: usize,
    symbol: &mut Symbol<V>,
    effects: &mut impl Effects<S, M, L, V>,
) -> Step<()> {
    if has_effects::<M>() && work != 0 { effects(parser, work, frame, symbol) } else { Ok(()) }
}

/// Makes a rule's first symbol its frame.
#[cfg_attr(not(no_small_ascent), inline(always))]
fn begin<S: Source, M: Mode, L: Language, V>(
    parser: &mut Parser<S, M, L>,
    first: Move,
    frame: usize,
    symbol: &mut Symbol<V>,
    effects: &mut impl Effects<S, M, L, V>,
) -> Step<()> {
    let (Move::Continue(_, work) | Move::Begin(work) | Move::Capture(work)) = first;
    #[cfg(not(no_captures))]
    if let Move::Capture(_) = first {
        let before = parser.capture();
        perform(parser, work, frame, symbol, effects)?;
        symbol.piece = Some(before);
        return Ok(());
    }
    perform(parser, work, frame, symbol, effects)
}

/// Whether a run needs the symbols on the stack.
#[inline(always)]
fn has_result<M: Mode>() -> bool {
    #[cfg(not(no_tree))]
    if M::BUILDS_TREE {
        return true;
    }
    M::ACTS
}

#[inline(always)]
fn has_effects<M: Mode>() -> bool {
    #[cfg(not(no_inlined_nodes))]
    if M::BUILDS_TREE {
        return true;
    }
    M::ACTS
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// A symbol that reads nothing.
    #[inline(always)]
    pub(crate) fn nothing_here<V>(&self) -> Symbol<V> {
        let (start, end) = (self.here().start, self.last_end());
        Symbol {
            before: end,
            start,
            end,
            #[cfg(not(no_captures))]
            piece: None,
            value: None,
            #[cfg(not(no_tree))]
            node: self.tree.elements.len(),
        }
    }

    /// Takes a token, and makes a symbol of it.
    #[inline(always)]
    pub(crate) fn token_symbol<V>(&mut self) -> Symbol<V> {
        let (symbol, span) = (self.nothing_here(), self.take());
        Symbol { end: if span.start < span.end { span.end } else { self.last_end() }, ..symbol }
    }

    /// Makes a node of a rule that has been reduced.
    #[cfg(not(no_tree))]
    #[inline(always)]
    pub(crate) fn node<V>(&mut self, kind: Kind, rule: Symbol<V>) -> Symbol<V> {
        if M::BUILDS_TREE {
            self.end_node(kind.number(), rule.node);
            // An inlined rule that ends with this one holds its node too.
            #[cfg(not(no_inlined_nodes))]
            return Symbol { end: self.tree.elements.len(), ..rule };
        }
        rule
    }

    /// Writes the symbol's output, if that was captured.
    #[cfg(not(no_captures))]
    #[inline(always)]
    pub(crate) fn deliver<V>(&mut self, symbol: &mut Symbol<V>) {
        if let Some(piece) = symbol.piece.take() {
            self.append(piece);
            self.release();
        }
    }
}
