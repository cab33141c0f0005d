//! `rdtgen fmt`: lays a spec out by changing its white space, and nothing else.
//!
//! A line end that the author put between two items stays, unless a list is filled anew. More are added where a line is too long, and where
//! alternatives belong under one another. No decision takes a line end away that it could have added, and so a second
//! run changes nothing.

mod definitions;
mod page;
mod rules;
#[cfg(test)]
mod tests;
mod words;

use crate::base::diagnostic::{Code, Diagnostic, Source, Span};
use crate::read::spec::{self, tree::Tree};
use words::Words;

/// The text in its layout, or else the mistakes of syntax. Included files are not looked at.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let mistakes = spec::parse(source).1;
    if !mistakes.is_empty() {
        return Err(mistakes);
    }
    let (text, tree) = (&source.text, Tree::of(&source.text));
    let (words, definitions) = Words::of(text, &tree);
    let laid_out = definitions::lay_out(&words, &definitions);
    match first_change((text, &tree), (&laid_out, &Tree::of(&laid_out))) {
        None => Ok(laid_out),
        Some(place) => {
            let report = Diagnostic::new(Code::Unsupported, "the layout would change how this is read");
            Err(vec![report.label(place, "").help("move the comments in it to lines of their own")])
        }
    }
}

/// Where the old text has the first node or comment that the new one lacks.
fn first_change(old: (&str, &Tree), new: (&str, &Tree)) -> Option<Span> {
    let [old_parts, mut new_parts] = [old, new].map(|(text, tree)| {
        let nodes = tree.definitions.iter().flat_map(|definition| definition.descendants());
        let nodes = nodes.map(move |node| {
            (node.span, (Some(node.kind), if node.children.is_empty() { node.text(text) } else { "" }))
        });
        nodes.chain(tree.comments.iter().map(move |&span| (span, (None, &text[span.start..span.end]))))
    });
    let changed = { old_parts }.find(|part| new_parts.next().is_none_or(|new| new.1 != part.1));
    let is_spoilt = new_parts.next().is_some() || !new.1.faulty.is_empty();
    changed.map(|part| part.0).or(is_spoilt.then(Span::default))
}
