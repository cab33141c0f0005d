//! Runs every spec and command in the README and the manual, each page in a folder of its own.
//!
//! A fenced block's info string is its language, then optionally a file name to save it under.
//! - `rtf`: must pass `rdtgen check` with no warning, or fail with the code after `error=`.
//! - `console`: each `$ ` line is run by `sh`, and must print the lines below it.
//! - `sh`: commands for a clone. Not run here: the README's are left to `.ci/run` and `tests/consumer.rs`.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy, PartialEq)]
enum Cargo {
    Run,
    PassOver,
}

fn pages() -> Vec<PathBuf> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([Path::new(ROOT).join("README.md")])
        .collect()
}

fn shell(folder: &Path, line: &str) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_rdtgen")).parent().unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(folder).env("NO_COLOR", "1");
    command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumer"));
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

fn trimmed(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

/// Returns how many specs and commands it ran.
fn run_page(page: &Path, cargo: Cargo) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("page");
    fs::create_dir_all(folder.join("src")).unwrap();
    symlink(ROOT, scratch.path().join("rdtgen")).unwrap();
    symlink(Path::new(ROOT).join("specs"), folder.join("specs")).unwrap();
    let mut count = 0;
    for block in fs::read_to_string(page).unwrap().split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        let words: Vec<&str> = info.split(' ').collect();
        let name = words[1..].iter().find(|word| !word.contains('=')).unwrap_or(&"unnamed");
        fs::write(folder.join(name), format!("{body}\n")).unwrap();
        match words[0] {
            "rtf" => {
                let report = shell(&folder, &format!("rdtgen check {name} && echo passed"));
                let holds = match words.iter().find_map(|word| word.strip_prefix("error=")) {
                    Some(code) => report.contains(&format!("error[{code}]")),
                    None => report.ends_with("passed\n") && !report.contains("warning"),
                };
                assert!(holds, "{}:\n{body}\n{report}", page.display());
                count += 1;
            }
            "console" => {
                for step in format!("\n{body}")
                    .split("\n$ ")
                    .skip(1)
                    .filter(|step| cargo == Cargo::Run || !step.starts_with("cargo"))
                {
                    let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
                    assert_eq!(
                        trimmed(&shell(&folder, line)),
                        trimmed(expected),
                        "{}: {line}",
                        page.display()
                    );
                    count += 1;
                }
            }
            other => assert!(
                ["antlr", "lua", "rust", "toml", "text", "sh"].contains(&other),
                "{}: a block of `{other}`",
                page.display()
            ),
        }
    }
    count
}

#[test]
fn every_spec_and_command_does_what_its_page_says() {
    assert!(pages().iter().map(|page| run_page(page, Cargo::PassOver)).sum::<usize>() > 40);
}

#[test]
#[ignore = "builds rdtgen as a dependency"]
fn the_tutorials_crate_builds_and_runs() {
    assert!(run_page(&Path::new(ROOT).join("docs/tutorial.md"), Cargo::Run) > 10);
}

#[test]
fn every_diagnostic_code_is_explained() {
    let manual = fs::read_to_string("docs/diagnostics.md").unwrap();
    let source = fs::read_to_string("src/base/diagnostic/code.rs").unwrap();
    let codes: Vec<&str> = source.split('"').skip(1).step_by(2).collect();
    assert!(codes.len() > 20);
    for code in codes {
        assert!(
            manual.contains(&format!("| `{code}` |")) || manual.contains(&format!("## {code}")),
            "{code}"
        );
    }
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let slug =
                |heading: &str| heading.trim().to_lowercase().replace(' ', "-").replace(['`', ',', '.'], "");
            let has_anchor = || {
                fs::read_to_string(&path)
                    .unwrap()
                    .lines()
                    .any(|line| line.strip_prefix("## ").is_some_and(|heading| slug(heading) == anchor))
            };
            assert!(path.exists() && (anchor.is_empty() || has_anchor()), "{}: {target}", page.display());
        }
    }
}
