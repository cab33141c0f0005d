//! `%inline`, left recursion through other rules and `EOF` mean what the rules say, under both engines.

use super::harness::{Case, ENGINES, Failure, Verdict, check, ensure};
use super::specs::{Feature, Features};
use super::streams::all_ways_in_agree;
use super::translations::{engines_agree, equals_the_general_parser, plain};
use super::trees::trees_are_sound;
use crate::base::diagnostic::Code;
use crate::read::grammar::{Engine, RuleId};
use crate::tools::interpret::{GeneralTranslator, Interpreter, NoTranslations};

fn without_directive(case: &Case, keyword: &str) -> Case {
    let lines = case.spec.lines().filter(|line| !line.starts_with(keyword));
    Case { spec: lines.map(|line| format!("{line}\n")).collect(), ..case.clone() }
}

fn inlining_changes_nothing(case: &Case) -> Result<Verdict, Failure> {
    let (inlined, mut verdict) = (case.translators(), Verdict::Vacuous);
    for called in without_directive(case, "%inline").translators() {
        let engine = called.grammar.engine;
        let Some(inlined) = inlined.iter().find(|inlined| inlined.grammar.engine == engine) else { continue };
        if inlined.grammar.inlined.iter().any(|&rule| rule != RuleId(0)) {
            verdict = Verdict::Holds;
        }
        let interpreters = [inlined, &called].map(Interpreter::new);
        for input in &case.inputs {
            let results = interpreters.each_ref().map(|interpreter| interpreter.translate(input));
            ensure(results[0] == results[1], "the result is the same", (engine, &results))?;
            if results[0].is_ok() && called.grammar.tree.is_some() {
                let trees =
                    interpreters.each_ref().map(|interpreter| interpreter.parse_tree(input).0.to_string());
                ensure(trees[0] == trees[1], "the tree is the same", (engine, &trees))?;
            }
        }
    }
    Ok(verdict)
}

fn the_tree_refuses_nothing(case: &Case) -> Result<Verdict, Failure> {
    let engines = |case: &Case| Vec::from_iter(case.translators().iter().map(|each| each.grammar.engine));
    let (with, without) = (engines(case), engines(&without_directive(case, "%tree")));
    ensure(with == without, "`%tree` does not decide whether a spec is accepted", (&with, &without))?;
    Ok(if with.is_empty() { Verdict::Vacuous } else { Verdict::Holds })
}

fn cycles_work_top_down(case: &Case) -> Result<Verdict, Failure> {
    let translators = case.translators();
    let top_down = translators.iter().find(|translator| translator.grammar.engine == Engine::Ll);
    if top_down.is_none_or(|found| found.automata.programs.iter().all(|program| program.cycle.is_empty())) {
        return Ok(Verdict::Vacuous);
    }
    trees_are_sound(case)?;
    all_ways_in_agree(case)?;
    engines_agree(case)?;
    equals_the_general_parser(case)
}

/// A spec can ask for `EOF` where more must follow. What is expected there means little, so only the place counts.
fn the_end_is_where_the_general_parser_finds_it(case: &Case) -> Result<Verdict, Failure> {
    let translators = case.translators();
    let Some(first) = translators.first().filter(|_| case.spec.contains("EOF")) else {
        return Ok(Verdict::Vacuous);
    };
    let mut oracle = GeneralTranslator::new(&first.grammar, &first.lexicon);
    for input in &case.inputs {
        let general = match oracle.translations(input) {
            Ok(translations) => Ok(Vec::from_iter(translations)),
            Err(NoTranslations::Input(error)) => Err(error.span()),
            Err(_) => continue,
        };
        for translator in &translators {
            let result = Interpreter::new(translator).translate(input);
            let result = result.map(|output| vec![output]).map_err(|error| error.span());
            ensure(
                result == general,
                "the result is the general parser's",
                (translator.grammar.engine, &result, &general),
            )?;
        }
    }
    trees_are_sound(case)?;
    all_ways_in_agree(case)
}

