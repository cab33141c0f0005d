//! Predictions that have been made before: an automaton over the tokens ahead and the open rules, which grows as
//! input needs it. It answers as the chart would, or leaves the fork to the chart.

use super::*;

/// Nested forks read the same tokens again. To keep time linear, a prediction may read so many, and each token that is
/// scanned for the first time pays for so many more.
const TOKENS_A_PREDICTION: usize = 256;
const READINGS_A_TOKEN: usize = 16;
/// The steps of learning that a run may take, and how many more for each prediction.
const FIRST_LEARNING: usize = 1_000_000;
const LEARNING_A_PREDICTION: usize = 100;
/// A memory with more parts than this, some megabytes, starts afresh.
const MOST_PARTS: usize = 1 << 17;

/// What comes of a token, or of a caller, in one node of the automaton. Each fork's state is a node.
#[derive(Clone, Copy)]
pub(super) enum Sequel {
    Unknown,
    /// The fork's only way that fits the token, and the set that it looks for.
    Only(u16, Set),
    /// The list of the ways of all forks in front of the first token.
    Decided(u32),
    /// The node for the token after this one.
    Read(u32),
    /// The node for the way by which an open rule has been called, and how far out that rule is.
    Ask(u32, u16),
    /// All readings are in one rule. The cell that links the node for the rest of that rule to the node behind it.
    Enter(u32),
    Leave,
    Unsure,
}

/// A node, and a token or a way.
#[derive(Clone, Copy, PartialEq)]
struct Key(u64);

impl Key {
    const FREE: Key = Key(u64::MAX);

    #[inline]
    fn of(node: u32, symbol: u32) -> Key {
        Key(u64::from(node) << 32 | u64::from(symbol))
    }
}

#[derive(Default)]
pub(super) struct Memory {
    /// An open hash table.
    sequels: Vec<(Key, Sequel)>,
    count: usize,
    pub(super) prospects: Prospects,
    #[cfg(not(no_interpreter))]
    machine: usize,
}

/// The memories that no run is using.
#[cfg(not(no_std_library))]
static MEMORIES: std::sync::Mutex<Vec<Memory>> = std::sync::Mutex::new(Vec::new());

#[derive(Default)]
pub(super) struct Recall {
    pub(super) memory: Memory,
    /// The ways of the forks to come, and the token in front of which they are.
    decided: Option<(u32, Token)>,
    /// The nodes behind the rules that have been entered.
    behind: Vec<u32>,
    /// Tokens that have been read ahead, each with the rank from which it was found, and how many the rules have seen.
    ahead: Vec<(usize, Cursor, Lexeme)>,
    seen: usize,
    /// The tokens that have been paid for, and not read.
    credit: usize,
    pub(super) steps: usize,
    predictions: usize,
}

#[cfg(not(no_std_library))]
impl Drop for Recall {
    fn drop(&mut self) {
        if let Some(mut memories) = (self.memory.count > 0).then(|| MEMORIES.lock().ok()).flatten() {
            memories.push(core::mem::take(&mut self.memory));
        }
    }
}

