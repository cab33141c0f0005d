//! The parser behind `parse_tree` for input with mistakes.
//!
//! It runs the grammar from tables. Its stack is never overwritten, so that any earlier state is one
//! small value: it can try a repair, and go back a few tokens to do so.

use super::*;

/// The grammar as tables. Decisions, states and sets are known by their index.
pub(crate) struct Machine {
    pub(crate) states: &'static [State],
    pub(crate) choices: &'static [Choice],
    /// The choice that requires the end of the input.
    pub(crate) end: u32,
    /// The tokens that a repair may put in.
    pub(crate) tokens: &'static [u32],
    pub(crate) lookahead: usize,
    pub(crate) depth: usize,
}

pub(crate) struct State {
    /// The kind of its rule's nodes.
    pub(crate) kind: u32,
    pub(crate) choice: Option<u32>,
    /// Each with the state that it leads to, and whether it first wraps all read so far in a node.
    pub(crate) ways: &'static [(Act, u32, bool)],
    /// The way to the rule's end that reads least.
    pub(crate) escape: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Act {
    Take(u32),
    Call { start: u32, floor: u32, bars: Option<u32>, nests: bool, repeats: bool },
    Nothing,
    Return,
}

pub(crate) struct Choice {
    pub(crate) entry: u32,
    /// Each with its tokens in rising order.
    pub(crate) arms: &'static [(&'static [u32], Outcome)],
    pub(crate) default: Option<u32>,
    /// Ways with their levels.
    pub(crate) gates: &'static [(u32, u32)],
    pub(crate) mark: u32,
    /// Levels with their marks.
    pub(crate) gated_marks: &'static [(u32, u32)],
}

#[derive(Clone, Copy)]
pub(crate) enum Outcome {
    Take(u32),
    /// A guard and a way.
    Guarded(u32, u32),
    Look(u32),
}

/// A place in the input as a repair shows it.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub(crate) pos: usize,
    /// How many tokens of the text lie behind it.
    pub(crate) passed: usize,
    /// How many of the repair's tokens do.
    pub(crate) supplied: usize,
    layout: Layout,
}

/// A use of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) state: u32,
    floor: u32,
    /// The level that may not follow it.
    bars: Option<u32>,
    node: usize,
    depth: usize,
    /// The index of the caller's frame.
    pub(crate) caller: Option<usize>,
}

/// All that is needed to go on from between two tokens.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    /// `None` once the start rule has ended.
    pub(crate) frame: Option<Frame>,
    pub(crate) cursor: Cursor,
    frames: usize,
    elements: usize,
    end: usize,
}

impl Snapshot {
    /// The same state, with none of a new repair's tokens read.
    pub(crate) fn before_repair(mut self) -> Snapshot {
        self.cursor.supplied = 0;
        self
    }
}

/// Before the token with this number: put these in, and drop so many.
#[derive(Clone, Default)]
pub(crate) struct Repair {
    pub(crate) at: usize,
    pub(crate) supply: Vec<u32>,
    pub(crate) drop: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Progress {
    Token,
    Accepted,
    Stuck,
}

pub(crate) struct Recovery<'r, 'input> {
    pub(crate) parser: Parser<&'input str, Building>,
    pub(crate) machine: &'r Machine,
    guard: &'r mut dyn FnMut(u32, &'input str) -> bool,
    pub(crate) frames: Vec<Frame>,
    pub(crate) repair: Repair,
    /// Levels barred since the last token.
    barred: Vec<u32>,
    /// The number of the furthest token at which a choice found nothing.
    pub(crate) furthest: usize,
    /// Steps and bytes spent, which are kept in proportion to the input.
    pub(crate) work: usize,
}

