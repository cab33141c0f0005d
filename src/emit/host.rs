//! Fills the template that joins the support code to one translator.

use std::collections::BTreeMap;

use super::deciding::Deciding;
use super::names::{Namer, camel};
use super::table_text::numbers;
use super::views::{Features, Host};
use super::{Context, Library, Options, Product, list};
use crate::analyse::automaton::{Keep, Op, Program, Symbol};
use crate::analyse::scanner::{AsciiSet, EntryId};
use crate::plan::{DEFAULT_DEPTH, Machine, NodeKind};
use crate::read::grammar::{Associativity, Engine, LayoutRole, TokenId, TokenSet};

pub fn features(context: &Context, options: Options) -> Features {
    let grammar = context.grammar;
    Features {
        std: options.library == Library::Std,
        main: options.product == Product::Program,
        joins_echoes: mostly_echoes(context),
        renumbers: !keeps_positions(context),
        streams: context.streams,
        retries: options.library == Library::Std && !grammar.has_rust() && grammar.engine == Engine::Ll,
        context_borrows: context.context_parameter().contains("'input"),
        writes: context.automata.outputs.writes(grammar.starts[0]),
        tree: grammar.tree.is_some(),
        recovers: grammar.tree.is_some() && grammar.engine == Engine::Ll,
        laid_out: grammar.indentation.is_some(),
        tracks_end: context
            .automata
            .programs
            .iter()
            .flat_map(Program::ops)
            .any(|op| matches!(op, Op::MarkEnd(_) | Op::LastEnd(_))),
    }
}

/// Whether a position can outlast the input there, other than those that `Parser::move_window` knows.
fn keeps_positions(context: &Context) -> bool {
    let grammar = context.grammar;
    grammar.code.iter().any(|code| code.mentions_span)
        || grammar.indentation.is_some()
        || grammar.levels.contains(&Associativity::None)
        || context.plan.scanner.states.iter().any(|state| state.watched)
}

fn mostly_echoes(context: &Context) -> bool {
    let moves = context
        .automata
        .programs
        .iter()
        .flat_map(|program| program.steps.iter())
        .flat_map(|step| &step.moves);
    let (mut echoed, mut others) = (0, 0);
    for effects in
        moves.filter(|next| matches!(next.label.symbol, Symbol::Token(_))).map(|next| &next.effects)
    {
        let is_alone = effects.keep == Keep::Echo
            && !effects.before.iter().chain(&effects.after).any(Op::touches_output);
        *(if is_alone { &mut echoed } else { &mut others }) += 1;
    }
    echoed > others
}

pub fn view(context: &Context, features: Features, deciding: &mut Deciding) -> Host {
    let Context { grammar, plan, names, .. } = context;
    let constant = |token: TokenId| format!("Token::{}", names.tokens[token]);
    let all: TokenSet = grammar.tokens.ids().collect();
    let skips: TokenSet = all.iter().filter(|&token| grammar.tokens[token].is_skip()).collect();
    let role_arm = |token| {
        grammar.layout_role(token).map(|role: LayoutRole| format!("{} => Effect::{role:?},", constant(token)))
    };
    let scanning = &mut deciding.scanning;
    let scan_any = scanning.dispatch(EntryId::EVERYTHING, &all);
    let entry_arm = |entry: EntryId| {
        let pattern = if entry == EntryId::EVERYTHING { "_".to_owned() } else { entry.0.to_string() };
        format!("{pattern} => {{ {} next }}", scanning.find(entry, &all))
    };
    Host {
        features,
        tokens: grammar
            .tokens
            .entries()
            .map(|(id, token)| (names.tokens[id].clone(), id.0, format!("{:?}", token.description)))
            .collect(),
        marks: plan.marks.iter().map(numbers).collect(),
        levels: if grammar.levels.contains(&Associativity::None) { grammar.levels.len() } else { 0 },
        depth: if grammar.engine == Engine::Ll { plan.depth.unwrap_or(DEFAULT_DEPTH) } else { DEFAULT_DEPTH },
        layout_tokens: list(
            grammar
                .indentation
                .iter()
                .flat_map(|layout| [layout.newline, layout.indent, layout.dedent])
                .map(constant),
        ),
        layout_arms: grammar.tokens.ids().filter_map(role_arm).collect(),
        skips: names.pattern("", &skips),
        entry_arms: plan.scanner.entries.ids().rev().filter(|_| features.recovers).map(entry_arm).collect(),
        scan_any,
        ender_arms: if grammar.separator.is_some() { ender_arms(context) } else { String::new() },
        separator: grammar.separator.as_ref().map(|text| format!("{text:?}")),
        kinds: if features.tree { kinds(context) } else { Vec::new() },
        peek_end: match &plan.machine {
            Machine::TopDown(machine) => Some(deciding.peek(&plan.decisions[machine.end])),
            Machine::BottomUp(_) => None,
        },
    }
}

fn ender_arms(context: &Context) -> String {
    let mut alike: BTreeMap<AsciiSet, Vec<TokenId>> = BTreeMap::new();
    for (token, &enders) in context.plan.scanner.enders(context.grammar).entries() {
        if enders != 0 && !context.grammar.tokens[token].is_skip() {
            alike.entry(enders).or_default().push(token);
        }
    }
    let arm = |(enders, tokens): (AsciiSet, Vec<TokenId>)| {
        format!("{} => {enders:#x},", context.names.pattern("", &tokens.into_iter().collect()))
    };
    alike.into_iter().map(arm).collect()
}

/// Tokens are in capitals and rules in camel case, so that adding one never renames another kind.
fn kinds(context: &Context) -> Vec<(String, String)> {
    let mut namer = Namer::avoiding(["Self"]);
    let variant = |kind: NodeKind| {
        let wish = match kind {
            NodeKind::Skipped | NodeKind::Error | NodeKind::Rule(_) => camel(kind.name(context.grammar)),
            // No node is made of these, but they have numbers.
            NodeKind::Token(token) if token == TokenId::END || context.grammar.tokens[token].is_skip() => {
                return ("Skipped".to_owned(), "\"\"".to_owned());
            }
            NodeKind::Token(token) => context.names.tokens[token].clone(),
        };
        (namer.fresh(&wish), format!("{:?}", kind.name(context.grammar)))
    };
    NodeKind::all(context.grammar).map(variant).collect()
}
