//! The `ctx` of specs/rtf.rtf: makes the nodes of the tree, and refuses what a grammar cannot.

use std::fmt;
use std::ops::Range;

use super::delimited::keyword_length;
use super::escape::unescape;
use super::lexemes::{bare_name, swallows_a_rule};
use super::limits::{MOST_NESTED_FILTERS, NESTING_LIMIT};
use super::syntax::{
    Alternative, Directive, DirectiveKind, Ending, FilterArgument, Item, ItemKind, LabelKind, Mapping,
    Number, Part, Referent, Rule, Spec, Symbol, Text, Times,
};
use crate::base::diagnostic::{Code, Diagnostic, Span, abridged};
use crate::base::order::Gather;

/// A rule's parameters, description, type and alternatives.
pub type Body = (Vec<Text>, Option<Text>, Option<Text>, Vec<Alternative>);

/// How often, with which separator, and where the mark or the separator ends.
pub type Repetition = (Times, Option<Item>, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Plain,
    /// In a rule whose head is in angle brackets.
    Paper,
}

pub enum Cause {
    /// The token there is none of these. There are none if the builder turned it down.
    Expected(Vec<&'static str>),
    Explained(Box<Diagnostic>),
}

/// Stops the parser. The builder keeps the cause.
pub struct Refused;

impl fmt::Display for Refused {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("refused")
    }
}

type Built<T> = Result<T, Refused>;

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span::new(range.start, range.end)
    }
}

pub struct Builder<'input> {
    text: &'input str,
    pub spec: Spec,
    /// The specs around the `%filter` that is being read, each with the place of that `%filter`'s head.
    pub outer: Vec<(Spec, Span)>,
    /// The end of the last sound rule or directive.
    pub definition: usize,
    notation: Notation,
    /// The start and the levels of each nested part that no other holds as yet, in order.
    heights: Vec<(usize, usize)>,
    /// The rule's `%recover`s, each with its code.
    recoveries: Vec<(Span, Text)>,
    pub refusal: Option<Cause>,
}

impl<'input> Builder<'input> {
    pub fn new(text: &'input str) -> Self {
        let (spec, notation) = (Spec::default(), Notation::Plain);
        Self {
            text,
            spec,
            outer: Vec::new(),
            definition: 0,
            notation,
            heights: Vec::new(),
            recoveries: Vec::new(),
            refusal: None,
        }
    }

    pub fn unexpected<T>(&mut self) -> Built<T> {
        self.refusal = Some(Cause::Expected(Vec::new()));
        Err(Refused)
    }

    fn refuse(&mut self, report: impl Into<Box<Diagnostic>>) -> Refused {
        self.refusal = Some(Cause::Explained(report.into()));
        Refused
    }

    pub fn begin_rule(&mut self, notation: Notation) {
        self.notation = notation;
        self.heights.clear();
    }

    pub fn add_rule(&mut self, name: Text, body: Body, span: Range<usize>) -> Built<()> {
        let (parameters, description, value_type, mut alternatives) = body;
        let recovery = self.recoveries.pop();
        if let Some((place, _)) = recovery {
            alternatives.retain(|alternative| alternative.span != place);
            let message = match (&self.recoveries[..], &alternatives[..]) {
                ([_, ..], _) => Some("a rule has one `%recover` at most"),
                (_, []) => Some("this rule has no alternative but `%recover`"),
                _ => None,
            };
            if let Some(message) = message {
                return Err(self.refuse(Diagnostic::new(Code::Syntax, message).label(place, "")));
            }
        }
        self.definition = span.end;
        let (recovery, span) = (recovery.map(|(_, code)| code), span.into());
        self.spec.rules.push(Rule {
            name,
            parameters,
            description,
            value_type,
            alternatives,
            recovery,
            span,
        });
        Ok(())
    }

    /// An alternative that stands for it until its rule ends.
    pub fn recovery(&mut self, code: Text, span: Range<usize>) -> Alternative {
        self.recoveries.push((span.clone().into(), code));
        Alternative { span: span.into(), ..Alternative::default() }
    }

    fn refuse_recovery_from(&mut self, start: usize) -> Built<()> {
        let Some(&(place, _)) = self.recoveries.last().filter(|last| last.0.start >= start) else {
            return Ok(());
        };
        let report =
            Diagnostic::new(Code::Syntax, "`%recover` is an alternative of a rule, and not of a group")
                .label(place, "")
                .help("make a rule of what stands in the parentheses");
        Err(self.refuse(report))
    }

    pub fn group(&mut self, alternatives: Vec<Alternative>, span: Range<usize>) -> Built<ItemKind> {
        self.refuse_recovery_from(span.start)?;
        self.nested(ItemKind::Group(alternatives), span)
    }

    pub fn mapping(
        &self,
        token: Symbol,
        description: Option<Text>,
        payload: Option<Text>,
        pattern: Text,
    ) -> DirectiveKind {
        DirectiveKind::Mapping(Mapping { token, description, payload, pattern })
    }

    pub fn add_directive(&mut self, kind: DirectiveKind, span: Range<usize>) {
        self.definition = span.end;
        self.spec.directives.push(Directive { kind, mode: None, span: span.into() });
    }

