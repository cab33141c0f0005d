//! The scanner's constants: sets of bytes, the classes of other characters, and the automaton if it is large.

use std::collections::BTreeMap;

use super::bytes::{self, Bytes};
use crate::analyse::scanner::State;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::print::Item;
use crate::read::grammar::TokenId;

pub fn constants(context: &Context, byte_tables: &BTreeMap<Bytes, String>) -> Vec<Item> {
    let (scanner, features) = (&context.plan.scanning.scanner, &context.features);
    let table = |(bytes, name)| {
        Item::Lines(format!("static {name}: [bool; 256] = {};", bytes::table(bytes, features)))
    };
    let mut items: Vec<Item> = byte_tables.iter().map(table).collect();
    if features.has(Feature::WideClass) {
        let runs =
            scanner.alphabet.wide.iter().map(|&(first, class)| format!("{}, {}", u32::from(first), class.0));
        items.push(Item::table(
            "/// Pairs: the first character of a run, and the class of the run.\nconst WIDE_CLASSES: &[u32]",
            runs,
        ));
    }
    if features.has(Feature::Automaton) {
        let ascii = scanner.alphabet.ascii.map(|class| class.0);
        let ends = scanner.states.entries().filter_map(|(id, state)| Some((id.0, state.accept_at_end?.0)));
        let ends = Vec::from_iter(ends);
        features.need_if(!ends.is_empty(), Feature::EndOfInput);
        let ends = if ends.is_empty() { String::new() } else { format!("ends: &{ends:?}") };
        items.push(Item::Code(format!("static AUTOMATON: Automaton = Automaton {{ ascii: {ascii:?}, wide: WIDE_CLASSES, states: ROWS, {ends} }};")));
        items.push(Item::table("const ROWS: &[Row]", scanner.states.iter().map(row)));
    }
    items
}

fn row(state: &State) -> String {
    let mut runs: Vec<[u32; 2]> =
        state.next.entries().map(|(class, to)| [class.0, to.map_or(0, |to| to.0 + 1)]).collect();
    runs.dedup_by_key(|run| run[1]);
    let token = |token: Option<TokenId>| token.map_or(0, |token| token.0);
    format!(
        "Row({}, {}, {}, &{:?})",
        token(state.accept),
        token(state.accept_before_word),
        state.watched,
        runs.as_flattened()
    )
}
