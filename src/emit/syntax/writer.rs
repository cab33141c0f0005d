//! Statements as text, and the placing of `let`.

use std::collections::BTreeSet;

use super::statement::{Arm, Expr, Label, Pattern, Stmt};
use crate::analyse::automaton::Slot;
use crate::base::order::Gather;

/// How the locals of a function are spelt.
pub trait Locals {
    fn name(&self, slot: Slot) -> String;

    /// What follows the name where the local is declared at the top of the function.
    fn initial(&self, _: Slot) -> Option<String> {
        None
    }
}

struct NoLocals;

impl Locals for NoLocals {
    fn name(&self, _: Slot) -> String {
        String::new()
    }
}

/// The body of a function, which ends in a value and not in `return`. A path may set those `reassigned` twice.
///
/// A local is declared where it is first set, if all its uses are in reach from there, and else at the top.
pub fn body(statements: &[Stmt], locals: &dyn Locals, reassigned: &BTreeSet<Slot>) -> String {
    let mut writer = Writer::new(locals);
    // The first pass only finds out what the second needs to know in advance.
    writer.block(statements, Place::Tail);
    let mut changed = BTreeSet::new();
    let mut note =
        |statement: &Stmt| changed.extend(statement.head().into_iter().flat_map(|head| head.changes.clone()));
    statements.iter().for_each(|statement| statement.walk(&mut note));
    let declaration = |&slot: &Slot| match locals.initial(slot) {
        Some(initial) => format!("let mut {}{initial};", locals.name(slot)),
        None if changed.contains(&slot) || reassigned.contains(&slot) => {
            format!("let mut {};", locals.name(slot))
        }
        None => format!("let {};", locals.name(slot)),
    };
    writer.text = writer.hoisted.iter().map(declaration).collect();
    writer.declarations = 0;
    writer.block(statements, Place::Tail);
    writer.text
}

/// Statements whose locals are declared elsewhere.
pub fn block(statements: &[Stmt]) -> String {
    let mut writer = Writer::new(&NoLocals);
    writer.block(statements, Place::Inner);
    writer.text
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Inner,
    /// Its value is the function's.
    Tail,
}

struct Writer<'a> {
    locals: &'a dyn Locals,
    text: String,
    /// The locals in reach, each with the number of its `let`.
    scope: Vec<(Slot, usize)>,
    declarations: usize,
    hoisted: BTreeSet<Slot>,
    /// The numbers of the `let`s that need `mut`.
    mutable: BTreeSet<usize>,
    open: Vec<Label>,
    /// The labels that a jump has to name.
    named: Vec<Label>,
}

impl<'a> Writer<'a> {
    fn new(locals: &'a dyn Locals) -> Self {
        let (text, scope, hoisted, mutable, open, named, declarations) = Default::default();
        Writer { locals, text, scope, hoisted, mutable, open, named, declarations }
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
        self.text.push('\n');
    }

    fn braced(&mut self, head: &str, statements: &[Stmt], place: Place) {
        self.put(&format!("{head} {{"));
        self.block(statements, place);
        self.put("}");
    }

    fn block(&mut self, statements: &[Stmt], place: Place) {
        let outer = self.scope.len();
        for (at, statement) in statements.iter().enumerate() {
            let is_tail = at + 1 == statements.len() && always_returns(statement);
            self.statement(statement, if is_tail { place } else { Place::Inner }, ";");
        }
        self.scope.truncate(outer);
    }

    fn binding(&mut self, slots: &[Slot], write: impl FnOnce(&mut Self)) {
        let outer = self.scope.len();
        self.scope.extend(slots.iter().map(|&slot| (slot, 0)));
        write(self);
        self.scope.truncate(outer);
    }

    /// `end` ends a statement that is no block.
    fn statement(&mut self, statement: &Stmt, place: Place, end: &str) {
        statement.head().into_iter().for_each(|head| self.note_uses(head));
        match statement {
            Stmt::Do(expression) => self.put(&format!("{}{end}", expression.text)),
            Stmt::Set(slot, value) => self.set(*slot, &value.text),
            Stmt::Let(pattern, value) => self.put(&format!("let {pattern} = {};", value.text)),
            Stmt::Return(value) if place == Place::Tail => {
                self.put(&format!("{}{}", value.text, end.trim_matches(';')))
            }
            Stmt::Return(value) => self.put(&format!("return {}{end}", value.text)),
            Stmt::Value(Expr { text, .. }) | Stmt::Item(text) => self.put(text),
            Stmt::If { condition, then, otherwise } if then.is_empty() && is_a_call(condition) => {
                match otherwise.is_empty() {
                    true => self.put(&format!("{};", condition.text)),
                    false => self.braced(&format!("if !{}", condition.text), otherwise, place),
                }
            }
            Stmt::If { condition, then, otherwise } => {
                self.braced(&format!("if {}", condition.text), then, place);
                match &otherwise[..] {
                    [] => {}
                    [further @ Stmt::If { .. }] => {
                        self.put("else");
                        self.statement(further, place, ";");
                    }
                    _ => self.braced("else", otherwise, place),
                }
            }
            Stmt::Match { on, arms } => match &arms[..] {
                [only @ Arm { guard: None, .. }, Arm { pattern: Pattern::Rest, body, .. }]
                    if body.is_empty() =>
                {
                    let head = format!("if let {} = {}", pattern(&only.pattern), on.text);
                    self.binding(&only.binds, |this| this.braced(&head, &only.body, place));
                }
                _ => {
                    self.put(&format!("match {} {{", on.text));
                    arms.iter().for_each(|arm| self.binding(&arm.binds, |this| this.arm(arm, place)));
                    self.put("}");
                }
            },
            Stmt::Each { head, binds, body } => {
                self.binding(binds, |this| this.braced(&head.text, body, Place::Inner))
            }
            Stmt::Labelled(label, body) => self.labelled(label, body),
            Stmt::Break(label) => self.jump("break", label, end),
            Stmt::Continue(label) => self.jump("continue", label, end),
        }
    }

