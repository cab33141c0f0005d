//! Definitions, references and renaming.

use crate::client::Editor;

/// In `marked`, the name to rename is `X`, and the cursor goes to each in turn. It is spelled `old` for the server.
#[track_caller]
fn renames(marked: &str, old: &str) {
    let before = marked.replace('X', old);
    let mut editor = Editor::with(&before);
    for (at, _) in marked.match_indices('X') {
        let cursor = format!("{}^", marked[..at].replace('X', old));
        editor.rename("a.rtf", &cursor, "new").unwrap();
        let after = editor.text("a.rtf");
        assert_eq!(after, marked.replace('X', "new"));
        editor.replace("a.rtf", &after, &before);
    }
}

#[test]
fn rules_and_tokens_are_renamed_in_templates_and_directives() {
    renames("%start X; %inline X;\r\ns = '😀a' X [a] => X 'a' | a:t => a ;\r\n< X > = X { a } [;] // a", "a");
    renames("%token X = /a/; %left X; %indent X X; s = s X s %prec X | l!(X) ; l!(a) = a ;", "a");
    renames("%left X; e = '-' e %prec X ;", "a");
    renames("s = X!('a') => X ; X!(x) = x ;", "a");
    renames("%fragment X = /a/; %token a = /(?&X)a\\(?&a/ -> push(a); %mode a { %skip /(?&X)/; }", "a");
    renames("%token a = /a/ -> push(X); %mode X { %token 'b' -> switch(X); }", "a");
}

#[test]
fn labels_and_parameters_are_renamed_in_their_scope() {
    renames("s = X:a (a:b => a) => upper(X) | a:a => a ; a = ;", "a");
    renames("s = (X:b)* a => X ;", "a");
    renames("s = { a } X:b (c { f(X.a) } | a:c { a }) => { format!(\"{X} a\") } | &{ a } b ;", "a");
    renames("l!(X, b) -> Vec<X> = X b => X | a:b => a ; m!(a) = a ; a = ;", "a");
    for prefix in ["b", "c", "r"] {
        renames("s = X:t { f(X, b'0', b\"\", c\"\", r#type) } ;", prefix);
    }
    renames("s = X:t { let v: Vec<&str> = f::<str>(&X, S { t: &X }) } ;", "str");
    let mut editor = Editor::with("s -> S = a:b => { S { a, b: a } } ;");
    editor.rename("a.rtf", "^a:", "c").unwrap();
    assert_eq!(editor.text("a.rtf"), "s -> S = c:b => { S { a: c, b: c } } ;");
}

#[test]
fn what_is_handed_down_compared_or_collected_is_renamed() {
    renames("s = $X:a t => X t ; t = a:b b == $X => $X a | $X:b t ; a = ;", "a");
    renames("s = X:b (c:b b == X => X c)* $c:b => $a ;", "a");
    renames("s = a:b => into(X, a) collected(X) ; a = ;", "a");
}

#[test]
fn a_filter_has_names_of_its_own() {
    renames("%filter X { a = 'a' => a(a) ; }\ns = a => X(a) ; a = ;", "a");
    renames("%filter X = 'a.rtf'; s = a => X(a) ;", "a");
    renames("s = X => collected(X) ; X = ; %filter collected { s = ; }", "a");
    renames("%filter f { %filter g { a = ; } s = X ; X = ; }\ns = a ; a = ;", "a");
    renames("%filter f {\n    s = X ( ;\n    X = X\n}\ns = a ; a = ;", "a");
    renames("s = X ;\n%filter f {\n    s = a\n    a = ;\n};\nX = ;", "a");

    let mut editor =
        Editor::start(&[("words.rtf", "%token W = /w/;"), ("own.rtf", "\n%token W = /v/; t = W ;")]);
    editor.open("a.rtf", "%filter f { %include 'words.rtf'; t = W ; }\n%filter g = 'own.rtf';\n%token W = /u/; s = W => f(g(W)) ;");
    assert_eq!(editor.places("references", "a.rtf", "t = ^W"), ["a.rtf:1 W", "words.rtf:1 W"]);
    assert_eq!(editor.places("definition", "a.rtf", "s = ^W"), ["a.rtf:3 W"]);
    assert_eq!(editor.places("definition", "a.rtf", "^own"), ["own.rtf:1 "]);
    assert!(editor.ask("hover", "a.rtf", "^t = W").to_string().contains("Shortest example: `w`"));
    editor.open("own.rtf", "t = unsaved ;");
    editor.replace("a.rtf", "/u/", "/x/");
    editor.receive(|message| message["params"]["diagnostics"][0]["code"] == "undefined");
}