impl Memory {
    /// The place of the key, or a free one.
    #[inline]
    fn find(&self, key: Key) -> (usize, Sequel) {
        let mut at = (key.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as usize;
        loop {
            at &= self.sequels.len().wrapping_sub(1);
            match self.sequels.get(at) {
                Some(&(known, sequel)) if known == key => return (at, sequel),
                Some((Key::FREE, _)) | None => return rarely((at, Sequel::Unknown)),
                _ => at += 1,
            }
        }
    }

    #[inline]
    fn get(&self, node: u32, symbol: u32) -> Sequel {
        self.find(Key::of(node, symbol)).1
    }

    fn set(&mut self, key: Key, sequel: Sequel) {
        self.count += 1;
        if self.sequels.len() < 4 * self.count {
            let larger = vec![(Key::FREE, Sequel::Unknown); (2 * self.sequels.len()).max(128)];
            for known in core::mem::replace(&mut self.sequels, larger) {
                let at = self.find(known.0).0;
                self.sequels[at] = known;
            }
        }
        let at = self.find(key).0;
        self.sequels[at] = (key, sequel);
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Which of the fork's ways to take, counted from 0, unless the chart must say.
    #[inline(always)]
    pub(super) fn recall(&mut self, state: u32) -> Option<u32> {
        #[cfg(not(no_contextual))]
        if self.is_contextual() {
            return None;
        }
        #[cfg(not(no_cycles))]
        if self.language.tables().machine.is_cyclic {
            return None;
        }
        if self.next.0 == UNSEEN {
            self.see_next(self.language.tables().all);
        }
        self.recall_seen(state)
    }

    #[inline(never)]
    fn recall_seen(&mut self, state: u32) -> Option<u32> {
        let mut sequel = match self.foresight.recall.decided.take() {
            Some((list, token)) if token == self.next.0 => return self.follow(state, list),
            _ if !self.foresight.choices.is_empty() => return None,
            _ => self.foresight.recall.memory.get(state, self.next.0.0),
        };
        while let Sequel::Ask(asking, distance) = sequel {
            sequel = self.foresight.recall.memory.get(asking, self.call_at(distance));
        }
        match sequel {
            Sequel::Only(answer, wanted) => {
                // The token may turn out to fit only other callers.
                self.note(wanted);
                Some(answer.into())
            }
            Sequel::Decided(list) => self.follow(state, list),
            _ => self.read_ahead(state, sequel),
        }
    }

    /// Takes the first way of a list. In front of an error, the rules may have come to another fork than it is for.
    #[inline(always)]
    fn follow(&mut self, state: u32, list: u32) -> Option<u32> {
        let (recall, ways) = (&mut self.foresight.recall, self.language.tables().machine.ways(state));
        let &(way, rest) = recall.memory.prospects.links.get(list as usize)?;
        recall.decided = (rest != NOWHERE && ways.contains(&way)).then_some((rest, self.next.0));
        ways.contains(&way).then(|| way - ways.start)
    }

    /// Runs the automaton on from what has come of a fork's first token.
    #[inline(never)]
    fn read_ahead(&mut self, state: u32, mut sequel: Sequel) -> Option<u32> {
        let first = self.queue_next();
        let (mut at, mut node, mut allowed) =
            (first, state, self.foresight.recall.credit + TOKENS_A_PREDICTION);
        self.foresight.recall.behind.clear();
        self.foresight.recall.predictions += 1;
        #[cfg(not(no_pins))]
        self.pin();
        let list = loop {
            let recall = &mut self.foresight.recall;
            node = match sequel {
                Sequel::Unknown => {
                    (_, self.cursor, self.next) = recall.ahead[at];
                    sequel = self.learn(node);
                    continue;
                }
                Sequel::Ask(asking, distance) => {
                    sequel = self.foresight.recall.memory.get(asking, self.call_at(distance));
                    continue;
                }
                Sequel::Decided(list) => break list,
                Sequel::Only(..) | Sequel::Unsure => break NOWHERE,
                _ if allowed == 0 => break NOWHERE,
                Sequel::Read(further) => further,
                Sequel::Enter(cell) => {
                    let (inner, behind) = recall.memory.prospects.links[cell as usize];
                    recall.behind.push(behind);
                    inner
                }
                Sequel::Leave => recall.behind.pop().unwrap_or_default(),
            };
            (at, allowed) = (at + 1, allowed - 1);
            let token = match recall.ahead.get(at) {
                Some(known) => known.2.0,
                None => {
                    allowed += if self.keeps_tokens() { READINGS_A_TOKEN } else { 0 };
                    self.read_one_more()
                }
            };
            sequel = self.foresight.recall.memory.get(node, token.0);
        };
        #[cfg(not(no_pins))]
        self.unpin();
        self.foresight.recall.credit = allowed.saturating_sub(TOKENS_A_PREDICTION).min(usize::MAX / 2);
        (_, self.cursor, self.next) = self.foresight.recall.ahead[first];
        self.follow(state, list)
    }

    /// Gives the place of the next token among those that have been read ahead.
    #[inline(always)]
    fn queue_next(&mut self) -> usize {
        let (keeps, recall) = (self.keeps_tokens(), &mut self.foresight.recall);
        match recall.ahead.get(recall.seen.wrapping_sub(1)..) {
            Some([next, _, ..]) if keeps && next.1.rank() == self.cursor.rank() => {
                if recall.seen > TOKENS_A_PREDICTION.max(recall.ahead.len() / 2) {
                    recall.ahead.drain(..core::mem::replace(&mut recall.seen, 1) - 1);
                }
            }
            _ => {
                recall.ahead.clear();
                recall.ahead.push((0, self.cursor, self.next));
                recall.seen = 1;
            }
        }
        recall.seen - 1
    }

    #[inline(always)]
    fn read_one_more(&mut self) -> Token {
        let ahead = &self.foresight.recall.ahead;
        let last = &ahead[ahead.len() - 1];
        if last.1.rank() != self.cursor.rank() {
            (_, self.cursor, self.next) = *last;
        }
        self.pass();
        let rank = self.cursor.rank();
        self.find_next(self.language.tables().all);
        self.foresight.recall.ahead.push((rank, self.cursor, self.next));
        self.next.0
    }

    /// Whether tokens that have been read ahead stay valid. A stream's positions move, and patches may be added.
    #[inline(always)]
    fn keeps_tokens(&self) -> bool {
        #[cfg(not(no_growing))]
        if S::GROWS {
            return false;
        }
        #[cfg(not(no_recovery))]
        if M::MENDS && !self.patches.is_empty() {
            return false;
        }
        true
    }

    /// Takes the next token from those that have been read ahead, or else scans it.
    #[inline(never)]
    pub(super) fn see_next(&mut self, wanted: Set) {
        match self.foresight.recall.ahead.get(self.foresight.recall.seen) {
            Some(&(rank, cursor, next)) if rank == self.cursor.rank() && self.keeps_tokens() => {
                (self.cursor, self.next) = (cursor, next);
                self.foresight.recall.seen += 1;
            }
            _ => self.find_next(wanted),
        }
    }

    /// The way by which the open rule so far out has been called.
    #[inline]
    pub(super) fn call_at(&self, distance: u16) -> u32 {
        self.foresight.calls.iter().rev().nth(distance.into()).map_or(NOWHERE, |&way| way)
    }

    /// Finds out what comes of the next token in this node, and remembers it with the callers on which that depends.
    #[cold]
    fn learn(&mut self, node: u32) -> Sequel {
        let (recall, _machine) = (&mut self.foresight.recall, self.language.tables().machine);
        #[cfg(not(no_std_library))]
        if recall.memory.count == 0 {
            let idle = MEMORIES.lock().ok().and_then(|mut memories| memories.pop());
            #[cfg(not(no_interpreter))]
            let idle = idle.filter(|idle| idle.machine == core::ptr::from_ref(_machine).addr());
            if let Some(idle) = idle {
                recall.memory = idle;
                return recall.memory.get(node, self.next.0.0);
            }
        }
        #[cfg(not(no_interpreter))]
        {
            recall.memory.machine = core::ptr::from_ref(_machine).addr();
        }
        if recall.memory.count + recall.memory.prospects.size > MOST_PARTS {
            recall.memory = Memory::default();
            return Sequel::Unsure;
        } else if recall.steps / LEARNING_A_PREDICTION
            > FIRST_LEARNING / LEARNING_A_PREDICTION + recall.predictions
        {
            return Sequel::Unsure;
        }
        let mut memory = core::mem::take(&mut recall.memory);
        let sequel = memory.prospects.behind(self, node).unwrap_or(Sequel::Unsure);
        let mut key = Key::of(node, self.next.0.0);
        for at in 0..memory.prospects.asked.len() {
            let distance = memory.prospects.asked[at];
            let asking = match memory.find(key).1 {
                Sequel::Ask(asking, _) => asking,
                _ => {
                    // These nodes count down, and so never meet the others.
                    let asking = OUTER - memory.count as u32;
                    memory.set(key, Sequel::Ask(asking, distance));
                    asking
                }
            };
            key = Key::of(asking, self.call_at(distance));
        }
        memory.set(key, sequel);
        self.foresight.recall.memory = memory;
        sequel
    }
}
