//! The warning `lost-input`, against the general parser.

use super::harness::{Case, Failure, Verdict, check, ensure, seeds};
use super::specs::{Feature, Features, Spec};
use crate::base::diagnostic::Code;
use crate::tools::interpret::{GeneralTranslator, Interpreter, NoTranslations};
use crate::translator::Translator;

fn is_lost(translator: &Translator, input: &str) -> bool {
    let general = GeneralTranslator::new(&translator.grammar, &translator.lexicon).translations(input);
    !matches!(general, Err(NoTranslations::Input(_)))
        && Interpreter::new(translator).translate(input).is_err()
}

/// Each engine's translator, with the examples of its warnings.
fn with_examples(case: &Case) -> Vec<(Translator, Vec<String>)> {
    let examples = |translator: Translator| {
        let reports = case.compile(translator.grammar.engine).diagnostics.into_iter();
        let warnings = reports.filter(|report| report.code == Code::LostInput);
        (translator, warnings.map(|warning| warning.example.unwrap()).collect())
    };
    case.translators().into_iter().map(examples).collect()
}

pub fn each_example_is_lost(case: &Case) -> Result<Verdict, Failure> {
    let mut verdict = Verdict::Vacuous;
    for (translator, examples) in with_examples(case) {
        for example in examples {
            ensure(
                is_lost(&translator, &example),
                "the example is lost",
                (translator.grammar.engine, &example),
            )?;
            verdict = Verdict::Holds;
        }
    }
    Ok(verdict)
}

/// The interpreter runs the first entry point, and `%depth` is meant to refuse sentences.
fn features() -> Features {
    Features::ALL.without(&[Feature::Starts, Feature::Depth, Feature::Filters])
}

#[test]
fn the_grammar_has_the_example_and_the_parser_refuses_it() {
    check(each_example_is_lost, features().with(Feature::Prefer), 200, 3);
    check(each_example_is_lost, features().with(Feature::Soft).with(Feature::Patterns), 150, 1);
}

#[test]
fn nearly_every_parser_that_loses_an_input_is_warned_of() {
    let features = features().without(&[Feature::Precedence, Feature::Contextual]).with(Feature::Prefer);
    let (mut warned, mut missed) = (0, Vec::new());
    for spec in seeds(300).map(|seed| Spec::new(seed, features)) {
        let case = Case { inputs: spec.inputs(24), spec: spec.text };
        for (translator, examples) in with_examples(&case) {
            match case.inputs.iter().find(|input| is_lost(&translator, input)) {
                Some(input) if examples.is_empty() => {
                    missed.push(format!("{:?} loses {input:?}:\n{}", translator.grammar.engine, case.spec));
                }
                Some(_) => warned += 1,
                None => {}
            }
        }
    }
    assert!(
        warned > 10 && 20 * missed.len() <= warned,
        "{warned} warned of, and not:\n{}",
        missed.join("\n")
    );
}
