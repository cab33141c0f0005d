//! The general parser against worked examples, and against a naive enumeration of derivations.

use std::collections::BTreeSet;

use super::first_reading::first_reading;
use super::testing::{Oracle, seeded};
use super::{Parser, Refusal};
use crate::read::grammar::{TokenId, TokenSet};

fn all(spec: &str, input: &str) -> Result<Vec<String>, Refusal> {
    Oracle::new(spec).translations(input)
}

fn one(spec: &str, input: &str) -> String {
    let [only] = all(spec, input).unwrap().try_into().unwrap();
    only
}

fn names(oracle: &Oracle, tokens: impl IntoIterator<Item = TokenId>) -> String {
    let name = |token| oracle.grammar.tokens[token].name.as_str();
    Vec::from_iter(tokens.into_iter().map(name)).join(" ")
}

#[test]
fn an_ambiguous_input_gives_every_translation() {
    let found = all("e = [(] e '+' e [)] | @'a' ;", "a+a+a");
    assert_eq!(found.unwrap(), ["((aa)a)", "(a(aa))"]);
}

#[test]
fn templates_take_nested_bindings_from_one_derivation() {
    let spec = "s = (k:@'a' v:('b' | 'c'))* 'x'? => v [|] k ;";
    assert_eq!(one(spec, "a b a c x"), "bc|aa");
    let spec = "s = (l:'a' | r:'a')* => l [|] r ;";
    assert_eq!(all(spec, "aa").unwrap(), ["aa|", "a|a", "|aa"]);
    assert_eq!(one("s = l:('a' ++ ',') => l l ;", "a , a"), "a,aa,a");
    assert_eq!(one("s = g:(i:'a' => i [!]) => g g ;", "a"), "a!a!");
}

#[test]
fn an_echo_runs_from_the_first_token_to_the_last() {
    let spec = "s = [<] @('a'? t 'c'?) [>] ; t = 'b' [lost] | ;";
    assert_eq!(one(spec, " a  b "), "<a  b>");
    assert_eq!(one(spec, "  "), "<>");
}