#[test]
fn an_inlined_rule_gives_what_a_called_one_does() {
    let features = plain().with(Feature::Inline).with(Feature::Tree);
    check(inlining_changes_nothing, features, 300, 10);
    check(inlining_changes_nothing, features.with(Feature::Precedence), 150, 3);
    check(inlining_changes_nothing, features.with(Feature::LeftCycles), 150, 3);
}

#[test]
fn a_spec_with_inlined_rules_translates_as_the_general_parser_does() {
    check(equals_the_general_parser, plain().with(Feature::Inline), 200, 35);
    check(all_ways_in_agree, Features::ALL.with(Feature::Inline), 100, 35);
}

#[test]
fn the_nodes_of_written_out_rules_cause_no_refusal() {
    let features = Features::ALL.with(Feature::Inline).with(Feature::Tree);
    check(the_tree_refuses_nothing, features, 150, 35);
    check(the_tree_refuses_nothing, features.with(Feature::LeftCycles), 150, 20);
}

#[test]
fn left_recursion_through_other_rules_is_as_written() {
    check(cycles_work_top_down, plain().with(Feature::LeftCycles).with(Feature::Tree), 1500, 2);
}

#[test]
fn the_end_of_the_input_is_read_as_the_general_parser_reads_it() {
    check(the_end_is_where_the_general_parser_finds_it, plain().with(Feature::EndOfInput), 300, 20);
}

fn case(spec: impl Into<String>) -> Case {
    Case { spec: spec.into(), inputs: Vec::new() }
}

fn assert_translation(spec: &str, input: &str, output: &str) {
    for engine in ENGINES {
        let translator =
            case(spec).compile(engine).result.unwrap_or_else(|| panic!("{engine:?} refuses {spec}"));
        assert_eq!(
            Interpreter::new(&translator).translate(input).as_deref(),
            Ok(output),
            "{engine:?}: {spec}"
        );
    }
}

#[test]
fn a_specs_own_name_hides_the_end_of_the_input() {
    assert_translation("s = EOF 'b' ; EOF = 'a' [a] ;", "ab", "a");
    assert_translation("%token EOF = /a/; s = @EOF 'b' ;", "ab", "a");
    assert_translation("s = EOF:'a' EOF => EOF ;", "a", "a");
    assert_translation("s = one!('a') 'b' ; one!(EOF) = @EOF ;", "ab", "a");
}

#[test]
fn inlined_operators_and_macro_rules_keep_their_meaning() {
    let operators = "%inline sum; %left '+' '-'; %left '*';
        e = [(] e sum e [)] | [(] e @'*' e [)] | @'n' ; sum = @'+' | @'-' ;";
    assert_translation(operators, "n-n*n+n", "((n-(n*n))+n)");
    let lists = "%inline list; s = list!('.') | list!('!') ; list!(end) = xs:'x'+ last:end => last xs ;";
    assert_translation(lists, "xxx!", "!xxx");
}

#[test]
fn what_would_grow_without_measure_is_refused() {
    let codes = |spec: String| {
        Vec::from_iter(case(spec).compile(Engine::Ll).diagnostics.iter().map(|report| report.code))
    };
    let doubling = (1..40).map(|n| format!("%inline d{n}; d{n} = d{0} d{0} ;", n + 1));
    assert_eq!(codes(format!("s = d1 ; {} d40 = 'x' ;", String::from_iter(doubling))), [Code::Limit]);
    let (rules, filling) = (40, "'x' ".repeat(150));
    let uses = Vec::from_iter((0..rules).map(|n| format!("'u{n}' r{n}"))).join(" | ");
    let ring = (0..rules).map(|n| format!("r{n} = r{} 'k{n}' {filling} | 's{n}' ;", (n + 1) % rules));
    assert_eq!(codes(format!("s = {uses} ; {}", String::from_iter(ring))), [Code::LeftRecursion]);
}
