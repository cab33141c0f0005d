//! Runs a property over random specs, and shrinks what fails.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::catch_unwind;

use super::specs::{Features, Spec};
use crate::analyse::ascent;
use crate::analyse::automaton;
use crate::analyse::descent;
use crate::analyse::lookahead::Task;
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::{Sets, cycles};
use crate::base::diagnostic::Source;
use crate::read::grammar::{Engine, Grammar, Prediction};
use crate::translator::{Outcome, Translator, compile_with, read};

pub const ENGINES: [Engine; 2] = [Engine::Ll, Engine::Lr];
const INPUTS: usize = 24;
const MOST_SHOWN: usize = 3;

#[derive(Clone)]
pub struct Case {
    pub spec: String,
    pub inputs: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// The property says nothing of this spec.
    Vacuous,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Failure {
    /// Shrinking keeps to the same claim.
    claim: &'static str,
    detail: String,
}

pub type Property = fn(&Case) -> Result<Verdict, Failure>;

pub fn ensure(holds: bool, claim: &'static str, detail: impl Debug) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure { claim, detail: format!("{detail:?}") }) }
}

impl Case {
    pub fn source(&self) -> Source {
        Source::new("random.rtf", self.spec.clone())
    }

    pub fn compile(&self, engine: Engine) -> Outcome<Translator> {
        compile_with(&self.source(), |grammar| grammar.engine = engine)
    }

    /// One for each engine that accepts the spec.
    pub fn translators(&self) -> Vec<Translator> {
        let Some((mut grammar, lexicon)) = read(&self.source()).result else { return Vec::new() };
        let engines = ENGINES.into_iter().filter(|&engine| {
            grammar.engine = engine;
            is_free_of_conflicts(&grammar, &lexicon)
        });
        engines.filter_map(|engine| self.compile(engine).result).collect()
    }

    /// Cases with one input, or with a run of words left out, or with a word made plainer.
    fn smaller(&self) -> Vec<Case> {
        if self.inputs.len() > 1 {
            return self
                .inputs
                .iter()
                .map(|input| Case { inputs: vec![input.clone()], ..self.clone() })
                .collect();
        }
        let specs = shortened(&self.spec).into_iter().map(|spec| Case { spec, ..self.clone() });
        let inputs = self.inputs.iter().flat_map(|input| shortened(input));
        specs.chain(inputs.map(|input| Case { inputs: vec![input], ..self.clone() })).collect()
    }
}

/// Spares the search for a conflict's example, which costs far more than the analysis.
fn is_free_of_conflicts(grammar: &Grammar, lexicon: &Lexicon) -> bool {
    const BUDGET: usize = 100_000;
    if grammar.prediction == Prediction::Any {
        return grammar.engine == Engine::Ll;
    }
    let Ok(automata) = automaton::build(grammar) else { return false };
    let sets = &Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
    let rivals = &lexicon.rivals(grammar);
    let task = Task { sets, soft: lexicon.soft(), rivals, k: grammar.lookahead, budget: BUDGET };
    automata.ambiguities.is_empty()
        && cycles(sets, grammar.engine).is_empty()
        && match grammar.engine {
            Engine::Ll => descent::decide(task).is_some_and(|reached| reached.result.conflicts.is_empty()),
            Engine::Lr => ascent::decide(grammar, task)
                .is_some_and(|reached| reached.result.sets.iter().all(|set| set.clashes.is_empty())),
        }
}

fn shortened(text: &str) -> Vec<String> {
    let words: Vec<&str> = text.split_inclusive([' ', '\n', ':', '@', ')']).collect();
    let mut texts = Vec::new();
    for length in [24, 16, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1] {
        let without = |at: usize| words[..at].concat() + &words[at + length..].concat();
        texts.extend((0..(words.len() + 1).saturating_sub(length)).map(without));
    }
    let signs =
        text.match_indices(['*', '+', '?']).map(|(at, _)| format!("{}{}", &text[..at], &text[at + 1..]));
    texts.extend(signs);
    texts
}

fn attempt(property: Property, case: &Case) -> Result<Verdict, Failure> {
    catch_unwind(|| property(case)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let detail = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default().to_owned();
        Err(Failure { claim: "nothing panics", detail })
    })
}

fn shrunk(property: Property, mut case: Case, mut failure: Failure) -> String {
    let claim = failure.claim;
    let still_fails = |case: Case| {
        let failure = attempt(property, &case).err().filter(|failure| failure.claim == claim)?;
        Some((case, failure))
    };
    while let Some(smaller) = case.smaller().into_iter().find_map(still_fails) {
        (case, failure) = smaller;
    }
    format!("{}\n{:?}: {}", case.spec.trim(), case.inputs, failure.detail)
}

/// `count`, times what the environment asks for.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("RDTGEN_SPECS").map_or(1, |factor| factor.parse().unwrap())
}

/// The property must never fail, and must say something of at least `percent` of the specs.
pub fn check(property: Property, features: Features, count: u64, percent: u64) {
    let case = |seed| {
        let spec = Spec::new(seed, features);
        Case { inputs: spec.inputs(INPUTS), spec: spec.text }
    };
    check_cases(property, case, count, percent);
}

/// Like [`check`], with another source of cases.
pub fn check_cases(property: Property, case_of: impl Fn(u64) -> Case, count: u64, percent: u64) {
    let (mut held, mut failures) = (0, BTreeMap::<&str, Vec<_>>::new());
    for seed in seeds(count) {
        let case = case_of(seed);
        match attempt(property, &case) {
            Ok(verdict) => held += u64::from(verdict == Verdict::Holds),
            Err(failure) => failures.entry(failure.claim).or_default().push((seed, case, failure)),
        }
    }
    let mut report = String::new();
    for (claim, mut cases) in failures {
        report += &format!("\n=== {} specs refute that {claim}\n", cases.len());
        cases.sort_by_key(|(_, case, _)| case.spec.len());
        for (seed, case, failure) in cases.into_iter().take(MOST_SHOWN) {
            report += &format!("--- seed {seed}\n{}\n", shrunk(property, case, failure));
        }
    }
    assert!(report.is_empty(), "{report}");
    assert!(100 * held >= percent * seeds(count).end, "only {held} of {} specs count", seeds(count).end);
}
