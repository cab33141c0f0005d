//! `rdtgen import` as a user runs it.

#![cfg(feature = "cli")]

mod cli_support;

use std::fs;

use cli_support::{ANZAI, command, finish, rdtgen};

const FIXTURES: &str = "tests/fixtures/import";

#[test]
fn no_grammar_is_replaced_and_a_failure_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let import = |line: &str| finish(command(&format!("import {line}")).current_dir(&folder), "");
    let files = [
        ("A.g4", "grammar A; import B; s : t ;"),
        ("B.g4", "grammar B; t : 'b' ;"),
        ("C.g4", "grammar C; s : ("),
        ("a.rtf", "old"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());

    for output in ["A.g4", "./B.g4", "C.g4"] {
        import(&format!("A.g4 -o {output}")).ends(2, &["it names a grammar to import"]);
    }
    import("C.g4 -o a.rtf").ends(1, &["error[syntax]", "C.g4:1:17"]);
    import("A.g4 --start ss -o a.rtf").ends(2, &["there is no parser rule `ss`; did you mean `s`?"]);
    import("D.g4 -o a.rtf").ends(2, &["cannot read D.g4"]);
    import(ANZAI).ends(2, &["the known endings are .g4, .abnf"]);
    import("A.g4 b.abnf").ends(2, &["one format"]);
    for (name, text) in files {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    import("A.g4 --start t -o a.rtf").ends(0, &[]);
    assert!(fs::read_to_string(folder.path().join("a.rtf")).unwrap().contains("%start t;"));
}

#[test]
fn the_files_of_a_grammar_may_be_given_in_any_order_or_be_found() {
    let spec = |files: &[&str]| {
        let paths = Vec::from_iter(files.iter().map(|name| format!("{FIXTURES}/{name}.g4")));
        rdtgen(&format!("import {}", paths.join(" ")), "").ends(0, &["warning[not-imported]"]).out
    };
    let found = spec(&["PageParser"]);
    assert_eq!(spec(&["PageLexer", "PageParser"]), found);
    assert_eq!(spec(&["PageParser", "PageLexer", "Letters", "PageParser"]), found);
}
