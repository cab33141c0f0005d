//! `%indent` against CPython, under both engines and both lexers, in memory and streamed.

mod sources;

use std::io::{self, Read};
use std::process::{Command, Stdio};

use generated_tests::{python_lines, python_lines_contextual, python_lines_lr};

/// Each source, with the translation that CPython's reading gives, if it takes the source.
fn ask_cpython(question: &str, sources: &[String]) -> Vec<(String, Option<String>)> {
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("cpython.py"), question]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = python.spawn().expect("python3 must be installed");
    serde_json::to_writer(io::BufWriter::new(child.stdin.take().unwrap()), sources).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}

struct ByteByByte<'a>(&'a [u8]);

impl Read for ByteByByte<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

/// What each module makes of the source, in memory and as a stream.
macro_rules! readings {
    ($source:expr; $($($module:ident)::+),+) => {
        [$({
            let mut out = Vec::new();
            let streamed = $($module)::+::translate_stream(ByteByByte($source.as_bytes()), &mut out);
            [$($module)::+::translate($source).ok(), streamed.ok().map(|()| String::from_utf8(out).unwrap())]
        }),+]
        .concat()
    };
}

#[test]
#[ignore = "needs python3"]
fn random_sources_have_the_blocks_that_cpython_finds() {
    const COUNT: usize = 6000;
    let answers = ask_cpython("programs", &(0..COUNT as u64).map(sources::source).collect::<Vec<_>>());
    let valid = answers.iter().filter(|(_, answer)| answer.is_some()).count();
    assert!(answers.len() == COUNT && (COUNT / 4..COUNT * 3 / 4).contains(&valid), "{valid} are valid");
    let mut disputes: Vec<String> = Vec::new();
    for (source, expected) in &answers {
        let readings = readings!(source; python_lines, python_lines_lr, python_lines_contextual);
        if readings.iter().any(|reading| reading != expected) {
            disputes.push(format!("{source:?}: CPython has {expected:?}, and rdtgen {readings:?}"));
        }
    }
    disputes.sort_by_key(String::len);
    assert!(
        disputes.is_empty(),
        "{} differ, such as\n{}",
        disputes.len(),
        disputes[..disputes.len().min(12)].join("\n")
    );
}

#[test]
#[ignore = "needs python3"]
fn the_standard_library_has_the_lines_that_cpython_finds() {
    let answers = ask_cpython("library", &[]);
    assert!(answers.len() > 100);
    for (source, expected) in &answers {
        let readings = readings!(source; python_lines::outline, python_lines_lr::outline);
        assert!(readings.iter().all(|reading| reading == expected), "{source:.200}");
    }
}