    pub fn add_mode(&mut self, name: Text, members: Vec<(DirectiveKind, Span)>, span: Range<usize>) {
        self.add_directive(DirectiveKind::Mode(name.clone()), span);
        let member = |(kind, span)| Directive { kind, mode: Some(name.clone()), span };
        self.spec.directives.extend(members.into_iter().map(member));
    }

    pub fn open_filter(&mut self, name: Text, span: Range<usize>) -> Built<Text> {
        if self.outer.len() == MOST_NESTED_FILTERS {
            return Err(self.refuse(filters_too_deep().label(name.span, "")));
        }
        self.definition = span.end;
        self.outer.push((std::mem::take(&mut self.spec), span.into()));
        Ok(name)
    }

    pub fn add_filter(&mut self, name: Text, span: Range<usize>) {
        let (outer, _) = self.outer.pop().unwrap_or_default();
        let spec = std::mem::replace(&mut self.spec, outer);
        self.add_directive(DirectiveKind::Filter { name, spec }, span);
    }

    pub fn ends_rule(&self, token: &str) -> bool {
        self.notation == Notation::Paper && token == "[;]"
    }

    /// `token` is a slice of the text.
    pub fn is_choice(&self, token: &str) -> bool {
        let before = &self.text[..token.as_ptr().addr() - self.text.as_ptr().addr()];
        let follows_blank = before.ends_with(char::is_whitespace) || before.ends_with("*/");
        self.notation == Notation::Paper && token == "+" && follows_blank
    }

    pub fn choice_plus(&mut self, span: Range<usize>) -> Built<()> {
        if self.is_choice(&self.text[span]) { Ok(()) } else { self.unexpected() }
    }

    pub fn alternative(
        &mut self,
        (preferred, guard): (Option<Span>, Option<Text>),
        items: Vec<Item>,
        (precedence, ending): (Option<Symbol>, Option<Ending>),
        mut span: Range<usize>,
    ) -> Built<Alternative> {
        if let Some(report) = items.windows(2).find_map(|pair| self.doubtful_plus(&pair[0], &pair[1])) {
            return Err(self.refuse(report));
        }
        if span.is_empty() {
            // It is shown beside the mark before it, unless a comment may stand between them.
            let (before, blanks) = self.text[..span.start].split_at(self.text[..span.start].trim_end().len());
            if !blanks.contains('\n') || before.rsplit('\n').next().is_some_and(|line| !line.contains("//")) {
                span = before.len()..before.len();
            }
        }
        Ok(Alternative { preferred, guard, items, precedence, ending, span: span.into() })
    }

    /// A `+` between two items that is spaced as a choice of the other notation would be.
    fn doubtful_plus(&self, mut left: &Item, mut right: &Item) -> Option<Diagnostic> {
        while let ItemKind::Labelled { item, .. } = &left.kind {
            left = item;
        }
        let ItemKind::Repeat { item, times: Times::AtLeastOnce, separator: None } = &left.kind else {
            return None;
        };
        let plus = Span::new(left.span.end - 1, left.span.end);
        let spaces = [item.span.end < plus.start, plus.end < right.span.start];
        let is_next_rule = || {
            ["=", "::=", "->"].iter().any(|sign| {
                let after = self.text[right.span.end..].trim_start();
                after.starts_with(sign) && !after.starts_with("=>")
            })
        };
        if spaces != [self.notation == Notation::Plain; 2] || is_next_rule() {
            return None;
        }
        while let ItemKind::Repeat { item, .. } = &right.kind {
            right = item;
        }
        let [left, right] = [item.span, right.span].map(|span| abridged(&self.text[span.start..span.end]));
        let report = Diagnostic::new(Code::Syntax, "this `+` could be a repetition or a choice")
            .label(plus, "")
            .help(format!("for one or more, write `{left}+ {right}`"))
            .help(format!("for a choice, write `{left} | {right}`"));
        Some(report)
    }

    /// Counts `node` as one level around all that has been built since its start.
    pub fn nested<T>(&mut self, node: T, span: Range<usize>) -> Built<T> {
        let mut inner = 0;
        while let Some((_, levels)) = self.heights.pop_if(|part| part.0 >= span.start) {
            inner = inner.max(levels);
        }
        self.heights.push((span.start, inner + 1));
        if inner < NESTING_LIMIT {
            Ok(node)
        } else {
            Err(self.refuse(too_deep(Span::new(span.start, span.start))))
        }
    }

    /// One label, one `@` and one repetition go with the level of their item; more are levels of their own.
    fn wrapped(&mut self, kind: ItemKind, span: Range<usize>) -> Built<Item> {
        let is_stacked = match &kind {
            ItemKind::Labelled { item, .. } | ItemKind::Echo(item) | ItemKind::Repeat { item, .. } => {
                std::mem::discriminant(&item.kind) == std::mem::discriminant(&kind)
            }
            _ => false,
        };
        let item = Item { kind, span: span.clone().into() };
        if is_stacked { self.nested(item, span) } else { Ok(item) }
    }

