//! The scanner's constants: sets of bytes, the classes of other characters, and the automaton if it is large.

use std::collections::BTreeMap;

use super::bytes::{self, Bytes};
use crate::analyse::scanner::State;
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::print::Item;
use crate::read::grammar::TokenId;

pub fn signs(context: &Context, signs: &[(u8, TokenId)]) -> Option<Item> {
    let sign = |&(byte, token): &(u8, TokenId)| {
        format!("({}, Token::{}),", bytes::literal(byte), context.constants.token(token))
    };
    (!signs.is_empty()).then(|| {
        let (table, signs) =
            (context.features.call(Feature::SignTable), String::from_iter(signs.iter().map(sign)));
        Item::Code(format!("static SIGNS: [Token; 256] = {table}(&[{signs}]);"))
    })
}

pub fn constants(context: &Context, byte_tables: &BTreeMap<Bytes, String>) -> Vec<Item> {
    let (scanner, features) = (&context.plan.scanning.scanner, &context.features);
    let table = |(bytes, name)| {
        Item::Lines(format!("static {name}: [bool; 256] = {};", bytes::table(bytes, features)))
    };
    let mut items: Vec<Item> = byte_tables.iter().map(table).into_list();
    if features.has(Feature::WideClass) {
        // Most runs are short, so their lengths take fewer digits than their first characters.
        let wide = &scanner.alphabet.wide;
        let mut classes = wide.iter().map(|run| run.1.0).into_list();
        classes.order();
        classes.dedup();
        let starts = [0].into_iter().chain(wide.iter().map(|run| u64::from(run.0)));
        let runs = wide.iter().zip(starts).map(|(&(first, class), before)| {
            let place = classes.partition_point(|&other| other < class.0);
            ((u64::from(first) - before) * classes.len() as u64 + place as u64).to_string()
        });
        items.push(Item::Lines(format!(
            "const WIDE_CLASSES: &[u32] = &unpacked::<{}>(WIDE_RUNS, &{classes:?});",
            2 * wide.len()
        )));
        items.push(Item::table("const WIDE_RUNS: &[u64]", runs));
    }
    if features.has(Feature::Automaton) {
        let ascii = scanner.alphabet.ascii.map(|class| class.0);
        let ends = scanner.states.entries().filter_map(|(id, state)| Some((id.0, state.accept_at_end?.0)));
        let ends = ends.into_list();
        features.need_if(!ends.is_empty(), Feature::EndOfInput);
        let ends = if ends.is_empty() { String::new() } else { format!("ends: &{ends:?}") };
        items.push(Item::Code(format!("static AUTOMATON: Automaton = Automaton {{ ascii: {ascii:?}, wide: WIDE_CLASSES, states: ROWS, {ends} }};")));
        items.push(Item::table("const ROWS: &[Row]", scanner.states.iter().map(row)));
    }
    items
}

fn row(state: &State) -> String {
    let mut runs: Vec<[u32; 2]> =
        state.next.entries().map(|(class, to)| [class.0, to.map_or(0, |to| to.0 + 1)]).into_list();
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
