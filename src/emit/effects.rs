//! Effects as statements.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::code::{Assignment, Line, Locals, Stmt, line};
use super::names::{Namer, identifier, snake};
use super::{Context, list};
use crate::analyse::automaton::{BlockId, Keep, Made, Op, Role, Run, Slot, SlotInfo, SlotKind, Trail, Type};
use crate::base::id::IdVec;
use crate::plan::NodeKind;
use crate::read::grammar::{Filter, RuleId};

/// Where a rule's slots live.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Locals,
    /// In a state loop the compiler cannot see that a local is set before it is used.
    Checked,
    /// Under the bottom-up engine, once for each frame.
    Frames,
}

/// Which effects a function has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Translate,
    /// The twin of a rule with Rust code, for `validate` and `parse_tree`.
    Recognise,
}

pub struct Effects<'a> {
    pub context: &'a Context<'a>,
    pub rule: RuleId,
    pub slots: &'a IdVec<Slot, SlotInfo>,
    pub trail: Option<&'a Trail>,
    pub storage: Storage,
    pub purpose: Purpose,
    pub names: IdVec<Slot, String>,
    /// The slots that have been mentioned.
    pub used: RefCell<BTreeSet<Slot>>,
}

/// Expressions for where the next token starts and where the last one ended.
#[derive(Clone, Copy)]
pub struct Now {
    pub pos: &'static str,
    pub end: &'static str,
}

impl Now {
    pub const IN_DESCENT: Now = Now { pos: "pos", end: "self.end" };
}

/// Names for slots that no label, and no other local, has.
pub fn slot_names(slots: &IdVec<Slot, SlotInfo>, namer: &mut Namer) -> IdVec<Slot, String> {
    let name = |slot: &SlotInfo| {
        let suffix = match slot.kind {
            SlotKind::Span => "span",
            SlotKind::Offset => "at",
            SlotKind::Piece => "output",
            SlotKind::Value(_) => "value",
        };
        let stem = snake(&slot.name);
        let stem = if stem.starts_with(|first: char| first.is_ascii_digit()) {
            format!("item_{stem}")
        } else {
            stem
        };
        namer.fresh(&if stem == suffix { stem } else { format!("{stem}_{suffix}") })
    };
    slots.iter().map(name).collect()
}

impl Locals for Effects<'_> {
    fn name(&self, slot: Slot) -> String {
        self.names[slot].clone()
    }

    fn annotation(&self, slot: Slot) -> String {
        match &self.slots[slot].kind {
            SlotKind::Value(Type::Inferred(_)) | SlotKind::Span | SlotKind::Offset | SlotKind::Piece => {
                String::new()
            }
            SlotKind::Value(known) => format!(": {}", self.type_text(known)),
        }
    }

    fn declaration(&self, slot: Slot) -> String {
        let (name, prefix) = (&self.names[slot], &self.context.prefix);
        let of = match &self.slots[slot].kind {
            SlotKind::Span => format!("{prefix}Span"),
            SlotKind::Offset => "usize".to_owned(),
            SlotKind::Piece => format!("{prefix}Piece"),
            SlotKind::Value(known) => self.type_text(known),
        };
        match self.storage {
            _ if self.frame(slot).is_some() => format!("let mut {name} = {prefix}Local::<{of}>::unset();"),
            Storage::Checked => format!("let mut {name} = {of}::default();"),
            _ => format!("let mut {name}{};", self.annotation(slot)),
        }
    }
}