impl<'input> Parser<&'input str, Building> {
    /// Builds the tree of any input, from the state at which the start rule begins.
    pub(crate) fn recover(
        mut self,
        machine: &Machine,
        start: u32,
        kinds: &'static [(Kind, &'static str)],
        guard: &mut dyn FnMut(u32, &'input str) -> bool,
    ) -> (Tree<'input>, Vec<Error>) {
        let cursor = Cursor { pos: self.first_position(), passed: 0, supplied: 0, layout: Layout::default() };
        let frame = Frame { state: start, floor: 0, bars: None, node: 0, depth: 0, caller: None };
        let mut now = Snapshot { frame: Some(frame), cursor, frames: 0, elements: 0, end: 0 };
        let mut recovery = Recovery {
            parser: self,
            machine,
            guard,
            frames: Vec::new(),
            repair: Repair::default(),
            barred: Vec::new(),
            furthest: 0,
            work: 0,
        };
        let errors = recovery.read_all(&mut now);
        recovery.rewind(&now);
        while let Some(frame) = now.frame {
            recovery.parser.end_node(machine.states[frame.state as usize].kind, frame.node);
            now.frame = frame.caller.map(|caller| recovery.frames[caller]);
        }
        let unread = recovery.next_in_text(now.cursor, 0).start;
        let junk = Span { start: unread, end: recovery.parser.source.len() };
        (recovery.parser.into_tree(machine.states[start as usize].kind, junk, kinds), errors)
    }
}

impl Recovery<'_, '_> {
    pub(crate) fn snapshot(&self, frame: Option<Frame>, cursor: Cursor) -> Snapshot {
        Snapshot {
            frame,
            cursor,
            frames: self.frames.len(),
            elements: self.parser.elements.len(),
            end: self.parser.end,
        }
    }

    /// Takes the tree and the stack back to a snapshot.
    pub(crate) fn rewind(&mut self, to: &Snapshot) {
        self.frames.truncate(to.frames);
        self.parser.elements.truncate(to.elements);
        self.parser.end = to.end;
    }

    /// Reads one token. If it is stuck, `now` is left as it was.
    pub(crate) fn read_one(&mut self, now: &mut Snapshot) -> Progress {
        let (mut frame, mut cursor) = (now.frame, now.cursor);
        self.barred.clear();
        let dropped = self.drop_tokens(&mut cursor);
        loop {
            self.work += 1;
            let Some(current) = &mut frame else {
                if self.choose(self.machine.end, cursor, 0).is_none() {
                    return Progress::Stuck;
                }
                *now = self.snapshot(frame, now.cursor);
                return Progress::Accepted;
            };
            let state = &self.machine.states[current.state as usize];
            let chosen = match state.choice {
                Some(choice) => self.choose(choice, cursor, current.floor),
                None => Some((0, Lexeme::new(Token::NONE, cursor.pos, cursor.pos))),
            };
            let Some((way, next)) = chosen else { return Progress::Stuck };
            let (act, to, wraps) = state.ways[way as usize];
            if state.choice.is_some() && !self.is_supplying(cursor) {
                (cursor.pos, cursor.layout) = (next.start, self.parser.layout);
            }
            current.state = to;
            if wraps {
                self.parser.end_node(state.kind, current.node);
            }
            match act {
                Act::Take(_) => {
                    if !self.is_supplying(cursor) {
                        self.add_junk(dropped);
                        self.parser.add_leaf(Element::TOKENS + next.token.0, next.span());
                    }
                    self.pass(&mut cursor, next);
                    *now = self.snapshot(frame, cursor);
                    return Progress::Token;
                }
                Act::Call { start, floor, bars, nests, repeats } => {
                    let depth = current.depth + usize::from(nests && !(repeats && floor == current.floor));
                    if depth > self.machine.depth {
                        self.parser.too_deep(cursor.pos);
                        return Progress::Stuck;
                    }
                    self.frames.push(*current);
                    frame = Some(Frame {
                        state: start,
                        floor,
                        bars,
                        node: self.parser.start_node(),
                        depth,
                        caller: Some(self.frames.len() - 1),
                    });
                }
                Act::Nothing => {}
                Act::Return => {
                    self.parser.end_node(state.kind, current.node);
                    self.barred.extend(current.bars);
                    frame = current.caller.map(|caller| self.frames[caller]);
                }
            }
        }
    }

