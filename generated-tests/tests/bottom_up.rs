//! The bottom-up engine in compiled code: guards, and recovery on a whole language.

use generated_tests::{declarations, json_lr, pythonish_lr};

#[test]
fn a_guard_settles_a_conflict_and_sees_earlier_actions() {
    let read = |input| declarations::parse(input, &mut Vec::new()).map(|all| all.join(" "));
    assert_eq!(read("t * x; type t; t * x; u * x * y;").unwrap(), "product:2 type:t pointer:x product:3");
    assert_eq!(read("type t; t * x * y;").unwrap_err().to_string(), "1:15: expected ';', found '*'");
    let (_, errors) = declarations::parse_tree("t * x * y; u * ; t * z;", &mut vec!["t".to_owned()]);
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.column())), [7, 16]);
}

/// Deletes each of some leaves, and gives the counts of errors that are not zero.
macro_rules! deletions {
    ($spec:ident, $sample:expr, $most:expr) => {{
        let (tree, errors) = $spec::parse_tree($sample);
        assert_eq!(errors, []);
        let leaves =
            tree.root().descendants().filter(|node| node.children().len() == 0 && node.name() != "skipped");
        let spans = Vec::from_iter(leaves.map(|leaf| leaf.span()).filter(|span| !span.is_empty()));
        let count = |span: &std::ops::Range<usize>| {
            let gap = if $sample[..span.start].ends_with([' ', '\n']) { "" } else { " " };
            let input = [&$sample[..span.start], &$sample[span.end..]].join(gap);
            let (tree, errors) = $spec::parse_tree(&input);
            let leaves = tree.root().descendants().filter(|node| node.children().len() == 0);
            assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), input);
            assert_eq!(errors.first(), $spec::validate(&input).err().as_ref());
            errors.len()
        };
        Vec::from_iter(
            spans.iter().step_by(spans.len().div_ceil($most)).map(count).filter(|&count| count > 0),
        )
    }};
}

/// `--nocapture` prints the figures.
#[test]
fn a_deleted_token_gives_one_error() {
    let json = r#"{"name": "x", "list": [1, 2.5, {"a": null, "b": [true, false, []]}, "end"], "empty": {}, "n": [[0], [1, 2]]}"#;
    let python = include_str!("../samples/inventory.py");
    for (language, counts) in
        [("JSON", deletions!(json_lr, json, 100)), ("Python", deletions!(pythonish_lr, python, 150))]
    {
        let (single, faulty) = (counts.iter().filter(|&&count| count == 1).count(), counts.len());
        println!("{language}: {single} of {faulty} faulty deletions give exactly one error");
        assert!(faulty > 30 && single * 100 >= faulty * 95, "{language}: {single} of {faulty}");
    }
}
