//! Filters by their names: those that are built in, and those of `%filter`.

use std::collections::HashMap;

use super::names::{defined_twice, suggesting};
use super::resolve::resolve;
use super::{Filter, FilterId, Grammar, Matcher, OwnFilter, Style};
use crate::base::diagnostic::{Code, Diagnostic, Source, Span, closest};
use crate::base::order::{Gather, Sorting};
use crate::read::spec::syntax::{DirectiveKind, FilterArgument, Part, Spec, Text};

/// How each is used.
pub const FORMS: [&str; 16] = [
    "upper(t)",
    "lower(t)",
    "trim(t)",
    "snake(t)",
    "camel(t)",
    "pascal(t)",
    "kebab(t)",
    "json(t)",
    "unjson(t)",
    "xml(t)",
    "unxml(t)",
    "strip(t, 1, 2)",
    r#"replace(t, "old", "new")"#,
    r#"indent(t, "  ")"#,
    "into(name, t)",
    "collected(name)",
];

/// The spec's own filters. One that has errors has no id.
pub type OwnFilters<'a> = HashMap<&'a str, Option<FilterId>>;

pub fn declare<'a>(
    source: &Source,
    spec: &'a Spec,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) -> OwnFilters<'a> {
    let (mut filters, mut places) = (OwnFilters::new(), HashMap::new());
    for directive in &spec.directives {
        let (name, own) = match &directive.kind {
            DirectiveKind::Filter { name, spec } => (name, read(source, name, spec, reports)),
            DirectiveKind::FilterFile { name, path } => {
                let message = format!("cannot read {}: this spec does not come from a file", path.value);
                reports.push(Diagnostic::new(Code::Undefined, message).label(path.span, ""));
                (name, None)
            }
            _ => continue,
        };
        let first = *places.entry(&name.value).or_insert(name.span);
        if first != name.span {
            reports.push(defined_twice(&format!("the filter `{}`", name.value), first, name.span));
            continue;
        }
        let id = own.map(|own| grammar.filters.push(OwnFilter { name: name.value.clone(), grammar: own }));
        filters.insert(&name.value, id);
    }
    filters
}

fn read(source: &Source, name: &Text, spec: &Spec, reports: &mut Vec<Diagnostic>) -> Option<Grammar> {
    let mut own_reports = Vec::new();
    let grammar = resolve(source, spec, &mut own_reports);
    if let Some(span) = grammar.as_ref().and_then(first_rust) {
        let error = Diagnostic::new(Code::Unsupported, "Rust code does not work in a `%filter`")
            .label(span, "")
            .label(name.span, "in this filter")
            .help("to change text with Rust, write to `out` in an action");
        own_reports.push(error);
    }
    let allowed = grammar.as_ref().map_or(&[][..], |grammar| &grammar.allowed);
    own_reports.retain(|report| !allowed.contains(&report.code));
    let is_sound = !own_reports.iter().any(Diagnostic::is_error);
    let placed = |report: Diagnostic| match report.labels[..] {
        [] => report.label(name.span, ""),
        _ if matches!(report.code, Code::Undefined | Code::Template) && report.meant.is_none() => {
            report.note(format!("the filter `{}` sees nothing of the spec around it", name.value))
        }
        _ => report,
    };
    reports.extend(own_reports.into_iter().map(placed));
    grammar.filter(|_| is_sound)
}

fn first_rust(grammar: &Grammar) -> Option<Span> {
    let externs = grammar.tokens.iter().filter_map(|token| match token.matcher()? {
        Matcher::Extern(path) => Some(path),
        _ => None,
    });
    let code = grammar.code.iter().map(|code| &code.block).chain(&grammar.rust_items);
    let types = grammar.written_types().chain(&grammar.generics).chain(&grammar.error_type);
    code.chain(types).chain(externs).map(|rust| rust.span).min()
}

pub fn built_in(name: &str, arguments: &[FilterArgument]) -> Option<Filter> {
    use FilterArgument::Number;
    let text = |argument: &FilterArgument| match argument {
        FilterArgument::Template(parts) => match &parts[..] {
            [Part::Text(text)] => Some(text.clone()),
            _ => None,
        },
        Number(_) => None,
    };
    Some(match (name, arguments) {
        ("upper", []) => Filter::Upper,
        ("lower", []) => Filter::Lower,
        ("trim", []) => Filter::Trim,
        ("snake", []) => Filter::Style(Style::Snake),
        ("camel", []) => Filter::Style(Style::Camel),
        ("pascal", []) => Filter::Style(Style::Pascal),
        ("kebab", []) => Filter::Style(Style::Kebab),
        ("json", []) => Filter::Json,
        ("unjson", []) => Filter::Unjson,
        ("xml", []) => Filter::Xml,
        ("unxml", []) => Filter::Unxml,
        // The numbers are written into the generated file, which must compile for 32 bits too.
        ("strip", &[Number(front), Number(back)]) if front.max(back) <= i32::MAX as usize => {
            Filter::Strip { front, back }
        }
        ("replace", [from, to]) => {
            Filter::Replace { from: text(from).filter(|from| !from.is_empty())?, to: text(to)? }
        }
        ("indent", [prefix]) => Filter::Indent(text(prefix)?),
        _ => return None,
    })
}

pub fn name_of(form: &str) -> &str {
    form.split('(').next().unwrap_or(form)
}

/// The error for a use that is no filter's.
pub fn misuse(name: &Text, span: Span, own: &OwnFilters) -> Diagnostic {
    let word = name.value.as_str();
    let own_form = own.contains_key(word).then(|| format!("{word}(t)"));
    if let Some(form) = own_form.as_deref().or(FORMS.into_iter().find(|form| name_of(form) == word)) {
        let operand = if form == "collected(name)" { "" } else { ", where `t` is any template" };
        let error = Diagnostic::new(Code::Template, format!("wrong arguments for `{word}`"))
            .label(span, "")
            .help(format!("it is used as in `{form}`{operand}"));
        return match form.contains("old") {
            true => error.note("the text to replace cannot be empty"),
            false => error,
        };
    }
    let mut names = own.keys().copied().into_list();
    names.order();
    names.extend(FORMS.map(name_of));
    let error = Diagnostic::new(Code::Template, format!("there is no filter `{word}`")).label(name.span, "");
    match closest(word, names.iter().copied()) {
        _ if word == "join" => error.help("let the separator write the text, as in `@NAME ++ (',' [, ])`"),
        None => error.help(format!("the filters are {}", names.join(", "))),
        meant => suggesting(error, meant),
    }
}
