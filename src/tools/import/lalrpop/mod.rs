//! LALRPOP. The spec keeps the types and the actions, so that `parse` gives the same value.

mod code;
mod generated;
mod macros;
mod matching;
mod rules;
mod syntax;
mod tiers;
mod tokens;

use std::collections::{BTreeSet, HashMap};

use super::draft::{Draft, Namer, Statement, StatementKind};
use super::files::{FileId, Files, Stop, syntax_error};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span};
use crate::read::spec::{self, Piece};
use macros::{Expander, is_inlined};
use rules::{Writer, comments, has_error};
use syntax::{Action, Attribute, File, Rule, Symbol};
use tokens::Tokens;

pub fn read(files: &mut Files, start: Option<&str>) -> Result<Draft, Stop> {
    let [id] = files.ids()[..] else { return Err(Stop::Trouble("a LALRPOP grammar is one file".to_owned())) };
    // The line end closes a last comment.
    let text = files.get(id).source.text.clone() + "\n";
    let mut file = generated::parse(&text)
        .map_err(|error| files.refuse(id, syntax_error(error.span(), error.message(), error.expected())))?;
    let mut head = comments(&text[..file.start.or(text.find("grammar")).unwrap_or(0)]);
    head.extend(settle_conditions(files, id, &mut file));
    if let Some((_, span)) = file.associated("Location").filter(|location| location.0 != "usize") {
        head.push(files.warn(
            id,
            span,
            "a place is a `usize`",
            "the lexer and the actions must convert theirs",
        ));
    }
    for (span, literal) in tokens::outranking(&file) {
        head.push(files.warn(
            id,
            span,
            &format!("this pattern no longer wins over {literal}"),
            "a literal wins every tie",
        ));
    }
    let (tokens, rules) = expanded(&file).map_err(|error| files.refuse(id, *error))?;
    let (items, context, parameters) = rust_items(&file);
    let error_type = error_type(&file, &text);
    let settings = settings(&file, &rules, start)?.into_iter().chain(context);
    let settings = settings.chain(error_type.as_ref().map(|of| format!("%error {of};")));
    let mut paragraphs = vec![head, items, settings.collect(), tokens.declarations.clone()];

    let names = rules.iter().map(|rule| &*rule.name).collect();
    let error_type = error_type.as_deref().unwrap_or_default();
    let mut writer = Writer {
        files,
        file: id,
        text: &text,
        tokens: &tokens,
        rules: names,
        parameters,
        error_type,
        placeholders: &[],
    };
    let mut before = 0;
    for rule in &rules {
        let between = text.get(before..rule.span.start).unwrap_or_default();
        let last_item = code::pieces(between).last().map_or(0, |(_, place, _)| place.end);
        paragraphs.push(comments(&between[last_item..]).into_iter().chain([writer.rule(rule)]).collect());
        before = before.max(rule.span.end);
    }
    files.check()?;
    let whole = Source::new("", paragraphs.concat().join("\n"));
    if let Some(mistake) = spec::parse(&whole).1.first() {
        let line = mistake
            .labels
            .first()
            .and_then(|label| whole.text.lines().nth(whole.position(label.span.start).0 - 1));
        let error = Diagnostic::new(
            Code::Syntax,
            format!("a type or an action cannot be carried over: {}", mistake.message),
        );
        return Err(files
            .refuse(id, error.note(format!("the spec would have `{}`", line.unwrap_or_default().trim()))));
    }
    let statement = |line| Statement::from(StatementKind::Verbatim(line));
    Ok(Draft(
        paragraphs.into_iter().map(|lines: Vec<String>| lines.into_iter().map(statement).collect()).collect(),
    ))
}

