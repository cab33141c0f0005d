//! `%include`, and the features for front ends where they meet others. `generated-tests` runs each by itself.

#![cfg(feature = "cli")]

mod cli_support;

use std::fs;

use cli_support::{ANZAI, command, finish, rdtgen};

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

/// Specs, each with an expression that must hold of its module `m`.
fn meetings() -> Vec<(String, &'static str)> {
    let many_tokens =
        String::from_iter((0..200).map(|number| format!("%token 't{number}' = {{ {number} }};")));
    let postfix = fs::read_to_string(ANZAI).unwrap();
    let specs = [
        (
            "%indent; %token N = /[0-9]+/; %tree typed; all -> Vec<u8> = line* ;
            line -> u8 = n:N NEWLINE => { n.parse()? } | 'if' ':' NEWLINE INDENT all:line+ DEDENT => { all[0] }
                       | %recover => { 0 } ;",
            r#"m::parse_all("if:\n  1 1\n  2\n3\nif:\n").0 == Some(vec![0, 3, 0])"#,
        ),
        (
            r#"%token '"' -> push(text); %mode text { %token '"' -> pop; %token T = /[^"]+/; }
            all -> Vec<&str> = one* ; one -> &str = '"' T '"' ';' | %recover => { "?" } ;"#,
            r#"m::parse_all("\"a\"; \"b\" \"c\"; \"d").0 == Some(vec!["a", "?", "c", "?"])"#,
        ),
        (
            "%lexer contextual; %soft 'let'; %token W = /[a-z]+/; %tree typed; %collapse kind; %separator ' ';
            node = option* ; option = 'let' type:W part:W | first:kind '=' syntax:kind ';' ; kind = @W | '(' kind ')' ;",
            r#"{ let tree = m::parse_tree("let a b (c) = let;").0; let all = Vec::from_iter(m::ast::Node::cast(tree.root()).unwrap().option());
               (all[0].r#type().unwrap().text(), all[1].syntax_2().unwrap().syntax().text()) == ("a", "let") }"#,
        ),
        (
            "%error std::fmt::Error; s \"an s\" -> () = 'a' | 'b' s | %recover => { } ;",
            r#"m::parse_all("b b c").1[0].message() == "expected an s, found 'c'""#,
        ),
        (
            "%generic T: Default + Clone, const N: usize; %context &'a [T]; %token W = /[a-z]+/; %tree;
            s -> (&'a T, &str) = w:W rest:s? => { (&ctx[N], w) } | &{ next.len() > N } W '!' => { (&ctx[0], \"!\") } ;",
            r#"m::parse::<u8, 1>("a bb !", &mut &[7, 8][..]) == Ok((&8, "a")) && m::parse_tree::<u8, 1>("!", &mut &[][..]).1.len() == 1"#,
        ),
        (
            "%context Vec<String>; %tree; %token W = /[a-z]+/; s = (w:@(W '.' W) %always { ctx.push(format!(\"{w}{span:?}\")); })* ;",
            r#"{ let mut seen = Vec::new(); m::validate(" a.b c . d", &mut seen).is_ok() && seen == ["a.b1..4", "c . d5..10"] }"#,
        ),
        (
            &format!("%lexer extern u8; {many_tokens} all -> Vec<u8> = one* ; one -> u8 = 't199' n:('t0' | 't130') | %recover => {{ 9 }} ;"),
            "m::parse_all_tokens([199, 130, 199, 255, 199, 0].map(|token| Ok::<_, &str>((0, token, 0)))).0 == Some(vec![130, 9, 0])",
        ),
        (&format!("{postfix} %tree typed; %collapse T;"), r#"m::parse_tree("a+(a").0.node_at(1).is_some_and(|plus| plus.parent().is_some())"#),
    ];
    let under_both = |&(spec, check): &(&str, &'static str)| {
        ["", "%engine lr;"].map(|engine| (format!("{spec} {engine}"), check))
    };
    specs.iter().flat_map(under_both).collect()
}

#[test]
fn features_work_together_and_leave_the_compiler_quiet_with_and_without_std() {
    let (folder, mut modules, mut checks) = (tempfile::tempdir().unwrap(), String::new(), String::new());
    for (number, (spec, check)) in meetings().into_iter().enumerate() {
        let code = rdtgen(if number % 4 < 2 { "-" } else { "- --no-std" }, spec).ends(0, &[]).out;
        fs::write(folder.path().join(format!("spec_{number}.rs")), code).unwrap();
        modules += &format!("mod spec_{number};\n");
        checks += &format!("{{ use spec_{number} as m; assert!({check}, \"spec_{number}\"); }}\n");
    }
    fs::write(folder.path().join("main.rs"), format!("{modules}fn main() {{ {checks} }}")).unwrap();
    let mut clippy = assert_cmd::Command::new("clippy-driver");
    finish(clippy.args(["--edition", "2021", "-D", "warnings", "main.rs"]).current_dir(&folder), "")
        .ends(0, &[]);
    finish(&mut assert_cmd::Command::new(folder.path().join("main")), "").ends(0, &[]);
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