    fn arm(&mut self, arm: &Arm<Vec<Stmt>>, place: Place) {
        let guard = arm.guard.as_ref().map(|guard| format!(" if {}", guard.text)).unwrap_or_default();
        let head = format!("{}{guard} =>", pattern(&arm.pattern));
        match &arm.body[..] {
            // An expression that changes a local is an assignment, and so has no value.
            [only]
                if only.is_jump()
                    || matches!(only, Stmt::Do(expression) if !expression.changes.is_empty()) =>
            {
                self.put(&head);
                self.statement(only, place, ",");
            }
            body => self.braced(&head, body, place),
        }
    }

    fn labelled(&mut self, label: &Label, body: &[Stmt]) {
        self.open.push(label.clone());
        let name = if self.named.contains(label) { format!("{}: ", self.name(label)) } else { String::new() };
        match (label, body) {
            (Label::Block(..), _) => self.braced(&name, body, Place::Inner),
            (_, [Stmt::If { condition, then, otherwise }]) if matches!(&otherwise[..], [Stmt::Break(left)] if left == label) =>
            {
                self.note_uses(condition);
                self.braced(&format!("{name}while {}", condition.text), then, Place::Inner);
            }
            _ => self.braced(&format!("{name}loop"), body, Place::Inner),
        }
        self.open.pop();
    }

    fn jump(&mut self, keyword: &str, label: &Label, end: &str) {
        if self.open.last() == Some(label) && matches!(label, Label::Loop(_)) {
            return self.put(&format!("{keyword}{end}"));
        }
        if !self.named.contains(label) {
            self.named.push(label.clone());
        }
        self.put(&format!("{keyword} {}{end}", self.name(label)));
    }

    /// A number tells it only from a label of the same name around it.
    fn name(&self, label: &Label) -> String {
        let stem = |label: &Label| match label {
            Label::Loop(_) => "'again".to_owned(),
            Label::Block(_, None) => "'rest".to_owned(),
            Label::Block(_, Some(next)) => format!("'to_{next}"),
        };
        let outer =
            self.open.iter().take_while(|open| *open != label).filter(|open| self.named.contains(open));
        match outer.filter(|open| stem(open) == stem(label)).count() {
            0 => stem(label),
            namesakes => format!("{}{}", stem(label), "_too".repeat(namesakes)),
        }
    }

    fn declaration(&self, slot: Slot) -> Option<usize> {
        self.scope.iter().rfind(|known| known.0 == slot).map(|known| known.1)
    }

    fn note_uses(&mut self, expression: &Expr) {
        for &slot in expression.reads.iter().chain(&expression.changes) {
            if self.declaration(slot).is_none() {
                self.hoisted.insert(slot);
            }
        }
        let changed: Vec<usize> =
            expression.changes.iter().filter_map(|&slot| self.declaration(slot)).into_list();
        self.mutable.extend(changed);
    }

    fn set(&mut self, slot: Slot, value: &str) {
        let (name, declared) = (self.locals.name(slot), self.declaration(slot));
        self.declarations += 1;
        self.mutable.extend(declared);
        if declared.is_some() || self.hoisted.contains(&slot) {
            return self.put(&format!("{name} = {value};"));
        }
        self.scope.push((slot, self.declarations));
        let mutable = if self.mutable.contains(&self.declarations) { "mut " } else { "" };
        self.put(&format!("let {mutable}{name} = {value};"));
    }
}

fn is_a_call(condition: &Expr) -> bool {
    condition.text.starts_with("self.") && !condition.text.contains(' ')
}

fn always_returns(statement: &Stmt) -> bool {
    match statement {
        Stmt::Return(_) => true,
        Stmt::If { .. } | Stmt::Match { .. } => {
            statement.blocks().iter().all(|block| block.last().is_some_and(always_returns))
        }
        _ => false,
    }
}

fn pattern(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Rest => "_".to_owned(),
        Pattern::Values(choices) | Pattern::Names(choices) => choices.join(" | "),
    }
}
