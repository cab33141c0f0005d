//! One function a rule.

use std::collections::HashMap;
use std::fmt::Write;

use super::calls::{given_next, worth_inlining};
use super::code::{self, Line, Locals, Stmt, line};
use super::deciding::{Deciding, Floors};
use super::effects::{Effects, Now, Purpose, Storage, slot_names};
use super::flow::{Branch, Graph, PointId};
use super::names::Namer;
use super::{Context, list};
use crate::analyse::automaton::{Op, Program, Slot, SlotKind, StepId, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::plan::{Act, Call, Cost, Function, Resumption, Route, TopDown};
use crate::read::grammar::RuleId;

const POSITION_OF_NEXT: &str = "let mut pos = next.start;";
const TAKE_NEXT: &str = "pos = self.take(next);";

pub struct Descent<'a> {
    context: &'a Context<'a>,
    machine: &'a TopDown,
    names: IdVec<InstanceId, String>,
    floors: IdVec<InstanceId, Floors>,
    /// It runs Rust code or has a value, itself or through others, and so has a twin that only recognises.
    has_twin: IdVec<RuleId, bool>,
    has_guard: IdVec<RuleId, bool>,
    inlined: IdVec<InstanceId, bool>,
    is_given_next: IdVec<InstanceId, bool>,
}

impl<'a> Descent<'a> {
    pub fn new(context: &'a Context<'a>, machine: &'a TopDown) -> Self {
        let grammar = context.grammar;
        let mut namer = Namer::default();
        let floors = |function: &Function| {
            if function.has_floor(context.plan) { Floors::Passed } else { Floors::Absent }
        };
        Descent {
            context,
            machine,
            names: machine
                .functions
                .iter()
                .map(|function| namer.fresh(&context.names.rules[function.rule]))
                .collect(),
            floors: machine.functions.iter().map(floors).collect(),
            inlined: worth_inlining(machine),
            is_given_next: given_next(context, machine),
            has_twin: grammar.rules_that_reach(|rule| {
                grammar.rules[rule].value_type.is_some() || !grammar.rules[rule].code().is_empty()
            }),
            has_guard: grammar.rules_that_reach(|rule| {
                grammar.rules[rule].all_alternatives().iter().any(|alternative| alternative.guard.is_some())
            }),
        }
    }

    fn purpose(&self, function: InstanceId, wanted: Purpose) -> Purpose {
        if self.has_twin[self.machine.functions[function].rule] { wanted } else { Purpose::Translate }
    }

    fn name(&self, function: InstanceId, purpose: Purpose) -> String {
        format!(
            "{}_{}",
            if self.purpose(function, purpose) == Purpose::Translate { "parse" } else { "check" },
            self.names[function]
        )
    }

    fn takes_context(&self, function: InstanceId, purpose: Purpose) -> bool {
        let rule = self.machine.functions[function].rule;
        self.context.grammar.context.is_some()
            && (self.has_guard[rule] || (self.has_twin[rule] && purpose == Purpose::Translate))
    }

    pub fn has_value(&self, function: InstanceId, purpose: Purpose) -> bool {
        purpose == Purpose::Translate && self.machine.functions[function].result.is_some()
    }

    /// The call, without its receiver.
    pub fn call(&self, function: InstanceId, purpose: Purpose, floor: u32) -> String {
        let floor = (self.floors[function] == Floors::Passed).then(|| floor.to_string());
        let arguments = [if self.is_given_next[function] { "next" } else { "pos" }.to_owned()]
            .into_iter()
            .chain(floor)
            .chain(self.takes_context(function, purpose).then(|| "ctx".to_owned()));
        format!("{}({})", self.name(function, purpose), list(arguments))
    }

    pub fn methods(&self, deciding: &mut Deciding) -> String {
        let mut text = String::new();
        for purpose in [Purpose::Translate, Purpose::Recognise] {
            for id in self.machine.functions.ids().filter(|&id| self.purpose(id, purpose) == purpose) {
                let _ = write!(
                    text,
                    "{} {{ {} }}",
                    self.signature(id, purpose),
                    self.body(id, purpose, deciding)
                );
            }
        }
        text
    }

