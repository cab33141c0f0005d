//! Each fixture stands beside its expected reports. `INSTA_UPDATE=always cargo test` writes them afresh.

use std::path::{Path, PathBuf};

use crate::analyse::general::testing::{Oracle, seeded};
use crate::analyse::general::{Parser, Refusal};
use crate::base::diagnostic::{Code, Colour, Diagnostic, Source, render};
use crate::translator::compile;

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

fn specs(name: &str) -> Vec<Source> {
    let mut paths: Vec<PathBuf> =
        folder(name).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rtf"));
    paths.sort();
    let read = |path: &PathBuf| {
        Source::new(path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(path).unwrap())
    };
    paths.iter().map(read).collect()
}

fn errors(spec: &str) -> Vec<Diagnostic> {
    let mut reports = compile(&Source::new("a.rtf", spec)).diagnostics;
    reports.retain(Diagnostic::is_error);
    reports
}

#[test]
fn each_kind_of_report_reads_as_expected() {
    for source in specs("fixtures/conflict") {
        let text = render(&source, &compile(&source).diagnostics, Colour::Plain);
        insta::with_settings!({
            snapshot_path => folder("fixtures/conflict"),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(source.name.trim_end_matches(".rtf"), text);
        });
    }
}

#[test]
fn each_kind_of_ambiguity_reads_as_expected() {
    for source in specs("fixtures/ambiguous") {
        let mut warnings = compile(&source).diagnostics;
        warnings.retain(|report| report.code == Code::Ambiguous);
        insta::with_settings!({
            snapshot_path => folder("fixtures/ambiguous"),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(source.name.trim_end_matches(".rtf"), render(&source, &warnings, Colour::Plain));
        });
    }
}

/// What the first line of a refused case asks for in words, beyond the text that it quotes.
fn demands(case: &str) -> &'static [&'static str] {
    match case {
        "defined-twice.rtf" => &["2 | s = 'a'", "3 | s = 'b'"],
        "empty-token.rtf" => &["NUM", "empty string"],
        "endless-output.rtf" => &["the loop writes without reading"],
        "first-first.rtf" => &["can begin `a`", "can begin `b`", "example: `x`", "%lookahead 2"],
        "first-follow.rtf" => &["Follow(stmt)", "(%prefer 'else' stmt)?"],
        "missing-semicolon.rtf" => &["missing-semicolon.rtf:2:10"],
        "nullable-loop.rtf" => &["the body of the loop can match nothing"],
        "two-translations.rtf" => &["example: `a`", "\"x\"", "\"y\""],
        _ => &[],
    }
}

#[test]
fn the_refused_cases_are_refused_as_their_first_lines_say() {
    for source in specs("cases/refused") {
        let first_line = source.text.lines().next().unwrap();
        let (code, content) = first_line.strip_prefix("// refused: ").unwrap().split_once(';').unwrap();
        let outcome = compile(&source);
        let text = render(&source, &outcome.diagnostics, Colour::Plain);
        let errors = outcome.diagnostics.iter().filter(|report| report.is_error());
        assert_eq!(errors.map(|error| error.code.name()).collect::<Vec<_>>(), [code], "{text}");
        assert!(outcome.result.is_none() && !text.contains(first_line), "{text}");
        let quoted = content.split('`').skip(1).step_by(2).map(|quoted| format!("`{quoted}`"));
        for wanted in quoted.chain(demands(&source.name).iter().map(|&demand| demand.to_owned())) {
            assert!(text.contains(&wanted), "{wanted} is not in\n{text}");
        }
    }
}

#[test]
fn one_slip_under_many_levels_gives_one_report() {
    let loops: fn(usize, usize) -> String = |n, next| format!("e{n} = e{next} ('o{n}' e{next})* ;\n");
    let recursions: fn(usize, usize) -> String =
        |n, next| format!("e{n} = e{n} 'o{n}' e{next} | e{next} ;\n");
    for level in [loops, recursions] {
        let levels: String = (0..13).map(|n| level(n, n + 1)).collect();
        for engine in ["ll", "lr"] {
            for slip in ["'-' e0", "'(' e0 ')'?"] {
                let spec = format!("%engine {engine};\n{levels}e13 = 'n' | {slip} ;");
                let [report] = &errors(&spec)[..] else { panic!("{spec}\n{:#?}", errors(&spec)) };
                let slip_starts = spec.rfind(slip).unwrap();
                assert!(report.labels.iter().any(|label| label.span.start >= slip_starts), "{report:#?}");
            }
        }
    }
}

