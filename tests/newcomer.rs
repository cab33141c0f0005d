//! Specs that were written from the manual alone, close to their languages' reference grammars.

#![cfg(feature = "cli")]

#[expect(dead_code, reason = "shared with the other tests of the program")]
mod cli_support;

use std::fs;
use std::process::Command;

use cli_support::rdtgen;

const SQL: &str = "tests/fixtures/newcomer/sql.rtf";

#[test]
fn their_examples_hold_under_both_engines() {
    for path in ["specs/dot.rtf", "tests/fixtures/newcomer/pascal.rtf", SQL] {
        let spec = fs::read_to_string(path).unwrap();
        let summary = format!("; {} tests passed\n", spec.matches("\n%test ").count());
        for engine in ["ll", "lr"] {
            let ran = rdtgen("check -", format!("{spec}%engine {engine};")).ends(0, &[]);
            assert!(ran.out.ends_with(&summary) && ran.err.is_empty(), "{path}: {}{}", ran.out, ran.err);
        }
    }
}

#[test]
fn sql_gives_a_typed_tree() {
    let query = "select key k from t left join u on not a between 1 and 2 and b not in (3)";
    let main = format!("fn main() {{ print!(\"{{:?}}\", parse({query:?}).unwrap()); }}");
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sql.rs"), rdtgen(SQL, "").ends(0, &[]).out + &main).unwrap();
    let rustc =
        Command::new("rustc").args(["--edition", "2024", "sql.rs"]).current_dir(&folder).output().unwrap();
    assert!(rustc.status.success(), "{}", String::from_utf8_lossy(&rustc.stderr));

    let tree = String::from_utf8(Command::new(folder.path().join("sql")).output().unwrap().stdout).unwrap();
    for part in [
        r#"items: [Expr(Column(["key"]), Some("k"))]"#,
        r#"Join(Named(["t"], None), Left, Named(["u"], None), Some(Binary("#,
        r#"Unary("not", Between(Column(["a"]), false, Int("1"), Int("2"))), "and", In(Column(["b"]), true, [Int("3")])"#,
    ] {
        assert!(tree.contains(part), "no {part} in {tree}");
    }
}
