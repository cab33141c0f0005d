//! ABNF, of RFC 5234 and RFC 7405. The spec has a token for each character, and skips nothing.

mod counts;
mod generated;
mod syntax;
mod terminals;

use std::collections::HashMap;

use super::comments::{Comments, Notation};
use super::draft::{self, Draft, Item, Notes, Statement, StatementKind};
use super::files::{FileId, Files, Stop, syntax_error};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::read::grammar::Times;
use counts::{Count, Counters};
use syntax::{Alternative, Element, Repetition, Rule, Word};
use terminals::{Terminal, Terminals};

const NOTATION: Notation = Notation { line: ";", has_blocks: false };
/// The token that stands for prose. No rule of ABNF has a space in its name.
const UNMATCHABLE: &str = "no text";

struct Parsed {
    file: FileId,
    rules: Vec<Rule>,
    comments: Comments,
}

pub fn read(files: &mut Files, start: Option<&str>) -> Result<Draft, Stop> {
    let parsed: Vec<_> = files.ids().into_iter().map(|file| parse(files, file)).collect();
    let mut parsed = parsed.into_iter().collect::<Result<Vec<_>, _>>()?;
    let core = files.supply("the core rules", include_str!("core.abnf"));
    let mut core = parse(files, core)?;
    let mut names = defined_names(files, &parsed);
    core.rules = needed_core_rules(core.rules, &parsed, &mut names);
    let first = parsed.iter().flat_map(|each| &each.rules).next();
    let first = first.ok_or_else(|| {
        files.refuse(parsed[0].file, Diagnostic::new(Code::Syntax, "this file has no rule"))
    })?;
    let start = start.unwrap_or(&first.name.text);
    let start = names
        .get(&start.to_ascii_lowercase())
        .ok_or_else(|| Stop::Trouble(format!("there is no rule `{start}`")))?
        .clone();
    parsed.push(core);

    let (terminals, counters, suggester) = Default::default();
    let mut writer = Writer {
        files,
        file: parsed[0].file,
        names,
        terminals,
        counters,
        suggester,
        losses: Vec::new(),
        has_prose: false,
    };
    parsed.iter().for_each(|each| writer.meet_terminals(each));
    let mut draft = writer.rules(&mut parsed);
    let [helpers, mut tokens] = writer.terminals.definitions();
    draft.0.extend([writer.counters.definitions(), helpers]);
    let mut allowed = Vec::from_iter(draft.has_unused_rules(&start).then_some("unused-rule"));
    if draft.end_endless_rules(UNMATCHABLE) || writer.has_prose {
        tokens.push(Statement::unmatchable_token(UNMATCHABLE));
        allowed.push("shadowed-token");
    }
    draft.0.push(tokens);
    let mut settings = Vec::from(["%lookahead any", "%skip none", "%tree"].map(Statement::setting));
    settings.push(StatementKind::Start(start).into());
    settings
        .extend((!allowed.is_empty()).then(|| Statement::setting(&format!("%allow {}", allowed.join(" ")))));
    draft.0.insert(0, settings);
    Ok(draft)
}

fn parse(files: &mut Files, file: FileId) -> Result<Parsed, Stop> {
    let (text, mut quoted) = (&files.get(file).source.text, Vec::new());
    match generated::parse(text, &mut quoted) {
        Ok(rules) => Ok(Parsed { file, rules, comments: Comments::find(text, quoted, &NOTATION) }),
        Err(error) => {
            let report = syntax_error(error.span(), error.message(), error.expected());
            let report = match text[error.span().start..].chars().next() {
                Some('#') => {
                    report.help("`#` is HTTP's own notation: write `1#x` as `x *( OWS \",\" OWS x )`")
                }
                Some('|') => report.help("a choice is written `/`"),
                _ => report,
            };
            Err(files.refuse(file, report))
        }
    }
}

/// From each name in lower case to its spelling where it is defined.
type Names = HashMap<String, String>;

fn defined_names(files: &mut Files, parsed: &[Parsed]) -> Names {
    let mut names = Names::new();
    for Parsed { file, rules, .. } in parsed {
        for Word { text, span } in rules.iter().filter(|rule| !rule.adds).map(|rule| &rule.name) {
            if names.insert(text.to_ascii_lowercase(), text.clone()).is_some() {
                let error = Diagnostic::new(Code::Duplicate, format!("`{text}` is defined twice"))
                    .label(*span, "defined again here")
                    .help("`=/` adds alternatives to a rule");
                files.report(*file, error);
            }
        }
    }
    names
}

/// Those that the files use and do not define. Their names join `names`.
fn needed_core_rules(core: Vec<Rule>, parsed: &[Parsed], names: &mut Names) -> Vec<Rule> {
    let mut needed = vec![false; core.len()];
    let mut pending: Vec<&Rule> = parsed.iter().flat_map(|each| &each.rules).collect();
    while let Some(user) = pending.pop() {
        let mut used = vec![&user.name];
        user.walk(&mut |element| {
            if let Element::Name(name) = element {
                used.push(name);
            }
        });
        for name in used.into_iter().map(|name| name.text.to_ascii_lowercase()) {
            let found = core.iter().position(|rule| rule.name.text.eq_ignore_ascii_case(&name));
            if let Some(at) = found.filter(|_| !names.contains_key(&name)) {
                names.insert(name, core[at].name.text.clone());
                needed[at] = true;
                pending.push(&core[at]);
            }
        }
    }
    core.into_iter().zip(needed).filter_map(|(rule, is_needed)| is_needed.then_some(rule)).collect()
}

