//! `rdtgen run`.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, Done, Failure};
use super::{progress, spec};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span};
use crate::read::grammar::Grammar;
use crate::tools::interpret::{
    Decoded, Interpreter, NoTranslations, StreamError, Tokens, all_translations, indispensable_code,
    read_whole, standard_output, tokens_of,
};
use crate::translator;

const EXAMPLES: &str = "\
Examples:
  rdtgen run json.rtf data.json
  echo 'a+a' | rdtgen run postfix.rtf --trace
  echo 'a+a+a' | rdtgen run ambiguous.rtf --all";

/// Translate a file or standard input, with no compiler
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// The spec, or `-` for standard input
    spec: PathBuf,
    /// The file to translate, in UTF-8, or UTF-16 with a byte-order mark
    #[arg(default_value = "-")]
    input: PathBuf,
    /// Show each move on standard error
    #[arg(long, group = "mode")]
    trace: bool,
    /// Print the syntax tree in place of the translation, also of a faulty input
    #[arg(long, group = "mode")]
    tree: bool,
    /// Print every translation, one JSON string a line. Takes a spec with conflicts, and ignores
    /// precedence and %prefer
    #[arg(long, group = "mode")]
    all: bool,
}

impl Run {
    pub fn execute(self) -> Done {
        spec::distinct_inputs([&*self.spec, &*self.input], "the spec and the input")?;
        let source = spec::load(&self.spec)?;
        if self.all {
            return print_all(&source, &self.input);
        }
        let outcome = translator::compile_with(&source, |grammar| {
            grammar.tree = grammar.tree.or(self.tree.then(Span::default));
        });
        let translator = spec::accept(&source, outcome)?;
        do_without_code(&source, &translator.grammar)?;
        let interpreter = Interpreter::new(&translator);
        let mut input = Input::open(&self.input, interpreter.tokens())?;
        if self.tree {
            print_tree(&interpreter, input)
        } else if self.trace {
            trace(&interpreter, input)
        } else {
            let outcome = interpreter.translate_stream(&mut input.reader, &mut standard_output());
            outcome.or_else(|error| input.complain(&error))
        }
    }
}

/// Refuses a spec that means nothing without its Rust code, and says so where code is left out.
fn do_without_code(source: &Source, grammar: &Grammar) -> Done {
    if let Some((span, what)) = indispensable_code(grammar) {
        let error = Diagnostic::new(Code::Unsupported, format!("`rdtgen run` cannot run a spec with {what}"))
            .label(span, "this Rust code decides how the input is read")
            .help("generate the translator with `--main`, and compile it");
        return Err(console::refuse(source, error));
    }
    if let Some(first) = grammar.code.iter().map(|code| code.block.span.start).min() {
        console::note(format_args!(
            "the spec's actions and values are Rust code and were not run; the first is at {}",
            spec::place(source, first)
        ));
    }
    Ok(())
}

struct Input {
    name: String,
    reader: Decoded<Box<dyn Read>>,
    language: Tokens,
}

impl Input {
    fn open(path: &Path, language: Tokens) -> Done<Self> {
        let name = spec::name_of(path);
        let reader: Box<dyn Read> = if console::is_standard_stream(path) {
            Box::new(io::stdin().lock())
        } else {
            let unreadable = |error| console::trouble(format_args!("cannot read {name}: {error}"));
            progress::watch(File::open(path).map_err(unreadable)?)
        };
        Ok(Self { name, reader: Decoded::from_reader(reader), language })
    }

    fn text(&mut self) -> Done<String> {
        read_whole(&mut self.reader).or_else(|error| self.complain(&error).map(|()| String::new()))
    }

    /// Reports the error in the words of a generated `--main`.
    fn complain(&mut self, error: &StreamError) -> Done {
        let Some((message, status)) = self.reader.witness.complaint(self.language, &self.name, error) else {
            return Ok(());
        };
        console::say(message);
        Err(if status == Failure::Fault as u8 { Failure::Fault } else { Failure::UsageOrIo })
    }
}

fn trace(interpreter: &Interpreter, mut input: Input) -> Done {
    let text = input.text()?;
    let mut moves = io::BufWriter::new(io::stderr());
    let mut show = |line: &str| {
        // A run cannot be stopped from here, and tracing a large input for nobody takes long.
        if writeln!(moves, "{line}").is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            std::process::exit(0);
        }
    };
    let outcome = interpreter.translate_traced(&text, Some(&mut show));
    drop(moves);
    outcome.map_or_else(|error| input.complain(&StreamError::Input(error)), console::print)
}

fn print_tree(interpreter: &Interpreter, mut input: Input) -> Done {
    let text = input.text()?;
    let (tree, errors) = interpreter.parse_tree(&text);
    console::print(tree)?;
    let complaints = errors.into_iter().filter_map(|error| input.complain(&StreamError::Input(error)).err());
    complaints.max().map_or(Ok(()), Err)
}

fn print_all(source: &Source, input: &Path) -> Done {
    let (grammar, lexicon) = spec::accept(source, translator::read(source))?;
    do_without_code(source, &grammar)?;
    let tokens = tokens_of(&grammar, &lexicon).map_err(|error| console::refuse(source, error))?;
    let filters = spec::accept(source, translator::filters(source, &grammar))?;
    let mut input = Input::open(input, tokens)?;
    match all_translations(&grammar, &lexicon, &filters, &input.text()?) {
        Ok(translations) => console::print_json_strings(&translations),
        Err(NoTranslations::Input(error)) => input.complain(&StreamError::Input(error)),
        Err(NoTranslations::Scanner(error)) => Err(console::refuse(source, error)),
        Err(NoTranslations::Endless) => Err(console::fault(format_args!(
            "{} has endlessly many translations: a cycle in the spec writes output and reads nothing",
            input.name
        ))),
        Err(NoTranslations::TooMany) => Err(console::fault(format_args!(
            "{} has too many translations or readings to list; try a shorter input",
            input.name
        ))),
    }
}
