//! Reads a lexer rule: its pattern, and what its commands do with a match.

use std::collections::HashSet;

use super::super::draft::Change;
use super::super::files::FileId;
use super::super::pattern::{Member, Pattern};
use super::escapes;
use super::sources::{Margin, Placed};
use super::syntax::{Alternative, Atom, Command, Element, Name, Quoted, setting};
use crate::base::diagnostic::{Code, Diagnostic, Span};

pub const DEFAULT_MODE: &str = "default";

pub struct LexerRule<'a> {
    pub placed: Placed<'a>,
    pub mode: String,
    pub ignores_case: bool,
    /// Neighbouring alternatives with the same commands are one.
    pub branches: Vec<(Pattern, Effect)>,
    /// Comments on what is left out.
    pub losses: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub struct Effect {
    pub fate: Fate,
    pub changes: Vec<Change>,
}

#[derive(Clone, PartialEq)]
pub enum Fate {
    Token(String),
    /// It goes to a channel that the parser does not read.
    Hidden(String),
    Skipped,
    /// It is the front of the next token.
    More,
}

impl<'a> LexerRule<'a> {
    pub fn name(&self) -> &'a str {
        &self.placed.rule.name.text
    }

    pub fn pattern(&self) -> Pattern {
        Pattern::choice(self.branches.iter().map(|(pattern, _)| pattern.clone()))
    }

    pub fn warn(&mut self, margin: &mut Margin, loss: &str, effect: &str) {
        let comment = margin.files.warn(self.placed.unit.id, self.placed.rule.name.span, loss, effect);
        if !self.losses.contains(&comment) {
            self.losses.push(comment);
        }
    }
}

pub fn read<'a>(rules: &[Placed<'a>], margin: &mut Margin) -> Vec<LexerRule<'a>> {
    let names: HashSet<&str> = rules.iter().map(|placed| &*placed.rule.name.text).collect();
    let declared = rules.iter().flat_map(|placed| &placed.unit.file.modes);
    let modes: HashSet<&str> = declared.map(|mode| &*mode.text).collect();
    let read = |&placed: &Placed<'a>| {
        let Placed { unit, rule, .. } = placed;
        let mut reader = Reader { margin, file: unit.id, names: &names, modes: &modes, losses: Vec::new() };
        reader.losses = rule.code.iter().map(|&code| reader.margin.leave_out(unit.id, code)).collect();
        let mut branches: Vec<(Vec<Pattern>, Effect)> = Vec::new();
        for alternative in &rule.alternatives {
            let (pattern, effect) =
                (reader.sequence(alternative), reader.effect(&rule.name.text, &alternative.commands));
            match branches.last_mut() {
                Some(last) if last.1 == effect => last.0.push(pattern),
                _ => branches.push((vec![pattern], effect)),
            }
        }
        LexerRule {
            placed,
            mode: rule.mode.as_ref().map_or(DEFAULT_MODE.to_owned(), |mode| mode_name(&mode.text)),
            ignores_case: setting(&rule.options, "caseInsensitive")
                .map_or(unit.ignores_case, |own| own.value == "true"),
            branches: branches.into_iter().map(|(all, effect)| (Pattern::choice(all), effect)).collect(),
            losses: reader.losses,
        }
    };
    rules.iter().map(read).collect()
}

fn mode_name(written: &str) -> String {
    match written {
        "DEFAULT_MODE" | "0" => DEFAULT_MODE.to_owned(),
        DEFAULT_MODE => format!("{written} mode"),
        _ => written.to_owned(),
    }
}

struct Reader<'r, 'f> {
    margin: &'r mut Margin<'f>,
    file: FileId,
    names: &'r HashSet<&'r str>,
    modes: &'r HashSet<&'r str>,
    losses: Vec<String>,
}

impl Reader<'_, '_> {
    fn fault(&mut self, code: Code, span: Span, message: String) {
        self.margin.files.report(self.file, Diagnostic::new(code, message).label(span, ""));
    }

    fn sequence(&mut self, alternative: &Alternative) -> Pattern {
        let parts: Vec<Pattern> = alternative.elements.iter().map(|element| self.element(element)).collect();
        Pattern::sequence(parts)
    }

