//! The escapes of literals, outputs and `%test` strings.

use crate::base::diagnostic::{Code, Diagnostic, Span};

/// The text that `written` stands for. It begins at the offset `start` of the spec.
pub fn unescape(written: &str, start: usize) -> Result<String, Box<Diagnostic>> {
    let mut text = String::with_capacity(written.len());
    let mut rest = written;
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let Some((character, length)) = escaped(escape) else {
            return Err(bad_escape(escape, start + written.len() - escape.len() - 1).into());
        };
        text.push(character);
        rest = &escape[length..];
    }
    Ok(text + rest)
}

/// The character, and how many bytes spell it after the backslash.
fn escaped(escape: &str) -> Option<(char, usize)> {
    let character = match escape.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        same @ ('\\' | '\'' | '"' | ']') => same,
        _ => {
            let (digits, _) = escape.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok();
            let code = code.filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, digits.len() + "u{}".len()));
        }
    };
    Some((character, 1))
}

fn bad_escape(escape: &str, backslash: usize) -> Diagnostic {
    let letter = escape.chars().next().unwrap_or(' ');
    let span = Span::new(backslash, backslash + 1 + letter.len_utf8());
    let (message, help) = match letter {
        'u' => (
            "this escape names no Unicode character".to_owned(),
            r"write its number in hexadecimal between braces, as in `\u{e9}`",
        ),
        '[' => (r"unknown escape `\[`".to_owned(), "`[` needs no backslash"),
        _ => (
            format!("unknown escape `\\{}`", letter.escape_debug()),
            r#"a backslash is `\\`; the other escapes are `\n \r \t \0 \' \" \] \u{…}`"#,
        ),
    };
    Diagnostic::new(Code::Syntax, message).label(span, "").help(help)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone() {
        let text = unescape(r#"é\n\r\t\0\\\'\"\]\u{1F600}n"#, 0);
        assert_eq!(text.unwrap(), "é\n\r\t\0\\'\"]😀n");
    }

    #[test]
    fn bad_escapes_are_refused_at_their_backslash() {
        for escape in [r"\d", r"\é", r"\u{d800}", r"\u{}", r"\u{+41}", r"\u41", r"\"] {
            let error = unescape(&format!("a\\n{escape}"), 10).unwrap_err();
            assert_eq!(error.labels[0].span.start, 13);
        }
    }
}
