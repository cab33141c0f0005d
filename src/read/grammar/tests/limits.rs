//! Specs at and past the stated limits. They are too large to be fixtures.

use super::read;
use crate::base::diagnostic::{Code, Colour, Source, render};

fn codes(text: String) -> Vec<Code> {
    let source = Source::new("a.rtf", text);
    let (_, reports) = read(&source);
    assert!(render(&source, &reports, Colour::Plain).len() < 1 << 20);
    reports.iter().map(|report| report.code).collect()
}

fn wrapped(open: &str, inside: &str, close: &str, times: usize) -> String {
    format!("{}{inside}{}", open.repeat(times), close.repeat(times))
}

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|at| line(at, at + 1) + "\n").collect()
}

#[test]
fn nesting_is_limited_to_256() {
    let groups = |depth| format!("s = {} ;", wrapped("x:@(", "'a'", ")*", depth));
    assert_eq!(codes(groups(256)), []);
    assert_eq!(codes(groups(257)), [Code::Limit]);
    let filters = |depth| format!("s = 'a' => {} ;", wrapped("trim(", "[x]", ")", depth));
    assert_eq!(codes(filters(256)), []);
    assert_eq!(codes(filters(257)), [Code::Limit]);
}

#[test]
fn all_that_stacks_is_limited() {
    let many_marks = format!("){}", "?".repeat(200));
    for (open, close, times) in [
        ("(", "", 50_000),
        ("@", "", 50_000),
        ("x:", "", 50_000),
        ("", "?", 50_000),
        ("", " ++ 'b'", 50_000),
        ("m!(", ")", 50_000),
        ("(", &many_marks, 200),
    ] {
        let spec = format!("s = {} ;", wrapped(open, "'a'", close, times));
        assert_eq!(codes(spec), [Code::Limit], "{open}{close}");
    }
    let pattern = wrapped("(", "a", ")", 5_000);
    assert_eq!(codes(format!("%skip /{pattern}/; s = ;")), [Code::Limit]);
}

#[test]
fn rust_code_never_overflows_the_stack() {
    for (open, close) in [
        ("(", ")"),
        ("{", "}"),
        ("-", ""),
        ("&", ""),
        ("a = ", ""),
        ("|a, b| ", ""),
        ("return ", ""),
        ("if a {} else ", ""),
        ("match a { _ => ", "}"),
        ("", "+ a"),
        ("", "?"),
        ("", "()"),
        ("", " as u8"),
    ] {
        let spec = |times| format!("s -> u8 = => {{ x = {} }} ;", wrapped(open, "{1}", close, times));
        assert_eq!(codes(spec(200)), [], "{open}{close}");
        assert!(codes(spec(1_020)).len() <= 1);
        assert_eq!(codes(spec(20_000)), [Code::Limit], "{open}{close}");
    }
    for (open, close) in [("A<B, ", ">"), ("&", ""), ("fn() -> ", "")] {
        let spec = |times| format!("%context {}; s = ;", wrapped(open, "u8", close, times));
        assert_eq!(codes(spec(200)), [], "{open}{close}");
        assert!(codes(spec(1_020)).len() <= 1);
        assert_eq!(codes(spec(20_000)), [Code::Limit], "{open}{close}");
    }
}

#[test]
fn expansion_is_limited_in_depth_and_size() {
    let chain = |length, argument: &str| {
        let rules = lines(length, |at, next| format!("m{at}!(x) = m{next}!({argument}) ;"));
        codes(format!("s = m0!('a') ;\n{rules}m{length}!(x) = x ;"))
    };
    assert_eq!(chain(255, "(x)"), []);
    assert_eq!(chain(256, "x"), [Code::Limit]);
    assert_eq!(chain(60, "(x x)"), [Code::Limit]);
    assert_eq!(chain(200, &wrapped("(", "x", ")", 200)), [Code::Limit]);
    let branching = "s = m!('a') ; m!(x) = x | m!((x 'b')) | m!((x 'c')) ;";
    assert_eq!(codes(branching.to_owned()), [Code::Macro]);
}

#[test]
fn fragments_are_limited_in_depth_and_size() {
    let chain = |length, copies| {
        let uses = |next| format!("(?&F{next})").repeat(copies);
        let fragments = lines(length, |at, next| format!("%fragment F{at} = /{}/;", uses(next)));
        codes(format!("{fragments}%fragment F{length} = /a/; %skip /(?&F0)/; s = ;"))
    };
    assert_eq!(chain(100, 1), []);
    assert_eq!(chain(5_000, 1), [Code::Limit]);
    assert_eq!(chain(60, 2), [Code::Limit]);
}

#[test]
fn thousands_of_rules_give_only_their_own_reports() {
    const RULES: usize = 20_000;
    let chain = lines(RULES, |at, next| format!("r{at} = 'k{at}' r{next} ;"));
    assert_eq!(codes(format!("{chain}r{RULES} = ;")), []);
    assert_eq!(codes(format!("{chain}r{RULES} = r{RULES} ;")), [Code::Unproductive]);
    assert_eq!(codes(format!("{chain}r{RULES} = r0 ;")), [Code::Unproductive]);
    assert_eq!(codes(format!("s = ;{chain}r{RULES} = ;")), [Code::UnusedRule]);

    let misspelt = lines(RULES, |at, next| format!("r{at} = q{at} r{next} ;"));
    assert_eq!(codes(format!("{misspelt}r{RULES} = ;")), [Code::Undefined; RULES]);
}

#[test]
fn reading_stops_after_a_flood_of_errors() {
    for line in ["s = [ ;\n", "s = ' ;\n", "s s ;\n"] {
        let codes = codes(line.repeat(5_000));
        assert!(codes.len() <= 1_001 && codes.last() == Some(&Code::Limit));
    }
    assert_eq!(codes("s = ‘a’ ;\n".repeat(5_000)), [Code::Encoding]);
}
