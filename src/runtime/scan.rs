//! Helpers of the directly coded scanner.

use super::*;

const ONES: u64 = 0x0101_0101_0101_0101;
/// The top bit of each byte in a word.
pub(crate) const TOPS: u64 = 0x80 * ONES;

/// Sets the top bit of each byte whose low seven bits lie in `low..=high`. The other bits mean nothing.
#[inline(always)]
pub(crate) const fn within(word: u64, low: u8, high: u8) -> u64 {
    let sevens = word & !TOPS;
    (sevens + (0x80 - low as u64) * ONES) & !(sevens + (0x7f - high as u64) * ONES)
}

#[inline(always)]
pub(crate) const fn lower_case(word: u64) -> u64 {
    word | (0x20 * ONES)
}

/// Sets the top bit of the first ASCII byte up to `high`, and of no ASCII byte before it.
#[inline(always)]
pub(crate) const fn up_to(word: u64, high: u8) -> u64 {
    word.wrapping_sub((high as u64 + 1) * ONES)
}

/// The same for the first that equals `byte`.
#[inline(always)]
pub(crate) const fn equal(word: u64, byte: u8) -> u64 {
    up_to(word ^ (byte as u64 * ONES), 0)
}

/// The same for the first control character or `sign`, which is below 0x40. One test finds both.
#[inline(always)]
pub(crate) const fn control_or(word: u64, sign: u8) -> u64 {
    up_to(word ^ ((sign ^ 0x20) as u64 * ONES), 0x20)
}

/// The bytes of the character that begins with `lead`.
#[inline(always)]
pub(crate) fn width(lead: u8) -> usize {
    (lead.leading_ones() as usize).max(1)
}

/// A table of the bytes in these ranges.
pub(crate) const fn byte_table(ranges: &[(u8, u8)]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut at = 0;
    while at < ranges.len() {
        let mut byte = ranges[at].0 as usize;
        while byte <= ranges[at].1 as usize {
            table[byte] = true;
            byte += 1;
        }
        at += 1;
    }
    table
}

/// Keywords of up to eight bytes in a perfect hash table, which finds them with no branch.
pub(crate) struct Keywords<const SIZE: usize> {
    factor: u64,
    /// What any other word is.
    otherwise: Token,
    /// A key is a word's bytes, filled up with 0xff.
    places: [(u64, Token); SIZE],
}

impl<const SIZE: usize> Keywords<SIZE> {
    pub(crate) const fn hashed_by(factor: u64, otherwise: Token, keywords: &[(&[u8], Token)]) -> Self {
        let mut table = Keywords { factor, otherwise, places: [(0, otherwise); SIZE] };
        let mut at = 0;
        while at < keywords.len() {
            let key = Self::key_of(keywords[at].0);
            table.places[table.place_of(key)] = (key, keywords[at].1);
            at += 1;
        }
        table
    }

    const fn key_of(mut word: &[u8]) -> u64 {
        let mut key = u64::MAX;
        while let [rest @ .., last] = word {
            (key, word) = (key << 8 | *last as u64, rest);
        }
        key
    }

    #[inline(always)]
    const fn place_of(&self, key: u64) -> usize {
        (key.wrapping_mul(self.factor) >> (64 - SIZE.ilog2())) as usize
    }
}

/// A scanner that is too large to be coded directly.
pub(crate) struct Automaton {
    pub(crate) ascii: [u32; 128],
    pub(crate) wide: &'static [u32],
    pub(crate) states: &'static [Row],
}