    fn signature(&self, id: InstanceId, purpose: Purpose) -> String {
        let (context, function) = (self.context, &self.machine.functions[id]);
        let floor = if self.floors[id] == Floors::Passed { ", floor: u32" } else { "" };
        let ctx = if self.takes_context(id, purpose) { context.context_parameter() } else { String::new() };
        let result = if self.has_value(id, purpose) {
            format!("(usize, {})", context.type_of(function.rule))
        } else {
            "usize".to_owned()
        };
        let documentation = match purpose {
            Purpose::Translate => context.documentation(function.rule),
            Purpose::Recognise => format!(
                "/// Reads what [`Self::{}`] reads, and runs no action.\n",
                self.name(id, Purpose::Translate)
            ),
        };
        let start = if self.is_given_next[id] {
            format!("next: {}Lexeme", context.prefix)
        } else {
            "mut pos: usize".to_owned()
        };
        let inline = if self.inlined[id] { "#[inline(always)]" } else { "" };
        let visibility = if self.machine.starts.contains(&id) { "pub(crate)" } else { "" };
        format!(
            "{documentation} {inline} {visibility} fn {}(&mut self, {start}{floor}{ctx}) -> {}Step<{result}>",
            self.name(id, purpose),
            context.prefix
        )
    }

    fn body(&self, id: InstanceId, purpose: Purpose, deciding: &mut Deciding) -> String {
        let function = &self.machine.functions[id];
        let names = slot_names(&function.slots, &mut self.context.local_namer(function.rule));
        let mut attempt = |storage| {
            let effects = Effects {
                context: self.context,
                rule: function.rule,
                slots: &function.slots,
                trail: function.trail.as_ref(),
                storage,
                purpose,
                names: names.clone(),
                used: Default::default(),
            };
            let mut builder = Builder::new(self, id, &effects);
            let (mut statements, graph) = builder.build(deciding);
            statements.extend(
                graph.structured().or_else(|| (storage == Storage::Checked).then(|| graph.state_loop()))?,
            );
            if statements.starts_with(&[line(POSITION_OF_NEXT), line(TAKE_NEXT)]) {
                statements.splice(..2, [line(format!("let mut {TAKE_NEXT}"))]);
            }
            Some(code::body(&statements, &effects))
        };
        let plain = if function.trail.is_none() { attempt(Storage::Locals) } else { None };
        plain.or_else(|| attempt(Storage::Checked)).unwrap_or_default()
    }
}

struct Builder<'b> {
    descent: &'b Descent<'b>,
    id: InstanceId,
    function: &'b Function,
    effects: &'b Effects<'b>,
    /// Reserved for each node, for the start, and for the rule's end.
    points: IdVec<StepId, PointId>,
    entry: PointId,
    epilogue: Option<PointId>,
    /// The resumptions that have something to do, each with the name of its stack.
    stacks: Vec<(usize, String)>,
    /// Paths that end alike share the user's code on them.
    tails: HashMap<(Vec<Op>, Option<StepId>), PointId>,
}

impl<'b> Builder<'b> {
    fn new(descent: &'b Descent<'b>, id: InstanceId, effects: &'b Effects<'b>) -> Self {
        let function = &descent.machine.functions[id];
        let busy = function
            .resumptions
            .iter()
            .enumerate()
            .filter(|(_, resumption)| resumption.ops.iter().any(|op| effects.keeps(op)));
        let stacks = busy.map(|(at, _)| (at, format!("pending_{at}"))).collect();
        Builder {
            descent,
            id,
            function,
            effects,
            points: IdVec::default(),
            entry: PointId(0),
            epilogue: None,
            stacks,
            tails: HashMap::new(),
        }
    }

