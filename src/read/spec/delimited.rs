//! The `extern` tokens of specs/rtf.rtf that are neither Rust nor patterns. Each function gives the length of the token
//! that its text begins with.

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
