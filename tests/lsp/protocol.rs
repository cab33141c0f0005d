//! Bad messages, cancellation, analyses that are slow or out of date, and the end.

use serde_json::{Value, json};

use crate::client::{Editor, framed};

#[test]
fn no_message_ends_the_server() {
    let mut editor = Editor::with("s = t ;\nt = ;");
    let deep = "[".repeat(100_000);
    for (bytes, code) in [
        (framed("{"), -32700),
        (framed(""), -32700),
        (framed(deep), -32700),
        (framed("[]"), -32600),
        (framed("7"), -32600),
        (framed(r#"{"id": {}, "method": "shutdown"}"#), -32600),
        (framed(r#"{"id": 1.5, "method": "shutdown"}"#), -32600),
        (framed(r#"{"id": "a", "method": 1}"#), -32600),
        (framed(r#"{"id": "b", "method": "initialize"}"#), -32600),
        (framed(r#"{"id": "c", "method": "no/such"}"#), -32601),
        (framed(r#"{"id": "d", "method": "textDocument/hover", "params": [1]}"#), -32602),
        ("Content-Length: 99999999999999999\r\n\r\n".to_owned(), -32700),
        ("Content-Length: -1\r\n\r\n".to_owned(), -32700),
        ("Content-Length: 3\r\n\r\n{\"too\": \"long\"}".to_owned(), -32700),
        ("no header\n\n".to_owned(), -32700),
    ] {
        editor.write(&bytes);
        assert_eq!(
            editor.receive(|message| message.get("error").is_some())["error"]["code"],
            code,
            "{bytes:.80}"
        );
        assert_eq!(editor.places("definition", "a.rtf", "^t ;"), ["a.rtf:2 t"]);
    }
    editor.write(b"Content-Length: 2\r\n\r\n\xff\xfe");
    editor.write(framed(r#"{"id": 99, "result": null}"#));
    for method in ["textDocument/didOpen", "textDocument/didChange", "$/cancelRequest", "no/such"] {
        editor.notify(method, json!([]));
    }
    let mut params = editor.params("a.rtf", "^s");
    params["position"] = json!({"line": u32::MAX, "character": u32::MAX});
    assert_eq!(editor.request("textDocument/definition", params.clone())["result"], Value::Null);
    params["textDocument"]["uri"] = json!(editor.uri("none.rtf"));
    assert_eq!(editor.request("textDocument/definition", params)["result"], Value::Null);
    assert_eq!(editor.exit(), Some(1), "there was no shutdown");
}

#[test]
fn half_of_a_surrogate_pair_is_one_column() {
    let mut editor = Editor::with("");
    let params = json!({"textDocument": {"uri": editor.uri("a.rtf"), "version": 7}, "contentChanges": [{"text": "s = '@\\\\ud800' t ;"}]});
    editor.write(framed(
        json!({"method": "textDocument/didChange", "params": params}).to_string().replace('@', r"\ud83d"),
    ));
    let message = editor.receive(|message| message["params"]["version"] == 7);
    assert_eq!(message["params"]["diagnostics"][0]["range"]["start"]["character"], 15);
}

#[test]
fn after_shutdown_only_exit_counts() {
    let mut editor = Editor::with("s = ;");
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("textDocument/hover", editor.params("a.rtf", "^s"))["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
}

/// Small to read, but each of its tests takes time of the third power.
fn slow_spec() -> String {
    let test = format!("%test '{}';\n", "a".repeat(300));
    format!("%lookahead any; %allow ambiguous;\ns = s s s | s s | t ;\nt = 'a' ;\n{}", test.repeat(500))
}

#[test]
fn nothing_waits_for_an_analysis_that_it_does_not_need() {
    let slow = slow_spec();
    let mut editor = Editor::with(&slow);
    let [cancelled, outdated] =
        [(); 2].map(|()| editor.send("textDocument/codeAction", editor.params("a.rtf", "^s =")));
    assert!(editor.ask("hover", "a.rtf", "^t =").to_string().contains("First"));
    assert_eq!(editor.places("definition", "a.rtf", "| ^t"), ["a.rtf:3 t"]);
    assert_eq!(editor.unread, [Value::Null; 0]);

    editor.notify("$/cancelRequest", json!({"id": cancelled}));
    assert_eq!(editor.receive(|message| message["id"] == cancelled)["error"]["code"], -32800);
    editor.replace("a.rtf", &slow, "s = undefined ;");
    assert_eq!(editor.receive(|message| message["id"] == outdated)["error"]["code"], -32801);
    assert_eq!(editor.codes("a.rtf"), ["undefined"]);
    editor.request("shutdown", Value::Null);
    assert_eq!(editor.unread, [Value::Null; 0], "the first version has no reports");
}
