//! The tables that the support code takes.

use super::context::Context;
use super::features::Feature;
use super::print::Item;
use super::scanner::{byte_literal, pattern_of};
use super::support::{Marks, inline_always};
use crate::analyse::scanner::{AsciiSet, Switch};
use crate::base::id::Id;
use crate::base::order::{Gather, Sorting};
use crate::plan::{DEFAULT_DEPTH, Look, Machine, NodeKind, Then, Wanted, WantedId, bit_words, suppliable};
use crate::read::grammar::{ModeChange, TokenId};

/// More would take too much of a small thread's stack.
const MOST_MARKS_ON_THE_STACK: u32 = 512;

/// The test of so many sets is small enough to be inlined in a debug build too.
const FEW_SETS: usize = 4;

fn set(id: WantedId) -> String {
    format!("Set({})", id.0)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_list().join(", ")
}

/// The fields of `Tables`, and the constants that the long ones name.
#[derive(Default)]
struct Tables {
    fields: Vec<String>,
    items: Vec<Item>,
}

impl Tables {
    fn field(&mut self, name: &str, value: impl std::fmt::Display) {
        self.fields.push(format!("{name}: {value}"));
    }

    fn table(&mut self, name: &str, of: &str, rows: impl IntoIterator<Item = String>) -> String {
        self.items.push(Item::table(&format!("const {}: &[{of}]", name.to_uppercase()), rows));
        name.to_uppercase()
    }

    fn table_field(&mut self, name: &str, of: &str, rows: impl IntoIterator<Item = String>) {
        let rows = rows.into_list();
        let value = if rows.len() > 8 { self.table(name, of, rows) } else { format!("&[{}]", list(rows)) };
        self.field(name, value);
    }
}

pub fn items(context: &Context) -> (Vec<Item>, Marks) {
    let mut tables = Tables::default();
    tokens(context, &mut tables);
    modes(context, &mut tables);
    choices(context, &mut tables);
    layout(context, &mut tables);
    output(context, &mut tables);
    tree(context, &mut tables);
    machine(context, &mut tables);
    let sets = context.constants.sets.borrow();
    let noted =
        context.plan.decisions.iter().flat_map(|decision| {
            decision.operators.iter().map(|operators| operators.1).chain([decision.wanted])
        });
    let bars = sets.ids().filter(|&id| sets[id].bar.is_some());
    let gated = context
        .plan
        .decisions
        .iter()
        .flat_map(|decision| &decision.branches)
        .filter(|_| context.plan.rows.is_some());
    let gated = gated
        .filter(|branch| branch.gate.is_some_and(|gate| gate.bar.is_some()))
        .map(|_| WantedId::new(sets.len() - 1));
    let marks = noted
        .chain(bars)
        .chain(gated)
        .chain(context.plan.looks.iter().map(|look| look.wanted))
        .chain(
            (context.plan.predictor.is_some() || context.plan.ladder.is_some())
                .then(|| WantedId::new(sets.len() - 1)),
        )
        .max()
        .map_or(1, |last| last.0 + 1);
    let marks = match marks {
        ..=MOST_MARKS_ON_THE_STACK => {
            Marks { of: format!("[usize; {marks}]"), zeros: format!("[0; {marks}]") }
        }
        _ => Marks { of: "Box<[usize]>".to_owned(), zeros: format!("vec![0; {marks}].into()") },
    };
    let spec = context
        .features
        .has(Feature::Spec)
        .then(|| Item::Lines(format!("#[allow(dead_code)]\n{}struct Spec;", context.scope.visibility())));
    let own = Item::Code(format!("const TABLES: &Tables = &Tables {{ {} }};", list(tables.fields)));
    (spec.into_iter().chain([own]).chain(tables.items).into_list(), marks)
}

