//! `rdtgen explain` and `run --trace`, held to the values of the papers' own examples.

#![cfg(feature = "cli")]

mod cli_support;

use cli_support::{ANZAI, command, finish, rdtgen};
use serde_json::{Value, json};

const MELICHAR: &str = "tests/cases/rewriting/melichar.rtf";
const DANGLING: &str = "s = 'if' s ('else' s)? | 'x';";
/// Numbered as in the paper.
const VINAR: &str = "%engine lr; %start s;
    p = @'0' | @'1' ;
    q = p | q p => p q ;
    r = @'+' | @'×' ;
    s = q | '[' left:s r right:s ']' => right [;] left r ;";

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn view(name: &str, spec: &str) -> Value {
    serde_json::from_str(&rdtgen(&format!("explain - --show {name} --format json"), spec).ends(0, &[]).out)
        .unwrap()
}

fn members(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|member| member[key].clone()).collect()
}

/// The output, and the moves after the start.
fn trace(spec: &str, input: &str) -> (String, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spec.rtf");
    std::fs::write(&path, spec).unwrap();
    let ran = finish(command("run --trace").arg(path), input).ends(0, &[]);
    let moves = ran.err.lines().skip(1).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    (ran.out, moves.collect())
}

#[test]
fn anzais_sets() {
    let sets = view("sets", &read(ANZAI));
    let (e, t) = (&sets["rules"]["E"], &sets["rules"]["T"]);
    for rule in [e, t] {
        assert_eq!(json!([rule["nullable"], rule["first"]]), json!([false, ["'('", "'a'"]]));
    }
    assert_eq!(e["follow"], json!(["#", "')'"]));
    for symbol in [t, &sets["outputs"]["[+]"], &sets["outputs"]["[a]"]] {
        assert_eq!(symbol["follow"], json!(["#", "')'", "'+'"]));
    }
    // The set of the symbol would clash with '+' in state 2; the set of the place does not.
    assert_eq!(sets["outputs"]["[;]"]["director"], json!(["#", "')'", "'+'"]));
    assert_eq!(e["transitions"][2], json!({"from": 2, "symbol": "[;]", "to": 5, "director": ["#", "')'"]}));
}

#[test]
fn anzais_matrices() {
    let matrices = view("matrices", &read(ANZAI));
    assert_eq!(matrices["gamma"]["entries"], json!([["E", "T"]]));
    assert_eq!(matrices["theta"]["entries"], json!([["T", "E"]]));
    assert_eq!(matrices["gamma"]["closure"], json!([[1, 1], [0, 1]]));
    assert_eq!(matrices["theta"]["d"], json!([["#", "')'"], ["'+'"]]));
    insta::assert_snapshot!(rdtgen(&format!("explain {ANZAI} --show matrices"), "").out);
}

#[test]
fn anzais_automata_as_text_and_dot() {
    let rules = &view("automata", &read(ANZAI))["rules"];
    assert_eq!(json!([rules["E"]["states"], rules["T"]["states"]]), json!([5, 6]));
    insta::assert_snapshot!("anzais_sets_as_text", rdtgen(&format!("explain {ANZAI}"), "").out);
    insta::assert_snapshot!("anzais_sets_as_dot", rdtgen(&format!("explain {ANZAI} --format dot"), "").out);
}

#[test]
fn left_recursion_stays_and_a_written_semicolon_is_not_the_return() {
    let rule = &view("sets", "s = s 'a' [;] | ε;")["rules"]["s"];
    assert_eq!(members(&rule["transitions"], "symbol"), json!(["s", "[;]", "'a'", "[\\u{3b}]", "[;]"]));
    assert_eq!(json!([rule["nullable"], rule["director"]]), json!([true, ["#", "'a'"]]));
}

#[test]
fn the_rule_that_buffers_is_named() {
    let spec = "s = t;\nt = x:'x' list => list x;\nlist = @'a'*;";
    let reason = &view("sets", spec)["reasons"][1];
    let facts = ["rule", "line", "kind", "bounded"].map(|key| &reason[key]);
    assert_eq!(json!(facts), json!(["t", 2, "template", false]));
    assert!(rdtgen("explain -", spec).out.contains("buffers without bound"));
}

