//! Each grammar in tests/fixtures/import stands beside the spec and the reports that it gives.
//! `INSTA_UPDATE=always cargo test` writes those afresh. tests/import.rs runs the specs.

use std::path::{Path, PathBuf};

use super::{Files, Format, Stop, import};
use crate::base::diagnostic::{Code, Colour, Source, render};
use crate::read::spec::parse;

const FIXTURES: [&str; 7] =
    ["Calc.g4", "PageParser.g4", "request.abnf", "desk.y", "sheet.lalrpop", "tokens.lalrpop", "postfix.pda"];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import")
}

fn imported(name: &str, text: &str) -> (Result<String, Stop>, Files) {
    let mut files = Files::default();
    files.supply(name, text);
    (import(Format::of(Path::new(name)).unwrap(), &mut files, None), files)
}

#[test]
fn fixtures_give_the_expected_specs_and_reports() {
    for name in FIXTURES {
        let (path, mut files) = (folder().join(name), Files::default());
        files.open(&path).unwrap();
        let spec = import(Format::of(&path).unwrap(), &mut files, None).unwrap();
        let reports = files.all().iter().map(|file| {
            let name = file.path.file_name().unwrap_or_default().to_string_lossy();
            render(&Source::new(name, &*file.source.text), &file.reports, Colour::Plain)
        });
        insta::with_settings!({snapshot_path => folder(), prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name, format!("{spec}\n{}", String::from_iter(reports)));
        });
    }
}

