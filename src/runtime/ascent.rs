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
    pub(crate) pins: bool,
    /// One for each item of the target.
    pub(crate) moves: &'static [Move],
}

/// Where an item comes from, and the number of the effects on its way. 0 is none.
#[derive(Clone, Copy)]
pub(crate) enum Move {
    /// From this item of the state below.
    Continue(u32, u32),
    Begin(u32),
    /// Begins a rule whose output must wait until its caller is known.
    Capture(u32),
}

/// A token or a finished rule, as effects see it.
pub(crate) struct Symbol<V> {
    /// Where the token before it ended.
    pub(crate) before: usize,
    pub(crate) start: usize,
    /// Where the last token ended, after it.
    pub(crate) end: usize,
    /// Captured output. In a frame, the output from before the capture.
    pub(crate) piece: Option<Piece>,
    pub(crate) value: Option<V>,
    /// Its first element in the tree.
    node: usize,
}

impl<V> Symbol<V> {
    /// A token's text.
    #[inline(always)]
    pub(crate) fn span(&self) -> Span {
        Span { start: self.start, end: self.end.max(self.start) }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    arrow: &'static Arrow,
    is_frame: bool,
    depth: u32,
}

/// Does the effects with this number, in this frame, on this symbol.
pub(crate) trait Effects<S, M, V>:
    FnMut(&mut Parser<S, M>, u32, usize, &mut Symbol<V>) -> Step<()>
{
}

impl<S, M, V, F: FnMut(&mut Parser<S, M>, u32, usize, &mut Symbol<V>) -> Step<()>> Effects<S, M, V> for F {}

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
        Stack {
            top: Entry { arrow, is_frame: false, depth: 0 },
            below: Vec::new(),
            symbols: Vec::new(),
            limit,
            path: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn state(&self) -> u32 {
        self.top.arrow.to
    }

    /// Takes a token, and moves over it.
    #[inline(always)]
    pub(crate) fn shift<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        arrow: &'static Arrow,
        next: Lexeme,
        pos: &mut usize,
        effects: &mut impl Effects<S, M, V>,
    ) -> Step<()> {
        let symbol = parser.token_symbol(next, pos);
        self.advance(parser, arrow, symbol, next.start, effects)
    }

    /// Moves over a symbol. An error is placed at `pos`, since a stream may have let go of a rule's start.
    #[inline(always)]
    pub(crate) fn advance<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        arrow: &'static Arrow,
        mut symbol: Symbol<V>,
        pos: usize,
        effects: &mut impl Effects<S, M, V>,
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
            return Err(parser.too_deep(pos));
        }
        let begins = match arrow.moves {
            [first @ (Move::Begin(_) | Move::Capture(_))] if arrow.decided => Some(*first),
            _ => None,
        };
        self.below
            .push(core::mem::replace(&mut self.top, Entry { arrow, is_frame: begins.is_some(), depth }));
        if let Some(first) = begins {
            begin(parser, first, frame, &mut symbol, effects)?;
        } else if arrow.pins {
            parser.pin();
        }
        if M::HAS_RESULT {
            self.symbols.push(symbol);
        }
        if begins.is_none() && arrow.decided { self.catch_up(parser, 0, effects) } else { Ok(()) }
    }

    /// Runs an item's effects over the symbols that wait, and leaves its frame on top.
    fn catch_up<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        mut item: u32,
        effects: &mut impl Effects<S, M, V>,
    ) -> Step<()> {
        let arrow = self.top.arrow;
        let mut pins = 0;
        while !self.top.is_frame {
            let next = self.top.arrow.moves[item as usize];
            self.path.push(next);
            pins += usize::from(self.top.arrow.pins);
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
        (0..pins).for_each(|_| parser.unpin());
        Ok(())
    }

    #[inline(always)]
    fn pop_entry(&mut self) {
        self.top = self.below.pop().unwrap_or(self.top);
    }

    /// Ends a rule, whose node in a tree is of this kind. The caller moves over the result.
    #[inline(always)]
    pub(crate) fn reduce<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        last: Move,
        kind: u32,
        pos: usize,
        effects: &mut impl Effects<S, M, V>,
    ) -> Step<Symbol<V>> {
        let mut here = parser.nothing_at(pos);
        let mut whole = match last {
            Move::Continue(item, work) => {
                if !self.top.is_frame {
                    self.catch_up(parser, item, effects)?;
                }
                self.pop_entry();
                perform(parser, work, self.below.len(), &mut here, effects)?;
                let frame = if M::HAS_RESULT { self.symbols.pop() } else { None };
                frame.map_or(parser.nothing_at(pos), |frame| Symbol {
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
        whole.piece = whole.piece.map(|before| parser.close(before));
        parser.end_node(kind, whole.node);
        Ok(whole)
    }

    /// The start rule's value, once the input is accepted.
    pub(crate) fn accept<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>) -> Option<V> {
        let mut whole = self.symbols.pop()?;
        parser.deliver(&mut whole);
        whole.value
    }
}

#[inline(always)]
fn perform<S: Source, M: Mode, V>(
    parser: &mut Parser<S, M>,
    work: u32,
    frame: usize,
    symbol: &mut Symbol<V>,
    effects: &mut impl Effects<S, M, V>,
) -> Step<()> {
    if M::WRITES && work != 0 { effects(parser, work, frame, symbol) } else { Ok(()) }
}

/// Makes a rule's first symbol its frame.
#[inline(always)]
fn begin<S: Source, M: Mode, V>(
    parser: &mut Parser<S, M>,
    first: Move,
    frame: usize,
    symbol: &mut Symbol<V>,
    effects: &mut impl Effects<S, M, V>,
) -> Step<()> {
    let (Move::Continue(_, work) | Move::Begin(work) | Move::Capture(work)) = first;
    let before = matches!(first, Move::Capture(_)).then(|| parser.capture());
    perform(parser, work, frame, symbol, effects)?;
    symbol.piece = before;
    Ok(())
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// A symbol that reads nothing.
    #[inline(always)]
    pub(crate) fn nothing_at<V>(&self, pos: usize) -> Symbol<V> {
        Symbol {
            before: self.end,
            start: pos,
            end: self.end,
            piece: None,
            value: None,
            node: self.elements.len(),
        }
    }

    /// Takes a token, and makes a symbol of it.
    #[inline(always)]
    pub(crate) fn token_symbol<V>(&mut self, next: Lexeme, pos: &mut usize) -> Symbol<V> {
        let symbol = self.nothing_at(next.start);
        *pos = self.take(next);
        Symbol { end: if next.start < next.end { next.end } else { symbol.end }, ..symbol }
    }

    /// Writes the symbol's output, if that was captured.
    #[inline(always)]
    pub(crate) fn deliver<V>(&mut self, symbol: &mut Symbol<V>) {
        if let Some(piece) = symbol.piece.take() {
            self.append(piece);
            self.release();
        }
    }
}
