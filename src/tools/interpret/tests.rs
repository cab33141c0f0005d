use std::path::Path;

use super::Interpreter;
use crate::base::diagnostic::{Colour, Source, render};
use crate::read::grammar::{Engine, Expectation};
use crate::translator::compile_with;

fn examples_hold(folder: &str, engine: Option<Engine>) {
    for entry in Path::new("tests/cases").join(folder).read_dir().unwrap() {
        let path = entry.unwrap().path();
        let source = Source::new(path.display().to_string(), std::fs::read_to_string(&path).unwrap());
        let outcome = compile_with(&source, |grammar| grammar.engine = engine.unwrap_or(grammar.engine));
        let translator = outcome
            .result
            .unwrap_or_else(|| panic!("{}", render(&source, &outcome.diagnostics, Colour::Plain)));
        let interpreter = Interpreter::new(&translator);
        for test in &translator.grammar.tests {
            let result = interpreter.translate(&test.input);
            let place = format!("{} on {:?}", source.name, test.input);
            assert_eq!(interpreter.validate(&test.input), result.clone().map(drop), "{place}");
            match &test.expectation {
                Expectation::Output(output) => assert_eq!(result.as_ref(), Ok(output), "{place}"),
                Expectation::Accepted => assert!(result.is_ok(), "{place}"),
                Expectation::Fails => assert!(result.is_err(), "{place}"),
            }
        }
    }
}

#[test]
fn the_examples_of_the_cases_hold() {
    ["core", "rewriting", "lexing", "bottom-up", "faults", "any"]
        .into_iter()
        .for_each(|folder| examples_hold(folder, None));
}

#[test]
fn they_hold_under_the_bottom_up_engine_too() {
    ["core", "rewriting", "lexing"].into_iter().for_each(|folder| examples_hold(folder, Some(Engine::Lr)));
}
