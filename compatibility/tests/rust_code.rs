//! Rust code in a spec is read as Rust reads it, and its names are its own.

use generated_tests::rust_code::{self, guarded, shadows};

#[test]
fn braces_in_literals_and_comments_end_no_code() {
    let cases = [
        ("string", "}\"}"),
        ("char", "}'\"{{"),
        ("raw", "}\\}\"#}"),
        ("byte", "}}"),
        ("comment", "kept"),
        ("lifetime word", "ord"),
        ("lifetime w", "}"),
    ];
    for (input, value) in cases {
        assert_eq!(rust_code::parse(input, &mut Vec::new()).unwrap(), value);
    }
}

#[test]
fn a_spec_may_have_its_own_result_option_ok_and_error() {
    let value = |first| rust_code::Result(first, rust_code::Ok, rust_code::Error(255));
    assert_eq!(shadows::parse("abc, ff", &mut Vec::new()), Ok(value(rust_code::Option::Some(3))));
    assert_eq!(shadows::parse(", ff", &mut Vec::new()), Ok(value(rust_code::Option::None)));
    assert_eq!(shadows::parse(", zz", &mut Vec::new()).unwrap_err().span(), 0..4);
}

#[test]
fn a_guard_sees_what_earlier_actions_did() {
    let mut types = Vec::new();
    let output = guarded::translate("t * a; type t; t * b; u * c;", &mut types).unwrap();
    assert_eq!(output, "multiply t*a;declare b;multiply u*c;");
    assert_eq!(types, ["t"]);
}

#[test]
fn actions_before_a_guard_run_once_when_the_parse_fails() {
    let mut types = Vec::new();
    let error = guarded::translate("type t; t * a; type u; u * ;", &mut types).unwrap_err();
    assert_eq!(error.expected(), ["WORD"]);
    assert_eq!(types, ["t", "u"]);
}