#[test]
fn many_operators_with_no_precedence_give_one_report() {
    let operators: String = (0..40).map(|n| format!("e 'o{n}' e | ")).collect();
    for engine in ["ll", "lr"] {
        assert_eq!(errors(&format!("%engine {engine}; e = {operators} '-' e | 'n' ;")).len(), 1);
    }
}

#[test]
fn thousands_of_conflicts_give_a_bounded_number_of_reports() {
    let uses: String = (0..2_000).map(|n| format!("| 'k{n}' r{n} ")).collect();
    let rules: String = (0..2_000).map(|n| format!("r{n} = a{n} | 'x' 'y' ; a{n} = 'x' 'z' ;\n")).collect();
    let reports = errors(&format!("s = 'k' {uses};\n{rules}"));
    assert_eq!(reports.len(), super::analysis::MOST_REPORTS);
    assert!(reports.iter().flat_map(|report| &report.notes).any(|note| note.ends_with("not shown: 1950")));
}

#[test]
fn an_example_that_doubles_at_each_rule_is_left_out() {
    let chain: String = (0..80).map(|n| format!("d{n} = d{0} d{0} ;\n", n + 1)).collect();
    let reports = errors(&format!("s = d0 (a | 'x') ; a = 'x' ; {chain} d80 = 'd' ;"));
    assert_eq!((reports.len(), &reports[0].example), (1, &None));
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let words: Vec<String> = (0..60).map(|n| format!("'w{n}' t{n}")).collect();
    let tails: String = (0..60).map(|n| format!("t{n} = w 'w{n}' | 'e' ;\n")).collect();
    let spec =
        format!("%lookahead 8; s = a | b ; a = w* 'a' ; b = w* 'b' ; w = {} ; {tails}", words.join(" | "));
    let reports = errors(&spec);
    assert_eq!(reports.iter().map(|report| report.code).collect::<Vec<_>>(), [Code::Limit]);
    assert!(reports[0].message.contains("`s`") && reports[0].notes.concat().contains("stopped at"));
}

#[test]
fn a_preference_never_decides_on_fewer_tokens_than_are_allowed() {
    let words: Vec<String> = (0..60).map(|n| format!("'w{n}' t{n}")).collect();
    let tails: String = (0..60).map(|n| format!("t{n} = w 'w{n}' | 'e' ;\n")).collect();
    for engine in ["ll", "lr"] {
        let spec = format!(
            "%engine {engine}; %lookahead 8; s = %prefer a w* 'a' | b w* 'b' ; a = ; b = ; w = {} ; {tails}",
            words.join(" | ")
        );
        let [report] = &errors(&spec)[..] else { panic!("{:#?}", errors(&spec)) };
        assert!(report.code == Code::Limit && report.notes[0].contains("stopped at"), "{report:#?}");
    }
}

#[test]
fn a_cycle_takes_no_lookahead_from_other_rules() {
    let cycles = [
        ("a = 'o'? b a '.' | 'n' ; b = 'b' | ;", Code::LeftRecursion),
        ("a = b '.' | 'n' ; b = c a ; c = 'c' | ;", Code::LeftRecursion),
        ("a = b* '.' ; b = 'b' | ;", Code::Conflict),
    ];
    for (cycle, code) in cycles {
        let spec = |k| format!("%lookahead {k}; s = '(' list ','? ')' | '!' a ; list = 'n' ++ ',' ; {cycle}");
        let codes = |k| errors(&spec(k)).iter().map(|report| report.code).collect::<Vec<_>>();
        assert_eq!(codes(1), [Code::Conflict, code], "{cycle}");
        assert_eq!(codes(2), [code], "{cycle}");
        assert_eq!(codes(8), [code], "{cycle}");
    }
}

#[test]
fn a_loop_of_actions_after_an_operand_is_reported() {
    let reports = errors("%left '+'; e = e '+' e | e '+' e { a(); }* | 'n' ;");
    assert!(reports.iter().any(|report| report.message.contains("loop")), "{reports:#?}");
}

#[test]
fn each_fix_in_the_fixtures_removes_its_report() {
    let mut applied = 0;
    for source in specs("fixtures/conflict") {
        for report in compile(&source).diagnostics {
            for fix in &report.fixes {
                let edited = fix.edits.apply(&source.text);
                let left = compile(&Source::new("a.rtf", &edited)).diagnostics;
                let is_wrong =
                    |other: &Diagnostic| other.message == report.message || other.code == Code::Syntax;
                assert!(!left.iter().any(is_wrong), "{edited}\n{left:#?}");
                applied += 1;
            }
        }
    }
    assert!(applied > 30, "{applied}");
}