/// Takes the grammar as it is with no feature on, and gives the comments that say so.
fn settle_conditions(files: &mut Files, id: FileId, file: &mut File) -> Vec<String> {
    let mut notes = Vec::new();
    let mut stays = |attributes: &[Attribute]| {
        let Some(attribute) = attributes.iter().find(|each| each.text.starts_with("cfg")) else {
            return true;
        };
        let stays = attribute.text.replace(' ', "").starts_with("cfg(not(");
        let effect = if stays { "what it marks is kept" } else { "what it marks is left out" };
        notes.push(files.warn_of_code(id, attribute.span, "a spec has no features", effect));
        stays
    };
    file.rules.retain(|rule| stays(&rule.attributes));
    file.rules
        .iter_mut()
        .for_each(|rule| rule.alternatives.retain(|alternative| stays(&alternative.attributes)));
    notes
}

fn expanded<'t>(file: &File<'t>) -> Result<(Tokens, Vec<Rule<'t>>), Box<Diagnostic>> {
    let mut heads: HashMap<&str, Span> = HashMap::new();
    for rule in &file.rules {
        if let Some(first) = heads.insert(&rule.name, rule.head) {
            let error = Diagnostic::new(Code::Duplicate, format!("`{}` is defined twice", rule.name));
            return Err(Box::new(error.label(rule.head, "").label(first, "first defined here")));
        } else if rule.alternatives.iter().all(|alternative| has_error(&alternative.symbols)) {
            let error = Diagnostic::new(
                Code::Unproductive,
                format!("`{}` has no alternative that reads valid input", rule.name),
            );
            return Err(Box::new(error.label(rule.head, "")));
        }
    }
    if file.rules.iter().all(|rule| !rule.parameters.is_empty()) {
        return Err(Box::new(Diagnostic::new(Code::Syntax, "this file has no rule")));
    }
    let used = file.rules.iter().flat_map(Rule::symbols).flat_map(Symbol::all).filter_map(Symbol::name);
    let mut namer = Namer::avoiding(heads.into_keys().chain(used));
    let tokens = Tokens::of(file, &mut namer)?;
    let tiers: Vec<_> =
        file.rules.iter().map(|rule| tiers::of(rule.clone(), &mut namer)).collect::<Result<_, _>>()?;
    let mut expander = Expander::new(tiers.concat(), &tokens);
    expander.expand(&mut namer)?;
    // A macro's uses stand where it did.
    let mut rules = expander.rules;
    rules.sort_by_key(|rule| rule.head);
    Ok((tokens, rules))
}

fn settings(file: &File, rules: &[Rule], start: Option<&str>) -> Result<Vec<String>, Stop> {
    let plain = rules.iter().filter(|rule| rule.parameters.is_empty());
    let mut starts =
        Vec::from_iter(plain.clone().filter(|rule| start.map_or(rule.is_public, |name| name == rule.name)));
    if let (Some(name), []) = (start, &starts[..]) {
        return Err(Stop::Trouble(format!("there is no rule `{name}`")));
    }
    starts.extend(plain.take(usize::from(starts.is_empty())));
    let listed = |keyword: &str, rules: Vec<&Rule>| {
        let names = Vec::from_iter(rules.iter().map(|rule| &*rule.name));
        Vec::from_iter(names.chunks(8).map(|names| format!("{keyword} {};", names.join(" "))))
    };
    let can_inline =
        |rule: &&Rule| is_inlined(rule) && !rule.alternatives.iter().any(|each| has_error(&each.symbols));
    let mut lines = vec!["%engine lr;".to_owned(), "%allow unused-rule unused-token;".to_owned()];
    lines.extend(
        listed("%start", starts)
            .into_iter()
            .chain(listed("%inline", rules.iter().filter(can_inline).collect())),
    );
    lines.extend(generics(file).into_iter().map(|generic| format!("%generic {generic};")));
    Ok(lines)
}

/// The type parameters, each with what `where` says of it, and the lifetimes that have bounds.
fn generics(file: &File) -> Vec<String> {
    let (mut predicates, mut rest) = (Vec::new(), file.bounds.unwrap_or_default());
    while let Some(length) = code::type_length(rest) {
        predicates.push(&rest[..length]);
        rest = rest[length..].trim_start_matches([',', ' ', '\n', '\t']);
    }
    let declared = |generic: &&str| {
        let own = predicates
            .iter()
            .filter_map(|predicate| predicate.split_once(':'))
            .filter(|(name, _)| name.trim() == *generic);
        match Vec::from_iter(own.map(|(_, bounds)| bounds.trim()))[..] {
            [] if generic.starts_with('\'') => None,
            [] => Some((*generic).to_owned()),
            ref bounds => Some(format!("{generic}: {}", bounds.join(" + "))),
        }
    };
    file.generics.iter().filter_map(declared).collect()
}

