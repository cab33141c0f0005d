//! Statements as a tree, and the placing of `let`.

use std::collections::BTreeSet;

use crate::analyse::automaton::Slot;

/// Names a loop or a block that can be left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    Loop(usize),
    Block(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Stmt {
    Line(Line),
    If {
        condition: String,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Match {
        on: String,
        arms: Vec<(String, Vec<Stmt>)>,
    },
    /// A `for` or `while` that nothing jumps out of, and the slots that its head declares.
    Each {
        head: String,
        binds: Vec<Slot>,
        body: Vec<Stmt>,
    },
    Labelled(Label, Vec<Stmt>),
    Break(Label),
    Continue(Label),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Line {
    /// A whole statement, or the value for `sets`.
    pub text: String,
    pub reads: Vec<Slot>,
    pub changes: Vec<Slot>,
    pub sets: Option<(Slot, Assignment)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Assignment {
    Plain,
    /// The value is a pair, of which the first is the new position.
    WithPosition,
}

pub fn line(text: impl Into<String>) -> Stmt {
    Stmt::Line(Line { text: text.into(), ..Line::default() })
}

/// How the locals of a function are spelt.
pub trait Locals {
    fn name(&self, slot: Slot) -> String;
    /// Empty, or a colon and a type.
    fn annotation(&self, slot: Slot) -> String;
    /// The declaration at the top of the function.
    fn declaration(&self, slot: Slot) -> String;
}

pub struct NoLocals;

impl Locals for NoLocals {
    fn name(&self, _: Slot) -> String {
        String::new()
    }

    fn annotation(&self, _: Slot) -> String {
        String::new()
    }

    fn declaration(&self, _: Slot) -> String {
        String::new()
    }
}

/// The body of a function, which ends in a value and not in `return`.
pub fn body(statements: &[Stmt], locals: &dyn Locals) -> String {
    let text = block(statements, locals);
    let returned = match statements.last() {
        Some(Stmt::Line(last)) => {
            last.text.strip_prefix("return ").zip(text.trim_end().strip_suffix(&last.text))
        }
        _ => None,
    };
    returned
        .map_or_else(|| text.clone(), |(value, before)| format!("{before}{}", value.trim_end_matches(';')))
}

/// A local is declared where it is first set, if all its uses are in reach from there, and else at the top.
pub fn block(statements: &[Stmt], locals: &dyn Locals) -> String {
    let mut writer = Writer {
        locals,
        text: String::new(),
        scope: Vec::new(),
        hoisted: BTreeSet::new(),
        mutable: BTreeSet::new(),
        open: Vec::new(),
        named: Vec::new(),
    };
    // The first pass only finds out what the second needs to know in advance.
    writer.block(statements);
    writer.text = writer.hoisted.iter().map(|&slot| locals.declaration(slot)).collect();
    writer.scope = writer.hoisted.iter().copied().collect();
    writer.block(statements);
    writer.text
}

struct Writer<'a> {
    locals: &'a dyn Locals,
    text: String,
    scope: Vec<Slot>,
    hoisted: BTreeSet<Slot>,
    mutable: BTreeSet<Slot>,
    open: Vec<Label>,
    /// The labels that a jump has to name.
    named: Vec<Label>,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
        self.text.push('\n');
    }

    fn braced(&mut self, head: &str, statements: &[Stmt]) {
        self.put(&format!("{head} {{"));
        self.block(statements);
        self.put("}");
    }

    fn block(&mut self, statements: &[Stmt]) {
        let outer = self.scope.len();
        statements.iter().for_each(|statement| self.statement(statement));
        self.scope.truncate(outer);
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Line(line) => self.line(line),
            Stmt::If { condition, then, otherwise } => {
                self.braced(&format!("if {condition}"), then);
                if !otherwise.is_empty() {
                    self.braced("else", otherwise);
                }
            }
            Stmt::Match { on, arms } if is_one_test(arms) => {
                self.braced(&format!("if let {} = {on}", arms[0].0), &arms[0].1)
            }
            Stmt::Match { on, arms } => {
                self.put(&format!("match {on} {{"));
                for (pattern, body) in arms {
                    self.arm(pattern, body);
                }
                self.put("}");
            }
            Stmt::Each { head, binds, body } => {
                let outer = self.scope.len();
                self.scope.extend(binds);
                self.braced(head, body);
                self.scope.truncate(outer);
            }
            Stmt::Labelled(label, body) => self.labelled(*label, body),
            Stmt::Break(label) => self.jump("break", *label),
            Stmt::Continue(label) => self.jump("continue", *label),
        }
    }

    fn arm(&mut self, pattern: &str, body: &[Stmt]) {
        let is_expression = |statement: &Stmt| match statement {
            Stmt::Line(line) => {
                line.sets.is_none()
                    && !line.text.starts_with("let ")
                    && line.text.find(';').is_some_and(|at| at + 1 == line.text.len())
            }
            other => matches!(other, Stmt::Break(_) | Stmt::Continue(_)),
        };
        match body {
            [only] if is_expression(only) => {
                self.put(&format!("{pattern} =>"));
                self.statement(only);
                self.text.truncate(self.text.len() - ";\n".len());
                self.put(",");
            }
            _ => self.braced(&format!("{pattern} =>"), body),
        }
    }

    fn labelled(&mut self, label: Label, body: &[Stmt]) {
        let name = if self.named.contains(&label) { format!("{}: ", name(label)) } else { String::new() };
        self.open.push(label);
        match (label, body) {
            (Label::Block(_), _) => self.braced(&name, body),
            (_, [Stmt::If { condition, then, otherwise }]) if matches!(otherwise[..], [Stmt::Break(left)] if left == label) =>
            {
                self.braced(&format!("{name}while {condition}"), then);
            }
            _ => self.braced(&format!("{name}loop"), body),
        }
        self.open.pop();
    }

    fn jump(&mut self, keyword: &str, label: Label) {
        if self.open.last() == Some(&label) && matches!(label, Label::Loop(_)) {
            return self.put(&format!("{keyword};"));
        }
        if !self.named.contains(&label) {
            self.named.push(label);
        }
        self.put(&format!("{keyword} {};", name(label)));
    }

    fn line(&mut self, line: &Line) {
        self.hoisted.extend(line.reads.iter().chain(&line.changes).filter(|slot| !self.scope.contains(slot)));
        self.mutable.extend(&line.changes);
        let Some((slot, assignment)) = line.sets else { return self.put(&line.text) };
        let (name, value) = (self.locals.name(slot), &line.text);
        let declared = self.scope.contains(&slot);
        if declared {
            self.mutable.insert(slot);
        } else {
            self.scope.push(slot);
        }
        let declaration = format!(
            "let {}{name}{}",
            if self.mutable.contains(&slot) { "mut " } else { "" },
            self.locals.annotation(slot)
        );
        self.put(&match (assignment, declared) {
            (Assignment::Plain, true) => format!("{name} = {value};"),
            (Assignment::Plain, false) => format!("{declaration} = {value};"),
            (Assignment::WithPosition, true) => format!("(pos, {name}) = {value};"),
            (Assignment::WithPosition, false) => format!("{declaration}; (pos, {name}) = {value};"),
        });
    }
}

/// One pattern with no guard, and nothing to do otherwise.
fn is_one_test(arms: &[(String, Vec<Stmt>)]) -> bool {
    matches!(arms, [(pattern, _), (rest, nothing)] if !pattern.contains(" if ") && rest == "_" && nothing.is_empty())
}

fn name(label: Label) -> String {
    match label {
        Label::Loop(number) => format!("'again_{number}"),
        Label::Block(number) => format!("'done_{number}"),
    }
}
