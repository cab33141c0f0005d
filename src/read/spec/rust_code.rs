//! Finds where Rust code ends, by Rust's own rules for strings, characters, lifetimes and comments.
//!
//! Nothing past the end is read. Whether the code is valid is for syn to say.

/// The length of the `{ … }` that `text` begins with.
pub fn block_length(text: &str) -> Option<usize> {
    if !text.starts_with('{') {
        return None;
    }
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        let (piece, length) = next_piece(&text[at..])?;
        at += length;
        match piece {
            Piece::Mark('{') => depth += 1,
            Piece::Mark('}') if depth == 1 => return Some(at),
            Piece::Mark('}') => depth -= 1,
            _ => {}
        }
    }
}

/// The length of the type that `text` begins with, up to its last token.
pub fn type_length(text: &str) -> Option<usize> {
    length_before(text, &["::="])
}

/// The same for the path of a function, which a change of mode may follow.
pub fn path_length(text: &str) -> Option<usize> {
    length_before(text, &["::=", "->"])
}

fn length_before(text: &str, enders: &[&str]) -> Option<usize> {
    let (mut at, mut end) = (0, 0);
    let mut open = Vec::new();
    let mut complete = false;
    while let Some((piece, length)) = next_piece(&text[at..]) {
        let rest = &text[at..];
        at += length;
        let innermost = open.last().copied();
        let in_expression = matches!(innermost, Some('{' | ';'));
        match piece {
            // That is for the spec's own skips.
            Piece::Blank if end == 0 => return None,
            Piece::Blank => continue,
            _ if open.is_empty() && enders.iter().any(|ender| rest.starts_with(ender)) => break,
            Piece::Mark('=' | '%') if open.is_empty() => break,
            // The next rule, after a missing `;`.
            Piece::Word if complete && open.is_empty() => break,
            Piece::Mark(';') if innermost == Some('[') => {
                open.pop();
                open.push(';');
            }
            Piece::Mark(';') if !in_expression => break,
            Piece::Mark('-') if rest.starts_with("->") => at += 1,
            Piece::Mark('<') if !in_expression => open.push('<'),
            Piece::Mark('>') if innermost == Some('<') => drop(open.pop()),
            Piece::Mark(bracket @ ('(' | '[' | '{')) => open.push(bracket),
            Piece::Mark(')' | ']' | '}') => drop(open.pop()?),
            _ => {}
        }
        complete = piece == Piece::Word && !TYPE_PREFIXES.contains(&&rest[..length]);
        end = at;
    }
    (open.is_empty() && end > 0).then_some(end)
}

const TYPE_PREFIXES: [&str; 6] = ["const", "dyn", "extern", "impl", "mut", "unsafe"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    /// White space or a comment.
    Blank,
    Word,
    /// A string, a character or a lifetime.
    Quoted,
    Mark(char),
}

/// `None` at the end of the text, also inside a string or a comment.
pub fn next_piece(text: &str) -> Option<(Piece, usize)> {
    Some(match text.chars().next()? {
        '/' if text.starts_with("//") => (Piece::Blank, text.find('\n')?),
        '/' if text.starts_with("/*") => (Piece::Blank, comment_length(text)?),
        '"' => (Piece::Quoted, quoted_length(text, b'"')?),
        '\'' => (Piece::Quoted, character_or_lifetime_length(text)?),
        blank if blank.is_whitespace() => (Piece::Blank, blank.len_utf8()),
        letter if is_word_character(letter) => {
            let (word, rest) = text.split_at(word_length(text));
            let is_raw = matches!(word, "r" | "br" | "cr");
            match is_raw.then(|| rest.trim_start_matches('#')) {
                Some(body) if body.starts_with('"') => {
                    let hashes = rest.len() - body.len();
                    let closer = format!("\"{}", &rest[..hashes]);
                    let length = 1 + body[1..].find(&closer)? + closer.len();
                    (Piece::Quoted, word.len() + hashes + length)
                }
                _ => (Piece::Word, word.len()),
            }
        }
        mark => (Piece::Mark(mark), mark.len_utf8()),
    })
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn word_length(text: &str) -> usize {
    text.find(|c| !is_word_character(c)).unwrap_or(text.len())
}

fn comment_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

/// From the opening byte to the first `closer` that no backslash escapes.
pub(super) fn quoted_length(text: &str, closer: u8) -> Option<usize> {
    let mut at = 1;
    loop {
        match *text.as_bytes().get(at)? {
            b'\\' => at += 2,
            byte if byte == closer => return Some(at + 1),
            _ => at += 1,
        }
    }
}

fn character_or_lifetime_length(text: &str) -> Option<usize> {
    let first = text[1..].chars().next()?;
    if first == '\\' {
        return quoted_length(text, b'\'');
    }
    let word = word_length(&text[1..]);
    let after = 1 + word.max(first.len_utf8());
    let is_closed = text[after..].starts_with('\'');
    Some(if is_closed { after + 1 } else { 1 + word })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_ends_at_the_brace_that_rust_would_choose() {
        for block in [
            "{}",
            "{ if a { b } else { c } }",
            r#"{ "}" "\"}" "\\" b"}" c"}" }"#,
            r"{ '}' '\'' '\\' b'{' '\u{7d}' 'é' '😀' }",
            r#"{ '"' }"#,
            r###"{ r"\" r#""}"# br##""#}"## cr"}" r#type }"###,
            "{ 'outer: loop { break 'outer } f::<'a,'b>('}') }",
            "{ // }\n /* } /* } */ ' \" */ }",
            "{ 'if' '}' }",
        ] {
            let text = format!("{block} '}}' ; }} \"");
            assert_eq!(block_length(&text), Some(block.len()), "{block}");
        }
    }

    #[test]
    fn an_unclosed_block_has_no_length() {
        for text in ["", "}", "{", "{ {}", "{ \"}", "{ /* }", "{ // }", "{ r#\"\"}", "{'"] {
            assert_eq!(block_length(text), None, "{text}");
        }
    }

    #[test]
    fn a_type_ends_at_its_last_token() {
        for written in [
            "()",
            "&'input mut str",
            "Box<dyn Iterator<Item = Vec<u8>>>",
            "Box<dyn Fn(u8) -> u8>",
            "[u8; 1 << 2]",
            "Array<{ 1 > 2 }>",
            "path::to::scan",
        ] {
            for rest in ["= a ;", " ::= a ;", "::= a", ";", " // =\n = a", "\n%tree;"] {
                let text = format!("{written}{rest}");
                assert_eq!(type_length(&text), Some(written.len()), "{text}");
            }
        }
        assert_eq!(type_length("State\ns = a ;"), Some(5));
        assert_eq!(type_length("Vec<u8 = a ; b = <c> ;"), None);
        assert_eq!(type_length("= a ;"), None);
    }
}