#[test]
fn a_text_that_one_line_cannot_hold_is_not_quoted() {
    let long = "'a' ".repeat(80);
    for body in ["// the other case\n s", "[two\\nlines]\n s", &long] {
        let spec = format!("s = 'if' s ('else' {body} s)? | 'x' ;");
        let [report] = &errors(&spec)[..] else { panic!("{:#?}", errors(&spec)) };
        assert!(
            report.help[0].contains("put `%prefer` at the head of the alternative at 1:13"),
            "{report:#?}"
        );
        assert_eq!(errors(&report.fixes[0].edits.apply(&spec)), []);
    }
}

#[test]
fn a_preference_that_loses_nothing_gets_no_warning() {
    let specs = [
        "s = 'if' s (%prefer 'else' s)? | 'x' ;",
        "s = %prefer 'if' s 'else' s | 'if' s | 'x' ;",
        "s = (%prefer 'a')* 'a'* ;",
        "%nonassoc '<'; s = 'if' e s (%prefer 'else' s)? | 'x' ; e = e '<' e | 'n' ;",
        "%allow lost-input; s = (%prefer 'a')? t ; t = 'a' ;",
    ];
    for (engine, spec) in ["ll", "lr"].into_iter().flat_map(|engine| specs.map(|spec| (engine, spec))) {
        let outcome = compile(&Source::new("a.rtf", format!("%engine {engine}; {spec}")));
        assert_eq!(outcome.diagnostics, [], "{engine}: {spec}");
    }
}

#[test]
fn the_advised_edits_settle_their_conflicts() {
    let cases = [
        ("s = 'if' s ('else' s)? | 'x' ;", "('else' s)?"),
        ("s = 'if' s | 'if' s 'else' s | 'x' ;", "'if' s 'else' s"),
        ("s = t+ ; t = 'a' 'b'* | 'b' ;", "'b'*"),
        ("s = 'x' | 'f' s ++ ',' ;", "s ++ ','"),
    ];
    for engine in ["ll", "lr"] {
        for (rules, old) in cases {
            let spec = format!("%engine {engine}; {rules}");
            let new = errors(&spec)[0].help[0].split('`').nth(1).unwrap().to_owned();
            assert_eq!(errors(&spec.replace(old, &new)), [], "{spec} with {new}");
        }
        let spec = format!("%engine {engine}; e = e op e | e '!' | '~' e | 'n' ; op = '+' | '-' ;");
        let [report] = &errors(&spec)[..] else { panic!("{:#?}", errors(&spec)) };
        let declarations: String = report.help[0].split('`').filter(|quoted| quoted.ends_with(';')).collect();
        assert_eq!(errors(&format!("{declarations}{spec}")), [], "{declarations}");
    }
}

fn random_spec(seed: u64) -> String {
    let mut below = seeded(seed);
    let mut spec = format!("%engine {}; %lookahead {};\n", ["ll", "lr"][below(2)], 1 + below(2));
    for rule in ["s", "t", "u"] {
        spec.extend([rule, " ="]);
        for alternative in 0..1 + below(3) {
            spec.push_str(if alternative == 0 { "" } else { " |" });
            for _ in 0..below(4) {
                let item = ["'a'", "'b'", "'c'", "'d'", "s", "t", "u", "[x]"][below(8)];
                spec.extend([" ", item, ["", "", "", "", "", "", "?", "*"][below(8)]]);
            }
        }
        spec.push_str(" ;\n");
    }
    spec
}

#[test]
fn examples_are_real_and_checked_advice_works() {
    let (mut examples, mut cures) = (0, 0);
    for spec in (0..200).map(random_spec) {
        let reports = errors(&spec);
        if reports.iter().any(|report| report.code == Code::Unproductive) {
            continue;
        }
        for report in &reports {
            let is_choice = report.code == Code::Conflict && !report.message.contains("loop");
            assert!(!report.labels.is_empty() && !report.help.is_empty(), "{spec}");
            assert!(!is_choice || report.example.is_some(), "{spec}\n{report:#?}");
            let Some(example) = &report.example else { continue };
            let oracle = Oracle::new(&spec);
            let words = oracle.words(example);
            let result = Parser::new(&oracle.grammar).translations(oracle.grammar.starts[0], example, &words);
            assert!(
                !matches!(result, Err(Refusal::Rejected { at, .. }) if at < words.len()),
                "{spec}{example}"
            );
            examples += 1;
        }
        if let [only] = &reports[..]
            && let Some((_, rest)) = only.help[0].split_once("`%lookahead ")
            && rest.ends_with("settles this")
        {
            let cured = format!("{}{}{}", &spec[..23], &rest[..1], &spec[24..]);
            assert_eq!(errors(&cured), [], "{cured}");
            cures += 1;
        }
    }
    assert!(examples > 50 && cures > 0, "{examples} {cures}");
}
