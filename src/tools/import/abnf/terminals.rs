//! Makes tokens of characters. The scanner must pick one for each, so ranges that overlap are cut apart.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::super::draft::{Item, Matcher, Statement, StatementKind};
use super::syntax::Word;
use crate::base::diagnostic::{Code, Diagnostic};

const SURROGATES: Range<u32> = 0xD800..0xE000;
const END: u32 = char::MAX as u32 + 1;

pub enum Terminal {
    Exact(Vec<char>),
    AnyCase(String),
    /// What is no character is left out of it.
    Range(Range<u32>),
}

impl Terminal {
    pub fn of_string(written: &Word) -> Terminal {
        let (prefix, quoted) = written.text.split_once('"').unwrap_or_default();
        let text = quoted.trim_end_matches('"');
        match prefix.eq_ignore_ascii_case("%s") || !text.contains(|letter: char| letter.is_ascii_alphabetic())
        {
            true => Terminal::Exact(text.chars().collect()),
            false => Terminal::AnyCase(text.to_owned()),
        }
    }

    pub fn of_values(written: &Word) -> Result<Terminal, Box<Diagnostic>> {
        let fault =
            |message: String| Box::new(Diagnostic::new(Code::Syntax, message).label(written.span, ""));
        let radix = match &written.text[1..2] {
            "b" | "B" => 2,
            "d" | "D" => 10,
            _ => 16,
        };
        let number = |digits: &str| match digits.chars().all(|digit| digit.is_digit(radix)) {
            true => Ok(u32::from_str_radix(digits, radix).map_or(END, |number| number.min(END))),
            false => Err(fault(format!("`{digits}` is no number in base {radix}"))),
        };
        let no_character = |digits: &str| fault(format!("`{digits}` is the number of no Unicode character"));
        let digits = &written.text[2..];
        let Some((low, high)) = digits.split_once('-') else {
            let character = |digits| char::from_u32(number(digits)?).ok_or_else(|| no_character(digits));
            return digits.split('.').map(character).collect::<Result<_, _>>().map(Terminal::Exact);
        };
        let (start, end) = (number(low)?, END.min(number(high)? + 1));
        let start = if SURROGATES.contains(&start) { SURROGATES.end } else { start };
        let end = if (SURROGATES.start + 1..=SURROGATES.end).contains(&end) { SURROGATES.start } else { end };
        match start < end {
            true => Ok(Terminal::Range(start..end)),
            false if number(low)? > number(high)? => {
                Err(fault("this range ends before it begins".to_owned()))
            }
            false => Err(no_character(low)),
        }
    }

    fn ranges(&self) -> Vec<Range<u32>> {
        let alone = |character: char| character as u32..character as u32 + 1;
        match self {
            Terminal::Exact(characters) => characters.iter().copied().map(alone).collect(),
            Terminal::AnyCase(text) => text.chars().flat_map(cases).map(alone).collect(),
            Terminal::Range(range) => vec![range.clone()],
        }
    }
}

fn cases(letter: char) -> Vec<char> {
    match letter.is_ascii_alphabetic() {
        true => vec![letter.to_ascii_uppercase(), letter.to_ascii_lowercase()],
        false => vec![letter],
    }
}

/// Names hold `%` or `"`, so they clash with no rule of ABNF.
#[derive(Default)]
pub struct Terminals {
    /// Every bound of every terminal. Two neighbours enclose a token.
    cuts: BTreeSet<u32>,
    tokens: BTreeSet<(u32, u32)>,
    rules: BTreeMap<String, Vec<Vec<Item>>>,
}

impl Terminals {
    /// Each terminal must be met before any is asked for.
    pub fn meet(&mut self, terminal: &Terminal) {
        self.cuts.extend(terminal.ranges().into_iter().flat_map(|range| [range.start, range.end]));
    }

    /// The alternatives that read it.
    pub fn spelled_out(&mut self, terminal: &Terminal) -> Vec<Vec<Item>> {
        let literal = |character: char| Item::Literal(character.into());
        let either =
            |letter| Item::choice(cases(letter).into_iter().map(|case| vec![literal(case)]).collect());
        match terminal {
            Terminal::Exact(characters) => vec![characters.iter().copied().map(literal).collect()],
            Terminal::AnyCase(text) => match Vec::from_iter(text.chars().map(either)).as_slice() {
                [Item::Group(cases)] => cases.clone(),
                items => vec![items.to_vec()],
            },
            Terminal::Range(range) => {
                let cuts = Vec::from_iter(self.cuts.range(range.start..=range.end).copied());
                let pieces =
                    cuts.windows(2).map(|bounds| bounds[0]..bounds[1]).filter(|piece| *piece != SURROGATES);
                pieces.map(|piece| vec![self.token(piece)]).collect()
            }
        }
    }

    /// The items that read it within a sequence.
    pub fn items(&mut self, terminal: &Terminal) -> Vec<Item> {
        let mut alternatives = self.spelled_out(terminal);
        let name = match terminal {
            Terminal::AnyCase(text) if !text.contains('>') => format!("\"{}\"", text.to_ascii_uppercase()),
            Terminal::Range(range) if alternatives.len() > 1 => range_name(range),
            _ => return alternatives.remove(0),
        };
        self.rules.insert(name.clone(), alternatives);
        vec![Item::Name(name)]
    }

    fn token(&mut self, piece: Range<u32>) -> Item {
        match char::from_u32(piece.start) {
            Some(only) if piece.len() == 1 => Item::Literal(only.into()),
            _ => {
                self.tokens.insert((piece.start, piece.end));
                Item::Name(range_name(&piece))
            }
        }
    }

    /// The paragraphs that define the names handed out.
    pub fn definitions(self) -> [Vec<Statement>; 2] {
        let token = |(start, end): (u32, u32)| {
            let low = if SURROGATES.contains(&start) { SURROGATES.end } else { start };
            let high = if SURROGATES.contains(&(end - 1)) { SURROGATES.start - 1 } else { end - 1 };
            let matcher = Matcher::Pattern(format!("[{}-{}]", member(low), member(high)));
            StatementKind::Token { name: range_name(&(start..end)), matcher, changes: Vec::new() }.into()
        };
        let rules = self.rules.into_iter().map(|(name, alternatives)| Statement::rule(&name, alternatives));
        [rules.collect(), self.tokens.into_iter().map(token).collect()]
    }
}

fn range_name(range: &Range<u32>) -> String {
    format!("%x{:02X}-{:02X}", range.start, range.end - 1)
}

fn member(code: u32) -> String {
    match char::from_u32(code) {
        Some(plain) if plain.is_ascii_alphanumeric() => plain.into(),
        _ => format!("\\x{{{code:02X}}}"),
    }
}
