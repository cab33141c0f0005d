//! `%indent` together with the other features of the scanner.

use super::harness::{Case, ENGINES, Property, check, check_cases, seeds};
use super::specs::{Feature, Features, Indented, Program};
use super::streams::all_ways_in_agree;
use super::trees::trees_are_sound;
use crate::tools::interpret::Interpreter;

#[test]
fn what_counts_for_nothing_changes_no_translation() {
    for seed in seeds(60) {
        let mut language = Indented::new(seed);
        let case = Case { spec: language.text.clone(), inputs: Vec::new() };
        let programs: Vec<Program> = (0..24).map(|_| language.program()).collect();
        for engine in ENGINES {
            let outcome = case.compile(engine);
            let translator =
                outcome.result.unwrap_or_else(|| panic!("{}{:?}", case.spec, outcome.diagnostics));
            let interpreter = Interpreter::new(&translator);
            for Program { input, output } in &programs {
                let translated = interpreter.translate(input).map_err(|error| error.to_string());
                assert_eq!(
                    translated.as_ref(),
                    Ok(output),
                    "seed {seed}, {engine:?}: {input:?}\n{}",
                    case.spec
                );
            }
        }
    }
}

fn check_indented(property: Property, count: u64, percent: u64) {
    let case = |seed| {
        let mut language = Indented::new(seed);
        Case { inputs: language.inputs(24), spec: language.text }
    };
    check_cases(property, case, count, percent);
}

#[test]
fn streams_of_indented_programs_agree_with_memory() {
    check_indented(all_ways_in_agree, 60, 100);
}

#[test]
fn trees_of_indented_programs_are_sound() {
    check_indented(trees_are_sound, 40, 30);
}

/// The grammars here have any shape, and their inputs plainer lines.
#[test]
fn streams_agree_when_the_features_of_the_scanner_all_meet() {
    use Feature::*;
    let all = [Indent, Contextual, Soft, Patterns, Delimited, Separator, Tree, Lookahead];
    check(all_ways_in_agree, all.into_iter().fold(Features::ALL, Features::with), 60, 30);
}
