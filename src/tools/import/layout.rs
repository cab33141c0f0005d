//! Writes a draft as text. It chooses the line ends that a person would, and leaves margins and long lines to `format`.

use super::draft::{Alternative, Change, Draft, Item, Matcher, Notes, Rule, Statement, StatementKind};
use crate::read::grammar::{Associativity, Times, quote_literal, quote_name};

/// After a longer head, the alternatives begin on a line of their own.
const LONGEST_HEAD: usize = 16;

pub fn text(draft: &Draft) -> String {
    let mut page = Page::default();
    for paragraph in &draft.0 {
        paragraph.iter().for_each(|statement| page.statement(statement));
        page.gap();
    }
    page.text.trim_end().to_owned() + "\n"
}

#[derive(Default)]
struct Page {
    text: String,
}

impl Page {
    fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") && !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    /// One short comment trails the line, and any others stand above.
    fn noted(&mut self, line: Option<&str>, notes: &Notes) {
        let trailing = match &notes.beside[..] {
            [only] if !only.contains('\n') => Some(only),
            _ => None,
        };
        for comment in notes.above.iter().chain(notes.beside.iter().filter(|_| trailing.is_none())) {
            if comment.is_empty() { self.gap() } else { self.line(comment) }
        }
        line.into_iter().for_each(|line| self.line(line));
        if let Some(comment) = trailing {
            self.text.pop();
            self.text += &format!(" {comment}\n");
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let directive = match &statement.kind {
            StatementKind::Nothing => return self.noted(None, &statement.notes),
            StatementKind::Verbatim(text) => return self.line(text),
            StatementKind::Rule(rule) => return self.rule(rule, &statement.notes),
            StatementKind::Mode { name: mode, members } => {
                self.noted(Some(&format!("%mode {} {{", name(mode))), &statement.notes);
                members.iter().for_each(|member| self.statement(member));
                return self.line("}");
            }
            StatementKind::Setting(words) => words.clone(),
            StatementKind::Start(rule) => format!("%start {}", name(rule)),
            StatementKind::Level(associativity, listed) => {
                let keyword = match associativity {
                    Associativity::Left => "%left",
                    Associativity::Right => "%right",
                    Associativity::None => "%nonassoc",
                    Associativity::Unstated => "%precedence",
                };
                let mut words = Words::default();
                words.sequence(listed);
                format!("{keyword} {}", words.all.join(" "))
            }
            StatementKind::Fragment { name: own, pattern } => {
                format!("%fragment {} = /{pattern}/", name(own))
            }
            StatementKind::Token { name: own, matcher, changes } => {
                format!("%token {} = {}", name(own), declaration(matcher, changes))
            }
            StatementKind::Skip { name: Some(own), matcher, changes } => {
                format!("%skip {} = {}", name(own), declaration(matcher, changes))
            }
            StatementKind::Skip { name: None, matcher, changes } => {
                format!("%skip {}", declaration(matcher, changes))
            }
        };
        if !statement.notes.above.is_empty() && !matches!(statement.kind, StatementKind::Level(..)) {
            self.gap();
        }
        self.noted(Some(&format!("{directive};")), &statement.notes);
    }

    fn rule(&mut self, rule: &Rule, notes: &Notes) {
        let mut head = name(&rule.name);
        if !rule.parameters.is_empty() {
            head += &format!("!({})", rule.parameters.join(", "));
        }
        let bodies: Vec<String> = rule.alternatives.iter().map(body).collect();
        let is_plain = |each: &Alternative| {
            each.notes.above.is_empty() && each.notes.beside.is_empty() && each.level.is_none()
        };
        let is_list =
            rule.alternatives.len() == 1 || rule.alternatives.iter().all(|each| each.items.len() <= 2);
        if is_list && rule.alternatives.iter().all(is_plain) {
            return self.noted(Some(&format!("{head} = {} ;", bodies.join(" | "))), notes);
        }
        let hangs = head.chars().count() <= LONGEST_HEAD
            && rule.alternatives.first().is_some_and(|first| first.notes.above.is_empty());
        let above = notes.above.iter().chain(&notes.beside).cloned().collect();
        self.noted((!hangs).then_some(&head), &Notes { above, beside: Vec::new() });
        let opening = if hangs { format!("{head} =") } else { "=".to_owned() };
        for (at, (alternative, body)) in rule.alternatives.iter().zip(&bodies).enumerate() {
            let front = if at == 0 { &opening } else { "|" };
            let end = if at + 1 == bodies.len() { " ;" } else { "" };
            self.noted(Some(&format!("{front} {body}{end}")), &alternative.notes);
        }
    }
}

/// `mut` and the words after `%skip` are names only where nothing else fits.
fn name(name: &str) -> String {
    match name {
        "mut" | "none" | "nested" | "fenced" | "extern" => format!("<{name}>"),
        _ => quote_name(name),
    }
}

fn declaration(matcher: &Matcher, changes: &[Change]) -> String {
    let matcher = match matcher {
        Matcher::Literal(text) => quote_literal(text),
        Matcher::Pattern(pattern) => format!("/{pattern}/"),
        Matcher::Nested { open, close } => {
            format!("nested({}, {})", quote_literal(open), quote_literal(close))
        }
    };
    let change = |change: &Change| match change {
        Change::Push(mode) => format!("push({})", name(mode)),
        Change::Switch(mode) => format!("switch({})", name(mode)),
        Change::Pop => "pop".to_owned(),
    };
    match changes {
        [] => matcher,
        _ => format!("{matcher} -> {}", Vec::from_iter(changes.iter().map(change)).join(", ")),
    }
}

fn body(alternative: &Alternative) -> String {
    let mut words = Words::default();
    words.sequence(&alternative.items);
    if let Some(level) = &alternative.level {
        words.front += "%prec ";
        words.item(level);
    }
    words.all.join(" ")
}

#[derive(Default)]
struct Words {
    all: Vec<String>,
    /// What is to stand at the front of the next word.
    front: String,
}

impl Words {
    fn add(&mut self, word: &str) {
        self.all.push(std::mem::take(&mut self.front) + word);
    }

