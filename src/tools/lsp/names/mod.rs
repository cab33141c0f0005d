//! Every name in a file, with what it stands for as far as that file can tell. It needs no more than the tree,
//! so it is there at once, and also for a spec with mistakes.

mod code;
mod walk;

pub use code::is_rust_keyword;

use crate::base::diagnostic::Span;
use crate::read::spec::tree::Tree;

#[derive(Default)]
pub struct Names {
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    pub links: Vec<Link>,
    pub filters: Vec<Nest>,
    /// Where `%indent` supplies its tokens.
    pub indented: Vec<Nest>,
}

/// Which of a file's specs something stands in.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nest {
    #[default]
    Top,
    Filter {
        start: usize,
    },
}

/// The path of another file.
pub struct Link {
    pub span: Span,
    pub path: String,
    pub kind: LinkKind,
    pub nest: Nest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Include,
    Filter,
}

pub struct Mention {
    /// With its angle brackets or its `$`.
    pub span: Span,
    pub name: String,
    pub target: Target,
    pub nest: Nest,
    pub definition: Option<Definition>,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub sort: Sort,
    /// The whole rule, directive or labelled item.
    pub extent: Span,
}

/// Two mentions that see each other are of one thing if they have one name and one target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    /// The files of a spec share it.
    Shared(Space),
    /// A label or a parameter, by the start of its definition, and of the alternative or the rule that has it.
    Local { definition: usize, owner: usize },
}

/// Names in different spaces have nothing to do with each other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    /// Rules, tokens and levels.
    Symbol,
    Fragment,
    Mode,
    Filter,
    /// A label that is handed down.
    Variable,
    Collection,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Rule,
    Macro,
    Token,
    Fragment,
    Mode,
    Filter,
    Variable,
    Collection,
    Label,
    Parameter,
    /// A name in `%left` or its like. That defines it only if nothing else does.
    Level,
}

/// Where a name stands, as far as that matters to its spelling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Spec,
    Pattern,
    Rust,
    /// `name` in `Struct { name }`, which is the name of a field too.
    Shorthand,
}

/// What could stand in place of a name.
#[derive(Default)]
pub struct Choices {
    /// All names of these sorts that the nest sees.
    pub sorts: &'static [Sort],
    pub nest: Nest,
    pub own: Vec<(String, Sort)>,
}

impl Names {
    pub fn of(text: &str, tree: &Tree) -> Names {
        walk::names(text, tree, None).0
    }

    /// For the name that holds the byte at `offset`.
    pub fn choices(text: &str, offset: usize) -> Choices {
        walk::names(text, &Tree::of(text), Some(offset)).1
    }

    /// A cursor behind a name counts as in it.
    pub fn at(&self, offset: usize) -> Option<&Mention> {
        let before = self.mentions.partition_point(|mention| mention.span.start <= offset);
        self.mentions[..before].last().filter(|mention| offset <= mention.span.end)
    }

    pub fn definitions(&self) -> impl Iterator<Item = (&Mention, Definition)> {
        self.mentions.iter().filter_map(|mention| Some((mention, mention.definition?)))
    }
}

impl Target {
    pub fn is_shared(self) -> bool {
        matches!(self, Target::Shared(_))
    }
}

impl Mention {
    /// The name without its angle brackets or its `$`. `text` is the file's.
    pub fn bare_span(&self, text: &str) -> Span {
        let written = &text[self.span.start..self.span.end];
        let start = self.span.end - written.strip_prefix(['<', '$']).unwrap_or(written).trim_start().len();
        Span::new(start, start + self.name.len())
    }
}
