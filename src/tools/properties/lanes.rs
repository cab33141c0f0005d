//! The two constructions of the bottom-up engine agree. `%engine yacc` always takes that of the lanes.

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use crate::base::diagnostic::Source;
use crate::emit::{self, Options};
use crate::read::grammar::{Engine, Settling};
use crate::tools::interpret::Interpreter;
use crate::translator::{Translator, compile, compile_with};

fn both_give_the_same(case: &Case) -> Result<Verdict, Failure> {
    let is_lr_1 = |each: &Translator| each.grammar.engine == Engine::Lr && each.plan.k == 1;
    let Some(canonical) = case.translators().into_iter().find(is_lr_1) else { return Ok(Verdict::Vacuous) };
    let as_yacc = |grammar: &mut crate::read::grammar::Grammar| {
        (grammar.engine, grammar.settling, grammar.lookahead) = (Engine::Lr, Settling::Yacc, 1);
    };
    let lanes = compile_with(&case.source(), as_yacc).result;
    ensure(
        lanes.as_ref().is_some_and(|lanes| lanes.item_sets.by_default.is_empty()),
        "LR(1) has no conflict",
        (),
    )?;
    let interpreters = [&canonical, lanes.as_ref().unwrap()].map(Interpreter::new);
    for input in &case.inputs {
        let results = interpreters.each_ref().map(|interpreter| interpreter.translate(input));
        ensure(results[0] == results[1], "the result is the same", &results)?;
    }
    Ok(Verdict::Holds)
}

#[test]
fn an_lr_grammar_needs_no_default_and_has_the_same_errors() {
    let features = Features::ALL.without(&[Feature::Precedence, Feature::Prefer]).with(Feature::BottomUp);
    check(both_give_the_same, features, 500, 15);
    check(both_give_the_same, features.with(Feature::Nullable), 300, 8);
}

/// Statements that each have an expression between two keywords of their own.
fn many_contexts(statements: usize, keywords: usize) -> Source {
    let list = |count, each: fn(usize) -> String| Vec::from_iter((0..count).map(each)).join(" | ");
    let (statements, keywords) =
        (list(statements, |at| format!("'b{at}' e 'e{at}'")), list(keywords, |at| format!("@'k{at}'")));
    let text = format!(
        "%engine lr; %left '+'; s = statement* ; statement = {statements} ;
        e = e '+' e [+] | word | call '(' e ')' | '(' e ')' ; call = 'k0' ; word = {keywords} ;"
    );
    Source::new("large.rtf", text)
}

#[test]
fn thousands_of_contexts_share_their_sets() {
    let translator = compile(&many_contexts(2500, 450)).result.unwrap();
    let interpreter = Interpreter::new(&translator);
    assert_eq!(interpreter.translate("b7 k0 + k0 (k449) e7 b2499 k3 e2499").unwrap(), "k0k449+k3");
    assert_eq!(interpreter.validate("b7 k0 e8").unwrap_err().expected(), ["'('", "'+'", "'e7'"]);
}

#[test]
fn a_large_parser_is_written_as_tables() {
    let source = many_contexts(100, 400);
    let code = emit::rust(&compile(&source).result.unwrap(), &source, Options::default()).unwrap();
    assert!(code.len() < 300_000, "{}", code.len());
}
