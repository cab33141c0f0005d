//! `rdtgen check`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::{Value, json};

use super::console::{self, Done, Failure};
use super::{spec, update};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::tools::examples;
use crate::tools::summary::Summary;
use crate::translator;

const EXAMPLES: &str = "\
Examples:
  rdtgen check calc.rtf
  rdtgen check calc.rtf --update
  rdtgen check specs/*.rtf --format json";

/// Report a spec's errors and warnings, run its %test lines, and sum it up
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The specs; `-` is standard input
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Where a %test gives another text than it expects, write that text into the spec
    #[arg(long)]
    update: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Diagnostics on standard error, and a line for each spec on standard output
    Text,
    /// One object a line, for each spec in turn
    Json,
}

struct Findings {
    source: Source,
    diagnostics: Vec<Diagnostic>,
    /// `None` if the spec does not compile.
    summary: Option<Summary>,
    tests: examples::Results,
}

impl Check {
    pub fn execute(self) -> Done {
        spec::distinct_inputs(self.specs.iter().map(PathBuf::as_path), "the specs")?;
        if self.update && self.specs.iter().any(|path| console::is_standard_stream(path)) {
            return Err(console::trouble("`--update` rewrites files, and cannot take standard input"));
        }
        self.specs.iter().filter_map(|path| self.check(path).err()).max().map_or(Ok(()), Err)
    }

    fn check(&self, path: &Path) -> Done {
        let mut findings = Findings::read(path)?;
        let fixes = Vec::from_iter(findings.tests.failed.iter().flat_map(|failure| &failure.fixes));
        if self.update && !fixes.is_empty() {
            update::write(&findings.source, fixes.iter().flat_map(|fix| fix.edits.iter()))?;
            findings = Findings::read(path)?;
        }
        match self.format {
            Format::Text => findings.print_text()?,
            Format::Json => console::print(format_args!("{}\n", findings.to_json()))?,
        }
        if findings.diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Fault) } else { Ok(()) }
    }
}

impl Findings {
    fn read(path: &Path) -> Done<Self> {
        Ok(match spec::decode(path)? {
            Ok(source) => Findings::of(source),
            Err((source, error)) => Findings::untested(source, vec![error]),
        })
    }

    fn untested(source: Source, diagnostics: Vec<Diagnostic>) -> Self {
        Self { source, diagnostics, summary: None, tests: examples::Results::default() }
    }

    fn of(source: Source) -> Self {
        let outcome = translator::compile(&source);
        let mut findings = Self::untested(source, outcome.diagnostics);
        if let Some(translator) = outcome.result {
            findings.summary = Some(Summary::of(&translator));
            findings.tests = examples::run(&findings.source, &translator);
            findings.diagnostics.extend(findings.tests.failed.iter().cloned());
        }
        findings
    }

    fn print_text(&self) -> Done {
        let (source, tests) = (&self.source, &self.tests);
        console::report(source, &self.diagnostics);
        let Some(summary) = &self.summary else { return Ok(()) };
        if !tests.skipped.is_empty() {
            let places: Vec<_> = tests.skipped.iter().map(|test| spec::place(source, test.start)).collect();
            console::note(format_args!(
                "tests not run, as {}: {}",
                tests.obstacle,
                console::some_of(&places)
            ));
        }
        let counts =
            [(tests.passed, "passed"), (tests.failed.len(), "failed"), (tests.skipped.len(), "not run")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts: Vec<_> = counts
            .map(|(count, verdict)| format!("{count} test{} {verdict}", if *count == 1 { "" } else { "s" }))
            .collect();
        let counts = if counts.is_empty() { "no tests".to_owned() } else { counts.join(", ") };
        console::print(format_args!("{}: {summary}; {counts}\n", source.name))
    }

    fn to_json(&self) -> Value {
        let Self { source, tests, .. } = self;
        let skipped = |test: &Span| json!({"line": source.position(test.start).0, "reason": tests.obstacle});
        let mut findings = Summary::to_json(self.summary.as_ref());
        findings["file"] = json!(source.name);
        findings["diagnostics"] = self.diagnostics.iter().map(|each| diagnostic_json(source, each)).collect();
        findings["tests"] = json!({
            "passed": tests.passed,
            "failed": tests.failed.len(),
            "skipped": tests.skipped.iter().map(skipped).collect::<Value>(),
        });
        findings
    }
}

fn diagnostic_json(source: &Source, diagnostic: &Diagnostic) -> Value {
    let start = diagnostic.labels.first().map_or(0, |label| label.span.start);
    let (line, column) = source.position(start);
    let labels = diagnostic.labels.iter().map(|label| {
        let ((line, column), end) = (source.position(label.span.start), source.position(label.span.end));
        let mut json =
            json!({"line": line, "column": column, "end_line": end.0, "end_column": end.1, "text": label.text});
        if source.file_at(label.span.start) != source.file_at(start) {
            json["file"] = json!(source.file_at(label.span.start));
        }
        json
    });
    json!({
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "file": source.file_at(start),
        "line": line,
        "column": column,
        "labels": labels.collect::<Value>(),
        "example": diagnostic.example,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}
