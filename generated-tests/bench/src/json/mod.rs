//! The rows on JSON.

mod value;

use std::hint::black_box;
use std::ops::Range;

use peers::DEPTH;
use peers::json::{descent, lalrpop, lelwel, pest};
use serde::de::IgnoredAny;

use crate::corpus::{self, Input};
use crate::generated::{json, json_lr, json_tree, json_value};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

const DESCENT: &str = "logos, hand-written descent";
const TABLE: &str = "LALRPOP with logos, table-driven";
const ASCENT: &str = "LALRPOP with logos, recursive ascent";

pub fn validate() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent(DESCENT, descent::validate).target(1.7),
        Entrant::silent("serde_json, `IgnoredAny`", |text| serde_json::from_str::<IgnoredAny>(text).is_ok())
            .target(1.5),
        Entrant::silent("LALRPOP", lalrpop::validator()),
        Entrant::silent("pest", pest::parse),
    ];
    race(Entrant::silent("rdtgen", |text| json::validate(text).is_ok()), peers)
}

pub fn minify() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::writing(DESCENT, descent::minify).target(1.7),
        Entrant::writing("LALRPOP", lalrpop::minifier()),
        Entrant::writing("pest", pest::minify),
    ];
    race(Entrant::writing("rdtgen", |text, out| json::translate_into(text, out).is_ok()), peers)
}

pub fn lr_validate() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent(TABLE, |text| lalrpop::by_table(text, |_| ())).target(1.0),
        Entrant::silent(ASCENT, |text| lalrpop::by_ascent(text, |_| ())).target(1.0),
    ];
    race(Entrant::silent("rdtgen, `%engine lr`", |text| json_lr::validate(text).is_ok()), peers)
}

pub fn lr_minify() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::writing(TABLE, |text, out| lalrpop::by_table(text, |token| out.push_str(token))).target(1.0),
        Entrant::writing(ASCENT, |text, out| lalrpop::by_ascent(text, |token| out.push_str(token)))
            .target(1.0),
    ];
    race(
        Entrant::writing("rdtgen, `%engine lr`", |text, out| json_lr::translate_into(text, out).is_ok()),
        peers,
    )
}

/// The trees differ in their leaves, so what is compared is where the objects and arrays are.
pub fn tree() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent("lelwel", lelwel::parse).described(listing(lelwel::containers)).target(1.5),
        Entrant::silent("pest", pest::parse).described(listing(pest::containers)).target(1.5),
    ];
    let parse = |text: &str| black_box(json_tree::parse_tree(text)).1.is_empty();
    race(Entrant::silent("rdtgen", parse).described(listing(containers)), peers)
}

/// Dropping the value is part of the work.
pub fn value() -> Result<Box<dyn Experiment>> {
    let serde = |text: &str| black_box(serde_json::from_str::<serde_json::Value>(text)).is_ok();
    let rdtgen = Entrant::silent("rdtgen", |text| black_box(json_value::parse(text)).is_ok());
    let peer = Entrant::silent("serde_json, `Value`", serde).described(value::by_serde);
    race(rdtgen.described(value::by_rdtgen), vec![peer])
}

fn containers(text: &str) -> Option<Vec<Range<usize>>> {
    let (tree, errors) = json_tree::parse_tree(text);
    let containers = tree.root().descendants().filter(|node| matches!(node.name(), "object" | "array"));
    errors.is_empty().then(|| containers.map(|node| node.span()).collect())
}

fn listing(find: fn(&str) -> Option<Vec<Range<usize>>>) -> impl Fn(&str, &mut String) -> bool {
    move |text, out| find(text).map(|spans| out.push_str(&format!("{spans:?}"))).is_some()
}

fn race(rdtgen: Entrant, peers: Vec<Entrant>) -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Race { rdtgen, peers, inputs: inputs()?, probes }))
}

fn inputs() -> Result<Vec<Input>> {
    let files = corpus::files(&corpus::data("json-bench")?, "json")?.into_iter();
    Ok(files
        .map(|(path, text)| Input::new(&path.file_stem().unwrap_or_default().to_string_lossy(), text))
        .collect())
}

/// An array of the timing files, as often over as it takes to reach this size.
pub fn document(bytes: usize) -> Result<String> {
    let files = inputs()?.into_iter().flat_map(|input| input.texts).collect::<Vec<_>>().join(",");
    Ok(format!("[{}]", vec![files.as_str(); bytes.div_ceil(files.len())].join(",")))
}

/// JSONTestSuite, but for the files on which parsers may differ, and the deep ones, which overflow the
/// stack of a peer that has no depth limit.
pub fn probes() -> Result<Vec<String>> {
    let mut files = corpus::files(&corpus::data("json-suite")?, "json")?;
    files.retain(|(path, text)| {
        text.len() < DEPTH && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"i_"))
    });
    Ok(files.into_iter().map(|(_, text)| text).collect())
}
