//! From a plan to one Rust file.
//!
//! The file holds the entry points, the user's items, the rules, and a private module with the scanner
//! and as much of [`runtime`](../runtime) as they need. It is put together as text, read by syn, pruned,
//! and laid out by prettyplease. The user's own code is spliced in last, untouched.

mod ascent;
mod bytes;
mod calls;
mod code;
mod context;
mod deciding;
mod descent;
mod effects;
mod entries;
mod flow;
mod groups;
mod host;
mod keywords;
mod matcher;
mod names;
mod print;
mod prune;
mod scanning;
mod simplify;
mod specials;
mod table_text;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod untangle;
mod user_code;
mod views;

use askama::Template;

use crate::base::diagnostic::{Code, Diagnostic, Source};
use crate::plan::Machine;
use crate::translator::Translator;
use context::Context;
use deciding::Deciding;
use entries::Engine;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub library: Library,
    pub product: Product,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Std,
    CoreAndAlloc,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    #[default]
    Module,
    /// With a `main`, which needs [`Library::Std`].
    Program,
}

pub fn rust(translator: &Translator, source: &Source, options: Options) -> Result<String, Diagnostic> {
    let context = Context::new(translator, source, options);
    let file = assemble(&context, options).map_err(|error| {
        Diagnostic::new(Code::Unsupported, format!("the generated code is not valid Rust: {error}"))
            .note("this is a fault in rdtgen; please report it with the spec")
    });
    // Spans keep all the text that has been parsed on this thread.
    proc_macro2::extra::invalidate_current_thread_spans();
    file
}

fn assemble(context: &Context, options: Options) -> Result<String, Box<dyn std::error::Error>> {
    let mut deciding = Deciding::new(context);
    let engine = match &context.plan.machine {
        Machine::TopDown(machine) => Engine::Descent(descent::Descent::new(context, machine), machine),
        Machine::BottomUp(machine) => Engine::Ascent(ascent::Ascent::new(context, machine)),
    };
    let features = host::features(context, options);
    let (entries, entry_methods) = entries::of(context, &engine);
    let (rules, tables, value_enum) = match &engine {
        Engine::Descent(descent, machine) => {
            let tables =
                features.recovers.then(|| table_text::recovery(context.grammar, context.plan, machine));
            (descent.methods(&mut deciding), tables.unwrap_or_default(), None)
        }
        Engine::Ascent(ascent) => (ascent.method(&mut deciding), ascent.constants(), ascent.value_enum()),
    };
    let host = host::view(context, features, &mut deciding).render()?;
    let (scanner, constants) = deciding.finish();
    let parts = print::Parts {
        api: entries::api(context, &entries, features)?,
        rules: entries::rules_block(context, &(entry_methods + &rules), value_enum),
        scanner: format!("impl<S: Source, M: Mode> Parser<S, M> {{ {scanner} }} {constants} {tables}"),
        host,
        inlines_stack: !matches!(&engine, Engine::Ascent(ascent) if !ascent.is_small()),
    };
    Ok(print::file(context, features, parts)?)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
