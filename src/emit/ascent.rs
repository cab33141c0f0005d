//! The bottom-up engine as one function: a `match` on the state, and a closure for the effects.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::code::{self, Locals, NoLocals, Stmt, line};
use super::deciding::{Deciding, Floors};
use super::effects::{Effects, Now, Purpose, Storage, slot_names};
use super::flow::{Branch, Graph};
use super::names::camel;
use super::{Context, list};
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::{Keep, Way};
use crate::base::id::{IdVec, Interner, ids};
use crate::plan::{Action, ArrowId, BottomUp, From, NodeKind, Reads, Row, Source, Work};
use crate::read::grammar::RuleId;

ids!(ArrowName);

/// The enum of the typed rules' values.
pub const VALUE: &str = "RuleValue_";

pub struct Ascent<'a> {
    context: &'a Context<'a>,
    machine: &'a BottomUp,
    /// Arrows that are alike share a constant.
    constants: Interner<ArrowName, String>,
    arrows: IdVec<ArrowId, ArrowName>,
}

impl<'a> Ascent<'a> {
    pub fn new(context: &'a Context<'a>, machine: &'a BottomUp) -> Self {
        let mut ascent =
            Ascent { context, machine, constants: Interner::default(), arrows: IdVec::default() };
        for &start in &machine.starts {
            ascent.constant(start, false, &[]);
        }
        ascent.arrows = machine
            .arrows
            .iter()
            .map(|arrow| ascent.constant(arrow.to, arrow.pins, &arrow.sources))
            .collect();
        ascent
    }

    fn constant(&mut self, to: SetId, pins: bool, sources: &[Source]) -> ArrowName {
        let Row { decided, nests, .. } = self.machine.rows[to];
        let moves = list(sources.iter().map(|&source| move_text("", source)));
        self.constants.intern(format!(
            "Arrow {{ to: {}, decided: {decided}, nests: {nests}, pins: {pins}, moves: &[{moves}] }}",
            to.0
        ))
    }

    pub fn constants(&self) -> String {
        self.constants
            .entries()
            .map(|(name, value)| format!("pub(crate) const ARROW_{}: &Arrow = &{value};", name.0))
            .collect()
    }

    /// Whether the stack machine is worth copying into every state.
    pub fn is_small(&self) -> bool {
        self.machine.arrows.len() <= 120
    }

    /// The variant that holds a rule's value.
    pub fn variant(&self, rule: RuleId) -> String {
        format!("{VALUE}::{}{}", camel(&self.context.names.rules[rule]), rule.0)
    }

    pub fn value_enum(&self) -> Option<String> {
        let typed = self.context.grammar.rules.entries().filter(|(_, rule)| rule.value_type.is_some());
        let variants: String = typed
            .map(|(rule, _)| {
                format!("{}({}),", &self.variant(rule)[VALUE.len() + 2..], self.context.type_of(rule))
            })
            .collect();
        let lifetime = if self.context.borrows { "<'input>" } else { "" };
        let unused = if self.context.borrows { "Input(&'input str)," } else { "" };
        (!variants.is_empty()).then(|| format!("enum {VALUE}{lifetime} {{ {variants} {unused} }}"))
    }

    /// The call for an entry point, without its receiver.
    pub fn call(&self, entry: usize) -> String {
        let start = self.machine.starts[..entry]
            .iter()
            .position(|&start| start == self.machine.starts[entry])
            .unwrap_or(entry);
        format!(
            "ascend({}ARROW_{start}, pos{})",
            self.context.prefix,
            if self.context.grammar.context.is_some() { ", ctx" } else { "" }
        )
    }