    fn extend_last(&mut self, mark: &str) {
        self.all.last_mut().into_iter().for_each(|last| *last += mark);
    }

    fn sequence(&mut self, items: &[Item]) {
        if items.is_empty() {
            self.add("ε");
        }
        items.iter().for_each(|item| self.item(item));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Name(text) => self.add(&name(text)),
            Item::Literal(text) => self.add(&quote_literal(text)),
            Item::Prefer => self.add("%prefer"),
            Item::Group(alternatives) if *alternatives == [[]] => self.add("()"),
            Item::Group(alternatives) => {
                for (at, items) in alternatives.iter().enumerate() {
                    self.front += if at == 0 { "(" } else { "| " };
                    self.sequence(items);
                }
                self.extend_last(")");
            }
            Item::Repeat(inner, times) => {
                self.operand(inner, matches!(**inner, Item::Repeat(..) | Item::Labelled(..)));
                self.extend_last(match times {
                    Times::AtMostOnce => "?",
                    Times::Any => "*",
                    Times::AtLeastOnce => "+",
                });
            }
            Item::Labelled(label, inner) => {
                self.front += &format!("{}:", name(label));
                self.item(inner);
            }
            Item::MacroUse(rule, argument) => {
                self.front += &format!("{}!", name(rule));
                self.operand(argument, !matches!(&**argument, Item::Group(all) if *all != [[]]));
            }
        }
    }

    fn operand(&mut self, item: &Item, in_parentheses: bool) {
        let (open, close) = if in_parentheses { ("(", ")") } else { ("", "") };
        self.front += open;
        self.item(item);
        self.extend_last(close);
    }
}