struct Writer<'a> {
    files: &'a mut Files,
    file: FileId,
    names: Names,
    terminals: Terminals,
    counters: Counters,
    suggester: Suggester,
    /// Comments for the alternative at hand.
    losses: Vec<String>,
    has_prose: bool,
}

impl Writer<'_> {
    fn meet_terminals(&mut self, parsed: &Parsed) {
        self.file = parsed.file;
        for rule in &parsed.rules {
            rule.walk(&mut |element| {
                self.terminal(element).iter().for_each(|terminal| self.terminals.meet(terminal))
            });
        }
    }

    fn terminal(&mut self, element: &Element) -> Option<Terminal> {
        match element {
            Element::String(written) => Some(Terminal::of_string(written)),
            Element::Values(written) => self.or_report(Terminal::of_values(written)),
            _ => None,
        }
    }

    fn or_report<T>(&mut self, checked: Result<T, Box<Diagnostic>>) -> Option<T> {
        checked.map_err(|error| self.files.report(self.file, *error)).ok()
    }

    /// What `=/` adds joins the rule where its name first stands.
    fn rules(&mut self, parsed: &mut [Parsed]) -> Draft {
        let (mut draft, mut places) = (Draft::default(), HashMap::new());
        for Parsed { file, rules, comments } in parsed {
            self.file = *file;
            for (at, rule) in rules.iter().enumerate() {
                let above = comments.above(Span::new(0, rule.name.span.start));
                let limit = rules.get(at + 1).map_or(usize::MAX, |next| next.name.span.start);
                let (name, mut alternatives) = (self.name(&rule.name), self.body(rule, comments, limit));
                let place = *places.entry(name.clone()).or_insert(draft.0.len());
                match draft.0.get_mut(place).map(|paragraph| &mut paragraph[0].kind) {
                    Some(StatementKind::Rule(earlier)) => {
                        alternatives[0].notes.above.splice(..0, above);
                        earlier.alternatives.extend(alternatives);
                    }
                    _ => {
                        let kind =
                            StatementKind::Rule(draft::Rule { name, parameters: Vec::new(), alternatives });
                        draft.0.push(vec![Statement { kind, notes: Notes { above, beside: Vec::new() } }]);
                    }
                }
            }
            draft.0.push(vec![Statement::comments(comments.above(Span::new(0, usize::MAX)))]);
        }
        draft
    }

    fn body(&mut self, rule: &Rule, comments: &mut Comments, limit: usize) -> Vec<draft::Alternative> {
        let mut body = Vec::new();
        for (at, alternative) in rule.alternatives.iter().enumerate() {
            let first = body.len();
            let terminal = match &alternative.items[..] {
                [Repetition { count: None, element }] if rule.alternatives.len() == 1 => {
                    self.terminal(element)
                }
                _ => None,
            };
            let written = match terminal {
                Some(terminal) => self.terminals.spelled_out(&terminal),
                None => vec![self.sequence(alternative)],
            };
            body.extend(written.into_iter().map(draft::Alternative::from));
            let limit = rule.alternatives.get(at + 1).map_or(limit, |next| next.span.start);
            let mut above = comments.above(Span::new(0, alternative.span.start));
            above.append(&mut self.losses);
            body[first].notes = Notes { above, beside: comments.beside(alternative.span, limit) };
        }
        body
    }

    fn name(&mut self, name: &Word) -> String {
        self.names.get(&name.text.to_ascii_lowercase()).cloned().unwrap_or_else(|| {
            let mut known = Vec::from_iter(self.names.values().map(String::as_str));
            known.sort_unstable();
            let help = match self.suggester.closest(&name.text, known) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "if another document defines it, give its rules as a further file".to_owned(),
            };
            let error = Diagnostic::new(Code::Undefined, format!("`{}` is not defined", name.text));
            self.files.report(self.file, error.label(name.span, "").help(help));
            name.text.clone()
        })
    }

    fn sequence(&mut self, alternative: &Alternative) -> Vec<Item> {
        alternative.items.iter().flat_map(|item| self.repetition(item)).collect()
    }

    fn repetition(&mut self, repetition: &Repetition) -> Vec<Item> {
        match repetition.count.as_ref().and_then(|count| self.or_report(Count::read(count))) {
            None => self.element(&repetition.element),
            Some(Count { most: Some(0), .. }) => Vec::new(),
            Some(count) => {
                let item = Item::choice(vec![self.element(&repetition.element)]);
                self.counters.repeated(&item, count)
            }
        }
    }

    fn element(&mut self, element: &Element) -> Vec<Item> {
        let mut choice =
            |all: &[Alternative]| Item::choice(all.iter().map(|each| self.sequence(each)).collect());
        vec![match element {
            Element::Group(alternatives) => choice(alternatives),
            Element::Optional(alternatives) => choice(alternatives).repeated(Times::AtMostOnce),
            Element::Name(name) => Item::Name(self.name(name)),
            Element::Prose(prose) => {
                let comment = self.files.warn_of_code(
                    self.file,
                    prose.span,
                    "prose matches nothing",
                    "write rules for it",
                );
                self.losses.push(comment);
                self.has_prose = true;
                Item::Name(UNMATCHABLE.to_owned())
            }
            Element::String(_) | Element::Values(_) => {
                return self
                    .terminal(element)
                    .map_or_else(Vec::new, |terminal| self.terminals.items(&terminal));
            }
        }]
    }
}
