//! Rules that are written out in others keep their values, spans, code and nodes.

use generated_tests::places;

fn texts(input: &str) -> Vec<String> {
    places::parse(input, &mut Vec::new()).unwrap().into_iter().map(|(text, _)| text).collect()
}

#[test]
fn values_pass_through_a_left_recursive_cycle() {
    assert_eq!(texts("a.b[1]!(2, 3).c"), ["field(call(index(field(a), 1), 3))"]);
    assert_eq!(texts("a = 1 + 2 * &b().c.d + 4;"), ["a := ((1 + (2 * field(field(call(b, 0))))) + 4)"]);
    assert!(places::validate("a = &b.c()", &mut Vec::new()).is_err());
}

#[test]
fn code_sees_the_span_of_its_own_rule() {
    let mut log = Vec::new();
    let statements = places::parse(" a.b .c ; d = 1  ", &mut log).unwrap();
    assert_eq!(Vec::from_iter(statements.into_iter().map(|(_, span)| span)), [1..7, 10..15]);
    assert_eq!(log, ["1..4", "1..7", "end"]);
    assert_eq!(places::parse("a[ 256 ]", &mut log).unwrap_err().span(), 3..6);
}

#[test]
fn a_guard_chooses_among_inlined_rules() {
    assert_eq!(texts("begin; a.b; begin"), ["first", "field(a)", "begin"]);
}

#[test]
fn the_tree_has_the_rules_as_they_are_written() {
    let (tree, errors) = places::parse_tree("a.b()=1", &mut Vec::new());
    assert!(errors.is_empty());
    let rules = tree.root().descendants().filter(|node| node.children().len() > 0);
    let rules = Vec::from_iter(rules.map(|node| format!("{} {}", node.name(), node.text())));
    let expected = "program a.b()=1, statement a.b()=1, assignment a.b()=1, place a.b(), call a.b(), \
        callee a.b, place a.b, field a.b, place a, sum 1, number 1";
    assert_eq!(rules.join(", "), expected);
}

#[test]
fn a_long_chain_costs_no_depth() {
    let input = format!("a{}", ".b()[0]".repeat(100_000));
    assert_eq!(places::validate(&input, &mut Vec::new()), Ok(()));
    assert!(places::parse_tree(&input, &mut Vec::new()).1.is_empty());
}
