//! `validate` and `translate_stream` agree with `translate`. The interpreter itself asserts that
//! nothing is still held or pinned at the end.

use std::io;

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features, Random};
use crate::tools::interpret::{Interpreter, StreamError};

/// Gives at most `most` bytes at a time, and is often interrupted.
pub struct Trickle<'a> {
    pub rest: &'a [u8],
    pub most: usize,
    pub random: Random,
}

impl io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.random.chance(20) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let length = buffer.len().min(1 + self.random.below(self.most));
        self.rest.read(&mut buffer[..length])
    }
}

pub fn all_ways_in_agree(case: &Case) -> Result<Verdict, Failure> {
    let mut verdict = Verdict::Vacuous;
    for translator in case.translators() {
        let (interpreter, engine) = (Interpreter::new(&translator), translator.grammar.engine);
        for input in &case.inputs {
            let (whole, valid) = (interpreter.translate(input), interpreter.validate(input));
            ensure(valid == whole.clone().map(drop), "validate agrees", (engine, &valid, &whole))?;
            for most in [1, 7] {
                let mut reader = Trickle { rest: input.as_bytes(), most, random: Random::new(0) };
                let mut written = Vec::new();
                let streamed = interpreter.translate_stream(&mut reader, &mut written);
                let agrees = match (&streamed, &whole) {
                    (Ok(()), Ok(output)) => written == output.as_bytes(),
                    (Err(StreamError::Input(error)), Err(expected)) => error == expected,
                    _ => false,
                };
                ensure(
                    agrees,
                    "a stream agrees",
                    (engine, streamed, String::from_utf8_lossy(&written), &whole),
                )?;
            }
        }
        verdict = Verdict::Holds;
    }
    Ok(verdict)
}

#[test]
fn validating_and_streaming_agree_with_translating() {
    check(all_ways_in_agree, Features::ALL, 200, 40);
}

#[test]
fn they_agree_on_comparisons_and_on_output_that_depends_on_order() {
    check(all_ways_in_agree, Features::ALL.with(Feature::Ordered).with(Feature::Comparisons), 150, 30);
}

#[test]
fn a_preferred_token_is_kept_for_a_template() {
    let case =
        Case { spec: "s = x:(%prefer 'c') '.' y:'d' => y x ;".to_owned(), inputs: vec!["c. d".to_owned()] };
    assert_eq!(all_ways_in_agree(&case), Ok(Verdict::Holds));
}

#[test]
fn they_agree_on_separators() {
    check(all_ways_in_agree, Features::ALL.with(Feature::Separator).with(Feature::Patterns), 60, 40);
}
