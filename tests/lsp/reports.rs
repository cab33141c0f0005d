//! Reports as one types, and their quick fixes.

use serde_json::json;

use crate::client::Editor;

const NONE: [&str; 0] = [];

fn fix(editor: &mut Editor, name: &str, marked: &str) -> String {
    let fixes = editor.ask("codeAction", name, marked);
    editor.apply(&fixes[0]["edit"]);
    fixes[0]["title"].as_str().unwrap().to_owned()
}

#[test]
fn a_conflict_has_its_places_and_a_fix_that_removes_it() {
    let mut editor =
        Editor::with("\u{feff}s = '😀' [x] t | '😀' ;\r\nt = a | b ;\r\na = 'é' 'x' ;\r\nb = 'é' 'y' ;\r\n");
    let reports = editor.reports("a.rtf");
    assert_eq!(
        (reports.len(), &reports[0]["code"], &reports[0]["severity"]),
        (1, &json!("conflict"), &json!(1))
    );
    assert!(reports[0]["message"].as_str().unwrap().contains("example: `😀 é"), "{}", reports[0]);
    assert_eq!(editor.shown(&reports[0]["relatedInformation"][0]["location"]), "a.rtf:2 b");
    fix(&mut editor, "a.rtf", "t = ^a");
    assert_eq!(editor.codes("a.rtf"), NONE);
    let text = editor.text("a.rtf");
    assert!(text.starts_with('\u{feff}') && !text.replace("\r\n", "").contains('\n'), "{text:?}");
}

#[test]
fn what_is_misspelt_is_corrected() {
    for (wrong, marked, right) in [
        (
            "\u{feff}s = '😀' valeu <valeu> ; value = 'a' ;",
            "^valeu",
            "\u{feff}s = '😀' value <value> ; value = 'a' ;",
        ),
        ("s = first:'a' => uper(first) ;", "^uper", "s = first:'a' => upper(first) ;"),
        ("s = first:'a' => frist ;", "^frist", "s = first:'a' => first ;"),
        ("%tokn A = /a/; s = A ;", "^tokn", "%token A = /a/; s = A ;"),
        ("s = 'a' (%prefe 'b')? ;", "^prefe", "s = 'a' (%prefer 'b')? ;"),
        ("s = $scope:'a' t ; t = 'b' => $scop ;", "^$scop ", "s = $scope:'a' t ; t = 'b' => $scope ;"),
        ("s = $scope:'a' t ; t = 'b' == $scop ;", "^$scop ", "s = $scope:'a' t ; t = 'b' == $scope ;"),
        ("%allow unused-rul; s = ;", "^unused", "%allow unused-rule; s = ;"),
        (
            "%fragment ONE = /1/; %token A = /(?&OEN)/; s = A ;",
            "^OEN",
            "%fragment ONE = /1/; %token A = /(?&ONE)/; s = A ;",
        ),
        ("s = lsit!('a') ; list!(x) = x ;", "^lsit", "s = list!('a') ; list!(x) = x ;"),
        ("s = 'a' [b] ;\n%test 'a' => 'c';", "^%test", "s = 'a' [b] ;\n%test 'a' => 'b';"),
    ] {
        let mut editor = Editor::with(wrong);
        fix(&mut editor, "a.rtf", marked);
        assert_eq!(editor.text("a.rtf"), right);
        assert_eq!(editor.codes("a.rtf"), NONE);
    }
}

#[test]
fn reports_follow_the_text_and_go_with_it() {
    let mut editor = Editor::with("s = '😀' [b] ;\n%test '😀' => 'b';\n");
    assert_eq!(editor.codes("a.rtf"), NONE);
    editor.replace("a.rtf", "[b]", "[c]");
    assert_eq!(editor.codes("a.rtf"), ["test-failed"]);
    editor.replace("a.rtf", "[c]", "(");
    let report = editor.reports("a.rtf").remove(0);
    assert_eq!(
        report["range"],
        json!({"start": {"line": 0, "character": 9}, "end": {"line": 0, "character": 10}})
    );
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("a.rtf")}}));
    editor.receive(|message| message["params"]["diagnostics"] == json!([]));
}

#[test]
fn an_included_file_counts_as_the_editor_has_it() {
    let mut editor = Editor::start(&[
        ("main.rtf", "%include 'parts/b.rtf';\ns = b ;\n%token T = /t/;"),
        ("parts/b.rtf", "b = T ;"),
    ]);
    editor.open("parts/b.rtf", "b = T ;");
    assert_eq!(editor.codes("parts/b.rtf"), NONE, "the token is in the file that includes this one");
    assert_eq!(editor.codes("main.rtf"), NONE);

    editor.replace("parts/b.rtf", "b = T ;", "%include '../new.rtf';\nb = T other ;");
    assert_eq!(editor.codes("parts/b.rtf"), ["undefined"]);
    editor.open("new.rtf", "\n\nother = othre ;");
    assert_eq!(editor.reports("new.rtf")[0]["range"]["start"]["line"], 2);
    editor.replace("new.rtf", "othre", "'a'");
    assert_eq!(editor.codes("new.rtf"), NONE);
}

#[test]
fn a_change_on_the_disk_is_seen() {
    let mut editor = Editor::start(&[("b.rtf", "b = 'b' ;")]);
    editor.open("a.rtf", "%include 'b.rtf'; s = b ;");
    assert_eq!(editor.codes("a.rtf"), NONE);
    assert_eq!(editor.codes("b.rtf"), NONE);
    std::fs::write(editor.folder.path().join("b.rtf"), b"\nb = '\xe9' ;").unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    let is_shown = |message: &serde_json::Value| message["params"]["diagnostics"][0]["code"] == "encoding";
    assert_eq!(editor.receive(is_shown)["params"]["uri"], editor.uri("b.rtf"));
}

#[test]
fn a_report_goes_with_the_spec_that_caused_it() {
    let mut editor = Editor::start(&[("lib.rtf", "t = u ;")]);
    editor.open("a.rtf", "%include 'lib.rtf'; s = t ; u = 'x' ;");
    assert_eq!(editor.codes("lib.rtf"), NONE);
    editor.open("b.rtf", "%include 'lib.rtf'; s = t ;");
    assert_eq!(editor.codes("lib.rtf"), ["undefined"]);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("b.rtf")}}));
    assert_eq!(editor.codes("lib.rtf"), NONE);
}

#[test]
fn a_uri_may_have_raw_characters() {
    let mut editor = Editor::start(&[]);
    editor.open("[é] a|b.rtf", "s = t ;");
    let reports = editor.receive(|message| message["params"]["diagnostics"][0]["code"] == "undefined");
    assert_eq!(reports["params"]["uri"], editor.uri("%5B%C3%A9%5D%20a%7Cb.rtf"));
}