    pub fn method(&self, deciding: &mut Deciding) -> String {
        let (context, prefix) = (self.context, &self.context.prefix);
        let value = match self.value_enum() {
            Some(_) if context.borrows => format!("{VALUE}<'input>"),
            Some(_) => VALUE.to_owned(),
            None => "()".to_owned(),
        };
        let (locals, works) = self.effects();
        let states: String = self
            .machine
            .rows
            .entries()
            .map(|(id, row)| format!("{} => {{ {} }}", id.0, self.state(row, deciding)))
            .collect();
        let limit = context
            .plan
            .depth
            .map_or(context.prelude("None"), |depth| format!("{}({depth})", context.prelude("Some")));
        let documentation: String =
            context.grammar.rules.ids().map(|rule| context.documentation(rule)).collect();
        format!(
            "{documentation}
            fn ascend(&mut self, start: &'static {prefix}Arrow, mut pos: usize{ctx}) -> {prefix}Step<(usize, {option}<{value}>)> {{
                {locals}
                let mut effects = |this_: &mut Self, work: u32, frame_: usize, symbol: &mut {prefix}Symbol<{value}>| -> {prefix}Step<()> {{
                    match work {{ {works} _ => {{}} }}
                    {ok}(())
                }};
                let mut stack = {prefix}Stack::starting_at(start, {limit});
                {pin}
                loop {{
                    let (rule, symbol): (u32, _) = match stack.state() {{ {states} _ => return {err}({prefix}Stop), }};
                    match (rule, stack.state()) {{ {gotos} _ => return {err}({prefix}Stop), }}
                }}
            }}",
            ctx = context.context_parameter(),
            option = context.prelude("Option"),
            ok = context.prelude("Ok"),
            err = context.prelude("Err"),
            pin = if self.machine.pins_input { "self.pin();" } else { "" },
            gotos = self.gotos(),
        )
    }

    fn arrow(&self, arrow: ArrowId) -> String {
        format!("{}ARROW_{}", self.context.prefix, self.arrows[arrow].0)
    }

    fn gotos(&self) -> String {
        let mut gotos: BTreeMap<(RuleId, ArrowName), (ArrowId, Vec<String>)> = BTreeMap::new();
        for (id, row) in self.machine.rows.entries() {
            row.gotos.iter().for_each(|&(rule, arrow)| {
                gotos
                    .entry((rule, self.arrows[arrow]))
                    .or_insert((arrow, Vec::new()))
                    .1
                    .push(id.0.to_string())
            });
        }
        let arm = |(&(rule, _), (arrow, states)): (&(RuleId, _), &(ArrowId, Vec<String>))| {
            format!(
                "({}, {}) => stack.advance(self, {}, symbol, pos, &mut effects)?,",
                rule.0,
                states.join(" | "),
                self.arrow(*arrow)
            )
        };
        gotos.iter().map(arm).collect()
    }

    /// A block that goes round the loop again, or gives a finished rule.
    fn state(&self, row: &Row, deciding: &mut Deciding) -> String {
        let Some(decision) = row.decision.map(|decision| &self.context.plan.decisions[decision]) else {
            return self.action(row.actions[Way(0)]);
        };
        let mut graph = Graph::default();
        let entry = graph.add(Vec::new(), Branch::End);
        let action = |way| vec![line(self.action(row.actions[way]))];
        // Each arm is an expression of its own, so a default that is reached twice is written twice.
        let default = decision.default.map(|way| graph.add(action(way), Branch::End));
        let first = deciding.branch(&mut graph, decision, Floors::Absent, default, |graph, way| {
            graph.add_bound(action(way), Branch::End)
        });
        graph.points[entry].branch = Branch::Goto(first);
        code::block(&graph.tree(), &NoLocals)
    }

    fn action(&self, action: Action) -> String {
        let context = self.context;
        match action {
            Action::Shift(arrow) => {
                format!("stack.shift(self, {}, next, &mut pos, &mut effects)?; continue;", self.arrow(arrow))
            }
            Action::Pass(arrow) => format!(
                "let symbol = self.nothing_at(pos); stack.advance(self, {}, symbol, pos, &mut effects)?; continue;",
                self.arrow(arrow)
            ),
            Action::Reduce(reduction) => {
                let bar = reduction
                    .bars
                    .map(|level| format!("self.host.barred[{}] = pos;", level.0))
                    .unwrap_or_default();
                let (last, kind) = (
                    move_text(&context.prefix, reduction.item),
                    NodeKind::number_of(context.grammar, reduction.rule),
                );
                format!(
                    "{bar} ({}, stack.reduce(self, {last}, {kind}, pos, &mut effects)?)",
                    reduction.rule.0
                )
            }
            Action::Accept => format!("return {}((pos, stack.accept(self)));", context.prelude("Ok")),
        }
    }

    /// The declarations of all slots, and an arm for each work.
    fn effects(&self) -> (String, String) {
        let context = self.context;
        let mut namer = context.namer_avoiding(context.grammar.bindings.iter());
        let rules: IdVec<RuleId, Effects> = (context.automata.programs.entries())
            .map(|(rule, program)| Effects {
                context,
                rule,
                slots: &program.slots,
                trail: program.trail.as_ref(),
                storage: Storage::Frames,
                purpose: Purpose::Translate,
                names: slot_names(&program.slots, &mut namer),
                used: Default::default(),
            })
            .collect();
        let mut works: Vec<_> = self.machine.works.entries().collect();
        works.sort_by_cached_key(|(_, work)| {
            context.inference_order(&[&work.effects.before[..], &work.effects.after].concat())
        });
        let mut arms = String::new();
        for (id, work) in works {
            let _ = write!(
                arms,
                "{} => {{ {} }}",
                id.0 + 1,
                code::block(&self.work(work, &rules[work.rule]), &NoLocals)
            );
        }
        let declare = |effects: &Effects| {
            effects.used.take().into_iter().map(|slot| effects.declaration(slot)).collect::<String>()
        };
        (rules.iter().map(declare).collect(), arms)
    }

    fn work(&self, work: &Work, effects: &Effects) -> Vec<Stmt> {
        let context = self.context;
        let mut statements =
            effects.statements(&work.effects.before, Now { pos: "symbol.start", end: "symbol.before" });
        match (work.reads, work.effects.keep) {
            (Reads::Token, keep) => statements.extend(effects.keep_token(keep, "symbol")),
            (Reads::Rule(callee), keep) => {
                statements
                    .extend(context.automata.outputs.writes(callee).then(|| line("this_.deliver(symbol);")));
                if let Keep::Into(slot) = keep {
                    let then = vec![effects.set(slot, "made_".to_owned(), Vec::new())];
                    let condition = format!(
                        "let {}({}(made_)) = symbol.value.take()",
                        context.prelude("Some"),
                        self.variant(callee)
                    );
                    statements.push(Stmt::If { condition, then, otherwise: Vec::new() });
                }
            }
            (Reads::End, Keep::Into(result)) => {
                statements.push(line(format!(
                    "symbol.value = {}({}({}));",
                    context.prelude("Some"),
                    self.variant(work.rule),
                    effects.get(result)
                )));
            }
            (Reads::End | Reads::Nothing, _) => {}
        }
        statements
            .extend(effects.statements(&work.effects.after, Now { pos: "symbol.end", end: "symbol.end" }));
        statements
    }
}

/// The support code numbers effects from 1.
fn move_text(prefix: &str, source: Source) -> String {
    let work = source.work.map_or(0, |work| work.0 + 1);
    match source.from {
        From::Kernel(item) => format!("{prefix}Move::Continue({item}, {work})"),
        From::Start { captured: false } => format!("{prefix}Move::Begin({work})"),
        From::Start { captured: true } => format!("{prefix}Move::Capture({work})"),
    }
}
