//! The `extern` tokens of specs/rtf.rtf that are not Rust. Each function gives the length of the token
//! that its text begins with.

/// A slash inside a class does not end the pattern. Only the flag `x` lets it run over lines.
pub fn pattern_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('/').filter(|inside| !inside.starts_with(['/', '*']))?;
    let flags = inside.strip_prefix("(?").unwrap_or_default();
    let is_verbose = flags.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'x');
    let bytes = text.as_bytes();
    let (mut at, mut classes) = (1, 0_usize);
    loop {
        match *bytes.get(at)? {
            b'\\' => at += 1,
            b'\n' if !is_verbose => return None,
            b'#' if is_verbose && classes == 0 => {
                let ends_comment = |pair: &[u8]| pair[0] == b'\n' || pair == b"/;";
                at += bytes[at..].windows(2).position(ends_comment)? - 1;
            }
            b'/' if classes == 0 => return Some(at + 1),
            b'[' => {
                classes += 1;
                // A `]` that comes first is a member.
                at += usize::from(bytes.get(at + 1) == Some(&b'^'));
                at += usize::from(bytes.get(at + 1) == Some(&b']'));
            }
            b']' => classes = classes.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
}

/// `%` and a word. As a pattern it would compete with each directive letter by letter, which makes the
/// generated scanner twice as large.
pub fn keyword_length(text: &str) -> Option<usize> {
    let word =
        text.strip_prefix('%').filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))?;
    Some(text.len() - word.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '-').len())
}

pub fn rest_length(text: &str) -> Option<usize> {
    (!text.is_empty()).then_some(text.len())
}
