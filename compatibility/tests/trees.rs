//! The trees of valid input: their shape, spans and positions, at any size.

mod common;

use common::{JSON, on_small_stack};
use generated_tests::{json_lr, json_tree};

under_both_engines! { pitfalls, pitfalls_lr;
    #[test]
    fn an_absent_optional_does_not_widen_a_span() {
        let (tree, errors) = subject::spans::parse_tree(" x   x y  x  ; ");
        let optionals = tree.root().children().filter(|node| node.name() == "optional");
        assert_eq!(optionals.map(|node| node.span()).collect::<Vec<_>>(), [1..2, 5..8, 10..11]);
        assert_eq!(errors, []);
    }

    #[test]
    fn left_recursion_nests_to_the_left() {
        let shown = [
            r#"sum@0..4"#,
            r#"  sum@0..1"#,
            r#"    INTEGER@0..1 "1""#,
            r#"  '+'@1..2 "+""#,
            r#"  skipped@2..3 " ""#,
            r#"  INTEGER@3..4 "2""#,
        ];
        assert_eq!(subject::sum::parse_tree("1+ 2").0.to_string().lines().collect::<Vec<_>>(), shown);
    }

    #[test]
    fn a_tree_a_million_deep_is_walked_printed_and_dropped() {
        const DEPTH: usize = 1_000_000;
        on_small_stack(|| {
            let input = format!("1{}", "+1".repeat(DEPTH - 1));
            let (tree, errors) = subject::sum::parse_tree(&input);
            assert_eq!(errors, []);
            let leftmost = std::iter::successors(Some(tree.root()), |node| node.children().next());
            assert_eq!(leftmost.count(), DEPTH + 1);
            let mut lines = LineCount(0);
            std::fmt::write(&mut lines, format_args!("{tree}")).unwrap();
            assert_eq!(lines.0, 3 * DEPTH - 1);
        });
    }
}

struct LineCount(usize);

impl std::fmt::Write for LineCount {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 += usize::from(text.ends_with('\n'));
        Ok(())
    }
}

#[test]
fn both_engines_build_the_same_tree() {
    assert_eq!(json_tree::parse_tree(JSON).0.to_string(), json_lr::parse_tree(JSON).0.to_string());
}

/// Half of the input is one line, so that going back to the line's start would not end either.
#[test]
fn every_node_of_five_megabytes_has_its_position() {
    let item = "\"書 and some plain text, to fill a few dozen bytes\",";
    let count = 2_500_000 / item.len();
    let input = format!("[{}{}0]", format!("\t{item}\r\n").repeat(count), item.repeat(count));
    let (tree, _) = json_tree::parse_tree(&input);
    let positions = tree.positions();
    let (mut offset, mut place, mut nodes) = (0, (1, 1), 0);
    for start in tree.root().descendants().map(|node| node.span().start) {
        for character in input[offset..start].chars() {
            place = if character == '\n' { (place.0 + 1, 1) } else { (place.0, place.1 + 1) };
        }
        assert_eq!(positions.line_and_column(start), place);
        (offset, nodes) = (start, nodes + 1);
    }
    assert!(nodes > 6 * count);
}
