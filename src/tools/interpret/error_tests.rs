//! What errors say and where they stand, and how far recovery gets.

use super::Interpreter;
use crate::base::diagnostic::{Colour, Source, render};
use crate::translator::compile;

fn with(spec: &str, test: impl FnOnce(&Interpreter)) {
    let source = Source::new("test.rtf", spec);
    let outcome = compile(&source);
    let report = render(&source, &outcome.diagnostics, Colour::Plain);
    test(&Interpreter::new(&outcome.result.expect(&report)));
}

/// The errors, and how many nodes of this rule the tree has.
fn recovered(interpreter: &Interpreter, input: &str, rule: &str) -> (Vec<String>, usize) {
    let (tree, errors) = interpreter.parse_tree(input);
    let nodes = tree.root().descendants().filter(|node| node.name() == rule).count();
    (errors.iter().map(ToString::to_string).collect(), nodes)
}

fn refusal(interpreter: &Interpreter, input: &str) -> String {
    interpreter.validate(input).unwrap_err().to_string()
}

const BLOCKS: &str = "%indent '(' ')'; %tree; %token W = /[a-z]+/; %skip /[ \\n]+/; %skip /#.*/;
    file = line* ;
    line = block | W '=' call NEWLINE ;
    block = 'def' W ':' NEWLINE INDENT line+ DEDENT ;
    call = W ('(' call ** ',' ')')? ;";

#[test]
fn an_unclosed_bracket_leaves_the_later_blocks_whole() {
    for lookahead in ["", "%lookahead any; %start file twice; twice = line+ W | file '=' ;"] {
        with(&format!("{BLOCKS}{lookahead}"), |interpreter| {
            let input = format!("x = f(a\n{}", "def g:\n  y = h(a)\n".repeat(40));
            let errors = vec!["2:1: expected '(', ')' or ',', found 'def'".to_owned()];
            assert_eq!(recovered(interpreter, &input, "block"), (errors, 40));
        });
    }
}

#[test]
fn a_block_ends_before_the_comment_of_the_next_line() {
    with(BLOCKS, |interpreter| {
        let (tree, _) = interpreter.parse_tree("def a:\n b = c\n\n# of d\nd = e\n");
        let block = tree.root().descendants().find(|node| node.name() == "block").unwrap();
        assert_eq!(block.text(), "def a:\n b = c\n");
    });
}

#[test]
fn a_bad_dedent_is_named_first() {
    with(BLOCKS, |interpreter| {
        let message = "3:3: the indentation of this line matches no open block";
        assert_eq!(refusal(interpreter, "def a:\n    b = c\n  d = e\n"), message);
    });
}

#[test]
fn a_bad_escape_is_one_error_at_the_escape() {
    let spec = r#"%tree; %token TEXT = /"([^"\\]|\\[n"\\])*"/; %token W = /[a-z]+/; s = pair* ; pair = W '=' TEXT ';' ;"#;
    with(spec, |interpreter| {
        let input = format!("a = \"one \\q two\";\n{}", "b = \"x y\";\n".repeat(40));
        let message = r#"1:11: 'q' cannot go on '"one \', which is not a complete token"#;
        assert_eq!(recovered(interpreter, &input, "pair"), (vec![message.to_owned()], 41));
    });
}

#[test]
fn a_stray_keyword_does_not_close_the_class() {
    let spec = "%tree; %token W = /[a-z]+/; file = (class | 'fun' method | call)* ; class = 'class' W '{' method* '}' ;
        method = W '(' ')' '{' call* '}' ; call = W '(' ')' ';' ;";
    with(spec, |interpreter| {
        let input =
            format!("class a {{ fun f() {{ {} }} {} }}", "x();".repeat(80), "g() { y(); }".repeat(20));
        let message = "1:11: expected '}' or W, found 'fun'".to_owned();
        assert_eq!(recovered(interpreter, &input, "method"), (vec![message], 21));
    });
}

#[test]
fn the_contextual_lexer_quotes_no_token_that_cannot_stand_there() {
    with("%lexer contextual; %token REST = /(?s)[^<]+/; s = '<' 'b' '>' REST ;", |interpreter| {
        assert_eq!(refusal(interpreter, "<word> and all the rest"), "1:2: expected 'b', found 'word'");
    });
}

#[test]
fn what_cannot_follow_a_taken_end_is_not_expected() {
    for lookahead in ["", "%lookahead any; t = s 'y' | s 'z' ; %start s t;"] {
        with(&format!("s = ('{{' s '}}' | 'x' (';' | EOF))* ; {lookahead}"), |interpreter| {
            assert_eq!(refusal(interpreter, "{ x"), "1:4: expected ';', found end of input");
        });
    }
}

#[test]
fn listed_literals_of_the_contextual_lexer_compete_as_others_do() {
    let words = Vec::from_iter((0..12).map(|number| format!("@'key{number}'"))).join(" | ");
    let spec = format!(
        "%lexer contextual; %token W = /[a-z]+[0-9]*/; s = ({words} | W [w] | '=' (@'<=>' | 'key1' [1]))* ;"
    );
    with(&spec, |interpreter| {
        assert_eq!(interpreter.translate("key1 key11 key12 key =<=> =key1").unwrap(), "key1key11ww<=>1");
        assert_eq!(refusal(interpreter, "=key11"), "1:2: expected '<=>' or 'key1', found 'key11'");
    });
}

#[test]
fn too_many_readings_are_an_error_and_no_hang() {
    with(
        "%lookahead any; %allow ambiguous; s = t 'b' | t 'c' [c] | u ; u = t 'd' ; t = 'a' t? t? t? ;",
        |interpreter| {
            assert_eq!(interpreter.translate(&("a ".repeat(40) + "c")).unwrap(), "c");
            let message = "1:1: the input from here on can be read in too many ways";
            assert_eq!(refusal(interpreter, &"a ".repeat(100_000)), message);
        },
    );
}

#[test]
fn a_word_that_a_keyword_only_begins_is_shown_whole() {
    with("%lexer contextual; s = 'a' | 'b' ;", |interpreter| {
        assert_eq!(refusal(interpreter, "aa"), "1:1: expected 'a' or 'b', found 'aa'");
    });
}
