//! Generates a module for each released spec, and for the variants that the released tests use.

#[path = "../../generated-tests/build/modules.rs"]
mod modules;

use modules::{Module, Outcome};

/// The module, its spec, and the directives added to that.
const VARIANTS: &[(&str, &str, &str)] = &[
    ("actions_lr", "../specs/actions.rtf", "%engine lr;"),
    ("json_lr", "../specs/json.rtf", "%tree; %engine lr;"),
    ("json_tree", "../specs/json.rtf", "%tree;"),
    ("pitfalls_lr", "../specs/pitfalls.rtf", "%engine lr;"),
];

fn main() -> Outcome<()> {
    let mut modules = Module::all_in("../specs")?;
    modules.extend(VARIANTS.iter().map(Module::variant));
    // A new warning about a released spec breaks nobody's build.
    modules::write(&modules).map(drop)
}
