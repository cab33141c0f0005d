//! Faults that generated scanners are known for.

mod common;

use common::on_small_stack;
use generated_tests::{csv, json, json_value, lua, toml};

under_both_engines! { pitfalls, pitfalls_lr;
    #[test]
    fn the_scanner_falls_back_to_its_last_match() {
        assert_eq!(subject::translate("1..2").unwrap(), "<1><..><2>");
        assert_eq!(subject::translate("1.5..2.5 aaa!aa").unwrap(), "<1.5><..><2.5><aaa!><a><a>");
    }

    /// Scanning to the end for each token would take 10¹¹ steps.
    #[test]
    fn a_long_pattern_that_keeps_failing_is_not_rescanned() {
        const COUNT: usize = 500_000;
        let (input, expected) = ("a".repeat(COUNT), "<a>".repeat(COUNT));
        assert!(subject::translate(&input).unwrap() == expected);
        let mut streamed = Vec::new();
        subject::translate_stream(input.as_bytes(), &mut streamed).unwrap();
        assert!(streamed == expected.as_bytes());
    }

    #[test]
    fn no_character_stands_for_the_end() {
        assert_eq!(
            subject::translate("\0\u{10FFFF}\"\0\u{10FFFF}\"1\0").unwrap(),
            "<\0><\u{10FFFF}><\"\0\u{10FFFF}\"><1><\0>"
        );
        for character in ['\0', '\u{10FFFF}', '\u{1a}', '\u{ff}'] {
            let error = subject::sum::validate(&format!("1{character}")).unwrap_err();
            assert_eq!(error.span(), 1..1 + character.len_utf8());
        }
    }
}

#[test]
fn a_token_of_ten_megabytes_needs_no_stack() {
    on_small_stack(|| {
        let string = format!("\"{}\"", "plain é \\n".repeat(1_000_000));
        assert!(json::translate(&string).unwrap() == string);
        assert!(json::translate_stream(string.as_bytes(), std::io::sink()).is_ok());
        assert!(json_value::parse(&string).is_ok());
        assert_eq!(csv::validate(&string), Ok(()));
        assert_eq!(toml::validate(&format!("x = {string}")), Ok(()));
        assert_eq!(lua::validate(&format!("x = {string} .. [[{string}]] --{string}")), Ok(()));
    });
}
