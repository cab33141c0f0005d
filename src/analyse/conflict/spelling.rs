//! Writes tokens as an input that is known to scan as just those tokens.

use super::analysis::Analysis;
use crate::base::order::Gather;
use crate::read::grammar::{LayoutRole, Matcher, ModeId, TokenId};

/// How far behind a token a longer match is looked for, in characters.
const LONGEST_OVERRUN: usize = 64;

pub fn verified_text(analysis: &Analysis, tokens: &[TokenId]) -> Option<String> {
    let Analysis { grammar, lexicon, .. } = *analysis;
    if grammar.token_type.is_some() {
        let read = tokens.iter().filter(|&&token| token != TokenId::END);
        return Some(read.map(|&token| lexicon.spell(grammar, token)).into_list().join(" "));
    }
    let skips = grammar.tokens.entries().filter(|(_, token)| token.is_skip());
    let mut gaps: Vec<String> = skips.map(|(skip, _)| lexicon.spell(grammar, skip)).into_list();
    gaps.retain(|gap| grammar.indentation.is_none() || !gap.contains(['\r', '\n']));
    let mut gaps = [" "].into_iter().chain([""]).chain(gaps.iter().map(String::as_str));
    gaps.find_map(|gap| {
        let pieces = pieces(analysis, tokens, gap)?;
        let text: String = pieces.iter().map(|piece| &*piece.1).collect();
        let mut rest = &text[..];
        for (kind, piece) in &pieces {
            scans_as(analysis, *kind, piece.len(), rest).then_some(())?;
            rest = &rest[piece.len()..];
        }
        Some(text)
    })
}

#[derive(Clone, Copy)]
enum Piece {
    Token(TokenId),
    Gap,
    /// A line's end or its indentation, under `%indent`.
    Layout,
}

/// `None` if no layout gives these tokens.
fn pieces(analysis: &Analysis, tokens: &[TokenId], gap: &str) -> Option<Vec<(Piece, String)>> {
    let Analysis { grammar, lexicon, .. } = *analysis;
    let mut pieces: Vec<(Piece, String)> = Vec::new();
    let (mut level, mut brackets, mut last) = (0usize, 0usize, None);
    for &token in tokens.iter().filter(|&&token| token != TokenId::END) {
        let role = grammar.layout_role(token);
        let is_in_line = matches!(pieces.last(), Some((Piece::Token(_), _)));
        match (role, last) {
            (Some(LayoutRole::Newline), _) if is_in_line && brackets == 0 => {
                pieces.push((Piece::Layout, "\n".to_owned()));
            }
            (Some(LayoutRole::Indent), Some(LayoutRole::Newline)) => level += 1,
            (Some(LayoutRole::Dedent), Some(LayoutRole::Newline | LayoutRole::Dedent)) => {
                level = level.checked_sub(1)?;
            }
            (Some(LayoutRole::Newline | LayoutRole::Indent | LayoutRole::Dedent), _) => return None,
            _ => {
                brackets += usize::from(role == Some(LayoutRole::Opens));
                brackets = brackets.saturating_sub(usize::from(role == Some(LayoutRole::Closes)));
                pieces.push(match is_in_line {
                    true => (Piece::Gap, gap.to_owned()),
                    false => (Piece::Layout, "  ".repeat(level)),
                });
                pieces.push((Piece::Token(token), lexicon.spell(grammar, token)));
            }
        }
        last = role;
    }
    let is_closed = level == 0 && !matches!(pieces.last(), Some((Piece::Token(_), _)));
    (grammar.indentation.is_none() || is_closed).then_some(pieces)
}

/// Whether the longest match at the start of `text` is that piece, of `length` bytes.
fn scans_as(analysis: &Analysis, piece: Piece, length: usize, text: &str) -> bool {
    let Analysis { grammar, lexicon, .. } = *analysis;
    let winner = lexicon.winner(&text[..length]);
    // Only the default mode is looked at, so no token may leave it.
    let stays = |token: TokenId| {
        let declarations = &grammar.tokens[token].declarations;
        declarations.iter().all(|each| each.changes.is_empty())
            && (declarations.is_empty() || declarations.iter().any(|each| each.mode == ModeId::DEFAULT))
    };
    let is_right = match piece {
        Piece::Layout => return true,
        Piece::Gap if length == 0 => return true,
        Piece::Gap => winner.is_some_and(|winner| grammar.tokens[winner].is_skip() && stays(winner)),
        Piece::Token(token) => match grammar.tokens[token].matcher() {
            Some(Matcher::Nested { .. } | Matcher::Fenced { .. }) => stays(token),
            _ => winner == Some(token) && stays(token),
        },
    };
    let mut longer = text[length..].char_indices().take(LONGEST_OVERRUN);
    is_right && longer.all(|(at, last)| lexicon.winner(&text[..length + at + last.len_utf8()]).is_none())
}
