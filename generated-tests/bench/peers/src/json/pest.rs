//! JSON by pest: with a tree, and with as few pairs as each job allows.

use std::hint::black_box;
use std::ops::Range;

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "grammars/json.pest"]
struct Json;

mod check {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammars/json-check.pest"]
    pub struct Json;
}

mod spaces {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammars/json-spaces.pest"]
    pub struct Json;
}

pub fn validate(text: &str) -> bool {
    check::Json::parse(check::Rule::document, text).is_ok()
}

pub fn parse(text: &str) -> bool {
    black_box(Json::parse(Rule::document, text)).is_ok()
}

/// Copies what lies between the runs of white space.
pub fn minify(text: &str, out: &mut String) -> bool {
    let Ok(document) = spaces::Json::parse(spaces::Rule::document, text) else { return false };
    let mut copied = 0;
    let pairs = document.flat_map(|document| document.into_inner());
    for space in pairs.filter(|pair| pair.as_rule() == spaces::Rule::space).map(|pair| pair.as_span()) {
        out.push_str(&text[copied..space.start()]);
        copied = space.end();
    }
    out.push_str(&text[copied..]);
    true
}

pub fn containers(text: &str) -> Option<Vec<Range<usize>>> {
    let pairs = Json::parse(Rule::document, text).ok()?.flatten();
    let spans =
        pairs.filter(|pair| matches!(pair.as_rule(), Rule::object | Rule::array)).map(|pair| pair.as_span());
    Some(spans.map(|span| span.start()..span.end()).collect())
}
