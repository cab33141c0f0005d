//! The target for `%lookahead any`.

use super::{assert_agreement, inputs_for, with_source};
use crate::read::grammar::{Engine, Grammar, Lexer, Prediction, Settling};
use crate::tools::interpret::{GeneralTranslator, Interpreter, NoTranslations, indispensable_code};
use crate::translator;

/// The general parser takes cubic time, and lists every translation.
const LONGEST_INPUT: usize = 200;

/// Runs the spec under `%lookahead any`, on sentences and on splices of them, beside the general parser.
pub fn predict(bytes: &[u8]) {
    let spec = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    with_source(spec, |source| {
        let predicted = |grammar: &mut Grammar| {
            (grammar.engine, grammar.settling) = (Engine::Ll, Settling::Strictly);
            grammar.prediction = Prediction::Any;
            super::give_a_tree(grammar);
        };
        let Some(translator) = translator::compile_with(source, predicted).result else { return };
        let grammar = &translator.grammar;
        if indispensable_code(grammar).is_some() {
            return;
        }
        let mut inputs = inputs_for(&translator, bytes);
        let splices = Vec::from_iter(inputs.windows(2).map(|pair| splice(&pair[0], &pair[1])));
        inputs.extend(splices);

        let interpreter = Interpreter::new(&translator);
        let mut general =
            GeneralTranslator::new(grammar, &translator.lexicon).with_filters(&translator.filters);
        for input in &inputs {
            // Each entry point runs on what the ones before it have left in the memory of predictions.
            assert_agreement(grammar, &interpreter, input);
            if input.len() > LONGEST_INPUT {
                continue;
            }
            match (interpreter.translate(input), general.translations(input)) {
                (Ok(output), Ok(all)) => assert!(all.contains(&output), "{input:?} gives {output:?}"),
                (Ok(_), Err(NoTranslations::Input(error))) => {
                    assert!(error.expected().is_empty(), "{input:?} is accepted, but: {error}");
                }
                (Err(error), Ok(_)) => {
                    assert!(error.expected().is_empty() || narrows(grammar), "{input:?} is lost: {error}");
                }
                _ => {}
            }
        }
    });
}

/// Whether the spec refuses input by something of which the general parser knows nothing.
fn narrows(grammar: &Grammar) -> bool {
    !grammar.levels.is_empty() || grammar.lexer == Lexer::Contextual
}

fn splice(front: &str, back: &str) -> String {
    let half = |text: &str| text.chars().count() / 2;
    front.chars().take(half(front) + 1).chain(back.chars().skip(half(back))).collect()
}