#[test]
fn a_half_typed_spec_keeps_its_names() {
    for broken in [
        "t = X (",
        "t = X 'b",
        "t = X [b ;",
        "t = X {",
        "t = X |",
        "t = , X ;",
        "t = X => f(",
        "%left X",
        "t = X b:",
    ] {
        renames(&format!("s = X ;\n{broken}\nX = 'x' [y] ;\nu = X ;"), "a");
    }
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let mut editor =
        Editor::with("s = a l:b k:b { let v = 1; l + v } | x:b a => a x ; a = EOF ; b = ; m!(p) = p a ;");
    for (marked, new, cause) in [
        ("^a l", "b", "taken"),
        ("^a l", "x", "something else"),
        ("^a l", "p", "something else"),
        ("^a l", "no name", "cannot be a name"),
        ("^a l", "", "cannot be a name"),
        ("^l:", "k", "taken"),
        ("^l:", "v", "something else"),
        ("^l:", "type", "keyword of Rust"),
        ("^EOF", "END", "does not define"),
    ] {
        let refusal = editor.rename("a.rtf", marked, new).unwrap_err();
        assert!(refusal.contains(cause), "{new}: {refusal}");
    }
    for (spec, marked, new) in [
        ("s = $a:'a' b:'b' t => t b ; t = => $a ;", "$^a", "b"),
        ("%indent; %token N = /n/; s = N NEWLINE ;", "^N =", "INDENT"),
        ("%token 'q' -> push(m); %mode m { %token 'z' -> pop; } s = 'q' 'z' ;", "^m {", "default"),
    ] {
        assert!(Editor::with(spec).rename("a.rtf", marked, new).unwrap_err().contains("taken"), "{new}");
    }
    let mut editor = Editor::with("s = e ; <e> = 'a' [;]");
    editor.rename("a.rtf", "^e ;", "an item").unwrap();
    assert_eq!(editor.text("a.rtf"), "s = <an item> ; <an item> = 'a' [;]");
}

#[test]
fn names_reach_across_includes_into_files_that_are_not_open() {
    let mut editor = Editor::start(&[
        ("lib/common.rtf", "// shared\r\nitem = 'i' ;"),
        ("deep/down/other.rtf", "%include '../../lib/common.rtf';\nt = item ;"),
        ("unrelated.rtf", "%include 'unrelated.rtf';\nitem = 'u' ;"),
    ]);
    editor.open("a.rtf", "%include 'lib/common.rtf';\ns = item ;");
    assert_eq!(editor.places("definition", "a.rtf", "it^em"), ["lib/common.rtf:2 item"]);
    assert_eq!(editor.places("definition", "a.rtf", "lib^"), ["lib/common.rtf:1 "]);
    let all = ["a.rtf:2 item", "deep/down/other.rtf:2 item", "lib/common.rtf:2 item"];
    assert_eq!(editor.places("references", "a.rtf", "item^"), all);

    editor.open("lib/common.rtf", "\n\nitem = 'unsaved' ;");
    assert_eq!(editor.places("definition", "a.rtf", "^item"), ["lib/common.rtf:3 item"]);
    assert!(editor.rename("a.rtf", "^item", "t").unwrap_err().contains("taken"));
    editor.rename("a.rtf", "^item", "entry").unwrap();
    assert_eq!(
        editor.places("references", "a.rtf", "^entry"),
        all.map(|place| place.replace("item", "entry").replace("mon.rtf:2", "mon.rtf:3"))
    );
    assert!(editor.text("unrelated.rtf").contains("item"));
}
