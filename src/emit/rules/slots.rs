//! Where a rule's slots live, and how they are read and set there.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::analyse::automaton::{Slot, SlotInfo, SlotKind, Type};
use crate::base::id::IdVec;
use crate::emit::context::Context;
use crate::emit::features::Feature;
use crate::emit::names::{Namer, snake};
use crate::emit::syntax::{Expr, Locals, Stmt};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// A value is a `Value`, which is nothing in a run that only checks the syntax.
    Locals,
    /// In a state loop the compiler cannot see that a local is set before it is used. A value is an `Option`.
    Checked,
    /// Under the bottom-up engine, an `Option` for each frame.
    Frames,
}

pub struct Slots<'a> {
    pub context: &'a Context<'a>,
    pub slots: &'a IdVec<Slot, SlotInfo>,
    pub storage: Storage,
    names: IdVec<Slot, String>,
    /// The slots that have been mentioned.
    pub used: RefCell<BTreeSet<Slot>>,
}

impl Locals for Slots<'_> {
    fn name(&self, slot: Slot) -> String {
        self.names[slot].clone()
    }

    fn initial(&self, slot: Slot) -> Option<String> {
        let scope = &self.context.scope;
        let of = || self.content_type(slot);
        match self.storage {
            Storage::Locals => None,
            Storage::Checked if self.is_value(slot) => {
                Some(format!(" = {}::<{}>", scope.variant("None"), of()))
            }
            Storage::Checked => Some(format!(" = {}::default()", of())),
            Storage::Frames => {
                self.context.features.need(Feature::Locals);
                Some(format!(" = {}::<{}>::unset()", scope.item("Local"), of()))
            }
        }
    }
}

