//! What an `Error` says, and where it points.

mod common;

use common::{JSON, character_deletions, truncations};
use generated_tests::{json, json_lr, lua, outline};

under_both_engines! { pitfalls, pitfalls_lr;
    #[test]
    fn expected_tokens_are_those_of_this_caller() {
        let expected = |input| subject::callers::validate(input).unwrap_err().expected().to_vec();
        assert_eq!(expected("( x ]"), ["')'", "'y'"]);
        assert_eq!(expected("[ x )"), ["']'", "'y'"]);
        assert_eq!(expected("[ x"), ["']'", "'y'"]);
        assert_eq!(expected("( x y y"), ["')'"]);
        assert_eq!(expected(""), ["'('", "'['"]);
    }

    #[test]
    fn translate_into_appends_all_or_nothing() {
        let mut out = String::from("é");
        subject::translate_into("1", &mut out).unwrap();
        subject::translate_into("2 3 ?", &mut out).unwrap_err();
        assert_eq!(out, "é<1>");
    }

    #[test]
    fn trailing_input_is_rejected() {
        assert_eq!(subject::callers::validate("(x) \n"), Ok(()));
        for trailing in ["(x) (x)", "(x) )", "(x) ?"] {
            let error = subject::callers::translate(trailing).unwrap_err();
            assert_eq!((error.span(), error.expected()), (4..5, &["end of input"][..]));
        }
    }
}

#[test]
fn an_error_shows_its_place_and_what_was_expected() {
    let error: Box<dyn std::error::Error + Send + Sync> =
        json::validate("[\n[],\n[true }").unwrap_err().into();
    assert_eq!(error.to_string(), "3:7: expected ',' or ']', found '}'");
}

#[test]
fn columns_count_characters() {
    let cases = [
        ("[1,\r\n2,\r\n ?", 3, 2),
        ("[\t\t?", 1, 4),
        ("[\"書🦀e\u{301}\"?", 1, 8),
        ("\u{feff}?", 1, 1),
        ("\u{feff}[\n?", 2, 1),
    ];
    for (input, line, column) in cases {
        let error = json::validate(input).unwrap_err();
        assert_eq!((error.line(), error.column(), &input[error.span()]), (line, column, "?"), "{input:?}");
    }
}

#[test]
fn only_one_byte_order_mark_is_skipped() {
    assert_eq!(json::translate("\u{feff}1").unwrap(), "1");
    assert_eq!(json::validate("\u{feff}\u{feff}1").unwrap_err().span(), 3..6);
}

#[test]
fn an_unclosed_token_is_an_error_at_its_opener() {
    for (input, opener) in [("x = [==[ a\n]]", "[==["), ("f() --[[ a\n", "--[[")] {
        let error = lua::validate(input).unwrap_err();
        assert_eq!((error.line(), error.column(), &input[error.span()]), (1, 5, opener));
    }
}

#[test]
fn a_misaligned_line_is_an_error_on_that_line() {
    let error = outline::validate("a\n    b\n  c\n").unwrap_err();
    assert_eq!((error.line(), error.column()), (3, 3));
    assert!(error.message().contains("indentation"), "{error}");
}

#[test]
fn both_engines_give_the_same_errors() {
    for input in truncations(JSON).map(str::to_owned).chain(character_deletions(JSON)) {
        assert_eq!(
            json::translate(&input).map_err(|error| (error.span(), error.to_string())),
            json_lr::translate(&input).map_err(|error| (error.span(), error.to_string())),
        );
    }
}
