//! The commands on specs that translate with no Rust.

#[expect(dead_code, reason = "other tests use the rest")]
mod cli_support;

use cli_support::{Ran, rdtgen};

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

fn run(spec: &str, input: String) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("spec.rtf");
    std::fs::write(&file, spec).unwrap();
    rdtgen(&format!("run {}", file.display()), input)
}

#[test]
fn a_long_text_is_handed_down_at_each_of_many_levels() {
    // Copying the text at each level would take 90 GB.
    let spec = "list = l:list all:(',' x:'b' => l x) => all | @'a' ;";
    let ran = run(spec, format!("a{}", ",b".repeat(420_000)));
    assert!(ran.ends(0, &[]).out == format!("a{}", "b".repeat(420_000)));
}

#[test]
fn a_long_collection_is_set_aside_by_each_of_many_blocks() {
    // The same with 200 GB.
    let spec = "block = outer:(=> collected(vars)) '{' body:statement* '}' => collected(vars) body into(vars, outer) ;
                statement = 'v' => into(vars, \"var;\") | '.' [.] | block ;";
    let ran = run(spec, format!("{{{}{}}}", "v".repeat(250_000), "{.}".repeat(200_000)));
    assert!(ran.ends(0, &[]).out == "var;".repeat(250_000) + &".".repeat(200_000));
}

#[test]
fn a_stream_compares_long_texts_that_lie_far_apart() {
    let (long, gap) = ("a".repeat(10_000), ".".repeat(300_000));
    for end in ["W == w", "end"] {
        let spec =
            format!("%token W = /a+/; s = ('<' $w:W '.'* {end} [k])* ; end = W == $w ; %allow unused-rule;");
        let input = format!("<a{gap}a<{long}{gap}{long}<aa{gap}aa");
        assert_eq!(run(&spec, input.clone()).ends(0, &[]).out, "kkk");
        run(&spec, format!("{input}<{long}{gap}{long}a")).ends(1, &["as before"]);
    }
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
