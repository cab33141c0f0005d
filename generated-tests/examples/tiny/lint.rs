//! A lint over the typed views. It works on input with mistakes too.

use generated_tests::tiny::{Node, Tree, ast};

pub fn warnings(tree: &Tree) -> Vec<String> {
    let positions = tree.positions();
    let warn = |node: Node| {
        let (message, (line, column)) =
            (empty_block(node).or_else(|| same_sides(node))?, positions.line_and_column(node.span().start));
        Some(format!("{line}:{column}: warning: {message}"))
    };
    tree.root().descendants().filter_map(warn).collect()
}

fn empty_block(node: Node) -> Option<String> {
    ast::Block::cast(node)?.statement().next().is_none().then(|| "this block is empty".to_owned())
}

fn same_sides(node: Node) -> Option<String> {
    let operation = ast::ExprNode::cast(node)?;
    let (left, sign, right) =
        (operation.left()?.syntax(), operation.sign()?.text(), operation.right()?.syntax());
    (left.text() == right.text() && ["-", "/", "<"].contains(&sign))
        .then(|| format!("both sides of `{sign}` are the same"))
}
