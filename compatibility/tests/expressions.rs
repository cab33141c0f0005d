//! The three specs of infix expressions: to postfix, to Lisp, and to a number.

use generated_tests::calc::{self, Variables};
use generated_tests::{lisp, postfix};

#[test]
fn postfix_follows_the_brackets() {
    assert_eq!(postfix::translate("a+a+a").unwrap(), "aa+a+");
    assert_eq!(postfix::translate("a+(a+a)").unwrap(), "aaa++");
}

#[test]
fn each_level_binds_tighter_than_the_one_before() {
    assert_eq!(
        lisp::translate("a = b || c && d < e << f + g * -h ^ i(j)").unwrap(),
        "(set a (or b (and c (< d (<< e (+ f (* g (- (expt h (i j))))))))))"
    );
    assert_eq!(
        lisp::translate("!a() ^ b * c + d >> e == f && g || h = i").unwrap(),
        "(set (or (and (== (>> (+ (* (not (expt (a) b)) c) d) e) f) g) h) i)"
    );
}

#[test]
fn operators_associate_as_declared() {
    assert_eq!(lisp::translate("a - b + c; a ^ b ^ c").unwrap(), "(+ (- a b) c)\n(expt a (expt b c))");
    assert_eq!(lisp::translate("a < b < c").unwrap_err().span(), 6..7);
}

#[test]
fn variables_outlive_a_parse() {
    let mut variables = Variables::new();
    assert_eq!(calc::parse("x = 1 + 2 * 3; y = -2 ^ 2; (x - y - 1) / 4", &mut variables), Ok(2.5));
    assert_eq!(calc::parse("x * y", &mut variables), Ok(-28.0));
}

#[test]
fn an_error_in_an_action_spans_its_alternative() {
    let cases = [
        ("1 + 6 / (2 - 2) ", "6 / (2 - 2)", "1:5: division by zero"),
        ("1;\n2 * pi ", "pi", "2:5: `pi` has no value"),
    ];
    for (input, culprit, message) in cases {
        let error = calc::parse(input, &mut Variables::new()).unwrap_err();
        assert_eq!((&input[error.span()], error.to_string().as_str()), (culprit, message));
        assert!(error.expected().is_empty());
    }
}
