//! Hover, completion, the outline, semantic tokens and formatting.

use serde_json::{Value, json};

use crate::client::{Editor, offsets};

const SPEC: &str = "%token NUM = /[0-9]+/;\ns = sum ';'? ;\n// Terms.\nsum = term ('+' term)* ;\nterm = '(' sum ')' | '-'? NUM NUM ;\n";

fn hover(editor: &mut Editor, marked: &str) -> String {
    editor.ask("hover", "a.rtf", marked)["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn a_rule_shows_its_sets_and_a_shortest_example() {
    let expected = "```rdtgen\n// Terms.\nsum = term ('+' term)* ;\n```\n\n- First: `'('`, `'-'`, `NUM`\n\
                    - Follow: `')'`, `';'`, the end of the input\n- Shortest example: `1 1`\n";
    let mut editor = Editor::with(SPEC);
    assert_eq!(hover(&mut editor, "s = ^sum"), expected);
    assert_eq!(hover(&mut editor, "^NUM NUM"), "```rdtgen\n%token NUM = /[0-9]+/;\n```\n");
    assert_eq!(editor.ask("hover", "a.rtf", "'^+'"), Value::Null);

    editor.replace("a.rtf", "// Terms.", "half = ( [\n// Terms.");
    let shown = hover(&mut editor, "s = ^sum");
    assert!(shown.starts_with(expected) && shown.contains("mistakes of syntax"), "{shown}");

    assert!(hover(&mut Editor::with("%skip /#.*/; s = 'a' '+' ;"), "^s =").contains("example: `a+`"));
    let shown = hover(&mut Editor::with("s = l!('`') ; l!(x) = x* ;"), "^l!");
    assert!(shown.contains("- First: `` '`' ``, `ε`\n") && shown.contains("the empty input"), "{shown}");
}

/// The cursor is at the `^` of `line`.
fn offered(line: &str) -> Vec<String> {
    let rest = "%fragment D = /1/;\n%token T = /t/;\n%mode m { }\n<an item> = 'i' ;";
    let mut editor = Editor::with(&format!("{}\n{rest}", line.replace('^', "")));
    let items = editor.ask("completion", "a.rtf", line);
    items.as_array().into_iter().flatten().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn completion_offers_what_can_stand_there() {
    for line in ["s = ^", "s = 'a' (T | x:an^", "s = ^ ;", "s = T^ ;", "s = @^"] {
        assert_eq!(offered(line), ["<an item>", "EOF", "T", "s"], "{line}");
    }
    assert_eq!(offered("l!(p) = ^"), ["<an item>", "EOF", "T", "l", "p"]);
    let template = offered("s = first:T s => upper(^");
    assert!(
        ["first", "s", "T", "indent"].iter().all(|word| template.contains(&word.to_string())),
        "{template:?}"
    );
    assert!(!template.contains(&"EOF".to_owned()));
    assert_eq!(offered("s = a:T (b:T)? { ^ } c:T ;"), ["a"]);
    assert_eq!(offered("s = $up:T t ; t = T => $^"), ["$up"]);
    assert_eq!(offered("s = a:T T == ^"), ["a"]);
    assert_eq!(offered("s = T => into(all, T) collected(^"), ["all"]);
    assert_eq!(offered("%filter f { %token U = /u/; t = ^ }"), ["EOF", "U", "t"]);
    assert_eq!(offered("%start ^"), ["<an item>"]);
    assert_eq!(offered("%token U = /(?&^)/;"), ["D"]);
    assert_eq!(offered("%token U = /u/ -> push(^"), ["default", "m"]);
    assert_eq!(offered("%engine ^"), ["ll", "lr", "yacc"]);
    assert_eq!(offered("%engine lr\ns = ^"), ["<an item>", "EOF", "T", "s"]);
    assert_eq!(offered("%token U = /u/ -> ^"), ["pop", "push", "switch"]);
    assert_eq!(offered("%test 'a' ^"), ["fails"]);
    assert!(offered("%allow unused-^").contains(&"unused-rule".to_owned()));
    for line in ["%^", "%to^", "%token^", "s = %pre^"] {
        assert!(offered(line).contains(&"%token".to_owned()), "{line}");
    }
    for line in ["// a ^", "s = 'a^' ;", "s = [%^] ;", "%token U = /a^/;"] {
        assert_eq!(offered(line), [""; 0], "{line}");
    }
    let mut editor = Editor::with("/* 😀 */ %ign");
    let items = editor.ask("completion", "a.rtf", "%ign^");
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == "%ignore_case").unwrap();
    editor.edit("a.rtf", &json!([item["textEdit"]]));
    assert_eq!(editor.text("a.rtf"), "/* 😀 */ %ignore_case");
}

#[test]
fn the_outline_nests_and_has_unfinished_rules() {
    let mut editor = Editor::with("s = x:a (\n%mode m { %token A = /a/; %fragment F = /f/; }\nl!(p) = p ;");
    fn shown(symbols: &Value) -> String {
        let one =
            |symbol: &Value| format!("{}({})", symbol["name"].as_str().unwrap(), shown(&symbol["children"]));
        symbols.as_array().into_iter().flatten().map(one).collect()
    }
    assert_eq!(shown(&editor.ask("documentSymbol", "a.rtf", "^s")), "s()m(A()F())l()");
}

#[test]
fn semantic_tokens_tell_the_kinds_of_names_apart() {
    let text = "/* 😀\r\n */ %token a = /x(?&F)/; %fragment F = /f/;\r\nS = l:a '😀' S [o] { l.f } unknown (";
    let mut editor = Editor::with(text);
    let data: Vec<usize> =
        serde_json::from_value(editor.ask("semanticTokens/full", "a.rtf", "^S")["data"].take()).unwrap();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let [start, end] =
            [column, column + token[2]].map(|column| json!({"line": line, "character": column}));
        let kind =
            editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"][token[3]].as_str().unwrap();
        let part = &text[offsets(text, &json!({"start": start, "end": end}))];
        shown.extend((kind != "operator").then(|| format!("{part} {kind}{}", "!".repeat(token[4]))));
    }
    let expected = "/* 😀 comment| */ comment|%token keyword|a enumMember!|/x(?& regexp|F enumMember|)/ regexp|\
        %fragment keyword|F enumMember!|/f/ regexp|S function!|l variable!|a enumMember|'😀' string|S function|\
        [o] property|l variable";
    assert_eq!(shown.join("|"), expected);
}

#[test]
fn formatting_keeps_the_line_ends_and_leaves_a_faulty_spec() {
    let mut editor = Editor::with("s='😀'|// c\r\nt;t=;");
    let edits = editor.ask("formatting", "a.rtf", "^s");
    editor.edit("a.rtf", &edits);
    assert_eq!(editor.text("a.rtf"), "s = '😀' // c\r\n  | t ;\r\nt = ;\r\n");
    assert_eq!(editor.ask("formatting", "a.rtf", "^s"), json!([]));
    editor.replace("a.rtf", "t = ;", "t=(");
    assert_eq!(editor.ask("formatting", "a.rtf", "^s"), Value::Null);
}
