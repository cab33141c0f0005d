//! The rules, tokens and modes of a file, as a tree or as a list.

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, SymbolInformation, SymbolKind};

use super::names::Sort;
use super::workspace::File;
use crate::base::diagnostic::Span;

/// What the editor takes.
#[derive(Clone, Copy, Default)]
pub enum Shape {
    #[default]
    List,
    Tree,
}

struct Entry<'f> {
    name: &'f str,
    kind: SymbolKind,
    head: Span,
    extent: Span,
}

#[expect(deprecated, reason = "the protocol's structs have a field `deprecated`, which is itself deprecated")]
pub fn outline(file: &File, shape: Shape) -> DocumentSymbolResponse {
    let entries = file.names.definitions().filter_map(|(mention, definition)| {
        Some(Entry {
            name: &mention.name,
            kind: kind(definition.sort)?,
            head: mention.span,
            extent: definition.extent,
        })
    });
    if let Shape::List = shape {
        let symbol = |entry: Entry| SymbolInformation {
            name: entry.name.to_owned(),
            kind: entry.kind,
            tags: None,
            deprecated: None,
            location: file.location(entry.extent),
            container_name: None,
        };
        return DocumentSymbolResponse::Flat(entries.map(symbol).collect());
    }
    // From the end, so that each finds all that it holds on top of the stack.
    let mut stack: Vec<(Span, DocumentSymbol)> = Vec::new();
    for entry in Vec::from_iter(entries).into_iter().rev() {
        let inner = std::iter::from_fn(|| stack.pop_if(|later| entry.extent.contains(later.0)));
        let symbol = DocumentSymbol {
            name: entry.name.to_owned(),
            detail: None,
            kind: entry.kind,
            tags: None,
            deprecated: None,
            range: file.lines.range(entry.extent),
            selection_range: file.lines.range(entry.head),
            children: Some(Vec::from_iter(inner.map(|inner| inner.1))).filter(|all| !all.is_empty()),
        };
        stack.push((entry.extent, symbol));
    }
    DocumentSymbolResponse::Nested(stack.into_iter().rev().map(|outer| outer.1).collect())
}

fn kind(sort: Sort) -> Option<SymbolKind> {
    match sort {
        Sort::Rule | Sort::Macro => Some(SymbolKind::FUNCTION),
        Sort::Token => Some(SymbolKind::CONSTANT),
        Sort::Fragment => Some(SymbolKind::STRING),
        Sort::Mode => Some(SymbolKind::NAMESPACE),
        Sort::Filter => Some(SymbolKind::MODULE),
        Sort::Label | Sort::Parameter | Sort::Variable | Sort::Collection | Sort::Level => None,
    }
}
