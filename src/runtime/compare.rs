//! `item == label`: keeps the texts of labels, and compares later input with them.

use super::*;

/// A stream copies a label's text of up to so many bytes. For a longer one it keeps its input, since labels may nest.
#[cfg(not(no_stream))]
const MOST_COPIED: usize = 4096;

#[derive(Clone, Copy)]
enum Noted {
    Input(Span),
    #[cfg(not(no_stream))]
    Copy(Span),
    /// A mistake has spoilt it.
    Unsound,
}

#[derive(Clone, Copy)]
struct Note {
    text: Noted,
    /// Where the label ends, from the start of the input.
    #[cfg(not(no_claims))]
    end: usize,
}

#[derive(Default)]
pub(super) struct Comparisons {
    notes: Vec<Note>,
    #[cfg(not(no_stream))]
    copies: String,
    /// For each name, the `== $name` that are yet to be checked, in the order of the input. Each has a pin.
    #[cfg(not(no_claims))]
    claims: Vec<Vec<Span>>,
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

    /// Gives the number of the note. Here and below, only a rule that is never read may have the use.
    #[allow(dead_code)]
    pub(crate) fn note_text(&mut self, span: Span) -> usize {
        let span = self.sound(span);
        let text = match span {
            #[cfg(not(no_stream))]
            Some(span) if S::GROWS => self.kept(span),
            Some(span) => Noted::Input(span),
            None => Noted::Unsound,
        };
        self.comparisons.notes.push(Note {
            text,
            #[cfg(not(no_claims))]
            end: self.passed() + span.map_or(self.cursor.pos, |span| span.end),
        });
        self.comparisons.notes.len() - 1
    }

    #[cfg(not(no_stream))]
    fn kept(&mut self, text: Span) -> Noted {
        if text.end - text.start > MOST_COPIED {
            self.pin();
            return Noted::Input(text);
        }
        let mut copies = core::mem::take(&mut self.comparisons.copies);
        let start = copies.len();
        copies.push_str(self.text_at(text));
        self.comparisons.copies = copies;
        Noted::Copy(Span { start, end: self.comparisons.copies.len() })
    }

    #[allow(dead_code)]
    pub(crate) fn forget_text(&mut self, note: usize) {
        #[cfg(not(no_stream))]
        for at in (note..self.comparisons.notes.len()).rev() {
            match self.comparisons.notes[at].text {
                Noted::Input(_) => self.unpin(),
                Noted::Copy(copy) => self.comparisons.copies.truncate(copy.start),
                Noted::Unsound => {}
            }
        }
        self.comparisons.notes.truncate(note);
    }

    #[allow(dead_code)]
    pub(crate) fn compare(&mut self, span: Span, note: usize) -> Step {
        self.sound(span).map_or(Ok(()), |span| self.compare_bytes(span, note))
    }

    fn compare_bytes(&mut self, span: Span, note: usize) -> Step {
        let earlier = match self.comparisons.notes[note].text {
            Noted::Input(text) => self.text_at(text),
            #[cfg(not(no_stream))]
            Noted::Copy(copy) => &self.comparisons.copies[copy.start..copy.end],
            Noted::Unsound => return Ok(()),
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

    /// The bytes before position 0.
    #[cfg(not(no_claims))]
    fn passed(&self) -> usize {
        #[cfg(not(no_stream))]
        #[cfg(not(no_renumbering))]
        if S::GROWS {
            return self.source.origin().pos;
        }
        0
    }

    #[cfg(not(no_claims))]
    #[allow(dead_code)]
    pub(crate) fn claim(&mut self, Name(variable): Name, span: Span) {
        let Some(span) = self.sound(span) else { return };
        let all = &mut self.comparisons.claims;
        all.resize_with(all.len().max(variable as usize + 1), Vec::new);
        let claims = &mut all[variable as usize];
        // A caller's effects may run after those of the rules that it has read since.
        claims.insert(claims.partition_point(|claim| claim.start <= span.start), span);
        #[cfg(not(no_pins))]
        self.pin();
    }

    /// Those that an inner alternative was for are gone, so all behind the label are for this one.
    #[cfg(not(no_claims))]
    #[allow(dead_code)]
    pub(crate) fn check_claims(&mut self, Name(variable): Name, note: usize) -> Step {
        let (passed, end) = (self.passed(), self.comparisons.notes[note].end);
        let Some(claims) = self.comparisons.claims.get_mut(variable as usize) else { return Ok(()) };
        for span in claims.split_off(claims.partition_point(|claim| passed + claim.end <= end)) {
            self.compare_bytes(span, note)?;
            #[cfg(not(no_pins))]
            self.unpin();
        }
        Ok(())
    }
}
