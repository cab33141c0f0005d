//! Generated code is compiled in batches and run beside the interpreter.
//!
//! `RDTGEN_BATCHES` sets how many batches of random specs are drawn.

mod batch;
mod typed;

use std::path::Path;

use crate::plan::{BottomUp, Form, Machine};
use crate::read::grammar::Expectation;
use crate::tools::properties::specs::{Feature, Features, Indented, Spec};
use batch::Batch;
use typed::{Recursion, Twins};

fn batches() -> std::ops::Range<u64> {
    0..std::env::var("RDTGEN_BATCHES").map_or(1, |count| count.parse().unwrap())
}

fn cases(folders: &[&str], directive: &str) {
    let mut batch = Batch::default();
    for folder in folders {
        for entry in Path::new("tests/cases").join(folder).read_dir().unwrap() {
            let text = std::fs::read_to_string(entry.unwrap().path()).unwrap() + directive;
            let tests = crate::read::grammar::for_test(&text).tests;
            let inputs: Vec<String> = tests.iter().map(|test| test.input.clone()).collect();
            let results = batch.add(&text, &text, &inputs).unwrap_or_else(|| panic!("refused: {text}"));
            for (test, result) in tests.iter().zip(results) {
                match &test.expectation {
                    Expectation::Output(output) => assert_eq!(result.as_ref(), Some(output), "{text}"),
                    expectation => {
                        assert_eq!(result.is_some(), *expectation == Expectation::Accepted, "{text}")
                    }
                }
            }
        }
    }
    batch.check();
}

#[test]
fn the_examples_of_the_cases_hold() {
    cases(&["core", "rewriting", "lexing", "bottom-up", "faults", "any", "translating"], "");
}

#[test]
fn they_hold_under_the_bottom_up_engine_too() {
    cases(&["core", "rewriting", "lexing", "translating"], "%engine lr;");
}

/// Calls `add` with one seed after another, until enough specs have been accepted.
fn random_batches(size: usize, add: impl Fn(&mut Batch, u64) -> bool) {
    for number in batches() {
        let mut batch = Batch::default();
        assert_eq!((0..2000).filter(|seed| add(&mut batch, number * 2000 + seed)).take(size).count(), size);
        batch.check();
    }
}

#[test]
fn random_specs_compile_and_agree_with_the_interpreter() {
    random_batches(10, |batch, seed| {
        let features = if seed % 4 == 0 { Features::ALL.with(Feature::Separator) } else { Features::ALL };
        let spec = Spec::new(seed, features);
        batch.add(&spec.text, &spec.text, &spec.inputs(16)).is_some()
    });
}

#[test]
fn comparisons_and_output_that_depends_on_order_agree_with_the_interpreter() {
    random_batches(6, |batch, seed| {
        let own =
            [Feature::Tree, Feature::Separator, Feature::Inline, Feature::Prediction][seed as usize % 4];
        let features = Features::ALL.with(Feature::Ordered).with(Feature::Templates).with(own);
        let spec =
            Spec::new(seed, if seed % 3 == 0 { features } else { features.with(Feature::Comparisons) });
        batch.add(&spec.text, &spec.text, &spec.inputs(16)).is_some()
    });
}

#[test]
fn indented_languages_compile_and_agree_with_the_interpreter() {
    random_batches(4, |batch, seed| {
        let mut language = Indented::new(seed);
        let inputs = language.inputs(40);
        batch.add(&language.text, &language.text, &inputs).is_some()
    });
}

#[test]
fn random_values_are_those_that_templates_give() {
    for recursion in [Recursion::Direct, Recursion::Indirect] {
        random_batches(5, |batch, seed| {
            let twins = Twins::new(seed, recursion);
            batch.add(&twins.with_values, &twins.with_templates, &twins.inputs).is_some()
        });
    }
}

#[test]
fn written_out_rules_and_the_end_of_the_input_agree_with_the_interpreter() {
    random_batches(24, |batch, seed| {
        let own = [Feature::Inline, Feature::LeftCycles, Feature::EndOfInput][seed as usize % 3];
        let spec = Spec::new(seed, Features::ALL.with(own).with(Feature::Tree));
        batch.add(&spec.text, &spec.text, &spec.inputs(16)).is_some()
    });
}

#[test]
fn predicting_parsers_agree_with_the_interpreter() {
    random_batches(12, |batch, seed| {
        let own = [Feature::Tree, Feature::LeftCycles, Feature::Precedence, Feature::Soft][seed as usize % 4];
        let spec = Spec::new(seed, Features::ALL.with(own).with(Feature::Prediction));
        batch.add(&spec.text, &spec.text, &spec.inputs(16)).is_some()
    });
}

