//! How the directly coded scanner runs over many bytes at a time.

use super::*;

#[cfg(not(all(no_run_until, no_skip_blanks)))]
const ONES: u64 = 0x0101_0101_0101_0101;
/// The top bit of each byte in a word.
#[cfg(not(no_run_until))]
pub(super) const TOPS: u64 = 0x80 * ONES;

/// Sets the top bit of each byte whose low seven bits lie in `low..=high`. The other bits mean nothing.
#[cfg(not(no_within))]
#[inline]
pub(super) const fn within(word: u64, low: u8, high: u8) -> u64 {
    let sevens = word & !TOPS;
    (sevens + (0x80 - low as u64) * ONES) & !(sevens + (0x7f - high as u64) * ONES)
}

#[cfg(not(no_lower_case))]
#[inline]
pub(super) const fn lower_case(word: u64) -> u64 {
    word | (0x20 * ONES)
}

/// Sets the top bit of the first ASCII byte up to `high`, and of no ASCII byte before it.
#[cfg(not(no_up_to))]
#[inline]
pub(super) const fn up_to(word: u64, high: u8) -> u64 {
    word.wrapping_sub((high as u64 + 1) * ONES)
}

/// The same for the first that equals `byte`.
#[cfg(not(no_equal))]
#[inline]
pub(super) const fn equal(word: u64, byte: u8) -> u64 {
    up_to(word ^ (byte as u64 * ONES), 0)
}

/// The same for the first control character or `sign`, which is below 0x40. One test finds both.
#[cfg(not(no_control_or))]
#[inline]
pub(super) const fn control_or(word: u64, sign: u8) -> u64 {
    up_to(word ^ ((sign ^ 0x20) as u64 * ONES), 0x20)
}

/// A table of the bytes in these ranges.
#[cfg(not(no_byte_table))]
pub(super) const fn byte_table(mut ranges: &[(u8, u8)]) -> [bool; 256] {
    let mut table = [false; 256];
    while let [(first, last), rest @ ..] = ranges {
        let mut byte = *first as usize;
        while byte <= *last as usize {
            table[byte] = true;
            byte += 1;
        }
        ranges = rest;
    }
    table
}

