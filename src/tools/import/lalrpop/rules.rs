//! Rules with their actions, as a spec writes them.

use std::collections::HashSet;

use super::code::{mentions, statements, unbraced};
use super::syntax::{Action, Alternative, Kind, Rule, Symbol, Terminal, selected};
use super::tokens::Tokens;
use crate::base::diagnostic::{Code, Diagnostic, Span, abridged};
use crate::read::grammar::Times;
use crate::tools::import::files::{FileId, Files};

const WIDTH: usize = 110;

pub struct Writer<'a> {
    pub files: &'a mut Files,
    pub file: FileId,
    pub text: &'a str,
    pub tokens: &'a Tokens,
    pub rules: HashSet<&'a str>,
    /// The grammar's parameters, each with the expression that takes it from `ctx`.
    pub parameters: Vec<(&'a str, String)>,
    pub error_type: &'a str,
    /// Those of the macro that is being written.
    pub placeholders: &'a [String],
}

/// Items, and the `let`s by which code gets the values that it knows under these names.
#[derive(Default)]
struct Sequence {
    items: Vec<String>,
    lets: String,
    names: Vec<String>,
}

/// The comments in text that holds nothing else but punctuation.
pub fn comments(between: &str) -> Vec<String> {
    let from = between.find("//").into_iter().chain(between.find("/*")).min();
    let text = from.map_or("", |from| between[from..].trim_end());
    // The directive before them is no comment.
    let is_plain = super::code::pieces(&format!("{text}\n")).next().is_none();
    text.lines().filter(|_| is_plain).map(|line| line.trim().to_owned()).collect()
}

pub fn has_error(symbols: &[Symbol]) -> bool {
    symbols.iter().flat_map(Symbol::all).any(|symbol| matches!(symbol.kind, Kind::Error))
}

impl<'a> Writer<'a> {
    pub fn rule(&mut self, rule: &'a Rule) -> String {
        self.placeholders = &rule.parameters;
        let parameters = if rule.parameters.is_empty() {
            String::new()
        } else {
            format!("!({})", rule.parameters.join(", "))
        };
        let of = rule.value_type.as_deref().unwrap_or("()");
        let (mut text, mut mark, mut recovers) = (format!("{}{parameters} -> {of}", rule.name), '=', false);
        let mut before = rule.head.end;
        for alternative in &rule.alternatives {
            let between = self.text.get(before..alternative.span.start).unwrap_or_default();
            let mut above = comments(
                between.rsplit_once('{').filter(|_| before == rule.head.end).map_or(between, |parts| parts.1),
            );
            before = before.max(alternative.span.end);
            let written = match has_error(&alternative.symbols) {
                true => self.recovery(rule, alternative, &mut recovers, &mut above),
                false => Some(self.alternative(alternative, of)),
            };
            above.iter().for_each(|comment| text += &format!("\n    {comment}"));
            if let Some((items, code)) = written {
                let is_short =
                    items.len() + code.lines().next().map_or(0, str::len) + 10 < WIDTH || items.is_empty();
                let gap = if code.is_empty() || items.is_empty() {
                    ""
                } else if is_short {
                    " "
                } else {
                    "\n        "
                };
                text += &format!("\n    {} {items}{gap}{code}", std::mem::replace(&mut mark, '|'));
            }
        }
        let line = text.replace("\n    = ", " = ");
        let end = if text.lines().last().is_some_and(|last| last.trim_start().starts_with("//")) {
            "\n    ;"
        } else {
            " ;"
        };
        (if !line.contains('\n') && line.len() < WIDTH { line } else { text }) + end
    }

    /// Its items, and its `=> { }`.
    fn alternative(&mut self, alternative: &Alternative, of: &str) -> (String, String) {
        let symbols = &alternative.symbols[..];
        let Some(action @ (Action::Plain(code) | Action::Fallible(code))) = alternative.action else {
            return self.plain(symbols, of != "()");
        };
        let wanted = if code.contains("<>")
            || symbols.iter().any(|symbol| matches!(symbol.kind, Kind::Labelled { .. }))
        {
            selected(symbols)
        } else {
            Vec::new()
        };
        let sequence = self.sequence(symbols, &wanted, code);
        let code = filled(code, &sequence.names, symbols);
        let code = match action {
            Action::Fallible(_) => {
                format!("let made: core::result::Result<_, {}> = {code}; made?", self.error_type)
            }
            Action::Plain(_) if mentions(&code, "return") => format!("(|| -> {of} {{ {code} }})()"),
            Action::Plain(_) if code == "()" => String::new(),
            Action::Plain(_) => unbraced(&code).to_owned(),
        };
        (sequence.items.join(" "), self.block(&sequence.lets, &code))
    }

