//! The body of one rule's method, as a graph.

use std::collections::HashMap;
use std::hash::Hash;

use super::calls::{Signature, decision_of, open_ways};
use super::deciding::{Arrival, Deciding, Ways};
use super::effects::{Effects, Now};
use super::first_token::{FirstToken, loops_to_start};
use super::slots::Storage;
use crate::analyse::automaton::{Keep, Op, Program, Slot, StepId, Way};
use crate::analyse::descent::InstanceId;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::names::{Namer, camel};
use crate::emit::syntax::{Arm, Branch, Expr, Graph, Locals, Pattern, PointId, Stmt};
use crate::plan::{Act, Call, Cost, Function, Node, Resumption, Route, TopDown};

pub struct Builder<'b> {
    context: &'b Context<'b>,
    machine: &'b TopDown,
    signatures: &'b IdVec<InstanceId, Signature>,
    id: InstanceId,
    function: &'b Function,
    effects: &'b Effects<'b>,
    /// Reserved for each node, for the start, and for the rule's end.
    points: IdVec<StepId, PointId>,
    entry: PointId,
    epilogue: Option<PointId>,
    /// The rule's last calls to itself that leave something to do, each with a name.
    pending: Vec<(&'b Resumption, String)>,
    /// Paths that end alike share the user's code on them.
    tails: HashMap<(Vec<Op>, Option<StepId>), PointId>,
    /// The function starts again somewhere, in place of calling itself.
    is_reopened: bool,
}

struct WaysOf<'w, 'b>(&'w mut Builder<'b>, &'b Node);

impl<'b> Ways for WaysOf<'_, 'b> {
    fn likeness(&self, way: Way) -> impl Clone + Eq + Hash {
        let route: &'b Route = &self.1.ways[way];
        (&route.effects, route.to, route.wraps, if let Act::Take(_) = route.act { None } else { Some(way) })
    }

    fn only_takes(&self, way: Way) -> bool {
        let route = &self.1.ways[way];
        matches!(route.act, Act::Take(_))
            && route.effects.keep == Keep::Nothing
            && self.0.begins_at_once(route)
    }

    fn add(&mut self, graph: &mut Graph, way: Way, arrival: Arrival) -> PointId {
        self.0.route(graph, &self.1.ways[way], arrival)
    }
}

impl<'b> Builder<'b> {
    pub fn new(
        machine: &'b TopDown,
        signatures: &'b IdVec<InstanceId, Signature>,
        id: InstanceId,
        effects: &'b Effects<'b>,
    ) -> Self {
        let (context, function) = (effects.slots.context, &machine.functions[id]);
        let (points, pending, tails) = Default::default();
        let mut builder = Builder {
            context,
            machine,
            signatures,
            id,
            function,
            effects,
            points,
            entry: Graph::ENTRY,
            epilogue: None,
            pending,
            tails,
            is_reopened: false,
        };
        let mut namer = Namer::default();
        for &at in &signatures[id].nodes {
            let node = &function.nodes[at];
            for way in open_ways(context.plan, node) {
                let Act::Call(Call { resumption: Some(resumption), .. }) = node.ways[way].act else {
                    continue;
                };
                let resumption = &function.resumptions[resumption];
                if resumption.ops.iter().any(|op| effects.keeps(op))
                    && builder.pending_name(resumption).is_none()
                {
                    let before = function
                        .routes()
                        .find(|route| route.to == Some(at))
                        .and_then(|route| builder.word_for(route));
                    builder.pending.push((
                        resumption,
                        namer.fresh(&camel(&format!("after_{}", before.unwrap_or_default()))),
                    ));
                }
            }
        }
        builder
    }

    fn pending_name(&self, resumption: &Resumption) -> Option<&str> {
        self.pending.iter().find(|known| std::ptr::eq(known.0, resumption)).map(|known| known.1.as_str())
    }

