//! The words that can stand at the cursor.

use std::collections::BTreeMap;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, CompletionTextEdit,
};

use super::names::{Choices, Names, Sort};
use super::scopes::{Families, Scope};
use super::workspace::Workspace;
use crate::base::diagnostic::{Code, Edit, Severity, Span, abridged};
use crate::read::grammar::{DEFAULT_MODE, END_NAME, FILTER_FORMS, LAYOUT_NAMES, filter_name, quote_name};
use crate::read::spec::tree::Kind;
use crate::read::spec::{INNER_KEYWORDS, KEYWORDS};

/// By the word, its kind and a line about it.
type Offers = BTreeMap<String, (CompletionItemKind, Option<String>)>;

pub fn complete(workspace: &Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let (file, offset) = workspace.place(&params.text_document_position)?;
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut start = file.text[..offset].trim_end_matches(is_in_word).len();
    let leaves = file.tree.definitions.iter().flat_map(|definition| definition.leaves());
    let before = Vec::from_iter(leaves.take_while(|leaf| leaf.span.start < start));
    let is_in_token = before.last().is_some_and(|leaf| {
        leaf.span.end > start
            && !matches!(leaf.kind, Kind::Error | Kind::KEYWORD)
            && !leaf.text(&file.text).starts_with('%')
    });
    let is_in_comment = |span: &Span| {
        span.start < offset && (offset < span.end || offset == span.end && !file.slice(*span).ends_with("*/"))
    };
    let words = || before.iter().rev().map(|leaf| (leaf.span.start, leaf.text(&file.text)));
    let directive = words().find(|word| word.1.starts_with(['%', ';']));
    // A directive whose `;` is missing ends with its line.
    let directive = directive.filter(|word| !file.text[word.0..start].contains('\n')).map(|word| word.1);
    let last = words().next().map_or("", |word| word.1);

    let offers = if file.tree.comments.iter().any(is_in_comment) {
        return None;
    } else if file.text[..start].ends_with('%') && !is_in_token {
        start -= 1;
        keywords(KEYWORDS.split_whitespace().chain(INNER_KEYWORDS))
    } else if let Some(words) = directive.and_then(|directive| settings(directive, last)) {
        start =
            file.text[..offset].trim_end_matches(|character| is_in_word(character) || character == '-').len();
        keywords(words)
    } else {
        // With a letter at the cursor there is a name to ask about, even where nothing has been typed.
        let probed = format!("{}x{}", &file.text[..offset], &file.text[offset..]);
        let choices = Names::choices(&probed, offset);
        start -= usize::from(file.text[..start].ends_with('$'));
        names(
            &Families::with(workspace, &file).neighbours(Scope { file: file.clone(), nest: choices.nest }),
            choices,
        )
    };
    let item = |(label, (kind, detail)): (String, _)| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(
            file.text_edit(&Edit::replace(Span::new(start, offset), &label)),
        )),
        kind: Some(kind),
        label,
        detail,
        ..CompletionItem::default()
    };
    Some(CompletionResponse::Array(offers.into_iter().map(item).collect()))
}

fn keywords<'w>(words: impl IntoIterator<Item = &'w str>) -> Offers {
    words.into_iter().map(|word| (word.to_owned(), (CompletionItemKind::KEYWORD, None))).collect()
}

/// The words of a directive where it takes no names. `last` stands before the cursor.
fn settings(directive: &str, last: &str) -> Option<Vec<&'static str>> {
    let warnings = Code::ALL.iter().filter(|code| code.severity() == Severity::Warning);
    Some(match directive {
        "%allow" => warnings.map(|code| code.name()).collect(),
        "%engine" => vec!["ll", "lr", "yacc"],
        "%lexer" => vec!["contextual", "extern"],
        "%lookahead" => vec!["any"],
        "%tree" => vec!["typed"],
        "%test" if last.ends_with(['"', '\'']) => vec!["fails"],
        "%token" | "%skip" if last == "->" => vec!["pop", "push", "switch"],
        _ => return None,
    })
}

fn names(scopes: &[Scope], choices: Choices) -> Offers {
    let mut offers = Offers::new();
    let mut offer = |name: &str, sort, detail| {
        let word = if sort == Sort::Variable { format!("${name}") } else { quote_name(name) };
        offers.insert(word, (kind(sort), detail));
    };
    let is_indented = scopes.iter().any(|scope| scope.file.names.indented.contains(&scope.nest));
    for &sort in choices.sorts {
        match sort {
            Sort::Token => {
                let layout = LAYOUT_NAMES.into_iter().filter(|_| is_indented);
                layout.chain([END_NAME]).for_each(|name| offer(name, sort, None));
            }
            Sort::Filter => FILTER_FORMS
                .into_iter()
                .for_each(|form| offer(filter_name(form), sort, Some(form.to_owned()))),
            Sort::Mode => offer(DEFAULT_MODE, sort, None),
            _ => {}
        }
        for scope in scopes {
            for (mention, definition) in scope.definitions().filter(|found| found.1.sort == sort) {
                let words = Vec::from_iter(scope.file.slice(definition.extent).split_whitespace().take(30));
                offer(&mention.name, sort, Some(abridged(&words.join(" "))));
            }
        }
    }
    offers.extend(choices.own.into_iter().map(|(name, sort)| (quote_name(&name), (kind(sort), None))));
    offers
}

fn kind(sort: Sort) -> CompletionItemKind {
    match sort {
        Sort::Rule | Sort::Macro => CompletionItemKind::FUNCTION,
        Sort::Token | Sort::Fragment | Sort::Level => CompletionItemKind::CONSTANT,
        Sort::Mode => CompletionItemKind::MODULE,
        Sort::Filter => CompletionItemKind::METHOD,
        Sort::Label | Sort::Parameter | Sort::Variable | Sort::Collection => CompletionItemKind::VARIABLE,
    }
}
