//! Each action runs exactly once and in order, also when the parse later fails.

mod common;

/// Checks an entry point on an input that ends in `;` or `.`, alone and with junk after it.
macro_rules! check {
    ($start:path, $input:literal => $value:literal, $log:expr) => {{
        use $start as start;
        let mut log = Vec::new();
        assert_eq!(start::parse($input, &mut log).unwrap().to_string(), $value);
        assert_eq!(log, $log);
        assert_eq!(logged(|log| start::translate($input, log).is_ok()), log);
        assert_eq!(logged(|log| start::translate_stream($input.as_bytes(), Vec::new(), log).is_ok()), log);
        assert_eq!(logged(|log| start::validate($input, log).is_ok()), [""; 0]);

        // Whether the action after the last token runs before the junk is seen is left open.
        let failed = logged(|log| start::parse(concat!($input, " ?"), log).is_err());
        assert!(failed == log || failed == log[..log.len() - 1], "{failed:?}");
    }};
}

/// The log of a run, which must end as expected.
fn logged(ends_as_expected: impl FnOnce(&mut Vec<String>) -> bool) -> Vec<String> {
    let mut log = Vec::new();
    assert!(ends_as_expected(&mut log));
    log
}

under_both_engines! { actions, actions_lr;
    #[test]
    fn a_shared_prefix() {
        check!(subject, "a : b ;" => "a:b", ["a", "b", "a:b"]);
        check!(subject, "a : b ." => "b:a", ["a", "b", "b:a"]);
        check!(subject, "a ! b ;" => "b", ["a", "a!", "b"]);
        assert_eq!(logged(|log| subject::parse("a ! b .", log).is_err())[..2], ["a", "a!"]);
    }

    #[test]
    fn a_shared_prefix_of_any_length() {
        check!(subject::unbounded, "a b c ;" => "a&b&c", ["a", "b", "c", "a&b&c"]);
        check!(subject::unbounded, "a b . ;" => "a|b", ["a", "b", "a|b"]);
        check!(subject::unbounded, "a b . c ;" => "a|b|c", ["a", "b", "c", "a|b|c"]);
        assert_eq!(logged(|log| subject::unbounded::parse("a b c . .", log).is_err()), ["a", "b", "c"]);
    }

    #[test]
    fn left_recursion() {
        check!(subject::left, "a, b, c;" => "((a,b),c)", ["a", "b", "(a,b)", "c", "((a,b),c)"]);
        assert_eq!(logged(|log| subject::left::parse("a, b, c, ;", log).is_err())[..3], ["a", "b", "(a,b)"]);
    }

    #[test]
    fn right_recursion() {
        check!(subject::right, "a, b;" => "(a,b)", ["a", "b", "(a,b)"]);
        assert_eq!(logged(|log| subject::right::parse("a, b, c ?", log).is_err())[..2], ["a", "b"]);
    }

    #[test]
    fn precedence() {
        check!(subject::arithmetic, "a - b * c + d;" => "((a-(b*c))+d)",
            ["a", "b", "c", "(b*c)", "(a-(b*c))", "d", "((a-(b*c))+d)"]);
        check!(subject::arithmetic, "-a ^ b ^ (c);" => "(-(a^(b^c)))",
            ["a", "b", "c", "(b^c)", "(a^(b^c))", "(-(a^(b^c)))"]);
        assert_eq!(logged(|log| subject::arithmetic::parse("a * b + ( ;", log).is_err()), ["a", "b", "(a*b)"]);
    }

    #[test]
    fn two_tokens_of_lookahead() {
        check!(subject::ahead, "a = b;" => "b", ["key", "a", "b"]);
        check!(subject::ahead, "a;" => "a", ["lone", "a"]);
        assert_eq!(logged(|log| subject::ahead::parse("a = b c", log).is_err())[..2], ["key", "a"]);
    }

    #[test]
    fn macro_rules() {
        check!(subject::macros, "(a) <b, c>;" => "[a][(b,c)]",
            ["open", "a", "[a]", "open", "b", "c", "(b,c)", "[(b,c)]", "[a][(b,c)]"]);
    }

    #[test]
    fn a_template_moves_what_an_action_writes_but_not_when_it_runs() {
        let mut log = Vec::new();
        assert_eq!(subject::writing::translate("one / three;", &mut log).unwrap(), "<5>/<3>");
        assert_eq!(log, ["one", "three"]);
    }

    #[test]
    fn an_extern_token_takes_the_length_that_its_function_gives() {
        let mut log = Vec::new();
        assert_eq!(subject::writing::translate("4H; é/0H;", &mut log).unwrap(), "<2>/<6>");
        assert_eq!(log, ["4H; é", "0H"]);
        assert_eq!(subject::writing::validate("a / 9Hshort;", &mut log).unwrap_err().span(), 4..5);
    }

    #[test]
    fn an_extern_token_sees_beyond_the_read_that_it_begins_in() {
        let input = std::io::Read::chain(&b"a / 5Hs"[..], &b"hort;"[..]);
        let mut out = Vec::new();
        subject::writing::translate_stream(input, &mut out, &mut Vec::new()).unwrap();
        assert_eq!(out, b"<7>/<1>");
    }

    #[test]
    fn a_failing_action_is_the_last_to_run() {
        assert_eq!(subject::fallible::parse("#1 #255;", &mut Vec::new()), Ok(vec![1, 255]));
        let mut log = Vec::new();
        let error = subject::fallible::parse("#1  # 256  #3;", &mut log).unwrap_err();
        assert_eq!(log, ["0..2", "4..9"]);
        assert_eq!((error.span(), error.message()), (4..9, "number too large to fit in target type"));
    }
}
