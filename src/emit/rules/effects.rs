//! Effects as statements.

use super::code;
use super::slots::{Slots, Storage};
use crate::analyse::automaton::{BlockId, Instruction, Made, Op, Slot, Trail};
use crate::base::order::{Gather, Sorting};
use crate::emit::features::Feature;
use crate::emit::syntax::{Arm, Expr, Locals, Pattern, Stmt};
use crate::read::grammar::{Filter, Mapping};

pub struct Effects<'a> {
    pub slots: Slots<'a>,
    pub trail: Option<&'a Trail>,
}

/// Where in the input effects take place.
#[derive(Clone, Copy)]
pub enum Now {
    AtTheCursor,
    /// Under the bottom-up engine.
    BeforeTheSymbol,
    AfterTheSymbol,
}

impl Effects<'_> {
    pub fn keeps(&self, op: &Op) -> bool {
        !matches!(op, Op::Pin | Op::Unpin) || self.slots.context.features.has(Feature::Stream)
    }

    pub fn statements(&self, ops: &[Op], now: Now) -> Vec<Stmt> {
        ops.iter().filter(|op| self.keeps(op)).flat_map(|op| self.statement(op, now)).into_list()
    }

    /// A call of a method of the parser, which belongs to this feature.
    fn call(&self, feature: Feature, method: &str, arguments: &str) -> String {
        self.slots.context.features.need(feature);
        format!("{}.{method}({arguments})", self.slots.parser())
    }

    pub fn echo(&self, span: &str) -> String {
        match self.slots.context.grammar.separator {
            Some(_) => self.call(Feature::Separator, "echo_apart", span),
            None => self.call(Feature::Echo, "echo", span),
        }
    }

    fn empty_span(&self, at: &str) -> String {
        format!("{} {{ start: {at}, end: {at} }}", self.slots.context.scope.item("Span"))
    }

    /// An empty span at the next token.
    fn here(&self, now: Now) -> String {
        let symbol = self.slots.context.scope.own("symbol");
        match now {
            Now::AtTheCursor => self.call(Feature::Here, "here", ""),
            Now::BeforeTheSymbol => self.empty_span(&format!("{symbol}.start")),
            Now::AfterTheSymbol => self.empty_span(&format!("{symbol}.end")),
        }
    }

    fn last_end(&self, now: Now) -> String {
        let symbol = self.slots.context.scope.own("symbol");
        match now {
            Now::AtTheCursor => self.call(Feature::LastEnd, "last_end", ""),
            Now::BeforeTheSymbol => format!("{symbol}.before"),
            Now::AfterTheSymbol => format!("{symbol}.end"),
        }
    }

    fn statement(&self, op: &Op, now: Now) -> Vec<Stmt> {
        let (slots, context) = (&self.slots, self.slots.context);
        let expression = |text: String| Expr::reading(text, op.reads());
        let run = |text: String| Stmt::Do(expression(text));
        let set = |slot, text: String| slots.set(slot, expression(text));
        let copy = |slot, text: String| slots.set(slot, Expr { is_pure: true, ..expression(text) });
        let change = |slot: Slot, method: String| {
            Stmt::Do(expression(format!("{}.{method}", slots.place(slot))).changing([slot]))
        };
        let reach =
            |slot, end: String| change(slot, format!("{}({end})", context.features.call(Feature::Reach)));
        let hold = |method, slot| self.call(Feature::Hold, method, &slots.get(slot));
        vec![match *op {
            Op::Write(ref text) => run(self.call(Feature::Write, "write", &format!("{text:?}"))),
            Op::Echo(slot) => run(self.echo(&slots.get(slot))),
            Op::MarkStart(slot) => set(slot, self.here(now)),
            Op::MarkEnd(slot) => reach(slot, self.last_end(now)),
            Op::LastEnd(slot) => set(slot, self.last_end(now)),
            Op::StartFrom { span, noted } => {
                copy(span, self.empty_span(&format!("{}.start", slots.get(noted))))
            }
            Op::EndFrom { span, noted } => reach(span, slots.get(noted)),
            Op::Pin => run(self.call(Feature::Pins, "pin", "")),
            Op::Unpin => run(self.call(Feature::Pins, "unpin", "")),
            Op::Open(slot) => set(slot, self.call(Feature::Hold, "capture", "")),
            Op::Cut(slot) => set(slot, self.call(Feature::Cut, "captured_so_far", "")),
            Op::Close(slot) => set(slot, hold("close", slot)),
            Op::Merge(slot) => run(self.call(Feature::Merge, "merge", &slots.get(slot))),
            Op::Append(slot) => run(hold("append", slot)),
            Op::AppendFiltered(slot, ref filter) => {
                let arguments = format!("{}, {}", slots.get(slot), self.filter(filter));
                run(self.call(Feature::Filter, "append_filtered", &arguments))
            }
            Op::Instruct(ref instruction) => {
                let (feature, variant) = self.instruction(instruction);
                run(self.call(
                    feature,
                    "in_order",
                    &format!("{}::{variant}", context.scope.item("Instruction")),
                ))
            }
            Op::Translate { filter, operand, span } => {
                let filter = context.scope.path(&context.filters.constant(filter));
                let arguments = format!("&{filter}, {}, {}", operand.0, slots.get(span));
                run(self.call(Feature::OwnFilters, "translate_in_order", &arguments) + "?")
            }
            Op::Note { to, span } => set(to, self.call(Feature::Compare, "note_text", &slots.get(span))),
            Op::Forget(note) => run(self.call(Feature::Compare, "forget_text", &slots.get(note))),
            Op::Compare { span, note } => {
                let arguments = format!("{}, {}", slots.get(span), slots.get(note));
                run(self.call(Feature::Compare, "compare", &arguments) + "?")
            }
            Op::Claim { variable, span } => {
                let arguments = format!("{}, {}", context.constants.variable(variable), slots.get(span));
                run(self.call(
                    Feature::Claims,
                    "claim",
                    &format!("{}::{arguments}", context.scope.item("Name")),
                ))
            }
            Op::CheckClaims { variable, note } => {
                let arguments = format!("{}, {}", context.constants.variable(variable), slots.get(note));
                let arguments = format!("{}::{arguments}", context.scope.item("Name"));
                run(self.call(Feature::Claims, "check_claims", &arguments) + "?")
            }
            Op::Release => run(self.call(Feature::Hold, "release", "")),
            Op::Move { to, from } if slots.storage == Storage::Locals && slots.is_value(from) => {
                return slots.set_from(to, expression(slots.name(from)), slots.written_type(from));
            }
            Op::Move { to, from } => copy(to, slots.get(from)),
            Op::Make { to, value } => {
                let popped = if let Made::Popped(list) = value { Some(list) } else { None };
                slots.set(to, expression(self.made(value)).changing(popped))
            }
            Op::Push { list, from } if slots.storage == Storage::Locals => {
                context.features.need(Feature::Push);
                Stmt::Set(list, expression(format!("{}.with({})", slots.name(list), slots.name(from))))
            }
            Op::Push { list, from } => {
                slots.where_actions_run(change(list, format!("push({})", slots.get(from))))
            }
            Op::Reverse(list) => slots.where_actions_run(change(list, "reverse()".to_owned())),
            Op::Run(ref code) => return code::run(slots, code, op.reads()),
            Op::Log(_) | Op::Replay { .. } => {
                return self.trail.map(|trail| self.on_trail(trail, op, now)).into_list();
            }
            Op::Node { rule, span } => run(self.call(
                Feature::InlinedNodes,
                "inlined_node",
                &format!("{}, {}", context.kind(rule), slots.get(span)),
            )),
        }]
    }

    fn instruction(&self, instruction: &Instruction) -> (Feature, String) {
        let (constants, scope) = (&self.slots.context.constants, &self.slots.context.scope);
        let variable = |id| format!("{}::{}", scope.item("Name"), constants.variable(id));
        let collection = |id| format!("{}::{}", scope.item("Name"), constants.collection(id));
        match *instruction {
            Instruction::Enter => (Feature::Ordered, "Enter".to_owned()),
            Instruction::Leave => (Feature::Ordered, "Leave".to_owned()),
            Instruction::Open(to) => (Feature::Ordered, format!("Open({})", to.0)),
            Instruction::Close(to) => (Feature::Ordered, format!("Close({})", to.0)),
            Instruction::Append(from) => (Feature::Ordered, format!("Append({})", from.0)),
            Instruction::AppendFiltered(from, ref filter) => {
                (Feature::Ordered, format!("AppendFiltered({}, {})", from.0, self.filter(filter)))
            }
            Instruction::Move { to, from } => (Feature::Ordered, format!("Move({}, {})", to.0, from.0)),
            Instruction::Release => (Feature::Ordered, "Release".to_owned()),
            Instruction::Bind(id) => (Feature::Variables, format!("Bind({})", variable(id))),
            Instruction::Extend(id, from) => {
                (Feature::Variables, format!("Extend({}, {})", variable(id), from.0))
            }
            Instruction::Unbind(id) => (Feature::Variables, format!("Unbind({})", variable(id))),
            Instruction::Write(id) => (Feature::Variables, format!("Write({})", variable(id))),
            Instruction::Fresh => (Feature::Fresh, "Fresh".to_owned()),
            Instruction::Add(id, from) => {
                (Feature::Collections, format!("Add({}, {})", collection(id), from.0))
            }
            Instruction::Collected(id) => (Feature::Collections, format!("Collected({})", collection(id))),
        }
    }

    /// A reference to it.
    fn filter(&self, filter: &Filter) -> String {
        let context = self.slots.context;
        let (feature, variant) = match filter {
            Filter::Upper => (Feature::Upper, "Upper".to_owned()),
            Filter::Lower => (Feature::Lower, "Lower".to_owned()),
            Filter::Trim => (Feature::Trim, "Trim".to_owned()),
            Filter::Json => (Feature::Json, "Json".to_owned()),
            Filter::Xml => (Feature::Xml, "Xml".to_owned()),
            Filter::Unjson => (Feature::Unjson, "Unjson".to_owned()),
            Filter::Unxml => (Feature::Unxml, "Unxml".to_owned()),
            Filter::Style(style) => {
                (Feature::Style, format!("Style({}::{style:?})", context.scope.item("Style")))
            }
            Filter::Strip { front, back } => (Feature::Strip, format!("Strip({front}, {back})")),
            Filter::Replace { from, to } => (Feature::Replace, format!("Replace({from:?}, {to:?})")),
            Filter::Indent(prefix) => (Feature::Indent, format!("Indent({prefix:?})")),
        };
        context.features.need(feature);
        format!("&{}::{variant}", context.scope.item("Filter"))
    }

    fn made(&self, value: Made) -> String {
        let (slots, scope) = (&self.slots, &self.slots.context.scope);
        match value {
            Made::Unit => "()".to_owned(),
            Made::Absent => scope.variant("None"),
            Made::Present(slot) => format!("{}({})", scope.variant("Some"), slots.get(slot)),
            Made::EmptyList => format!("{}::new()", scope.path("Vec")),
            Made::Text(span) => self.call(Feature::Text, "text", &slots.get(span)),
            Made::Payload(token, span) => {
                let taken = format!("{}.source.take({})", slots.parser(), slots.get(span));
                match slots.context.grammar.tokens[token].mapping.as_deref() {
                    Some(Mapping { pattern, payload: Some((_, value)), .. }) => {
                        format!(
                            "match {taken} {{ {}\n => {value}, #[allow(unreachable_patterns)] _ => ::core::unreachable!() }}",
                            pattern.text
                        )
                    }
                    _ => taken,
                }
            }
            Made::Rendered(piece) => self.call(Feature::Rendered, "rendered", &slots.get(piece)),
            Made::Popped(list) => slots.certain(&format!("{}.pop()", slots.place(list))),
        }
    }

    fn on_trail(&self, trail: &Trail, op: &Op, now: Now) -> Stmt {
        let (slots, context, scope) = (&self.slots, self.slots.context, &self.slots.context.scope);
        let fields = [
            ("before", trail.slots.before),
            ("span", trail.slots.span),
            ("after", trail.slots.after),
            ("piece", trail.slots.piece),
        ];
        if let Op::Replay { reading, blocks } = op {
            let (mut blocks, block, logged) = (blocks.clone(), scope.own("block"), scope.own("logged"));
            blocks.order_by_key(|&block| context.inference_order(&trail.blocks[block]));
            let arm = |&id: &BlockId| {
                Arm::new(Pattern::Values(vec![id.0.to_string()]), self.statements(&trail.blocks[id], now))
            };
            let arms = blocks.iter().map(arm).chain([Arm::new(Pattern::Rest, Vec::new())]).into_list();
            let restore =
                fields.iter().map(|&(field, slot)| slots.set(slot, format!("{logged}.{field}").into()));
            let head = format!(
                "for ({block}, {logged}) in {}",
                self.call(Feature::Replay, "retrace", &reading.to_string())
            );
            return Stmt::Each {
                head: head.into(),
                binds: Vec::new(),
                body: restore.chain([Stmt::Match { on: block.into(), arms }]).into_list(),
            };
        }
        let reading = |&(earlier, block): &(Option<usize>, BlockId)| {
            let earlier = earlier
                .map_or(scope.variant("None"), |earlier| format!("{}({earlier})", scope.variant("Some")));
            format!("({earlier}, {}),", block.0)
        };
        let readings = if let &Op::Log(log) = op {
            trail.logs[log].readings.iter().map(reading).collect()
        } else {
            String::new()
        };
        let values: String =
            fields.iter().map(|&(field, slot)| format!("{field}: {},", slots.get(slot))).collect();
        let logged = format!("{} {{ readings: &[{readings}], {values} }}", scope.item("Logged"));
        Stmt::Do(Expr::reading(self.call(Feature::Replay, "log_move", &logged), fields.map(|field| field.1)))
    }
}
