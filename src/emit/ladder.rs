//! The tables of the bottom-up engine, as text.

use super::context::Context;
use super::features::Feature;
use super::print::Item;
use crate::base::order::Gather;
use crate::plan::{BottomUp, From, Ladder, Source};

/// The support code numbers effects from 1. `prefix` stands before the variant.
pub fn step(prefix: &str, source: Source) -> String {
    let work = source.work.map_or(0, |work| work.0 + 1);
    match source.from {
        From::Kernel(item) => format!("{prefix}Continue({item}, {work})"),
        From::Start { captured: false } => format!("{prefix}Begin({work})"),
        From::Start { captured: true } => format!("{prefix}Capture({work})"),
    }
}

/// The value of the field `ladder`, and the constants that it names.
pub fn tables(context: &Context, machine: &BottomUp, ladder: &Ladder) -> (String, Vec<Item>) {
    let rows = |rows: &[[u32; 5]]| rows.iter().map(|row| format!("{row:?}")).into_list();
    let reduction = |&(rule, last, bar, kind): &(u32, Source, u32, u32)| {
        format!("({rule}, {}, {bar}, {kind})", step("Move::", last))
    };
    let has_pins = context.features.has(Feature::Pins);
    let arrows = machine.numbered_arrows().map(|(to, pins, sources)| {
        let row = &machine.rows[to];
        let traits = u32::from(row.decided) | u32::from(row.nests) << 1 | u32::from(pins && has_pins) << 2;
        let moves = sources.iter().map(|&source| step("Move::", source)).into_list().join(", ");
        format!("arrow({}, {traits}, &[{moves}])", to.0)
    });
    let items = vec![
        Item::table("const STATES: &[[u32; 5]]", rows(&ladder.states)),
        Item::table("const BRANCHES: &[[u32; 5]]", rows(&ladder.branches)),
        Item::table("const REDUCTIONS: &[(u32, Move, u32, u32)]", ladder.reductions.iter().map(reduction)),
        Item::table("const ARROWS: &[Arrow]", arrows),
        Item::table("const USUAL: &[u32]", ladder.usual.iter().map(u32::to_string)),
        Item::table(
            "const EXCEPTIONS: &[&[[u32; 2]]]",
            ladder.exceptions.iter().map(|run| format!("&{run:?}")),
        ),
        Item::Code(format!(
            "{}static LADDER: Ladder = Ladder {{ states: STATES, branches: BRANCHES, reductions: REDUCTIONS, arrows: ARROWS, \
             usual: USUAL, exceptions: EXCEPTIONS, rules: {:?} }};",
            context.scope.visibility(),
            ladder.rules
        )),
    ];
    ("&LADDER".to_owned(), items)
}
