//! The Rust in a LALRPOP grammar: where it ends, and what it mentions.

use std::ops::Range;

use crate::read::spec::{Piece, next_piece};

/// The pieces of `text` that are not blank, each with its place and the number of brackets around it.
pub fn pieces(text: &str) -> impl Iterator<Item = (Piece, Range<usize>, isize)> {
    let (mut at, mut depth) = (0, 0);
    let all = std::iter::from_fn(move || {
        let (piece, length) = next_piece(&text[at..])?;
        at += length;
        depth -= isize::from(matches!(piece, Piece::Mark(')' | ']' | '}')));
        let around = depth;
        depth += isize::from(matches!(piece, Piece::Mark('(' | '[' | '{')));
        Some((piece, at - length..at, around))
    });
    all.filter(|(piece, ..)| *piece != Piece::Blank)
}

/// Up to a closing bracket that is not its own, or to a piece outside all brackets at which it `ends`.
fn length(text: &str, mut ends: impl FnMut(Piece, &str) -> bool) -> Option<usize> {
    // What stands before it is for the skips.
    next_piece(text).filter(|first| first.0 != Piece::Blank)?;
    let own = pieces(text)
        .take_while(|(piece, place, depth)| *depth > 0 || *depth == 0 && !ends(*piece, &text[place.start..]));
    own.last().map(|(_, place, _)| place.end)
}

pub fn expression_length(text: &str) -> Option<usize> {
    length(text, |piece, _| matches!(piece, Piece::Mark(',' | ';')))
}

pub fn statement_length(text: &str) -> Option<usize> {
    length(text, |piece, _| piece == Piece::Mark(';'))
}

pub fn inside_length(text: &str) -> Option<usize> {
    length(text, |_, _| false)
}

pub fn type_length(text: &str) -> Option<usize> {
    let (mut angles, mut is_arrow) = (0, false);
    length(text, |piece, rest| {
        let ends_arrow = std::mem::replace(&mut is_arrow, rest.starts_with("->"));
        angles += i32::from(piece == Piece::Mark('<')) - i32::from(piece == Piece::Mark('>') && !ends_arrow);
        angles < 0 || angles == 0 && matches!(piece, Piece::Mark(',' | ';' | '=' | '{'))
    })
}

/// The text of a Rust string.
pub fn unquoted(written: &str) -> Result<String, String> {
    syn::parse_str::<syn::LitStr>(written)
        .map(|text| text.value())
        .map_err(|_| "this string is not valid".to_owned())
}

/// A name as a spec can write it.
pub fn plain_name(written: &str) -> String {
    let name = written.trim_matches(['`', '<']).replace(|sign: char| !sign.is_alphanumeric(), "_");
    if name.starts_with(char::is_numeric) || name.is_empty() { format!("_{name}") } else { name }
}

/// Also inside a format string.
pub fn mentions(code: &str, name: &str) -> bool {
    let mut before = "";
    pieces(code).any(|(piece, place, _)| {
        let (text, before) = (&code[place.clone()], std::mem::replace(&mut before, &code[..place.end]));
        let is_member = before.ends_with('.') && !before.ends_with("..") || before.ends_with("::");
        match piece {
            Piece::Word => text == name && !is_member,
            _ => ['}', ':'].iter().any(|end| text.contains(&format!("{{{name}{end}"))),
        }
    })
}

/// Puts text in place of the words for which there is some.
pub fn replace_words(code: &str, replacement: impl Fn(&str) -> Option<String>) -> String {
    let (mut whole, mut copied) = (String::new(), 0);
    for (_, place, _) in
        pieces(code).filter(|(piece, place, _)| *piece == Piece::Word && !code[..place.start].ends_with("::"))
    {
        if let Some(text) = replacement(&code[place.clone()]) {
            whole.extend([&code[copied..place.start], &text]);
            copied = place.end;
        }
    }
    whole + &code[copied..]
}

/// The inside of a block, or the code itself if it is more than one block.
pub fn unbraced(code: &str) -> &str {
    let is_block = code.starts_with('{') && pieces(code).filter(|(.., depth)| *depth == 0).count() == 2;
    if is_block { &code[1..code.len() - 1] } else { code }
}

/// The statements of code, each with its `;`.
pub fn statements(code: &str) -> Vec<&str> {
    let ends = pieces(code)
        .filter(|(piece, _, depth)| *piece == Piece::Mark(';') && *depth == 0)
        .map(|(_, place, _)| place.end);
    let mut start = 0;
    ends.chain([code.len()]).map(|end| &code[std::mem::replace(&mut start, end)..end]).collect()
}