#[test]
fn filters_do_as_the_manual_says() {
    let through = |filter, text| one(&format!("s = 'a' => {} ;", str::replace(filter, "T", text)), "a");
    assert_eq!(through("upper(T) lower(T)", "'ßA'"), "SSAßa");
    assert_eq!(through("trim(T)", r"' a b\n'"), "a b");
    assert_eq!(through("json(T)", r#"'"\\\n\u{8}\u{c}\u{1f}\u{7f}'"#), "\\\"\\\\\\n\\b\\f\\u001f\u{7f}");
    assert_eq!(through("xml(T)", r#"'<&>"\''"#), "&lt;&amp;&gt;&quot;&apos;");
    assert_eq!(through("xml(T)", r"'\r\n\t\u{1b}\u{ffff}'"), "&#13;\n\t\u{fffd}\u{fffd}");
    assert_eq!(through("strip(T, 1, 2) strip(T, 3, 3)", "'éèàùç'"), "èà");
    assert_eq!(through("replace(T, 'aa', 'b')", "'aaa'"), "ba");
    assert_eq!(through("indent(T, '>')", r"'a\n\r\n\rb\rc'"), ">a\n\r\n\r>b\rc");
}

#[test]
fn only_a_cycle_that_writes_is_endless() {
    assert_eq!(one("s = s | s s | 'a' [x] | ;", "aa"), "xx");
    assert_eq!(one("s = t 'a' => [x] ; t = t [y] | ;", "a"), "x");
    assert_eq!(all("s = s [x] | 'a' ;", "a"), Err(Refusal::Endless));
    assert_eq!(all("s = s s | [x] | [y] ;", ""), Err(Refusal::Endless));
    assert_eq!(all("s = s => s s | 'a' [x] ;", "a"), Err(Refusal::Endless));
    let shrinking = all("s = s => strip(s, 1, 0) | 'a' [xyz] ;", "a");
    assert_eq!(shrinking.unwrap(), ["", "xyz", "yz", "z"]);
}

#[test]
fn outputs_are_counted_and_derivations_are_not() {
    let input = "a".repeat(60);
    assert_eq!(one("s = s s | 'a' [x] ;", &input), "x".repeat(60));
    assert_eq!(all("s = ('a' ([x] | [y]))* ;", &input), Err(Refusal::TooMany));
    assert_eq!(all("s = 'a' s => s s | [x] ;", &input), Err(Refusal::TooMany));
}

#[test]
fn a_rejection_has_exactly_the_tokens_that_could_come() {
    let oracle = Oracle::new("s = t 'b' | 'c' t ; t = 'a' 'x'? ;");
    let rejection = |input| match oracle.translations(input) {
        Err(Refusal::Rejected { at, expected }) => (at, names(&oracle, expected.iter())),
        other => panic!("{other:?}"),
    };
    assert_eq!(rejection("a"), (1, "'b' 'x'".into()));
    assert_eq!(rejection("c a b"), (2, "# 'x'".into()));
}

#[test]
fn a_caller_may_ask_before_each_word() {
    let oracle = Oracle::new("s = @'a' @'b' ;");
    let parser = Parser::new(&oracle.grammar);
    let mut parse = parser.begin(oracle.grammar.starts[0]).unwrap();
    for word in oracle.words("a b") {
        assert_eq!(parse.expected(), TokenSet::of(word.token));
        parse.push(&word).unwrap();
    }
    assert_eq!(parse.translations("a b", None), Ok(["ab".into()].into()));
}

#[test]
fn a_soft_literal_is_read_both_ways() {
    let spec = "%soft 'if'; %token N = /[a-z]+/; s = 'if' [k] | N [n] ;";
    assert_eq!(all(spec, "if").unwrap(), ["k", "n"]);
}

#[test]
fn long_and_deep_inputs_take_linear_time() {
    let long = "a".repeat(100_000);
    assert_eq!(one("s = @'a' s [b] | ;", &long).len(), 200_000);
    assert_eq!(one("s = s x:'a' => x s | ;", &long), long);
    let spec = "s = t 'a' 'b' ; t = @'a' t? ;";
    assert_eq!(one(spec, &format!("{long}ab")), long);
    let deep = "(".repeat(50_000) + &")".repeat(50_000);
    assert_eq!(one("s = ('(' [<] s ')')* ;", &deep).len(), 50_000);
}

#[test]
fn a_chain_of_rules_does_not_recurse() {
    let links = (0..5_000).map(|at| format!("r{at} = r{} ;\n", at + 1));
    let spec = links.collect::<String>() + "r5000 = @'a' r0? ;";
    assert_eq!(one(&spec, "aaa"), "aaa");
}

#[test]
fn both_readings_of_an_ambiguity_are_found_and_shown() {
    let oracle = Oracle::new("stmt = 'if' stmt ('else' stmt)? | 'x' ;");
    let (parser, start) = (Parser::new(&oracle.grammar), oracle.grammar.starts[0]);
    let sentence = parser.find_ambiguity(start, &[oracle.words("if")[0].token]);
    assert_eq!(names(&oracle, sentence.unwrap()), "'if' 'if' 'x' 'else' 'x'");
    let input = "if if x else x";
    let readings = parser.readings(start, input, &oracle.words(input), &[]);
    let expected = ["stmt(if stmt(if stmt(x) else stmt(x)))", "stmt(if stmt(if stmt(x)) else stmt(x))"];
    assert_eq!(readings.unwrap(), expected);
}

#[test]
fn one_tree_of_rules_is_one_reading() {
    for (spec, is_ambiguous) in [("s = 'a'* 'a'* | 'a' ;", false), ("s = s | 'a' ;", true)] {
        let oracle = Oracle::new(spec);
        let (parser, start) = (Parser::new(&oracle.grammar), oracle.grammar.starts[0]);
        assert_eq!(parser.readings(start, "a", &oracle.words("a"), &[]).is_some(), is_ambiguous);
        assert_eq!(parser.find_ambiguity(start, &[]).is_some(), is_ambiguous);
    }
}

/// Capitals are rules, and small letters tokens. Each alternative writes its number around its rules.
type Rules = Vec<Vec<String>>;

const LONGEST_INPUT: usize = 5;

/// Every (input, output) of the first rule, by a fixpoint; `None` if there are many.
fn enumerate(rules: &Rules) -> Option<BTreeSet<(String, String)>> {
    let mut pairs = vec![BTreeSet::<(String, String)>::new(); rules.len()];
    for _ in 0..30 {
        let before = pairs.clone();
        for (rule, alternatives) in rules.iter().enumerate() {
            for (number, symbols) in alternatives.iter().enumerate() {
                let mut partial = vec![(String::new(), number.to_string())];
                for symbol in symbols.chars() {
                    let token = BTreeSet::from([(symbol.to_string(), String::new())]);
                    let next = before.get(symbol as usize - 'A' as usize).unwrap_or(&token);
                    let joined = partial.iter().flat_map(|(input, output)| {
                        let fits = next.iter().filter(|more| input.len() + more.0.len() <= LONGEST_INPUT);
                        fits.map(move |more| (format!("{input}{}", more.0), format!("{output}{}", more.1)))
                    });
                    partial = joined.take(500).collect();
                    (partial.len() < 500).then_some(())?;
                }
                pairs[rule].extend(partial.into_iter().map(|(input, output)| (input, output + ".")));
            }
        }
        if pairs == before {
            return Some(pairs.swap_remove(0)).filter(|_| !before.iter().any(BTreeSet::is_empty));
        }
    }
    None
}

#[test]
fn random_grammars_agree_with_enumeration() {
    let mut compared = 0;
    for seed in 0..1_000 {
        let mut below = seeded(seed);
        let mut symbols = || (0..below(4)).map(|_| b"aabbABC"[below(7)] as char).collect();
        let rules: Rules = [3, 2, 2].map(|count| (0..count).map(|_| symbols()).collect()).into();
        let Some(pairs) = enumerate(&rules) else {
            continue;
        };
        let mut spec = String::new();
        for (name, alternatives) in ('A'..).zip(&rules) {
            let written = alternatives.iter().enumerate().map(|(number, symbols)| {
                let items: String = symbols.chars().map(|symbol| format!("{symbol} ")).collect();
                format!("[{number}] {} [.]", items.replace('a', "'a'").replace('b', "'b'"))
            });
            spec += &format!("{name} = {} ;\n", Vec::from_iter(written).join(" | "));
        }
        let oracle = Oracle::new(&spec);
        for bits in 1..2usize << LONGEST_INPUT {
            let input = format!("{bits:b}")[1..].replace('0', "a").replace('1', "b");
            let outputs = pairs.iter().filter(|pair| pair.0 == input);
            let expected: Vec<_> = outputs.map(|pair| pair.1.clone()).collect();
            assert_eq!(oracle.translations(&input).unwrap_or_default(), expected, "{spec}on {input:?}");
        }
        compared += 1;
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn the_end_of_the_input_matches_only_there_and_takes_nothing() {
    let lines = "s = line* ; line = @('a' '=' 'b' end) [;] ; end = ',' | EOF [$] EOF ;";
    assert_eq!(one(lines, "a=b, a=b  "), "a=b,;a=b;");
    assert_eq!(one("s = 'a' (',' | EOF [$] rest) ; rest = EOF? [!] ;", "a"), "$!");
    assert_eq!(all("s = (EOF [x])* ;", ""), Err(Refusal::Endless));
    let oracle = Oracle::new("s = '{' 'a' (',' | EOF) '}' ;");
    let Err(Refusal::Rejected { at: 2, expected }) = oracle.translations("{a") else { panic!() };
    assert_eq!(names(&oracle, expected.iter()), "','");
    assert!(matches!(all(lines, "a=b a=b"), Err(Refusal::Rejected { at: 3, .. })));
}

#[test]
fn the_first_reading_is_that_of_a_search_from_the_left() {
    let first = |spec, input| {
        let oracle = Oracle::new(spec);
        first_reading(&oracle.grammar, input, &oracle.words(input)).unwrap().map(|reading| reading.output)
    };
    assert_eq!(first("s = 'a' [(] s 'a' [)] | 'a' [.] ;", "aaaaa").unwrap(), "((.))");
    assert_eq!(first("s = 'a' [(] s 'a' [)] | 'a' [.] ;", "aaaa"), None);
    assert_eq!(first("s = ('a' [1] | %prefer 'a' 'a' [2])* ('a' [3])+ ;", "aaaa").unwrap(), "213");
    assert_eq!(first("e = [(] e '+' e [)] | @'a' ;", "a+a+a").unwrap(), "(a(aa))");
    assert_eq!(first("s = ([.] | @'a')* ;", "aa").unwrap(), "aa");
}