#[test]
fn a_conflict_is_reported_and_the_view_is_still_shown() {
    for options in ["", "--show automata --format dot", "--show matrices --format json", "--format html"] {
        let ran = rdtgen(&format!("explain - {options}"), DANGLING).ends(1, &["error[conflict]"]);
        assert!(ran.out.contains("else"), "{options}");
    }
    assert_eq!(rdtgen("explain -", "s = t;").ends(1, &["error[undefined]"]).out, "");
}

#[test]
fn a_format_that_the_view_lacks_is_an_error_of_usage() {
    rdtgen("explain - --show table --format dot", "").ends(2, &["has no format `dot`", "text, json"]);
}

#[test]
fn large_matrices_are_left_out_with_a_word() {
    let spec: String = (0..100).map(|rule| format!("r{rule} = r{} 'a';\n", rule + 1)).collect();
    let spec = format!("{spec} r100 = {};", "'b' ".repeat(100));
    let matrices = view("matrices", &spec);
    assert!(matrices["gamma"]["closure"].is_null() && matrices["transitions"]["r100"].is_null());
    assert_eq!(matrices["gamma"]["entries"].as_array().unwrap().len(), 100);
    assert_eq!(rdtgen("explain - --show matrices", spec).out.matches("Left out:").count(), 2);
}

#[test]
fn melichars_table() {
    let sets = &view("table", &read(MELICHAR))["sets"];
    assert_eq!(members(sets, "name"), json!(["#", "a1", "b1", "A1", "B1", "A2", "B2"]));
    let open = json!({"'a'": "S", "'b'": "S(x)", "#": "R4(x)"});
    assert_eq!(
        members(sets, "actions"),
        json!([open, open, {"'b'": "S(x)", "#": "R4(x)"}, {"#": "A"}, {"#": "R2"}, {"#": "R1(y)"}, {"#": "R3"}])
    );
    insta::assert_snapshot!(rdtgen(&format!("explain {MELICHAR} --show table"), "").out);
}

#[test]
fn melichars_trace() {
    let (_, moves) = trace(&format!("%engine lr; {}", read(MELICHAR)), "aab");
    let expected = [
        "shift (# a1, ab, ε)",
        "shift (# a1 a1, b, ε)",
        "shift (# a1 a1 b1, ε, x)",
        "reduce 4 (# a1 a1 b1 B2, ε, xx)",
        "reduce 3 (# a1 a1 B1, ε, xx)",
        "reduce 2 (# a1 a1 A2, ε, xx)",
        "reduce 1 (# a1 A2, ε, xxy)",
        "reduce 1 (# A1, ε, xxyy)",
        "accept (# A1, ε, xxyy)",
    ];
    assert_eq!(moves, expected);
}

#[test]
fn a_default_stands_under_its_true_lookahead_and_not_under_follow() {
    let sets = &view("table", "s = 'a' e 'x' | 'b' e 'y' | 'b' 'c' 'z'; e = 'c' [c];")["sets"];
    let actions = members(sets, "actions");
    for row in [json!({"'x'": "R4(c)"}), json!({"'y'": "R4(c)", "'z'": "S"})] {
        assert!(actions.as_array().unwrap().contains(&row), "{row} is not in {actions}");
    }
}

#[test]
fn the_table_shows_translation_conflicts_further_lookahead_and_extended_rules() {
    let table = |spec: &str| rdtgen("explain - --show table", spec).ends(0, &[]).out;
    assert!(table("s = [x] 'a' 'b' | [y] 'a' 'c';").contains("S(x | y)"));
    assert!(table(&read("tests/cases/bottom-up/lr2.rtf")).contains("[then # NAME: S"));
    assert!(table(&read(ANZAI)).contains("[E → T • ('+' … | ε), # ')']"));
}

