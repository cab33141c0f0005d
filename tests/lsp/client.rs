//! An editor, as far as the tests need one. It keeps its own copy of each open text.

use std::collections::BTreeMap;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Editor {
    pub folder: TempDir,
    server: Child,
    input: ChildStdin,
    messages: Receiver<Value>,
    /// Those that nobody has asked for yet.
    pub unread: Vec<Value>,
    texts: BTreeMap<String, (u64, String)>,
    requests: u64,
    pub capabilities: Value,
}

impl Editor {
    /// `files` are on the disk, in a folder whose name a URI must escape.
    pub fn start(files: &[(&str, &str)]) -> Editor {
        let folder = tempfile::Builder::new().prefix("é ").tempdir().unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_rdtgen"));
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|each| sender.send(each))
        });
        let (unread, texts, requests, capabilities) = Default::default();
        let mut editor = Editor { folder, server, input, messages, unread, texts, requests, capabilities };
        let takes = json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
        let params = json!({"rootUri": editor.uri(""), "capabilities": takes});
        editor.capabilities = editor.request("initialize", params)["result"]["capabilities"].take();
        editor
    }

    pub fn with(text: &str) -> Editor {
        let mut editor = Editor::start(&[]);
        editor.open("a.rtf", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace("é ", "%C3%A9%20")
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.input.write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(framed(json!({"jsonrpc": "2.0", "method": method, "params": params})));
    }

    /// Gives the request's id.
    pub fn send(&mut self, method: &str, params: Value) -> u64 {
        self.requests += 1;
        self.write(framed(
            json!({"jsonrpc": "2.0", "id": self.requests, "method": method, "params": params}),
        ));
        self.requests
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.receive(|message| message["id"] == id)
    }

    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(at);
            }
            let next = self.messages.recv_timeout(Duration::from_secs(120));
            self.unread.push(next.unwrap_or_else(|_| panic!("no answer among {:?}", self.unread)));
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "rdtgen", "version": 1, "text": text});
        self.texts.insert(name.to_owned(), (1, text.to_owned()));
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// As it is open, or else as it is saved.
    pub fn text(&self, name: &str) -> String {
        let saved = || std::fs::read_to_string(self.folder.path().join(name)).unwrap();
        self.texts.get(name).map_or_else(saved, |open| open.1.clone())
    }

    /// `marked` is a part of the text, with `^` at the place.
    pub fn position(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let start = text.find(&marked.replace('^', "")).unwrap_or_else(|| panic!("no {marked} in {text}"));
        let before = &text[..start + marked.find('^').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({"line": before.matches('\n').count(), "character": column})
    }

    /// Has the parameters of every request about a file.
    pub fn params(&self, name: &str, marked: &str) -> Value {
        let position = self.position(name, marked);
        json!({
            "textDocument": {"uri": self.uri(name)}, "position": position, "range": {"start": position, "end": position},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
            "options": {"tabSize": 4, "insertSpaces": true},
        })
    }

    pub fn ask(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let mut answer = self.request(&format!("textDocument/{method}"), self.params(name, marked));
        assert!(answer.get("error").is_none(), "{answer}");
        answer["result"].take()
    }

    /// Those of the text as it is now.
    pub fn reports(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), json!(self.texts.get(name).map(|open| open.0)));
        let message = self
            .receive(|message| message["params"]["uri"] == uri && message["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn codes(&mut self, name: &str) -> Vec<String> {
        self.reports(name).iter().map(|report| report["code"].as_str().unwrap().to_owned()).collect()
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let range = json!({"start": self.position(name, &format!("^{old}")), "end": self.position(name, &format!("{old}^"))});
        self.edit(name, &json!([{"range": range, "newText": new}]));
    }

    pub fn edit(&mut self, name: &str, edits: &Value) {
        if !self.texts.contains_key(name) {
            self.open(name, &self.text(name));
        }
        let mut edits = edits.as_array().unwrap().clone();
        edits.sort_by_key(|edit| offsets(&self.text(name), &edit["range"]).start);
        let (uri, (version, text)) = (self.uri(name), self.texts.get_mut(name).unwrap());
        let change = |edit: &Value| {
            text.replace_range(offsets(text, &edit["range"]), edit["newText"].as_str().unwrap());
            json!({"range": edit["range"], "text": edit["newText"]})
        };
        *version += 1;
        let changes = Vec::from_iter(edits.iter().rev().map(change));
        let params = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    pub fn apply(&mut self, workspace_edit: &Value) {
        for (uri, edits) in workspace_edit["changes"].as_object().unwrap() {
            self.edit(&self.name_of(uri), edits);
        }
    }

    /// The error is the server's message.
    pub fn rename(&mut self, name: &str, marked: &str, new: &str) -> Result<(), String> {
        let mut params = self.params(name, marked);
        params["newName"] = json!(new);
        let answer = self.request("textDocument/rename", params);
        answer["error"]["message"].as_str().map_or(Ok(()), Err)?;
        self.apply(&answer["result"]);
        Ok(())
    }

    fn name_of(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().to_owned()
    }

    /// Like `a.rtf:3 text`, with lines from 1.
    pub fn shown(&self, location: &Value) -> String {
        let (name, range) = (self.name_of(location["uri"].as_str().unwrap()), &location["range"]);
        let text = self.text(&name);
        format!("{name}:{} {}", range["start"]["line"].as_u64().unwrap() + 1, &text[offsets(&text, range)])
    }

    pub fn places(&mut self, method: &str, name: &str, marked: &str) -> Vec<String> {
        let found = self.ask(method, name, marked);
        found.as_array().into_iter().flatten().map(|location| self.shown(location)).collect()
    }

    /// Gives the exit status.
    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

pub fn framed(body: impl ToString) -> String {
    format!("Content-Length: {}\r\n\r\n{}", body.to_string().len(), body.to_string())
}

fn read(output: &mut impl std::io::BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).and_then(|_| output.read_line(&mut header)).ok()?;
    let mut body = vec![0; header.trim().strip_prefix("Content-Length: ")?.parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

pub fn offsets(text: &str, range: &Value) -> std::ops::Range<usize> {
    let [start, end] = [&range["start"], &range["end"]].map(|position| {
        let [line, column] = ["line", "character"].map(|field| position[field].as_u64().unwrap() as usize);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + String::from_utf16(&Vec::from_iter(text[start..].encode_utf16().take(column))).unwrap().len()
    });
    start..end
}