impl Effects<'_> {
    /// The parser.
    fn me(&self) -> &'static str {
        if self.storage == Storage::Frames { "this_" } else { "self" }
    }

    /// The index of the slot's place, if it is not a plain local.
    fn frame(&self, slot: Slot) -> Option<&'static str> {
        self.used.borrow_mut().insert(slot);
        match self.storage {
            Storage::Frames => Some("frame_"),
            Storage::Checked if matches!(self.slots[slot].kind, SlotKind::Value(_)) => Some("0"),
            _ => None,
        }
    }

    fn type_text(&self, of: &Type) -> String {
        let known = |name| self.context.prelude(name);
        match of {
            Type::OfRule(rule) => self.context.type_of(*rule),
            Type::Text => "&'input str".to_owned(),
            Type::String => known("String"),
            Type::Optional(inner) => format!("{}<{}>", known("Option"), self.type_text(inner)),
            Type::List(inner) => format!("{}<{}>", known("Vec"), self.type_text(inner)),
            Type::Inferred(_) => "_".to_owned(),
        }
    }

    /// The slot's content. A value is moved out.
    pub fn get(&self, slot: Slot) -> String {
        match (self.frame(slot), &self.slots[slot].kind) {
            (None, _) => self.name(slot),
            (Some(frame), SlotKind::Value(_)) => format!("{}.take_out({frame})", self.names[slot]),
            (Some(frame), _) => format!("{}.copied({frame})", self.names[slot]),
        }
    }

    fn place(&self, slot: Slot) -> String {
        self.frame(slot).map_or(self.name(slot), |frame| format!("{}.place({frame})", self.names[slot]))
    }

    pub fn set(&self, slot: Slot, value: String, reads: Vec<Slot>) -> Stmt {
        Stmt::Line(match (self.frame(slot), self.storage) {
            (Some(frame), _) => {
                let text = format!("{{ let new = {value}; {}.put({frame}, new); }}", self.names[slot]);
                Line { text, reads, changes: vec![slot], sets: None }
            }
            (None, Storage::Checked) => Line {
                text: format!("{} = {value};", self.names[slot]),
                reads,
                changes: vec![slot],
                sets: None,
            },
            (None, _) => {
                Line { text: value, reads, changes: Vec::new(), sets: Some((slot, Assignment::Plain)) }
            }
        })
    }

    /// Sets the position and the slot from the pair that `call` gives.
    pub fn set_with_position(&self, slot: Slot, call: String) -> Vec<Stmt> {
        match self.frame(slot) {
            Some(_) => vec![
                line(format!("let returned = {call};")),
                line("pos = returned.0;"),
                self.set(slot, "returned.1".to_owned(), Vec::new()),
            ],
            None => vec![Stmt::Line(Line {
                text: call,
                sets: Some((slot, Assignment::WithPosition)),
                ..Line::default()
            })],
        }
    }

    pub fn keep_token(&self, keep: Keep, token: &str) -> Option<Stmt> {
        match keep {
            _ if self.purpose == Purpose::Recognise => None,
            Keep::Nothing => None,
            // The bottom-up engine's symbols do not say which token they are.
            Keep::Echo if self.context.grammar.separator.is_some() && self.storage != Storage::Frames => {
                Some(line(format!("{}.echo_token({token});", self.me())))
            }
            Keep::Echo => Some(line(format!("{}.{}({token}.span());", self.me(), self.echo()))),
            Keep::Into(slot) => Some(self.set(slot, format!("{token}.span()"), Vec::new())),
        }
    }

    fn echo(&self) -> &'static str {
        if self.context.grammar.separator.is_some() { "echo_apart" } else { "echo" }
    }

    pub fn keeps(&self, op: &Op) -> bool {
        match op {
            Op::NodeStart(_) | Op::NodeEnd(_) => true,
            Op::Pin | Op::Unpin => self.purpose == Purpose::Translate && self.context.streams,
            _ => self.purpose == Purpose::Translate,
        }
    }

    pub fn statements(&self, ops: &[Op], now: Now) -> Vec<Stmt> {
        ops.iter().filter(|op| self.keeps(op)).map(|op| self.statement(op, now)).collect()
    }

    fn statement(&self, op: &Op, now: Now) -> Stmt {
        let (me, prefix) = (self.me(), &self.context.prefix);
        let plain = |text: String, changes: &[Slot]| {
            Stmt::Line(Line { text, reads: op.reads(), changes: changes.to_vec(), sets: None })
        };
        let call = |method: &str, slot| plain(format!("{me}.{method}({});", self.get(slot)), &[]);
        let set = |slot, value| self.set(slot, value, op.reads());
        match *op {
            Op::Write(ref text) => line(format!("{me}.write({text:?});")),
            Op::Echo(slot) => call(self.echo(), slot),
            Op::MarkStart(slot) => set(slot, format!("{prefix}Span::at({})", now.pos)),
            Op::MarkEnd(slot) => plain(format!("{}.reach({});", self.place(slot), now.end), &[slot]),
            Op::LastEnd(slot) => set(slot, now.end.to_owned()),
            Op::StartFrom { span, noted } => {
                set(span, format!("{prefix}Span::at({}.start)", self.get(noted)))
            }
            Op::EndFrom { span, noted } => {
                plain(format!("{}.reach({});", self.place(span), self.get(noted)), &[span])
            }
            Op::Pin => line(format!("{me}.pin();")),
            Op::Unpin => line(format!("{me}.unpin();")),
            Op::Open(slot) => set(slot, format!("{me}.capture()")),
            Op::Cut(slot) => set(slot, format!("{me}.captured_so_far()")),
            Op::Close(slot) => set(slot, format!("{me}.close({})", self.get(slot))),
            Op::Merge(slot) => call("merge", slot),
            Op::Append(slot) => call("append", slot),
            Op::AppendFiltered(slot, ref filter) => plain(
                format!(
                    "{me}.append_filtered({}, &{prefix}Filter::{});",
                    self.get(slot),
                    filter_text(filter)
                ),
                &[],
            ),
            Op::Release => line(format!("{me}.release();")),
            Op::Move { to, from } => set(to, self.get(from)),
            Op::Make { to, value } => {
                let mut statement = set(to, self.made(value));
                if let (Stmt::Line(line), Made::Popped(list)) = (&mut statement, value) {
                    line.changes.push(list);
                }
                statement
            }
            Op::Push { list, from } => {
                plain(format!("{}.push({});", self.place(list), self.get(from)), &[list])
            }
            Op::Reverse(list) => plain(format!("{}.reverse();", self.place(list)), &[list]),
            Op::Run(ref run) => self.run(run, op.reads()),
            Op::Log(_) | Op::Replay { .. } => {
                self.trail.map_or(line(""), |trail| self.on_trail(trail, op, now))
            }
            Op::NodeStart(slot) => set(slot, format!("{me}.start_node()")),
            Op::NodeEnd(slot) => plain(
                format!(
                    "{me}.end_node({}, {});",
                    NodeKind::number_of(self.context.grammar, self.rule),
                    self.get(slot)
                ),
                &[],
            ),
        }
    }

    fn made(&self, value: Made) -> String {
        let known = |name| self.context.prelude(name);
        match value {
            Made::Unit => "()".to_owned(),
            Made::Absent => known("None"),
            Made::Present(slot) => format!("{}({})", known("Some"), self.get(slot)),
            Made::EmptyList => format!("{}::new()", known("Vec")),
            Made::Text(span) => format!("{}.text({})", self.me(), self.get(span)),
            Made::Rendered(piece) => format!("{}.rendered({})", self.me(), self.get(piece)),
            Made::Popped(list) => format!("{}certain({}.pop())", self.context.prefix, self.place(list)),
        }
    }

    fn on_trail(&self, trail: &Trail, op: &Op, now: Now) -> Stmt {
        let (me, prefix, slots) = (self.me(), &self.context.prefix, trail.slots);
        let fields =
            [("before", slots.before), ("span", slots.span), ("after", slots.after), ("piece", slots.piece)];
        match op {
            &Op::Log(log) => {
                let reading = |&(earlier, block): &(Option<usize>, BlockId)| {
                    format!(
                        "({}, {})",
                        earlier.map_or(self.context.prelude("None"), |earlier| format!(
                            "{}({earlier})",
                            self.context.prelude("Some")
                        )),
                        block.0
                    )
                };
                let readings = list(trail.logs[log].readings.iter().map(reading));
                let values = list(fields.iter().map(|&(field, slot)| format!("{field}: {}", self.get(slot))));
                let text = format!("{me}.log({prefix}Logged {{ readings: &[{readings}], {values} }});");
                Stmt::Line(Line { text, reads: fields.map(|field| field.1).to_vec(), ..Line::default() })
            }
            Op::Replay { reading, blocks } => {
                let mut blocks = blocks.clone();
                blocks.sort_by_key(|&block| self.context.inference_order(&trail.blocks[block]));
                let mut arms: Vec<_> = blocks
                    .iter()
                    .map(|&block| (block.0.to_string(), self.statements(&trail.blocks[block], now)))
                    .collect();
                arms.push(("_".to_owned(), Vec::new()));
                let restore =
                    fields.iter().map(|&(field, slot)| self.set(slot, format!("logged.{field}"), Vec::new()));
                let body = restore.chain([Stmt::Match { on: "block".to_owned(), arms }]).collect();
                Stmt::Each {
                    head: format!("for (block, logged) in {me}.retrace({reading})"),
                    binds: Vec::new(),
                    body,
                }
            }
            _ => line(""),
        }
    }

    /// The user's code, in a block of its own that binds the names that it sees.
    fn run(&self, run: &Run, reads: Vec<Slot>) -> Stmt {
        let (me, prefix, grammar) = (self.me(), &self.context.prefix, self.context.grammar);
        let code = &grammar.code[run.code];
        let (mut opening, mut closing, mut changes) = (String::new(), String::new(), Vec::new());
        let writes = code.mentions_out && run.role == Role::Action;
        if writes {
            opening += &format!("{me}.flush_echo();");
        }
        for argument in &run.arguments {
            let binding = &grammar.bindings[argument.label];
            let (name, mutable) = (identifier(&binding.name), if binding.mutable { "mut " } else { "" });
            let value = match self.slots[argument.slot].kind {
                SlotKind::Span => self.context.text_of(me, &self.get(argument.slot)),
                _ => self.get(argument.slot),
            };
            opening += &format!("let {mutable}{name} = {value};");
            if argument.lent {
                changes.push(argument.slot);
                closing += &match self.frame(argument.slot) {
                    Some(frame) => format!("{}.put({frame}, {name});", self.names[argument.slot]),
                    None => format!("{} = {name};", self.names[argument.slot]),
                };
            }
        }
        let is_label =
            |name: &str| run.arguments.iter().any(|argument| grammar.bindings[argument.label].name == name);
        let span = run.span.map(|span| self.get(span)).unwrap_or_default();
        if code.mentions_span && !is_label("span") {
            opening += &format!("let span = {span}.range();");
        }
        if writes && !is_label("out") {
            opening += &format!("use ::core::fmt::Write as _; let out = &mut {prefix}Out(&mut {me}.out);");
        }
        let result = if let Role::Value(slot) = run.role { slot } else { None };
        let mut value = self.context.code_marker(run.code);
        if code.leaves_early {
            let known = result.and_then(|slot| {
                if let SlotKind::Value(of) = &self.slots[slot].kind { Some(self.type_text(of)) } else { None }
            });
            let attempt = format!(
                "{prefix}attempt::<{}>(|| {}({value}))",
                known.as_deref().unwrap_or("_"),
                self.context.prelude("Ok")
            );
            opening += &format!("let outcome_ = {attempt};");
            value = format!("{me}.checked({span}, outcome_)?");
        }
        let block = match (opening.is_empty(), closing.is_empty()) {
            (true, true) => value,
            (_, true) => format!("{{ {opening} {value} }}"),
            (_, false) => format!("{{ {opening} let made_ = {value}; {closing} made_ }}"),
        };
        let mut statement = match result {
            Some(slot) => self.set(slot, block, reads),
            None => Stmt::Line(Line { text: format!("let _ = {block};"), reads, ..Line::default() }),
        };
        if let Stmt::Line(line) = &mut statement {
            line.changes.extend(changes);
        }
        statement
    }
}

fn filter_text(filter: &Filter) -> String {
    match filter {
        Filter::Strip { front, back } => format!("Strip({front}, {back})"),
        Filter::Replace { from, to } => format!("Replace({from:?}, {to:?})"),
        simple => format!("{simple:?}"),
    }
}
