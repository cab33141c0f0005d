//! The bottom-up engine as one method: a `match` on the state, and a closure for the effects.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::deciding::{Arrival, Deciding, Ways};
use super::effects::{Effects, Now};
use super::slots::{Slots, Storage};
use super::{Start, code, guards};
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::{Keep, Way};
use crate::base::id::{IdVec, Interner, ids};
use crate::base::order::{Gather, Sorting};
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::ladder;
use crate::emit::names::camel;
use crate::emit::print::Item;
use crate::emit::syntax::{self, Branch, Graph, Locals, PointId, Stmt};
use crate::plan::{Action, ArrowId, BottomUp, Form, From, Reads, Row, Source, Work};
use crate::read::grammar::{CodeId, RuleId};

ids!(ArrowName);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Arrow {
    to: SetId,
    pins: bool,
    sources: Vec<Source>,
}

struct Ascent<'a> {
    context: &'a Context<'a>,
    machine: &'a BottomUp,
    /// Arrows that are alike share a constant.
    arrows: RefCell<Interner<ArrowName, Arrow>>,
    captures: bool,
}

/// The methods, the entry points among them, and the items that they need.
pub fn methods(context: &Context, machine: &BottomUp) -> (Vec<Item>, Vec<Start>, Vec<Item>) {
    let reductions =
        machine.rows.iter().flat_map(|row| row.actions.iter()).filter_map(|action| match action {
            Action::Reduce(reduction) => Some(&reduction.item),
            _ => None,
        });
    let mut sources = machine.arrows.iter().flat_map(|arrow| &arrow.sources).chain(reductions);
    let captures = sources.any(|source| matches!(source.from, From::Start { captured: true }));
    let pins = machine.pins_input || machine.arrows.iter().any(|arrow| arrow.pins);
    let features = &context.features;
    features.need(Feature::Ascent);
    features.need_if(captures, Feature::Captures);
    features.need_if(pins && features.has(Feature::Stream), Feature::Pins);
    features.need_if(machine.form == Form::InlinedCode, Feature::SmallAscent);
    features.need_if(machine.form == Form::Tables, Feature::Climb);
    if let Some(ladder) = &context.plan.ladder {
        features.need(Feature::Ladder);
        features.need_if(ladder.has_doubts, Feature::Doubts);
        features.need_if(!context.plan.looks.is_empty(), Feature::Look);
    }

    let ascent = Ascent { context, machine, arrows: RefCell::default(), captures };
    let start = |(number, &rule): (usize, &RuleId)| Start {
        rule,
        method: format!("parse_{}", context.rule_name(rule)),
        has_floor: false,
        state: (machine.arrows.len() + number) as u32,
    };
    let starts: Vec<Start> = context.grammar.starts.iter().enumerate().map(start).into_list();
    let entries = starts.iter().zip(&machine.starts).map(|(start, &set)| ascent.entry(start, set));
    let methods = entries.chain([ascent.method()]).map(Item::Code).into_list();
    (methods, starts, ascent.value_enum().into_iter().chain([ascent.constants()]).into_list())
}

struct WaysOf<'w>(&'w Ascent<'w>, &'w Row, &'w Deciding<'w>);

impl Ways for WaysOf<'_> {
    fn likeness(&self, way: Way) -> impl Clone + Eq + std::hash::Hash {
        way
    }

    fn only_takes(&self, _: Way) -> bool {
        false
    }

    fn add(&mut self, graph: &mut Graph, way: Way, arrival: Arrival) -> PointId {
        let require = if let Arrival::Unseen(wanted) = arrival {
            Some(self.2.call(Feature::Require, wanted) + "?")
        } else {
            None
        };
        graph.add(
            require.map(Stmt::run).into_iter().chain(self.0.action(self.1.actions[way], self.2)).into_list(),
            Branch::End,
        )
    }
}