#[test]
fn a_malformed_file_gets_a_report_at_its_place() {
    let deep = format!("grammar G; s : {} ;", "(".repeat(100_000));
    let doubling = String::from_iter((0..40).map(|at| format!("fragment A{at} : A{0} A{0} ;", at + 1)));
    let doubling = format!("grammar G; s : 'a' ; {doubling} fragment A40 : 'a' ;");
    for (name, text, code, place) in [
        ("a.g4", "grammar G; s : 'a' t : 'b' ;", Code::Syntax, ":"),
        ("a.g4", "grammar G; s : t ;", Code::Undefined, "t"),
        ("a.g4", "grammar G; s : A ; A : B ;", Code::Undefined, "B"),
        ("a.g4", "grammar G; s : A ; s : A ;", Code::Duplicate, "s"),
        ("a.g4", r"grammar G; s : 'a\q' ;", Code::Syntax, r"\q"),
        ("a.g4", r"grammar G; s : A ; A : [a\u12] ;", Code::Syntax, r"\u"),
        ("a.g4", "grammar G; s : '' ;", Code::EmptyToken, "''"),
        ("a.g4", "grammar G; s : A ; A : [0z-a] ;", Code::Syntax, "z-a"),
        ("a.g4", "grammar G; s : A ; A : ~'ab' ;", Code::Syntax, "'ab'"),
        ("a.g4", "grammar G; s : ~s ;", Code::Syntax, "~s"),
        ("a.g4", "grammar G; s : A ; A : 'a' -> pushMode(M) ;", Code::Undefined, "M"),
        ("a.g4", "grammar G; s : A ; A : 'a' -> drop ;", Code::Undefined, "drop"),
        ("a.g4", "grammar G; import Absent; s : 'a' ;", Code::Undefined, "Absent"),
        ("a.g4", "parser grammar G; s : A ;", Code::Undefined, "parser grammar G;"),
        ("a.g4", &deep, Code::Limit, ""),
        ("a.g4", &doubling, Code::Limit, "A0"),
        ("a.y", "%% s : t ;", Code::Undefined, "t"),
        ("a.y", "%token s\n%% s : ;", Code::Duplicate, "s"),
        ("a.y", "%left 'a' 'a'\n%% s : ;", Code::Duplicate, "'a'"),
        ("a.y", "%% s : 'ab' ;", Code::Syntax, "'ab'"),
        ("a.y", "%% s : 'a' { if (x) { ;", Code::Syntax, "{"),
        ("a.y", "%start t\n%% s : ;", Code::Undefined, "t"),
        ("a.y", "%% s : s 'a' | error ;", Code::Unproductive, "s"),
        ("a.lalrpop", "grammar; pub A = B;", Code::Undefined, "B"),
        ("a.lalrpop", "grammar; pub A = \"a\" => 1 }", Code::Syntax, "}"),
        ("a.lalrpop", "grammar; pub A = \"a\"; A = \"b\";", Code::Duplicate, "A"),
        ("a.lalrpop", "grammar; pub A = M<\"a\">;", Code::Macro, "M<\"a\">"),
        ("a.lalrpop", "grammar; pub A = A \"a\";", Code::Value, "A"),
        ("a.lalrpop", "grammar; pub A = r\"(\";", Code::Pattern, "r\"(\""),
        ("a.lalrpop", "grammar; pub A = M<\"a\">; M<X> = M<(X X)>;", Code::Limit, "M<(X X)>"),
        ("a.abnf", "a = b", Code::Undefined, "b"),
        ("a.abnf", "a = \"x\"\nA = \"y\"", Code::Duplicate, "A"),
        ("a.abnf", "a = \"x\" | \"y\"", Code::Syntax, "|"),
        ("a.abnf", "a = 3*2\"x\"", Code::Syntax, "3*2"),
        ("a.abnf", "a = 99999999999\"x\"", Code::Limit, "99999999999"),
        ("a.abnf", "a = %b12", Code::Syntax, "%b12"),
        ("a.abnf", "a = %x39-30", Code::Syntax, "%x39-30"),
        ("a.abnf", "a = %xD800", Code::Syntax, "%xD800"),
        ("a.pda", "%accept q\nq 'a' Z -> q", Code::Syntax, ""),
        ("a.pda", "%start q", Code::Syntax, ""),
        ("a.pda", "%start q\n%start p\n%accept q", Code::Duplicate, "%start p"),
        ("a.pda", "%start q\n%accept p", Code::Undefined, "p"),
        ("a.pda", "%start q Z\n%accept q Y", Code::Undefined, "Y"),
        ("a.pda", "%start q\n%accept q\nq a Z -> q", Code::Syntax, "a"),
        ("a.pda", "%start q\n%accept q\nq '' Z -> q", Code::EmptyToken, "''"),
        ("a.pda", "%start q\n%accept q\nq 'a' Z -> q [\\q]", Code::Syntax, r"\q"),
        ("a.pda", "%start q\n%accept q\nq - Z -> q\nq ε Z -> q ε", Code::Duplicate, "q ε Z -> q ε"),
        ("a.pda", "%start q Z\n%accept q EMPTY\nq - Z -> q Z Z", Code::Unproductive, "%start q Z"),
    ] {
        let (outcome, files) = crate::translator::with_large_stack(|| imported(name, text)).unwrap();
        let file = &files.all()[0];
        let found: Vec<_> =
            file.reports.iter().map(|it| (it.code, file.source.slice(it.labels[0].span))).collect();
        assert_eq!((outcome, found), (Err(Stop::Reported), vec![(code, place)]), "{text:.80}");
    }
}

#[test]
fn a_damaged_file_gives_a_spec_that_reads_or_an_error() {
    for name in ["Calc.g4", "request.abnf", "desk.y", "sheet.lalrpop", "postfix.pda"] {
        let text = std::fs::read_to_string(folder().join(name)).unwrap();
        for (at, character) in text.char_indices().filter(|(_, character)| !character.is_alphabetic()) {
            let damaged = format!("{}{}", &text[..at], &text[at + character.len_utf8()..]);
            match imported(name, &damaged) {
                (Ok(spec), _) => assert_eq!(parse(&Source::new(name, spec)).1, [], "{damaged}"),
                (Err(_), files) => assert!(files.check().is_err(), "{damaged}"),
            }
        }
    }
}
