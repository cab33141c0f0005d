//! Shyamasundar's examples, and restructurings of the kind that users make.

use super::{Grammars, Refusal, Side, carry, search};
use crate::analyse::general::testing::{Oracle, seeded};
use crate::base::diagnostic::{Code, Source};
use crate::read::grammar::{Expectation, for_test};

const BINARY_SOURCE: &str = include_str!("../../../tests/cases/cover/binary-source.rtf");
const BINARY_TARGET: &str = include_str!("../../../tests/cases/cover/binary-target.rtf");
const GROUPED_TARGET: &str = include_str!("../../../tests/cases/cover/grouped-target.rtf");
const INTERLEAVE_SOURCE: &str = include_str!("../../../tests/cases/cover/interleave-source.rtf");
const ROTATE_SOURCE: &str = include_str!("../../../tests/cases/cover/rotate-source.rtf");

pub fn run(source: &str, target: &str, map: Option<&[(usize, usize)]>) -> Result<String, Refusal> {
    let [source, target] = [source, target].map(|text| (Source::new("", text), for_test(text)));
    carry((&source.0, &source.1), (&target.0, &target.1), map)
}

/// The carried spec, once it has passed the source's tests.
pub fn carried(source: &str, target: &str) -> String {
    let spec = run(source, target, None).unwrap();
    let oracle = Oracle::new(&spec);
    assert_eq!(oracle.grammar.tests.len(), source.matches("%test").count());
    for test in &oracle.grammar.tests {
        let Expectation::Output(output) = &test.expectation else {
            continue;
        };
        assert_eq!(oracle.translations(&test.input), Ok(vec![output.clone()]), "{spec}");
    }
    spec
}

/// The side and the text that the refusal points at.
pub fn blamed<'a>(source: &'a str, target: &'a str, map: Option<&[(usize, usize)]>) -> (Side, &'a str) {
    let (side, report) = run(source, target, map).unwrap_err().reports.remove(0);
    let text = if side == Side::Source { source } else { target };
    (side, &text[report.labels[0].span.start..report.labels[0].span.end])
}

#[test]
fn example_1_1_has_the_papers_associated_strings_and_parse_set() {
    let (source, target) = (for_test(BINARY_SOURCE), for_test(BINARY_TARGET));
    let grammars = Grammars::new(&source, &target).unwrap();
    let fragments = search::fragments(&grammars, None, None).unwrap();
    let mut associated = vec![String::new(); 5];
    for fragment in &fragments {
        let symbols = &grammars.source.productions[fragment.source].symbols;
        for node in fragment.root.preorder() {
            let names = symbols[node.leaves.clone()].iter().map(|&symbol| grammars.source.name(symbol));
            associated[node.production.number() - 1] = names.collect::<String>().replace('\'', "");
        }
    }
    assert_eq!(associated, ["0S1", "01", "S1", "0", "1"]);
    let parse = fragments[0].root.preorder().into_iter().map(|node| node.production.number());
    assert_eq!(Vec::from_iter(parse), [1, 4, 3, 5]);
}

#[test]
fn the_papers_translations_are_carried_with_or_without_a_map() {
    let spec = carried(BINARY_SOURCE, BINARY_TARGET);
    assert_eq!(run(BINARY_SOURCE, BINARY_TARGET, Some(&[(1, 1), (2, 2)])), Ok(spec));
    let spec = carried(ROTATE_SOURCE, GROUPED_TARGET);
    let map = [(1, 1), (3, 2), (4, 3), (5, 4)];
    assert_eq!(run(ROTATE_SOURCE, GROUPED_TARGET, Some(&map)), Ok(spec));
}

#[test]
fn an_order_that_splits_a_group_is_refused() {
    assert_eq!(blamed(INTERLEAVE_SOURCE, GROUPED_TARGET, None), (Side::Source, "B C D => C B D"));
}

#[test]
fn a_map_that_is_no_cover_is_refused() {
    let maps: [&[_]; 5] = [&[(1, 2), (2, 1)], &[(1, 1)], &[(1, 1), (2, 2), (3, 1)], &[(9, 1)], &[(1, 0)]];
    for map in maps {
        let refusal = run(BINARY_SOURCE, BINARY_TARGET, Some(map)).unwrap_err();
        assert_eq!(refusal.reports[0].1.code, Code::Cover);
    }
}

