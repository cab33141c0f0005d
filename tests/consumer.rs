//! rdtgen as another crate's build dependency, and as an installed program.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

fn cargo(folder: &Path, line: &str) -> Output {
    let mut command = Command::new("cargo");
    command
        .args(line.split_whitespace())
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", Path::new(SCRATCH).join("consumer"));
    command.output().unwrap()
}

#[track_caller]
fn succeeds(output: Output) -> (String, String) {
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{errors}");
    (String::from_utf8(output.stdout).unwrap(), errors)
}

fn repository() -> String {
    format!("file://{}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
#[ignore = "builds the last commit from scratch"]
fn a_crate_outside_the_checkout_builds_its_specs() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write = |name: &str, text: &str| fs::write(folder.join(name), text).unwrap();
    fs::create_dir_all(folder.join("src/specs")).unwrap();
    let dependency = format!("rdtgen = {{ git = \"{}\", default-features = false }}", repository());
    write(
        "Cargo.toml",
        &format!("[package]\nname = \"user\"\nedition = \"2021\"\n[build-dependencies]\n{dependency}\n"),
    );
    write("build.rs", "fn main() -> Result<(), rdtgen::Error> { rdtgen::build(\"src/specs\") }");
    write("src/specs/unused.rtf", "s = 'a' ; t = 'b' ;");
    write("src/specs/swap.rtf", "s = a:'a' b:'b' => b a ;");
    write(
        "src/main.rs",
        "mod swap { include!(concat!(env!(\"OUT_DIR\"), \"/swap.rs\")); }
        fn main() { print!(\"{}\", swap::translate(\"a b\").unwrap()); }",
    );
    let (out, log) = succeeds(cargo(folder, "run"));
    assert_eq!(out, "ba");
    assert!(log.contains("warning[unused-rule]"), "{log}");
    succeeds(cargo(folder, "clippy -- -D warnings"));
    let (tree, _) = succeeds(cargo(folder, "tree --prefix none"));
    assert!(!tree.contains("clap") && !tree.contains("serde_json"), "{tree}");

    write("src/specs/swap.rtf", "s = a:'a' b:'b' => c ;");
    for _ in 0..2 {
        let failed = cargo(folder, "run");
        assert!(
            !failed.status.success()
                && String::from_utf8_lossy(&failed.stderr).contains("--> src/specs/swap.rtf:1:")
        );
    }
    write("src/specs/swap.rtf", "s = a:'a' b:'b' => b b ;");
    assert_eq!(succeeds(cargo(folder, "run")).0, "bb");
}

#[test]
#[ignore = "builds the last commit from scratch"]
fn the_package_and_the_repository_both_install() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeeds(cargo(Path::new(env!("CARGO_MANIFEST_DIR")), "package -p rdtgen --allow-dirty --no-verify"));
    let name = concat!("rdtgen-", env!("CARGO_PKG_VERSION"));
    let archive = Path::new(SCRATCH).join(format!("consumer/package/{name}.crate"));
    assert!(archive.metadata().unwrap().len() < 1_000_000);
    succeeds(Command::new("tar").arg("xzf").arg(archive).current_dir(folder).output().unwrap());
    fs::write(folder.join("in.json"), "[ 1 ]").unwrap();
    for source in [format!("--path {name}"), format!("--git {} rdtgen", repository())] {
        succeeds(cargo(folder, &format!("install --debug --locked --force --root . {source}")));
        let spec = format!("{name}/specs/json.rtf");
        let ran = Command::new(folder.join("bin/rdtgen"))
            .args(["run", &spec, "in.json"])
            .current_dir(folder)
            .output();
        assert_eq!(succeeds(ran.unwrap()).0, "[1]");
    }
}
