//! The PL/0 compiler, whose output runs here on a small stack machine.

mod common;

use common::{GCD, PRIMES};
use generated_tests::pl0::{self, Symbols};

struct Frame {
    slots: Vec<i64>,
    /// The frame of the block in which the procedure was declared.
    outer: usize,
    caller: usize,
}

/// Compiles and runs a program, and gives what it writes.
fn run(program: &str, input: &[i64]) -> Vec<i64> {
    let code = pl0::translate(program, &mut Symbols::default()).unwrap();
    let code: Vec<Vec<&str>> = code.lines().map(|line| line.split(' ').collect()).collect();
    let find = |label| code.iter().position(|line| line[0].strip_suffix(':') == Some(label)).unwrap();
    let number = |text: &str| text.parse::<usize>().unwrap();
    let mut frames = vec![Frame { slots: Vec::new(), outer: 0, caller: code.len() }];
    let (mut input, mut output, mut stack, mut next) = (input.iter(), Vec::new(), Vec::<i64>::new(), 0);
    while let Some(line) = code.get(next) {
        next += 1;
        let frame = |up| (0..number(up)).fold(frames.len() - 1, |frame, _| frames[frame].outer);
        match line[..] {
            [label] if label.ends_with(':') => {}
            ["push", value] => stack.push(value.parse().unwrap()),
            ["load", up, slot] => stack.push(frames[frame(up)].slots[number(slot)]),
            ["store", up, slot] => {
                let frame = frame(up);
                frames[frame].slots[number(slot)] = stack.pop().unwrap();
            }
            ["jump", label] => next = find(label),
            ["jump_unless", label] => next = if stack.pop().unwrap() == 0 { find(label) } else { next },
            ["call", up, label] => {
                frames.push(Frame { slots: Vec::new(), outer: frame(up), caller: next });
                next = find(label);
            }
            ["enter", slots] => frames.last_mut().unwrap().slots = vec![0; number(slots)],
            ["return"] => next = frames.pop().unwrap().caller,
            ["read"] => stack.push(*input.next().unwrap()),
            ["write"] => output.push(stack.pop().unwrap()),
            _ => calculate(line[0], &mut stack),
        }
    }
    assert!(stack.is_empty() && frames.is_empty());
    output
}

fn calculate(operation: &str, stack: &mut Vec<i64>) {
    let right = stack.pop().unwrap();
    let mut left = || stack.pop().unwrap();
    let result = match operation {
        "neg" => -right,
        "odd" => right & 1,
        "add" => left() + right,
        "sub" => left() - right,
        "mul" => left() * right,
        "div" => left() / right,
        "eq" => (left() == right).into(),
        "ne" => (left() != right).into(),
        "lt" => (left() < right).into(),
        "le" => (left() <= right).into(),
        "gt" => (left() > right).into(),
        "ge" => (left() >= right).into(),
        _ => panic!("no such instruction: {operation}"),
    };
    stack.push(result);
}

#[test]
fn primes() {
    assert_eq!(run(PRIMES, &[31]), [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31]);
}

#[test]
fn gcd() {
    assert_eq!(run(GCD, &[1071, 462]), [21]);
    assert_eq!(run(GCD, &[12, -18]), [6]);
}

#[test]
fn each_call_has_its_own_variables() {
    let program = "var n; procedure p; var own; begin own := n; n := n - 1; if n > 0 then call p; ! own end;
                   begin n := 3; call p end.";
    assert_eq!(run(program, &[]), [1, 2, 3]);
}

#[test]
fn a_name_means_its_innermost_declaration_in_the_text() {
    let program = "var x; procedure show; ! x; procedure p; var X; begin x := 2; call show; ! x end;
                   begin x := 1; call p end.";
    assert_eq!(run(program, &[]), [1, 2]);
}

#[test]
fn a_misused_name_is_an_error_at_that_name() {
    let cases = [
        ("! 1 + y.", "1:7: `y` is not declared"),
        ("var x,\n x; .", "2:2: `x` is declared twice"),
        ("const k = 1; k := 2.", "1:14: `k` is not a variable"),
        ("var x; call x.", "1:13: `x` is not a procedure"),
        ("procedure p; ; ! p.", "1:18: `p` is a procedure, and has no value"),
        ("procedure p; var x; ; ? x.", "1:25: `x` is not declared"),
    ];
    // One table for all: a failed program must leave nothing behind for the next.
    let mut symbols = Symbols::default();
    for (program, message) in cases {
        let error = pl0::translate(program, &mut symbols).unwrap_err();
        assert_eq!((error.to_string().as_str(), error.span().len()), (message, 1));
        assert_eq!(pl0::validate(program, &mut symbols), Ok(()));
    }
}
