//! Descriptions, the user's own errors, `is_incomplete` and `render`.

use generated_tests::{json, postfix, pythonish};

crate::for_each!(tiny tiny_lr => {
    use bumpalo::Bump;

    fn error(input: &str) -> spec::Error {
        spec::parse(input, &mut &Bump::new()).unwrap_err()
    }

    #[test]
    fn a_rule_is_named_in_place_of_its_first_tokens() {
        assert_eq!(error("let a = ;").message(), "expected an expression, found ';'");
        assert_eq!(error("let a = ;").expected(), ["'('", "a name", "a number"]);
        assert_eq!(error("if a { 1").message(), "expected a statement or '}', found '1'");
        assert_eq!(error("let 1").message(), "expected a name, found '1'");
    }

    #[test]
    fn the_users_error_comes_back() {
        let error_of_code = error("print 1, 99999999999999999999;");
        assert_eq!((error_of_code.user(), error_of_code.span()), (Some(&spec::TooLarge), 9..29));
        assert_eq!(error("print;").user(), None);
    }

    #[test]
    fn every_prefix_of_a_valid_input_is_valid_or_incomplete() {
        let input = "let ab = (1 /* é */ + 22) / c; if ab { print 1, 2; } else { } /* end */";
        for (end, _) in input.char_indices() {
            let outcome = spec::validate(&input[..end], &mut &Bump::new());
            assert!(outcome.as_ref().err().is_none_or(spec::Error::is_incomplete), "{:?}: {outcome:?}", &input[..end]);
        }
        for input in ["let 1", "let a = ;", "print 1 2", "print )", "print 1 ?", "pr ", "print 99999999999999999999"] {
            assert!(!error(input).is_incomplete(), "{input}");
        }
    }

    #[test]
    fn the_open_bracket_is_shown_but_none_in_a_comment() {
        let input = "print (1 + (2) /* ( */\n\t* 3;";
        let expected = "\
a.tiny:2:5: expected ')', '*', '+', '-', '/' or '<', found ';'
     * 3;
        ^
a.tiny:1:7: unclosed
    print (1 + (2) /* ( */
          ^";
        assert_eq!(error(input).render("a.tiny", input), expected);
    }
});

#[test]
fn a_token_that_breaks_off_is_incomplete_only_where_it_could_stand() {
    for input in ["", "[1,", "[\"a", "[\"a\\u12", "[tr", "[1.", "[1e+", "[-"] {
        assert!(json::validate(input).unwrap_err().is_incomplete(), "{input}");
    }
    for input in ["[1 \"a", "[\"a\n", "[1.]", "[1 2", "]"] {
        assert!(!json::validate(input).unwrap_err().is_incomplete(), "{input}");
    }
    assert!(pythonish::validate("if a:\n").unwrap_err().is_incomplete());
}

#[test]
fn any_text_may_be_given_to_render() {
    let long = format!("[{}?{}]", "1,".repeat(500), ",1".repeat(500));
    let error = json::validate(&long).unwrap_err();
    let shown = error.render("long", &long);
    let lines = Vec::from_iter(shown.lines());
    assert_eq!((lines.len(), lines[1].len(), lines[1].find('?')), (3, 124, lines[2].find('^')));
    for other in ["", "é", &"é".repeat(1000), "\n\n"] {
        assert!(error.render("other", other).contains(error.message()));
    }
    assert!(postfix::validate("(a+(a)").unwrap_err().render("", "(a+(a)").contains(":1:1: unclosed"));
}
