//! `translate_stream`: the same results as `translate`, however the reads fall and whatever fails.

mod common;

use std::cell::Cell;
use std::io::{self, ErrorKind, Read, Write};

use common::{JSON, LUA, TOML, character_deletions, truncations};
use generated_tests::json::{self, StreamError};

/// Gives its bytes in pieces of these lengths, over and over, and is interrupted before each.
struct Pieces<'a> {
    rest: &'a [u8],
    lengths: std::iter::Cycle<std::slice::Iter<'a, usize>>,
    interrupted: bool,
}

fn pieces<'a>(bytes: &'a [u8], lengths: &'a [usize]) -> Pieces<'a> {
    Pieces { rest: bytes, lengths: lengths.iter().cycle(), interrupted: false }
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupted = !self.interrupted;
        if self.interrupted {
            return Err(ErrorKind::Interrupted.into());
        }
        let length = buffer.len().min(*self.lengths.next().unwrap());
        self.rest.read(&mut buffer[..length])
    }
}

/// A reader or a writer that is just this function.
struct Using<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Using<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

impl<F: FnMut(&[u8]) -> io::Result<usize>> Write for Using<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Holds `translate_stream` to `translate`: on the sample cut in two at every byte, and on every
/// damaged copy of it in small pieces.
macro_rules! any_split {
    ($($spec:ident: $sample:expr,)*) => {$(
        #[test]
        fn $spec() {
            use generated_tests::$spec::{StreamError, translate, translate_stream};
            let check = |input: &str, lengths: &[usize]| {
                let mut out = Vec::new();
                let streamed = match translate_stream(pieces(input.as_bytes(), lengths), &mut out) {
                    Ok(()) => Ok(String::from_utf8(out).unwrap()),
                    Err(StreamError::Input(error)) => Err(error),
                    Err(other) => panic!("{other}"),
                };
                assert_eq!(streamed, translate(input), "{input:?} in pieces of {lengths:?}");
            };
            let sample = format!("\u{feff}{}", $sample.replacen('\n', "\r\n", 3));
            translate(&sample).unwrap();
            (1..sample.len()).for_each(|cut| check(&sample, &[cut, usize::MAX]));
            for input in truncations(&sample).map(str::to_owned).chain(character_deletions(&sample)) {
                check(&input, &[1]);
                check(&input, &[3, 17, 2, 9]);
            }
        }
    )*};
}

const CSV: &str = "name,note\nGröße,\"a \"\"b\"\",\n🦀\"\n\n,\n last";
const OUTLINE: &str = "tea & cake\n  # later\n\n  milk\n    書 \n      deep\n  sugar\nrest";

mod any_split {
    use super::*;

    any_split! {
        csv: CSV,
        json: JSON,
        json_lr: JSON,
        json_xml: JSON,
        lisp: "y = f(x, 1.25)() <= 2 || !z;\n-a ^ b << 10 != (c && d)",
        lua: LUA,
        outline: OUTLINE,
        postfix: "a + (a +\n(a)) + a",
        toml: TOML,
    }

    #[test]
    fn an_error_of_the_specs_code_has_its_span() {
        use generated_tests::calc::{StreamError, Variables, translate, translate_stream};
        let input = "a = 1;\n b = a + 2;\n  b + (a\n * 2) / (b - 3) + 1";
        let expected = translate(input, &mut Variables::new()).unwrap_err();
        assert_eq!(&input[expected.span()], "(a\n * 2) / (b - 3)");
        for length in 1..input.len() {
            let streamed =
                translate_stream(pieces(input.as_bytes(), &[length]), io::sink(), &mut Variables::new());
            assert!(matches!(streamed, Err(StreamError::Input(error)) if error == expected), "{length}");
        }
    }

    #[test]
    fn the_span_that_code_sees_counts_from_the_start_of_the_input() {
        use generated_tests::actions::fallible::translate_stream;
        for length in 1..16 {
            let mut log = Vec::new();
            translate_stream(pieces(b"#1  # 25  \n #3;", &[length]), io::sink(), &mut log).unwrap();
            assert_eq!(log, ["0..2", "4..8", "12..14"]);
        }
    }

    #[test]
    fn pl0() {
        use generated_tests::pl0::{Symbols, translate, translate_stream};
        for input in truncations(common::PRIMES) {
            let mut out = Vec::new();
            let streamed =
                translate_stream(pieces(input.as_bytes(), &[1, 5]), &mut out, &mut Symbols::default());
            assert_eq!(
                streamed.map(|()| String::from_utf8(out).unwrap()).map_err(|error| error.to_string()),
                translate(input, &mut Symbols::default()).map_err(|error| error.to_string()),
            );
        }
    }
}

/// Feeds a head and then a part many times, and requires output to keep up with the reads.
macro_rules! keeps_up {
    ($($spec:ident: $head:expr, $part:expr, $tail:expr;)*) => {$(
        #[test]
        fn $spec() {
            let input = [$head, &$part.repeat(200), $tail].concat();
            let (written, mut progress) = (Cell::new(0), Vec::new());
            let mut chunks = input.as_bytes().chunks(input.len() / 10);
            let reader = Using(|buffer: &mut [u8]| {
                progress.push(written.get());
                chunks.next().unwrap_or_default().read(buffer)
            });
            let writer = Using(|bytes: &[u8]| {
                written.set(written.get() + bytes.len());
                Ok(bytes.len())
            });
            generated_tests::$spec::translate_stream(reader, writer).unwrap();
            assert!(progress[..10].is_sorted_by(|before, after| before < after), "{progress:?}");
        }
    )*};
}

