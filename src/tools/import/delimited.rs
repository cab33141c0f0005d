//! The `extern` tokens of specs/antlr.rtf and specs/yacc.rtf: code in any target language, found by its brackets.

pub fn action_length(text: &str) -> Option<usize> {
    bracketed_length(text, b'{', b'}')
}

pub fn arguments_length(text: &str) -> Option<usize> {
    bracketed_length(text, b'[', b']')
}

/// A type, which may hold others, and arrows.
pub fn tag_length(text: &str) -> Option<usize> {
    let (bytes, mut depth) = (text.strip_prefix('<')?.as_bytes(), 1_usize);
    let closes = |&at: &usize| {
        depth += usize::from(bytes[at] == b'<');
        depth -= usize::from(bytes[at] == b'>' && !bytes[..at].ends_with(b"-"));
        depth == 0
    };
    (0..bytes.len()).find(closes).map(|at| at + "<>".len())
}

pub fn prologue_length(text: &str) -> Option<usize> {
    let mut places = plain_places(text.strip_prefix("%{")?);
    places.find(|&at| text.as_bytes()["%{".len() + at..].starts_with(b"%}")).map(|at| at + "%{%}".len())
}

fn bracketed_length(text: &str, open: u8, close: u8) -> Option<usize> {
    let (bytes, mut depth) = (text.as_bytes(), 0_usize);
    bytes.first().filter(|&&first| first == open)?;
    let closes = |&at: &usize| {
        depth = depth + usize::from(bytes[at] == open) - usize::from(bytes[at] == close);
        depth == 0
    };
    plain_places(text).find(closes).map(|at| at + 1)
}

/// The bytes outside strings and C's comments. A quote that its line does not close is no string.
fn plain_places(text: &str) -> impl Iterator<Item = usize> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += match text.as_bytes().get(at..)? {
                [] => return None,
                [b'\\', ..] => 2,
                [b'/', b'/', ..] => text[at..].find('\n')?,
                [b'/', b'*', ..] => text[at + 2..].find("*/")? + "/**/".len(),
                rest @ [b'"' | b'\'', ..] => string_length(rest).unwrap_or(1),
                _ => {
                    at += 1;
                    return Some(at - 1);
                }
            };
        }
    })
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\\' => at += 2,
            b'\n' => return None,
            quote if quote == bytes[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}
