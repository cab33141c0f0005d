//! The filters of templates, written for plainness: the engines' own are tested against these.

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};

use crate::read::grammar::{Filter, Style};

const JSON_ESCAPES: [(&str, char); 8] = [
    ("\\\"", '"'),
    (r"\\", '\\'),
    (r"\/", '/'),
    (r"\n", '\n'),
    (r"\r", '\r'),
    (r"\t", '\t'),
    (r"\b", '\u{8}'),
    (r"\f", '\u{c}'),
];
const XML_ENTITIES: [(&str, char); 5] =
    [("&amp;", '&'), ("&lt;", '<'), ("&gt;", '>'), ("&quot;", '"'), ("&apos;", '\'')];

pub fn apply(filter: &Filter, text: &str) -> String {
    match filter {
        Filter::Upper => text.to_uppercase(),
        Filter::Lower => text.to_lowercase(),
        Filter::Trim => text.trim().to_owned(),
        Filter::Json => text.chars().map(json).collect(),
        Filter::Xml => text.chars().map(xml).collect(),
        Filter::Unjson => unescape(text, &JSON_ESCAPES, json_number),
        Filter::Unxml => unescape(text, &XML_ENTITIES, xml_number),
        Filter::Style(Style::Snake) => text.to_snake_case(),
        Filter::Style(Style::Camel) => text.to_lower_camel_case(),
        Filter::Style(Style::Pascal) => text.to_upper_camel_case(),
        Filter::Style(Style::Kebab) => text.to_kebab_case(),
        Filter::Strip { front, back } => {
            let end = text.chars().count().saturating_sub(*back);
            text.chars().take(end).skip(*front).collect()
        }
        Filter::Replace { from, to } => text.replace(from, to),
        Filter::Indent(prefix) => {
            let indented = |line: &str| match line.find(|c| c != '\r' && c != '\n') {
                Some(first) => [&line[..first], prefix, &line[first..]].concat(),
                None => line.to_owned(),
            };
            text.split_inclusive('\n').map(indented).collect()
        }
    }
}

/// The bytes that the filter's own argument may add to `text`.
pub fn insertion(filter: &Filter, text: &str) -> usize {
    match filter {
        Filter::Replace { from, to } => text.matches(from).count().saturating_mul(to.len()),
        Filter::Indent(prefix) => text.lines().count().saturating_mul(prefix.len()),
        _ => 0,
    }
}

/// `numbered` takes a character that is given by its number off the front of a text.
fn unescape(mut text: &str, named: &[(&str, char)], numbered: fn(&str) -> Option<(char, &str)>) -> String {
    let mut out = String::new();
    while let Some(first) = text.chars().next() {
        let known = named.iter().find_map(|&(name, character)| Some((character, text.strip_prefix(name)?)));
        let (character, rest) = known.or(numbered(text)).unwrap_or((first, &text[first.len_utf8()..]));
        out.push(character);
        text = rest;
    }
    out
}

fn number(digits: &str, radix: u32) -> Option<u32> {
    digits.chars().all(|digit| digit.is_digit(radix)).then(|| u32::from_str_radix(digits, radix).ok())?
}

fn json_number(text: &str) -> Option<(char, &str)> {
    fn unit(text: &str) -> Option<(u32, &str)> {
        let (digits, rest) = text.strip_prefix(r"\u")?.split_at_checked(4)?;
        Some((number(digits, 16)?, rest))
    }
    match unit(text)? {
        (high @ 0xd800..0xdc00, rest) => {
            let (low, rest) = unit(rest).filter(|low| (0xdc00..0xe000).contains(&low.0))?;
            Some((char::from_u32(0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00))?, rest))
        }
        (code, rest) => Some((char::from_u32(code)?, rest)),
    }
}

fn xml_number(text: &str) -> Option<(char, &str)> {
    let hexadecimal = text.strip_prefix("&#x").map(|rest| (rest, 16));
    let (rest, radix) = hexadecimal.or(text.strip_prefix("&#").map(|rest| (rest, 10)))?;
    let (digits, rest) = rest.split_at(rest.find(|digit: char| !digit.is_digit(radix))?);
    Some((char::from_u32(number(digits, radix)?)?, rest.strip_prefix(';')?))
}

fn json(character: char) -> String {
    match character {
        '"' => r#"\""#.into(),
        '\\' => r"\\".into(),
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        '\u{8}' => r"\b".into(),
        '\u{c}' => r"\f".into(),
        '\0'..' ' => format!(r"\u{:04x}", character as u32),
        _ => character.into(),
    }
}

fn xml(character: char) -> String {
    match character {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        '\'' => "&apos;".into(),
        '\r' => "&#13;".into(),
        '\0'..='\u{8}' | '\u{b}'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => character.into(),
    }
}