    fn element(&mut self, element: &Element) -> Pattern {
        let pattern = match &element.atom {
            Atom::Token(name) if name.text == "EOF" => Pattern::EndOfInput,
            Atom::Token(name) if self.names.contains(&*name.text) => Pattern::Fragment(name.text.clone()),
            Atom::Token(name) | Atom::Rule(name, _) => {
                self.fault(Code::Undefined, name.span, format!("there is no lexer rule `{}`", name.text));
                Pattern::NOTHING
            }
            Atom::Literal(text) => {
                self.margin.or_report(self.file, escapes::literal_pattern(text)).unwrap_or(Pattern::NOTHING)
            }
            Atom::Range(..) | Atom::Set(_) => Pattern::set(self.members(&element.atom, element.span), false),
            Atom::Not(inner) => Pattern::set(self.members(inner, element.span), true),
            Atom::Any => Pattern::ANY,
            Atom::Group(alternatives) => {
                let branches = Vec::from_iter(alternatives.iter().map(|each| self.sequence(each)));
                if let Some(command) = alternatives.iter().flat_map(|each| &each.commands).next() {
                    self.fault(
                        Code::Syntax,
                        command.name.span,
                        "a command cannot stand in a group".to_owned(),
                    );
                }
                Pattern::choice(branches)
            }
            Atom::Code(code) => {
                self.losses.push(self.margin.leave_out(self.file, *code));
                Pattern::EMPTY
            }
        };
        match element.repeat {
            Some(repeat) => pattern.repeated(repeat.times, repeat.is_lazy),
            None => pattern,
        }
    }

    fn members(&mut self, set: &Atom, span: Span) -> Vec<Member> {
        let mut members = Vec::new();
        for choice in set.choices().unwrap_or(vec![&Atom::Any]) {
            match choice {
                Atom::Literal(only) => {
                    members.extend(self.margin.or_report(self.file, escapes::range(only, only)))
                }
                Atom::Range(low, high) => {
                    members.extend(self.margin.or_report(self.file, escapes::range(low, high)))
                }
                Atom::Set(written) => members.extend(self.bracketed(written)),
                _ => self.fault(Code::Syntax, span, "`~` takes only characters, ranges and sets".to_owned()),
            }
        }
        members
    }

    fn bracketed(&mut self, written: &Quoted) -> Vec<Member> {
        let mut known = Vec::new();
        for (member, span) in self.margin.or_report(self.file, escapes::set(written)).unwrap_or_default() {
            match super::properties::members(member) {
                Some(members) => known.extend(members),
                None => {
                    let loss = "an unknown Unicode property is left out";
                    self.losses.push(self.margin.files.warn_of_code(
                        self.file,
                        span,
                        loss,
                        "list its characters",
                    ));
                }
            }
        }
        known
    }

    fn effect(&mut self, own_name: &str, commands: &[Command]) -> Effect {
        let (mut fate, mut changes, mut is_hidden) = (Fate::Token(own_name.to_owned()), Vec::new(), false);
        for Command { name, argument } in commands {
            // ANTLR takes a capital too.
            let (first, rest) = name.text.split_at_checked(1).unwrap_or_default();
            match (&*(first.to_lowercase() + rest), argument) {
                ("skip", None) => fate = Fate::Skipped,
                ("more", None) => fate = Fate::More,
                ("type", Some(token))
                    if token.text == "EOF"
                        || token.text.starts_with(|first: char| first.is_ascii_digit()) =>
                {
                    let loss = format!("`type({})` is left out", token.text);
                    self.losses.push(self.margin.files.warn(
                        self.file,
                        token.span,
                        &loss,
                        "the token keeps its own name",
                    ));
                }
                ("type", Some(token)) => fate = Fate::Token(token.text.clone()),
                ("channel", Some(channel)) => {
                    is_hidden = !matches!(&*channel.text, "0" | "DEFAULT_TOKEN_CHANNEL")
                }
                ("popMode", None) => changes.push(Change::Pop),
                ("pushMode", Some(mode)) => changes.push(Change::Push(self.mode(mode))),
                ("mode", Some(mode)) => changes.push(Change::Switch(self.mode(mode))),
                ("skip" | "more" | "popMode", Some(extra)) => {
                    self.fault(Code::Syntax, extra.span, format!("`{}` takes no argument", name.text));
                }
                ("type" | "channel" | "pushMode" | "mode", None) => {
                    self.fault(Code::Syntax, name.span, format!("`{}` needs an argument", name.text));
                }
                _ => self.fault(Code::Undefined, name.span, format!("there is no command `{}`", name.text)),
            }
        }
        match fate {
            Fate::Token(name) if is_hidden => Effect { fate: Fate::Hidden(name), changes },
            _ => Effect { fate, changes },
        }
    }

    fn mode(&mut self, written: &Name) -> String {
        let name = mode_name(&written.text);
        if name != DEFAULT_MODE && !self.modes.contains(&*written.text) {
            self.fault(Code::Undefined, written.span, format!("there is no mode `{}`", written.text));
        }
        name
    }
}
