//! Whether Rust values hold on to the input, so that all of it must be in memory.

use crate::analyse::automaton::{Automata, Made, Op, Program, Role, SlotKind, Type};
use crate::read::grammar::Grammar;

pub fn borrows(grammar: &Grammar, automata: &Automata) -> bool {
    grammar.written_types().any(|written| with_lifetimes(&written.text).contains("'input"))
        || grammar.generics.iter().any(|generic| generic.text.contains("'input"))
        || grammar.token_type.is_some()
        || grammar.code.iter().any(|code| code.block.text.contains("'input"))
        || automata.programs.iter().any(keeps_text)
}

/// A type in which each lifetime that was left out is `'input`.
pub fn with_lifetimes(written: &str) -> String {
    if ["fn", "Fn"].iter().any(|function| written.contains(function) && written.contains('(')) {
        return written.to_owned();
    }
    let mut parts = written.split('&');
    let mut whole = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        whole.extend([if part.trim_start().starts_with('\'') { "&" } else { "&'input " }, part]);
    }
    whole.replace("'_>", "'input>").replace("'_,", "'input,").replace("'_ ", "'input ")
}

/// A token's text outlives the code that sees it if it is put in a value whose type is not written down.
fn keeps_text(program: &Program) -> bool {
    program.ops().any(|op| match op {
        Op::Make { value: Made::Text(_), .. } => true,
        Op::Run(run) => {
            matches!(run.role, Role::Value(Some(slot)) if !matches!(program.slots[slot].kind, SlotKind::Value(Type::OfRule(_))))
                && run.arguments.iter().any(|argument| program.slots[argument.slot].kind == SlotKind::Span)
        }
        _ => false,
    })
}