    /// The statements that come before the graph, and the graph.
    fn build(&mut self, deciding: &mut Deciding) -> (Vec<Stmt>, Graph) {
        let context = self.descent.context;
        let mut graph = Graph::default();
        self.entry = graph.add(self.effects.statements(&self.function.entry, Now::IN_DESCENT), Branch::End);
        self.points = self.function.nodes.iter().map(|_| graph.add(Vec::new(), Branch::End)).collect();
        graph.points[self.entry].branch = Branch::Goto(self.points[Program::START]);
        if !self.stacks.is_empty() {
            self.epilogue = Some(graph.add(vec![self.resuming(), self.returning()], Branch::End));
        }
        for (at, node) in self.function.nodes.entries() {
            if at != Program::START && self.ending(at).is_some() {
                continue;
            }
            let first = match node.decision.map(|decision| &context.plan.decisions[decision]) {
                None => self.blind_route(&mut graph, &node.ways[Way(0)], deciding),
                Some(decision) => {
                    let default =
                        decision.default.map(|way| self.blind_route(&mut graph, &node.ways[way], deciding));
                    let (floors, has_next) = (
                        self.descent.floors[self.id],
                        at == Program::START && self.descent.is_given_next[self.id],
                    );
                    let way = |graph: &mut Graph, way| {
                        let point = self.route(graph, &node.ways[way], None);
                        graph.points[point].bound = true;
                        point
                    };
                    match has_next {
                        true => deciding.branch_on_next(&mut graph, decision, default, way),
                        false => deciding.branch(&mut graph, decision, floors, default, way),
                    }
                }
            };
            graph.points[self.points[at]] = std::mem::take(&mut graph.points[first]);
        }
        let stacks = self
            .stacks
            .iter()
            .map(|(_, name)| name.as_str())
            .chain((self.stacks.len() > 1).then_some("pending"));
        let stacks = stacks.map(|name| line(format!("let mut {name} = {}::new();", context.prelude("Vec"))));
        let position = self.descent.is_given_next[self.id].then(|| line(POSITION_OF_NEXT));
        (position.into_iter().chain(stacks).collect(), graph)
    }

