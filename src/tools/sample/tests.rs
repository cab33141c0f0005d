//! Samples, confirmed by the general parser.

use super::{Samples, samples};
use crate::analyse::general::testing::Oracle;

const JSON: &str = r#"
    %token STRING = /"[^"]*"/;
    %token NUMBER = /[0-9]+/;
    value = object | '[' value ** ',' ']' | STRING | '-'? NUMBER | 'true' | 'false' | 'null' ;
    object = '{' (STRING ':' value) ** ',' '}' ;
"#;

fn sample(spec: &str, count: Option<usize>, seed: u64, allows: fn(&str) -> bool) -> Samples {
    let oracle = Oracle::new(spec);
    let accepts = |input: &str| allows(input) && oracle.translations(input).is_ok();
    samples(&oracle.grammar, &oracle.lexicon, count, seed, &accepts)
}

#[test]
fn everything_is_reached_whatever_the_seed() {
    for seed in 0..30 {
        let found = sample(JSON, None, seed, |_| true);
        assert_eq!(found.unreached, []);
        for part in ["true", "false", "null", "{ }", "[ ]", ",", "-"] {
            assert!(found.inputs.concat().contains(part), "{part} in {found:?}");
        }
        assert_eq!(found, sample(JSON, None, seed, |_| true));
    }
}

#[test]
fn a_count_is_met_exactly() {
    for count in [0, 1, 25] {
        assert_eq!(sample(JSON, Some(count), 1, |_| true).inputs.len(), count);
    }
    assert_eq!(sample("s = 'a' ;", Some(2), 1, |_| true).inputs, ["a", "a"]);
    assert_eq!(sample("s = 'a' | 'b' ;", Some(1), 1, |_| true).unreached.len(), 1);
}

#[test]
fn one_input_holds_all_that_a_list_can() {
    let choices = Vec::from_iter((0..200).map(|at| format!("'k{at}'")));
    let spec = format!("s = t+ ; t = {} ;", choices.join(" | "));
    assert_eq!(sample(&spec, Some(1), 1, |_| true).unreached, []);
}

#[test]
fn what_is_never_accepted_is_reported_and_spoils_nothing_else() {
    for count in [None, Some(4)] {
        let found = sample(JSON, count, 3, |input| !input.contains("null"));
        let unreached = found.unreached.iter().map(|span| &JSON[span.start..span.end]);
        assert_eq!(Vec::from_iter(unreached), ["'null'"]);
    }
    assert!(sample(JSON, Some(3), 1, |_| false).inputs.is_empty());
}

#[test]
fn tokens_are_joined_with_what_the_spec_skips() {
    let only = |spec| sample(spec, None, 1, |_| true).inputs.concat();
    assert_eq!(only("%skip none; s = 'a' 'b' ;"), "ab");
    assert_eq!(only("%skip /#.*/; %skip /~/; s = 'a' 'b' ;"), "a~b");
}

#[test]
fn blocks_are_indented() {
    let oracle = Oracle::new("%indent; s = 'a' ':' NEWLINE INDENT 'b' NEWLINE DEDENT 'c' NEWLINE ;");
    let found = samples(&oracle.grammar, &oracle.lexicon, None, 1, &|_| true);
    assert_eq!(found.inputs, ["a :\n  b\nc\n"]);
}

#[test]
fn chains_and_exponential_grammars_come_to_an_end() {
    let run = |link: fn(usize, usize) -> String, rules: usize| {
        let spec: String = (0..rules).map(|at| link(at, at + 1)).collect();
        let oracle = Oracle::new(&format!("{spec} r{rules} = 'z' ;"));
        samples(&oracle.grammar, &oracle.lexicon, None, 1, &|_| true)
    };
    assert_eq!(run(|at, next| format!("r{at} = 'a' r{next} ;"), 5_000).unreached, []);
    assert!(run(|at, next| format!("r{at} = r{next} r{next} ;"), 80).inputs.is_empty());
}

#[test]
fn the_end_of_the_input_is_reached_and_stands_last() {
    for seed in 0..10 {
        let found = sample("s = ('{' s '}' | 'x' (';' | EOF))* ;", None, seed, |_| true);
        assert_eq!(found.unreached, []);
        assert!(found.inputs.iter().any(|input| input.ends_with('x')), "{found:?}");
    }
}
