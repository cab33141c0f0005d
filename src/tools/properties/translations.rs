//! Both engines translate as the general parser does, and as each other.

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use crate::tools::interpret::{Error, GeneralTranslator, Interpreter, NoTranslations};

/// What settles conflicts, and so may take sentences from the language.
const SETTLING: [Feature; 3] = [Feature::Precedence, Feature::Prefer, Feature::Soft];

type General = Result<Vec<String>, Error>;

/// Gives `judge` each engine's result with the general parser's.
fn beside_the_general_parser(
    case: &Case,
    judge: impl Fn(&Result<String, Error>, &General) -> Option<&'static str>,
) -> Result<Verdict, Failure> {
    let translators = case.translators();
    let Some(first) = translators.first() else { return Ok(Verdict::Vacuous) };
    let mut oracle = GeneralTranslator::new(&first.grammar, &first.lexicon).with_filters(&first.filters);
    let interpreters: Vec<Interpreter> = translators.iter().map(Interpreter::new).collect();
    for input in &case.inputs {
        let general = match oracle.translations(input) {
            Ok(translations) => Ok(Vec::from_iter(translations)),
            Err(NoTranslations::Input(error)) => Err(error),
            Err(_) => Ok(Vec::new()),
        };
        for (interpreter, translator) in interpreters.iter().zip(&translators) {
            let result = interpreter.translate(input);
            if let Some(claim) = judge(&result, &general) {
                ensure(false, claim, (translator.grammar.engine, result, &general))?;
            }
        }
    }
    Ok(Verdict::Holds)
}

pub fn equals_the_general_parser(case: &Case) -> Result<Verdict, Failure> {
    beside_the_general_parser(case, |result, general| match (result, general) {
        (Ok(output), Ok(all)) => (*all != [output.clone()]).then_some("the output is the only translation"),
        (Err(error), Err(exact)) => (error != exact).then_some("errors are exact"),
        _ => Some("the language is the grammar's"),
    })
}

/// An empty list stands for more translations than the general parser will give.
pub fn is_one_of_the_general_parsers(case: &Case) -> Result<Verdict, Failure> {
    beside_the_general_parser(case, |result, general| match (result, general) {
        (Ok(output), Ok(all)) => {
            (!all.is_empty() && !all.contains(output)).then_some("the output is a translation")
        }
        (Ok(_), Err(_)) => Some("only sentences are accepted"),
        (Err(error), Err(exact)) => {
            (error.span().start > exact.span().start).then_some("no error comes late")
        }
        (Err(_), Ok(_)) => None,
    })
}

/// Gives `judge` the results of the top-down engine and of the bottom-up one.
fn beside_each_other(
    case: &Case,
    judge: impl Fn(&[Result<String, Error>; 2]) -> Option<&'static str>,
) -> Result<Verdict, Failure> {
    let [top_down, bottom_up] = &case.translators()[..] else { return Ok(Verdict::Vacuous) };
    let interpreters = [top_down, bottom_up].map(Interpreter::new);
    for input in &case.inputs {
        let results = interpreters.each_ref().map(|interpreter| interpreter.translate(input));
        if let Some(claim) = judge(&results) {
            ensure(false, claim, &results)?;
        }
    }
    Ok(Verdict::Holds)
}

pub fn engines_agree(case: &Case) -> Result<Verdict, Failure> {
    beside_each_other(case, |results| match results {
        [one, other] if one == other => None,
        [Ok(_), Ok(_)] => Some("both engines write the same"),
        [Err(_), Err(_)] => Some("both engines give the same error"),
        _ => Some("both engines accept the same"),
    })
}

/// LR puts off choices that LL must settle at once, so it may accept more and fail later.
pub fn bottom_up_accepts_no_less(case: &Case) -> Result<Verdict, Failure> {
    beside_each_other(case, |results| match results {
        [Ok(one), Ok(other)] => (one != other).then_some("both engines write the same"),
        [Ok(_), Err(_)] => Some("LR accepts what LL does"),
        [Err(early), Err(late)] => (early.span().start > late.span().start).then_some("LR fails no earlier"),
        [Err(_), Ok(_)] => None,
    })
}

pub fn plain() -> Features {
    Features::ALL.without(&SETTLING).without(&[Feature::Depth, Feature::Contextual])
}

#[test]
fn an_accepted_spec_translates_as_the_general_parser_does() {
    check(equals_the_general_parser, plain(), 500, 40);
}

#[test]
fn so_does_one_with_the_contextual_lexer() {
    check(equals_the_general_parser, plain().with(Feature::Contextual), 150, 40);
}

#[test]
fn so_does_one_with_a_separator() {
    let echoing = plain().with(Feature::Separator).with(Feature::Echoes).with(Feature::Patterns);
    check(equals_the_general_parser, echoing, 200, 40);
    check(equals_the_general_parser, echoing.with(Feature::Contextual), 50, 40);
}

/// A comparison may fail before a mistake of syntax is reached, so only the verdicts are the same. The general
/// parser gives no translations where such a spec has endlessly many readings.
fn accepts_and_writes_as_the_general_parser(case: &Case) -> Result<Verdict, Failure> {
    beside_the_general_parser(case, |result, general| match (result, general) {
        (Ok(output), Ok(all)) => {
            (!all.is_empty() && !all.contains(output)).then_some("the output is a translation")
        }
        (Err(_), Err(_)) => None,
        (Err(_), Ok(all)) if all.is_empty() => None,
        _ => Some("the language is the grammar's"),
    })
}

#[test]
fn output_that_depends_on_order_is_that_of_an_evaluation_over_the_tree() {
    let ordered = plain().with(Feature::Ordered).with(Feature::Templates);
    check(accepts_and_writes_as_the_general_parser, ordered, 150, 30);
    check(
        accepts_and_writes_as_the_general_parser,
        ordered.with(Feature::Separator).with(Feature::Patterns),
        50,
        30,
    );
    check(
        accepts_and_writes_as_the_general_parser,
        ordered.with(Feature::Inline).with(Feature::LeftCycles),
        50,
        10,
    );
}

#[test]
fn so_is_it_beside_comparisons_and_under_any_lookahead() {
    let ordered = plain().with(Feature::Ordered).with(Feature::Templates);
    check(accepts_and_writes_as_the_general_parser, ordered.with(Feature::Comparisons), 100, 30);
    check(is_one_of_the_general_parsers, ordered.with(Feature::Prediction), 30, 30);
}

#[test]
fn settled_conflicts_give_one_of_the_translations() {
    check(is_one_of_the_general_parsers, Features::ALL.without(&[Feature::Contextual]), 150, 40);
}

#[test]
fn the_engines_agree_on_precedence() {
    check(engines_agree, plain().with(Feature::Precedence), 200, 15);
}

#[test]
fn bottom_up_keeps_what_preference_settles_top_down() {
    check(bottom_up_accepts_no_less, plain().with(Feature::Prefer), 200, 15);
}

#[test]
fn bottom_up_keeps_what_soft_keywords_settle_top_down() {
    check(bottom_up_accepts_no_less, plain().with(Feature::Soft).with(Feature::Patterns), 150, 15);
}
