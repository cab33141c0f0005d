//! The bodies of the entry points: how each runs a start rule.

use super::{Api, Entry, Search, Streaming, Trees};

/// One start rule's call.
struct Call<'a> {
    method: &'a str,
    /// With a comma behind it, if there is one.
    floor: &'a str,
    context: &'a str,
}

impl Api<'_> {
    /// The call on `parser`, which may use so many bytes of `stack`.
    fn call(&self, call: &Call, stack: &str) -> String {
        let using = self.stack.as_ref().map(|_| format!(".using({stack})")).unwrap_or_default();
        let arguments = format!("{} {}", call.floor, call.context);
        format!("parser{using}.{}{}({})", call.method, self.given, arguments.trim().trim_end_matches(','))
    }

    /// What `run` makes of the rule's call, repeated with more stack by the function `retry`, if there is one.
    fn guarded(&self, retry: Option<&str>, call: &Call, run: impl Fn(&str) -> String) -> String {
        match retry {
            Some(retry) => {
                format!("{0}{retry}(|stack| {1})", self.module, run(&self.call(call, "stack")))
            }
            None => run(&self.call(call, self.stack.as_deref().unwrap_or_default())),
        }
    }

    fn rule<'c>(&self, method: &'c str, floor: &'c str) -> Call<'c> {
        Call { method, floor, context: if self.context_argument.is_empty() { "" } else { "ctx" } }
    }

    pub(super) fn translating(&self, method: &str, floor: &str) -> String {
        let run = |call: &str| format!("{0}translating(input, out, |parser| {call})", self.module);
        self.guarded(self.retries_actions.then_some("retrying"), &self.rule(method, floor), run)
    }

    pub(super) fn validating(&self, method: &str, floor: &str) -> String {
        let run = |call: &str| format!("{0}validating(input, |parser| {call})", self.module);
        self.guarded(self.retries_checks.then_some("retrying"), &self.rule(method, floor), run)
    }

    pub(super) fn building(&self, method: &str, floor: &str, kind: &str, state: &str) -> String {
        let (module, call) = (&self.module, self.rule(method, floor));
        let (lent, borrowed) = if call.context.is_empty() { ("&mut ()", "_") } else { ("ctx", "ctx") };
        let guards = if let Trees::Recovering(guards) = &self.tree { guards } else { "" };
        let start = format!("({module}Kind::{kind}, {module}{}::starting({state}))", self.recogniser);
        let built = self.guarded(self.retries_checks.then_some("retrying_tree"), &call, |call| {
            if self.tree == Trees::Scouting {
                return format!("{module}scouting(input, {start}, |parser| {call})");
            }
            let recovering =
                format!("{module}recovering(input, {start}, ({lent}, {guards}), |parser, {borrowed}| {call})");
            match self.drafts {
                true => format!(
                    "{module}drafting(input, {module}Kind::{kind}, |parser| {call}).unwrap_or_else(|| {recovering})"
                ),
                false => recovering,
            }
        });
        if self.compares { format!("{module}with_mismatches({built})") } else { built }
    }

    pub(super) fn plain_call(&self, entry: &Entry) -> String {
        self.call(&self.rule(&entry.method, entry.floor), self.stack.as_deref().unwrap_or_default())
    }

    /// The statement that has `parser` look for mistakes.
    pub(super) fn searching(&self, entry: &Entry, search: &Search) -> String {
        let module = &self.module;
        let start = format!("{module}{}::starting({})", self.recogniser, entry.state);
        match search {
            Search::Scout => format!("parser.send_scout({start});"),
            Search::Survey(asker) if self.lexer.is_some() => format!("parser.survey({start}, {asker});"),
            Search::Survey(asker) => format!(
                "if validate{}(input{}).is_err() {{\n        parser.survey({start}, {asker});\n    }}",
                self.given, self.context_argument
            ),
        }
    }

    /// `input` and `out` are a source of chunks and a writer.
    fn streaming(&self, call: &Call, (input, out): (&str, &str), stack: &str) -> String {
        let (module, call) = (&self.module, self.call(call, stack));
        match self.streaming {
            Streaming::Streams => {
                format!("{module}streaming({input}, {out}, |parser| {call})")
            }
            _ => format!(
                "{module}reading_whole({input}, {out}, |text, out| {module}translating(text, out, |parser| {call}).map(|_| ()))"
            ),
        }
    }

    pub(super) fn stream_body(&self, method: &str, floor: &str) -> String {
        let input = format!("&mut {}Reading::new(input)", self.module);
        self.streaming(
            &self.rule(method, floor),
            (&input, "&mut out"),
            self.stack.as_deref().unwrap_or_default(),
        )
    }

    pub(super) fn main_body(&self) -> String {
        let context =
            if self.context_argument.is_empty() { "" } else { "&mut ::core::default::Default::default()" };
        self.streaming(
            &Call { context, ..self.rule(&self.default.method, self.default.floor) },
            ("input", "out"),
            "stack",
        )
    }
}
