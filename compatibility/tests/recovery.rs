//! `parse_tree` on broken input. `cargo test --test recovery -- --nocapture` prints the figures.

mod common;

use std::ops::Range;

use common::{GCD, JSON, PRIMES, truncations};
use generated_tests::json_tree;
use generated_tests::pl0::{self, Symbols};

/// A tree as its leaves, with the errors in it.
struct Reading {
    /// Each leaf's name and span.
    leaves: Vec<(&'static str, Range<usize>)>,
    errors: Vec<String>,
}

/// Reads an input, and checks all that holds for any input.
macro_rules! read {
    ($spec:ident, $input:expr $(, $context:expr)?) => {{
        let input: &str = $input;
        let (tree, errors) = $spec::parse_tree(input $(, $context)?);
        let leaves: Vec<_> = tree.root().descendants().filter(|node| node.children().len() == 0).collect();
        assert_eq!(tree.text(), input);
        assert_eq!(leaves.iter().map(|leaf| leaf.text()).collect::<String>(), input);
        assert_eq!(errors.first(), $spec::validate(input $(, $context)?).err().as_ref(), "{input}");
        assert!(errors.is_sorted_by_key(|error| error.span().start), "{input}");
        Reading {
            leaves: leaves.iter().map(|leaf| (leaf.name(), leaf.span())).collect(),
            errors: errors.iter().map(ToString::to_string).collect(),
        }
    }};
}

fn read_json(input: &str) -> Reading {
    read!(json_tree, input)
}

fn read_pl0(input: &str) -> Reading {
    read!(pl0, input, &mut Symbols::default())
}

fn check_deletions(language: &str, samples: &[&str], read: fn(&str) -> Reading) {
    let mut counts = Vec::new();
    for sample in samples {
        let tokens = read(sample).leaves.into_iter().filter(|(name, _)| *name != "skipped");
        // A space keeps the neighbours of the token from running together.
        let damaged = tokens.map(|(_, span)| [&sample[..span.start], &sample[span.end..]].join(" "));
        counts.extend(damaged.map(|input| read(&input).errors.len()).filter(|&count| count > 0));
    }
    let (single, faulty) = (counts.iter().filter(|&&count| count == 1).count(), counts.len());
    println!("{language}: {single} of {faulty} faulty deletions give exactly one error");
    assert!(faulty > 100 && single * 10 >= faulty * 9);
}

#[test]
fn a_token_deleted_from_json_gives_one_error() {
    check_deletions("JSON", &[JSON], read_json);
}

#[test]
fn a_token_deleted_from_pl0_gives_one_error() {
    check_deletions("PL/0", &[PRIMES, GCD], read_pl0);
}

#[test]
fn a_truncation_gives_one_error() {
    let samples = [(JSON, read_json as fn(&str) -> Reading), (PRIMES, read_pl0), (GCD, read_pl0)];
    for (sample, read) in samples {
        for input in truncations(sample.trim_end()) {
            assert_eq!(read(input).errors.len(), 1, "{input}");
        }
    }
}

#[test]
fn two_stray_characters_give_two_errors() {
    let reading = read_json("[1, § 2, 3,\n 4 ¤, 5]");
    assert_eq!(reading.errors.len(), 2);
    assert!(reading.errors[0].starts_with("1:5: ") && reading.errors[0].ends_with("found '§'"));
    assert_eq!(reading.errors[1], "2:4: expected ',' or ']', found '¤'");
    assert_eq!(reading.leaves.iter().filter(|(name, _)| *name == "error").count(), 2);
}

#[test]
fn the_parts_around_a_mistake_stay_whole() {
    let (tree, errors) = json_tree::parse_tree(r#"[{"a": [1]}, {"b" 2}, {"c": [3]}]"#);
    let objects = tree.root().descendants().filter(|node| node.name() == "object");
    assert_eq!(
        objects.map(|node| node.text()).collect::<Vec<_>>(),
        [r#"{"a": [1]}"#, r#"{"b" 2}"#, r#"{"c": [3]}"#]
    );
    assert_eq!(errors.len(), 1);
}

#[test]
fn each_of_many_mistakes_is_reported_once() {
    const COUNT: usize = 1000;
    assert_eq!(read_json(&format!("[{}0]", "1 2, 3, 4, ".repeat(COUNT))).errors.len(), COUNT);
}

#[test]
fn recovery_ends_on_junk_deep_in_the_input() {
    for junk in ["}", ":", "§", "[", "{\"a\" ", "\"\\"] {
        assert!(!read_json(&["[".repeat(200), junk.repeat(300)].concat()).errors.is_empty());
    }
}
