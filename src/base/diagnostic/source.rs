//! The text of a spec, and positions in it.

use super::span::Span;

/// Characters are counted ahead for each block of this many bytes, so a huge line is never rescanned.
const BLOCK: usize = 256;

#[derive(Clone, Debug)]
pub struct Source {
    /// The path as it was given.
    pub name: String,
    /// Lines end in LF alone, and there is no byte-order mark.
    pub text: String,
    line_starts: Box<[usize]>,
    characters_before_block: Box<[usize]>,
    /// Where the text comes from, if the spec includes files.
    splice: Option<Box<Splice>>,
}

/// A part of a spliced text that comes from one place.
#[derive(Clone, Debug)]
struct Stretch {
    start: usize,
    file: FileId,
    span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct FileId(usize);

/// Makes one text of parts of several files.
#[derive(Clone, Debug, Default)]
pub struct Splice {
    text: String,
    /// The spec's own comes first.
    files: Vec<Source>,
    stretches: Vec<Stretch>,
}

impl Splice {
    pub fn add_file(&mut self, file: Source) -> FileId {
        self.files.push(file);
        FileId(self.files.len() - 1)
    }

    pub fn bytes(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }

    pub fn append(&mut self, file: FileId, span: Span) {
        self.stretches.push(Stretch { start: self.text.len(), file, span });
        // The line end closes a comment.
        self.text.extend([self.files[file.0].slice(span), "\n"]);
    }

    /// Text that no file has. It counts as standing at the end of the last part.
    pub fn insert(&mut self, text: &str) {
        self.text.extend([text, "\n"]);
    }

    pub fn finish(mut self) -> Source {
        let text = std::mem::take(&mut self.text);
        let whole = Source::new(&self.files[0].name, text);
        Source { splice: Some(Box::new(self)), ..whole }
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let after_line_ends = text.match_indices('\n').map(|(at, _)| at + 1);
        let after_blocks = text.as_bytes().chunks(BLOCK).scan(0, |total, block| {
            *total += count_characters(block);
            Some(*total)
        });
        Self {
            name: name.into(),
            line_starts: std::iter::once(0).chain(after_line_ends).collect(),
            characters_before_block: std::iter::once(0).chain(after_blocks).collect(),
            text,
            splice: None,
        }
    }

    /// The file in which a span begins, and its place there.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let Some(Splice { files, stretches, .. }) = self.splice.as_deref() else { return (self, span) };
        let stretch = &stretches[stretches.partition_point(|stretch| stretch.start <= span.start) - 1];
        let moved =
            |offset: usize| (stretch.span.start + offset.saturating_sub(stretch.start)).min(stretch.span.end);
        (&files[stretch.file.0], Span::new(moved(span.start), moved(span.end)))
    }

    /// The name of the file that holds `offset`.
    pub fn file_at(&self, offset: usize) -> &str {
        &self.locate(Span::new(offset, offset)).0.name
    }

    /// The paths of the files that it includes.
    pub fn included(&self) -> impl Iterator<Item = &str> {
        self.splice.iter().flat_map(|splice| &splice.files[1..]).map(|file| &*file.name)
    }

    /// The line and the column in the file that holds `offset`, both from 1. Columns count characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        if self.splice.is_some() {
            let (file, span) = self.locate(Span::new(offset, offset));
            return file.position(span.start);
        }
        let offset = self.boundary(offset);
        let line = self.line_number(offset);
        let start = self.line_starts[line - 1];
        let column = self.characters_before(offset) - self.characters_before(start) + 1;
        (line, column)
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    /// The line that holds `offset`, without its line end.
    pub(super) fn line_around(&self, offset: usize) -> Span {
        let line = self.line_number(offset);
        let next = self.line_starts.get(line);
        let end = next.map_or(self.text.len(), |next| next - 1);
        Span::new(self.line_starts[line - 1], end)
    }

    /// The last character boundary that is not after `offset`.
    pub(super) fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }

    fn line_number(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.characters_before_block[block] + count_characters(&self.text.as_bytes()[block * BLOCK..offset])
    }
}

fn count_characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_equal_a_count_from_the_start() {
        let text = format!("a\n\n{}\n\tb", "é⊖x😀".repeat(100));
        let source = Source::new("", text.as_str());
        let mut expected = (1, 1);
        for (offset, character) in text.char_indices() {
            assert_eq!(source.position(offset), expected);
            expected = match character {
                '\n' => (expected.0 + 1, 1),
                _ => (expected.0, expected.1 + 1),
            };
        }
        assert_eq!(source.position(usize::MAX), expected);
        assert_eq!(Source::new("", "").position(0), (1, 1));
    }
}
