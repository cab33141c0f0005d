//! The plan as the [`Language`] that the support code takes.

use std::collections::HashMap;
use std::rc::Rc;

use super::Interpreter;
use super::ladder::ladder;
use super::leak::{leak, leak_one, leak_text};
use super::scanning::TableScanner;
use crate::analyse::automaton::{Instruction, Logged, Op, Program};
use crate::analyse::scanner;
use crate::base::id::IdVec;
use crate::plan::{self, NodeKind, Rows, Scanning, WantedId, bit_words};
use crate::read::grammar::{Filter, FilterId, Grammar, ModeChange, Style};
use crate::runtime::{
    self, Choice, Kind, Language, Lexeme, LineContext, Lines, Look, Machine, Mode, OwnFilter, Quote,
    Readings, Set, Source, Switch, Tables, Then, Token,
};
use crate::translator::Translator;

pub type Parser<S, M> = runtime::Parser<S, M, &'static Loaded>;

pub struct Loaded {
    tables: Tables,
    scanner: TableScanner,
    pub filters: HashMap<Filter, &'static runtime::Filter>,
    pub own_filters: IdVec<FilterId, OwnFilter>,
    pub readings: HashMap<Logged, Readings>,
}

impl Language for &'static Loaded {
    type Marks = Vec<usize>;

    fn marks(self) -> Vec<usize> {
        vec![0; self.tables.names.len() + self.tables.sets.len()]
    }

    #[inline]
    fn tables(self) -> &'static Tables {
        &self.tables
    }

    #[inline]
    fn scan<S: Source, M: Mode>(parser: &mut Parser<S, M>, start: usize, wanted: Set) -> Lexeme {
        parser.language.scanner.scan(parser, start, wanted)
    }
}

pub fn set(id: WantedId) -> Set {
    Set(id.0)
}

impl Loaded {
    pub fn new(translator: &Translator) -> Self {
        let Translator { grammar, plan, automata, .. } = translator;
        let mut loaded = Loaded::for_scanning(grammar, &plan.scanning);
        loaded.tables.depth = plan.depth.unwrap_or(usize::MAX);
        loaded.tables.looks = leak(plan.looks.iter().map(choice));
        loaded.tables.kinds = leak(
            (0..)
                .zip(NodeKind::all(grammar))
                .map(|(number, kind)| (Kind(number), leak_text(kind.name(grammar)))),
        );
        loaded.tables.collapsed = leak(NodeKind::collapsed(grammar));
        loaded.tables.descriptions =
            leak(plan.descriptions.iter().map(|(words, first)| (leak_text(words), set(*first))));
        loaded.tables.lookahead = plan.recognisers_lookahead();
        if let plan::Machine::BottomUp(machine) = &plan.machine {
            loaded.tables.ladder = ladder(Some(machine), plan.ladder.as_ref());
        }
        if let Some(rows) = &plan.rows {
            loaded.tables.machine =
                machine(rows, plan.predictor.as_ref().is_some_and(|predictor| predictor.is_cyclic));
        }
        for op in automata.programs.iter().flat_map(Program::ops) {
            if let Op::AppendFiltered(_, used) | Op::Instruct(Instruction::AppendFiltered(_, used)) = op {
                loaded.filters.entry(used.clone()).or_insert_with(|| leak_one(filter(used)));
            }
        }
        loaded.own_filters = own_filters(grammar, &translator.filters);
        for logged in
            automata.programs.iter().flat_map(|program| &program.trail).flat_map(|trail| trail.logs.iter())
        {
            let readings = logged
                .readings
                .iter()
                .map(|&(earlier, block)| (earlier.map(|reading| reading as u32), block.0));
            loaded.readings.insert(logged.clone(), leak(readings));
        }
        loaded
    }

