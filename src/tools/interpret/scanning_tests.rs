//! The pitfalls of scanning, by example. Work is counted in looks at the input, and memory in bytes kept.

use std::cell::Cell;
use std::io;

use super::Interpreter;
use super::tables::Parser;
use crate::base::diagnostic::{self, Colour, render};
use crate::read::grammar::Engine;
use crate::runtime::{Reading, Source, Translating, streaming};
use crate::translator::compile_with;

fn under_both_engines(spec: &str, test: impl Fn(&Interpreter)) {
    for engine in [Engine::Ll, Engine::Lr] {
        let source = diagnostic::Source::new("test.rtf", spec);
        let outcome = compile_with(&source, |grammar| grammar.engine = engine);
        let report = render(&source, &outcome.diagnostics, Colour::Plain);
        test(&Interpreter::new(&outcome.result.expect(&report)));
    }
}

struct Counted<'a>(&'a str, Cell<usize>);

impl Source for Counted<'_> {
    fn window(&self) -> &str {
        self.1.set(self.1.get() + 1);
        self.0
    }
}

fn assert_linear(spec: &str, input: impl Fn(usize) -> String) {
    under_both_engines(spec, |interpreter| {
        let [small, large] = [500, 2000].map(|size| {
            let input = input(size);
            let mut parser = Parser::<_, Translating>::new(
                interpreter.language,
                Counted(&input, Cell::new(0)),
                String::new(),
            );
            assert_eq!(parser.read_all(|parser| interpreter.run(parser, None)), Ok(()), "{spec}");
            parser.source.1.get()
        });
        assert!(large < 5 * small, "{small} looks, then {large}: {spec}");
    });
}

#[test]
fn the_scanner_falls_back_to_its_last_match() {
    under_both_engines(r"%token N = /[0-9]+(\.[0-9]+)?/; s = (@(N | '..') [|])* ;", |interpreter| {
        assert_eq!(interpreter.translate("1..2.5..").unwrap(), "1|..|2.5|..|");
    });
}

#[test]
fn a_long_pattern_that_keeps_failing_is_not_scanned_again() {
    for options in ["", "%lexer contextual;", "%lookahead 2;"] {
        let spec = format!("{options} %token LONG = /[-é→]+!/; s = ('-' | 'é→' | LONG)* ;");
        assert_linear(&spec, |size| "-é→".repeat(size));
    }
    assert_linear(
        "%lookahead 3; %token LONG = /-+!/; s = (r | t | LONG)* ; r = '-' '-' '-' ; t = '-' '-' '.' ;",
        |size| "---".repeat(size),
    );
    assert_linear(r"%skip /<[^>]*>/; s = '<'* ;", |size| "<".repeat(size));
}

#[test]
fn delimited_tokens_and_indentation_take_linear_work() {
    assert_linear("%skip nested('(*', '*)'); s = 'a' ;", |size| "(*".repeat(size) + &"*)".repeat(size) + "a");
    assert_linear(r"%token RAW = fenced(/\[(=*)\[/, ']$1]'); s = RAW ;", |size| {
        let level = "=".repeat(size);
        format!("[{level}[{}]{level}]", "]=".repeat(size))
    });
    assert_linear("%indent; s = ('a' NEWLINE (INDENT s DEDENT)?)+ ;", |size| {
        String::from_iter((0..size / 50).map(|depth| " ".repeat(depth) + "a\n")) + &"\n".repeat(10 * size)
    });
}

#[test]
fn a_token_of_ten_megabytes_is_accepted() {
    let input = format!("\"{}\"", "x".repeat(10_000_000));
    under_both_engines(r#"%token STRING = /"([^"\\]|\\.)*"/; s = STRING ;"#, |interpreter| {
        assert_eq!(interpreter.validate(&input), Ok(()));
    });
}

#[test]
fn no_character_is_the_end_of_the_input() {
    under_both_engines(r"s = (@'\0' | @'\u{10FFFF}' | @'ÿ')* '.' ;", |interpreter| {
        assert_eq!(interpreter.translate("\0\u{10FFFF}ÿ.").unwrap(), "\0\u{10FFFF}ÿ");
        for trailing in [".\0", ".\u{10FFFF}", ".."] {
            assert_eq!(interpreter.validate(trailing).unwrap_err().expected(), ["end of input"]);
        }
    });
}

