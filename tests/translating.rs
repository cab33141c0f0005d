//! The commands on specs that translate with no Rust.

#[expect(dead_code, reason = "other tests use the rest")]
mod cli_support;

use cli_support::rdtgen;

#[test]
fn samples_satisfy_comparisons() {
    let ran = rdtgen("sample tests/cases/translating/end-tags.rtf", "").ends(0, &[]);
    assert!(ran.out.contains("</"), "{}", ran.out);
}

#[test]
fn nothing_is_not_compared_with_a_name() {
    rdtgen("check -", "s = $a:'a' 'a'? == $a ;").ends(1, &["an item that can match nothing"]);
}

#[test]
fn a_filter_comes_from_a_file_and_reports_point_into_it() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let on = |command: &str, input: &str| {
        rdtgen(&format!("{command} {}/main.rtf", folder.path().display()), input)
    };
    write("words.rtf", "word = 'a' [1] | 'b' [2] ; // no line end");
    write("digits.rtf", "%include \"words.rtf\"; all = word* ; %test \"ab\" => \"12\";");
    write(
        "main.rtf",
        "%filter digits = \"digits.rtf\"; %filter last { %include \"words.rtf\"; two = word w:word => w ; }
         %include \"words.rtf\"; %token T = /<.*>/;
         s = word T => word digits(strip(T, 1, 1)) last(\"ba\") ;",
    );
    assert_eq!(on("run", "b <aab>").ends(0, &[]).out, "21121");
    assert_eq!(on("run --all", "b <aab>").ends(0, &[]).out, "\"21121\"\n");
    on("run", "b <c>").ends(1, &["the filter `digits` refuses 'c'"]);
    assert!(on("check", "").ends(0, &[]).out.contains("1 test passed"));
    write("digits.rtf", "\nall = wrod* ;");
    on("check", "").ends(1, &["digits.rtf:2:7"]);
    write("digits.rtf", "%filter again = \"main.rtf\"; all = ;");
    on("check", "").ends(1, &["within itself"]);
}

#[test]
fn a_long_text_is_handed_down_at_each_of_many_levels() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("list.rtf");
    // Copying the text at each level would take 90 GB.
    std::fs::write(&spec, "list = l:list all:(',' x:'b' => l x) => all | @'a' ;").unwrap();
    let ran = rdtgen(&format!("run {}", spec.display()), format!("a{}", ",b".repeat(420_000)));
    assert!(ran.ends(0, &[]).out == format!("a{}", "b".repeat(420_000)));
}

#[test]
fn check_knows_when_what_is_left_for_later_has_a_bound() {
    for (spec, streams) in [
        ("s = line* ; line = a b => b collected(c) ; a = 'a' => into(c, 'a') ; b = @'b' ;", true),
        ("s = a* (=> collected(c)) ; a = 'a' => into(c, 'a') ;", false),
        ("s = list (=> collected(c)) ; list = (('a' => into(c, 'a')) list)? ;", false),
        ("s = '<' $t:('a' | 'b') s* end ; end = '>' ('a' | 'b') == $t ;", true),
        ("s = $t:('a' | 'b') end* ; end = '>' ('a' | 'b') == $t ;", false),
    ] {
        let summary = rdtgen("check -", spec).ends(0, &[]).out;
        assert_eq!(summary.contains(", streams"), streams, "{spec}: {summary}");
    }
}
