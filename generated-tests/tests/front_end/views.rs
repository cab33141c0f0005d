//! Moving about in a tree, and its typed views.

crate::for_each!(tiny tiny_lr => {
    use bumpalo::Bump;
    use spec::{Kind, Node, ast};

    fn tree(input: &str) -> spec::Tree<'_> {
        spec::parse_tree(input, &mut &Bump::new()).0
    }

    #[test]
    fn parents_siblings_and_offsets_agree_with_children() {
        let valid = "/* c */ let a = ( 1 + b ) * 2 ; if a < 1 { print a , 2 ; } else { } ";
        for seed in 0..200 {
            let input = crate::salvage::damaged(valid, &["let", "(", ")", "{", "}", ";", "+", "é"], seed);
            let tree = tree(&input);
            assert_eq!((tree.root().parent(), tree.root().next_sibling(), tree.node_at(input.len())), (None, None, None));
            for node in tree.root().descendants() {
                let children = Vec::from_iter(node.children());
                for (at, child) in children.iter().enumerate() {
                    let before = at.checked_sub(1).map(|before| children[before]);
                    assert_eq!((child.previous_sibling(), child.next_sibling()), (before, children.get(at + 1).copied()));
                    assert_eq!((child.parent(), child.ancestors().last()), (Some(node), Some(tree.root())));
                }
                assert!(!children.is_empty() || node.span().all(|offset| tree.node_at(offset) == Some(node)));
                assert!(node.kind() != Kind::Expr || children.len() > 1, "{tree}");
                assert!(!node.is_missing() || node.span().is_empty());
            }
        }
    }

    #[test]
    fn labels_tell_children_of_one_kind_apart() {
        let tree = tree("if (a) - /* c */ 2 * b { } else { print 1, x; }");
        let Some(ast::Statement::Choice(choice)) = ast::Program::cast(tree.root()).unwrap().statement().next() else { panic!("{tree}") };
        let Some(ast::Expr::Expr(test)) = choice.test() else { panic!("{tree}") };
        let texts = [test.left().map(ast::Expr::syntax), test.sign(), test.right().map(ast::Expr::syntax)];
        assert_eq!(texts.map(|node| node.map(Node::text)), [Some("(a)"), Some("-"), Some("2 * b")]);
        assert_eq!(choice.yes().unwrap().statement().count(), 0);
        let Some(ast::Statement::Print(print)) = choice.no().unwrap().statement().next() else { panic!("{tree}") };
        let values = Vec::from_iter(print.values().unwrap().expr());
        assert!(matches!(values[..], [ast::Expr::NUMBER(_), ast::Expr::NAME(name)] if name.text() == "x"));
        assert_eq!(ast::Statement::cast(print.syntax()), Some(ast::Statement::Print(print)));
        assert_eq!(ast::Block::cast(print.syntax()), None);
    }

    #[test]
    fn a_missing_token_is_a_leaf_and_no_field() {
        let tree = tree("let = 1; let b = 2");
        let [first, second] = Vec::from_iter(tree.root().descendants().filter_map(ast::Binding::cast))[..] else { panic!("{tree}") };
        assert_eq!((first.name(), first.value().unwrap().syntax().text()), (None, "1"));
        assert_eq!(first.syntax().children().find(|child| child.is_missing()).map(Node::kind), Some(Kind::NAME));
        assert_eq!((second.name().unwrap().text(), second.value().unwrap().syntax().text()), ("b", "2"));
    }
});
