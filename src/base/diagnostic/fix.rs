//! Changes to the text of a spec that a diagnostic proposes.

use super::span::Span;
use crate::base::order::{Gather, Sorting};

/// An empty span inserts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

/// Edits that are made together. They stand in the order of the text, and none overlaps another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edits(Vec<Edit>);

/// Edits that remove a diagnostic, with the line of its help that proposes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Edits,
}

impl Edit {
    pub fn replace(span: Span, replacement: impl Into<String>) -> Self {
        Edit { span, replacement: replacement.into() }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Edit::replace(Span::new(at, at), text)
    }
}

impl Edits {
    #[cfg(feature = "cli")]
    pub fn iter(&self) -> impl Iterator<Item = &Edit> {
        self.0.iter()
    }

    /// The part `region` of `text`, with the edits that lie in it made.
    pub fn apply_within(&self, text: &str, region: Span) -> String {
        let (mut edited, mut copied) = (String::new(), region.start);
        for edit in self.0.iter().filter(|edit| region.contains(edit.span)) {
            edited.extend([&text[copied..edit.span.start], &edit.replacement]);
            copied = edit.span.end;
        }
        edited + &text[copied..region.end]
    }

    pub fn apply(&self, text: &str) -> String {
        self.apply_within(text, Span::new(0, text.len()))
    }

    /// Where the byte at `offset` in the edited text stood before. `None` if an edit wrote it.
    pub fn origin(&self, offset: usize) -> Option<usize> {
        let mut origin = offset;
        for Edit { span, replacement } in &self.0 {
            if origin < span.start {
                break;
            }
            origin = span.end + (origin - span.start).checked_sub(replacement.len())?;
        }
        Some(origin)
    }
}

/// Insertions at one place keep their order. Of two edits that overlap, the later is dropped.
impl FromIterator<Edit> for Edits {
    fn from_iter<All: IntoIterator<Item = Edit>>(edits: All) -> Self {
        let mut edits = edits.into_list();
        edits.order_by_key(|edit| edit.span);
        edits.dedup_by(|later, earlier| later.span.start < earlier.span.end);
        Edits(edits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_that_is_kept_is_traced_to_its_origin() {
        let edits = [Edit::replace(Span::new(3, 5), "#"), Edit::insert(1, "(("), Edit::insert(6, ")")];
        let edits = Edits::from_iter(edits);
        assert_eq!(edits.apply("012345"), "0((12#5)");
        assert_eq!(edits.apply_within("012345", Span::new(2, 5)), "2#");
        let origins: Vec<_> = (0..8).map(|offset| edits.origin(offset)).collect();
        assert_eq!(origins, [Some(0), None, None, Some(1), Some(2), None, Some(5), None]);
    }
}