/// An action that names `ParseError` needs that type. Any other gives the user's error itself.
fn error_type(file: &File, text: &str) -> Option<String> {
    let actions =
        file.rules.iter().flat_map(|rule| &rule.alternatives).filter_map(|alternative| alternative.action);
    let mut fallible = actions
        .filter_map(|action| if let Action::Fallible(code) = action { Some(code) } else { None })
        .peekable();
    let own = file.associated("Error").map(|error| error.0);
    if fallible.peek().is_none() && (file.own_tokens().is_none() || own.is_none()) {
        return None;
    }
    let own = own.unwrap_or("&'static str");
    let is_wrapped = fallible.any(|code| code::mentions(code, "ParseError") || code.contains("::ParseError"))
        && text.contains("lalrpop_util");
    Some(if is_wrapped {
        format!("lalrpop_util::ParseError<usize, &'static str, {own}>")
    } else {
        own.to_owned()
    })
}

/// The lines of `%rust`, the directive `%context`, and how an action gets each of the grammar's parameters.
fn rust_items<'t>(file: &File<'t>) -> (Vec<String>, Option<String>, Vec<(&'t str, String)>) {
    let attributes = file.attributes.iter().map(|attribute| format!("#![{attribute}]"));
    let mut lines = Vec::from_iter(
        attributes.chain(file.uses.iter().map(|path| format!("#[allow(unused_imports)] use {path};"))),
    );
    let (context, parameters) = match file.parameters[..] {
        [] => (None, Vec::new()),
        [(name, of)] => match mutably_borrowed(of) {
            Some(inner) => (Some(inner.to_owned()), vec![(name, "&mut *ctx".to_owned())]),
            None => (Some(of.to_owned()), vec![(name, "*ctx".to_owned())]),
        },
        _ => {
            let with_lifetime =
                |of: &str| match of.strip_prefix('&').filter(|rest| !rest.trim_start().starts_with('\'')) {
                    Some(rest) => format!("&'given {rest}"),
                    None => of.to_owned(),
                };
            let fields = Vec::from_iter(
                file.parameters.iter().map(|(name, of)| format!("    pub {name}: {},", with_lifetime(of))),
            );
            let all = fields.concat();
            let quoted = code::pieces(&all)
                .filter(|(piece, ..)| *piece == Piece::Quoted)
                .map(|(_, place, _)| &all[place]);
            let lifetimes = BTreeSet::from_iter(quoted.filter(|lifetime| *lifetime != "'static"));
            let types = file.generics.iter().copied().filter(|generic| code::mentions(&all, generic));
            let name =
                format!("Parameters<{}>", Vec::from_iter(lifetimes.into_iter().chain(types)).join(", "))
                    .replace("<>", "");
            lines.extend([format!("pub struct {name} {{")].into_iter().chain(fields).chain(["}".to_owned()]));
            let taken = |&(name, of): &(&'t str, &str)| {
                (name, format!("{}ctx.{name}", mutably_borrowed(of).map_or("", |_| "&mut *")))
            };
            (Some(name), file.parameters.iter().map(taken).collect())
        }
    };
    let inside = lines.iter().map(|line| format!("    {line}"));
    let block = ["%rust {".to_owned()].into_iter().chain(inside).chain(["}".to_owned()]);
    (block.filter(|_| !lines.is_empty()).collect(), context.map(|of| format!("%context {of};")), parameters)
}

/// The `T` of `&mut T`.
fn mutably_borrowed(of: &str) -> Option<&str> {
    let (reference, inner) = of.split_once("mut ")?;
    (reference.starts_with('&') && reference[1..].split_whitespace().all(|word| word.starts_with('\'')))
        .then_some(inner.trim())
}