fn tokens(context: &Context, tables: &mut Tables) {
    let (grammar, scanning, sets) =
        (context.grammar, &context.plan.scanning, context.constants.sets.borrow());
    tables.table_field(
        "names",
        "&str",
        grammar.tokens.iter().map(|token| format!("{:?}", token.description)),
    );
    let row = |(first, words): (u32, Vec<u64>)| {
        format!(
            "({first}, &[{}])",
            list(words.iter().map(|&word| if word < 10 { word.to_string() } else { format!("{word:#x}") }))
        )
    };
    let rows = sets.iter().skip(grammar.tokens.len()).map(|wanted| row(bit_words(&wanted.tokens)));
    match context.features.has(Feature::Direct) {
        true => tables.items.push(membership(context)),
        false => tables.table_field("sets", "(u32, &[u64])", rows),
    }
    tables.field("all", set(sets.all));
    if !context.plan.descriptions.is_empty() {
        context.features.need(Feature::Descriptions);
        let rows =
            context.plan.descriptions.iter().map(|(words, first)| format!("({words:?}, {})", set(*first)));
        tables.table_field("descriptions", "(&str, Set)", rows);
    }
    tables.field("skips", set(sets.skips));
    if context.features.has(Feature::NamedSkips) {
        tables.field("named_skips", set(sets.named_skips));
    }
    let named = sets
        .entries()
        .filter_map(|(id, wanted)| Some(format!("({}, {})", set(id), set(wanted.named?))))
        .into_list();
    if !named.is_empty() {
        context.features.need(Feature::Inexact);
        tables.table_field("named", "(Set, Set)", named);
    }
    if context.features.has(Feature::Contextual) {
        tables.field("literals", set(sets.literals));
    }
    if context.features.has(Feature::Listed) {
        let listed = scanning.listed.iter().map(|(text, id)| format!("({text:?}, Token({}))", id.0));
        tables.table_field("listed", "(&str, Token)", listed);
        tables.table_field("listed_rivals", "u32", scanning.listed_rivals().map(|set| set.to_string()));
    }
    if !scanning.quotes.is_empty() {
        context.features.need(Feature::Quotes);
        let rows = scanning.quotes.iter().map(|quote| {
            let closer = context
                .features
                .has(Feature::Recovery)
                .then(|| format!(", closer: {}", byte_literal(quote.closer)));
            format!(
                "Quote {{ token: {}, opener: {:?}{} }}",
                token(context, quote.token),
                quote.opener,
                closer.unwrap_or_default()
            )
        });
        tables.table_field("quotes", "Quote", rows);
    }
}

/// The sets as code. Unlike a test of a bit, it lets the compiler join each scan to the branch on its token.
fn membership(context: &Context) -> Item {
    let sets = context.constants.sets.borrow();
    let arm = |(id, wanted): (WantedId, &Wanted)| {
        let tokens = pattern_of(wanted.tokens.iter().map(|token| token.0), |number| number.to_string());
        match tokens.is_empty() {
            true => format!("{} => false,", id.0),
            false => format!("{} => matches!(token.0, {}),", id.0, tokens.join(" | ")),
        }
    };
    let arms: String = sets.entries().skip(context.grammar.tokens.len()).map(arm).collect();
    Item::Code(format!(
        "impl Tables {{ {} fn holds(&self, set: Set, token: Token) -> bool {{ match set.0 {{ {arms} only => only == token.0 }} }} }}",
        if sets.len() - context.grammar.tokens.len() <= FEW_SETS {
            "#[inline(always)]"
        } else {
            inline_always()
        }
    ))
}

fn token(context: &Context, token: TokenId) -> String {
    format!("Token::{}", context.constants.token(token))
}

fn modes(context: &Context, tables: &mut Tables) {
    let change = |change: &ModeChange| match change {
        ModeChange::Push(mode) => format!("ModeChange::Push({})", mode.0),
        ModeChange::Pop => "ModeChange::Pop".to_owned(),
        ModeChange::Switch(mode) => format!("ModeChange::Enter({})", mode.0),
    };
    let row = |switch: &Switch| {
        let mode = context.features.has(Feature::Recovery).then(|| format!("mode: {}, ", switch.mode.0));
        let (token, changes) = (token(context, switch.token), list(switch.changes.iter().map(change)));
        format!("Switch {{ {}token: {token}, changes: &[{changes}] }}", mode.unwrap_or_default())
    };
    if context.features.has(Feature::Modes) {
        tables.table_field("switches", "Switch", context.plan.scanning.scanner.switches.values().map(row));
    }
}

fn choices(context: &Context, tables: &mut Tables) {
    if context.features.has(Feature::Depth) {
        tables.field("depth", context.plan.depth.unwrap_or(DEFAULT_DEPTH));
    }
    if context.features.has(Feature::Retry) {
        tables.field("first_try", super::api::first_try(context.grammar));
    }
    let arm = |&(tokens, then): &(WantedId, Then)| match then {
        Then::Way(way) => format!("({}, Then::Way({}))", set(tokens), way.0),
        Then::Further(look) => format!("({}, Then::Further(Look({})))", set(tokens), look.0),
    };
    let choice = |look: &Look| {
        format!(
            "Choice({}, &[{}], {:?})",
            set(look.wanted),
            list(look.arms.iter().map(arm)),
            look.default.map(|way| way.0)
        )
    };
    if context.features.has(Feature::Look) {
        tables.table_field("looks", "Choice", context.plan.looks.iter().map(choice));
    }
}

