//! `specs/python.rtf` against CPython.

use std::process::{Command, Stdio};

use generated_tests::python::{parse_tree, validate};

/// A name, a source, and CPython's verdict.
type Case = (String, String, Option<bool>);

fn cases(kind: &str, names: &[&str]) -> Vec<Case> {
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("cpython.py"), kind]).args(names).stderr(Stdio::inherit());
    serde_json::from_slice(&python.output().expect("python3 must be installed").stdout).unwrap()
}

fn names(cases: &[Case], is_wanted: impl Fn(&str, Option<bool>) -> bool) -> Vec<&str> {
    cases.iter().filter(|case| is_wanted(&case.1, case.2)).map(|case| case.0.as_str()).collect()
}

/// A few of its files are broken on purpose.
#[test]
#[ignore = "needs Python 3.11"]
fn the_standard_library_is_taken() {
    let library = cases("library", &[]);
    assert!(library.len() > 500);
    let refused = cases("files", &names(&library, |source, _| validate(source).is_err()));
    assert_eq!(names(&refused, |_, verdict| verdict != Some(false)), [""; 0]);
}

/// `--nocapture` prints the figure.
#[test]
#[ignore = "needs Python 3.11"]
fn a_deleted_token_gets_the_verdict_of_cpython() {
    let damaged = cases("damaged", &[]);
    let differing = names(&damaged, |source, verdict| verdict != Some(validate(source).is_ok()));
    println!("the verdicts differ on {} of {} files: {differing:#?}", differing.len(), damaged.len());
    assert!(damaged.len() >= 1000 && differing.len() * 100 <= damaged.len());
}

/// The numbers are those of CPython's `ast` module.
#[test]
fn the_tree_has_the_definitions_that_python_finds() {
    let (tree, errors) = parse_tree(include_str!("../../samples/inventory.py"));
    assert_eq!(errors, []);
    let count = |rule| tree.root().descendants().filter(|node| node.name() == rule).count();
    let rules = ["function_definition", "class_definition", "match_statement", "case_block", "lambda"];
    assert_eq!(rules.map(count), [23, 4, 2, 9, 1]);
}
