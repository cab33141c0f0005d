//! `rdtgen SPEC`, and the promises about the file that it writes.

mod cli_support;

use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{self, Stdio};

use assert_cmd::Command;
use cli_support::{ANZAI, command, finish, rdtgen};
use tempfile::TempDir;

const JSON: &str = "specs/json.rtf";

fn code(spec: impl AsRef<[u8]>, flags: &str) -> String {
    rdtgen(&format!("- {flags}"), spec).ends(0, &[]).out
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn tool(folder: &TempDir, line: &str) -> cli_support::Ran {
    let mut words = line.split_whitespace();
    finish(Command::new(words.next().unwrap()).args(words).current_dir(folder), "")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
}

#[test]
fn a_spec_gives_the_same_bytes_however_it_was_saved() {
    for path in ["specs/calc.rtf", "tests/cases/core/awkward-text.rtf"] {
        let text = fs::read_to_string(path).unwrap();
        let plain = code(&text, "");
        let saved = [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
        ];
        assert!(saved.iter().all(|bytes| code(bytes, "") == plain), "{path}");
    }
}

#[test]
fn twenty_runs_give_the_same_bytes() {
    let text = fs::read_to_string("tests/cases/rewriting/lewis-stearns-context.rtf").unwrap() + "%tree;";
    let first = code(&text, "");
    assert!((1..20).all(|_| code(&text, "") == first));
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = folder_with(&[("good.rtf", "s = 'a' ;"), ("bad.rtf", "s = t ;")]);
    let run = |line: &str| finish(command(line).current_dir(&folder), "");
    run("good.rtf -o out.rs --check").ends(1, &["out.rs does not exist"]);
    run("good.rtf -o out.rs").ends(0, &[]);
    let written = fs::read(folder.path().join("out.rs")).unwrap();
    run("good.rtf -o out.rs --check").ends(0, &[]);
    run("good.rtf -o out.rs --check --main").ends(1, &["out.rs is out of date"]);
    for _ in 0..2 {
        run("bad.rtf -o out.rs").ends(1, &["error[undefined]"]);
    }
    assert_eq!(fs::read(folder.path().join("out.rs")).unwrap(), written);
    run("good.rtf -o good.rtf").ends(2, &["the spec itself"]);
    run("missing.rtf").ends(2, &["cannot read missing.rtf"]);
    run("good.rtf --main --no-std").ends(2, &["cannot be used with"]);
}

#[test]
fn a_checkout_with_crlf_is_up_to_date() {
    let spec = fs::read_to_string("specs/calc.rtf").unwrap();
    let folder = folder_with(&[("calc.rtf", &spec)]);
    let run = |line: &str| finish(command(line).current_dir(&folder), "");
    let code = run("calc.rtf").ends(0, &[]).out;
    let check_out =
        |name, text: &str| fs::write(folder.path().join(name), text.replace('\n', "\r\n")).unwrap();
    check_out("calc.rtf", &spec);
    check_out("calc.rs", &code);
    run("calc.rtf -o calc.rs --check").ends(0, &[]);
    check_out("calc.rs", &(code + "\n"));
    run("calc.rtf -o calc.rs --check").ends(1, &["calc.rs is out of date"]);
}

#[test]
fn no_command_writes_over_a_spec() {
    let specs = [("b.rtf", "s = unfinished"), ("C.RTF", "s = 'c' ;"), ("d.grammar", "s = 'd' ;")];
    let folder = folder_with(&[&specs[..], &[("a.rtf", "s = 'a' ;"), ("out", "")]].concat());
    let run = |line: String| finish(command(&line).current_dir(&folder), "s = 'a' ;");
    #[cfg(unix)]
    std::os::unix::fs::symlink("b.rtf", folder.path().join("link")).unwrap();
    for start in ["a.rtf", "-", "explain a.rtf", "explain a.rtf --format html", "explain - --show table"] {
        for name in ["b.rtf", "C.RTF", "new.rtf"] {
            run(format!("{start} -o {name}")).ends(2, &[name, "the name of a spec"]);
        }
        run(format!("{start} -o d.grammar")).ends(2, &["d.grammar: it holds a spec"]);
        #[cfg(unix)]
        run(format!("{start} -o link")).ends(2, &["a link to a spec"]);
        run(format!("{start} -o out")).ends(0, &[]);
    }
    for (name, text) in specs {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
}

/// A folder in which `main` is the compiled program.
fn json_program() -> TempDir {
    let folder = folder_with(&[("main.rs", &code(fs::read(JSON).unwrap(), "--main"))]);
    tool(&folder, "rustc --edition 2021 -D warnings main.rs").ends(0, &[]);
    folder
}

#[test]
fn the_program_answers_and_refuses_while_its_input_is_still_open() {
    let folder = json_program();
    let mut program = process::Command::new(folder.path().join("main"));
    program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = program.spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    // More reads than the reading thread has buffers.
    for (question, answer) in [("[ ", "[")].into_iter().chain([("1 ,\n", "1,"); 300]) {
        input.write_all(question.as_bytes()).unwrap();
        let mut heard = vec![0; answer.len()];
        output.read_exact(&mut heard).unwrap();
        assert_eq!(heard, answer.as_bytes());
    }
    input.write_all(b"}").unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(ended.stderr.starts_with(b"<stdin>:301:1: expected"));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs util-linux's script"]
fn on_a_terminal_an_error_comes_with_its_line() {
    let folder = json_program();
    fs::write(folder.path().join("in.json"), "[1,\n 2 }").unwrap();
    fs::copy(JSON, folder.path().join("json.rtf")).unwrap();
    let expected = "in.json:2:4: expected ',' or ']', found '}'\n     2 }\n       ^\nin.json:1:1: unclosed\n    [1,\n    ^\n";
    for program in ["./main".to_owned(), format!("{} run json.rtf", env!("CARGO_BIN_EXE_rdtgen"))] {
        let mut script = Command::new("script");
        script.args(["-qec", &format!("{program} in.json >/dev/null"), "/dev/null"]).current_dir(&folder);
        let shown = finish(&mut script, "").ends(1, &[]).out.replace('\r', "");
        assert!(shown.ends_with(expected), "{shown}");
    }
}

#[test]
fn the_program_does_what_run_does() {
    let folder = json_program();
    fs::write(folder.path().join("in.json"), "[1,\n 2 }").unwrap();
    let program = || Command::new(folder.path().join("main"));
    let deep = |depth| "[".repeat(depth) + "1" + &"]".repeat(depth);
    // Longer than the program reads ahead.
    let long = format!("[{}", format!("\"{}\",\n", "é".repeat(500)).repeat(8_000));
    let inputs: [(Vec<u8>, i32, &str); 11] = [
        ([long.as_bytes(), b"0]"].concat(), 0, ""),
        ([long.as_bytes(), b" \xff"].concat(), 1, "<stdin>:8001:2: the input is not valid UTF-8"),
        (b" [1, {\"a\": true}] ".into(), 0, ""),
        (utf16("[\"é😀\"]", u16::to_le_bytes), 0, ""),
        (utf16("[\n\"é\" 1]", u16::to_be_bytes), 1, "<stdin>:2:5: expected ',' or ']', found '1'"),
        (b"[\n\"caf\xe9\"]".into(), 1, "<stdin>:2:5: the input is not valid UTF-8"),
        (b"[\0]\0".into(), 1, "UTF-16 with no byte-order mark"),
        (b"\"a\\x\"".into(), 1, "which is not a complete token"),
        (Vec::new(), 1, "found end of input"),
        (deep(1000).into(), 0, ""),
        (deep(1001).into(), 1, "nested too deeply"),
    ];
    for (input, status, message) in inputs {
        let compiled = finish(&mut program(), &input).ends(status, &[message]);
        let interpreted = rdtgen(&format!("run {JSON}"), &input).ends(status, &[message]);
        assert_eq!((compiled.out, compiled.err), (interpreted.out, interpreted.err));
    }
    finish(program().arg("in.json").current_dir(&folder), "")
        .ends(1, &["in.json:2:4: expected ',' or ']', found '}'"]);
    finish(program().arg("missing.json"), "").ends(2, &["missing.json"]);
}

#[test]
fn files_are_clean_wherever_and_however_much_they_are_used() {
    let bare = |spec: &str| code(fs::read_to_string(spec).unwrap() + "%tree;", "--no-std");
    let typed =
        "%start a type; a -> Option<&str> = x:'a'? => { x } ; type -> () = 'b' { out.write_str(\"b\")?; } ;";
    let folder = folder_with(&[
        ("postfix.rs", &bare(ANZAI)),
        ("filters.rs", &bare("tests/cases/rewriting/filters.rtf")),
        ("typed.rs", &code(typed, "--no-std")),
        ("calc.rs", &code(fs::read("specs/calc.rtf").unwrap(), "")),
        (
            "bare.rs",
            "#![no_std]\n#![forbid(unsafe_code)]\n\nmod filters;\npub mod postfix;\npub mod typed;\n",
        ),
        (
            "part.rs",
            "mod calc;\nmod json {\n    pub struct Result;\n    include!(\"json.rs\");\n}\n\nfn main() {\n    let _ = (json::validate(\"1\"), json::Result);\n}\n",
        ),
        ("json.rs", &code(fs::read(JSON).unwrap(), "")),
    ]);
    for edition in ["2021", "2024"] {
        tool(
            &folder,
            &format!(
                "clippy-driver --edition {edition} -D warnings --emit metadata --crate-type lib bare.rs"
            ),
        )
        .ends(0, &[]);
        tool(&folder, &format!("clippy-driver --edition {edition} -D warnings --emit metadata part.rs"))
            .ends(0, &[]);
        tool(&folder, &format!("rustfmt --edition {edition} --check bare.rs part.rs json.rs")).ends(0, &[]);
    }
}

#[test]
fn comments_and_inner_attributes_in_rust_code_stay_what_they_are() {
    let spec = "%rust {\n#![allow(non_snake_case)]\n/*\n/// old\n*/\npub fn Twice(n: u8) -> u8 { 2 * n }\n}
        s -> u8 = 'a' => { #![allow(unused_parens)] Twice((1)) } ;";
    let code = code(spec, "");
    assert!(code.contains("// /// old") && !code.contains("\n/// old"), "{code}");
    let folder = folder_with(&[("lib.rs", &code)]);
    tool(&folder, "rustc --edition 2021 -D warnings --emit metadata --crate-type lib lib.rs").ends(0, &[]);
}

#[test]
fn a_type_error_in_an_action_shows_its_place_in_the_spec() {
    let folder = folder_with(&[("sums.rtf", "%token N = /[0-9]+/;\n\ns -> u8 = n:N => { n } ;")]);
    let spec = Path::new(folder.path()).join("sums.rtf");
    finish(command("-o lib.rs").arg(spec).current_dir(&folder), "").ends(0, &[]);
    tool(&folder, "rustc --edition 2024 --crate-type lib --emit metadata lib.rs")
        .ends(1, &["mismatched types", "/* sums.rtf:3 */"]);
}

#[test]
fn twenty_entry_points_share_one_parser() {
    let rules: String = (0..20).map(|at| format!("r{at} = 'k{at}' [{at}] r{}? ;\n", (at + 1) % 20)).collect();
    let starts: String = (0..20).map(|at| format!(" r{at}")).collect();
    let (one, twenty) = (code(&rules, "").len(), code(format!("%start{starts};{rules}"), "").len());
    assert!(twenty * 100 < one * 125, "{one} and {twenty} bytes");
}

#[test]
fn only_the_support_code_in_use_is_written() {
    let plain = code(fs::read(ANZAI).unwrap(), "--main");
    for unused in ["Rope", "Layout", "Memo", "Filter", "Tree", "Logged", "Arrow", "fn nested"] {
        assert!(!plain.contains(unused), "{unused}");
    }
    assert!(plain.contains("while let") && plain.contains("/// <E> = <T> ('+' <T> [+])* [;]"));
}
