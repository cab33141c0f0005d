//! Generates a module for each spec in the repository's `specs/` and in this package's.

mod modules;

use modules::{Module, Outcome};

/// The module, its spec, and the directives added to that.
const VARIANTS: &[(&str, &str, &str)] = &[
    ("counted_any", "specs/counted.rtf", "%lookahead any; %allow ambiguous;"),
    ("counted_lr", "specs/counted.rtf", "%engine lr;"),
    ("lexed_any", "specs/lexed.rtf", "%lookahead any;"),
    ("lexed_lr", "specs/lexed.rtf", "%engine lr;"),
    ("tags_lr", "specs/tags.rtf", "%engine lr;"),
    ("tiny_lr", "specs/tiny.rtf", "%engine lr;"),
    ("typedefs_inlined", "specs/typedefs.rtf", "%inline declared;"),
    ("typedefs_lr", "specs/typedefs.rtf", "%engine lr;"),
    ("json_lr", "../specs/json.rtf", "%tree; %engine lr;"),
    ("json_tree", "../specs/json.rtf", "%tree;"),
    ("json_value_small_stack", "../specs/json-value.rtf", "%stack 96;"),
    ("pythonish_lr", "specs/pythonish.rtf", "%engine lr; %allow lost-input;"),
    ("python_lines_contextual", "specs/python-lines.rtf", "%lexer contextual;"),
    ("python_lines_lr", "specs/python-lines.rtf", "%engine lr;"),
];

fn main() -> Outcome<()> {
    let mut modules = Module::all_in("../specs")?;
    modules.extend(Module::all_in("specs")?);
    modules.extend(VARIANTS.iter().map(Module::variant));
    let warnings = modules::write(&modules)?;
    warnings.lines().for_each(|line| println!("cargo::error={line}"));
    Ok(())
}
