//! A grammar as short text, in which every binding shows its number.

use crate::read::grammar::{
    Alternative, BindingId, CodeId, Declaration, Grammar, Item, ItemKind, Matcher, ModeId, Part, Times,
    Token, Value, quote_output,
};

pub fn outline(grammar: &Grammar) -> String {
    let outline = Outline(grammar);
    let mut lines = vec![format!(
        "{:?}({}), {:?} lexer, {:?} case, depth {:?}, starts {:?}, allowed {:?}",
        grammar.engine,
        grammar.lookahead,
        grammar.lexer,
        grammar.letter_case,
        grammar.depth,
        grammar.starts,
        grammar.allowed
    )];
    lines.extend(grammar.indentation.iter().map(|each| format!("{each:?}")));
    let rust = grammar.rust_attributes.iter().chain(&grammar.rust_items).chain(&grammar.context);
    lines.extend(rust.map(|each| format!("rust: {}", each.text.trim())));
    let tests = grammar.tests.iter();
    lines.extend(tests.map(|test| format!("test {:?}: {:?}", test.input, test.expectation)));
    lines.extend(grammar.tokens.iter().skip(1).filter_map(token));
    for rule in grammar.rules.iter() {
        let value_type = rule.value_type.iter().map(|each| format!(" -> {}", each.text));
        lines.push(format!("{}{} =", rule.name, String::from_iter(value_type)));
        let alternatives = rule.alternatives.iter();
        lines.extend(alternatives.map(|each| format!("  | {}", outline.alternative(each))));
    }
    lines.join("\n")
}

fn token(token: &Token) -> Option<String> {
    use crate::read::grammar::TokenKind::{DefaultSkip, Literal};
    let meaning = match (&token.declarations[..], &token.kind) {
        ([only], Literal { soft, .. }) if token.is_quoted() && only.span == token.span && is_plain(only) => {
            soft.map(|_| "soft".to_owned())?
        }
        ([], kind) | (_, kind @ DefaultSkip) => format!("{kind:?}"),
        (declarations, _) => Vec::from_iter(declarations.iter().map(declaration)).join("; "),
    };
    Some(format!("token {} ({}): {meaning}", token.name, token.description))
}

fn is_plain(declaration: &Declaration) -> bool {
    declaration.mode == ModeId::DEFAULT && declaration.changes.is_empty()
}

fn declaration(declaration: &Declaration) -> String {
    let matcher = match &declaration.matcher {
        Matcher::Regex(regex) => regex.hir.to_string().escape_debug().to_string(),
        Matcher::Fenced { opener, closer } => format!("{} to {closer:?}", opener.hir),
        Matcher::Extern(path) => format!("extern {}", path.text),
        other => format!("{other:?}"),
    };
    match is_plain(declaration) {
        true => matcher,
        false => format!("{matcher} in mode {} then {:?}", declaration.mode.0, declaration.changes),
    }
}

struct Outline<'a>(&'a Grammar);

impl Outline<'_> {
    fn alternative(&self, alternative: &Alternative) -> String {
        let mut words = Vec::new();
        words.extend(alternative.preferred.map(|_| "%prefer".to_owned()));
        words.extend(alternative.guard.map(|code| format!("&{}", self.code(code))));
        words.extend(alternative.items.iter().map(|item| self.item(item)));
        let level = alternative.level;
        words.extend(level.map(|level| format!("%{:?} {}", self.0.levels[level], level.0)));
        let template = alternative.template.as_ref();
        words.extend(template.map(|parts| format!("=> {}", self.parts(parts))));
        words.extend(alternative.value.as_ref().map(|value| match value {
            Value::Code(code) => format!("-> {}", self.code(*code)),
            Value::Item(binding) => format!("-> {}", self.binding(*binding)),
            Value::Text | Value::Unit => format!("-> {value:?}"),
        }));
        if words.is_empty() { "ε".to_owned() } else { words.join(" ") }
    }

    fn item(&self, item: &Item) -> String {
        match &item.kind {
            ItemKind::Token(token) => self.0.tokens[*token].name.clone(),
            ItemKind::Rule(rule) => self.0.rules[*rule].name.clone(),
            ItemKind::Output(text) => quote_output(text),
            ItemKind::Fresh => "%fresh".to_owned(),
            ItemKind::Echo(item) => format!("@{}", self.item(item)),
            ItemKind::Group(alternatives) => {
                let each = alternatives.iter().map(|each| self.alternative(each));
                format!("({})", Vec::from_iter(each).join(" | "))
            }
            ItemKind::Repeat { item, times, separator } => {
                let mark = match times {
                    Times::AtMostOnce => '?',
                    Times::Any => '*',
                    Times::AtLeastOnce => '+',
                };
                let separator = separator.iter().map(|each| format!("{mark}{}", self.item(each)));
                format!("{}{mark}{}", self.item(item), String::from_iter(separator))
            }
            ItemKind::Bind(binding, item) => {
                format!("{}:<{}>", self.binding(*binding), self.item(item))
            }
            ItemKind::Action(code) => self.code(*code),
        }
    }

    fn parts(&self, parts: &[Part]) -> String {
        let each = parts.iter().map(|part| match part {
            Part::Text(text) => quote_output(text),
            Part::Item(binding) => self.binding(*binding),
            Part::Filtered(filter, parts) => format!("{filter:?}({})", self.parts(parts)),
            Part::Variable(variable, _) => format!("{}#v{}", self.0.variables[*variable].name, variable.0),
            Part::Into(collection, parts) => {
                format!("into({}, {})", self.0.collections[*collection], self.parts(parts))
            }
            Part::Collected(collection) => format!("collected({})", self.0.collections[*collection]),
            Part::Translated(filter, parts) => {
                format!("{}({})", self.0.filters[*filter].name, self.parts(parts))
            }
        });
        Vec::from_iter(each).join(" ")
    }

    fn binding(&self, id: BindingId) -> String {
        let binding = &self.0.bindings[id];
        let mutable = if binding.mutable { "mut " } else { "" };
        format!("{mutable}{}#{}", binding.name, id.0)
    }

    fn code(&self, id: CodeId) -> String {
        let code = &self.0.code[id];
        let mut words: Vec<_> = code.labels.iter().map(|&label| self.binding(label)).collect();
        words.extend(code.mentions_span.then(|| "span".to_owned()));
        words.extend(code.mentions_out.then(|| "out".to_owned()));
        words.extend(code.leaves_early.then(|| "?".to_owned()));
        format!("{{{}}}", words.join(" "))
    }
}
