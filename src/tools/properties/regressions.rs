//! Small specs on which a property once failed.

use super::harness::{Case, Property, Verdict};
use super::streams::all_ways_in_agree;
use super::translations::{engines_agree, equals_the_general_parser};
use super::trees::trees_are_sound;
use crate::base::diagnostic::Code;
use crate::read::grammar::Engine;

fn holds(property: Property, spec: &str, inputs: &[&str]) {
    let case = Case { spec: spec.to_owned(), inputs: inputs.iter().map(|&input| input.to_owned()).collect() };
    assert_eq!(property(&case), Ok(Verdict::Holds), "{spec}");
}

#[test]
fn an_echo_that_ends_a_block_leaves_out_the_blank_lines_behind_it() {
    holds(equals_the_general_parser, "%indent; s = @('a' NEWLINE (INDENT s DEDENT)?) ;", &["a\n a\n\n"]);
}

#[test]
fn a_keyword_that_follows_another_caller_does_not_compete() {
    let spec = "%lexer contextual; %token NAME = /[a-z]/; s = r r ; r = 'a' 'b' NAME? ;";
    holds(equals_the_general_parser, spec, &["a b a b a", "a b c a b", "a b a b a a"]);
}

#[test]
fn a_pattern_that_follows_another_caller_does_not_beat_a_skip() {
    let spec = "%lexer contextual; %token TEXT = /[ x]+/; s = '1' r TEXT | '2' r '.' ; r = 'a' (@'+')? ;";
    holds(equals_the_general_parser, spec, &["2a +.", "1a+ x", "1a +"]);
}

#[test]
fn lookahead_sees_past_a_soft_keyword_that_may_be_the_callers_name() {
    let spec = "%lookahead 2; %soft 'a'; %token NAME = /[a-z]/; s = r NAME '1' ; r = 'c' 'a'* ;";
    holds(equals_the_general_parser, spec, &["c a 1", "c a a 1"]);
}

#[test]
fn the_engines_settle_a_dangling_else_alike() {
    let spec = "s = 'if' [(] s (%prefer 'else' [|] s)? [)] | @'x' ;";
    holds(engines_agree, spec, &["if if x else x", "if x else x else", "if x x", "if else"]);
}

#[test]
fn recovery_keeps_the_indentation_that_it_has_measured() {
    holds(trees_are_sound, "%tree; %indent; s = 'a'? ;", &[" a"]);
}

#[test]
fn recovery_expects_what_an_earlier_lookahead_did() {
    holds(trees_are_sound, "%tree; %lookahead 2; s = r 'b' ; r = 'a' 'b'* ;", &["a b ?"]);
}

#[test]
fn a_rule_whose_waiting_output_multiplies_is_refused() {
    let spec = format!("s = ('a' [x] | @'b')* 'a' {};", "(@'a' | 'b' [y]) ".repeat(30));
    let outcome = Case { spec, inputs: Vec::new() }.compile(Engine::Ll);
    assert_eq!(Vec::from_iter(outcome.diagnostics.iter().map(|found| found.code)), [Code::Limit]);
}

#[test]
fn a_level_does_not_reach_into_another_rules_operators() {
    let spec = "%left 'and'; %left 'join'; t = t 'join' t 'on' e | 't' ; e = e 'and' e [&] | @'n' ;";
    holds(engines_agree, spec, &["t join t on n and n", "t join t on n and n join t on n", "t and"]);
}

#[test]
fn a_filter_that_is_nested_in_itself_rewrites_all_that_it_should() {
    let words = [
        "a",
        "a a a b b a b a a b b b a",
        "b b b b b b a b c b b é b b a a b",
        "c é b b b b b c b b a b b b",
    ];
    for filter in [
        "xml(t)",
        "json(t)",
        "replace(t, 'ab', 'a')",
        "replace(t, 'bb', 'b')",
        "replace(t, 'é', 'bé')",
        "replace(t, 'bab', 'bab')",
    ] {
        for template in ["s x", "x s", "x s x"] {
            let spec = format!(
                "s = s x => {} | x ; x = @'a' | @'b' | 'c' [\"] | @'é' ;",
                filter.replacen('t', template, 1)
            );
            holds(equals_the_general_parser, &spec, &words);
        }
    }
}

#[test]
fn nested_filters_take_linear_time() {
    const TERMS: usize = 100_000;
    for filter in [
        "upper(s 'X')",
        "trim(s 'X')",
        "xml('X' s)",
        "json(s 'X')",
        "replace(s 'a', 'a', 'X')",
        "indent(s, '') 'X'",
    ] {
        let source = crate::base::diagnostic::Source::new("deep.rtf", format!("s = s 'a' => {filter} | ε ;"));
        let translator = crate::translator::compile(&source).result.unwrap();
        let output = crate::tools::interpret::Interpreter::new(&translator).translate(&"a".repeat(TERMS));
        assert!(output == Ok("X".repeat(TERMS)), "{filter}");
    }
}

#[test]
fn two_readings_that_write_the_same_are_no_two_translations() {
    let spec = "%token NAME = /[a-z]/; s = [x] s NAME? '!' | NAME? ;";
    holds(equals_the_general_parser, spec, &["", "a", "a !", "! a !", "a b ! !", "a b c"]);
    holds(equals_the_general_parser, "s = [<] @('a'*)? 'b' [>] ;", &["b", "a a b", "a"]);
}

#[test]
fn a_rule_that_turns_out_too_deep_at_its_end_is_placed_alike_in_a_stream() {
    let spec = "%depth 2; e = '(' e ')' | '(' 'a' 'b' | t ; t = 'a' 'c' 'd' ;";
    holds(all_ways_in_agree, spec, &["          ( ( ( a           c d ) ) )", "((acd))"]);
}
