//! A token's pattern as a tree, which can be rewritten before it is put in the syntax of the regex crate.

use std::fmt::Write;

use crate::read::grammar::Times;

const SURROGATES: std::ops::RangeInclusive<u32> = 0xD800..=0xDFFF;

/// Its constructors keep it flat, and [`Pattern::NOTHING`] out of its parts.
#[derive(Clone, PartialEq)]
pub enum Pattern {
    Text(String),
    Set { members: Vec<Member>, is_negated: bool },
    EndOfInput,
    Fragment(String),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat { inner: Box<Pattern>, times: Times, is_lazy: bool },
}

#[derive(Clone, PartialEq)]
pub enum Member {
    /// Both ends belong to it.
    Range(u32, u32),
    Property {
        name: String,
        is_negated: bool,
    },
}

impl Pattern {
    pub const EMPTY: Pattern = Pattern::Sequence(Vec::new());
    pub const NOTHING: Pattern = Pattern::Choice(Vec::new());
    pub const ANY: Pattern = Pattern::Set { members: Vec::new(), is_negated: true };

    /// Surrogates are left out, since UTF-8 has none.
    pub fn set(members: impl IntoIterator<Item = Member>, is_negated: bool) -> Pattern {
        let real = |member| match member {
            Member::Range(low, high) => {
                let low = if SURROGATES.contains(&low) { SURROGATES.end() + 1 } else { low };
                let high = if SURROGATES.contains(&high) { SURROGATES.start() - 1 } else { high };
                (low <= high).then_some(Member::Range(low, high))
            }
            property => Some(property),
        };
        let members: Vec<Member> = members.into_iter().filter_map(real).collect();
        if members.is_empty() && !is_negated {
            Pattern::NOTHING
        } else {
            Pattern::Set { members, is_negated }
        }
    }

