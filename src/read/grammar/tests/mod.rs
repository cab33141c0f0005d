//! Reads whole specs. Each fixture stands beside its expected text: the grammar that it means in `ok/`,
//! its reports in `err/`. `INSTA_UPDATE=always cargo test` writes that text afresh.

mod limits;
mod outline;

use std::path::{Path, PathBuf};

use proptest::prelude::*;

use super::{Grammar, ItemKind, TokenKind, quote_literal, quote_output};
use crate::base::diagnostic::{Colour, Diagnostic, Source, render};

/// The grammar of a spec that has no errors.
pub fn for_test(text: &str) -> Grammar {
    let source = Source::new("test.rtf", text);
    match read(&source) {
        (Some(grammar), reports) if !reports.iter().any(Diagnostic::is_error) => grammar,
        (_, reports) => panic!("{}", render(&source, &reports, Colour::Plain)),
    }
}

/// On a stack fit for the deepest spec, as the pipeline has.
fn read(source: &Source) -> (Option<Grammar>, Vec<Diagnostic>) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        thread.spawn_scoped(scope, || super::read(source)).unwrap().join().unwrap()
    })
}

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/reader").join(name)
}

fn fixtures(name: &str) -> Vec<Source> {
    let entries = std::fs::read_dir(folder(name)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rtf"));
    paths.sort();
    let decode = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        crate::read::spec::decode(name, &std::fs::read(path).unwrap()).unwrap()
    };
    paths.iter().map(decode).collect()
}

fn assert_expected(folder_name: &str, source: &Source, text: &str) {
    insta::with_settings!({
        snapshot_path => folder(folder_name),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(source.name.trim_end_matches(".rtf"), text);
    });
}

#[test]
fn sound_specs_mean_what_is_expected() {
    for source in fixtures("ok") {
        let (grammar, reports) = read(&source);
        assert_eq!(render(&source, &reports, Colour::Plain), "");
        assert_expected("ok", &source, &outline::outline(&grammar.unwrap()));
    }
}

#[test]
fn faulty_specs_get_the_expected_reports() {
    for source in fixtures("err") {
        let (grammar, reports) = read(&source);
        assert!(!reports.is_empty(), "{}", source.name);
        let verdict = grammar.map_or("no grammar", |_| "a grammar to analyse");
        let text = render(&source, &reports, Colour::Plain);
        assert_expected("err", &source, &format!("{text}\n=> {verdict}"));
    }
}

#[test]
fn no_cut_or_deletion_brings_a_panic_or_a_silent_refusal() {
    for Source { text, .. } in fixtures("ok").into_iter().chain(fixtures("err")) {
        for (at, character) in text.char_indices() {
            for rest in ["", &text[at + character.len_utf8()..]] {
                let source = Source::new("a.rtf", format!("{}{rest}", &text[..at]));
                let (grammar, reports) = read(&source);
                assert!(grammar.is_some() || reports.iter().any(Diagnostic::is_error));
                for label in reports.iter().flat_map(|report| &report.labels) {
                    let shown = source.text.get(label.span.start..label.span.end);
                    assert!(shown.is_some(), "{}", source.text);
                }
                render(&source, &reports[..reports.len().min(1)], Colour::Plain);
            }
        }
    }
}

proptest! {
    #[test]
    fn quoted_text_reads_back(text in "(?s)(.|['\"\\]\\[;=\\\\\n\0]){1,12}") {
        let grammar = for_test(&format!("s = {} {} ;", quote_literal(&text), quote_output(&text)));
        let items = &grammar.rules.first().unwrap().alternatives[0].items;
        let read = &grammar.tokens.last().unwrap().kind;
        assert!(matches!(read, TokenKind::Literal { text: read, .. } if *read == text));
        assert!(matches!(&items[1].kind, ItemKind::Output(written) if *written == text));
    }
}