#[test]
fn the_rule_that_differs_is_blamed() {
    let (two, three) = ("s = 'x' t ; t = 'a' | 'b' ;", "s = 'x' t ; t = 'a' | 'b' | 'c' ;");
    assert_eq!(blamed(two, three, None), (Side::Target, "'c'"));
    assert_eq!(blamed(three, two, None), (Side::Source, "'c'"));
    assert_eq!(blamed(two, "s = 'x' t* ; t = 'a' ;", None), (Side::Target, "t*"));
}

#[test]
fn left_factoring_carries_text_down() {
    let source = r#"s = t [p] [>] | t 'b' [q>] | t 'c' t [r] ; t = @'a' ;
        %test "a" => "ap>"; %test "a b" => "aq>"; %test "a c a" => "aar";"#;
    carried(source, "s = t rest ; rest = | 'b' | 'c' t ; t = 'a' ;");
    let source = r#"s = [p] t [>] | [q] t 'b' [>] ; t = @'a' ; %test "a" => "pa>"; %test "ab" => "qa>";"#;
    carried(source, "s = t rest ; rest = | 'b' ; t = 'a' ;");
}

#[test]
fn echoes_repeats_and_directives_are_carried() {
    let source = r#"%fragment TILDE = /~/; %skip /(?&TILDE)/; %token N = /[0-9]/;
        s = l:N '+' r:N t => l [,] r ['] l [,] r t ; t = @'!' | [\n] ;
        %test "1~+2!" => "1,2'1,2!"; %test "1+2" => "1,2'1,2\n";"#;
    let target = r#"%token N = /[0-9]/; <a sum> = x1 <the end> ; x1 = N '+' N [lost] ;
        <the end> = %prefer '!' | ; %test "" fails;"#;
    assert!(carried(source, target).contains("%prefer"));
}

#[test]
fn a_shared_helper_cannot_write_two_things() {
    let source = "s = 'x' a b | 'y' a b => b a ; a = @'a' ; b = @'b' ;";
    let target = "s = 'x' both | 'y' both ; both = a b ; a = 'a' ; b = 'b' ;";
    let refusal = run(source, target, None).unwrap_err();
    assert!(refusal.reports[1].1.message.contains("only one template"));
}

#[test]
fn a_grammar_covers_itself_however_long_its_chain() {
    let links = (0..5_000).map(|at| format!("r{at} = [x] r{} | 'k{at}' ;\n", at + 1));
    let spec = links.collect::<String>() + "r5000 = 'a' ;";
    assert!(run(&spec, &spec, None).is_ok());
    let alike = r#"s = a 'x' | b 'y' | c ; a = 'a' [1] ; b = 'a' [2] ; c = s '+' ; %test "ay+" => "2";"#;
    carried(alike, &alike[..alike.find('%').unwrap()]);
}

#[test]
fn whatever_is_carried_onto_a_random_regrouping_translates_alike() {
    let mut carried_some = 0;
    for seed in 0..400 {
        let mut below = seeded(seed);
        let symbols = ["a", "b", "c", "d"];
        let mut template = |count: usize| {
            let part = |_| match below(2 * count) {
                at if at < count => symbols[at].to_owned(),
                other => format!("[{}]", other % 2),
            };
            format!("=> '' {}", Vec::from_iter((0..seed % 6).map(part)).join(" "))
        };
        let leaves = "a = @'a' ; b = @'b' ; c = @'c' ; d = @'d' ;";
        let [two, three, four] = [2, 3, 4].map(&mut template);
        let source = format!("s = a b {two} | a b c {three} | a b c d {four} ; {leaves}");
        for target in [
            "s = a b | ab c | a bc d ; ab = a b ; bc = b c ;",
            "s = ab | ab c | ab cd ; ab = a b ; cd = c d ;",
            "s = a b tail ; tail = | c last ; last = | d ;",
        ] {
            let Ok(spec) = run(&source, &format!("{target} {leaves}"), None) else {
                continue;
            };
            let (before, after) = (Oracle::new(&source), Oracle::new(&spec));
            for input in ["ab", "abc", "abcd"] {
                assert_eq!(before.translations(input), after.translations(input), "{source}\n{spec}");
            }
            carried_some += 1;
        }
    }
    assert!(carried_some > 400, "{carried_some}");
}
