use super::*;
use crate::base::diagnostic::{Colour, Source, render};
use crate::translator::compile;

fn summary(spec: &str) -> Summary {
    let source = Source::new("test.rtf", spec);
    let outcome = compile(&source);
    let report = render(&source, &outcome.diagnostics, Colour::Plain);
    Summary::of(&outcome.result.unwrap_or_else(|| panic!("{report}")))
}

fn unbounded(spec: &str) -> Vec<Cause> {
    let cause = |reason: &Reason| match reason.subject {
        Subject::Buffer(cause, Extent::Unbounded) => Some(cause),
        _ => None,
    };
    summary(spec).reasons.iter().filter_map(cause).collect()
}

const SHORT: &str = "a = 'a' [A]; b = 'b' [B]; quiet = 'q'; %allow unused-rule;";
const LONG: &str = "a = 'a' [A]; b = ('b' [B])+; %allow unused-rule;";

#[test]
fn classes_are_those_of_lewis_and_stearns() {
    for (body, class) in [
        ("a ('+' b [+])*", Class::SimplePolish),
        ("[x] 'x' @'y'", Class::SimplePolish),
        ("a quiet b => a b [x]", Class::SimplePolish),
        ("'x' a => a upper([x])", Class::SimplePolish),
        ("[x] a", Class::Simple),
        ("@'x' ('y' [y])*", Class::Simple),
        ("'x' ([y] a)?", Class::Simple),
        ("a b => a [x] b", Class::Simple),
        ("a b => b a", Class::General),
        ("x:'x' a => a x", Class::General),
        ("a b => a", Class::General),
        ("a => a a", Class::General),
        ("a => upper(a)", Class::General),
        ("(x:a y:b)* => x y", Class::General),
    ] {
        assert_eq!(summary(&format!("s = {body}; {SHORT}")).class, class, "{body}");
    }
}

#[test]
fn k_is_the_lookahead_needed_and_not_the_one_allowed() {
    assert_eq!(summary("%lookahead 5; s = x | y; x = 'a' 'b'; y = 'a' 'c';").k, 2);
}

#[test]
fn buffering_a_bounded_part_of_the_input_does_not_stop_a_stream() {
    for body in [
        "(a 'x' c:'y' => c a)*",
        "(@('x' 'y'))*",
        "([1] a 'x' | [2] a 'y')*",
        "a b => [<] a b [>]",
        "'x' [x] s | ε",
        "'(' s ')' [x] | a",
        "s '+' s [+] | a; %left '+'",
        "'x' s | ε; %tree",
    ] {
        assert_eq!(unbounded(&format!("s = {body}; {LONG}")), [], "{body}");
    }
}

#[test]
fn each_unbounded_hold_is_named() {
    for (body, cause) in [
        ("a b => b a", Cause::Template),
        ("x:'x' b => b x", Cause::Template),
        ("a b => a", Cause::Template),
        ("@('x'+)", Cause::Echo),
        ("[1] b 'x' | [2] b 'y'", Cause::Undecided),
        ("('x' [1])* 'y' | ('x' [2])* 'z'", Cause::Undecided),
        ("[+] s '+' a | a", Cause::LeftRecursion),
        ("'x' s [y] | ε", Cause::WorkAfterRecursion),
        ("X; %token X = extern scan", Cause::ExternToken),
    ] {
        assert_eq!(unbounded(&format!("s = {body}; {LONG}")), [cause], "{body}");
    }
    assert_eq!(unbounded("s -> &'input str = X; %token X = /x/;"), [Cause::BorrowedValue]);
}

#[test]
fn the_bottom_up_method_is_named_with_its_cause() {
    let buffered = |cause, streams| (Method::Buffered, Some(cause), streams);
    for (body, expected) in [
        ("s '+' b [+] | @'x'", (Method::Postfix, None, true)),
        ("[x] 'x' b", (Method::RTranslation, None, true)),
        ("'x' [x] b", (Method::RTranslation, None, true)),
        ("[+] s '+' a | a", buffered(Cause::OutputBeforeRule, false)),
        ("[1] a 'x' | [2] a 'y'", buffered(Cause::OutputBeforeRule, true)),
        ("[1] 'x' 'y' | [2] 'x' 'z'", buffered(Cause::TranslationConflict, true)),
        ("p 'y' | q 'z'; p = ('x' [1])+; q = ('x' [2])+", buffered(Cause::TranslationConflict, false)),
        ("a b => b a", buffered(Cause::Template, false)),
        ("(@('x' 'y'))*", buffered(Cause::Echo, false)),
    ] {
        let found = summary(&format!("%engine lr; s = {body}; {LONG}"));
        assert_eq!((found.method.unwrap(), found.chief_cause, found.streams()), expected, "{body}");
    }
}
