//! The data that every later stage reads. It says what a spec means, and nothing about how to parse.
//!
//! Every span points at what the user wrote, also inside an expanded macro rule.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::{Code, Span};
use crate::base::id::{IdVec, ids};
use crate::base::order::Gather;

ids! {
    RuleId,
    TokenId,
    /// A set of declarations that compete in the scanner.
    ModeId,
    /// A label, or an item that a template or a value refers to by its name.
    BindingId,
    /// Text that is handed down: a `$name`, or a label that a template in a group uses.
    VariableId,
    CollectionId,
    FilterId,
    /// One piece of Rust code in a rule. Each expansion of a macro rule has its own.
    CodeId,
    /// A line of `%left`, `%right` or `%nonassoc`. A greater level binds tighter.
    Level,
}

impl TokenId {
    /// The end of the input, Anzai's `#`. A rule reads it as `EOF`, and takes nothing.
    pub const END: TokenId = TokenId(0);
}

impl ModeId {
    /// That of all that stands in no `%mode`. Scanning begins in it.
    pub const DEFAULT: ModeId = ModeId(0);
}

#[derive(Clone, Debug)]
pub struct Grammar {
    /// In file order; then the expansions of macro rules.
    pub rules: IdVec<RuleId, Rule>,
    /// [`TokenId::END`] first. Patterns and skips stand in the order of their declarations.
    pub tokens: IdVec<TokenId, Token>,
    /// Their names, [`ModeId::DEFAULT`] first.
    pub modes: IdVec<ModeId, String>,
    pub bindings: IdVec<BindingId, Binding>,
    pub variables: IdVec<VariableId, Variable>,
    /// Their names.
    pub collections: IdVec<CollectionId, String>,
    pub filters: IdVec<FilterId, OwnFilter>,
    pub code: IdVec<CodeId, RustCode>,
    pub levels: IdVec<Level, Associativity>,
    pub token_levels: BTreeMap<TokenId, Level>,
    /// Under the bottom-up engine, each `%prec` that can settle only conflicts with other rules: its rule, the number of
    /// its alternative, and its place.
    pub wide_precs: Vec<(RuleId, usize, Span)>,
    /// Never empty. The first is the default.
    pub starts: Vec<RuleId>,
    pub engine: Engine,
    pub settling: Settling,
    /// The most tokens by which a choice is settled when generating.
    pub lookahead: usize,
    pub prediction: Prediction,
    /// The rules of `%inline`. They form no cycle among themselves.
    pub inlined: BTreeSet<RuleId>,
    /// `%depth`, where it is given.
    pub depth: Option<usize>,
    /// `%stack`, where it is given: the KiB of the caller's stack that a run may use.
    pub stack: Option<usize>,
    pub lexer: Lexer,
    pub letter_case: LetterCase,
    /// What is written between two echoes that would run together.
    pub separator: Option<String>,
    pub indentation: Option<Indentation>,
    /// Where `%tree` stands.
    pub tree: Option<Span>,
    /// Where `%tree typed` stands.
    pub views: Option<Span>,
    /// The rules of `%collapse`.
    pub collapsed: BTreeSet<RuleId>,
    /// The insides of the `%rust` blocks, after their inner attributes.
    pub rust_items: Vec<RustText>,
    /// What stands between `#![` and `]` at the head of the `%rust` blocks. It holds for all the spec's Rust.
    pub rust_attributes: Vec<RustText>,
    pub context: Option<RustText>,
    /// That of `%error`.
    pub error_type: Option<RustText>,
    /// What each `%generic` would have between angle brackets.
    pub generics: Vec<RustText>,
    /// That of `%lexer extern`.
    pub token_type: Option<RustText>,
    pub tests: Vec<Test>,
    pub allowed: Vec<Code>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Ll,
    Lr,
}

/// How the bottom-up engine treats conflicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settling {
    /// One that no level or preference settles is an error.
    Strictly,
    /// `%engine yacc`: levels are found and compared as yacc does, and what is left is settled by default.
    Yacc,
}

