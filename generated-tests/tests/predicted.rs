//! `%lookahead any` in compiled code: with values, precedence, a guard and recovery.

use generated_tests::predicted::{parse, parse_tree, validate};

fn read(input: &str) -> String {
    parse(input, &mut Vec::new()).map_or_else(|error| error.to_string(), |all| all.join(" "))
}

#[test]
fn precedence_holds_while_another_reading_is_open() {
    assert_eq!(read("a < b * c ^ d ^ e * f;"), "(a<((b*(c^(d^e)))*f))");
    assert_eq!(read("a < b * c, d > * e;"), "(a[(b*c),d]*e)");
    assert_eq!(read("a < b < c >;"), "a[(b<c)]");
    assert_eq!(read("a < b < c;"), "1:10: expected '*', ',', '<', '>' or '^', found ';'");
    assert_eq!(read("a * b < c < d > < e;"), "((a*b[(c<d)])<e)");
}

#[test]
fn a_guard_sees_the_actions_inside_what_is_looked_across() {
    assert_eq!(read("{ t * x; type t; t * x; }"), "block[(t*x) type:t pointer:x]");
    assert_eq!(read("{ { type t; } t * x; u * x; } !"), "loud[block[type:t] pointer:x (u*x)]");
}

#[test]
fn looking_ahead_runs_no_action() {
    let mut types = Vec::new();
    assert!(parse("{ { { type t; } } ! }", &mut types).is_ok());
    assert_eq!(types, ["t"]);
}

#[test]
fn an_error_far_ahead_is_exact_and_the_actions_before_it_have_run() {
    let mut types = Vec::new();
    let error = parse("{ type t; { a; b } }", &mut types).unwrap_err();
    assert_eq!(error.to_string(), "1:18: expected '*', ';', '<' or '^', found '}'");
    assert_eq!(types, ["t"]);
}

#[test]
fn recovery_goes_on_behind_each_mistake() {
    let input = "{ a < b, c ; } ! { x * ; { y; } } z z;";
    let (tree, errors) = parse_tree(input, &mut Vec::new());
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.column())), [12, 24, 37]);
    assert_eq!(errors.first(), validate(input, &mut Vec::new()).err().as_ref());
    assert_eq!(tree.root().children().filter(|node| node.name() == "statement").count(), 4);
}
