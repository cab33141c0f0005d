//! `rdtgen fmt` as edits between the tokens, so that the cursor and the editor's marks stay where they are.

use lsp_types::{DocumentFormattingParams, TextEdit};

use super::workspace::Workspace;
use crate::base::diagnostic::{Edit, Source, Span};
use crate::read::spec::tree::{Node, Tree};
use crate::tools::format::format;

/// `None` after a mistake of syntax, which has its report already.
pub fn edits(workspace: &Workspace, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let file = workspace.document(&params.text_document.uri)?;
    let new = Source::new("", format(&Source::new("", file.text.as_str())).ok()?);
    let pairs = gaps(&file.tree, file.text.len()).into_iter().zip(gaps(&Tree::of(&new.text), new.text.len()));
    let changed = pairs.filter(|&(old_gap, new_gap)| file.slice(old_gap) != new.slice(new_gap));
    Some(
        changed
            .map(|(old_gap, new_gap)| file.text_edit(&Edit::replace(old_gap, new.slice(new_gap))))
            .collect(),
    )
}

fn gaps(tree: &Tree, length: usize) -> Vec<Span> {
    let tokens = tree.definitions.iter().flat_map(Node::leaves).map(|leaf| leaf.span);
    let mut start = 0;
    let gap_before = |token: Span| Span::new(std::mem::replace(&mut start, token.end), token.start);
    tokens.chain([Span::new(length, length)]).map(gap_before).collect()
}
