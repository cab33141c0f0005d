//! What is shown for a name: its definition, and for a rule its sets and a shortest example.

use std::sync::Arc;

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind, Range};

use super::names::{Mention, Sort, Space, Target};
use super::scopes::{Families, definitions};
use super::workspace::{File, Program, Workspace};
use crate::analyse::automaton::anzai;
use crate::analyse::general::productions::{Productions, Symbol};
use crate::analyse::general::shortest::Shortest;
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::Sets;
use crate::base::diagnostic::Span;
use crate::read::grammar::{self, FILTER_FORMS, Grammar, Rule, RuleId, TokenId, TokenSet, filter_name};
use crate::read::spec::identity;

const MOST_LINES: usize = 20;
const MOST_TOKENS: usize = 100;
const MOST_EXPANSIONS: usize = 3;

/// All that can be said with no analysis.
pub struct Draft {
    text: String,
    range: Range,
    rule: Option<Subject>,
}

struct Subject {
    program: Program,
    file: Arc<File>,
    head: Span,
}

pub fn draft(workspace: &Workspace, params: HoverParams) -> Option<Draft> {
    let (file, offset) = workspace.place(&params.text_document_position_params)?;
    let mention = file.names.at(offset)?;
    let scopes = Families::with(workspace, &file).seen_from(&file, mention);
    let range = file.lines.range(mention.span);
    let Some(&(home, found, definition)) = definitions(&scopes, mention).first() else {
        return Some(Draft { text: code_block(built_in(mention)?), range, rule: None });
    };
    let is_rule = matches!(definition.sort, Sort::Rule | Sort::Macro);
    let program = workspace
        .programs_and(&file)
        .into_iter()
        .find(|program| is_rule && program.has_part(&file) && program.has_part(home));
    let rule = program.map(|program| Subject { program, file: home.clone(), head: found.span });
    let shown = if matches!(definition.sort, Sort::Label | Sort::Variable | Sort::Collection) {
        definition.extent
    } else {
        with_comments(home, definition.extent)
    };
    Some(Draft { text: code_block(home.slice(shown)), range, rule })
}

impl Draft {
    pub fn needs_analysis(&self) -> bool {
        self.rule.is_some()
    }

    pub fn finish(self) -> Hover {
        let value = self.text + &self.rule.and_then(|rule| rule.facts()).unwrap_or_default();
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Hover { contents, range: Some(self.range) }
    }
}

fn built_in(mention: &Mention) -> Option<&'static str> {
    let filter = FILTER_FORMS.into_iter().find(|form| filter_name(form) == mention.name)?;
    (mention.target == Target::Shared(Space::Filter)).then_some(filter)
}

/// With the comments on the lines just above it, and the margin of its first line.
fn with_comments(file: &File, mut span: Span) -> Span {
    let line_start = |offset: usize| {
        let before = file.text[..offset].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with('\n')).then_some(before.len())
    };
    span.start = line_start(span.start).unwrap_or(span.start);
    let above =
        &file.tree.comments[..file.tree.comments.partition_point(|comment| comment.end <= span.start)];
    for comment in above.iter().rev().take(MOST_LINES / 2) {
        match line_start(comment.start) {
            Some(start) if comment.end + 1 == span.start => span.start = start,
            _ => break,
        }
    }
    span
}

fn code_block(code: &str) -> String {
    let mut lines = Vec::from_iter(code.lines().take(MOST_LINES + 1));
    lines.iter_mut().skip(MOST_LINES).for_each(|line| *line = "…");
    let (code, fence) = (lines.join("\n"), backticks_around(code).max("```".to_owned()));
    format!("{fence}rdtgen\n{code}\n{fence}\n")
}

fn code_span(code: &str) -> String {
    let (fence, gap) = (backticks_around(code), if code.contains('`') { " " } else { "" });
    format!("{fence}{gap}{code}{gap}{fence}")
}

fn backticks_around(code: &str) -> String {
    "`".repeat(code.split(|character| character != '`').map(str::len).max().unwrap_or(0) + 1)
}

