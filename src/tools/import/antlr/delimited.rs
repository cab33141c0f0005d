//! The `extern` tokens of specs/antlr.rtf: code in any target language, found by its brackets.

pub fn action_length(text: &str) -> Option<usize> {
    bracketed_length(text, b'{', b'}')
}

pub fn arguments_length(text: &str) -> Option<usize> {
    bracketed_length(text, b'[', b']')
}

/// Brackets in strings and in C's comments do not count. A quote that its line does not close is no string.
fn bracketed_length(text: &str, open: u8, close: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    bytes.first().filter(|&&first| first == open)?;
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        at += match bytes.get(at..)? {
            [] => return None,
            [b'\\', ..] => 2,
            [b'/', b'/', ..] => text[at..].find('\n')?,
            [b'/', b'*', ..] => text[at + 2..].find("*/")? + "/**/".len(),
            rest @ [b'"' | b'\'', ..] => string_length(rest).unwrap_or(1),
            [last, ..] if *last == close && depth == 1 => return Some(at + 1),
            [other, ..] => {
                depth = depth + usize::from(*other == open) - usize::from(*other == close);
                1
            }
        };
    }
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
