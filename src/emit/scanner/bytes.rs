//! Sets of bytes as patterns, and the loops that run over them.

use std::collections::BTreeSet;

use crate::base::order::Gather;
use crate::emit::features::{Feature, Features};

/// The lead bytes of all characters outside ASCII.
pub const WIDE: &str = "0xc2..=0xf4";

/// Ranges beyond this many are looked up in a table rather than computed in a word.
const MOST_RANGES: usize = 6;

/// The same for the ranges on which a run goes on, whose tests take longer.
const MOST_WORD_TESTS: usize = 4;

pub type Bytes = BTreeSet<u8>;

pub fn ranges<T: Copy + Into<u32>>(members: impl IntoIterator<Item = T>) -> Vec<(T, T)> {
    let mut ranges: Vec<(T, T)> = Vec::new();
    for member in members {
        match ranges.last_mut() {
            Some(last) if last.1.into() + 1 == member.into() => last.1 = member,
            _ => ranges.push((member, member)),
        }
    }
    ranges
}

pub fn literal(byte: u8) -> String {
    match byte {
        b'"' => "b'\"'".to_owned(),
        b' '..=b'~' | b'\t' | b'\n' | b'\r' => format!("b'{}'", byte.escape_ascii()),
        _ => format!("{byte:#04x}"),
    }
}

pub fn pattern_of<T: Copy + Into<u32>>(
    members: impl IntoIterator<Item = T>,
    literal: impl Fn(T) -> String,
) -> Vec<String> {
    let range = |(low, high): (T, T)| match high.into() - low.into() {
        0 => literal(low),
        _ => format!("{}..={}", literal(low), literal(high)),
    };
    ranges(members).into_iter().map(range).into_list()
}

pub fn pattern(bytes: &Bytes) -> Vec<String> {
    pattern_of(bytes.iter().copied(), literal)
}

/// The characters on which a state stays where it is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Run {
    pub ascii: Bytes,
    /// It holds every character outside ASCII. The input is valid UTF-8, so their bytes need no decoding.
    pub all_wide: bool,
    /// It is skipped, and a stream may take it in parts.
    pub divisible: bool,
}

#[derive(Clone, Copy)]
enum Cases {
    One,
    Both,
}

impl Run {
    /// Tests that together find the run's ASCII bytes in a word. One serves both cases of a range of letters.
    fn word_tests(&self) -> Vec<((u8, u8), Cases)> {
        let stays = ranges(self.ascii.iter().copied());
        let has_twin = |&(low, high): &(u8, u8)| {
            low.is_ascii_alphabetic() && low >> 5 == high >> 5 && stays.contains(&(low ^ 0x20, high ^ 0x20))
        };
        let test = |range: &(u8, u8)| (*range, if has_twin(range) { Cases::Both } else { Cases::One });
        stays.iter().filter(|range| !(has_twin(range) && range.0.is_ascii_uppercase())).map(test).into_list()
    }

    /// The position at which the run `from` a position ends. `table` names a table of the given bytes.
    pub fn end(&self, from: &str, features: &Features, table: impl FnOnce(&Bytes) -> String) -> String {
        let stays = ranges(self.ascii.iter().copied());
        let stops = ranges((0..0x80).filter(|byte| !self.ascii.contains(byte)));
        let test = |&(low, high): &(u8, u8)| match (low, high) {
            _ if low == high => format!("{}(word, {})", features.call(Feature::Equal), literal(low)),
            (0, _) => format!("{}(word, {})", features.call(Feature::UpTo), literal(high)),
            _ => format!("{}(word, {}, {})", features.call(Feature::Within), literal(low), literal(high)),
        };
        let run = |method, arguments: String| format!("self.{}({from}, {arguments})", features.call(method));
        let is_blank = self.ascii.contains(&b' ') && self.ascii.iter().all(|&byte| byte <= b' ');
        match (self.all_wide, &stays[..]) {
            (true, _) if stops.is_empty() => run(Feature::RunUntil, "|_| 0".to_owned()),
            (true, _) if stops.len() <= MOST_RANGES => {
                let tests: Vec<String> = match stops[..] {
                    [(0, 0x1f), (sign @ 0x21..0x40, last), ref others @ ..] if sign == last => {
                        let both = format!("{}(word, {})", features.call(Feature::ControlOr), literal(sign));
                        [both].into_iter().chain(others.iter().map(test)).into_list()
                    }
                    _ => stops.iter().map(test).into_list(),
                };
                run(Feature::RunUntil, format!("|word| {} & !word", grouped(&tests)))
            }
            (false, _) if self.divisible && is_blank => {
                run(Feature::SkipBlanks, format!("&{}", table(&self.ascii)))
            }
            (false, &[(low, high)]) => run(Feature::ShortRun, format!("{}, {}", literal(low), literal(high))),
            (false, _) if self.word_tests().len() <= MOST_WORD_TESTS => {
                let test = |&((low, high), cases): &((u8, u8), Cases)| {
                    let word = match cases {
                        Cases::Both => format!("{}(word)", features.call(Feature::LowerCase)),
                        Cases::One => "word".to_owned(),
                    };
                    format!("{}({word}, {}, {})", features.call(Feature::Within), literal(low), literal(high))
                };
                run(
                    Feature::RunUntil,
                    format!("|word| !{} | word", grouped(&self.word_tests().iter().map(test).into_list())),
                )
            }
            _ => {
                let wide = (0x80..=0xf4).filter(|_| self.all_wide);
                run(
                    Feature::RunOver,
                    format!("&{}", table(&self.ascii.iter().copied().chain(wide).into_set())),
                )
            }
        }
    }
}

fn grouped(tests: &[String]) -> String {
    if let [only] = tests { only.clone() } else { format!("({})", tests.join(" | ")) }
}

/// An expression for a table of these bytes.
pub fn table(bytes: &Bytes, features: &Features) -> String {
    let pair = |(low, high)| format!("({}, {})", literal(low), literal(high));
    let pairs: Vec<String> = ranges(bytes.iter().copied()).into_iter().map(pair).into_list();
    format!("{}(&[{}])", features.call(Feature::ByteTable), pairs.join(", "))
}
