//! The commands `check`, `run`, `sample`, `cover` and `completions`, and what all commands share.

#![cfg(feature = "cli")]

mod cli_support;

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use cli_support::{ANZAI, Ran, command, finish, rdtgen};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

fn file(content: &str) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_bytes()).unwrap();
    file
}

fn run(spec: &str, options: &str, input: impl AsRef<[u8]>) -> Ran {
    finish(command(&format!("run {options}")).arg(file(spec).path()), input)
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn spawn_run(spec: &NamedTempFile) -> Child {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_rdtgen"));
    command.arg("run").arg(spec.path()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

#[test]
fn check_sums_up_a_sound_spec() {
    let ran = rdtgen(&format!("check {ANZAI}"), "").ends(0, &[]);
    assert_eq!(ran.out, format!("{ANZAI}: LL(1), simple-polish translation, streams; 7 tests passed\n"));
    assert_eq!(ran.err, "");
}

#[test]
fn check_goes_through_all_specs_and_ends_with_the_worst_status() {
    let ran = rdtgen(&format!("check - {ANZAI}"), "s = t;").ends(1, &["error[undefined]", "<stdin>:1:5"]);
    assert!(ran.out.starts_with(ANZAI));
    let ran = rdtgen(&format!("check missing.rtf - {ANZAI}"), "s = t;").ends(2, &["cannot read missing.rtf"]);
    assert!(ran.out.starts_with(ANZAI));
}

#[test]
fn check_prints_one_json_object_for_each_spec() {
    let ran =
        rdtgen(&format!("check {ANZAI} - --format json"), "s = 'if' s\n  ('else' s)? | 'x';").ends(1, &[]);
    let [sound, faulty] = &json_lines(&ran.out)[..] else { panic!("{}", ran.out) };
    let summary = |found: &Value| json!(["engine", "k", "translation", "streams"].map(|key| &found[key]));
    assert_eq!(summary(sound), json!(["ll", 1, "simple-polish", true]));
    assert_eq!(summary(faulty), json!([null, null, null, null]));
    let conflict = &faulty["diagnostics"][0];
    let place = ["severity", "code", "file", "line"].map(|key| &conflict[key]);
    assert_eq!(json!(place), json!(["error", "conflict", "<stdin>", 2]));
    assert!(conflict["example"].as_str().unwrap().contains("else") && conflict["help"][0].is_string());
    assert_eq!(ran.err, "");
}

#[test]
fn a_failed_test_shows_what_was_expected_and_what_was_found() {
    let spec = r#"s = 'a' [x]; %test "a" => "y\n"; %test "b"; %test "a" fails; %test "a";"#;
    let shown =
        ["error[test-failed]", r#"expected: "y\n""#, r#"found: "x""#, "found 'b'", "expected: an error"];
    assert!(rdtgen("check -", spec).ends(1, &shown).out.ends_with("1 test passed, 3 tests failed\n"));
}

#[test]
fn check_skips_just_the_tests_that_code_could_change() {
    let spec = r#"s = 'a' [x] { count(); } | 'w' { out.write_str("w").ok(); } | 'r' { risk()?; };
        %test "a" => "x"; %test "w"; %test "r r" fails;
        %test "w" => "w";
        %test "r" fails;"#;
    let ran = rdtgen("check -", spec).ends(0, &["tests not run", "<stdin>:3:9, <stdin>:4:9\n"]);
    assert!(ran.out.ends_with("3 tests passed, 2 tests not run\n"), "{}", ran.out);
}

#[test]
fn code_that_decides_the_syntax_stops_run_and_is_named_by_check() {
    let spec = r#"%token X = extern scan; s = X; %test "x";"#;
    run(spec, "", "x").ends(1, &["error[unsupported]", "an extern token"]);
    rdtgen("check -", spec).ends(0, &["tests not run", "an extern token"]);
    assert_eq!(run("s = 'a' [x] { count(); };", "", "a").ends(0, &["were not run"]).out, "x");
}

#[test]
fn run_adds_nothing_and_reads_utf16() {
    let wide: Vec<u8> = "\u{feff}a+(a+a)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let ran = rdtgen(&format!("run {ANZAI}"), wide).ends(0, &[]);
    assert_eq!((ran.out.as_str(), ran.err.as_str()), ("aaa++", ""));
    let input = file("a");
    assert_eq!(finish(command("run -").arg(input.path()), "s = 'a' [\\u{1b}[1m];").out, "\u{1b}[1m");
}

#[test]
fn every_mode_of_run_reports_bad_input_alike() {
    for mode in ["", "--trace", "--tree", "--all"] {
        let line = format!("run {ANZAI} {mode}");
        rdtgen(&line, "a+\n )").ends(1, &["<stdin>:2:2: expected '(' or 'a', found ')'"]);
        rdtgen(&line, b"a+\n\xe9a").ends(1, &["<stdin>:2:1", "not valid UTF-8"]);
        rdtgen(&format!("{line} missing.txt"), "").ends(2, &["cannot read missing.txt"]);
    }
}

#[test]
fn run_prints_a_tree_a_trace_or_all_translations() {
    assert!(rdtgen(&format!("run {ANZAI} --tree"), "a").ends(0, &[]).out.starts_with("E@0..1\n  T@0..1\n"));
    assert_eq!(rdtgen(&format!("run {ANZAI} --trace"), "a").ends(0, &["call T", "write \"a\""]).out, "a");
    assert_eq!(run("e = e '+' e [+] | @'a';", "--all", "a+a+a").ends(0, &[]).out, "\"aa+a+\"\n\"aaa++\"\n");
    run("s = [x]* 'a';", "--all", "a").ends(1, &["endlessly many"]);
}

#[test]
fn output_appears_before_the_input_ends() {
    let spec = file("s = ('a' [x])*;");
    let mut child = spawn_run(&spec);
    child.stdin.as_mut().unwrap().write_all(b"a a a ").unwrap();
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    assert_eq!(&first, b"x");
    assert!(child.wait_with_output().unwrap().status.success());
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let spec = file("s = ('a' [x])*;");
    let mut child = spawn_run(&spec);
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    while input.write_all(&[b'a'; 4096]).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn samples_are_valid_and_follow_the_seed() {
    let sample = |seed: u32| rdtgen(&format!("sample {ANZAI} -n 6 --seed {seed}"), "").ends(0, &[]).out;
    let inputs = json_lines(&sample(1));
    assert_eq!(inputs.len(), 6);
    for input in inputs {
        rdtgen(&format!("run {ANZAI}"), input.as_str().unwrap()).ends(0, &[]);
    }
    assert_eq!(sample(1), sample(1));
    assert_ne!(sample(1), sample(2));
}

#[test]
fn cover_prints_a_spec_or_says_what_cannot_be_carried() {
    let cover = |source: &str, target: &str, options: &str| {
        rdtgen(&format!("cover tests/cases/cover/{source}.rtf tests/cases/cover/{target}.rtf {options}"), "")
    };
    let carried = cover("rotate-source", "grouped-target", "").ends(0, &[]).out;
    rdtgen("check -", carried).ends(0, &[]);
    cover("interleave-source", "grouped-target", "").ends(1, &["error[cover]"]);
    cover("binary-source", "binary-target", "--map 1=1,2=9").ends(1, &["alternative 9"]);
    cover("binary-source", "binary-target", "--map 1").ends(2, &["two numbers"]);
}

#[test]
fn each_command_has_examples_and_is_completed() {
    let script = rdtgen("completions bash", "").ends(0, &[]).out;
    for name in ["", "check", "run", "explain", "sample", "cover", "completions"] {
        assert!(rdtgen(&format!("{name} --help"), "").ends(0, &[]).out.contains("Examples:"), "{name}");
        assert!(script.contains(name), "{name}");
    }
}

#[test]
fn errors_of_usage_end_with_2() {
    for line in
        ["", "check", "run -", "check - -", "cover - -", "run a.rtf --tree --all", "sample - -n 9999999"]
    {
        let ran = rdtgen(line, "").ends(2, &[]);
        assert!(ran.out.is_empty() && !ran.err.is_empty(), "{line}");
    }
}

#[test]
fn colour_follows_the_environment() {
    let is_coloured = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        finish(command("check -").envs(variables), "s = t;").err.contains('\u{1b}')
    };
    assert!(
        !is_coloured(&[])
            && is_coloured(&["CLICOLOR_FORCE"])
            && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"])
    );
}

#[cfg(unix)]
#[test]
fn an_endless_spec_meets_the_size_limit() {
    rdtgen("check /dev/zero", "").ends(1, &["error[limit]", "16 MiB"]);
}

#[test]
fn the_spec_is_never_overwritten() {
    let spec = file("s = 'a';");
    finish(command("explain").arg(spec.path()).arg("-o").arg(spec.path()), "").ends(2, &["the spec itself"]);
    assert_eq!(std::fs::read_to_string(spec.path()).unwrap(), "s = 'a';");
}

#[cfg(unix)]
#[test]
fn a_file_that_standard_output_holds_open_is_added_to() {
    let log = file("earlier\n");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_rdtgen"));
    command.args(["explain", ANZAI, "-o", "/dev/stdout"]).stdout(log.as_file().try_clone().unwrap());
    assert!(command.status().unwrap().success());
    assert!(std::fs::read_to_string(log.path()).unwrap().starts_with("earlier\nLL(1)"));
}