/// A state: its token or 0, the same where a word character follows, whether failures from it are
/// remembered, and for each run of classes the next state plus one.
pub(crate) struct Row(pub(crate) u32, pub(crate) u32, pub(crate) bool, pub(crate) &'static [u32]);

/// `runs` holds pairs: the first key of a run, and the value for that run.
fn look_up(runs: &[u32], key: u32) -> u32 {
    let (mut low, mut high) = (0, runs.len() / 2);
    while high - low > 1 {
        let middle = (low + high) / 2;
        (low, high) = if runs[2 * middle] <= key { (middle, high) } else { (low, middle) };
    }
    runs[2 * low + 1]
}

impl Lexeme {
    /// The last match, or if there was none, the text up to where the scan failed.
    #[inline(always)]
    pub(crate) fn or_failed_at(self, pos: usize) -> Lexeme {
        if self.token == Token::NONE { Lexeme { end: pos, ..self } } else { self }
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// All that is at hand from `pos` on.
    #[inline(always)]
    pub(crate) fn rest(&self, pos: usize) -> &[u8] {
        self.source.window().as_bytes().get(self.source.index(pos)..).unwrap_or_default()
    }

    /// The next eight bytes, if they are at hand.
    #[inline(always)]
    fn eight(&self, pos: usize) -> Option<&[u8; 8]> {
        let at = self.source.index(pos);
        self.source.window().as_bytes().get(at..at.wrapping_add(8))?.first_chunk()
    }

    /// Runs over eight bytes at a time, to the first whose top bit `stops` sets.
    #[inline(always)]
    pub(crate) fn run_until(&mut self, mut pos: usize, stops: impl Fn(u64) -> u64) -> usize {
        loop {
            while let Some(&chunk) = self.eight(pos) {
                let found = stops(u64::from_le_bytes(chunk)) & TOPS;
                if found != 0 {
                    return pos + found.trailing_zeros() as usize / 8;
                }
                pos += 8;
            }
            rarely();
            let byte = self.byte(pos);
            if byte == EOF || stops(byte.into()) & 0x80 != 0 {
                return pos;
            }
            pos += 1;
        }
    }

    /// Runs over the bytes in `low..=high`. Such runs are mostly short, so two bytes are tested singly first.
    #[inline(always)]
    pub(crate) fn short_run(&mut self, pos: usize, low: u8, high: u8) -> usize {
        if !(low..=high).contains(&self.byte(pos)) {
            pos
        } else if !(low..=high).contains(&self.byte(pos + 1)) {
            pos + 1
        } else {
            let (below, above) = (u64::from(low) * ONES, u64::from(0x7f - high) * ONES);
            self.run_until(pos + 2, |word| word.wrapping_sub(below) | word.wrapping_add(above) | word)
        }
    }

    /// Runs over as much white space as is at hand. Only spaces come in long runs.
    #[inline(always)]
    pub(crate) fn skip_blanks(&mut self, pos: usize, blanks: &[bool; 256]) -> usize {
        let (bytes, start) = (self.source.window().as_bytes(), self.source.index(pos));
        let mut at = start;
        while let Some(&byte) = bytes.get(at) {
            at += match byte {
                b'!'.. => break,
                b' ' => {
                    match bytes[at..].first_chunk().map(|&chunk| u64::from_le_bytes(chunk) ^ (0x20 * ONES)) {
                        Some(0) => 8,
                        Some(others) => others.trailing_zeros() as usize / 8,
                        None => 1,
                    }
                }
                _ if blanks[usize::from(byte)] => 1,
                _ => break,
            };
        }
        pos + (at - start)
    }

    /// Runs over the bytes that the table holds.
    #[inline(always)]
    pub(crate) fn run_over(&mut self, mut pos: usize, table: &[bool; 256]) -> usize {
        loop {
            while let Some(chunk) = self.eight(pos) {
                if let Some(length) = chunk.iter().position(|&byte| !table[usize::from(byte)]) {
                    return pos + length;
                }
                pos += 8;
            }
            rarely();
            if !table[usize::from(self.byte(pos))] {
                return pos;
            }
            pos += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn keyword<const SIZE: usize>(
        &self,
        table: &Keywords<SIZE>,
        start: usize,
        end: usize,
    ) -> Token {
        const FILLS: [u64; 10] =
            [!0, !0 << 8, !0 << 16, !0 << 24, !0 << 32, !0 << 40, !0 << 48, !0 << 56, 0, !0];
        let bytes = match self.eight(start) {
            Some(&chunk) => u64::from_le_bytes(chunk),
            None => {
                rarely();
                Keywords::<SIZE>::key_of(self.rest(start))
            }
        };
        let key = bytes | FILLS[(end - start).min(9)];
        let (known, token) = table.places[table.place_of(key)];
        core::hint::select_unpredictable(known == key, token, table.otherwise)
    }

    /// Moves over as much of `text` as stands at `pos`. True if all of it does.
    #[inline(always)]
    pub(crate) fn passes(&mut self, pos: &mut usize, text: &[u8]) -> bool {
        let at = self.source.index(*pos);
        let length = if self.source.window().as_bytes().get(at..at.wrapping_add(text.len())) == Some(text) {
            text.len()
        } else {
            self.shared_length(*pos, text)
        };
        *pos += length;
        length == text.len()
    }

    #[cold]
    fn shared_length(&mut self, pos: usize, text: &[u8]) -> usize {
        (pos..).zip(text).take_while(|&(pos, &byte)| self.byte(pos) == byte).count()
    }

    pub(crate) fn character(&mut self, pos: usize) -> Option<char> {
        self.byte(pos);
        self.source.window().get(self.source.index(pos)..)?.chars().next()
    }

    /// The class of the non-ASCII character at `pos`.
    pub(crate) fn wide_class(&mut self, pos: usize, runs: &[u32]) -> u32 {
        look_up(runs, self.character(pos).map_or(0x80, u32::from))
    }

    /// The longest match, by a table.
    pub(crate) fn run_automaton(&mut self, automaton: &Automaton, mut state: u32, mut pos: usize) -> Lexeme {
        let mut found = Lexeme::new(Token::NONE, pos, pos);
        while let Row(.., runs @ ([_, 1..=u32::MAX] | [_, _, _, ..])) = automaton.states[state as usize] {
            let (class, length) = match self.byte(pos) {
                EOF => break,
                byte @ 0..=0x7f => (automaton.ascii[usize::from(byte)], 1),
                lead => (self.wide_class(pos, automaton.wide), width(lead)),
            };
            let Some(next) = look_up(runs, class).checked_sub(1) else { break };
            (state, pos) = (next, pos + length);
            let Row(usual, before_word, watched, _) = automaton.states[state as usize];
            if watched && self.memo.is_hopeless(state, pos) {
                break;
            }
            match if usual != before_word && self.is_word_at(pos) { before_word } else { usual } {
                0 => {}
                token => found = Lexeme::new(Token(token), found.start, pos),
            }
        }
        self.memo.conclude(found, pos)
    }

    /// Scans at `pos`, unless this scan has just been done there.
    #[inline(always)]
    pub(crate) fn remembering(
        &mut self,
        number: u32,
        pos: usize,
        scan: impl FnOnce(&mut Self, usize) -> Lexeme,
    ) -> Lexeme {
        if self.scanned.1.start != pos || self.scanned.0 != number {
            self.scanned = (number, scan(self, pos));
        }
        self.scanned.1
    }

    /// For when the input or the automaton has changed.
    pub(crate) fn forget_scans(&mut self) {
        (self.memo, self.scanned.0) = (Memo::default(), u32::MAX);
    }

    /// Whether a letter, a digit or `_` stands at `pos`.
    #[inline]
    pub(crate) fn is_word_at(&mut self, pos: usize) -> bool {
        match self.byte(pos) {
            byte @ 0..=0x7f => byte.is_ascii_alphanumeric() || byte == b'_',
            _ => self.character(pos).is_some_and(char::is_alphanumeric),
        }
    }
}