    /// The token or the rule that a route reads.
    fn word_for(&self, route: &Route) -> Option<String> {
        match route.act {
            Act::Take(token) => Some(self.context.constants.names.tokens[token].to_lowercase()),
            Act::Call(call) => {
                Some(self.context.rule_name(self.machine.functions[call.function].rule).to_owned())
            }
            Act::Nothing | Act::Return => None,
        }
    }

    fn deciding(&self) -> Deciding<'b> {
        let floor = self.signatures[self.id].has_floor.then(|| self.context.scope.own("floor"));
        Deciding { context: self.context, user: self.context.rule_name(self.function.rule), floor }
    }

    /// Begins the rule's node, under `%tree`.
    fn opening(&self) -> Option<Stmt> {
        self.context.grammar.tree.map(|_| {
            self.context.features.need(Feature::OpenNodes);
            let name =
                format!("{}{}", if self.is_reopened { "mut " } else { "" }, self.context.scope.own("node"));
            Stmt::Let(name, format!("self.open({})", self.context.kind(self.function.rule)).into())
        })
    }

    /// A call of a method on the rule's node, under `%tree`.
    fn on_node(&self, method: Feature, borrow: &str) -> Option<Stmt> {
        let call = |_| {
            format!("self.{}({borrow}{})", self.context.features.call(method), self.context.scope.own("node"))
        };
        self.context.grammar.tree.map(call).map(Stmt::run)
    }

    /// The statements that come before the graph, and the graph.
    pub fn build(&mut self) -> (Vec<Stmt>, Graph) {
        let (mut graph, scope) = (Graph::default(), &self.context.scope);
        self.entry = graph.add(self.effects.statements(&self.function.entry, Now::AtTheCursor), Branch::End);
        self.points = self.function.nodes.iter().map(|_| graph.add(Vec::new(), Branch::End)).collect();
        graph.points[self.entry].branch = Branch::Goto(self.points[Program::START]);
        if !self.pending.is_empty() {
            self.epilogue = Some(
                graph.add([self.resuming()].into_iter().chain(self.returning()).into_list(), Branch::End),
            );
        }
        for &at in &self.signatures[self.id].nodes {
            let node = &self.function.nodes[at];
            if at != Program::START && self.ending(at).is_some() {
                continue;
            }
            let is_seen = at == Program::START && self.signatures[self.id].first_token != FirstToken::Itself;
            let comes_twice = is_seen && loops_to_start(self.function);
            if comes_twice {
                graph.points[self.entry].branch = Branch::Goto(self.node(&mut graph, node, Arrival::Seen));
            }
            let known = if is_seen && !comes_twice { Arrival::Seen } else { Arrival::Blind };
            let first = self.node(&mut graph, node, known);
            graph.points[self.points[at]] = std::mem::take(&mut graph.points[first]);
            graph.points[self.points[at]].name = node.ways.iter().find_map(|route| self.word_for(route));
        }
        let mut prologue = self.opening().into_list();
        if self.pending.len() > 1 {
            prologue.push(Stmt::Item(self.pending_enum()));
        }
        if !self.pending.is_empty() {
            prologue.push(Stmt::Let(
                format!("mut {}", scope.own("pending")),
                format!("{}::<{}>::new()", scope.path("Vec"), self.pending_type()).into(),
            ));
        }
        (prologue, graph)
    }

    fn node(&mut self, graph: &mut Graph, node: &'b Node, known: Arrival) -> PointId {
        match (decision_of(self.context.plan, node), &node.fork) {
            (None, None) => self.route(graph, &node.ways[Way(0)], known),
            (None, Some(fork)) => self.deciding().fork(graph, fork, &mut WaysOf(self, node)),
            (Some(decision), _) => self.deciding().branch(graph, decision, known, &mut WaysOf(self, node)),
        }
    }

    /// The effects of a node at which the rule can only end.
    fn ending(&self, at: StepId) -> Option<&'b [Op]> {
        let node = &self.function.nodes[at];
        match &*node.ways {
            [only] if only.act == Act::Return && node.decision.is_none() => Some(&only.effects.before),
            _ => None,
        }
    }

    fn begins_at_once(&self, route: &Route) -> bool {
        let wraps = route.wraps && self.context.grammar.tree.is_some();
        !wraps && !route.effects.before.iter().any(|op| self.effects.keeps(op))
    }

    fn route(&mut self, graph: &mut Graph, route: &Route, mut arrival: Arrival) -> PointId {
        let mut body = Vec::new();
        if let Arrival::Unseen(wanted) = arrival
            && !(matches!(route.act, Act::Take(_)) && self.begins_at_once(route))
        {
            body.push(Stmt::run(format!("{}?", self.deciding().call(Feature::Require, wanted))));
            arrival = Arrival::Seen;
        }
        let Some(to) = route.to else {
            let end = self.tail(graph, &route.effects.before, None);
            return graph.add(body, Branch::Goto(end));
        };
        body.extend(self.effects.statements(&route.effects.before, Now::AtTheCursor));
        body.extend(route.wraps.then(|| self.on_node(Feature::Wrap, "")).flatten());
        let rest = |this: &mut Self, graph: &mut Graph| match this.ending(to) {
            Some(ending) => this.tail(graph, &[&route.effects.after, ending].concat(), None),
            None => this.tail(graph, &route.effects.after, Some(to)),
        };
        match route.act {
            Act::Take(_) => body.extend(self.taking(route.effects.keep, arrival)),
            Act::Call(call @ Call { resumption: Some(resumption), .. }) => {
                let suspending = self.suspending(&self.function.resumptions[resumption]);
                self.is_reopened = true;
                let again = graph.add(
                    suspending.into_iter().chain(self.on_node(Feature::Reopen, "&mut ")).into_list(),
                    Branch::Goto(self.entry),
                );
                let Some(floor) = self.deciding().floor else { return graph.add(body, Branch::Goto(again)) };
                let rest = rest(self, graph);
                let otherwise = graph.add(self.calling(call, route), Branch::Goto(rest));
                return graph.add(
                    body,
                    Branch::If {
                        condition: format!("{floor} == {}", call.floor.0).into(),
                        then: again,
                        otherwise,
                    },
                );
            }
            Act::Call(call) => {
                let awaited = self.signatures[call.function].first_token;
                if let (FirstToken::Callers(Some(wanted)), Arrival::Blind) = (awaited, arrival) {
                    body.push(Stmt::run(self.deciding().call(Feature::Require, wanted) + "?"));
                }
                body.extend(self.calling(call, route));
            }
            Act::Nothing | Act::Return => {}
        }
        let rest = rest(self, graph);
        let point = graph.add(body, Branch::Goto(rest));
        graph.points[point].is_unique = route.effects.before.iter().any(|op| matches!(op, Op::Run(_)));
        point
    }

    fn taking(&self, keep: Keep, arrival: Arrival) -> Option<Stmt> {
        let features = &self.context.features;
        features
            .need_if(keep == Keep::Echo && self.context.grammar.separator.is_some(), Feature::SpacedTokens);
        let taken = match (arrival, keep) {
            (Arrival::Eaten, _) => return None,
            (Arrival::Unseen(wanted), Keep::Echo) => self.deciding().call(Feature::ExpectCopy, wanted) + "?",
            (Arrival::Unseen(wanted), _) => self.deciding().call(Feature::Expect, wanted) + "?",
            (_, Keep::Echo) => format!("self.{}()", features.call(Feature::Copy)),
            _ => "self.take()".to_owned(),
        };
        Some(keep.slot().map_or(Stmt::run(&taken), |slot| self.effects.slots.set(slot, taken.into())))
    }

    /// Does `ops`, and goes on to a node or returns.
    fn tail(&mut self, graph: &mut Graph, ops: &[Op], to: Option<StepId>) -> PointId {
        let is_code = |op: &Op| matches!(op, Op::Run(_));
        let key = ops.first().filter(|op| is_code(op)).map(|_| (ops.to_vec(), to));
        if let Some(&known) = key.as_ref().and_then(|key| self.tails.get(key)) {
            return known;
        }
        let own = ops.iter().skip(1).position(is_code).map_or(ops.len(), |at| at + 1);
        let mut body = self.effects.statements(&ops[..own], Now::AtTheCursor);
        let branch = match to.map(|to| self.points[to]).or(self.epilogue) {
            _ if own < ops.len() => Branch::Goto(self.tail(graph, &ops[own..], to)),
            Some(next) if body.is_empty() => return next,
            Some(next) => Branch::Goto(next),
            None => {
                body.extend(self.returning());
                Branch::End
            }
        };
        let point = graph.add(body, branch);
        graph.points[point].name = key.as_ref().map(|_| "code".to_owned());
        graph.points[point].is_unique = ops[..own].iter().any(is_code);
        self.tails.extend(key.map(|key| (key, point)));
        point
    }

    fn returning(&self) -> Vec<Stmt> {
        let (slots, scope) = (&self.effects.slots, &self.context.scope);
        let value = match self.function.result {
            None => "()".to_owned(),
            Some(result) if slots.storage == Storage::Locals => slots.name(result),
            Some(result) => slots.wrapped(result, &slots.get(result)),
        };
        let end = |_| Stmt::run(format!("self.end({})", scope.own("node")));
        let end = self.context.grammar.tree.map(end);
        let is_followed = self.function.is_followed && self.context.features.has(Feature::By);
        if is_followed && end.is_some() && self.function.result.is_none() {
            let finish = self.context.features.call(Feature::Finish);
            return vec![Stmt::Return(format!("self.{finish}({})", scope.own("node")).into())];
        }
        end.into_iter()
            .chain(is_followed.then(|| Stmt::run("self.leave()")))
            .chain([Stmt::Return(Expr::reading(
                format!("{}({value})", scope.variant("Ok")),
                self.function.result,
            ))])
            .into_list()
    }

    fn calling(&self, call: Call, route: &Route) -> Vec<Stmt> {
        let (callee, context) = (&self.signatures[call.function], self.context);
        let takes_context = context.grammar.context.is_some()
            && (callee.reaches_code || self.machine.starts.contains(&call.function));
        let arguments = callee
            .has_floor
            .then(|| call.floor.0.to_string())
            .into_iter()
            .chain(takes_context.then(|| "ctx".to_owned()));
        let arguments = arguments.into_list().join(", ");
        let is_open = call.cost == Cost::OneLevel && context.features.has(Feature::Direct);
        context.features.need_if(call.cost == Cost::OneLevel && !is_open, Feature::Deeper);
        let this = call.site.map_or("self".to_owned(), |site| format!("self.by({site})"));
        let method = callee.name.clone() + &context.generics.given();
        let text = match if is_open { Cost::Free } else { call.cost } {
            Cost::Free => format!("{this}.{method}({arguments})?"),
            Cost::OneLevel if arguments.is_empty() => format!("{this}.deeper(Self::{method})?"),
            Cost::OneLevel => format!("{this}.deeper(|this| this.{method}({arguments}))?"),
        };
        let mut statements = is_open.then(|| Stmt::run("self.enter()?")).into_list();
        let callee = &self.machine.functions[call.function];
        match route.effects.keep.slot().filter(|_| callee.result.is_some()) {
            Some(slot) => statements.extend(self.effects.slots.set_from(
                slot,
                text.into(),
                Some(context.type_of(callee.rule)),
            )),
            None => statements.push(Stmt::run(text)),
        }
        statements
            .extend(is_open.then(|| Stmt::run(format!("self.{}()", context.features.call(Feature::Emerge)))));
        statements.extend(call.bar.map(|bar| self.deciding().note(bar)));
        statements
    }

    fn saved(&self, resumption: &Resumption) -> Vec<Slot> {
        let is_needed =
            |slot: &Slot| resumption.ops.iter().any(|op| self.effects.keeps(op) && op.reads().contains(slot));
        resumption.saved.iter().copied().filter(is_needed).into_list()
    }

    /// What is left to do after each call, as a local enum. Its fields are generic, since it cannot name the method's parameters.
    fn pending_enum(&self) -> String {
        let (mut parameters, mut variants) = (Vec::new(), String::new());
        for (resumption, name) in &self.pending {
            let fields =
                (0..self.saved(resumption).len()).map(|at| format!("T{}", parameters.len() + at)).into_list();
            variants += &format!("{name}({}),", fields.join(", "));
            parameters.extend(fields);
        }
        format!(
            "#[allow(non_camel_case_types)] enum {}<{}> {{ {variants} }}",
            self.context.scope.own("Pending"),
            parameters.join(", ")
        )
    }

    /// The code that takes from the list may stand before the code that adds to it, so inference is not enough.
    fn pending_type(&self) -> String {
        let saved = self.pending.iter().flat_map(|(resumption, _)| self.saved(resumption));
        let types = saved.map(|slot| self.effects.slots.saved_type(slot)).into_list();
        match (self.pending.len(), &types[..]) {
            (1, [only]) => only.clone(),
            (1, _) => format!("({})", types.join(", ")),
            _ => format!("{}<{}>", self.context.scope.own("Pending"), types.join(", ")),
        }
    }

    fn pending_value(&self, name: &str, fields: impl Iterator<Item = String>) -> String {
        let fields = fields.into_list().join(", ");
        match self.pending.len() {
            1 if fields.is_empty() || fields.contains(", ") => format!("({fields})"),
            1 => fields,
            _ => format!("{}::{name}({fields})", self.context.scope.own("Pending")),
        }
    }

    /// Keeps what is left to do, before the rule starts again in place of calling itself.
    fn suspending(&self, resumption: &Resumption) -> Option<Stmt> {
        let (slots, saved) = (&self.effects.slots, self.saved(resumption));
        let field = |&slot: &Slot| match slots.storage == Storage::Checked && slots.is_value(slot) {
            true => format!("{}.take()", slots.name(slot)),
            false => slots.name(slot),
        };
        let value = self.pending_value(self.pending_name(resumption)?, saved.iter().map(field));
        let push = Expr::reading(format!("{}.push({value})", self.context.scope.own("pending")), saved);
        Some(Stmt::when(self.context.writes(), vec![Stmt::Do(push)]))
    }

    fn resuming(&self) -> Stmt {
        let (slots, scope) = (&self.effects.slots, &self.context.scope);
        let arm = |(resumption, name): &(&Resumption, String)| {
            let saved = self.saved(resumption);
            let is_stored = |slot: &Slot| slots.storage == Storage::Checked && slots.is_value(*slot);
            let local = |slot: &Slot| {
                if is_stored(slot) { format!("saved_{}", slots.name(*slot)) } else { slots.name(*slot) }
            };
            let restore = |slot: &Slot| {
                Stmt::Do(Expr::from(format!("{} = {}", slots.name(*slot), local(slot))).changing([*slot]))
            };
            let restore = saved.iter().filter(|slot| is_stored(slot)).map(restore);
            let body = restore.chain(self.effects.statements(&resumption.ops, Now::AtTheCursor)).into_list();
            let pattern = self.pending_value(name, saved.iter().map(|slot| format!("mut {}", local(slot))));
            (pattern, saved.iter().copied().filter(|slot| !is_stored(slot)).into_list(), body)
        };
        let head = |pattern: &str| {
            format!("while let {}({pattern}) = {}.pop()", scope.variant("Some"), scope.own("pending")).into()
        };
        if let [only] = &self.pending[..] {
            let (pattern, binds, body) = arm(only);
            return Stmt::Each { head: head(&pattern), binds, body };
        }
        let arms = self
            .pending
            .iter()
            .map(arm)
            .map(|(pattern, binds, body)| Arm { binds, ..Arm::new(Pattern::Names(vec![pattern]), body) });
        let rest = scope.own("rest");
        Stmt::Each {
            head: head(&rest),
            binds: Vec::new(),
            body: vec![Stmt::Match { on: rest.into(), arms: arms.into_list() }],
        }
    }
}
