//! The state of one run, and what every translator needs of it.

use super::*;

/// A kind of token, by its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Token(pub(crate) u32);

impl Token {
    pub(crate) const END: Token = Token(0);
    /// No token, or none that was looked for.
    pub(crate) const NONE: Token = Token(u32::MAX);
    /// An opener that has no closer.
    pub(crate) const UNCLOSED: Token = Token(u32::MAX - 1);
    /// A line that is indented as no open block is.
    pub(crate) const MISALIGNED: Token = Token(u32::MAX - 2);
}

/// A token in the input. Positions count bytes from its start, or from that of a stream's window.
#[derive(Clone, Copy)]
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Lexeme {
    #[inline(always)]
    pub(crate) const fn new(token: Token, start: usize, end: usize) -> Lexeme {
        Lexeme { token, start, end }
    }

    #[inline(always)]
    pub(crate) fn span(self) -> Span {
        Span { start: self.start, end: self.end }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn at(pos: usize) -> Span {
        Span { start: pos, end: pos }
    }

    #[inline(always)]
    pub(crate) fn reach(&mut self, end: usize) {
        self.end = self.start.max(end);
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// The parse has failed. What went wrong is worked out afterwards, off the hot path.
pub(crate) struct Stop;

pub(crate) type Step<T> = Result<T, Stop>;

/// Where the input comes from.
pub(crate) trait Source {
    const STREAMS: bool;

    /// The part of the input that is at hand.
    fn window(&self) -> &str;

    /// Where a position lies in the window.
    #[inline(always)]
    fn index(&self, pos: usize) -> usize {
        pos
    }

    /// The place in the input at which the window begins.
    fn origin(&self) -> Place {
        Place::START
    }

    /// Makes the window longer. False at the end of the input.
    fn read_on(&mut self) -> bool {
        false
    }

    /// Makes the window reach to the end of the input, if more is to come.
    fn read_to_end(&mut self) {}

    /// Whether there is enough input before a position to be worth letting go of.
    #[inline(always)]
    fn can_move_on(&self, _pos: usize) -> bool {
        false
    }

    /// Lets go of input before such a position, and gives the number of its bytes.
    fn move_on(&mut self, _pos: usize) -> usize {
        0
    }

    /// Takes output that is final, if there is somewhere to send it.
    fn hand_over(&mut self, _out: &mut String) {}

    /// How many bytes of output it has taken.
    fn handed_over(&self) -> usize {
        0
    }

    #[inline(always)]
    fn slice(&self, span: Span) -> &str {
        &self.window()[self.index(span.start)..self.index(span.end)]
    }
}

impl Source for &str {
    const STREAMS: bool = false;

    #[inline(always)]
    fn window(&self) -> &str {
        self
    }
}

/// What a run produces. What it does not is compiled out.
pub(crate) trait Mode {
    const WRITES: bool = false;
    const BUILDS_TREE: bool = false;
    const HAS_RESULT: bool = Self::WRITES || Self::BUILDS_TREE;
}

pub(crate) struct Validating;

impl Mode for Validating {}

pub(crate) struct Translating;

impl Mode for Translating {
    const WRITES: bool = true;
}

pub(crate) struct Parser<S, M> {
    pub(crate) source: S,
    mode: PhantomData<M>,
    pub(crate) host: Host,
    pub(crate) out: String,
    /// Input that is to be written. Neighbouring tokens are copied in one piece.
    pub(crate) echoed: Span,
    /// Where the last token ended.
    pub(crate) end: usize,
    /// The last token scanned, and by which function, for when the next rule looks at it again.
    pub(crate) scanned: (u32, Lexeme),
    /// While there are any, a stream keeps all of its window.
    pub(crate) pins: usize,
    /// How many captures of output are alive.
    pub(crate) holds: usize,
    pub(crate) rope: Rope,
    pub(crate) spacing: Spacing,
    pub(crate) trail: Vec<Logged>,
    pub(crate) layout: Layout,
    pub(crate) blocks: Blocks,
    /// The furthest token at which something was expected, and its rank in the input.
    pub(crate) furthest: (usize, Lexeme),
    pub(crate) memo: Memo,
    pub(crate) elements: Vec<Element>,
    /// The levels of nesting still allowed.
    pub(crate) levels: usize,
    /// The address below which the stack counts as used up.
    stack_limit: usize,
    /// A failure that is not one of syntax.
    pub(crate) failure: Option<(Span, String)>,
}

impl<S: Source, M: Mode> Parser<S, M> {
    #[inline]
    pub(crate) fn new(source: S, host: Host, out: String) -> Self {
        Parser {
            source,
            mode: PhantomData,
            host,
            out,
            echoed: Span::at(0),
            end: 0,
            scanned: (u32::MAX, Lexeme::new(Token::NONE, 0, 0)),
            pins: 0,
            holds: 0,
            rope: Rope::default(),
            spacing: Spacing::default(),
            trail: Vec::new(),
            layout: Layout::default(),
            blocks: Blocks::default(),
            furthest: (0, Lexeme::new(Token::NONE, 0, 0)),
            memo: Memo::default(),
            elements: Vec::new(),
            levels: 0,
            stack_limit: 0,
            failure: None,
        }
    }

    /// The position of the first character, past a byte-order mark.
    #[inline]
    pub(crate) fn first_position(&mut self) -> usize {
        let marked = self.byte(0) == 0xef && self.source.window().starts_with('\u{feff}');
        if marked { 3 } else { 0 }
    }

    /// The byte at `pos`, or [`EOF`].
    #[inline(always)]
    pub(crate) fn byte(&mut self, pos: usize) -> u8 {
        let mut bytes = self.source.window().as_bytes();
        if S::STREAMS && self.source.index(pos) >= bytes.len() {
            self.read_up_to(pos);
            bytes = self.source.window().as_bytes();
        }
        match bytes.get(self.source.index(pos)) {
            Some(&byte) => byte,
            None => {
                rarely();
                EOF
            }
        }
    }

    #[cold]
    fn read_up_to(&mut self, pos: usize) {
        self.send_output();
        while self.source.read_on() && self.source.index(pos) >= self.source.window().len() {}
    }

    /// Writes what is pending, and gives a stream all output that is final.
    pub(crate) fn send_output(&mut self) {
        self.flush_echo();
        if self.holds == 0 {
            self.source.hand_over(&mut self.out);
        }
    }

    /// Lets a stream forget the input before `pos`, unless it is pinned. Gives the number that `pos` has then.
    #[inline(always)]
    pub(crate) fn forget_before(&mut self, pos: usize) -> usize {
        if self.source.can_move_on(pos) {
            rarely();
            if self.pins == 0 {
                return self.move_window(pos);
            }
        }
        pos
    }

    /// With no pin, the only other positions that still count are those changed here.
    #[cold]
    fn move_window(&mut self, pos: usize) -> usize {
        self.flush_echo();
        let gone = self.source.move_on(pos);
        let shift = if Host::RENUMBERS { gone } else { 0 };
        self.echoed = Span::at(pos - shift);
        self.end = self.end.saturating_sub(shift);
        self.scanned.0 = u32::MAX;
        self.marks_mut().iter_mut().for_each(|mark| *mark = mark.saturating_sub(shift));
        pos - shift
    }

    #[inline(always)]
    pub(crate) fn pin(&mut self) {
        if S::STREAMS {
            self.pins += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn unpin(&mut self) {
        if S::STREAMS {
            self.pins -= 1;
        }
    }

    #[inline(always)]
    pub(crate) fn write(&mut self, text: &str) {
        if M::WRITES {
            self.flush_echo();
            self.out.push_str(text);
        }
    }

    /// Writes a part of the input.
    #[inline(always)]
    pub(crate) fn echo(&mut self, span: Span) {
        if M::WRITES && !Host::JOINS_ECHOES {
            self.copy_input(span);
        } else if M::WRITES {
            let end = core::mem::replace(&mut self.echoed.end, span.end);
            if span.start != end {
                let start = core::mem::replace(&mut self.echoed.start, span.start);
                self.copy_input(Span { start, end });
            }
        }
    }

    #[inline(always)]
    pub(crate) fn flush_echo(&mut self) {
        if M::WRITES && Host::JOINS_ECHOES && self.echoed.start != self.echoed.end {
            self.copy_input(self.echoed);
            self.echoed.start = self.echoed.end;
        }
    }

    /// Copying a fixed length and cutting it back is faster than copying just a short text.
    #[inline(always)]
    fn copy_input(&mut self, span: Span) {
        const BLOCK: usize = 32;
        let (at, length, had) = (self.source.index(span.start), span.end - span.start, self.out.len());
        match self.source.window().get(at..at.wrapping_add(BLOCK)) {
            Some(block) if length <= BLOCK && self.out.capacity() - had >= BLOCK => {
                self.out.push_str(block);
                self.out.truncate(had + length);
            }
            // An empty span may lie in input that a stream has let go.
            _ if S::STREAMS && length == 0 => {}
            _ => self.out.push_str(self.source.slice(span)),
        }
    }

    /// Allows this many levels of nesting, as long as they fit into so many bytes of stack.
    #[inline(always)]
    pub(crate) fn allow_depth(&mut self, levels: usize, stack: usize) {
        self.levels = levels;
        self.stack_limit = stack_address().saturating_sub(stack);
    }

    /// Goes one level deeper. The caller comes back with [`Self::leave`].
    #[inline(always)]
    pub(crate) fn enter(&mut self, pos: usize) -> Step<()> {
        if self.levels == 0 || stack_address() < self.stack_limit {
            return Err(self.too_deep(pos));
        }
        self.levels -= 1;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        self.levels += 1;
    }

    #[cold]
    pub(crate) fn too_deep(&mut self, pos: usize) -> Stop {
        let message = match self.levels {
            0 => "the input is nested too deeply: it passes the depth limit",
            _ => OUT_OF_STACK,
        };
        self.failure = Some((Span::at(pos), message.into()));
        Stop
    }
}

/// Tells the compiler that a path is seldom taken.
#[cold]
#[inline]
pub(crate) fn rarely() {}

/// What [`Parser::byte`] gives past the end. UTF-8 has no such byte.
pub(crate) const EOF: u8 = 0xff;

pub(crate) const OUT_OF_STACK: &str = "the input is nested too deeply for the stack";

/// The bytes of stack that nesting may use on the caller's thread: seven eighths of the usual 2 MiB.
pub(crate) const STACK: usize = 7 << 18;

/// The same for a thread of the parser's own. It is ample even for a debug build.
pub(crate) const fn ample_stack(levels: usize) -> usize {
    if levels < 1 << 15 { (levels + 64) << 15 } else { 1 << 30 }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    core::ptr::addr_of!(marker) as usize
}
