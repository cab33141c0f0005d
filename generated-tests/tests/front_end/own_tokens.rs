//! `extern` tokens under recovery.

use generated_tests::blocks;

#[test]
fn trials_of_repairs_do_not_scan_an_unclosed_token_again() {
    let input = "a = {b}; c = (d, e, f, g, (h, { if (i) = = j; k = l;";
    let (tree, errors) = blocks::parse_tree(input);
    assert_eq!((tree.root().text(), errors[0].span().start), (input, input.rfind('{').unwrap()));
    assert!(blocks::FAILURES.get() < 10, "{}", blocks::FAILURES.get());
}