impl Subject {
    fn facts(&self) -> Option<String> {
        let source = self.program.load(without_faults).ok()?;
        let whole = grammar::read(&source).0?;
        let is_subject = |rule: &Rule| {
            let (file, head) = source.locate(rule.head);
            head.start == self.head.start && identity(file.name.as_ref()) == self.file.key
        };
        let mut pending = vec![&whole];
        let mut grammars = std::iter::from_fn(|| {
            pending.pop().inspect(|outer| pending.extend(outer.filters.iter().map(|filter| &filter.grammar)))
        });
        let grammar = grammars.find(|grammar| grammar.rules.iter().any(is_subject))?;
        let network = anzai::build(&source, grammar).ok()?.network;
        let sets = Sets::new(&network, &grammar.starts, grammar.rules_in_use());
        let (productions, lexicon) = (Productions::new(grammar), Lexicon::compile(grammar).0);
        let examples = Examples { grammar, shortest: Shortest::new(&productions), productions, lexicon };
        let mut text = String::new();
        for rule in grammar.rules.ids().filter(|&rule| is_subject(&grammar.rules[rule])).take(MOST_EXPANSIONS)
        {
            let name = &grammar.rules[rule].name;
            text += &if name.contains("!(") { format!("\n{}\n\n", code_span(name)) } else { "\n".to_owned() };
            let empty = sets.is_nullable(rule).then(|| code_span("ε"));
            text += &format!("- First: {}\n", listed(grammar, &sets.first[rule], empty));
            text += &format!("- Follow: {}\n", listed(grammar, &sets.follow[rule], None));
            text += &format!("- Shortest example: {}\n", examples.of(rule));
        }
        if self.program.files.iter().any(|file| !file.tree.faulty.is_empty()) {
            text += "\nThis leaves out the definitions with mistakes of syntax.\n";
        }
        Some(text)
    }
}

/// All else keeps its place.
fn without_faults(file: &File) -> String {
    let mut text = file.text.clone();
    for part in &file.tree.faulty {
        text.replace_range(part.start..part.end, &" ".repeat(part.end - part.start));
    }
    text
}

fn listed(grammar: &Grammar, tokens: &TokenSet, last: Option<String>) -> String {
    let mut names = Vec::from_iter(
        tokens.iter().filter(|&token| token != TokenId::END).map(|token| &grammar.tokens[token].name),
    );
    names.sort_unstable();
    let mut shown = Vec::from_iter(names.iter().take(MOST_TOKENS).map(|name| code_span(name)));
    shown.extend((names.len() > MOST_TOKENS).then(|| format!("{} more", names.len() - MOST_TOKENS)));
    shown.extend(tokens.iter().any(|token| token == TokenId::END).then(|| "the end of the input".to_owned()));
    shown.extend(last);
    if shown.is_empty() { "nothing".to_owned() } else { shown.join(", ") }
}

struct Examples<'g> {
    grammar: &'g Grammar,
    productions: Productions,
    shortest: Shortest,
    /// `None` if a pattern is faulty.
    lexicon: Option<Lexicon>,
}

impl Examples<'_> {
    fn of(&self, rule: RuleId) -> String {
        let (grammar, symbols, mut tokens) = (self.grammar, [Symbol::Head(rule.into())], Vec::new());
        if self.shortest.length(&symbols) > MOST_TOKENS {
            return format!("more than {MOST_TOKENS} tokens");
        }
        self.shortest.write(&self.productions, &symbols, &mut tokens);
        let spell = |token: TokenId| match &self.lexicon {
            Some(lexicon) => lexicon.spell(grammar, token),
            None => grammar.tokens[token].name.clone(),
        };
        let words = Vec::from_iter(tokens.into_iter().filter(|&token| token != TokenId::END).map(spell));
        let space = self.lexicon.as_ref().and_then(|lexicon| lexicon.winner(" "));
        let input =
            words.join(if space.is_some_and(|token| grammar.tokens[token].is_skip()) { " " } else { "" });
        let visible = |character: char| match character.is_control() {
            true => character.escape_default().to_string(),
            false => character.to_string(),
        };
        if input.is_empty() {
            "the empty input".to_owned()
        } else {
            code_span(&String::from_iter(input.chars().map(visible)))
        }
    }
}