impl<'a> Slots<'a> {
    pub fn new(
        context: &'a Context<'a>,
        slots: &'a IdVec<Slot, SlotInfo>,
        storage: Storage,
        namer: &mut Namer,
    ) -> Self {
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
            namer.fresh(&if stem == suffix && stem != "span" { stem } else { format!("{stem}_{suffix}") })
        };
        Slots { context, slots, storage, names: slots.iter().map(name).collect(), used: RefCell::default() }
    }

    pub fn is_value(&self, slot: Slot) -> bool {
        matches!(self.slots[slot].kind, SlotKind::Value(_))
    }

    /// The parser.
    pub fn parser(&self) -> String {
        if self.storage == Storage::Frames { self.context.scope.own("parser") } else { "self".to_owned() }
    }

    fn type_text(&self, of: &Type) -> String {
        let known = |name| self.context.scope.path(name);
        match of {
            Type::OfRule(rule) => self.context.type_of(*rule),
            Type::OfToken(token) => self.context.payload_type(*token),
            Type::Text => "&'input str".to_owned(),
            Type::String => known("String"),
            Type::Optional(inner) => format!("{}<{}>", known("Option"), self.type_text(inner)),
            Type::List(inner) => format!("{}<{}>", known("Vec"), self.type_text(inner)),
            Type::Inferred(_) => "_".to_owned(),
        }
    }

    fn content_type(&self, slot: Slot) -> String {
        match &self.slots[slot].kind {
            SlotKind::Span => self.context.scope.item("Span"),
            SlotKind::Offset => "usize".to_owned(),
            SlotKind::Piece => self.context.scope.item("Piece"),
            SlotKind::Value(known) => self.type_text(known),
        }
    }

    /// The type of what is kept of a slot while its rule starts again.
    pub fn saved_type(&self, slot: Slot) -> String {
        if self.storage == Storage::Locals && self.is_value(slot) {
            format!(
                "{}<{}, {}>",
                self.context.scope.item("Value"),
                self.context.mode(),
                self.content_type(slot)
            )
        } else if self.is_value(slot) {
            format!("{}<{}>", self.context.scope.path("Option"), self.content_type(slot))
        } else {
            self.content_type(slot)
        }
    }

    /// A value's type, unless only the compiler knows it.
    pub fn written_type(&self, slot: Slot) -> Option<String> {
        match &self.slots[slot].kind {
            SlotKind::Value(Type::Inferred(_)) | SlotKind::Span | SlotKind::Offset | SlotKind::Piece => None,
            SlotKind::Value(known) => Some(self.type_text(known)),
        }
    }

    /// The slot as an `Option`, if it is kept as one.
    fn option(&self, slot: Slot) -> Option<String> {
        self.used.borrow_mut().insert(slot);
        match self.storage {
            Storage::Frames => Some(format!("{}.of({})", self.names[slot], self.context.scope.own("frame"))),
            Storage::Checked if self.is_value(slot) => Some(self.name(slot)),
            _ => None,
        }
    }

    pub fn certain(&self, option: &str) -> String {
        self.context.features.need(Feature::Certain);
        format!("{}({option})", self.context.scope.item("certain"))
    }

    /// The slot's content. A value is moved out, and is there only where actions run.
    pub fn get(&self, slot: Slot) -> String {
        match (self.option(slot), self.is_value(slot)) {
            (None, false) => self.name(slot),
            (None, true) => self.unwrapped(&self.names[slot]),
            (Some(option), false) => format!("{option}.unwrap_or_default()"),
            (Some(option), true) => self.certain(&format!("{option}.take()")),
        }
    }

    /// The content of a `Value`.
    pub fn unwrapped(&self, value: &str) -> String {
        format!("{value}.{}()", self.context.features.call(Feature::Get))
    }

    /// A `Value` for this slot. `content` is evaluated only where actions run.
    pub fn wrapped(&self, slot: Slot, content: &str) -> String {
        self.context.features.need(Feature::Values);
        let of = self.written_type(slot).map(|of| format!("::<{of}>")).unwrap_or_default();
        self.context.value(&of, &format!("{}.runs_code()", self.parser()), content)
    }

    /// The test that the spec's code runs here.
    pub fn runs_code(&self) -> String {
        match self.context.features.has(Feature::Salvage) {
            true => format!("{}.runs_code()", self.parser()),
            false => self.context.writes(),
        }
    }

    /// For calling a method that changes the content. Under [`Storage::Locals`] a value has none.
    pub fn place(&self, slot: Slot) -> String {
        self.option(slot).map_or(self.name(slot), |option| self.certain(&format!("{option}.as_mut()")))
    }

    /// The assignment of a content, where the slot is declared already.
    pub fn assignment(&self, slot: Slot, content: &str) -> String {
        let some = self.context.scope.variant("Some");
        match self.option(slot) {
            Some(option) if self.storage == Storage::Frames => format!("*{option} = {some}({content})"),
            Some(option) => format!("{option} = {some}({content})"),
            None if self.is_value(slot) => format!("{} = {}", self.names[slot], self.wrapped(slot, content)),
            None => format!("{} = {content}", self.names[slot]),
        }
    }

    pub fn set(&self, slot: Slot, content: Expr) -> Stmt {
        if self.storage == Storage::Locals {
            let text =
                if self.is_value(slot) { self.wrapped(slot, &content.text) } else { content.text.clone() };
            return Stmt::Set(slot, Expr { text, ..content });
        }
        let changes = [&content.changes[..], &[slot]].concat();
        let assignment =
            Stmt::Do(Expr::reading(self.assignment(slot, &content.text), content.reads).changing(changes));
        if self.is_value(slot) { self.where_actions_run(assignment) } else { assignment }
    }

    /// Sets a slot from a `Value` of this type, which may have to be coerced.
    pub fn set_from(&self, slot: Slot, value: Expr, of: Option<String>) -> Vec<Stmt> {
        let is_alike = of.zip(self.written_type(slot)).is_none_or(|(of, own)| of == own);
        if self.storage == Storage::Locals && is_alike {
            return vec![Stmt::Set(slot, value)];
        }
        let returned = self.context.scope.own("returned");
        vec![Stmt::Let(returned.clone(), value), self.set(slot, self.unwrapped(&returned).into())]
    }

    pub fn where_actions_run(&self, statement: Stmt) -> Stmt {
        // The bottom-up engine has effects only then, unless a feature needs them in other runs.
        let mut others = [Feature::InlinedNodes, Feature::Salvage, Feature::Always].into_iter();
        let is_certain =
            self.storage == Storage::Frames && !others.any(|other| self.context.features.has(other));
        if is_certain { statement } else { Stmt::when(self.runs_code(), vec![statement]) }
    }
}