    pub fn labelled(&mut self, label: Text, mutable: bool, item: Item, span: Range<usize>) -> Built<Item> {
        let kind = if mutable { LabelKind::Mutable } else { LabelKind::Plain };
        self.wrapped(ItemKind::Labelled { label, kind, item: item.into() }, span)
    }

    pub fn handed_down(&mut self, label: Text, item: Item, span: Range<usize>) -> Built<Item> {
        self.wrapped(ItemKind::Labelled { label, kind: LabelKind::HandedDown, item: item.into() }, span)
    }

    pub fn compared(&self, item: Item, with: Option<Referent>, span: Range<usize>) -> Item {
        match with {
            Some(with) => Item { kind: ItemKind::Compared { item: item.into(), with }, span: span.into() },
            None => item,
        }
    }

    pub fn echoed(&mut self, item: Item, span: Range<usize>) -> Built<Item> {
        self.wrapped(ItemKind::Echo(item.into()), span)
    }

    pub fn repeated(&mut self, item: Item, marks: Vec<Repetition>) -> Built<Item> {
        marks.into_iter().try_fold(item, |item, (times, separator, end)| {
            let span = item.span.start..end;
            self.wrapped(
                ItemKind::Repeat { item: item.into(), times, separator: separator.map(Box::new) },
                span,
            )
        })
    }

    pub fn macro_use(
        &mut self,
        name: Text,
        mut all: Vec<Vec<Alternative>>,
        span: Range<usize>,
    ) -> Built<ItemKind> {
        self.refuse_recovery_from(span.start)?;
        let is_blank =
            |argument: &[Alternative]| matches!(argument, [only] if only.span.start == only.span.end);
        if all.len() > 1 {
            // A comma may follow the last argument.
            all.pop_if(|last| is_blank(last));
        }
        if let Some(blank) = all.iter().find(|argument| is_blank(argument)) {
            let after = self.text[blank[0].span.start..].trim_start();
            let at = self.text.len() - after.len();
            let mark = if after.starts_with(',') { ',' } else { ')' };
            let report = Diagnostic::new(Code::Syntax, format!("expected an argument, found `{mark}`"))
                .label(Span::new(at, at + 1), "")
                .help("an empty argument is written `ε`");
            return Err(self.refuse(report));
        }
        self.nested(ItemKind::MacroUse { name, arguments: all.into_iter().map(argument).into_list() }, span)
    }

    pub fn filtered(
        &mut self,
        filter: Text,
        parts: Vec<Part>,
        arguments: Vec<FilterArgument>,
        span: Range<usize>,
    ) -> Built<Part> {
        self.nested(Part::Filtered { filter, parts, arguments, span: span.clone().into() }, span)
    }

    pub fn whole_word(&mut self, span: Range<usize>) -> Built<Span> {
        if keyword_length(&self.text[span.start..]) == Some(span.len()) {
            Ok(span.into())
        } else {
            self.unexpected()
        }
    }

    pub fn verbatim(&self, span: Range<usize>) -> Text {
        Text { value: self.text[span.clone()].to_owned(), span: span.into() }
    }

    pub fn name(&self, span: Range<usize>) -> Text {
        Text { value: bare_name(&self.text[span.clone()]).to_owned(), span: span.into() }
    }

    pub fn variable(&self, span: Range<usize>) -> Text {
        Text { value: self.text[span.start + 1..span.end].to_owned(), span: span.into() }
    }

    pub fn number(&self, span: Range<usize>) -> Number {
        let value = self.text[span.clone()].replace('_', "").parse().unwrap_or(usize::MAX);
        Number { value, span: span.into() }
    }

    pub fn pattern(&self, span: Range<usize>) -> Text {
        Text { value: self.text[span.start + 1..span.end - 1].to_owned(), span: span.into() }
    }

    pub fn unescaped(&mut self, span: Range<usize>) -> Built<Text> {
        let value = unescape(&self.text[span.start + 1..span.end - 1], span.start + 1);
        Ok(Text { value: value.map_err(|report| self.refuse(report))?, span: span.into() })
    }

    pub fn output(&mut self, span: Range<usize>) -> Built<Text> {
        let written = &self.text[span.clone()];
        if self.ends_rule(written) || swallows_a_rule(written) {
            self.unexpected()
        } else {
            self.unescaped(span)
        }
    }
}

/// More than one item is a group, with no need for parentheses of its own.
fn argument(mut alternatives: Vec<Alternative>) -> Item {
    let span = alternatives.iter().map(|each| each.span).reduce(Span::to).unwrap_or_default();
    if let [only] = &mut alternatives[..]
        && let Some(item) = only.items.pop_if(|item| item.span == span)
    {
        return item;
    }
    Item { kind: ItemKind::Group(alternatives), span }
}

pub fn filters_too_deep() -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("filters stand in filters more than {MOST_NESTED_FILTERS} deep"))
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this rule nests deeper than the limit of {NESTING_LIMIT} levels");
    Diagnostic::new(Code::Limit, message).label(span, "").help("move an inner part into a rule of its own")
}