    /// With no action, the value is that of the selected symbols.
    fn plain(&mut self, symbols: &[Symbol], is_used: bool) -> (String, String) {
        let wanted = if is_used { selected(symbols) } else { Vec::new() };
        let is_place = |symbol: &Symbol| matches!(symbol.bare().kind, Kind::Start | Kind::End);
        if let ([only], true) = (symbols, !symbols.iter().any(is_place)) {
            return (self.item(only, is_used), String::new());
        }
        let sequence = self.sequence(symbols, &wanted, "");
        let code = match &sequence.names[..] {
            _ if !is_used => String::new(),
            [_] if sequence.lets.is_empty() => String::new(),
            [only] => self.block(&sequence.lets, only),
            names => self.block(&sequence.lets, &format!("({})", names.join(", "))),
        };
        (sequence.items.join(" "), code)
    }

    fn block(&self, lets: &str, code: &str) -> String {
        let used = self.parameters.iter().filter(|(name, _)| mentions(code, name) && *name != "ctx");
        let mut opening: String = used.map(|(name, value)| format!(" let {name} = {value};")).collect();
        opening += lets;
        opening.extend(
            self.parameters
                .iter()
                .filter(|(name, _)| *name == "ctx")
                .map(|(_, value)| format!(" let ctx = {value};")),
        );
        match code.trim_start_matches(' ') {
            code if code.starts_with('\n') => format!("=> {{{opening}{}\n    }}", code.trim_end()),
            code if code.lines().last().is_some_and(|last| last.contains("//")) => {
                format!("=> {{{opening} {code}\n    }}")
            }
            "" => format!("=> {{{opening} }}"),
            code => format!("=> {{{opening} {} }}", code.trim_end()),
        }
    }

    /// The places of `@L` and `@R` come from the span of the whole, or of the item next to them.
    fn sequence(&mut self, symbols: &[Symbol], wanted: &[usize], code: &str) -> Sequence {
        let name_of = |at: usize| match &symbols[at].kind {
            Kind::Labelled { label, is_mutable, .. } => {
                (if *is_mutable { "mut " } else { "" }, label.clone())
            }
            _ if wanted.len() == 1 && !mentions(code, "value") => ("", "value".to_owned()),
            _ => ("", format!("item_{}", at + 1)),
        };
        let is_place = |at: &usize| matches!(symbols[*at].bare().kind, Kind::Start | Kind::End);
        let read = Vec::from_iter((0..symbols.len()).filter(|at| !is_place(at)));
        let (mut sequence, mut spanned) = (Sequence::default(), HashSet::new());
        for &at in wanted.iter().filter(|at| is_place(at)) {
            let (before, behind) = read.split_at(read.partition_point(|&other| other < at));
            let (neighbour, end) = match (&symbols[at].bare().kind, before.last(), behind.first()) {
                (_, None, _) => (None, "start"),
                (_, _, None) => (None, "end"),
                (Kind::Start, _, next) => (next, "start"),
                (_, last, _) => (last, "end"),
            };
            spanned.extend(neighbour.copied());
            let span = neighbour.map_or("span".to_owned(), |other| format!("placed_{}.0", other + 1));
            sequence.lets += &format!(" let {}{} = {span}.{end};", name_of(at).0, name_of(at).1);
        }
        for at in read {
            let ((mutable, name), is_wanted) = (name_of(at), wanted.contains(&at));
            let item = self.item(&symbols[at], is_wanted);
            // These two names are the spec's own.
            let is_reserved = ["span", "ctx"].contains(&&*name);
            sequence.items.push(match (spanned.contains(&at), is_wanted) {
                (false, false) => item,
                (false, true) if !is_reserved => format!("{mutable}{name}:{item}"),
                (false, true) => {
                    sequence.lets += &format!(" let {mutable}{name} = own_{name};");
                    format!("own_{name}:{item}")
                }
                (true, false) => format!("placed_{}:({item} => {{ (span,) }})", at + 1),
                (true, true) => {
                    sequence.lets += &format!(" let {mutable}{name} = placed_{}.1;", at + 1);
                    format!("placed_{}:(value:{item} => {{ (span, value) }})", at + 1)
                }
            });
        }
        Sequence { names: wanted.iter().map(|&at| name_of(at).1).collect(), ..sequence }
    }

