//! A spec as it is written. Escapes are undone; names are not yet looked up.

use crate::base::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub rules: Vec<Rule>,
    pub directives: Vec<Directive>,
}

/// A name, a literal, a pattern or Rust code. The span includes quotes, slashes and angle brackets;
/// the value does not. A block of code keeps its braces.
#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    /// `usize::MAX` for any number beyond it.
    pub value: usize,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Text,
    /// Not empty in a macro rule.
    pub parameters: Vec<Text>,
    pub description: Option<Text>,
    pub value_type: Option<Text>,
    pub alternatives: Vec<Alternative>,
    /// The code of `%recover`.
    pub recovery: Option<Text>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Alternative {
    pub preferred: Option<Span>,
    pub guard: Option<Text>,
    pub items: Vec<Item>,
    /// What follows `%prec`.
    pub precedence: Option<Symbol>,
    pub ending: Option<Ending>,
    pub span: Span,
}

/// What follows `=>`.
#[derive(Clone, Debug)]
pub enum Ending {
    Template(Vec<Part>),
    Value(Text),
}

/// `%token` under `%lexer extern`.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub token: Symbol,
    pub description: Option<Text>,
    /// The type of what the pattern binds.
    pub payload: Option<Text>,
    /// A Rust pattern, in braces.
    pub pattern: Text,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// `ε`
    Empty,
    Literal(String),
    Name(String),
    MacroUse {
        name: Text,
        arguments: Vec<Item>,
    },
    Output(String),
    Action(Text),
    /// An action behind `%always`.
    Always(Text),
    /// `%fresh`
    Fresh,
    Echo(Box<Item>),
    Group(Vec<Alternative>),
    Repeat {
        item: Box<Item>,
        times: Times,
        separator: Option<Box<Item>>,
    },
    Labelled {
        label: Text,
        kind: LabelKind,
        item: Box<Item>,
    },
    /// `item == label`
    Compared {
        item: Box<Item>,
        with: Referent,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelKind {
    Plain,
    Mutable,
    /// `$name:`. The label's span includes the `$`, and its value does not.
    HandedDown,
}

#[derive(Clone, Debug)]
pub enum Referent {
    Label(Text),
    Variable(Text),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Times {
    AtMostOnce,
    Any,
    AtLeastOnce,
}

#[derive(Clone, Debug)]
pub enum Part {
    Text(String),
    Name(Text),
    /// `$name`
    Variable(Text),
    Filtered {
        filter: Text,
        parts: Vec<Part>,
        arguments: Vec<FilterArgument>,
        span: Span,
    },
}

#[derive(Clone, Debug)]
pub enum FilterArgument {
    Number(usize),
    Template(Vec<Part>),
}

/// A token or a level of precedence, where a directive refers to one.
#[derive(Clone, Debug)]
pub enum Symbol {
    Literal(Text),
    Name(Text),
}

#[derive(Clone, Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    /// The name of the `%mode` that it stands in.
    pub mode: Option<Text>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DirectiveKind {
    Token {
        name: Text,
        description: Option<Text>,
        matcher: Matcher,
        changes: Vec<Change>,
    },
    /// `%token` with a literal in place of its name.
    Literal {
        text: Text,
        changes: Vec<Change>,
    },
    Mapping(Mapping),
    Fragment {
        name: Text,
        pattern: Text,
    },
    Skip {
        name: Option<Text>,
        matcher: Matcher,
        changes: Vec<Change>,
    },
    SkipNone,
    /// The directives in its braces follow it.
    Mode(Text),
    IgnoreCase,
    Separator(Text),
    Soft(Vec<Text>),
    Lexer(Text),
    /// With the type of its tokens.
    OwnLexer(Text),
    Indent(Vec<Symbol>),
    Left(Vec<Symbol>),
    Right(Vec<Symbol>),
    Nonassoc(Vec<Symbol>),
    Precedence(Vec<Symbol>),
    Rust(Text),
    Context(Text),
    Error(Text),
    Generic(Text),
    /// `load` has put the file's text behind it.
    Include(Text),
    Filter {
        name: Text,
        spec: Spec,
    },
    /// `load` makes a [`DirectiveKind::Filter`] of it.
    FilterFile {
        name: Text,
        path: Text,
    },
    Test {
        input: Text,
        outcome: Outcome,
    },
    Start(Vec<Text>),
    Lookahead(Number),
    LookaheadAny,
    Inline(Vec<Text>),
    Engine(Text),
    Depth(Number),
    Stack(Number),
    Tree,
    TypedTree,
    Collapse(Vec<Text>),
    Allow(Vec<Text>),
}

#[derive(Clone, Debug)]
pub enum Change {
    Push(Text),
    Switch(Text),
    Pop,
}

#[derive(Clone, Debug)]
pub enum Matcher {
    Literal(Text),
    Regex(Text),
    Nested { open: Text, close: Text },
    Fenced { opener: Text, closer: Text },
    Extern(Text),
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Output(Text),
    Accepted,
    Fails,
}

impl Symbol {
    pub fn text(&self) -> &Text {
        match self {
            Symbol::Literal(text) | Symbol::Name(text) => text,
        }
    }
}

impl Rule {
    pub fn is_macro(&self) -> bool {
        !self.parameters.is_empty()
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        let items = self.alternatives.iter().flat_map(|each| &each.items);
        items.for_each(|item| item.walk(visit));
    }
}

impl Item {
    /// Calls `visit` on this item and on all inside it, outermost first, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        visit(self);
        match &self.kind {
            ItemKind::Echo(item) | ItemKind::Labelled { item, .. } | ItemKind::Compared { item, .. } => {
                item.walk(visit)
            }
            ItemKind::MacroUse { arguments, .. } => {
                arguments.iter().for_each(|item| item.walk(visit));
            }
            ItemKind::Group(alternatives) => {
                let items = alternatives.iter().flat_map(|each| &each.items);
                items.for_each(|item| item.walk(visit));
            }
            ItemKind::Repeat { item, separator, .. } => {
                item.walk(visit);
                separator.iter().for_each(|item| item.walk(visit));
            }
            ItemKind::Empty
            | ItemKind::Fresh
            | ItemKind::Literal(_)
            | ItemKind::Name(_)
            | ItemKind::Output(_)
            | ItemKind::Action(_)
            | ItemKind::Always(_) => {}
        }
    }
}