impl Ascent<'_> {
    fn own(&self, name: &str) -> String {
        self.context.scope.own(name)
    }

    fn constant(&self, to: SetId, pins: bool, sources: &[Source]) -> String {
        self.own(&format!(
            "ARROW_{}",
            self.arrows.borrow_mut().intern(Arrow { to, pins, sources: sources.to_vec() }).0
        ))
    }

    fn arrow(&self, arrow: ArrowId) -> String {
        let arrow = &self.machine.arrows[arrow];
        self.constant(arrow.to, arrow.pins, &arrow.sources)
    }

    fn constants(&self) -> Item {
        let has_pins = self.context.features.has(Feature::Pins)
            || self.context.features.has(Feature::Stream) && self.context.features.has(Feature::Look);
        let line = |(name, Arrow { to, pins, sources }): (ArrowName, &Arrow)| {
            let (Row { decided, nests, .. }, arrow) =
                (&self.machine.rows[*to], self.context.scope.item("Arrow"));
            let pins = if has_pins { format!(" pins: {pins},") } else { String::new() };
            let moves = sources.iter().map(|&source| self.step(source)).into_list().join(", ");
            let name = self.own(&format!("ARROW_{}", name.0));
            format!(
                "const {name}: &{arrow} = &{arrow} {{ to: {}, decided: {decided}, nests: {nests},{pins} moves: &[{moves}] }};\n",
                to.0
            )
        };
        Item::Lines(self.arrows.borrow().entries().map(line).collect())
    }

    fn step(&self, source: Source) -> String {
        ladder::step(&format!("{}::", self.context.scope.item("Move")), source)
    }

    fn variant_name(&self, rule: RuleId) -> String {
        format!("{}{}", camel(self.context.rule_name(rule)), rule.0)
    }

    /// The pattern or the expression for a rule's value on the stack.
    fn stacked(&self, rule: RuleId, value: &str) -> String {
        format!(
            "{}({}::{}({value}))",
            self.context.scope.variant("Some"),
            self.own("RuleValue"),
            self.variant_name(rule)
        )
    }

    /// The type that holds each value on the stack, if there is one.
    fn holder(&self) -> Option<String> {
        (self.machine.form == Form::Tables).then(|| {
            self.context.features.need(Feature::Boxed);
            self.context.scope.item("Boxed")
        })
    }

    fn held(&self, value: String) -> String {
        self.holder().map_or(value.clone(), |holder| format!("{holder}::new({value})"))
    }

    fn taken(&self, held: &str) -> String {
        format!("{}{held}", self.holder().map_or("", |_| "*"))
    }

    fn value_type(&self) -> Option<String> {
        let is_typed = self.context.grammar.rules.iter().any(|rule| rule.value_type.is_some());
        is_typed.then(|| self.own("RuleValue") + &self.context.generics.used(self.context.input_lifetime()))
    }

    fn value_enum(&self) -> Option<Item> {
        let typed = self.context.grammar.rules.entries().filter(|(_, rule)| rule.value_type.is_some());
        let held = |of: String| self.holder().map_or(of.clone(), |holder| format!("{holder}<{of}>"));
        let variant =
            |(rule, _)| format!("{}({}),", self.variant_name(rule), held(self.context.type_of(rule)));
        let variants: String = typed.map(variant).collect();
        let input = if self.context.borrows { "Input(&'input str)," } else { "" };
        let generics = &self.context.generics;
        let others =
            if generics.is_empty() { String::new() } else { format!("Others({}),", generics.phantom()) };
        let head = self.own("RuleValue") + &self.context.declared_generics() + &generics.bounds(None);
        let item = format!(
            "#[allow(dead_code, clippy::large_enum_variant)] enum {head} {{ {variants} {input} {others} }}"
        );
        self.value_type().map(|_| Item::Code(item))
    }

    fn entry(&self, start: &Start, set: SetId) -> String {
        let (context, value) = (self.context, self.own("value"));
        let arrow = if self.machine.form == Form::Tables {
            format!("&{}.arrows[{}]", context.scope.path("LADDER"), start.state)
        } else {
            self.constant(set, false, &[])
        };
        let (generics, ctx) =
            (&context.generics, if context.grammar.context.is_some() { ", ctx" } else { "" });
        let run = format!("self.ascend{}({arrow}{ctx})", generics.given());
        let made = match context.grammar.rules[start.rule].value_type {
            Some(_) => {
                let stacked = self.stacked(start.rule, &value);
                let content = format!(
                    "match {value} {{ {stacked} => {}, _ => ::core::unreachable!() }}",
                    self.taken(&value)
                );
                format!("|{value}| {}", context.value("", &format!("{value}.is_some()"), &content))
            }
            None => "|_| ()".to_owned(),
        };
        format!(
            "fn {}{}(&mut self{}) -> {}{} {{ {run}.map({made}) }}",
            start.method,
            generics.of_method(),
            context.context_parameter(),
            context.result_of(start.rule),
            generics.bounds(None)
        )
    }

    fn method(&self) -> String {
        let (context, scope) = (self.context, &self.context.scope);
        let [start, effects, parser, work, frame, symbol, stack] =
            ["start", "effects", "parser", "work", "frame", "symbol", "stack"].map(|name| self.own(name));
        let (value, (locals, works)) = (self.value_type().unwrap_or("()".to_owned()), self.effects());
        let (guards, body) =
            (self.guards(), if self.machine.form == Form::Tables { self.climbing() } else { self.states() });
        let limit = context
            .plan
            .depth
            .map_or(scope.variant("None"), |depth| format!("{}({depth})", scope.variant("Some")));
        let documentation: String =
            context.grammar.rules.ids().map(|rule| context.documentation(rule)).collect();
        format!(
            "{documentation} {allowed}
            fn ascend{generics}(&mut self, {start}: &'static {}{}) -> {step}<{}<{value}>>{bounds} {{
                {locals}
                let mut {effects} = |{parser}: &mut Self, {work}: u32, {frame}: usize, {symbol}: &mut {}<{value}>| -> {step} {{
                    match {work} {{ {works} {guards} _ => {{}} }}
                    {}(())
                }};
                let mut {stack} = {}::starting_at({start}, {limit});
                {}
                {body}
            }}",
            scope.item("Arrow"),
            context.context_parameter(),
            scope.path("Option"),
            scope.item("Symbol"),
            scope.variant("Ok"),
            scope.item("Stack"),
            if self.machine.pins_input && context.features.has(Feature::Stream) { "self.pin();" } else { "" },
            allowed = if context.grammar.has_rust() { code::ALLOWED } else { "#[allow(unused_variables)]" },
            step = scope.item("Step"),
            generics = context.generics.of_method(),
            bounds = context.generics.bounds(None),
        )
    }

    /// The loop over the states, as code.
    fn states(&self) -> String {
        let [symbol, stack, rule] = ["symbol", "stack", "rule"].map(|name| self.own(name));
        let (names, failure) = (self.machine.names(self.context.grammar), self.context.failure());
        let state = |(id, row): (SetId, &Row)| {
            format!("{} => {{ {} }}", id.0, self.state(row, &crate::emit::names::snake(&names[id])))
        };
        let states: String = self.machine.rows.entries().map(state).collect();
        format!(
            "loop {{
                let ({rule}, {symbol}): (u32, _) = match {stack}.state() {{ {states} _ => return {failure}, }};
                match ({rule}, {stack}.state()) {{ {} _ => return {failure}, }}
            }}",
            self.gotos()
        )
    }

    /// The same from the tables.
    fn climbing(&self) -> String {
        let [effects, stack, whole] = ["effects", "stack", "whole"].map(|name| self.own(name));
        let climb = format!("self.climb(&mut {stack}, {}, &mut {effects})?", self.machine.works.len());
        format!("let {whole} = {climb}; {}", self.accepting(&whole))
    }

    /// The result, from an `Option` of the start rule's symbol.
    fn accepting(&self, whole: &str) -> String {
        let (symbol, ok) = (self.own("symbol"), self.context.scope.variant("Ok"));
        let (mutable, deliver) = if self.captures {
            ("mut ", format!("self.deliver(&mut {symbol});"))
        } else {
            Default::default()
        };
        format!("{ok}({whole}.and_then(|{mutable}{symbol}| {{ {deliver} {symbol}.value }}))")
    }

    /// An arm for each guard, among those of the works, since the closure holds the context.
    fn guards(&self) -> String {
        let (context, parser) = (self.context, self.own("parser"));
        let arm = |code: CodeId| {
            let number = self.machine.works.len() + 1 + code.0 as usize;
            format!(
                "{number} if !{} => return {},",
                guards::question(context, code, &parser),
                context.failure()
            )
        };
        guards::decided(context).into_iter().map(arm).collect()
    }

    fn advance(&self, arrow: &str, symbol: &str) -> String {
        format!(
            "{}.advance(self, {arrow}, {symbol}, self.cursor.pos, &mut {})?",
            self.own("stack"),
            self.own("effects")
        )
    }

    fn gotos(&self) -> String {
        let mut gotos: BTreeMap<(RuleId, String), Vec<String>> = BTreeMap::new();
        for (id, row) in self.machine.rows.entries() {
            row.gotos.iter().for_each(|&(rule, arrow)| {
                gotos.entry((rule, self.arrow(arrow))).or_default().push(id.0.to_string())
            });
        }
        let arm = |((rule, arrow), states): (&(RuleId, String), &Vec<String>)| {
            format!("({}, {}) => {},", rule.0, states.join(" | "), self.advance(arrow, &self.own("symbol")))
        };
        gotos.iter().map(arm).collect()
    }

    /// A block that goes round the loop again, or gives a finished rule.
    fn state(&self, row: &Row, name: &str) -> String {
        let deciding = Deciding { context: self.context, user: name, floor: None };
        let Some(decision) = row.decision.map(|decision| &self.context.plan.decisions[decision]) else {
            return syntax::block(&self.action(row.actions[Way(0)], &deciding));
        };
        let mut graph = Graph::default();
        let entry = graph.add(Vec::new(), Branch::End);
        graph.points[entry].branch = Branch::Goto(deciding.branch(
            &mut graph,
            decision,
            Arrival::Blind,
            &mut WaysOf(self, row, &deciding),
        ));
        syntax::block(&graph.tree())
    }

    fn action(&self, action: Action, deciding: &Deciding) -> Vec<Stmt> {
        let (context, stack, effects, symbol) =
            (self.context, self.own("stack"), self.own("effects"), self.own("symbol"));
        match action {
            Action::Shift(arrow) => vec![
                Stmt::run(format!("{stack}.shift(self, {}, &mut {effects})?", self.arrow(arrow))),
                Stmt::run("continue"),
            ],
            Action::Pass(arrow) => vec![
                Stmt::Let(symbol.clone(), "self.nothing_here()".into()),
                Stmt::run(self.advance(&self.arrow(arrow), &symbol)),
                Stmt::run("continue"),
            ],
            Action::Reduce(reduction) => {
                let reduce = Stmt::Let(
                    symbol.clone(),
                    format!("{stack}.reduce(self, {}, &mut {effects})?", self.step(reduction.item)).into(),
                );
                let whole = context.grammar.tree.map_or(symbol.clone(), |_| {
                    format!("self.node({}, {symbol})", context.kind(reduction.rule))
                });
                let bar = reduction.bar.map(|bar| deciding.note(bar));
                bar.into_iter()
                    .chain([reduce, Stmt::Value(format!("({}, {whole})", reduction.rule.0).into())])
                    .into_list()
            }
            Action::Accept => vec![Stmt::Return(self.accepting(&format!("{stack}.accept()")).into())],
            // A machine that has these runs from tables.
            Action::ShiftAny | Action::Refuse => vec![Stmt::Return(context.failure().into())],
        }
    }

    /// The declarations of all slots, and an arm for each work.
    fn effects(&self) -> (String, String) {
        let (context, mut namer) = (self.context, self.context.scope.namer());
        namer.fresh(&self.own("value"));
        let rules: IdVec<RuleId, Effects> = (context.automata.programs.iter())
            .map(|program| Effects {
                slots: Slots::new(context, &program.slots, Storage::Frames, &mut namer),
                trail: program.trail.as_ref(),
            })
            .collect();
        let mut works = self.machine.works.entries().into_list();
        works.order_by_key(|(_, work)| {
            context.inference_order(&[&work.effects.before[..], &work.effects.after].concat())
        });
        let arm = |(id, work): (crate::plan::WorkId, &Work)| {
            format!("{} => {{ {} }}", id.0 + 1, syntax::block(&self.work(work, &rules[work.rule])))
        };
        let arms = works.into_iter().map(arm).collect();
        let declare = |Effects { slots, .. }: &Effects| {
            let declaration =
                |slot| format!("let mut {}{};", slots.name(slot), slots.initial(slot).unwrap_or_default());
            slots.used.take().into_iter().map(declaration).collect::<String>()
        };
        (rules.iter().map(declare).collect(), arms)
    }

    fn work(&self, work: &Work, effects: &Effects) -> Vec<Stmt> {
        let (context, slots, symbol) = (self.context, &effects.slots, self.own("symbol"));
        let span = || {
            context.features.need(Feature::SymbolSpan);
            format!("{symbol}.span()")
        };
        let mut statements = effects.statements(&work.effects.before, Now::BeforeTheSymbol);
        match (work.reads, work.effects.keep) {
            (Reads::Token, Keep::Echo) => statements.push(Stmt::run(effects.echo(&span()))),
            (Reads::Token, Keep::Into(slot)) => statements.push(slots.set(slot, span().into())),
            (Reads::Rule(callee), keep) => {
                let delivers = self.captures && context.automata.outputs.writes(callee);
                statements
                    .extend(delivers.then(|| Stmt::run(format!("{}.deliver({symbol})", slots.parser()))));
                if let Keep::Into(slot) = keep {
                    let made = self.own("made");
                    let condition = format!("let {} = {symbol}.value.take()", self.stacked(callee, &made));
                    statements.push(Stmt::when(condition, vec![slots.set(slot, self.taken(&made).into())]));
                }
            }
            (Reads::End, Keep::Into(result)) => {
                statements.push(slots.where_actions_run(Stmt::run(format!(
                    "{symbol}.value = {}",
                    self.stacked(work.rule, &self.held(slots.get(result)))
                ))));
            }
            (Reads::Token | Reads::End | Reads::Nothing, _) => {}
        }
        statements.extend(effects.statements(&work.effects.after, Now::AfterTheSymbol));
        statements
    }
}