#[test]
fn columns_count_characters() {
    under_both_engines("s = ('語' | 'é')* ;", |interpreter| {
        for (input, place) in [("\u{feff}語?", (1, 2)), ("é\r\n\t語 é?", (2, 5))] {
            let error = interpreter.validate(input).unwrap_err();
            assert_eq!((error.line(), error.column()), place);
        }
    });
}

#[test]
fn a_stream_keeps_neither_its_input_nor_its_output() {
    let input = "name = value; ".repeat(40_000);
    under_both_engines(
        "%token W = /[a-z]+/; s = pair* ; pair = k:W '=' v:W ';' => v [:] k ;",
        |interpreter| {
            let (mut reader, mut writer, mut kept) = (Reading::new(input.as_bytes()), io::sink(), 0);
            let outcome = streaming(interpreter.language, &mut reader, &mut writer, |parser| {
                interpreter
                    .run(parser, None)
                    .map(|()| kept = parser.source.window().len() + parser.out.capacity())
            });
            assert!(outcome.is_ok() && kept < input.len() / 2);
        },
    );
}

#[test]
fn a_long_echo_is_not_copied_for_each_empty_filter_behind_it() {
    let (word, spec) = (
        "a".repeat(200_000),
        "%separator '_'; %token W = /[a-z]+/; s = @W (y => trim(y))* @W ; y = '1' [ ] ;",
    );
    under_both_engines(spec, |interpreter| {
        let input = format!("{word}{} b", " 1".repeat(50_000));
        assert!(interpreter.translate(&input) == Ok(format!("{word}_b")));
    });
}

fn outline(spec: &str, input: &str) -> (String, usize) {
    let translator = compile_with(&diagnostic::Source::new("test.rtf", spec), |_| {}).result.unwrap();
    let (tree, errors) = Interpreter::new(&translator).parse_tree(input);
    let nodes = tree.root().descendants().skip(1).map(|node| format!("{}={}", node.name(), node.text()));
    (Vec::from_iter(nodes).join("|"), errors.len())
}

#[test]
fn a_named_skip_has_leaves_outside_the_nodes_that_it_touches() {
    let spec = "%tree; %lookahead 2; %skip NOTE = /#[0-9]/; %skip / /; s = pair* ; pair = 'a' 'b' | one ; one = 'a' ';' ;";
    let leaves =
        "NOTE=#1|pair=a#2 b|'a'=a|NOTE=#2|skipped= |'b'=b|NOTE=#3|NOTE=#4|pair=a;|one=a;|'a'=a|';'=;|NOTE=#5";
    assert_eq!(outline(spec, "#1a#2 b#3#4a;#5"), (leaves.to_owned(), 0));
    let leaves = "pair=ab|'a'=a|'b'=b|NOTE=#1|error=?|NOTE=#2|pair=ab|'a'=a|'b'=b";
    assert_eq!(outline(spec, "ab#1?#2ab"), (leaves.to_owned(), 1));
}

#[test]
fn a_token_that_recovery_supplies_changes_the_mode_and_one_that_it_drops_does_not() {
    let spec = "%tree; %token '<' -> push(tag); %token TEXT = /[a-z;]+/;
        %mode tag { %token NAME = /[a-z]+/; %token '>' -> pop; %token '!' -> pop; }
        s = (TEXT | tag)* ; tag = '<' NAME '>' | '<' '!' ;";
    let leaves = "tag=<a|'<'=<|NAME=a|'>'=|TEXT=;b|tag=<c>|'<'=<|NAME=c|'>'=>|TEXT=d";
    assert_eq!(outline(spec, "<a;b<c>d"), (leaves.to_owned(), 1));
    let leaves = "tag=<a!>|'<'=<|NAME=a|error=!|'>'=>|TEXT=b|tag=<c>|'<'=<|NAME=c|'>'=>";
    assert_eq!(outline(spec, "<a!>b<c>"), (leaves.to_owned(), 1));
}
