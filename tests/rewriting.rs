//! The commands that rewrite a spec: `rdtgen fmt` and `rdtgen check --update`.

#[expect(dead_code, reason = "other tests use the rest")]
mod cli_support;

use std::fs;

use cli_support::{Ran, command, finish, rdtgen};
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, content)| fs::write(folder.path().join(name), content).unwrap());
        Folder(folder)
    }

    fn run(&self, line: &str) -> Ran {
        finish(command(line).current_dir(self.0.path()), "")
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn fmt_keeps_the_encoding_and_leaves_a_faulty_spec_untouched() {
    let wide = utf16("\u{feff}s='é';\r\nt=s;");
    let folder =
        Folder::with(&[("a.rtf", b"s=a\nt=b;"), ("b.rtf", &wide), ("c.rtf", b"%include 'none';s=a;")]);
    folder.run("fmt a.rtf b.rtf c.rtf").ends(1, &["error[syntax]", "a.rtf:1:4"]);
    assert_eq!(folder.text("a.rtf"), "s=a\nt=b;");
    assert_eq!(folder.bytes("b.rtf"), utf16("\u{feff}s = 'é' ;\r\nt = s ;\r\n"));
    assert_eq!(folder.text("c.rtf"), "%include 'none';\ns = a ;\n");
    folder.run("fmt none.rtf .").ends(2, &["cannot read none.rtf", "cannot read ."]);
}

#[test]
fn fmt_check_names_the_first_difference_and_writes_nothing() {
    let folder = Folder::with(&[("a.rtf", b"s = a ;\r\n"), ("b.rtf", b"s = a ;\nt =b ;\n")]);
    folder.run("fmt --check a.rtf").ends(0, &[]);
    folder.run("fmt --check a.rtf b.rtf").ends(1, &["b.rtf:2:4"]);
    assert_eq!(folder.text("b.rtf"), "s = a ;\nt =b ;\n");
}

#[test]
fn fmt_as_a_filter_loses_nothing() {
    assert_eq!(rdtgen("fmt -", "s=a;").ends(0, &[]).out, "s = a ;\n");
    assert_eq!(rdtgen("fmt -", "s=(a;").ends(1, &["never closed"]).out, "s=(a;");
    assert_eq!(rdtgen("fmt - --check", "s=a;").ends(1, &["<stdin>:1:2"]).out, "");
}

#[test]
fn a_failed_test_shows_where_the_texts_first_differ() {
    let ran = rdtgen("check -", r#"s = 'a' [世\nab] ; %test "a" => "世\nac";"#).ends(1, &[]);
    let lines = Vec::from_iter(ran.err.lines().map(|line| line.get(20..).unwrap_or_default()));
    let caret = "                ^ first difference: line 2, column 2 of the output";
    assert_eq!(lines[1..4], [r#"expected: "世\nac""#, r#"   found: "世\nab""#, caret]);
}

#[test]
fn update_rewrites_expected_texts_alone() {
    let main = "s = 'a' [\"x\"\\n\\u{0}] ;\r\n%include 'b.rtf';\r\n%test  'a'=>\"\"  ; // why\r\n%test 'a' fails;\r\n%test 'b' => 'c';";
    let folder = Folder::with(&[("a.rtf", main.as_bytes()), ("b.rtf", b"%test 'a' => 'one\ntwo';")]);
    let ran = folder.run("check --update a.rtf").ends(1, &["a.rtf: 1 test updated", "b.rtf: 1 test updated"]);
    assert!(ran.out.contains("2 tests passed, 2 tests failed"), "{}", ran.out);
    assert_eq!(folder.text("a.rtf"), main.replace("\"\"  ;", r#""\"x\"\n\0"  ;"#));
    assert_eq!(folder.text("b.rtf"), "%test 'a' => '\"x\"\n\\0';");
    rdtgen("check --update -", "").ends(2, &["standard input"]);
}

#[test]
fn update_keeps_mixed_line_ends_and_writes_a_file_once() {
    let own = "\u{feff}s = 'x' [1] ;\r\n// a\r\n// b\n%test 'x' => '0';\r\n";
    let main = b"%filter f = 'f.rtf'; %filter g = './f.rtf'; s = a:'x' => f(a) g(a) ;";
    let folder = Folder::with(&[("f.rtf", own.as_bytes()), ("a.rtf", main)]);
    folder.run("check --update a.rtf").ends(0, &["f.rtf: 1 test updated"]);
    assert_eq!(folder.text("f.rtf"), own.replace("'0'", "'1'"));
}

#[test]
fn a_read_only_spec_is_not_rewritten() {
    let folder = Folder::with(&[("a.rtf", b"s=a;")]);
    let mut permissions = folder.0.path().join("a.rtf").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.0.path().join("a.rtf"), permissions).unwrap();
    folder.run("fmt a.rtf").ends(2, &["read-only"]);
    assert_eq!(folder.text("a.rtf"), "s=a;");
}
