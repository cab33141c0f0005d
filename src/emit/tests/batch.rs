//! Many generated files as one program, which prints what each makes of its inputs.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use crate::base::diagnostic::Source;
use crate::emit::{self, Options};
use crate::tools::interpret::Interpreter;
use crate::translator::compile;

const DRIVER: &str = r#"
struct Trickle<'a>(&'a [u8]);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        std::io::Read::read(&mut self.0, &mut buffer[..1])
    }
}

macro_rules! probe {
    ($module:ident, $inputs:expr, $whole:expr) => {
        for input in $inputs {
            let mut out = Vec::new();
            let streamed = $module::translate_stream(Trickle(input.as_bytes()), &mut out).map_err(|error| format!("{error:?}"));
            let streamed = streamed.map(|()| String::from_utf8(out).unwrap());
            let translated = $module::translate(input);
            assert_eq!(streamed, translated.clone().map_err(|error| format!("Input({error:?})")), "{}", stringify!($module));
            println!("{translated:?} {:?} {:?}", $module::validate(input), $whole(input));
        }
    };
}
"#;

#[derive(Default)]
pub struct Batch {
    files: Vec<String>,
    probes: String,
    /// Each line that the program should print, and what it is about.
    expected: Vec<(String, String)>,
}

impl Batch {
    /// Adds the code of `spec`, which must do what the interpreter does with `model`. Gives the model's
    /// translations, or `None` if it is refused.
    pub fn add(&mut self, spec: &str, model: &str, inputs: &[String]) -> Option<Vec<Option<String>>> {
        let model = compile(&Source::new("model.rtf", model)).result?;
        let source = Source::new("spec.rtf", spec);
        let translator = compile(&source).result?;
        let has_tree = translator.grammar.tree.is_some();
        let module = format!("spec_{}", self.files.len());
        let tree = format!(
            "|input| {{ let (tree, errors) = {module}::parse_tree(input); format!(\"{{tree}}{{errors:?}}\") }}"
        );
        let whole = if has_tree { tree.as_str() } else { "|_| \"\"" };
        writeln!(self.probes, "probe!({module}, {inputs:?}, {whole});").unwrap();
        self.files.push(
            emit::rust(&translator, &source, Options::default())
                .unwrap_or_else(|fault| panic!("{fault:?}\n{spec}")),
        );

        let interpreter = Interpreter::new(&model);
        let result = |input: &String| {
            let tree = has_tree
                .then(|| interpreter.parse_tree(input))
                .map(|(tree, errors)| format!("{tree}{errors:?}"));
            let translated = interpreter.translate(input);
            let line =
                format!("{translated:?} {:?} {:?}", interpreter.validate(input), tree.unwrap_or_default());
            // The interpreter has every feature, and so room for the user's error.
            let line = line.replace(", user: Shared(None)", "");
            self.expected.push((line, format!("{module} on {input:?}:\n{spec}")));
            translated.ok()
        };
        Some(inputs.iter().map(result).collect())
    }

    /// Lints the files in one edition, and compiles and runs them in the other.
    pub fn check(self) {
        let folder = tempfile::tempdir().unwrap().keep();
        let mut modules = String::new();
        for (number, code) in self.files.iter().enumerate() {
            std::fs::write(folder.join(format!("spec_{number}.rs")), code).unwrap();
            writeln!(modules, "pub mod spec_{number};").unwrap();
        }
        std::fs::write(folder.join("lib.rs"), &modules).unwrap();
        std::fs::write(folder.join("main.rs"), format!("{modules}{DRIVER}fn main() {{ {} }}", self.probes))
            .unwrap();
        run(&folder, "clippy-driver", "--edition 2021 --crate-type lib --emit metadata -D warnings lib.rs");
        run(&folder, "rustc", "--edition 2024 -D warnings main.rs");
        let printed = run(&folder, folder.join("main"), "");
        assert_eq!(printed.lines().count(), self.expected.len());
        for (line, (expected, about)) in printed.lines().zip(&self.expected) {
            assert_eq!(line, expected, "in {}, {about}", folder.display());
        }
        // It is kept after a failure, to be looked at.
        std::fs::remove_dir_all(folder).unwrap();
    }
}

fn run(folder: &Path, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> String {
    let output =
        Command::new(program).args(arguments.split_whitespace()).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "in {}:\n{}", folder.display(), String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