mod output_keeps_up {
    use super::*;

    keeps_up! {
        csv: "", "a,\"b\"\n", "";
        json: "{\"a\": [", "{\"b\": 1}, ", "2]}";
        json_lr: "{\"a\": [", "{\"b\": 1}, ", "2]}";
        lisp: "", "a + f(b); ", "c";
        lua: "local t = f { g = function() ", "a.b, c = d(1), 2 e:f() ", "end }";
        outline: "top\n", "  a\n    b\n", "";
        postfix: "(", "a + ", "a)";
        toml: "a = [", "{ b = 1 },\n", "]";
    }
}

/// `[1,1,1,…` without end.
fn endless_array() -> impl Read {
    b"[".chain(Using(|buffer: &mut [u8]| b"1,".as_slice().read(buffer)))
}

#[test]
fn a_write_error_stops_the_reading() {
    let mut room = [0; 100];
    let outcome = json::translate_stream(endless_array(), &mut room[..]);
    assert!(matches!(outcome, Err(StreamError::Write(error)) if error.kind() == ErrorKind::WriteZero));
    assert!(room.starts_with(b"[1,1,"));
}

#[test]
fn a_closed_pipe_is_a_write_error() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let outcome = json::translate_stream(endless_array(), writer);
    assert!(matches!(outcome, Err(StreamError::Write(error)) if error.kind() == ErrorKind::BrokenPipe));
}

#[test]
fn short_and_interrupted_writes_lose_nothing() {
    let (mut out, mut interrupted) = (Vec::new(), false);
    let writer = Using(|bytes: &[u8]| {
        interrupted = !interrupted;
        if interrupted { Err(ErrorKind::Interrupted.into()) } else { out.write(&bytes[..1]) }
    });
    json::translate_stream(JSON.as_bytes(), writer).unwrap();
    assert_eq!(out, json::translate(JSON).unwrap().as_bytes());
}

#[test]
fn a_read_error_is_not_taken_for_the_end() {
    for before in ["", "[1, 2", "[1, 2]"] {
        let broken = Using(|_: &mut [u8]| Err(ErrorKind::TimedOut.into()));
        let outcome = json::translate_stream(before.as_bytes().chain(broken), io::sink());
        assert!(matches!(outcome, Err(StreamError::Read(error)) if error.kind() == ErrorKind::TimedOut));
    }
}

#[test]
fn bytes_that_are_not_utf8_are_an_error_at_their_place() {
    for input in [&b"[\n\"caf\xe9\"]"[..], b"[\n\"caf\xe2\x82"] {
        for length in 1..=input.len() {
            let message =
                json::translate_stream(pieces(input, &[length]), io::sink()).unwrap_err().to_string();
            assert!(message.starts_with("2:5: the input is not valid UTF-8"), "{message}");
        }
    }
}

#[test]
fn an_error_far_into_a_stream_has_its_position() {
    let input = format!("[{}\"{}\" ?]", "\"é\",\n".repeat(50_000), "書".repeat(100_000));
    let Err(StreamError::Input(error)) = json::translate_stream(input.as_bytes(), io::sink()) else {
        panic!("the input is not valid")
    };
    assert_eq!((error.line(), error.column(), &input[error.span()]), (50_001, 100_004, "?"));
}

/// Long reads hand their buffer on, short ones are copied, and a long token makes the window grow.
#[test]
fn reads_of_every_size_meet_tokens_of_every_size() {
    let lengths = [0, 1, 160, 340, 341, 342, 3_000, 11_000, 22_000, 50_000];
    let reads: [&[usize]; 6] = [
        &[usize::MAX],
        &[65_536],
        &[32_769, 32_770, 32_771],
        &[1_023, 1_024, 1_025, 1_026],
        &[40_001, 1, 2],
        &[700, 60_002],
    ];
    for between in [",", ",\n", "\n,"] {
        let strings = lengths.map(|length| format!("\"{}\"", "書".repeat(length))).join(between);
        let start = format!("\u{feff}[{strings}{between}{strings}");
        for (end, reads) in ["]", "?", ",\"é"].iter().flat_map(|end| reads.map(|reads| (end, reads))) {
            let (input, mut out) = (format!("{start}{end}"), Vec::new());
            let streamed = json::translate_stream(pieces(input.as_bytes(), reads), &mut out);
            assert!(
                streamed.map(|()| out).map_err(|error| error.to_string())
                    == json::translate(&input).map(String::into_bytes).map_err(|error| error.to_string()),
                "{between:?} and {end:?} in pieces of {reads:?}"
            );
        }
    }
}

#[test]
fn a_stray_byte_in_a_long_read_has_its_position_and_loses_no_output() {
    let sound = format!("[{}\"é", "1,\n".repeat(40_000));
    let input = [sound.as_bytes(), b"\xe9\"", &[b' '; 100_000]].concat();
    let mut out = Vec::new();
    let message = json::translate_stream(&input[..], &mut out).unwrap_err().to_string();
    assert!(message.starts_with("40001:3: the input is not valid UTF-8 (byte 0xe9)"), "{message}");
    assert_eq!(out.len(), 80_001);
}
