//! Help with wording a message: the word that was probably meant, and text cut to a readable length.

const LONGEST_COMPARED: usize = 64;

/// Searches for likely words until its effort is spent, so that thousands of unknown names among
/// thousands of known ones do not cost their product.
pub struct Suggester {
    effort_left: usize,
}

impl Default for Suggester {
    fn default() -> Self {
        Self { effort_left: 20_000_000 }
    }
}

impl Suggester {
    /// The first of the candidates nearest to `word`, if it is near enough to be a slip.
    pub fn closest<'a>(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        if word.len() > LONGEST_COMPARED {
            return None;
        }
        let word = word.to_lowercase();
        let mut too_far = (word.chars().count() + 1) / 3 + 1;
        let mut best = None;
        for candidate in candidates {
            self.effort_left = self.effort_left.checked_sub(1)?;
            if candidate.len().abs_diff(word.len()) > too_far {
                continue;
            }
            let effort = (word.len() + 4) * (candidate.len() + 4);
            self.effort_left = self.effort_left.saturating_sub(effort);
            let distance = strsim::osa_distance(&word, &candidate.to_lowercase());
            if distance < too_far {
                (too_far, best) = (distance, Some(candidate));
            }
        }
        best
    }
}

/// One search among a few candidates.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    Suggester::default().closest(word, candidates)
}

/// `text` on one line, cut after 60 characters.
pub fn abridged(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c == '\n' { ' ' } else { c });
    let mut kept: String = characters.by_ref().take(60).collect();
    kept.extend(characters.next().map(|_| '…'));
    kept
}