#[test]
fn parsers_that_run_from_tables_agree_with_the_interpreter() {
    random_batches(10, |batch, seed| {
        let own = [Feature::Tree, Feature::Precedence][seed as usize % 2];
        let spec =
            Spec::new(seed, Features::ALL.without(&[Feature::BottomUp]).with(own).with(Feature::Nullable));
        let lines = spec.text.lines().filter(|line| !line.starts_with("%lookahead"));
        let text = String::from_iter(lines.chain(["%engine yacc;"]).flat_map(|line| [line, "\n"]));
        let has_tables = |machine| matches!(machine, Machine::BottomUp(BottomUp { form: Form::Tables, .. }));
        let translator =
            crate::translator::compile(&crate::base::diagnostic::Source::new("a.rtf", &text)).result;
        translator.is_some_and(|translator| has_tables(translator.plan.machine))
            && batch.add(&text, &text, &spec.inputs(16)).is_some()
    });
}

#[test]
fn large_and_awkward_scanners_agree_with_the_interpreter() {
    let words: Vec<String> = (0..400).map(|number| format!("k{}é", number * 37)).collect();
    let many =
        format!("s = ({})* ;", words.iter().map(|word| format!("@'{word}'")).collect::<Vec<_>>().join(" | "));
    let long = "a".repeat(300);
    let keywords =
        format!(r"%token W = /\w+/; {}", many.replace('é', "_is_long").replace("s = (", "s = (W [w] | "));
    let folded = format!("%ignore_case; {keywords}");
    let listed =
        format!("%lexer contextual; %tree; {}", keywords.replace("(W [w] |", "(W [w] | '=' 'k0_is_long' |"));
    // So many tokens share one scanner, in which names have a short cut.
    let prefixed = keywords
        .replace("(W [w] |", "(W [w] | F [f] | X [x] | H [h] | 'a-b' [d] | '-' | 'if' [i] |")
        + r"%token F = /(f|rb?)'[^']*'/; %token H = fenced(/r(#+)/, '$1'); %token X = /x\d+\.\d|y\d*\z/;";
    let specs: [(&str, &[&str]); 13] = [
        (&prefixed, &["f f'' fr rb'x' rbé if iffy", "r#a# r x1 x1.2 a-b a-c ab-b y1", "ff''", "x1.", "f'"]),
        (&listed, &["k0_is_long k37_is_longer k37_is_longé =k0_is_long", "=k0_is_lon", "=k37_is_long"]),
        (&keywords, &["k0_is_long k14763_is_long K37_is_long k1_is_long k"]),
        (&folded, &["k0_is_long K14763_IS_LONG \u{212a}37_iſ_long k1_is_long é"]),
        (r"%token E = /a{1,400}(b|\z)/; s = (E [e] | 'a' [a] | '-')* ;", &["aa", "aa-", "ab-a", &long]),
        (
            r"%token E = /(ab)+\z|abcd\z/; s = (E [e] | 'a' [a] | 'b' | 'c' | 'd')* ;",
            &["abab", "ababa", "abcd", "abc", &("ab".repeat(99) + "aab")],
        ),
        (
            r"%tree; %token '<' -> push(m); %skip C = /#/; %mode m { %skip C = / /; %token '>' -> pop; %token B = nested('(', ')') -> push(default); %token B = /\(\)x?/; } %token '.' -> pop; s = (@'a' | '<' (@B (s '.')?)* '>')+ ;",
            &["#a< (())a#. >#", "<()x>", "<()a.>", "a<a", "a # > a", "< a> #a<", "<()#a>"],
        ),
        (&many, &["k37é k0é", "k37", "k14763é k38é"]),
        (r"%token W = /\w{1,500}/; s = (@W [,] | 'if' [!])* ;", &["größe if ifs", &long.repeat(2), "a ×"]),
        (
            r"%token L = /(a|é)+b/; %tree; s = (L [l] | 'a' [a] | 'é')* ;",
            &[&long, &(long.clone() + "b"), &"aé".repeat(99)],
        ),
        (
            r"%token H = fenced(/<<-?([A-Z]+)\n/, '\n$1'); s = (@H | '<' [l])* ;",
            &["<<-AB\nx\nA\nAB<", "<<A\n", "<<"],
        ),
        (r"%token T = /(ab|b)(a|bb)*c?|ba+/; %skip none; s = (@T [,])* ;", &["ababbc", "baab", "abab"]),
        (
            "%lexer contextual; %token N = /[a-zé]+/; s = ('é' [1] | 'ab' @N | '-')* ;",
            &["é ab é", "éé", "ab-", "abé"],
        ),
    ];
    let mut batch = Batch::default();
    for (text, inputs) in specs {
        let inputs: Vec<String> = inputs.iter().map(|input| (*input).to_owned()).collect();
        assert!(batch.add(text, text, &inputs).is_some(), "refused: {text}");
    }
    batch.check();
}