    pub fn sequence(parts: impl IntoIterator<Item = Pattern>) -> Pattern {
        let mut flat = Vec::new();
        for part in parts.into_iter().flat_map(Pattern::into_parts) {
            match (flat.last_mut(), part) {
                (_, part) if part == Pattern::NOTHING => return part,
                (Some(Pattern::Text(text)), Pattern::Text(more)) => *text += &more,
                (_, part) => flat.push(part),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Pattern::Sequence(flat) }
    }

    /// Neighbours that read one character become one set.
    pub fn choice(branches: impl IntoIterator<Item = Pattern>) -> Pattern {
        let mut flat: Vec<Pattern> = Vec::new();
        for branch in branches.into_iter().flat_map(Pattern::into_branches) {
            match (flat.last_mut(), branch.members()) {
                (Some(Pattern::Set { members, is_negated: false }), Some(more)) => members.extend(more),
                (Some(last), Some(more)) if last.members().is_some() => {
                    *last = Pattern::set(last.members().into_iter().flatten().chain(more), false);
                }
                _ => flat.push(branch),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Pattern::Choice(flat) }
    }

    pub fn repeated(self, times: Times, is_lazy: bool) -> Pattern {
        match self {
            _ if self == Pattern::NOTHING && times == Times::AtLeastOnce => self,
            _ if self == Pattern::NOTHING || self == Pattern::EMPTY => Pattern::EMPTY,
            _ => Pattern::Repeat { inner: self.into(), times, is_lazy },
        }
    }

    pub fn into_parts(self) -> Vec<Pattern> {
        if let Pattern::Sequence(parts) = self { parts } else { vec![self] }
    }

    pub fn into_branches(self) -> Vec<Pattern> {
        if let Pattern::Choice(branches) = self { branches } else { vec![self] }
    }

    /// Those of a set that is not negated, or of one character.
    fn members(&self) -> Option<Vec<Member>> {
        match self {
            Pattern::Set { members, is_negated: false } => Some(members.clone()),
            Pattern::Text(text) if text.chars().count() == 1 => {
                Some(text.chars().map(|only| Member::Range(only.into(), only.into())).collect())
            }
            _ => None,
        }
    }

    pub fn children(&self) -> &[Pattern] {
        match self {
            Pattern::Sequence(all) | Pattern::Choice(all) => all,
            Pattern::Repeat { inner, .. } => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// Whether `holds` for it or for a part of it. Fragments are not looked into.
    pub fn has(&self, holds: &impl Fn(&Pattern) -> bool) -> bool {
        holds(self) || self.children().iter().any(|child| child.has(holds))
    }

    pub fn fragments(&self) -> Vec<&str> {
        match self {
            Pattern::Fragment(name) => vec![name],
            _ => self.children().iter().flat_map(Pattern::fragments).collect(),
        }
    }

    /// Puts what `replacement` gives in place of each fragment for which it gives anything.
    pub fn substituted(&self, replacement: &impl Fn(&str) -> Option<Pattern>) -> Pattern {
        let children = self.children().iter().map(|child| child.substituted(replacement));
        match self {
            Pattern::Fragment(name) => replacement(name).unwrap_or_else(|| self.clone()),
            Pattern::Sequence(_) => Pattern::sequence(children),
            Pattern::Choice(_) => Pattern::choice(children),
            Pattern::Repeat { times, is_lazy, .. } => Pattern::sequence(children).repeated(*times, *is_lazy),
            _ => self.clone(),
        }
    }

    /// Whether the flag `i` changes what its own parts match.
    pub fn minds_case(&self) -> bool {
        let is_cased = |letter: char| letter.is_lowercase() || letter.is_uppercase();
        let holds_letter = |member: &Member| match *member {
            Member::Range(low, high) => (low..=high).filter_map(char::from_u32).any(is_cased),
            Member::Property { .. } => true,
        };
        self.has(&|part| match part {
            Pattern::Text(text) => text.chars().any(is_cased),
            Pattern::Set { members, .. } => members.iter().any(holds_letter),
            _ => false,
        })
    }

    /// As a spec writes it between slashes.
    pub fn written(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    fn write(&self, text: &mut String) {
        match self {
            Pattern::Text(literal) => {
                literal.chars().for_each(|letter| escape(letter, r"\/.+*?()|[]{}^$", text))
            }
            Pattern::Set { members, is_negated } => write_set(members, *is_negated, text),
            Pattern::EndOfInput => *text += r"\z",
            Pattern::Fragment(name) => text.extend(["(?&", name, ")"]),
            Pattern::Sequence(parts) if parts.is_empty() => *text += "()",
            Pattern::Choice(branches) if branches.is_empty() => *text += super::draft::NOTHING,
            Pattern::Sequence(parts) => {
                parts.iter().for_each(|part| part.write_in(matches!(part, Pattern::Choice(_)), text))
            }
            Pattern::Choice(branches) => {
                for (at, branch) in branches.iter().enumerate() {
                    *text += if at == 0 { "" } else { "|" };
                    branch.write(text);
                }
            }
            Pattern::Repeat { inner, times, is_lazy } => {
                let is_atom = matches!(**inner, Pattern::Set { .. } | Pattern::Fragment(_))
                    || inner.members().is_some();
                inner.write_in(!is_atom, text);
                *text += match times {
                    Times::AtMostOnce => "?",
                    Times::Any => "*",
                    Times::AtLeastOnce => "+",
                };
                *text += if *is_lazy { "?" } else { "" };
            }
        }
    }

    fn write_in(&self, parentheses: bool, text: &mut String) {
        *text += if parentheses { "(" } else { "" };
        self.write(text);
        *text += if parentheses { ")" } else { "" };
    }
}

fn write_set(members: &[Member], is_negated: bool, text: &mut String) {
    const MARKS: &str = r"\/[]^-&~";
    if members.is_empty() {
        return *text += "(?s:.)";
    }
    *text += if is_negated { "[^" } else { "[" };
    for member in members {
        match member {
            Member::Property { name, is_negated } => {
                text.extend([if *is_negated { r"\P{" } else { r"\p{" }, name, "}"])
            }
            &Member::Range(low, high) => {
                let [low, high] = [low, high].map(|code| char::from_u32(code).unwrap_or_default());
                escape(low, MARKS, text);
                if high > low {
                    text.push('-');
                    escape(high, MARKS, text);
                }
            }
        }
    }
    text.push(']');
}

fn escape(character: char, marks: &str, text: &mut String) {
    match character {
        '\t' | '\n' | '\r' => text.extend(character.escape_debug()),
        _ if marks.contains(character) => text.extend(['\\', character]),
        ' '..='~' => text.push(character),
        // Latin, Greek and Cyrillic.
        _ if character < '\u{530}' && character.is_alphabetic() => text.push(character),
        _ => write!(text, r"\u{{{:X}}}", u32::from(character)).unwrap_or_default(),
    }
}
