//! `%include`, from the command line and from a build script.

#![cfg(feature = "cli")]

mod cli_support;

use std::fs;

use cli_support::{command, finish};

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("parts")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

const FILES: [(&str, &str); 3] = [
    (
        "main.rtf",
        "%left '+';\n%include \"parts/operators.rtf\";\n%include \"words.rtf\";\n\
         e = e '+' e [+] | e '*' e [*] | word ;\n%test \"a+b*c\" => \"abc*+\";",
    ),
    ("parts/operators.rtf", "%include '../words.rtf'; %include '../main.rtf';\n%left '*'; // no line end"),
    ("words.rtf", "%token NAME = /[a-z]/;\nunused = NAME NAME ;\nword = @NAME ;"),
];

#[test]
fn each_file_counts_once_where_it_is_first_named_and_the_specs_own_first_rule_is_the_start() {
    let folder = folder_with(&FILES);
    let checked = finish(command("check main.rtf").current_dir(&folder), "").ends(0, &[]);
    assert!(checked.err.is_empty() && checked.out.contains("1 test"), "{}{}", checked.out, checked.err);
    assert_eq!(
        finish(command("run ../main.rtf").current_dir(folder.path().join("parts")), "a*b+c").out,
        "ab*c+"
    );
}

#[test]
fn reports_point_into_the_file_at_fault() {
    for (words, parts) in [
        ("\n\nword = NAME ;", &["error[undefined]", "words.rtf:3:8"][..]),
        ("word = ( ;", &["error[syntax]", "words.rtf:1:8"]),
        ("word = 'a' ;\n e = 'b' ;", &["error[duplicate]", "main.rtf:4:1", "words.rtf:2:2"]),
        ("\n%include 'absent.rtf';", &["cannot read", "words.rtf:2:10"]),
        ("%include 'parts';", &["it is not a file"]),
    ] {
        let folder = folder_with(&[FILES[0], FILES[1], ("words.rtf", words)]);
        finish(command("check main.rtf").current_dir(&folder), "").ends(1, parts);
    }
}

#[test]
fn a_folder_is_built_without_the_files_that_others_include() {
    let (folder, out) = (folder_with(&FILES), tempfile::tempdir().unwrap());
    rdtgen::Generator::new().out_dir(out.path()).build(folder.path()).unwrap();
    assert!(out.path().join("main.rs").exists() && !out.path().join("words.rs").exists());
}
