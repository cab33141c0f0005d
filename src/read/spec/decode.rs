//! From bytes to text. However a spec was saved, it gives the same text or a message that says why not.

use crate::base::diagnostic::{Code, Diagnostic, Source, Span};
use crate::base::files::SIZE_LIMIT;

const SAVE_AS_UTF8: &str = "save the file as plain text in UTF-8";

/// On failure, the source holds as much text as the diagnostic needs to be shown.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, (Source, Diagnostic)> {
    if bytes.len() > SIZE_LIMIT {
        let error = Diagnostic::new(Code::Limit, "the spec is larger than the limit of 16 MiB")
            .help("check that this file is the spec, and not the input to translate");
        return Err((Source::new(name, ""), error));
    }
    if let Some(format) = foreign_format(bytes) {
        let error = Diagnostic::new(Code::Encoding, format!("this file is {format}"));
        return Err((Source::new(name, ""), error.help(SAVE_AS_UTF8)));
    }
    let (text, fault) = match utf16_order(bytes) {
        Some(unit) => from_utf16(bytes, unit),
        None => from_utf8(bytes),
    };
    let source = Source::new(name, normalised(&text));
    let (span, cause) = match fault {
        Some(fault) => {
            let start = normalised(&text[..fault.offset]).len();
            let end = start + char::REPLACEMENT_CHARACTER.len_utf8();
            (Span::new(start, end), fault.cause)
        }
        None if source.text.trim_start().starts_with("{\\rtf") => {
            let error = Diagnostic::new(Code::Encoding, "this file is Rich Text, not plain text")
                .label(Span::new(0, 5), "a word processor wrote this")
                .note("word processors use the extension `.rtf` for a format of their own")
                .help(SAVE_AS_UTF8);
            return Err((source, error));
        }
        None => return Ok(source),
    };
    let line = source.position(span.start).0;
    let error = Diagnostic::new(Code::Encoding, format!("line {line} {cause}"));
    Err((source, error.label(span, "").help(SAVE_AS_UTF8)))
}

/// The first place where a replacement character stands for bytes that mean nothing.
struct Fault {
    offset: usize,
    cause: String,
}

fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("in UTF-32"),
        [1..=255, 0, 0, 0, _, _, 0, 0, ..] | [0, 0, 0, 1..=255, 0, 0, ..] => Some("in UTF-32"),
        [b'P', b'K', 3, 4, ..] => Some("a zip archive, such as a .docx or .odt document"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("a Word document"),
        [b'%', b'P', b'D', b'F', b'-', ..] => Some("a PDF document"),
        _ => None,
    }
}

type UnitReader = fn([u8; 2]) -> u16;

/// With no byte-order mark, UTF-16 shows in its ASCII characters, each of which has a zero byte.
pub fn utf16_order(bytes: &[u8]) -> Option<UnitReader> {
    let orders: [UnitReader; 2] = [u16::from_le_bytes, u16::from_be_bytes];
    let sample = &bytes[..bytes.len().min(4096)];
    let marked = |&unit: &UnitReader| units(sample, unit).next() == Some(0xfeff);
    let much_ascii = |&unit: &UnitReader| {
        let ascii = units(sample, unit).filter(|unit| (1..0x80).contains(unit));
        ascii.count() * 3 > sample.len() / 2
    };
    let by_mark = orders.into_iter().find(marked);
    by_mark.or_else(|| orders.into_iter().find(much_ascii))
}

pub fn units(bytes: &[u8], unit: UnitReader) -> impl Iterator<Item = u16> {
    bytes.as_chunks().0.iter().copied().map(unit)
}

fn from_utf16(bytes: &[u8], unit: UnitReader) -> (String, Option<Fault>) {
    let characters = char::decode_utf16(units(bytes, unit))
        .map(|decoded| decoded.map_err(|_| "it has half of a surrogate pair"));
    let cut = (bytes.len() % 2 == 1).then_some(Err("the file ends inside a character"));
    let (mut text, mut fault) = (String::new(), None);
    for character in characters.chain(cut) {
        if let (Err(cause), None) = (character, &fault) {
            fault = Some(Fault { offset: text.len(), cause: format!("is not valid UTF-16: {cause}") });
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, fault)
}

fn from_utf8(bytes: &[u8]) -> (String, Option<Fault>) {
    let fault = std::str::from_utf8(bytes).err().map(|error| {
        let offset = error.valid_up_to();
        let guess = if bytes.contains(&0) {
            "a file that is not text"
        } else {
            "an older encoding, such as Windows-1252 or Latin-1"
        };
        let byte = bytes[offset];
        let cause = format!("is not valid UTF-8: the byte 0x{byte:02X} suggests {guess}");
        Fault { offset, cause }
    });
    (String::from_utf8_lossy(bytes).into_owned(), fault)
}

/// With LF for each line end, and no byte-order mark.
pub fn normalised(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    fn refusal(bytes: &[u8]) -> String {
        decode("a.rtf", bytes).unwrap_err().1.message
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "// größe 😀\n\ns = 'a' ;\n";
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", text.replace('\n', line_end));
                let little = utf16(&saved, u16::to_le_bytes);
                let big = utf16(&saved, u16::to_be_bytes);
                for bytes in [saved.as_bytes(), &little, &big] {
                    assert_eq!(decode("a.rtf", bytes).unwrap().text, text);
                }
            }
        }
        assert_eq!(decode("a.rtf", b"").unwrap().text, "");
    }

    #[test]
    fn other_encodings_are_named_with_the_line() {
        let latin = refusal(b"\xef\xbb\xbf//\r\n//\rs = 'gr\xf6\xdfe' ;");
        assert!(latin.contains("line 3") && latin.contains("Latin-1"));
        assert!(refusal(b"\xff\xfe\n\0\x00\xd8a\0").contains("line 2 is not valid UTF-16"));
        assert!(refusal(b"\xff\xfea\0b").contains("ends inside a character"));
        assert!(refusal(b"\xff\xfe\0\0s\0\0\0").contains("UTF-32"));
        assert!(refusal(b"s\0\0\0=\0\0\0").contains("UTF-32"));
        assert!(refusal(b"{\\rtf1\\ansi s = 'a';}").contains("Rich Text"));
        assert!(refusal(b"PK\x03\x04").contains(".docx"));
    }

    #[test]
    fn the_size_limit_is_exact() {
        assert!(decode("a.rtf", &vec![b' '; SIZE_LIMIT]).is_ok());
        assert!(refusal(&vec![b' '; SIZE_LIMIT + 1]).contains("16 MiB"));
    }
}
