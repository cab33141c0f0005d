//! The rows on JSON.

mod value;

use std::hint::black_box;
use std::ops::Range;

use peers::DEPTH;
use peers::json::{borrowed, descent, lalrpop, lelwel, pest};
use serde::de::IgnoredAny;

use crate::baseline::{Both, both};
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};
use value::{describe, owned};

const DESCENT: &str = "logos, hand-written descent";
const TABLE: &str = "LALRPOP with logos, table-driven";
const ASCENT: &str = "LALRPOP with logos, recursive ascent";
const OWN_LEXER: &str = "LALRPOP with its own lexer";

pub fn validate() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent(DESCENT, descent::validate).target(2.0),
        Entrant::silent("serde_json, `IgnoredAny`", |text| serde_json::from_str::<IgnoredAny>(text).is_ok())
            .target(1.5),
        Entrant::silent(ASCENT, |text| lalrpop::by_ascent(text, |_| ())),
        Entrant::silent(OWN_LEXER, lalrpop::validator()),
        Entrant::silent("pest, with atomic rules and no tree", pest::validate),
    ];
    race(both!(Entrant::silent("rdtgen", |text| json::validate(text).is_ok())), peers)
}

pub fn minify() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::writing(DESCENT, descent::minify).target(2.0),
        Entrant::writing(ASCENT, |text, out| lalrpop::by_ascent(text, |token| out.push_str(token))),
        Entrant::writing(OWN_LEXER, lalrpop::minifier()),
        Entrant::writing("pest, with a flat list of pairs", pest::minify),
    ];
    race(both!(Entrant::writing("rdtgen", |text, out| json::translate_into(text, out).is_ok())), peers)
}

pub fn lr_validate() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent(TABLE, |text| lalrpop::by_table(text, |_| ())).target(1.0),
        Entrant::silent(ASCENT, |text| lalrpop::by_ascent(text, |_| ())).target(1.0),
    ];
    race(both!(Entrant::silent("rdtgen, `%engine lr`", |text| json_lr::validate(text).is_ok())), peers)
}

pub fn lr_minify() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::writing(TABLE, |text, out| lalrpop::by_table(text, |token| out.push_str(token))).target(1.0),
        Entrant::writing(ASCENT, |text, out| lalrpop::by_ascent(text, |token| out.push_str(token)))
            .target(1.0),
    ];
    race(
        both!(
            Entrant::writing("rdtgen, `%engine lr`", |text, out| json_lr::translate_into(text, out).is_ok())
        ),
        peers,
    )
}

/// The trees differ in their leaves, so what is compared is where the objects and arrays are.
pub fn tree() -> Result<Box<dyn Experiment>> {
    let peers = vec![
        Entrant::silent("lelwel", lelwel::parse).described(listing(lelwel::containers)).target(1.5),
        Entrant::silent("pest", pest::parse).described(listing(pest::containers)).target(1.5),
    ];
    let rdtgen = both!({
        let containers = |text: &str| {
            let (tree, errors) = json_tree::parse_tree(text);
            let containers =
                tree.root().descendants().filter(|node| matches!(node.name(), "object" | "array"));
            errors.is_empty().then(|| containers.map(|node| node.span()).collect())
        };
        let parse = |text: &str| black_box(json_tree::parse_tree(text)).1.is_empty();
        Entrant::silent("rdtgen", parse).described(listing(containers))
    });
    race(rdtgen, peers)
}

/// Dropping the value is part of the work. `Value` copies each string and sorts each object, which the others do not.
pub fn value() -> Result<Box<dyn Experiment>> {
    let serde = |text: &str| serde_json::from_str::<serde_json::Value>(text).ok();
    let peers = vec![
        Entrant::silent("serde_json, to the same borrowing type", |text| {
            black_box(borrowed::parse(text)).is_some()
        })
        .described(|text, out| describe(borrowed::parse(text).map(owned!(borrowed::Value)), out)),
        Entrant::silent("serde_json, `Value`", move |text| black_box(serde(text)).is_some())
            .described(move |text, out| describe(serde(text), out)),
    ];
    let rdtgen =
        both!(Entrant::silent("rdtgen", |text| black_box(json_value::parse(text)).is_ok()).described(
            |text, out| describe(json_value::parse(text).ok().map(owned!(json_value::Value)), out)
        ));
    race(rdtgen, peers)
}

fn listing(find: fn(&str) -> Option<Vec<Range<usize>>>) -> impl Fn(&str, &mut String) -> bool {
    move |text, out| find(text).map(|spans| out.push_str(&format!("{spans:?}"))).is_some()
}

fn race(rdtgen: Both<Entrant>, peers: Vec<Entrant>) -> Result<Box<dyn Experiment>> {
    Race::between(rdtgen, peers, inputs()?, probes)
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