    /// The effects of a node at which the rule can only end.
    fn ending(&self, at: StepId) -> Option<&'b [Op]> {
        let node = &self.function.nodes[at];
        match &*node.ways {
            [only] if only.act == Act::Return && node.decision.is_none() => Some(&only.effects.before),
            _ => None,
        }
    }

    /// A route on which `next` is not known.
    fn blind_route(&mut self, graph: &mut Graph, route: &Route, deciding: &mut Deciding) -> PointId {
        let first = match route.act {
            Act::Call(call) if self.descent.is_given_next[call.function] => {
                self.descent.machine.functions[call.function].nodes[Program::START].decision
            }
            _ => None,
        };
        let peek = |decision| {
            line(format!(
                "let next = self.{}(&mut pos)?;",
                deciding.peek(&self.descent.context.plan.decisions[decision])
            ))
        };
        let look = first.map(peek);
        self.route(graph, route, look)
    }

    /// `look` finds the token that a callee is handed.
    fn route(&mut self, graph: &mut Graph, route: &Route, look: Option<Stmt>) -> PointId {
        let Some(to) = route.to else {
            let end = self.tail(graph, &route.effects.before, None);
            return graph.add(Vec::new(), Branch::Goto(end));
        };
        let mut body = self.effects.statements(&route.effects.before, Now::IN_DESCENT);
        let rest = |this: &mut Self, graph: &mut Graph| match this.ending(to) {
            Some(ending) => this.tail(graph, &[&route.effects.after, ending].concat(), None),
            None => this.tail(graph, &route.effects.after, Some(to)),
        };
        match route.act {
            Act::Take(_) => {
                body.push(line(TAKE_NEXT));
                body.extend(self.effects.keep_token(route.effects.keep, "next"));
            }
            Act::Call(call @ Call { resumption: Some(resumption), .. }) => {
                let again = graph.add(self.suspending(resumption), Branch::Goto(self.entry));
                if self.descent.floors[self.id] == Floors::Absent {
                    return graph.add(body, Branch::Goto(again));
                }
                let rest = rest(self, graph);
                let otherwise = graph.add(self.calling(call, route, look), Branch::Goto(rest));
                return graph.add(
                    body,
                    Branch::If {
                        condition: format!("floor == {}", call.floor.lowest.0),
                        then: again,
                        otherwise,
                    },
                );
            }
            Act::Call(call) => body.extend(self.calling(call, route, look)),
            Act::Nothing | Act::Return => {}
        }
        let rest = rest(self, graph);
        graph.add(body, Branch::Goto(rest))
    }

    /// Does `ops`, and goes on to a node or returns.
    fn tail(&mut self, graph: &mut Graph, ops: &[Op], to: Option<StepId>) -> PointId {
        let is_code = |op: &Op| matches!(op, Op::Run(_)) && self.effects.keeps(op);
        let key = ops.first().filter(|op| is_code(op)).map(|_| (ops.to_vec(), to));
        if let Some(&known) = key.as_ref().and_then(|key| self.tails.get(key)) {
            return known;
        }
        let own = ops.iter().skip(1).position(is_code).map_or(ops.len(), |at| at + 1);
        let mut body = self.effects.statements(&ops[..own], Now::IN_DESCENT);
        let branch = match to.map(|to| self.points[to]).or(self.epilogue) {
            _ if own < ops.len() => Branch::Goto(self.tail(graph, &ops[own..], to)),
            Some(next) if body.is_empty() => return next,
            Some(next) => Branch::Goto(next),
            None => {
                body.push(self.returning());
                Branch::End
            }
        };
        let point = graph.add(body, branch);
        self.tails.extend(key.map(|key| (key, point)));
        point
    }

    fn returning(&self) -> Stmt {
        let result = self.function.result.filter(|_| self.effects.purpose == Purpose::Translate);
        let value = result.map_or("pos".to_owned(), |result| format!("(pos, {})", self.effects.get(result)));
        Stmt::Line(Line {
            text: format!("return {}({value});", self.descent.context.prelude("Ok")),
            reads: result.into_iter().collect(),
            ..Line::default()
        })
    }

    fn calling(&self, call: Call, route: &Route, look: Option<Stmt>) -> Vec<Stmt> {
        let purpose = self.effects.purpose;
        let text = format!("self.{}?", self.descent.call(call.function, purpose, call.floor.lowest.0));
        let nests = call.cost == Cost::OneLevel;
        let mut statements = Vec::from_iter(nests.then(|| line("self.enter(pos)?;")).into_iter().chain(look));
        match (self.descent.has_value(call.function, purpose), route.effects.keep.slot()) {
            (true, Some(slot)) => statements.extend(self.effects.set_with_position(slot, text)),
            (true, None) => statements.push(line(format!("pos = {text}.0;"))),
            (false, _) => statements.push(line(format!("pos = {text};"))),
        }
        statements.extend(nests.then(|| line("self.leave();")));
        statements.extend(call.floor.bars.map(|level| line(format!("self.host.barred[{}] = pos;", level.0))));
        statements
    }

    fn saved(&self, resumption: &Resumption) -> Vec<Slot> {
        let is_needed =
            |slot: &Slot| resumption.ops.iter().any(|op| self.effects.keeps(op) && op.reads().contains(slot));
        resumption.saved.iter().copied().filter(is_needed).collect()
    }

    /// Puts what is left to do on a stack, before the rule starts again.
    fn suspending(&self, resumption: usize) -> Vec<Stmt> {
        let Some((_, stack)) = self.stacks.iter().find(|stack| stack.0 == resumption) else {
            return Vec::new();
        };
        let reads = self.saved(&self.function.resumptions[resumption]);
        let values: String = reads.iter().map(|&slot| self.effects.get(slot) + ",").collect();
        let order =
            if self.stacks.len() > 1 { format!("pending.push({resumption}u32);") } else { String::new() };
        let text =
            format!("if {}::HAS_RESULT {{ {stack}.push(({values})); {order} }}", self.descent.context.mode());
        vec![Stmt::Line(Line { text, reads, ..Line::default() })]
    }

    fn resuming(&self) -> Stmt {
        let some = self.descent.context.prelude("Some");
        let resume = |keyword: &str, (at, stack): &(usize, String)| {
            let resumption = &self.function.resumptions[*at];
            let is_boxed = |slot: &Slot| {
                self.effects.storage == Storage::Checked
                    && matches!(self.function.slots[*slot].kind, SlotKind::Value(_))
            };
            let saved = self.saved(resumption);
            let name = |slot: &Slot| {
                if is_boxed(slot) { format!("saved_{}", slot.0) } else { self.effects.name(*slot) }
            };
            let pattern: String = saved.iter().map(|slot| format!("mut {},", name(slot))).collect();
            let mut body: Vec<Stmt> = saved
                .iter()
                .filter(|slot| is_boxed(slot))
                .map(|slot| self.effects.set(*slot, name(slot), Vec::new()))
                .collect();
            body.extend(self.effects.statements(&resumption.ops, Now::IN_DESCENT));
            Stmt::Each {
                head: format!("{keyword} let {some}(({pattern})) = {stack}.pop()"),
                binds: saved.into_iter().filter(|slot| !is_boxed(slot)).collect(),
                body,
            }
        };
        if let [only] = &self.stacks[..] {
            return resume("while", only);
        }
        let arms = self
            .stacks
            .iter()
            .map(|stack| (stack.0.to_string(), vec![resume("if", stack)]))
            .chain([("_".to_owned(), Vec::new())]);
        let body = vec![Stmt::Match { on: "call".to_owned(), arms: arms.collect() }];
        Stmt::Each { head: format!("while let {some}(call) = pending.pop()"), binds: Vec::new(), body }
    }
}
