//! No spec is refused without cause.

use super::harness::{Case, ENGINES, Failure, Verdict, check, ensure, seeds};
use super::specs::{Feature, Features, Random, Spec};
use super::textbook::{Recursion, Textbook};
use crate::analyse::automaton::{self, Symbol};
use crate::analyse::general::productions::{self, HeadId, Productions};
use crate::analyse::general::{Parser, Refusal, Word};
use crate::analyse::scanner::Lexicon;
use crate::read::grammar::{Engine, Grammar, TokenId};
use crate::translator::read;

/// What the textbook knows nothing of, and what only costs time here.
const BEYOND_THE_TEXTBOOK: [Feature; 4] =
    [Feature::Precedence, Feature::Prefer, Feature::Soft, Feature::Delimited];

fn grammar_in_use(case: &Case) -> Option<(Grammar, Lexicon)> {
    read(&case.source()).result.filter(|(grammar, _)| grammar.rules_in_use().iter().all(|&used| used))
}

fn is_accepted(case: &Case, engine: Engine) -> Result<Verdict, Failure> {
    let outcome = case.compile(engine);
    let messages: Vec<&str> = outcome.diagnostics.iter().map(|found| &*found.message).collect();
    ensure(outcome.result.is_some(), "what the textbook accepts is accepted", (engine, messages))?;
    Ok(Verdict::Holds)
}

pub fn textbook_ll_is_accepted(case: &Case) -> Result<Verdict, Failure> {
    match grammar_in_use(case) {
        Some((grammar, _)) if Textbook::new(&grammar, Recursion::Right, grammar.lookahead).is_ll() => {
            is_accepted(case, Engine::Ll)
        }
        _ => Ok(Verdict::Vacuous),
    }
}

pub fn textbook_lr_is_accepted(case: &Case) -> Result<Verdict, Failure> {
    let is_lr = |grammar: &Grammar| {
        let mut forms = [Recursion::Left, Recursion::Right].into_iter();
        forms.any(|recursion| Textbook::new(grammar, recursion, grammar.lookahead.min(2)).is_lr())
    };
    match grammar_in_use(case) {
        Some((grammar, _)) if is_lr(&grammar) => is_accepted(case, Engine::Lr),
        _ => Ok(Verdict::Vacuous),
    }
}

/// Appends a random sentence of a symbol, or as much of one as a few steps give.
fn derive(
    productions: &Productions,
    symbol: productions::Symbol,
    random: &mut Random,
    tokens: &mut Vec<TokenId>,
) {
    let mut open = vec![symbol];
    for _ in 0..60 {
        match open.pop() {
            None => return,
            Some(productions::Symbol::Token(token)) => tokens.push(token),
            Some(productions::Symbol::Head(head)) => open.extend(
                productions.all[random.pick(&productions.heads[head].productions)].symbols.iter().rev(),
            ),
        }
    }
}

pub fn two_translations_have_a_witness(case: &Case) -> Result<Verdict, Failure> {
    const TRIES: usize = 200;
    let Some((mut grammar, lexicon)) = grammar_in_use(case) else { return Ok(Verdict::Vacuous) };
    let (productions, mut random, mut verdict) =
        (Productions::new(&grammar), Random::new(0), Verdict::Vacuous);
    for engine in ENGINES {
        grammar.engine = engine;
        let parser = Parser::new(&grammar);
        for found in automaton::build(&grammar).map(|automata| automata.ambiguities).unwrap_or_default() {
            let shows = (0..TRIES).any(|_| {
                let (mut tokens, mut input) = (Vec::new(), String::new());
                for symbol in &found.symbols {
                    match *symbol {
                        Symbol::Token(token) => tokens.push(token),
                        Symbol::Rule(rule, _) => {
                            let head = productions::Symbol::Head(HeadId::from(rule));
                            derive(&productions, head, &mut random, &mut tokens);
                        }
                        Symbol::Action(_) | Symbol::Guard(_) => {}
                    }
                }
                let word = |token| {
                    let start = input.len();
                    input += &lexicon.random_text(&grammar, token, &mut |bound| random.below(bound));
                    input += " ";
                    Word { token, also: None, span: start..input.len() - 1 }
                };
                let words: Vec<Word> = tokens.into_iter().map(word).collect();
                match parser.translations(found.rule, &input, &words) {
                    Ok(translations) => translations.len() > 1,
                    Err(refusal) => !matches!(refusal, Refusal::Rejected { .. }),
                }
            });
            ensure(shows, "a witness has two outputs", (engine, found.rule, found.symbols))?;
            verdict = Verdict::Holds;
        }
    }
    Ok(verdict)
}

#[test]
fn no_textbook_ll_grammar_is_refused() {
    let features = Features::ALL.without(&BEYOND_THE_TEXTBOOK).without(&[Feature::LeftRecursion]);
    check(textbook_ll_is_accepted, features, 300, 20);
}

#[test]
fn no_canonical_lr_grammar_is_refused() {
    check(textbook_lr_is_accepted, Features::ALL.without(&BEYOND_THE_TEXTBOOK), 150, 20);
}

#[test]
fn a_refusal_for_two_translations_has_an_input_with_two_outputs() {
    let capturing = [Feature::Templates, Feature::Echoes];
    check(
        two_translations_have_a_witness,
        Features::ALL.without(&BEYOND_THE_TEXTBOOK).without(&capturing),
        400,
        5,
    );
}

/// Captures are compared by what they do, not by what they hold, so two readings of an ambiguous rule
/// count as different even where one only captures an empty text.
#[test]
fn with_templates_and_echoes_most_such_refusals_have() {
    let features = Features::ALL.without(&BEYOND_THE_TEXTBOOK);
    let verdicts = seeds(300).map(|seed| {
        two_translations_have_a_witness(&Case { spec: Spec::new(seed, features).text, inputs: Vec::new() })
    });
    let refusals: Vec<_> = verdicts.filter(|verdict| *verdict != Ok(Verdict::Vacuous)).collect();
    let shown = refusals.iter().filter(|verdict| verdict.is_ok()).count();
    assert!(shown > 20 && 4 * shown >= 3 * refusals.len(), "{shown} of {}", refusals.len());
}
