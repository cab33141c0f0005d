//! `specs/pythonish.rtf` on a whole program.

use std::ops::Range;

use generated_tests::pythonish::{Node, parse_tree, validate};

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

/// `--nocapture` prints the figures.
#[test]
fn a_deleted_token_bracket_or_quote_gives_one_error() {
    let (tree, _) = parse_tree(PROGRAM);
    let is_token =
        |node: &Node| node.children().len() == 0 && node.name() != "skipped" && !node.text().is_empty();
    let tokens = Vec::from_iter(tree.root().descendants().filter(is_token));
    let brackets = tokens.iter().filter(|node| ["(", ")", "[", "]", "{", "}"].contains(&node.text()));
    let strings = tokens.iter().filter(|node| node.name() == "STRING").map(|node| node.span());
    let quotes = strings
        .flat_map(|span| [span.start + PROGRAM[span.clone()].find(['"', '\'']).unwrap(), span.end - 1]);
    let cuts: [(&str, Vec<Range<usize>>); 3] = [
        ("tokens", tokens.iter().map(|node| node.span()).collect()),
        ("brackets", brackets.map(|node| node.span()).collect()),
        ("quotes", quotes.map(|at| at..at + 1).collect()),
    ];
    for (kind, spans) in cuts {
        let errors = |span: &Range<usize>| {
            // A space keeps the neighbours apart.
            let gap = if PROGRAM[..span.start].ends_with([' ', '\n']) { "" } else { " " };
            parse_tree(&[&PROGRAM[..span.start], &PROGRAM[span.end..]].join(gap)).1.len()
        };
        // A debug build would take minutes over every token.
        let counts = spans.iter().step_by(spans.len().div_ceil(250)).map(errors);
        let counts = Vec::from_iter(counts.filter(|&count| count > 0));
        let (single, faulty) = (counts.iter().filter(|&&count| count == 1).count(), counts.len());
        println!("{kind}: {single} of {faulty} faulty deletions give exactly one error");
        assert!(faulty > 30 && single * 100 >= faulty * 95, "{kind}: {single} of {faulty}");
    }
}
