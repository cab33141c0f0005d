//! Properties of the whole pipeline, over random specs.

pub mod specs;

use crate::diagnostic::{Code, Colour, Source, render};
use specs::{Features, Spec};

#[test]
fn random_specs_are_well_formed_and_many_are_accepted() {
    let (mut accepted, mut valid, mut inputs) = (0, 0, 0);
    for seed in 0..500 {
        let spec = Spec::new(seed, Features::ALL);
        let source = Source::new("random.rtf", spec.text.clone());
        let outcome = crate::translator::compile(&source);
        let fair = [Code::Conflict, Code::LeftRecursion, Code::TwoTranslations];
        let slip = outcome.diagnostics.iter().any(|found| found.is_error() && !fair.contains(&found.code));
        assert!(!slip, "{}{}", spec.text, render(&source, &outcome.diagnostics, Colour::Plain));
        if let Some(translator) = &outcome.result {
            let interpreter = crate::interpret::Interpreter::new(translator);
            accepted += 1;
            for input in spec.inputs(12) {
                inputs += 1;
                valid += usize::from(interpreter.validate(&input).is_ok());
            }
        }
    }
    assert!(accepted > 200 && 5 * valid > inputs, "{accepted} specs, {valid} of {inputs} inputs");
}