    fn item(&mut self, symbol: &Symbol, is_used: bool) -> String {
        match &symbol.kind {
            Kind::Named(Terminal::Name(name))
                if self.rules.contains(&**name) || self.placeholders.contains(name) =>
            {
                name.clone()
            }
            Kind::Named(terminal) => self.tokens.spelling(terminal).unwrap_or_else(|| {
                let written = abridged(self.text.get(symbol.span.start..symbol.span.end).unwrap_or_default());
                let error = Diagnostic::new(Code::Undefined, format!("`{written}` is no rule and no token"));
                self.files.report(self.file, error.label(symbol.span, ""));
                written
            }),
            Kind::Macro(name, arguments) => {
                format!(
                    "{name}!({})",
                    Vec::from_iter(arguments.iter().map(|argument| self.item(argument, true))).join(", ")
                )
            }
            Kind::Group(parts) => match self.plain(parts, is_used) {
                (items, code) if code.is_empty() && parts.is_empty() => items + "ε",
                (items, code) => format!("({})", format!("{items} {code}").trim()),
            },
            Kind::Repeat(inner, times) => {
                let item = self.item(inner, is_used);
                let item = if matches!(inner.kind, Kind::Repeat(..)) { format!("({item})") } else { item };
                item + match times {
                    Times::AtMostOnce => "?",
                    Times::Any => "*",
                    Times::AtLeastOnce => "+",
                }
            }
            Kind::Chosen(inner) | Kind::Labelled { inner, .. } => self.item(inner, is_used),
            Kind::Start | Kind::End | Kind::Error => "(=> { span.start })".to_owned(),
        }
    }

    /// `%recover` for a rule's first alternative with `!` whose value needs nothing that it reads.
    fn recovery(
        &mut self,
        rule: &Rule,
        alternative: &Alternative,
        recovers: &mut bool,
        above: &mut Vec<String>,
    ) -> Option<(String, String)> {
        let labelled = alternative.symbols.iter().filter_map(|symbol| match &symbol.kind {
            Kind::Labelled { label, inner, .. } => Some((label, &inner.kind)),
            _ => None,
        });
        let (places, values): (Vec<_>, Vec<_>) =
            labelled.partition(|(_, kind)| matches!(kind, Kind::Start | Kind::End));
        let needs_input =
            |code: &str| code.contains("<>") || values.iter().any(|(label, _)| mentions(code, label));
        let code = match alternative.action {
            Some(Action::Plain(code)) => statements(unbraced(code)),
            _ => vec!["<>"],
        };
        // What only reports the error goes: `parse_all` returns it.
        let (last, others) = code.split_last()?;
        let is_report = |statement: &&str| needs_input(statement) && !mentions(statement, "let");
        let code: String =
            others.iter().copied().filter(|statement| !is_report(statement)).chain([*last]).collect();
        let place =
            alternative.symbols.iter().map(|symbol| symbol.span).reduce(Span::to).unwrap_or(rule.head);
        let has_others = rule.alternatives.iter().any(|other| !has_error(&other.symbols));
        if needs_input(&code) || *recovers || !has_others {
            let effect = "another rule's `%recover` takes the mistakes in its place";
            above.push(self.files.warn_of_code(
                self.file,
                place,
                "an alternative with `!` is left out",
                effect,
            ));
            return None;
        }
        *recovers = true;
        let effect = "`parse_all` returns the errors, and finds by itself where to read on";
        above.push(self.files.warn(self.file, place, "`!` has become `%recover`", effect));
        let end = |kind: &Kind| if matches!(kind, Kind::Start) { "start" } else { "end" };
        let lets: String =
            places.iter().map(|(label, kind)| format!(" let {label} = span.{};", end(kind))).collect();
        Some(("%recover".to_owned(), self.block(&lets, &code)))
    }
}

/// Puts the values in for `<>`: all of them, or one for each if there are as many.
fn filled(code: &str, names: &[String], symbols: &[Symbol]) -> String {
    let is_labelled = symbols.iter().any(|symbol| matches!(symbol.kind, Kind::Labelled { .. }));
    match code.matches("<>").count() {
        count if count > 1 && count == names.len() && !is_labelled => {
            names.iter().fold(code.to_owned(), |code, name| code.replacen("<>", name, 1))
        }
        _ => code.replace("<>", &names.join(", ")),
    }
}
