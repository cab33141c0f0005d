//! Tokens that no finite automaton matches: `nested`, `fenced` and `extern`.

use super::*;

#[cfg(not(no_external))]
#[cfg(not(no_recovery))]
const MOST_ASKED_OF_EXTERNS: usize = 4096;

/// A part of a fenced token's closer.
#[cfg(not(no_fenced))]
pub(crate) enum Fence {
    #[cfg(not(no_fence_text))]
    Text(&'static str),
    /// The opener without so many bytes at its front and back.
    #[cfg(not(no_fence_inner))]
    Inner(usize, usize),
    /// A group of the opener, and the steps that find it.
    #[cfg(not(no_fence_group))]
    Group(usize, &'static [Capture]),
}

/// A step of a matcher for an opener. The numbers are those of other steps.
#[cfg(not(no_fence_group))]
#[allow(dead_code)]
pub(crate) enum Capture {
    Class(&'static [(char, char)], usize),
    Split(usize, usize),
    /// Notes the position as a bound: twice the group's number, plus one for its end.
    Save(usize, usize),
    Match,
}

/// Finds a group by backtracking, which tries no step twice at one position.
#[cfg(not(no_fence_group))]
fn find_group(steps: &[Capture], opener: &str, group: usize) -> Range<usize> {
    let mut tried = BTreeSet::new();
    let mut open = vec![(0, 0, [0, 0])];
    while let Some((step, at, mut bounds)) = open.pop() {
        match steps[step] {
            _ if !tried.insert((step, at)) => {}
            Capture::Class(ranges, next) => {
                let fits =
                    |character: &char| ranges.iter().any(|range| (range.0..=range.1).contains(character));
                open.extend(
                    opener[at..]
                        .chars()
                        .next()
                        .filter(fits)
                        .map(|character| (next, at + character.len_utf8(), bounds)),
                );
            }
            Capture::Split(first, second) => open.extend([(second, at, bounds), (first, at, bounds)]),
            Capture::Save(bound, next) => {
                if bound / 2 == group {
                    bounds[bound % 2] = at;
                }
                open.push((next, at, bounds));
            }
            Capture::Match if at == opener.len() => return bounds[0]..bounds[1],
            Capture::Match => {}
        }
    }
    0..0
}

/// When a match beats one of another token at the same position.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code)]
pub(crate) enum Wins {
    Always,
    IfAsLong,
    IfLonger,
    Never,
}

impl Lexeme {
    /// The winner of two matches. `wins` says how `rival` stands against a token.
    pub(crate) fn against(self, rival: Lexeme, wins: impl Fn(Token) -> Wins) -> Lexeme {
        match (self.0, rival.0, wins(self.0)) {
            (_, Token::NONE, _) | (Token::UNCLOSED, ..) => self,
            (Token::NONE, ..) | (.., Wins::Always) => rival,
            (.., Wins::Never) => self,
            (_, Token::UNCLOSED, _) => rival,
            (.., wins) if rival.1 > self.1 || (rival.1 == self.1 && wins == Wins::IfAsLong) => rival,
            _ => self,
        }
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// The end of `text`, if it stands at `pos`.
    #[cfg(not(no_nested))]
    fn past(&mut self, pos: usize, text: &str) -> Option<usize> {
        text.bytes().try_fold(pos, |pos, byte| (self.byte(pos) == byte).then_some(pos + 1))
    }

    #[cfg(not(no_nested))]
    pub(crate) fn nested(&mut self, token: Token, start: usize, open: &str, close: &str) -> Lexeme {
        let Some(inside) = self.past(start, open) else { return Lexeme(Token::NONE, start) };
        let (mut pos, mut depth) = (inside, 1usize);
        while self.byte(pos) != EOF {
            if let Some(end) = self.past(pos, close) {
                (pos, depth) = (end, depth - 1);
            } else if let Some(end) = self.past(pos, open) {
                (pos, depth) = (end, depth + 1);
            } else {
                pos += 1;
            }
            if depth == 0 {
                return Lexeme(token, pos);
            }
        }
        Lexeme(Token::UNCLOSED, inside)
    }

    /// Extends an opener to the first closer.
    #[cfg(not(no_fenced))]
    #[inline]
    pub(crate) fn fenced(&mut self, start: usize, opener: Lexeme, parts: &[Fence]) -> Lexeme {
        if opener.0 == Token::NONE { opener } else { self.up_to_closer(start, opener, parts) }
    }

    #[cfg(not(no_fenced))]
    #[cfg_attr(all(no_fence_inner, no_fence_group), allow(unused_variables))]
    fn up_to_closer(&mut self, start: usize, opener: Lexeme, parts: &[Fence]) -> Lexeme {
        // Most closers are short, and need no allocation.
        let (mut short, mut long, mut length) = ([0; 32], Vec::new(), 0);
        #[cfg(not(all(no_fence_inner, no_fence_group)))]
        let text = slice(&self.source, Span { start, end: opener.1 });
        for part in parts {
            let part = match *part {
                #[cfg(not(no_fence_text))]
                Fence::Text(part) => part,
                #[cfg(not(no_fence_inner))]
                Fence::Inner(front, back) => &text[front..text.len() - back],
                #[cfg(not(no_fence_group))]
                Fence::Group(group, steps) => &text[find_group(steps, text, group)],
            };
            for byte in part.bytes() {
                match short.get_mut(length) {
                    Some(place) => *place = byte,
                    None => long.push(byte),
                }
                length += 1;
            }
        }
        let end = match short.get(..length) {
            Some(closer) => self.find(opener.1, closer, &mut [0; 33]),
            None => self.find(opener.1, &[&short[..], &long].concat(), &mut vec![0; length + 1]),
        };
        end.map_or(Lexeme(Token::UNCLOSED, opener.1), |end| Lexeme(opener.0, end))
    }

    /// The end of the first `needle` from `pos` on, by Knuth, Morris and Pratt's search.
    #[cfg(not(no_fenced))]
    fn find(&mut self, mut pos: usize, needle: &[u8], borders: &mut [usize]) -> Option<usize> {
        let extend = |borders: &[usize], mut matched: usize, byte: u8| {
            while matched > 0 && needle[matched] != byte {
                matched = borders[matched];
            }
            matched + usize::from(needle[matched] == byte)
        };
        for at in 1..needle.len() {
            borders[at + 1] = extend(borders, borders[at], needle[at]);
        }
        let mut matched = 0;
        while matched < needle.len() {
            if matched == 0 && needle[0].is_ascii() {
                pos = self.run_until(pos, |word| equal(word, needle[0]) & !word);
            }
            matched = extend(borders, matched, Some(self.byte(pos)).filter(|&byte| byte != EOF)?);
            pos += 1;
        }
        Some(pos)
    }

    /// Asks the user's function, which must see all that is left of the input.
    #[cfg(not(no_external))]
    pub(crate) fn external(&mut self, token: Token, start: usize, scan: fn(&str) -> Option<usize>) -> Lexeme {
        #[cfg(not(no_growing))]
        if S::GROWS && self.source.read_on() {
            #[cfg(not(no_stream))]
            self.send_output();
            while self.source.read_on() {}
        }
        let rest = slice(&self.source, Span { start, end: start + rest(&self.source, start).len() });
        let ask = || match scan(rest).filter(|&length| length > 0 && rest.is_char_boundary(length)) {
            Some(length) => Lexeme(token, start + length),
            None => Lexeme(Token::NONE, start),
        };
        // Trials of repairs come to one place very often, and the function may read all the rest only to fail.
        #[cfg(not(no_recovery))]
        if let Some(asked) = self.asked.as_mut().filter(|_| M::MENDS) {
            if asked.len() == MOST_ASKED_OF_EXTERNS {
                asked.clear();
            }
            return *asked.entry((start, token.0)).or_insert_with(ask);
        }
        ask()
    }
}
