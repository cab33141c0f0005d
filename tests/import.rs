//! `rdtgen import` as a user runs it.

#![cfg(feature = "cli")]

mod cli_support;

use std::fs;

use cli_support::{ANZAI, command, finish, rdtgen};

const FIXTURES: &str = "tests/fixtures/import";

#[test]
fn no_grammar_is_replaced_and_a_failure_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let import = |line: &str| finish(command(&format!("import {line}")).current_dir(&folder), "");
    let files = [
        ("A.g4", "grammar A; import B; s : t ;"),
        ("B.g4", "grammar B; t : 'b' ;"),
        ("C.g4", "grammar C; s : ("),
        ("a.rtf", "old"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());

    for output in ["A.g4", "./B.g4", "C.g4"] {
        import(&format!("A.g4 -o {output}")).ends(2, &["it names a grammar to import"]);
    }
    import("C.g4 -o a.rtf").ends(1, &["error[syntax]", "C.g4:1:17"]);
    import("A.g4 --start ss -o a.rtf").ends(2, &["there is no parser rule `ss`; did you mean `s`?"]);
    import("D.g4 -o a.rtf").ends(2, &["cannot read D.g4"]);
    import(ANZAI).ends(2, &["the known endings are .g4, .abnf"]);
    import("A.g4 b.abnf").ends(2, &["one format"]);
    for (name, text) in files {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    import("A.g4 --start t -o a.rtf").ends(0, &[]);
    assert!(fs::read_to_string(folder.path().join("a.rtf")).unwrap().contains("%start t;"));
}

#[test]
fn a_machines_table_gives_a_spec_that_runs() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str, input: &str| finish(command(line).current_dir(&folder), input);
    fs::copy(format!("{FIXTURES}/postfix.pda"), folder.path().join("a.pda")).unwrap();
    run("import a.pda -o a.rtf", "").ends(0, &["warning[unused-rule]", "a.pda:28:1"]);
    assert!(run("check a.rtf", "").ends(0, &[]).out.contains("LR(1)"));
    assert_eq!(run("run a.rtf", "n + n * (n + n) * n").ends(0, &[]).out, "nnnn+*n*+");
    run("run a.rtf", "(n").ends(1, &["end of input"]);
    run("import a.pda --start q", "").ends(2, &["`%start`"]);

    fs::write(folder.path().join("b.pda"), "%start p\n%accept p\np 'a' - -> p [x]\np 'a' - -> p [y]")
        .unwrap();
    run("import b.pda -o b.rtf", "").ends(0, &["not deterministic", "b.pda:4:1"]);
    assert_eq!(run("run b.rtf --all", "a").ends(0, &[]).out, "\"x\"\n\"y\"\n");
}