fn layout(context: &Context, tables: &mut Tables) {
    let Some((layout, lines)) =
        context.grammar.indentation.as_ref().zip(context.plan.scanning.lines.as_ref())
    else {
        return;
    };
    let [newline, indent, dedent] =
        [layout.newline, layout.indent, layout.dedent].map(|id| token(context, id));
    let rows = lines.contexts.iter().map(|&(may_end, deeper, shallower)| {
        format!("LineContext({may_end}, {}, {})", set(deeper), set(shallower))
    });
    let contexts = context
        .features
        .has(Feature::Contextual)
        .then(|| format!("contexts: {}", tables.table("contexts", "LineContext", rows)));
    let (openers, closers, contexts) = (set(lines.openers), set(lines.closers), contexts.unwrap_or_default());
    let fields = format!(
        "newline: {newline}, indent: {indent}, dedent: {dedent}, openers: {openers}, closers: {closers}, {contexts}"
    );
    tables.field("layout", format!("Some(&Lines {{ {fields} }})"));
}

fn output(context: &Context, tables: &mut Tables) {
    if context.features.has(Feature::Separator) {
        tables.field("separator", format!("{:?}", context.grammar.separator.as_deref().unwrap_or_default()));
    }
    if context.features.has(Feature::SpacedTokens) {
        // Most characters may touch most tokens, so the complement is the shorter to write.
        let enders = context.plan.scanning.scanner.enders(context.grammar);
        let mut kinds = enders.iter().copied().into_list();
        kinds.order();
        kinds.dedup();
        let kind = |&set: &AsciiSet| if set == 0 { "0".to_owned() } else { format!("!{:#x}", !set) };
        tables.table_field("enders", "u128", kinds.iter().map(kind));
        let places = enders.iter().map(|set| kinds.partition_point(|other| other < set).to_string());
        tables.table_field("enders_of", "u32", places);
    }
}

fn tree(context: &Context, tables: &mut Tables) {
    let (grammar, variants) = (context.grammar, &context.constants.kinds);
    if !context.features.has(Feature::Tree) {
        return;
    }
    let documentation = "/// What a node of the tree is: tokens in capitals, rules in camel case.\n\
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\n#[allow(missing_docs, non_camel_case_types)]";
    let gaps = variants.iter().filter(|variant| variant.is_none()).count();
    tables.items.extend([
        Item::Code(format!("{documentation} pub enum Kind {{ {} }}", list(variants.iter().flatten().cloned()))),
        Item::Code(format!("impl Kind {{ /// For the kind of a rule.\n #[inline] fn number(self) -> u32 {{ self as u32 + {gaps} }} }}")),
    ]);
    if !grammar.collapsed.is_empty() {
        context.features.need(Feature::Collapse);
        let words = NodeKind::collapsed(grammar).into_iter().map(|word| format!("{word:#x}"));
        tables.table_field("collapsed", "u64", words);
    }
    let row = |(variant, kind): (&Option<String>, NodeKind)| match variant {
        Some(variant) => format!("(Kind::{variant}, {:?})", kind.name(grammar)),
        None => "(Kind::Skipped, \"\")".to_owned(),
    };
    tables.table_field("kinds", "(Kind, &str)", variants.iter().zip(NodeKind::all(grammar)).map(row));
}

fn machine(context: &Context, tables: &mut Tables) {
    if context.features.has(Feature::Recovery) {
        tables.table_field("suppliable", "u32", suppliable(context.grammar).map(|token| token.0.to_string()));
        tables.field("lookahead", context.plan.recognisers_lookahead());
    }
    if let (Machine::BottomUp(machine), Some(ladder)) = (&context.plan.machine, &context.plan.ladder) {
        let (value, items) = super::ladder::tables(context, machine, ladder);
        tables.field("ladder", value);
        tables.items.extend(items);
    }
    let Some(rows) = &context.plan.rows else { return };
    let details = rows.details.iter().flatten().copied().into_list();
    let numbers =
        [("states", rows.states.as_flattened()), ("ways", rows.ways.as_flattened()), ("details", &details)];
    let mut fields = Vec::from(numbers.map(|(name, numbers)| {
        format!("{name}: {}.as_chunks().0", tables.table(name, "u32", numbers.iter().map(u32::to_string)))
    }));
    fields.extend(context.features.has(Feature::Cycles).then(|| "is_cyclic: true".to_owned()));
    tables.field("machine", format!("&Machine {{ {} }}", list(fields)));
}
