//! What the parser and the search for a mistake's cause both know about single tokens.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Name,
    Keyword,
    Literal,
    Output,
    Pattern,
    Block,
    Type,
    /// A sign or a number.
    Mark,
    /// A character that begins no token.
    Stray,
    /// From an opener with no closer to the end of its line, or of the text.
    Unclosed,
    /// What stands in place of a type.
    NoType,
    /// A slash outside the directives that take patterns.
    Slash,
    End,
}

/// Whether an output lacks its own `]`, and ends with that of an output in a later rule.
pub fn swallows_a_rule(output: &str) -> bool {
    output.split_once(";\n").is_some_and(|(_, next)| next.contains('=') && next.contains('['))
}

/// A name without its angle brackets, if it has any.
pub fn bare_name(written: &str) -> &str {
    written.strip_prefix('<').and_then(|name| name.strip_suffix('>')).map_or(written, str::trim)
}
