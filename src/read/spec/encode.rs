//! From text back to bytes, for the commands that rewrite a spec.

use super::decode::{units, utf16_order};
use crate::base::diagnostic::{Edit, Edits, Span};
use crate::base::order::Gather;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// `text`, which has been decoded, with the encoding, the byte-order mark and the line ends of `original`.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let saved = as_saved(original);
    let mark = String::from_iter(saved.starts_with(BYTE_ORDER_MARK).then_some(BYTE_ORDER_MARK));
    in_encoding_of(original, mark + &text.replace('\n', line_end_of(&saved)))
}

/// `original` with edits that are to its decoded text. All other bytes stay.
pub fn edited(original: &[u8], edits: &Edits) -> Vec<u8> {
    let saved = as_saved(original);
    let (text, line_end) = (saved.trim_start_matches(BYTE_ORDER_MARK), line_end_of(&saved));
    let pairs = text.match_indices("\r\n").enumerate().map(|(earlier, (at, _))| at - earlier).into_list();
    let moved = |offset| saved.len() - text.len() + offset + pairs.partition_point(|&pair| pair < offset);
    let move_edit = |Edit { span, replacement }: &Edit| {
        Edit::replace(Span::new(moved(span.start), moved(span.end)), replacement.replace('\n', line_end))
    };
    in_encoding_of(original, Edits::from_iter(edits.iter().map(move_edit)).apply(&saved))
}

fn as_saved(original: &[u8]) -> String {
    match utf16_order(original) {
        Some(unit) => String::from_utf16_lossy(&units(original, unit).into_list()),
        None => String::from_utf8_lossy(original).into_owned(),
    }
}

fn in_encoding_of(original: &[u8], whole: String) -> Vec<u8> {
    match utf16_order(original) {
        Some(unit) if unit([1, 0]) == 1 => whole.encode_utf16().flat_map(u16::to_le_bytes).into_list(),
        Some(_) => whole.encode_utf16().flat_map(u16::to_be_bytes).into_list(),
        None => whole.into_bytes(),
    }
}

/// The line end that most lines have.
pub fn line_end_of(saved: &str) -> &'static str {
    let [both, returns, feeds] = ["\r\n", "\r", "\n"].map(|end| saved.matches(end).count());
    let counts = [(returns - both, "\r"), (both, "\r\n"), (feeds - both, "\n")];
    counts.into_iter().max_by_key(|count| count.0).map_or("\n", |count| count.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::spec::decode;

    #[test]
    fn every_way_of_saving_comes_back() {
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}// größe 😀{line_end}{line_end}s = 'a' ;{line_end}");
                let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect();
                for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                    assert_eq!(encode_like(&bytes, &decode("a.rtf", &bytes).unwrap().text), bytes);
                }
            }
        }
        assert_eq!(encode_like(b"a\nb\r\nc\r\n", "d\n"), b"d\r\n");
        assert_eq!(encode_like(b"a", "a\n"), b"a\n");
    }
}
