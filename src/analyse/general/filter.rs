//! The filters of templates, written for plainness: the engines' own are tested against these.

use crate::read::grammar::Filter;

pub fn apply(filter: &Filter, text: &str) -> String {
    match filter {
        Filter::Upper => text.to_uppercase(),
        Filter::Lower => text.to_lowercase(),
        Filter::Trim => text.trim().to_owned(),
        Filter::Json => text.chars().map(json).collect(),
        Filter::Xml => text.chars().map(xml).collect(),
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
        _ => character.into(),
    }
}