/// What becomes of a choice that [`Grammar::lookahead`] tokens do not settle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prediction {
    /// It is a conflict.
    Bounded,
    /// `%lookahead any`: the parser looks as far as it must. Only with [`Engine::Ll`].
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexer {
    /// All tokens compete everywhere.
    Standard,
    Contextual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetterCase {
    Exact,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    Left,
    Right,
    None,
    /// `%precedence`: the level settles nothing against itself.
    Unstated,
}

#[derive(Clone, Debug)]
pub struct Indentation {
    pub newline: TokenId,
    pub indent: TokenId,
    pub dedent: TokenId,
    /// Opening and closing tokens between which line ends count for nothing.
    pub brackets: Vec<(TokenId, TokenId)>,
}

#[derive(Clone, Debug)]
pub struct Token {
    /// As a grammar spells it: `'if'`, `NUM`, `#`. A skip with no name is `skip`.
    pub name: String,
    /// As an error about the input spells it: `'if'`, `a number`, `end of input`.
    pub description: String,
    pub kind: TokenKind,
    /// In the order of the text. A literal that no directive declares has one, at its first use.
    pub declarations: Vec<Declaration>,
    /// The first declaration, or a literal's first use.
    pub span: Span,
    /// Under `%lexer extern`. Its one declaration then holds a code, which stands for it in the text that is scanned.
    pub mapping: Option<Box<Mapping>>,
}

/// Which of the user's tokens a token is.
#[derive(Clone, Debug)]
pub struct Mapping {
    /// A Rust pattern, and the same with no variable in it.
    pub pattern: RustText,
    pub test: String,
    /// Its type, and the expression for it in the pattern's variables. With none, the value is the whole token.
    pub payload: Option<(RustText, String)>,
}

/// One way to scan a token.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub matcher: Matcher,
    pub mode: ModeId,
    pub changes: Vec<ModeChange>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModeChange {
    Push(ModeId),
    /// Goes back to the mode of the last push, or with none to the default mode.
    Pop,
    Switch(ModeId),
}

#[derive(Clone, Debug)]
pub enum TokenKind {
    End,
    /// It always has this text. With `%token IF = 'if';` it has a name too.
    Literal {
        text: String,
        soft: Option<Span>,
    },
    Pattern,
    Skip,
    /// Skipped text that has leaves of its own in a tree.
    NamedSkip,
    /// Space, tab, CR and LF where no token matches: the skip of a spec with no `%skip`.
    DefaultSkip,
    /// NEWLINE, INDENT or DEDENT. In a spec with errors, also what stands for a faulty name or pattern.
    Layout,
}

#[derive(Clone, Debug)]
pub enum Matcher {
    Literal(String),
    /// That of [`TokenKind::DefaultSkip`].
    Blanks,
    Regex(Regex),
    Nested {
        open: String,
        close: String,
    },
    Fenced {
        opener: Regex,
        closer: Vec<CloserPart>,
    },
    Extern(RustText),
}

/// A pattern with its fragments put in. Its only anchor is `\z`, and it does not match the empty string.
#[derive(Clone, Debug)]
pub struct Regex {
    pub hir: regex_syntax::hir::Hir,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CloserPart {
    Text(String),
    /// A capture group that the opener has, from 1.
    Group(u32),
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// With no angle brackets. An expansion is named as it is used: `list!(item, ',')`.
    pub name: String,
    pub head: Span,
    /// The whole definition.
    pub span: Span,
    /// What messages call it.
    pub description: Option<String>,
    pub value_type: Option<RustText>,
    pub alternatives: Vec<Alternative>,
    /// The value of `%recover`.
    pub recovery: Option<CodeId>,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub items: Vec<Item>,
    /// Where `%prefer` stands.
    pub preferred: Option<Span>,
    pub guard: Option<CodeId>,
    /// Of `%prec`, or else of the first listed operator. Only a rule's own alternatives have one,
    /// and only those that can begin or end with that rule, where the rule has both kinds.
    pub level: Option<Level>,
    /// What its end counts as against a token of any rule, under the bottom-up engine.
    pub wide_level: Option<Level>,
    /// The alternative's whole output.
    pub template: Option<Vec<Part>>,
    /// One for each of its labels that a template in a later group uses. They are empty at its start.
    pub gathers: Vec<VariableId>,
    /// Present for `=> { }`, and in every alternative of a typed rule or of a group whose value is used.
    pub value: Option<Value>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Value {
    Code(CodeId),
    /// That of one of the alternative's own items.
    Item(BindingId),
    /// The input from the first token to the last.
    Text,
    Unit,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Token(TokenId),
    Rule(RuleId),
    Output(String),
    /// `%fresh`
    Fresh,
    /// `@item`. Its value is the text that it writes.
    Echo(Box<Item>),
    Group(Vec<Alternative>),
    Repeat {
        item: Box<Item>,
        times: Times,
        separator: Option<Box<Item>>,
    },
    Bind(BindingId, Box<Item>),
    Action(CodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Times {
    AtMostOnce,
    Any,
    AtLeastOnce,
}

#[derive(Clone, Debug, Default)]
pub struct Binding {
    /// The label, or the name of the rule or token.
    pub name: String,
    pub is_label: bool,
    pub mutable: bool,
    /// `$name:item`. It holds to the end of the alternative, of which it is one of the own items.
    pub hands_down: Option<VariableId>,
    /// The [`Alternative::gathers`] to which it adds.
    pub adds_to: Vec<VariableId>,
    /// It stands behind a later `==`.
    pub is_compared: bool,
    /// `item == label`. Such a binding is no label.
    pub equals: Option<Referent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Referent {
    /// Bound directly by an earlier item of the same alternative or of one around it.
    Label(BindingId),
    Variable(VariableId),
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As it is written, with its `$` if it has one.
    pub name: String,
    /// Whether a template uses it, and whether `==` does.
    pub is_written: bool,
    pub is_compared: bool,
}

/// `%filter`. Its grammar has no Rust.
#[derive(Clone, Debug)]
pub struct OwnFilter {
    pub name: String,
    pub grammar: Grammar,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Text(String),
    /// May be bound at any depth inside the alternative.
    Item(BindingId),
    Filtered(Filter, Vec<Part>),
    Variable(VariableId, Span),
    Into(CollectionId, Vec<Part>),
    Collected(CollectionId),
    Translated(FilterId, Vec<Part>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Upper,
    Lower,
    Trim,
    Json,
    Xml,
    Unjson,
    Unxml,
    Style(Style),
    Strip {
        front: usize,
        back: usize,
    },
    /// `from` is not empty.
    Replace {
        from: String,
        to: String,
    },
    Indent(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Style {
    Snake,
    Camel,
    Pascal,
    Kebab,
}

/// Rust that syn has accepted, as the user wrote it.
#[derive(Clone, Debug)]
pub struct RustText {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct RustCode {
    /// A block, with its braces.
    pub block: RustText,
    /// The labels that it mentions, also inside format strings. Each is bound directly by an earlier
    /// item of the code's own alternative or of one around it.
    pub labels: Vec<BindingId>,
    pub mentions_span: bool,
    pub mentions_out: bool,
    pub mentions_ctx: bool,
    /// `%always`: it runs also where only the syntax is checked.
    pub runs_always: bool,
    /// It holds a `?` or a `return`.
    pub leaves_early: bool,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
pub struct Test {
    pub input: String,
    pub expectation: Expectation,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    Output(String),
    Accepted,
    Fails,
}

impl Token {
    pub fn new(name: &str, kind: TokenKind, span: Span) -> Self {
        let (name, description) = (name.to_owned(), name.to_owned());
        Token { name, description, kind, declarations: Vec::new(), span, mapping: None }
    }

    pub fn is_skip(&self) -> bool {
        matches!(self.kind, TokenKind::Skip | TokenKind::NamedSkip | TokenKind::DefaultSkip)
    }

    /// Whether it is a literal that goes by its text in quotes.
    pub fn is_quoted(&self) -> bool {
        matches!(&self.kind, TokenKind::Literal { .. }) && self.name.starts_with(['\'', '"'])
    }

    /// That of its first declaration. If one is `extern`, all are the same.
    pub fn matcher(&self) -> Option<&Matcher> {
        self.declarations.first().map(|declaration| &declaration.matcher)
    }
}

impl Declaration {
    /// In the default mode, which it leaves as it is.
    pub fn plain(matcher: Matcher, span: Span) -> Self {
        Declaration { matcher, mode: ModeId::DEFAULT, changes: Vec::new(), span }
    }
}

impl Regex {
    pub fn looks_for_end(&self) -> bool {
        !self.hir.properties().look_set().is_empty()
    }
}

impl Part {
    /// The template that it holds.
    pub fn operand(&self) -> &[Part] {
        match self {
            Part::Filtered(_, parts) | Part::Into(_, parts) | Part::Translated(_, parts) => parts,
            Part::Text(_) | Part::Item(_) | Part::Variable(..) | Part::Collected(_) => &[],
        }
    }

    /// These parts and all inside them, outermost first, in the order of the text.
    pub fn all_in(parts: &[Part]) -> impl Iterator<Item = &Part> {
        let mut open = parts.iter().rev().into_list();
        std::iter::from_fn(move || open.pop().inspect(|part| open.extend(part.operand().iter().rev())))
    }

    /// Whether it matters even where its text is dropped.
    pub fn has_effect(&self) -> bool {
        matches!(self, Part::Into(..) | Part::Collected(_) | Part::Translated(..))
    }
}

impl Item {
    /// Calls `visit` on this item and on all inside it, outermost first, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        visit(self);
        match &self.kind {
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => item.walk(visit),
            ItemKind::Group(alternatives) => {
                alternatives.iter().for_each(|alternative| alternative.walk(visit))
            }
            ItemKind::Repeat { item, separator, .. } => {
                item.walk(visit);
                separator.iter().for_each(|separator| separator.walk(visit));
            }
            ItemKind::Token(_) | ItemKind::Rule(_) => {}
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => {}
        }
    }

    /// Whether it holds no rule and writes nothing itself, so that a template takes its tokens' text.
    pub fn is_tokens_alone(&self) -> bool {
        let mut alone = true;
        self.walk(&mut |item| {
            alone &= match &item.kind {
                ItemKind::Token(_) | ItemKind::Repeat { .. } | ItemKind::Bind(..) => true,
                ItemKind::Group(alternatives) => {
                    alternatives.iter().all(|alternative| alternative.template.is_none())
                }
                ItemKind::Rule(_) | ItemKind::Action(_) => false,
                ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Echo(_) => false,
            }
        });
        alone
    }
}

impl Alternative {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        self.items.iter().for_each(|item| item.walk(visit));
    }
}

impl Rule {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Item)) {
        self.alternatives.iter().for_each(|alternative| alternative.walk(visit));
    }
}
