//! `specs/python.rtf` against CPython.

use std::process::{Command, Stdio};

use generated_tests::python::{parse_tree, validate};

/// The names of the cases on which `agrees` fails, and the number of all. It gets a source and CPython's verdict.
fn disputes(cases: &str, agrees: impl Fn(&str, bool) -> bool) -> (Vec<String>, usize) {
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("cpython.py"), cases]).stderr(Stdio::inherit());
    let printed = python.output().expect("python3 must be installed").stdout;
    let cases: Vec<(String, String, bool)> = serde_json::from_slice(&printed).unwrap();
    let disputed = cases.iter().filter(|(_, source, is_valid)| !agrees(source, *is_valid));
    (disputed.map(|(name, _, is_valid)| format!("{name} (valid: {is_valid})")).collect(), cases.len())
}

/// A few of its files are broken on purpose.
#[test]
#[ignore = "needs Python 3.11"]
fn the_standard_library_is_taken() {
    let (refused, files) = disputes("library", |source, is_valid| !is_valid || validate(source).is_ok());
    assert!(files > 500 && refused.is_empty(), "of {files} files: {refused:#?}");
}

/// `--nocapture` prints the figure.
#[test]
#[ignore = "needs Python 3.11"]
fn a_deleted_token_gets_the_verdict_of_cpython() {
    let (differing, files) = disputes("damaged", |source, is_valid| validate(source).is_ok() == is_valid);
    println!("the verdicts differ on {} of {files} files: {differing:#?}", differing.len());
    assert!(files > 1000 && differing.len() * 100 <= files);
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
