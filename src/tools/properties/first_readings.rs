//! Under `%lookahead any` every spec is accepted, with the general parser's language and the first reading.

use super::harness::{Case, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use super::streams::all_ways_in_agree;
use crate::analyse::general::first_reading::first_reading;
use crate::analyse::general::testing::Oracle;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::grammar::{Alternative, Engine, Grammar, ItemKind};
use crate::tools::interpret::{GeneralTranslator, Interpreter, NoTranslations, Tree};
use crate::translator::{Translator, read};

fn shape(tree: &Tree) -> String {
    let mut shown = String::new();
    let mut open = vec![Some(tree.root())];
    while let Some(next) = open.pop() {
        match next {
            None => shown.push(')'),
            Some(node) if node.name() == "skipped" => {}
            Some(node) if node.children().len() == 0 => shown += node.name(),
            Some(node) => {
                shown.extend([node.name(), "("]);
                open.push(None);
                open.extend(node.children().rev().map(Some));
            }
        }
    }
    shown
}

/// Whether two alternatives read a rule together, so that its first reading wins before either of them does.
fn shares_a_call(translator: &Translator) -> bool {
    translator.automata.network.edges().any(|(_, edge)| edge.callee().is_some() && edge.places.len() > 1)
}

/// Such a `%prefer` also wins against the ways around its choice, of which the naive search knows nothing.
fn has_inner_preference(grammar: &Grammar) -> bool {
    grammar.rules.entries().any(|(id, rule)| {
        let is_plain = |(number, alternative): (usize, &&Alternative)| {
            let first = alternative.items.iter().find(|item| !matches!(item.kind, ItemKind::Output(_)));
            let opens_the_rule = number < rule.alternatives.len() && id == grammar.starts[0];
            alternative.preferred.is_none()
                || (opens_the_rule && first.is_some_and(|item| matches!(item.kind, ItemKind::Token(_))))
        };
        !rule.all_alternatives().iter().enumerate().all(is_plain)
    })
}

fn the_first_reading_wins(case: &Case) -> Result<Verdict, Failure> {
    if read(&case.source()).result.is_none() {
        return Ok(Verdict::Vacuous);
    }
    let outcome = case.compile(Engine::Ll);
    let messages: Vec<&str> = outcome.diagnostics.iter().map(|found| &*found.message).collect();
    ensure(outcome.result.is_some(), "no grammar is refused", messages)?;
    let translator = &outcome.result.unwrap();
    let Translator { grammar, lexicon, .. } = translator;
    let (interpreter, mut general) = (Interpreter::new(translator), GeneralTranslator::new(grammar, lexicon));
    let (oracle, mut verdict) = (Oracle::new(&case.spec), Verdict::Vacuous);
    for input in &case.inputs {
        let (result, all) = (interpreter.translate(input), general.translations(input));
        let output = match (result, &all) {
            (Err(error), Err(NoTranslations::Input(exact))) => {
                // An `EOF` that no sentence can go on from is still expected.
                let is_exact = error == *exact || (case.spec.contains("EOF") && error.span() == exact.span());
                ensure(is_exact, "errors are exact", (&error, exact))?;
                continue;
            }
            (Err(error), _) => return ensure(false, "no sentence is lost", error).map(|()| verdict),
            (Ok(output), _) => output,
        };
        ensure(!matches!(all, Err(NoTranslations::Input(_))), "only sentences are accepted", &output)?;
        ensure(all.ok().is_none_or(|all| all.contains(&output)), "the output is a translation", &output)?;
        let words = oracle.words(input.trim_start_matches('\u{feff}'));
        // The naive search is slow on longer inputs.
        if words.len() > 12 {
            continue;
        }
        let Ok(first) = first_reading(grammar, input.trim_start_matches('\u{feff}'), &words) else {
            continue;
        };
        let tree =
            grammar.tree.filter(|_| !words.is_empty()).map(|_| shape(&interpreter.parse_tree(input).0));
        let is_first = first.as_ref().is_some_and(|first| {
            first.output == output && tree.as_ref().is_none_or(|tree| *tree == first.tree)
        });
        let may_differ =
            shares_a_call(translator) || has_inner_preference(grammar) || case.spec.contains("%soft");
        ensure(is_first || may_differ, "the reading is the first", (&output, &tree, &first))?;
        if is_first {
            verdict = Verdict::Holds;
        }
    }
    Ok(verdict)
}

fn warnings(case: &Case) -> Vec<Diagnostic> {
    let spec = case.spec.replace("%allow ambiguous;", "");
    let mut reports = Case { spec, inputs: Vec::new() }.compile(Engine::Ll).diagnostics;
    reports.retain(|report| report.code == Code::Ambiguous);
    reports
}

fn the_directive_changes_nothing(case: &Case) -> Result<Verdict, Failure> {
    let translators = case.translators();
    let Some(bounded) = translators.iter().find(|each| each.grammar.engine == Engine::Ll) else {
        return Ok(Verdict::Vacuous);
    };
    let lines = case.spec.lines().filter(|line| !line.starts_with("%lookahead"));
    let spec = lines.chain(["%lookahead any;"]).map(|line| format!("{line}\n")).collect();
    let case = &Case { spec, ..case.clone() };
    let found = Vec::from_iter(warnings(case).into_iter().map(|warning| warning.notes));
    ensure(found.is_empty(), "no ambiguity is reported", found)?;
    let unbounded = case.compile(Engine::Ll).result;
    ensure(unbounded.is_some(), "the spec is still accepted", ())?;
    let interpreters = [bounded, unbounded.as_ref().unwrap()].map(Interpreter::new);
    for input in &case.inputs {
        let results = interpreters.each_ref().map(|interpreter| interpreter.translate(input));
        ensure(results[0] == results[1], "the result is the same", &results)?;
    }
    Ok(Verdict::Holds)
}

/// What the naive search can follow.
fn predicted() -> Features {
    use Feature::*;
    Features::ALL.without(&[Precedence, Prefer, Soft, Contextual, Delimited, Indent, Depth]).with(Prediction)
}

#[test]
fn any_grammar_gives_its_first_reading() {
    check(the_first_reading_wins, predicted(), 1200, 50);
}

#[test]
fn so_does_one_with_empty_alternatives_and_a_tree() {
    check(the_first_reading_wins, predicted().with(Feature::Nullable).with(Feature::Tree), 400, 50);
}

#[test]
fn so_does_one_with_inlined_rules_and_the_end_of_the_input() {
    check(the_first_reading_wins, predicted().with(Feature::Inline).with(Feature::EndOfInput), 300, 40);
}

#[test]
fn left_recursion_of_any_shape_loses_no_sentence() {
    check(the_first_reading_wins, predicted().with(Feature::LeftCycles), 300, 25);
}

#[test]
fn preferences_and_soft_keywords_lose_no_sentence() {
    check(the_first_reading_wins, predicted().with(Feature::Prefer).with(Feature::Soft), 300, 10);
}

#[test]
fn streams_look_ahead_as_whole_inputs_do() {
    check(all_ways_in_agree, Features::ALL.with(Feature::Prediction), 200, 80);
}

#[test]
fn a_spec_with_no_conflict_means_the_same_and_gets_no_warning() {
    use Feature::*;
    let features = Features::ALL.without(&[Prefer, Soft, BottomUp]);
    check(the_directive_changes_nothing, features, 200, 30);
    check(the_directive_changes_nothing, features.with(Precedence), 200, 15);
}
