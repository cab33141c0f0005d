//! Times the language server of a release build as an editor meets it: from the write of a message to its answer.

use std::error::Error;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::repository::root;

const ROUNDS: usize = 50;
const RULES: usize = 1_000;
const URI: &str = "untitled:measured.rtf";

type Outcome<T> = Result<T, Box<dyn Error>>;

/// `program` stands in for a release build of this checkout.
pub fn run(program: Option<&str>) -> Outcome<()> {
    let lua = std::fs::read_to_string(root().join("specs/lua.rtf"))?;
    let (large, callee) = large_spec();
    let at_call = json!({"textDocument": {"uri": URI}, "position": {"line": 1, "character": callee}});
    let definition = |session: &mut Session| {
        let found = session.request("textDocument/definition", at_call.clone())?;
        if found[0]["range"].is_object() { Ok(()) } else { Err(format!("no definition: {found}").into()) }
    };
    let edit_and = |then: &dyn Fn(&mut Session) -> Outcome<()>, session: &mut Session| {
        session.edit()?;
        then(session)
    };
    println!("| What | Median | Slowest of {ROUNDS} |\n|---|---|---|");
    time("reports after an edit to `lua.rtf`", program, &lua, |session| {
        edit_and(&Session::reports, session)
    })?;
    time(&format!("a definition in {RULES} rules"), program, &large, definition)?;
    time("the same straight after an edit", program, &large, |session| edit_and(&definition, session))?;
    time(&format!("reports after an edit to {RULES} rules"), program, &large, |session| {
        edit_and(&Session::reports, session)
    })
}

/// With the column on its second line of a call of the last rule.
fn large_spec() -> (String, usize) {
    let rule = |at: usize| {
        let [first, second] = [2 * at + 1, 2 * at + 2]
            .map(|next| if next < RULES { format!("rule{next}") } else { "NAME".to_owned() });
        format!(
            "rule{at} = 'open{at}' name:NAME '(' all:{first} ** ',' ')' => name \"(\" all \")\"\n    | 'other{at}' ({second} ';')? 'end' ;\n"
        )
    };
    let head = "%token NAME = /[a-z_][a-z_0-9]*/;\nstart = ";
    let rules = String::from_iter((0..RULES).map(rule));
    (format!("{head}rule{} | rule0 ;\n{rules}", RULES - 1), "start = ".len())
}

fn time(
    title: &str,
    program: Option<&str>,
    spec: &str,
    round: impl Fn(&mut Session) -> Outcome<()>,
) -> Outcome<()> {
    let mut session = Session::open(program, spec)?;
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        round(&mut session)?;
        times.push(start.elapsed());
    }
    times.sort();
    let milliseconds = |time: Duration| format!("{:.1} ms", time.as_secs_f64() * 1e3);
    println!("| {title} | {} | {} |", milliseconds(times[ROUNDS / 2]), milliseconds(times[ROUNDS - 1]));
    session.close()
}

struct Session {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// Of the requests so far.
    count: u64,
    version: u64,
}

impl Session {
    fn open(program: Option<&str>, spec: &str) -> Outcome<Session> {
        let mut command = Command::new(program.unwrap_or(env!("CARGO")));
        if program.is_none() {
            command.args(["run", "--quiet", "--release", "--package", "rdtgen", "--"]).current_dir(root());
        }
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) =
            server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
        let mut session = Session { server, input, output: BufReader::new(output), count: 0, version: 0 };
        session.request("initialize", json!({"capabilities": {}}))?;
        let document = json!({"uri": URI, "languageId": "rdtgen", "version": 0, "text": spec});
        session.send(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}))?;
        session.reports()?;
        Ok(session)
    }

    /// Types a space at the head of the spec. The server keeps nothing of an analysis, so any edit costs the same.
    fn edit(&mut self) -> Outcome<()> {
        self.version += 1;
        let head = json!({"line": 0, "character": 0});
        let changes = json!([{"range": {"start": head, "end": head}, "text": " "}]);
        let params =
            json!({"textDocument": {"uri": URI, "version": self.version}, "contentChanges": changes});
        self.send(json!({"method": "textDocument/didChange", "params": params}))
    }

    /// A spec with an error would be done sooner.
    fn reports(&mut self) -> Outcome<()> {
        let version = self.version;
        let message = self.receive(|message| message["params"]["version"] == version)?;
        if message["params"]["diagnostics"] == json!([]) { Ok(()) } else { Err(message.to_string().into()) }
    }

    fn request(&mut self, method: &str, params: Value) -> Outcome<Value> {
        self.count += 1;
        let id = self.count;
        self.send(json!({"id": id, "method": method, "params": params}))?;
        Ok(self.receive(|message| message["id"] == id)?["result"].take())
    }

    fn close(mut self) -> Outcome<()> {
        self.request("shutdown", Value::Null)?;
        self.send(json!({"method": "exit"}))?;
        Ok(self.server.wait().map(drop)?)
    }

    fn send(&mut self, mut message: Value) -> Outcome<()> {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        Ok(self.input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Outcome<Value> {
        loop {
            let mut header = String::new();
            self.output.read_line(&mut header)?;
            self.output.read_line(&mut header)?;
            let length = header.trim().strip_prefix("Content-Length: ").ok_or("the server has ended")?;
            let mut body = vec![0; length.parse()?];
            self.output.read_exact(&mut body)?;
            let message = serde_json::from_slice(&body)?;
            if is_wanted(&message) {
                return Ok(message);
            }
        }
    }
}
