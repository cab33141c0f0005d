//! CSV beside the csv crate. That crate rejects nothing, so the two are compared on valid input
//! alone, by their records.

use std::hint::black_box;

use ::csv::{ByteRecord, Reader, ReaderBuilder};
use fastrand::Rng;

use crate::baseline::{Both, both};
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

const RECORDS: usize = 20_000;

type Records = Vec<Vec<String>>;

/// The csv crate cannot read without copying each field, so here it does more than rdtgen.
pub fn validate() -> Result<Box<dyn Experiment>> {
    race(both!(Entrant::silent("rdtgen", |text| csv::validate(text).is_ok()).described(|text, out| {
        describe(csv::translate(text).ok().and_then(|json| serde_json::from_str(&json).ok()), out)
    })))
}

/// Both copy each field, with its quotes undone.
pub fn fields() -> Result<Box<dyn Experiment>> {
    fn records(copied: String) -> Records {
        let fields = |record: &str| record.split_terminator('\u{1f}').map(str::to_owned).collect();
        copied.split_terminator('\u{1e}').map(fields).collect()
    }
    race(both!(
        Entrant::writing("rdtgen", |text, out| csv_fields::translate_into(text, out).is_ok())
            .described(|text, out| describe(csv_fields::translate(text).ok().map(records), out))
    ))
}

fn race(rdtgen: Both<Entrant>) -> Result<Box<dyn Experiment>> {
    let peer = Entrant::silent("csv, byte records", byte_records)
        .described(|text, out| describe(reader(text).deserialize().map(|record| record.ok()).collect(), out));
    let inputs =
        vec![Input::new("numbers", table(measurement, "\n")), Input::new("text", table(review, "\r\n"))];
    Race::between(rdtgen, vec![peer.target(1.0)], inputs, || {
        let files = corpus::files(&corpus::data("csv-spectrum")?, "csv")?;
        Ok(files.into_iter().map(|(_, text)| text).collect())
    })
}

fn reader(text: &str) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text.as_bytes())
}

fn byte_records(text: &str) -> bool {
    let (mut reader, mut record) = (reader(text), ByteRecord::new());
    while let Ok(true) = reader.read_byte_record(black_box(&mut record)) {}
    reader.is_done()
}

fn describe(records: Option<Records>, out: &mut String) -> bool {
    records.map(|records| out.push_str(&format!("{records:?}"))).is_some()
}

fn table(record: fn(usize, &mut Rng) -> String, line_end: &str) -> String {
    let mut random = Rng::with_seed(0);
    (0..RECORDS).map(|number| record(number, &mut random) + line_end).collect()
}

/// Short fields, some of them empty.
fn measurement(number: usize, random: &mut Rng) -> String {
    let mut field = |_| match random.u8(..10) {
        0 => String::new(),
        1..5 => random.u32(..1000).to_string(),
        _ => format!("{:.3}", random.f64() * 400.0 - 200.0),
    };
    format!("{number},{}", (0..12).map(&mut field).collect::<Vec<_>>().join(","))
}

/// Longer fields, the last quoted, with commas, quotes and line ends inside.
fn review(number: usize, random: &mut Rng) -> String {
    const PLAIN: [&str; 12] = [
        "the",
        "a",
        "parcel",
        "arrived",
        "late",
        "excellent",
        "café",
        "Zürich",
        "and",
        "service",
        "was",
        "of",
    ];
    const AWKWARD: [&str; 4] = ["however,", "well,", "\"\"new\"\"", "end.\n"];
    let mut phrase = |most: usize, words: &[&'static str]| {
        (0..random.usize(1..=most)).map(|_| words[random.usize(..words.len())]).collect::<Vec<_>>().join(" ")
    };
    let (name, title) = (phrase(2, &PLAIN), phrase(6, &PLAIN));
    let body = phrase(30, &[&PLAIN[..], &PLAIN, &PLAIN, &AWKWARD].concat());
    format!("{number},2024-{:02}-{:02},{name},{title},\"{body}\"", random.u8(1..=12), random.u8(1..=28))
}
