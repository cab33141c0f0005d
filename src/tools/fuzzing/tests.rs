//! Specs on which the generator could crash or blow up. The first line of a fixture gives its verdict:
//! `// accepted`, or `// CODE: words of the message`.

use std::path::Path;

use crate::base::diagnostic::Diagnostic;
use crate::translator::{compile, with_large_stack};

#[track_caller]
fn assert_verdict(bytes: &[u8], verdict: &str) {
    let diagnose = || match crate::read::spec::decode("a.rtf", bytes) {
        Ok(source) => compile(&source).diagnostics,
        Err((_, fault)) => vec![fault],
    };
    let error = with_large_stack(diagnose).unwrap().into_iter().find(Diagnostic::is_error);
    let holds = match (&error, verdict.split_once(": ")) {
        (Some(error), Some((code, words))) => error.code.name() == code && error.message.contains(words),
        (error, _) => error.is_none() && verdict == "accepted",
    };
    assert!(holds, "expected {verdict}, found {error:?}");
}

#[test]
fn each_fixture_passes_every_target_and_gets_its_verdict() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/fuzz").read_dir().unwrap() {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        let spec = bytes.split(|&byte| byte == 0).next().unwrap();
        let text = String::from_utf8_lossy(spec);
        assert_verdict(spec, text.lines().next().unwrap().trim_start_matches("// "));
        super::read(spec);
        super::analyse(spec);
        super::interpret(&bytes);
        super::predict(&bytes);
        super::format(spec);
    }
}

#[test]
#[ignore = "uses up whole budgets, which is slow in a debug build"]
fn what_grows_faster_than_a_spec_is_refused() {
    let optionals: String = (0..600).map(|at| format!("'t{at}'? ")).collect();
    for items in [optionals, "'a'? ".repeat(5000)] {
        assert_verdict(format!("s = {items};").as_bytes(), "limit: the automaton of rule `s`");
    }
    // Each set must remember which of the tokens have been read.
    let rule = |at: usize| {
        let others = Vec::from_iter((0..24).filter(|&other| other != at).map(|other| format!("'a{other}'")));
        format!("r{at} = ({})* 'b{at}' ;\n", others.join(" | "))
    };
    let choice = Vec::from_iter((0..24).map(|at| format!("r{at}"))).join(" | ");
    let spec = format!("%engine lr; s = {choice} ; {}", String::from_iter((0..24).map(rule)));
    assert_verdict(spec.as_bytes(), "limit: the parser is too large, mostly for `r");
}

#[test]
fn an_unfinished_grammar_is_imported_or_refused() {
    let cut_short = |name: &str, target: fn(&[u8])| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import");
        let grammar = std::fs::read(folder.join(name)).unwrap();
        (0..=grammar.len()).rev().step_by(grammar.len() / 20).for_each(|end| target(&grammar[..end]));
    };
    cut_short("Calc.g4", super::antlr);
    cut_short("desk.y", super::yacc);
    cut_short("sheet.lalrpop", super::lalrpop);
    cut_short("request.abnf", super::abnf);
    cut_short("postfix.pda", super::pda);
}

#[test]
fn the_server_answers_every_request_about_an_unfinished_spec() {
    let spec = include_bytes!("../../../specs/calc.rtf");
    (0..=spec.len()).step_by(599).for_each(|end| super::lsp(&spec[..end]));
    super::lsp(b"%include 'f:b'; s = b ;\0b = 'b' ;\0{\"id\": 1, \"method\": \"textDocument/rename\"}");
}