#[test]
fn lalrpops_grammars_give_their_values() {
    const MAIN: &str = r#"
        mod sheet;
        mod tokens;
        pub enum Token<'input> { Open, Close, Word(&'input str), Pair { left: u8, right: u8 } }
        fn main() {
            let mut names = Vec::new();
            let parameters = &mut sheet::Parameters { scale: 1, names: &mut names };
            println!("{:?}", sheet::parse("a = 9 - 2 - 2^1^2; // b\nb = SuM(1, {2 3, 4 5},) . end", parameters));
            println!("{}", sheet::Expr::parse("1 - 99999999999999999999", parameters).unwrap_err());
            let (cells, errors) = sheet::parse_all("c = = 1; d = 2 end", parameters);
            println!("{cells:?} {} {names:?}", errors.len());
            let lexed = [Token::Open, Token::Word("w"), Token::Pair { left: 1, right: 2 }, Token::Close];
            println!("{:?}", tokens::parse_tokens::<f64, String>(lexed.map(|token| Ok((0, token, 0)))));
        }"#;
    let folder = tempfile::tempdir().unwrap();
    for name in ["sheet", "tokens"] {
        let spec = rdtgen(&format!("import {FIXTURES}/{name}.lalrpop"), "").ends(0, &[]).out;
        fs::write(folder.path().join(name).with_extension("rs"), rdtgen("-", spec).ends(0, &[]).out).unwrap();
    }
    fs::write(folder.path().join("main.rs"), MAIN).unwrap();
    let mut rustc = assert_cmd::Command::new("rustc");
    finish(rustc.args(["--edition", "2021", "-D", "warnings", "main.rs"]).current_dir(&folder), "")
        .ends(0, &[]);
    let expected = "\
Ok([(4, 5, 17), (28, 27, 47)])
1:5: 99999999999999999999 is too large
Some([(0, 0, 7), (13, 2, 14)]) 1 [\"a\", \"b\", \"d\"]
Ok((\"w\", [3.0]))
";
    assert_eq!(
        finish(&mut assert_cmd::Command::new(folder.path().join("main")), "").ends(0, &[]).out,
        expected
    );
}

#[test]
fn the_files_of_a_grammar_may_be_given_in_any_order_or_be_found() {
    let spec = |files: &[&str]| {
        let paths = Vec::from_iter(files.iter().map(|name| format!("{FIXTURES}/{name}.g4")));
        rdtgen(&format!("import {}", paths.join(" ")), "").ends(0, &["warning[not-imported]"]).out
    };
    let found = spec(&["PageParser"]);
    assert_eq!(spec(&["PageLexer", "PageParser"]), found);
    assert_eq!(spec(&["PageParser", "PageLexer", "Letters", "PageParser"]), found);
}

/// The rules' nodes of each input as `rule(…)` around its leaves, without white space; `None` if it is refused.
fn trees<const N: usize>(grammar: &str, inputs: [&str; N]) -> [Option<String>; N] {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("a.rtf");
    finish(command(&format!("import {FIXTURES}/{grammar} -o")).arg(&spec), "").ends(0, &[]);
    inputs.map(|input| {
        let ran = finish(command("run --tree").arg(&spec), input);
        assert!(!ran.err.contains("error["), "{}", ran.err);
        (ran.status == 0).then(|| bracketed(&ran.out))
    })
}

fn bracketed(tree: &str) -> String {
    let (mut text, mut open) = (String::new(), 0);
    for line in tree.lines().chain([""]) {
        let node = line.trim_start();
        let depth = (line.len() - node.len()) / 2;
        text += &")".repeat(open - depth);
        open = depth;
        let (kind, rest) = node.rsplit_once('@').unwrap_or_default();
        match rest.split_once(' ') {
            _ if kind.is_empty() || kind == "skipped" => {}
            Some((_, leaf)) if kind.starts_with('\'') => text += leaf.trim_matches('"'),
            Some((_, leaf)) => text += &format!("{kind}:{}", &leaf[1..leaf.len() - 1]),
            None => {
                text += &format!("{kind}(");
                open += 1;
            }
        }
    }
    text
}

/// The groupings are those that ANTLR 4.13 gives.
#[test]
fn operators_group_as_in_antlr() {
    let cases = [
        ("a+b*c-d", "((a+(b*c))-d)"),
        ("a^b^c", "(a^(b^c))"),
        ("-a^b*c", "((-(a^b))*c)"),
        ("a^-b[c]", "(a^(-(b[c])))"),
        ("a?b:c?d+a:b", "(a?b:(c?(d+a):b))"),
        ("a is null", "(aisnull)"),
        ("a+b is null", "(a+(bisnull))"),
        ("a+b like c?d:a", "((a+b)like(c?d:a))"),
    ];
    let inputs = cases.map(|(input, _)| format!("x={input}\n"));
    for ((input, expected), tree) in cases.iter().zip(trees("Calc.g4", inputs.each_ref().map(String::as_str)))
    {
        let mut tree = tree.unwrap().replace("ID:", "").replace("MINUS:", "");
        for atom in ["a", "b", "c", "d", "null"] {
            tree = tree.replace(&format!("expr(mut({atom}))"), atom);
        }
        assert_eq!(tree.replace("expr", ""), format!("program(statement(x={expected})NL:\\n)"), "{input}");
    }
}

#[test]
fn ties_channels_and_non_greedy_loops_are_antlrs() {
    let [tie, note, unended] = trees("Calc.g4", ["end=1 # why\n", "note a ! b !\n", "x=1"]);
    assert_eq!(tie.unwrap(), r"program(statement(ID:end=expr(mut(NUMBER:1)))COMMENT:# whyNL:\n)");
    assert_eq!(note.unwrap(), r"program(statement(notenot_NL(ID:a)not_NL(!)not_NL(ID:b)!)NL:\n)");
    assert_eq!(unended, None);
}

#[test]
fn modes_and_tokens_that_contain_themselves_are_antlrs() {
    let inputs = [
        "a {{ If {{ iffy }} }} if",
        r#"{{ """""" /a/B (()) <<=>=> /* /* */ */ }}"#,
        "<!a>",
        "{{ R\"\" }}",
        "{{ -- }}",
    ];
    let [nested, tokens, more, cased, unclosed] = trees("PageParser.g4", inputs);
    assert_eq!(
        nested.unwrap(),
        "page(TEXT:a tag(OPEN:{{value(IF:If)value(OPEN:{{value(WORD:iffy)CLOSE:}})CLOSE:}})TEXT: if)"
    );
    assert_eq!(
        tokens.unwrap(),
        r#"page(tag(OPEN:{{value(STRING:\"\"\"\"\"\")value(PATH:/a/B)value(BLOCK:(()))value(SIGNS:<<=>=>)REMARK:/* /* */ */CLOSE:}}))"#
    );
    assert_eq!(more.unwrap(), "page(NOTE(NOTE_OPEN:<!INSIDE:aNOTE_END:>))");
    assert_eq!(cased.unwrap(), r#"page(tag(OPEN:{{value(WORD:R)value(STRING:\"\")CLOSE:}}))"#);
    assert_eq!(unclosed, None);
}

#[test]
fn abnf_matches_character_by_character() {
    let valid = ["gEt *\r\n", "PUT /a/é--/0?x~\r\n", "get /[12.1.22.333.4.5]\r\n"];
    assert!(trees("request.abnf", valid).iter().all(Option::is_some));
    let invalid =
        ["put *\r\n", "get  *\r\n", "get *\n", "get /6\r\n", "get /a/a/a/a\r\n", "get /[12.1.2.3.4]\r\n"];
    assert_eq!(trees("request.abnf", invalid), [const { None }; 6]);
    let lengths: [String; 23] = std::array::from_fn(|length| format!("get /{}\r\n", "a".repeat(length)));
    let verdicts = trees("request.abnf", lengths.each_ref().map(String::as_str)).map(|tree| tree.is_some());
    assert_eq!(verdicts, std::array::from_fn(|length| (1..=20).contains(&length)));
}