#[test]
fn vinars_reductions_and_groups() {
    let (output, moves) = trace(VINAR, "[10×[110+1]]");
    let reductions: Vec<_> =
        moves.iter().filter_map(|line| line.strip_prefix("reduce ")?.split(' ').next()).collect();
    assert_eq!(reductions.join(" "), "2 3 1 4 7 6 2 3 2 4 1 4 7 5 2 3 7 8 8");
    assert_eq!(output, "1;011+;01×");
    let groups = members(&view("correspondence", VINAR)["correspondence"], "group");
    assert_eq!(groups, json!(["I", "I", "II", "III", "I", "I", "II", "III"]));
}

#[test]
fn the_distinction_index_needs_plain_bnf() {
    assert!(
        rdtgen("explain - --show distinction", "S = '1' S '0' | '1' S '1' | '2';")
            .ends(0, &[])
            .out
            .contains('∞')
    );
    rdtgen(&format!("explain {ANZAI} --show distinction"), "").ends(1, &["plain BNF"]);
}

#[test]
fn text_from_the_spec_stays_text() {
    let spec = r#"<a"&lt;\> = x:'<script>' [</svg><img src=x>] '"\\N' | <a"&lt;\> <a"&lt;\> ;"#;
    let page = rdtgen("explain - --format html", spec).ends(1, &[]).out;
    assert!(page.contains("script") && !page.contains("<script") && !page.contains("<img"));
    let dot = rdtgen("explain - --format dot", spec).out;
    assert!(dot.contains(r#"label="<a\"&amp;lt;\\>\n"#) && dot.contains(r#"'\"\\\\N'"#), "{dot}");
}

#[test]
fn the_page_marks_conflicts_and_is_the_same_each_time() {
    let page = rdtgen("explain - --format html", DANGLING).out;
    for part in ["<mark>", "data-kind=\"token marked\"", "<path class=\"input marked", "class=\"example\""] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(page, rdtgen("explain - --format html", DANGLING).out);
}

#[test]
fn what_is_too_large_to_draw_is_a_table() {
    let page = rdtgen("explain - --format html", format!("s = {};", "'a' ".repeat(700))).ends(0, &[]).out;
    assert!(!page.contains("<figure") && page.contains("<details open>"));
}

#[test]
fn an_automaton_with_a_great_many_paths_is_drawn() {
    let spec = format!("s = {};", "('a' | 'b' 'c') ".repeat(23));
    assert!(rdtgen("explain - --format html", spec).ends(0, &[]).out.contains("class=\"automaton\""));
}

/// The dot views of specs whose sets have 1,500 tokens, or whose names grow most when they are escaped.
fn large_graphs() -> Vec<String> {
    let choice =
        |count, stem: &str| (0..count).map(|at| format!("'{at}{stem}'")).collect::<Vec<_>>().join(" | ");
    let keywords = choice(1500, "_keyword");
    let specs = [
        format!("s = word+ ';' ; word = {keywords} ;"),
        format!("s = ({keywords})* ;"),
        format!("s = statement* ; statement = {} ;", keywords.replace("00_keyword'", "00_keyword' s ';'")),
        format!("s = word word ; word = {} ;", choice(100, &"&".repeat(200))),
    ];
    let views = |spec: String| {
        ["sets", "automata", "matrices"]
            .map(|view| rdtgen(&format!("explain - --show {view} --format dot"), &spec).ends(0, &[]).out)
    };
    specs.into_iter().flat_map(views).collect()
}

#[test]
fn long_labels_are_wrapped_and_cut() {
    let graphs = large_graphs();
    assert!(graphs.iter().flat_map(|graph| graph.lines()).all(|line| line.len() < 16_384));
    assert!(graphs[0].contains("\\n…") && graphs[0].contains("'0_keyword' | '1_keyword'"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_large_graphs() {
    for graph in large_graphs() {
        let drawn = finish(assert_cmd::Command::new("dot").arg("-Tsvg"), graph).ends(0, &[]);
        assert!(drawn.out.contains("</svg>") && drawn.err.is_empty(), "{}", drawn.err);
    }
}
