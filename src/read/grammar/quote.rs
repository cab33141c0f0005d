//! Text as a spec would spell it.

use crate::read::spec::is_identifier;

/// In single quotes, unless double quotes save an escape.
pub fn quote_literal(text: &str) -> String {
    let prefers_double = text.contains('\'') && !text.contains('"');
    let quote = if prefers_double { '"' } else { '\'' };
    delimited(quote, text, quote)
}

#[cfg(feature = "cli")]
pub fn quote_output(text: &str) -> String {
    delimited('[', text, ']')
}

#[cfg(feature = "cli")]
pub fn quote_with(quote: char, text: &str) -> String {
    delimited(quote, text, quote)
}

/// In angle brackets, where the name needs them.
pub fn quote_name(name: &str) -> String {
    if is_identifier(name) && name != "ε" { name.to_owned() } else { format!("<{name}>") }
}

fn delimited(open: char, text: &str, close: char) -> String {
    let mut quoted = String::from(open);
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' | '\0' | '\\' => quoted.extend(character.escape_debug()),
            _ if character == close => quoted.extend(['\\', close]),
            _ if is_invisible(character) => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted.push(close);
    quoted
}

fn is_invisible(character: char) -> bool {
    character.is_control()
        || character.is_whitespace() && character != ' '
        || matches!(
            character,
            '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
        )
}