#[cfg(not(no_sign_table))]
pub(super) const fn sign_table(mut signs: &[(u8, Token)]) -> [Token; 256] {
    let mut table = [Token::NONE; 256];
    while let [(byte, token), rest @ ..] = signs {
        (table[*byte as usize], signs) = (*token, rest);
    }
    table
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// The last match, or if there was none, the text up to where the scan failed.
    #[cfg(not(no_fall_back))]
    #[inline]
    pub(crate) fn fall_back(&mut self, start: usize, found: Option<Lexeme>, pos: usize) -> Lexeme {
        if found.is_some_and(|found| found.1 < pos) && self.overreach.end < pos {
            self.overreach = rarely(Span { start: start + 1, end: pos });
        }
        found.unwrap_or(Lexeme(Token::NONE, pos))
    }

    /// The next bytes, if they are at hand.
    #[cfg(not(all(no_run_until, no_run_over, no_hashed_keywords)))]
    #[inline(always)]
    pub(super) fn bytes_at<const COUNT: usize>(&self, pos: usize) -> Option<&[u8; COUNT]> {
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let pos = pos.wrapping_sub(self.source.offset());
        self.source.window().as_bytes().get(pos..pos.wrapping_add(COUNT))?.first_chunk()
    }

    /// Runs over eight bytes at a time, to the first whose top bit `stops` sets.
    #[cfg(not(no_run_until))]
    #[inline(always)]
    pub(super) fn run_until(&mut self, mut pos: usize, stops: impl Fn(u64) -> u64) -> usize {
        loop {
            while let Some(&chunk) = self.bytes_at(pos) {
                let found = stops(u64::from_le_bytes(chunk)) & TOPS;
                if found != 0 {
                    return pos + found.trailing_zeros() as usize / 8;
                }
                pos += 8;
            }
            rarely(());
            let byte = self.byte(pos);
            if byte == EOF || stops(byte.into()) & 0x80 != 0 {
                return pos;
            }
            pos += 1;
        }
    }

    /// Runs over the bytes in `low..=high`. Such runs are mostly short, so two bytes are tested singly first.
    #[cfg(not(no_short_run))]
    #[inline(always)]
    pub(super) fn short_run(&mut self, mut pos: usize, low: u8, high: u8) -> usize {
        let (below, above) = (u64::from(low) * ONES, u64::from(0x7f - high) * ONES);
        let stops = |word: u64| word.wrapping_sub(below) | word.wrapping_add(above) | word;
        if let Some(chunk) = self.bytes_at::<16>(pos) {
            if let Some(length) = chunk[..2].iter().position(|byte| !(low..=high).contains(byte)) {
                return pos + length;
            }
            for &word in chunk.as_chunks().0 {
                match stops(u64::from_le_bytes(word)) & TOPS {
                    0 => pos += 8,
                    found => return pos + found.trailing_zeros() as usize / 8,
                }
            }
        }
        self.long_run(pos, stops)
    }

    #[cfg(not(no_short_run))]
    #[cold]
    #[inline(never)]
    fn long_run(&mut self, pos: usize, stops: impl Fn(u64) -> u64) -> usize {
        self.run_until(pos, stops)
    }

    /// Runs over as much white space as is at hand. Only spaces come in long runs.
    #[cfg(not(no_skip_blanks))]
    #[inline(always)]
    pub(super) fn skip_blanks(&mut self, pos: usize, blanks: &[bool; 256]) -> usize {
        let (bytes, mut at) = (self.source.window().as_bytes(), pos);
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let bytes =
            bytes.get(core::mem::take(&mut at).wrapping_sub(self.source.offset())..).unwrap_or_default();
        while let Some(&byte) = bytes.get(at) {
            at += match byte {
                b'!'.. => break,
                b' ' => loop {
                    match bytes.get(at..at.wrapping_add(8)).and_then(<[u8]>::first_chunk) {
                        Some(chunk) if *chunk == [b' '; 8] => at += 8,
                        Some(&chunk) => {
                            break (u64::from_le_bytes(chunk) ^ (0x20 * ONES)).trailing_zeros() as usize / 8;
                        }
                        None => break rarely(usize::from(bytes.get(at) == Some(&b' '))),
                    }
                },
                _ if blanks[usize::from(byte)] => 1,
                _ => break,
            };
        }
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let at = pos + at;
        at
    }

    /// Runs over the bytes that the table holds.
    #[cfg(not(no_run_over))]
    #[inline(always)]
    pub(super) fn run_over(&mut self, mut pos: usize, table: &[bool; 256]) -> usize {
        loop {
            while let Some(chunk) = self.bytes_at::<8>(pos) {
                if let Some(length) = chunk.iter().position(|&byte| !table[usize::from(byte)]) {
                    return pos + length;
                }
                pos += 8;
            }
            rarely(());
            if !table[usize::from(self.byte(pos))] {
                return pos;
            }
            pos += 1;
        }
    }

    /// Moves over as much of `text` as stands at `pos`. If all of it does, gives true and stays on its last byte.
    #[cfg(not(no_passes))]
    #[inline(always)]
    pub(super) fn passes(&mut self, pos: &mut usize, text: &[u8]) -> bool {
        let is_at_hand = rest(&self.source, *pos).starts_with(text);
        let length = if is_at_hand { text.len() } else { self.shared_length(*pos, text) };
        *pos += length.min(text.len() - 1);
        length == text.len()
    }

    #[cfg(not(no_passes))]
    #[cold]
    fn shared_length(&mut self, pos: usize, text: &[u8]) -> usize {
        (pos..).zip(text).take_while(|&(pos, &byte)| self.byte(pos) == byte).count()
    }
}
