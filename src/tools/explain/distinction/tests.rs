//! Lewis and Stearns' example, and grammars that need the rest of the search.

use super::Index::{Finite, Infinite};
use super::{Index, Place, distinction};
use crate::base::diagnostic::Code;
use crate::read::grammar::for_test;

const PAPER: &str = "S = '1' S '0' | '1' S '1' | '2' ;";

fn index(spec: &str, places: [(usize, usize); 2]) -> Index {
    let places = places.map(|(alternative, position)| Place { alternative, position });
    let pairs = distinction(&for_test(spec)).unwrap().pairs;
    pairs.iter().find(|pair| pair.places == places).unwrap().index
}

#[test]
fn the_papers_three_indexes() {
    assert_eq!(index(PAPER, [(1, 1), (2, 1)]), Infinite);
    assert_eq!(index(PAPER, [(1, 2), (2, 2)]), Finite(1));
    assert_eq!(index(PAPER, [(1, 1), (2, 3)]), Finite(0));
}

#[test]
fn only_the_opening_ones_share_a_parameter() {
    let found = distinction(&for_test(PAPER)).unwrap();
    let text = found.to_string();
    assert!(text.contains("1       S = '1' [w1] S [w2] '0' [w3]\n"), "{text}");
    assert!(text.contains("2       S = '1' [w1] S [w4] '1' [w5]\n"), "{text}");
    assert_eq!(found.to_json()["pairs"][0]["index"], "infinite");
}

#[test]
fn overlaps_run_through_rules_and_into_the_context() {
    let opening = |rules: &str| index(&format!("s = 'x' a | 'x' b ; {rules}"), [(1, 1), (2, 1)]);
    assert_eq!(opening("a = 'p' 'q' 'r' ; b = c 'q' 's' ; c = ; "), Finite(1));
    assert_eq!(opening("a = c 'q' 'r' ; b = c 'q' 's' ; c = 'p' | ;"), Finite(3));
    assert_eq!(opening("a = 'p' a | 'y' ; b = 'p' b | 'z' ;"), Infinite);
    assert_eq!(opening("a = c 'y' ; b = c 'z' ; c = c 'p' | ;"), Infinite);
    let spec = "%lookahead 2; s = a 'p' 'y' | b 'p' 'z' ; a = 'x' ; b = 'x' ;";
    assert_eq!(index(spec, [(3, 1), (4, 1)]), Finite(2));
}

#[test]
fn what_is_not_plain_lr_is_refused() {
    for spec in ["e = e '+' e | 'a' ;", "s = 'a'* ;"] {
        assert_eq!(distinction(&for_test(spec)).unwrap_err().code, Code::Unsupported);
    }
}
