//! `item == label`: keeps the texts of labels, and compares later input with them.

use super::*;

#[derive(Clone, Copy)]
struct Note {
    /// In the input, or in the copies that a stream needs. `None` for a text that a mistake has spoilt.
    text: Option<Span>,
    /// How many claims were made before the label had ended.
    #[cfg(not(no_claims))]
    claims: usize,
}

#[derive(Default)]
pub(super) struct Comparisons {
    notes: Vec<Note>,
    #[cfg(not(no_stream))]
    copies: String,
    /// Each `== $name` that is yet to be checked, in the order of the input. Each has a pin.
    #[cfg(not(no_claims))]
    claims: Vec<(Name, Span)>,
    /// Those that building a tree has passed over, as yet with no line and column.
    #[cfg(not(no_tree))]
    pub(super) mismatches: Vec<Error>,
}

#[cfg(not(no_tree))]
impl Tree<'_> {
    pub(super) fn with(mut self, mismatches: Vec<Error>) -> Self {
        self.mismatches = mismatches;
        self
    }
}

/// Adds the failed comparisons to the errors of a tree.
#[cfg(not(no_tree))]
pub(crate) fn with_mismatches((mut tree, mut errors): (Tree<'_>, Vec<Error>)) -> (Tree<'_>, Vec<Error>) {
    let (mut mismatches, mut place) = (core::mem::take(&mut tree.mismatches), Place::START);
    mismatches.sort_by_key(|error| error.span.start);
    for error in mismatches {
        place = place.after(&tree.input.as_bytes()[place.pos..error.span.start]);
        errors.push(error.at(place));
    }
    errors.sort_by_key(|error| error.span.start);
    (tree, errors)
}

pub(crate) fn mismatch(earlier: &str, found: &str) -> String {
    format!("expected {} as before, found {}", quoted(earlier), quoted(found))
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    fn sound(&self, span: Span) -> Option<Span> {
        #[cfg(not(no_salvage))]
        if M::SALVAGES && (self.salvage.is_broken || span.start == UNSOUND.start) {
            return None;
        }
        let span = self.bytes(span);
        // Recovery may have supplied the token.
        #[cfg(not(no_recovery))]
        if M::MENDS && span.start == span.end && !self.patches.is_empty() {
            return None;
        }
        Some(span)
    }

    fn text_at(&self, span: Span) -> &str {
        if span.start == span.end { "" } else { slice(&self.source, span) }
    }

    /// Gives the number of the note.
    pub(crate) fn note_text(&mut self, span: Span) -> usize {
        let text = self.sound(span);
        #[cfg(not(no_claims))]
        let claims = text.map_or(self.comparisons.claims.len(), |text| {
            self.comparisons.claims.partition_point(|claim| claim.1.end <= text.end)
        });
        #[cfg(not(no_stream))]
        let text = text.map(|text| if S::GROWS { self.copied(text) } else { text });
        self.comparisons.notes.push(Note {
            text,
            #[cfg(not(no_claims))]
            claims,
        });
        self.comparisons.notes.len() - 1
    }

    #[cfg(not(no_stream))]
    fn copied(&mut self, text: Span) -> Span {
        let mut copies = core::mem::take(&mut self.comparisons.copies);
        let start = copies.len();
        copies.push_str(self.text_at(text));
        self.comparisons.copies = copies;
        Span { start, end: self.comparisons.copies.len() }
    }

    pub(crate) fn forget_text(&mut self, note: usize) {
        #[cfg(not(no_stream))]
        if let (true, Some(copy)) = (S::GROWS, self.comparisons.notes[note].text) {
            self.comparisons.copies.truncate(copy.start);
        }
        self.comparisons.notes.truncate(note);
    }

    #[allow(dead_code)]
    pub(crate) fn compare(&mut self, span: Span, note: usize) -> Step {
        self.sound(span).map_or(Ok(()), |span| self.compare_bytes(span, note))
    }

    fn compare_bytes(&mut self, span: Span, note: usize) -> Step {
        let earlier = match self.comparisons.notes[note].text {
            #[cfg(not(no_stream))]
            Some(copy) if S::GROWS => &self.comparisons.copies[copy.start..copy.end],
            Some(text) => self.text_at(text),
            None => return Ok(()),
        };
        if earlier == self.text_at(span) {
            return Ok(());
        }
        self.refuse(span, mismatch(earlier, self.text_at(span)))
    }

    #[cold]
    pub(crate) fn refuse(&mut self, span: Span, message: String) -> Step {
        let error = Error::new(span.start..span.end, message);
        #[cfg(not(no_tree))]
        if M::BUILDS_TREE {
            self.comparisons.mismatches.push(error);
            return Ok(());
        }
        #[cfg(not(no_salvage))]
        if M::SALVAGES {
            self.salvage.errors.push(error);
            self.salvage.is_broken = true;
            return Ok(());
        }
        self.failure = Some(error);
        Err(Stop)
    }

    #[cfg(not(no_claims))]
    pub(crate) fn claim(&mut self, variable: Name, span: Span) {
        let Some(span) = self.sound(span) else { return };
        // A caller's effects may run after those of the rules that it has read since.
        let place = self.comparisons.claims.partition_point(|claim| claim.1.start <= span.start);
        self.comparisons.claims.insert(place, (variable, span));
        #[cfg(not(no_pins))]
        self.pin();
    }

    /// Those that an inner alternative was for are gone, so all behind the label are for this one.
    #[cfg(not(no_claims))]
    pub(crate) fn check_claims(&mut self, variable: Name, note: usize) -> Step {
        let first = self.comparisons.notes[note].claims.min(self.comparisons.claims.len());
        for (claimed, span) in self.comparisons.claims.split_off(first) {
            if claimed != variable {
                self.comparisons.claims.push((claimed, span));
                continue;
            }
            self.compare_bytes(span, note)?;
            #[cfg(not(no_pins))]
            self.unpin();
        }
        Ok(())
    }
}
