//! JSON by pest, which always builds a tree.

use std::hint::black_box;
use std::ops::Range;

use pest::Parser;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "grammars/json.pest"]
struct Json;

pub fn parse(text: &str) -> bool {
    black_box(Json::parse(Rule::document, text)).is_ok()
}

pub fn minify(text: &str, out: &mut String) -> bool {
    Json::parse(Rule::document, text).map(|pairs| pairs.for_each(|pair| write(pair, out))).is_ok()
}

fn write(pair: Pair<'_, Rule>, out: &mut String) {
    let (opener, separators, closer) = match pair.as_rule() {
        Rule::object => ('{', [',', ':'], '}'),
        Rule::array => ('[', [',', ','], ']'),
        _ => return out.push_str(pair.as_str()),
    };
    out.push(opener);
    for (number, child) in pair.into_inner().enumerate() {
        if number > 0 {
            out.push(separators[number % 2]);
        }
        write(child, out);
    }
    out.push(closer);
}

pub fn containers(text: &str) -> Option<Vec<Range<usize>>> {
    let pairs = Json::parse(Rule::document, text).ok()?.flatten();
    let spans =
        pairs.filter(|pair| matches!(pair.as_rule(), Rule::object | Rule::array)).map(|pair| pair.as_span());
    Some(spans.map(|span| span.start()..span.end()).collect())
}