    pub fn for_scanning(grammar: &Grammar, scanning: &Scanning) -> Self {
        let sets = &scanning.sets;
        let rows = sets.iter().skip(grammar.tokens.len()).map(|wanted| bit_words(&wanted.tokens));
        let quotes = scanning.quotes.iter();
        let tables = Tables {
            names: leak(grammar.tokens.iter().map(|token| leak_text(&token.description))),
            sets: leak(rows.map(|(first, words)| (first, leak(words)))),
            all: set(sets.all),
            skips: set(sets.skips),
            named_skips: set(sets.named_skips),
            switches: leak(scanning.scanner.switches.values().map(switch)),
            named: leak(sets.entries().filter_map(|(id, wanted)| Some((set(id), set(wanted.named?))))),
            literals: set(sets.literals),
            listed: leak(scanning.listed.iter().map(|(text, token)| (leak_text(text), Token(token.0)))),
            listed_rivals: leak(scanning.listed_rivals()),
            quotes: leak(quotes.map(|quote| Quote {
                token: Token(quote.token.0),
                opener: leak_text(&quote.opener),
                closer: quote.closer,
            })),
            depth: 0,
            first_try: 0,
            looks: &[],
            layout: lines(grammar, scanning),
            separator: leak_text(grammar.separator.as_deref().unwrap_or_default()),
            enders: leak(scanning.scanner.enders(grammar).iter().copied()),
            enders_of: leak(grammar.tokens.ids().map(|token| token.0)),
            kinds: &[],
            collapsed: &[],
            descriptions: &[],
            suppliable: leak(plan::suppliable(grammar).map(|token| token.0)),
            lookahead: 1,
            ladder: ladder(None, None),
            machine: machine(&Rows::default(), false),
        };
        let (filters, own_filters, readings) = Default::default();
        Loaded { tables, scanner: TableScanner::new(grammar, scanning), filters, own_filters, readings }
    }
}

pub fn own_filters(
    grammar: &Grammar,
    translators: &IdVec<FilterId, Rc<Translator>>,
) -> IdVec<FilterId, OwnFilter> {
    let own = |(id, translator): (FilterId, &Rc<Translator>)| {
        let (translator, language) = (Rc::clone(translator), leak_one(Loaded::new(translator)));
        let translate = move |text: &str| {
            Interpreter { translator: &translator, language }
                .translate(text)
                .map_err(|error| error.to_string())
        };
        OwnFilter(leak_text(&grammar.filters[id].name), leak_one(translate))
    };
    translators.entries().map(own).collect()
}

fn lines(grammar: &Grammar, scanning: &Scanning) -> Option<&'static Lines> {
    let (layout, lines) = grammar.indentation.as_ref().zip(scanning.lines.as_ref())?;
    let contexts = lines.contexts.iter();
    Some(leak_one(Lines {
        newline: Token(layout.newline.0),
        indent: Token(layout.indent.0),
        dedent: Token(layout.dedent.0),
        openers: set(lines.openers),
        closers: set(lines.closers),
        contexts: leak(
            contexts.map(|&(may_end, deeper, shallower)| LineContext(may_end, set(deeper), set(shallower))),
        ),
    }))
}

fn switch(switch: &scanner::Switch) -> Switch {
    let change = |change: &ModeChange| match change {
        ModeChange::Push(mode) => runtime::ModeChange::Push(mode.0),
        ModeChange::Pop => runtime::ModeChange::Pop,
        ModeChange::Switch(mode) => runtime::ModeChange::Enter(mode.0),
    };
    Switch {
        mode: switch.mode.0,
        token: Token(switch.token.0),
        changes: leak(switch.changes.iter().map(change)),
    }
}

fn choice(look: &plan::Look) -> Choice {
    let arm = |&(tokens, then): &(WantedId, plan::Then)| match then {
        plan::Then::Way(way) => (set(tokens), Then::Way(way.0)),
        plan::Then::Further(look) => (set(tokens), Then::Further(Look(look.0))),
    };
    Choice(set(look.wanted), leak(look.arms.iter().map(arm)), look.default.map(|way| way.0))
}

fn machine(rows: &Rows, is_cyclic: bool) -> &'static Machine {
    leak_one(Machine {
        states: leak(rows.states.clone()),
        ways: leak(rows.ways.clone()),
        details: leak(rows.details.iter().copied()),
        is_cyclic,
    })
}

fn filter(filter: &Filter) -> runtime::Filter {
    match filter {
        Filter::Upper => runtime::Filter::Upper,
        Filter::Lower => runtime::Filter::Lower,
        Filter::Trim => runtime::Filter::Trim,
        Filter::Json => runtime::Filter::Json,
        Filter::Xml => runtime::Filter::Xml,
        Filter::Unjson => runtime::Filter::Unjson,
        Filter::Unxml => runtime::Filter::Unxml,
        Filter::Style(style) => runtime::Filter::Style(match style {
            Style::Snake => runtime::Style::Snake,
            Style::Camel => runtime::Style::Camel,
            Style::Pascal => runtime::Style::Pascal,
            Style::Kebab => runtime::Style::Kebab,
        }),
        &Filter::Strip { front, back } => runtime::Filter::Strip(front, back),
        Filter::Replace { from, to } => runtime::Filter::Replace(leak_text(from), leak_text(to)),
        Filter::Indent(prefix) => runtime::Filter::Indent(leak_text(prefix)),
    }
}