    fn choose(&mut self, choice: u32, cursor: Cursor, floor: u32) -> Option<(u32, Lexeme)> {
        let choice = &self.machine.choices[choice as usize];
        let next = match self.is_supplying(cursor) {
            true => Lexeme::new(Token(self.repair.supply[cursor.supplied]), cursor.pos, cursor.pos),
            false => self.next_in_text(cursor, choice.entry),
        };
        let layout = self.parser.layout;
        for &(_, outcome) in choice.arms.iter().filter(|arm| arm.0.binary_search(&next.token.0).is_ok()) {
            let way = match outcome {
                Outcome::Take(way) => Some(way),
                Outcome::Guarded(guard, way) => {
                    (self.guard)(guard, &self.parser.source[next.start..next.end]).then_some(way)
                }
                Outcome::Look(further) => {
                    let mut ahead = cursor;
                    self.pass(&mut ahead, next);
                    self.drop_tokens(&mut ahead);
                    let way = self.choose(further, ahead, floor).map(|(way, _)| way);
                    self.parser.layout = layout;
                    way
                }
            };
            if let Some(way) = way
                .filter(|way| choice.gates.iter().all(|gate| gate.0 != *way || self.is_open(gate.1, floor)))
            {
                return Some((way, next));
            }
        }
        self.furthest = self.furthest.max(cursor.passed);
        self.parser.note(choice.mark, next);
        for &(level, mark) in choice.gated_marks {
            if self.is_open(level, floor) {
                self.parser.note(mark, next);
            }
        }
        choice.default.map(|way| (way, next))
    }

    fn is_open(&self, level: u32, floor: u32) -> bool {
        level >= floor && !self.barred.contains(&level)
    }

    pub(crate) fn is_supplying(&self, cursor: Cursor) -> bool {
        cursor.passed == self.repair.at && cursor.supplied < self.repair.supply.len()
    }

    pub(crate) fn next_in_text(&mut self, cursor: Cursor, entry: u32) -> Lexeme {
        self.parser.layout = cursor.layout;
        let next = self.parser.scan_entry(entry, cursor.pos);
        self.work += 1 + next.end.saturating_sub(cursor.pos) / 16;
        next
    }

    /// Moves past the token that has just been looked at.
    fn pass(&mut self, cursor: &mut Cursor, next: Lexeme) {
        if self.is_supplying(*cursor) {
            cursor.supplied += 1;
        } else {
            self.parser.step_over(next);
            *cursor =
                Cursor { pos: next.end, passed: cursor.passed + 1, layout: self.parser.layout, ..*cursor };
        }
    }

    /// Moves past the tokens that the repair drops, if they come next.
    pub(crate) fn drop_tokens(&mut self, cursor: &mut Cursor) -> Option<Span> {
        let mut dropped: Option<Span> = None;
        while !self.is_supplying(*cursor)
            && (self.repair.at..self.repair.at + self.repair.drop).contains(&cursor.passed)
        {
            let mut next = self.next_in_text(*cursor, 0);
            match next.token {
                Token::END => break,
                Token::UNCLOSED => next.end = self.parser.source.len(),
                Token::NONE => {
                    next.end =
                        next.end.max(next.start + self.parser.character(next.start).map_or(0, char::len_utf8))
                }
                _ => {}
            }
            dropped.get_or_insert(next.span()).end = next.end;
            self.pass(cursor, next);
        }
        dropped
    }

    pub(crate) fn add_junk(&mut self, dropped: Option<Span>) {
        if let Some(dropped) = dropped.filter(|dropped| dropped.start < dropped.end) {
            self.parser.add_leaf(Element::ERROR, dropped);
        }
    }
}
