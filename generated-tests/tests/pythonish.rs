//! `specs/pythonish.rtf` on a whole program.

use generated_tests::pythonish::{parse_tree, validate};

const PROGRAM: &str = include_str!("../samples/inventory.py");

fn count(input: &str, rule: &str) -> usize {
    let (tree, errors) = parse_tree(input);
    assert_eq!(errors, []);
    tree.root().descendants().filter(|node| node.name() == rule).count()
}

/// The numbers are those of CPython's `ast` module.
#[test]
fn the_tree_has_the_definitions_that_python_finds() {
    for program in [PROGRAM.to_owned(), PROGRAM.replace('\n', "\r\n"), PROGRAM.replace("    ", "\t")] {
        assert_eq!(validate(&program), Ok(()));
        let counts =
            ["function", "class", "match_statement", "case", "lambda"].map(|rule| count(&program, rule));
        assert_eq!(counts, [23, 4, 2, 9, 1]);
    }
}

#[test]
fn the_leaves_are_the_program() {
    let (tree, _) = parse_tree(PROGRAM);
    let leaves = tree.root().descendants().filter(|node| node.children().len() == 0);
    assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), PROGRAM);
}
