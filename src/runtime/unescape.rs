//! The filters that undo escapes, in one pass. What is no escape stays as it is.

use super::*;

/// `escape` gives the character that its text begins with, and the bytes that this takes.
pub(super) fn unescaped(mut text: &str, sign: char, escape: fn(&str) -> Option<(char, usize)>) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some((before, after)) = text.split_once(sign) {
        let (character, length) = escape(after).unwrap_or((sign, 0));
        out.push_str(before);
        out.push(character);
        text = &after[length..];
    }
    out + text
}

fn code_point(digits: &str, radix: u32) -> Option<u32> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

#[cfg(not(no_unjson))]
pub(super) fn json_escape(text: &str) -> Option<(char, usize)> {
    let character = match text.bytes().next()? {
        b'u' => {
            let unit = code_point(text.get(1..5)?, 16)?;
            let low = text.get(5..11).and_then(|next| code_point(next.strip_prefix("\\u")?, 16));
            let character =
                char::decode_utf16([unit, low.unwrap_or(0)].map(|unit| unit as u16)).next()?.ok()?;
            return Some((character, 6 * character.len_utf16() - 1));
        }
        sign @ (b'"' | b'\\' | b'/') => char::from(sign),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => return None,
    };
    Some((character, 1))
}

#[cfg(not(no_unxml))]
pub(super) fn xml_reference(text: &str) -> Option<(char, usize)> {
    let length = text.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '#')?;
    let character = match text[..length].split_at_checked(1).filter(|_| text[length..].starts_with(';'))? {
        ("#", number) => {
            let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
            char::from_u32(code_point(digits, radix)?)?
        }
        ("a", "mp") => '&',
        ("l", "t") => '<',
        ("g", "t") => '>',
        ("q", "uot") => '"',
        ("a", "pos") => '\'',
        _ => return None,
    };
    Some((character, length + 1))
}
