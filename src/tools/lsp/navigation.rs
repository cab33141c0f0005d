//! Definitions and references.

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, GotoDefinitionParams,
    GotoDefinitionResponse, Location, ReferenceParams,
};

use super::names::Mention;
use super::scopes::{Families, Scope, definitions};
use super::workspace::{File, Workspace};
use crate::base::diagnostic::Span;

pub fn definition(workspace: &Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let (file, offset) = workspace.place(&params.text_document_position_params)?;
    if let Some(link) = file.names.links.iter().find(|link| link.span.contains(Span::new(offset, offset))) {
        return Some(vec![workspace.file(&file.beside(&link.path))?.location(Span::default())].into());
    }
    let mention = file.names.at(offset)?;
    let scopes = Families::with(workspace, &file).seen_from(&file, mention);
    let places = definitions(&scopes, mention).into_iter().map(|(file, found, _)| location(file, found));
    Some(Vec::from_iter(places).into())
}

pub fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let (file, offset) = workspace.place(&params.text_document_position)?;
    let mention = file.names.at(offset)?;
    let scopes = Families::with(workspace, &file).mentioning(&file, mention);
    let defining =
        if params.context.include_declaration { Vec::new() } else { definitions(&scopes, mention) };
    let all = scopes.iter().flat_map(|scope| scope.like(mention).map(|found| (&scope.file, found)));
    let wanted =
        all.filter(|(_, found)| !defining.iter().any(|definition| std::ptr::eq(definition.1, *found)));
    Some(wanted.map(|(file, found)| location(file, found)).collect())
}

pub fn highlights(workspace: &Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let (file, offset) = workspace.place(&params.text_document_position_params)?;
    let highlight = |found: &Mention| DocumentHighlight {
        range: location(&file, found).range,
        kind: Some(found.definition.map_or(DocumentHighlightKind::READ, |_| DocumentHighlightKind::WRITE)),
    };
    let mention = file.names.at(offset)?;
    Some(Scope::of(&file, mention).like(mention).map(highlight).collect())
}

fn location(file: &File, mention: &Mention) -> Location {
    file.location(mention.bare_span(&file.text))
}
