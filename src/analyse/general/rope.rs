//! Texts that are joined and compared in constant time, so that deep input is not quadratic.
//!
//! Texts are equal when their lengths and two polynomial hashes are: 122 bits in all.

use std::borrow::Cow;
use std::collections::HashMap;

use super::refusal::{Refusal, Work};
use crate::base::id::{IdVec, Interner, ids};

ids! {
    /// Equal texts have equal ids, if the same echoes stand at their ends.
    TextId,
    EchoId,
}

impl TextId {
    pub const EMPTY: TextId = TextId(0);
}

/// The most bytes that may be copied, for filters, echoes and results together.
const MAX_BYTES: usize = 1 << 28;
const PRIME: u64 = (1 << 61) - 1;
const BASES: [u64; 2] = [0x0B5A_D4EC_EDA1_CE2B, 0x1C69_B3F7_4AC4_AE35];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Digest {
    /// Saturates.
    length: usize,
    hashes: [u64; 2],
    /// Each base to the power of the length.
    shifts: [u64; 2],
    /// The echoes with which the text begins and ends, if it does and there is a separator.
    ends: [Option<EchoId>; 2],
}

impl Digest {
    const EMPTY: Digest = Digest { length: 0, hashes: [0; 2], shifts: [1; 2], ends: [None; 2] };

    fn of_byte(byte: u8) -> Digest {
        Digest { length: 1, hashes: [byte.into(); 2], shifts: BASES, ..Digest::EMPTY }
    }

    fn then(self, next: Digest) -> Digest {
        let scaled = |value: u64, lane: usize, plus: u64| {
            let wide = u128::from(value) * u128::from(next.shifts[lane]) + u128::from(plus);
            ((wide as u64 & PRIME) + (wide >> 61) as u64) % PRIME
        };
        Digest {
            length: self.length.saturating_add(next.length),
            hashes: [0, 1].map(|lane| scaled(self.hashes[lane], lane, next.hashes[lane])),
            shifts: [0, 1].map(|lane| scaled(self.shifts[lane], lane, 0)),
            ends: [self.ends[0], next.ends[1]],
        }
    }
}

enum Rope<'a> {
    Leaf(Cow<'a, str>),
    /// Neither is empty, so writing a text takes no more steps than it has bytes.
    Pair(TextId, TextId),
}

/// What `%separator` writes, and whether two echoes need it.
pub struct Spacing<'a> {
    pub separator: &'a str,
    pub clash: &'a mut dyn FnMut(&str, &str) -> bool,
}

pub struct Ropes<'a> {
    spacing: Option<Spacing<'a>>,
    echoes: Interner<EchoId, &'a str>,
    texts: IdVec<TextId, (Digest, Rope<'a>)>,
    known: HashMap<Digest, TextId>,
    bytes: Work,
}

impl<'a> Ropes<'a> {
    pub fn new(spacing: Option<Spacing<'a>>) -> Self {
        let mut ropes = Self {
            spacing,
            echoes: Interner::default(),
            texts: IdVec::default(),
            known: HashMap::new(),
            bytes: Work(MAX_BYTES),
        };
        ropes.intern(Digest::EMPTY, Rope::Leaf("".into()));
        ropes
    }

    pub fn leaf(&mut self, text: impl Into<Cow<'a, str>>) -> Result<TextId, Refusal> {
        let text = text.into();
        self.bytes.spend(text.len())?;
        Ok(self.unmetered(text))
    }

    fn unmetered(&mut self, text: Cow<'a, str>) -> TextId {
        let bytes = text.bytes().map(Digest::of_byte);
        self.intern(bytes.fold(Digest::EMPTY, Digest::then), Rope::Leaf(text))
    }

    pub fn echo(&mut self, text: &'a str) -> Result<TextId, Refusal> {
        let plain = self.leaf(text)?;
        if self.spacing.is_none() || text.is_empty() {
            return Ok(plain);
        }
        let ends = [Some(self.echoes.intern(text)); 2];
        Ok(self.intern(Digest { ends, ..self.texts[plain].0 }, Rope::Leaf(text.into())))
    }

    pub fn join(&mut self, front: TextId, back: TextId) -> TextId {
        let front = match self.separator_between(front, back) {
            Some(separator) => {
                let separator = self.unmetered(separator.into());
                self.concatenated(front, separator)
            }
            None => front,
        };
        self.concatenated(front, back)
    }

    fn separator_between(&mut self, front: TextId, back: TextId) -> Option<&'a str> {
        let Spacing { separator, clash } = self.spacing.as_mut()?;
        let (last, first) = (self.texts[front].0.ends[1]?, self.texts[back].0.ends[0]?);
        clash(self.echoes[last], self.echoes[first]).then_some(*separator)
    }

    fn concatenated(&mut self, front: TextId, back: TextId) -> TextId {
        match (front, back) {
            (TextId::EMPTY, only) | (only, TextId::EMPTY) => only,
            _ => {
                let digest = self.texts[front].0.then(self.texts[back].0);
                self.intern(digest, Rope::Pair(front, back))
            }
        }
    }

    pub fn length(&self, text: TextId) -> usize {
        self.texts[text].0.length
    }

    pub fn can_hold(&self, bytes: usize) -> bool {
        bytes <= self.bytes.0
    }

    pub fn string(&mut self, text: TextId) -> Result<String, Refusal> {
        self.bytes.spend(self.length(text))?;
        let mut string = String::with_capacity(self.length(text));
        let mut pending = vec![text];
        while let Some(text) = pending.pop() {
            match &self.texts[text].1 {
                Rope::Leaf(leaf) => string.push_str(leaf),
                Rope::Pair(front, back) => pending.extend([*back, *front]),
            }
        }
        Ok(string)
    }

    fn intern(&mut self, digest: Digest, rope: Rope<'a>) -> TextId {
        let add = || self.texts.push((digest, rope));
        *self.known.entry(digest).or_insert_with(add)
    }
}
