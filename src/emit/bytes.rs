//! Sets of bytes as patterns, and the loops that run over them.

use std::collections::BTreeSet;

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

fn literal(byte: u8) -> String {
    match byte {
        b'"' => "b'\"'".to_owned(),
        b' '..=b'~' | b'\t' | b'\n' | b'\r' => format!("b'{}'", byte.escape_ascii()),
        _ => format!("{byte:#04x}"),
    }
}

pub fn pattern_of<T: Copy + Into<u32>>(
    members: impl IntoIterator<Item = T>,
    literal: impl Fn(T) -> String,
) -> String {
    let range = |(low, high): (T, T)| match high.into() - low.into() {
        0 => literal(low),
        _ => format!("{}..={}", literal(low), literal(high)),
    };
    ranges(members).into_iter().map(range).collect::<Vec<_>>().join(" | ")
}

pub fn pattern(bytes: &Bytes) -> String {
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

impl Run {
    /// Tests that together find the run's ASCII bytes in a word. One serves both cases of a range of letters.
    fn word_tests(&self) -> Vec<String> {
        let stays = ranges(self.ascii.iter().copied());
        let has_twin = |&(low, high): &(u8, u8)| {
            low.is_ascii_alphabetic() && low >> 5 == high >> 5 && stays.contains(&(low ^ 0x20, high ^ 0x20))
        };
        let test = |range: &(u8, u8)| {
            let word = if has_twin(range) { "lower_case(word)" } else { "word" };
            format!("within({word}, {}, {})", literal(range.0), literal(range.1))
        };
        stays.iter().filter(|range| !(has_twin(range) && range.0.is_ascii_uppercase())).map(test).collect()
    }

    /// The position at which the run from `pos` ends. `table` names a table of the given bytes.
    pub fn end(&self, table: impl FnOnce(&Bytes) -> String) -> String {
        let stays = ranges(self.ascii.iter().copied());
        let stops = ranges((0..0x80).filter(|byte| !self.ascii.contains(byte)));
        let test = |&(low, high): &(u8, u8)| match (low, high) {
            _ if low == high => format!("equal(word, {})", literal(low)),
            (0, _) => format!("up_to(word, {})", literal(high)),
            _ => format!("within(word, {}, {})", literal(low), literal(high)),
        };
        match (self.all_wide, &stays[..]) {
            (true, _) if stops.is_empty() => "self.run_until(pos, |_| 0)".to_owned(),
            (true, _) if stops.len() <= MOST_RANGES => {
                let tests: Vec<String> = match stops[..] {
                    [(0, 0x1f), (sign @ 0x21..0x40, last), ref others @ ..] if sign == last => {
                        [format!("control_or(word, {})", literal(sign))]
                            .into_iter()
                            .chain(others.iter().map(test))
                            .collect()
                    }
                    _ => stops.iter().map(test).collect(),
                };
                format!("self.run_until(pos, |word| ({}) & !word)", tests.join(" | "))
            }
            (false, _)
                if self.divisible
                    && self.ascii.contains(&b' ')
                    && self.ascii.iter().all(|&byte| byte <= b' ') =>
            {
                format!("self.skip_blanks(pos, &{})", table(&self.ascii))
            }
            (false, &[(low, high)]) => format!("self.short_run(pos, {}, {})", literal(low), literal(high)),
            (false, _) if self.word_tests().len() <= MOST_WORD_TESTS => {
                format!("self.run_until(pos, |word| !({}) | word)", self.word_tests().join(" | "))
            }
            _ => {
                let wide = (0x80..=0xf4).filter(|_| self.all_wide);
                format!("self.run_over(pos, &{})", table(&self.ascii.iter().copied().chain(wide).collect()))
            }
        }
    }
}

/// An expression for a table of these bytes.
pub fn table(bytes: &Bytes) -> String {
    let pair = |(low, high)| format!("({}, {})", literal(low), literal(high));
    format!("byte_table(&[{}])", super::list(ranges(bytes.iter().copied()).into_iter().map(pair)))
}
