//! The targets for the formatter and the language server.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Cursor;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::{report, with_source};
use crate::base::diagnostic::Source;
use crate::read::spec;
use crate::tools::format::format as lay_out;
use crate::tools::lsp::serve;
use crate::translator::with_large_stack;

const STEPS: usize = 24;
const METHODS: [&str; 11] = [
    "codeAction",
    "completion",
    "definition",
    "documentHighlight",
    "documentSymbol",
    "formatting",
    "hover",
    "prepareRename",
    "references",
    "rename",
    "semanticTokens/full",
];
const TYPED: [&str; 16] =
    ["", "", "a", "😀", "\r\n", "'", "[", "{", "}", "(", "%", "<", " => ", ";", "$", "/*"];

/// Only a mistake of syntax is refused, and a second run changes nothing.
pub fn format(bytes: &[u8]) {
    with_source(bytes, |source| match lay_out(source) {
        Ok(text) => assert_eq!(lay_out(&Source::new("", text.as_str())), Ok(text)),
        Err(errors) => {
            assert!(!errors.is_empty() && errors == spec::parse(source).1, "refused with {errors:?}");
            report(source, &errors);
        }
    });
}

/// Opens a spec, and then edits it and asks about it at places that its bytes choose. Each request must get one answer.
///
/// After a NUL comes a second spec, which the first can include as `f:b`, and after another, bytes for the wire.
pub fn lsp(bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    let texts = [(); 2].map(|()| String::from_utf8_lossy(parts.next().unwrap_or_default()));
    let mut messages = vec![json!({"id": 0, "method": "initialize", "params": {}})];
    for (uri, text) in ["f:a", "f:b"].iter().zip(&texts) {
        let document = json!({"uri": uri, "languageId": "rdtgen", "version": 0, "text": text});
        messages.push(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
    }
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    let mut below = |bound: usize| {
        hasher.write_u8(0);
        hasher.finish() as usize % bound
    };
    let lines = Vec::from_iter(texts[0].split('\n'));
    for step in 1..=STEPS {
        let line = below(lines.len());
        let start = below(lines[line].len() + 2);
        let [start, end] = [start, start + below(3)].map(|column| json!({"line": line, "character": column}));
        let (range, document) = (json!({"start": start, "end": end}), json!({"uri": "f:a", "version": step}));
        messages.push(match METHODS.get(below(METHODS.len() + 1)) {
            Some(method) => json!({"id": step, "method": format!("textDocument/{method}"), "params": {
                "textDocument": document, "position": start, "range": range, "newName": TYPED[below(4)],
                "context": {"diagnostics": [], "includeDeclaration": false, "triggerKind": 1},
                "options": {"tabSize": 4, "insertSpaces": true},
            }}),
            None => json!({"method": "textDocument/didChange", "params": {
                "textDocument": document, "contentChanges": [{"range": range, "text": TYPED[below(TYPED.len())]}],
            }}),
        });
    }
    messages.push(json!({"id": STEPS + 1, "method": "shutdown"}));
    let asked = Vec::from_iter(messages.iter().filter_map(|message| Some(message.get("id")?.to_string())));
    let output = served(framed(&messages));
    let mut rest = &output[..];
    let answers = std::iter::from_fn(|| Message::read(&mut rest).expect("the server writes messages"));
    let mut answered = Vec::new();
    for answer in answers {
        let Message::Response(response) = answer else { continue };
        let code = response.response_result.as_ref().err().map(|error| error.code);
        assert!(
            code != Some(ErrorCode::InternalError as i32) && code != Some(ErrorCode::InvalidParams as i32)
        );
        answered.push(response.id.to_string());
    }
    answered.sort_by_key(|id| (id.len(), id.clone()));
    assert_eq!(answered, asked);

    if let Some(wire) = parts.next() {
        let header = format!("Content-Length: {}\r\n\r\n", wire.len());
        served([&framed(&messages[..3]), header.as_bytes(), wire, wire].concat());
    }
}

fn framed(messages: &[Value]) -> Vec<u8> {
    let bodies = messages.iter().map(Value::to_string);
    bodies.flat_map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()).collect()
}

fn served(input: Vec<u8>) -> Vec<u8> {
    let mut output = Vec::new();
    with_large_stack(|| serve(Cursor::new(input), &mut output))
        .expect("a thread starts")
        .expect("memory is written");
    output
}
