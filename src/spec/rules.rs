//! Reads rules, in both notations, with their items and templates.

use super::NESTING_LIMIT;
use super::lexer::Kind;
use super::reader::{Notation, Parsed, Reader};
use super::syntax::{Alternative, Ending, FilterArgument, Item, ItemKind, Part, Rule, Times};
use crate::diagnostic::{Code, Diagnostic, Span, abridged};

const RULE_FORM: &str = "a rule is written `name = alternatives ;`";

impl Reader<'_> {
    pub(super) fn rule(&mut self) -> Parsed<Rule> {
        (self.depth, self.deepest) = (0, 0);
        self.notation = match self.peek(0).kind {
            Kind::AngleName => Notation::Paper,
            _ => Notation::Plain,
        };
        if self.is_mark(0, "(") && self.is_mark(1, "*") {
            return Err(self.expected_with_help("a rule", "a comment is written `/* … */`"));
        }
        let name = self.name("a rule or a directive")?;
        let mut parameters = Vec::new();
        if self.eat("!") {
            parameters = self.parenthesised_list(|reader| reader.name("a parameter"))?;
        }
        let mut value_type = None;
        if self.eat("->") {
            value_type = Some(self.take(&Kind::Type, "a Rust type")?);
        }
        if !self.eat("=") && !self.eat("::=") {
            return Err(self.expected_with_help("`=`", RULE_FORM));
        }
        let alternatives = self.alternatives()?;
        let ends_as_in_paper = self.notation == Notation::Paper && self.eat("[;]");
        if !self.eat(";") && !ends_as_in_paper {
            return Err(self.unended_rule());
        }
        Ok(Rule { span: self.since(name.span), name, parameters, value_type, alternatives })
    }

    fn unended_rule(&self) -> Box<Diagnostic> {
        if !self.is_between_definitions() {
            return self.misplaced("an item, `|` or `;`");
        }
        let error = self.missing_semicolon("rule");
        if self.text[..self.previous_end()].ends_with("[;]") {
            let note = "`[;]` ends only a rule whose head is in angle brackets; here it writes `;`";
            return error.note(note).into();
        }
        error
    }

    fn misplaced(&self, expected: &str) -> Box<Diagnostic> {
        let help = match self.written() {
            "," => "items follow one another with no comma; to read one, quote it: `','`".into(),
            "%prefer" => "`%prefer` stands at the head of an alternative".into(),
            "%prec" => "an alternative has one `%prec`, after its last item".into(),
            "&" => "a guard, `&{ … }`, stands at the head of an alternative".into(),
            "=>" => "an alternative has one `=>`, with a template or with `{ … }`".into(),
            "*" if self.text[..self.span().start].ends_with('(') => {
                "a comment is written `/* … */`; to read a star, quote it: `'*'`".into()
            }
            ":" => "a label is a name before its item, as in `left:expr` or `text:@NAME`".into(),
            text if matches!(self.peek(0).kind, Kind::Mark(_) | Kind::Number) => {
                format!("to read this text, quote it: `'{}'`", abridged(text))
            }
            _ => return self.expected(expected),
        };
        self.expected_with_help(expected, &help)
    }

    fn alternatives(&mut self) -> Parsed<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative()?];
        while self.is_mark(0, "|") || self.is_choice_plus() {
            self.advance();
            alternatives.push(self.alternative()?);
        }
        Ok(alternatives)
    }

    fn is_choice_plus(&self) -> bool {
        self.notation == Notation::Paper && self.is_mark(0, "+") && self.previous_end() < self.span().start
    }

    fn alternative(&mut self) -> Parsed<Alternative> {
        let (before, start) = (self.previous_end(), self.span());
        let mut alternative = Alternative::default();
        loop {
            if alternative.preferred.is_none() && self.written() == "%prefer" {
                alternative.preferred = Some(self.advance());
            } else if alternative.guard.is_none() && self.eat("&") {
                alternative.guard = Some(self.take(&Kind::Block, "a guard in braces")?);
            } else {
                break;
            }
        }
        while self.starts_item(0) {
            alternative.items.push(self.item()?);
        }
        if self.eat("%prec") {
            alternative.precedence = Some(self.symbol()?);
        }
        if self.eat("=>") {
            alternative.ending = Some(match self.peek(0).kind {
                Kind::Block => Ending::Value(self.take(&Kind::Block, "Rust code")?),
                _ => Ending::Template(self.template()?),
            });
        }
        if alternative.precedence.is_none() && self.eat("%prec") {
            alternative.precedence = Some(self.symbol()?);
        }
        if self.starts_item(0) {
            let help = "`%prec NAME` and `=> …` come after the last item of an alternative";
            return Err(self.expected_with_help("the end of the alternative", help));
        }
        alternative.span = match self.previous_end() {
            end if end == before => Span::new(before, before),
            _ => self.since(start),
        };
        Ok(alternative)
    }

    fn starts_item(&self, ahead: usize) -> bool {
        let token = self.peek(ahead);
        match token.kind {
            Kind::Word | Kind::AngleName => !self.is_rule_head(ahead),
            Kind::Output => self.notation == Notation::Plain || self.slice(token.span) != "[;]",
            Kind::Literal | Kind::Block | Kind::Mark("(" | "@") => true,
            _ => false,
        }
    }

    /// The number of tokens in `label:` or `mut label:`, if one is next.
    fn label_length(&self) -> Option<usize> {
        let name = usize::from(self.written() == "mut" && self.is_name(1));
        (self.is_name(name) && self.is_mark(name + 1, ":")).then_some(name + 2)
    }

    /// One label, one `@` and one repetition go with the level of their item; more are levels of their own.
    fn item(&mut self) -> Parsed<Item> {
        let start = self.span();
        let Some(length) = self.label_length() else {
            return self.repeated();
        };
        let mutable = length == 3 && self.eat("mut");
        let label = self.name("a label")?;
        self.advance();
        let item = Box::new(match self.label_length() {
            Some(_) => self.nested(Self::item)?,
            None => self.repeated()?,
        });
        let kind = ItemKind::Labelled { label, mutable, item };
        Ok(self.item_since(start, kind))
    }

    fn repeated(&mut self) -> Parsed<Item> {
        let deepest_outside = std::mem::replace(&mut self.deepest, self.depth);
        let start = self.span();
        let mut item = self.echoed()?;
        while let Kind::Mark(mark @ ("?" | "*" | "+" | "**" | "++")) = self.peek(0).kind {
            if self.is_choice_plus() {
                break;
            }
            if mark == "+" {
                self.refuse_doubtful_plus(item.span)?;
            }
            if matches!(item.kind, ItemKind::Repeat { .. }) {
                self.reach(self.deepest + 1)?;
            }
            self.advance();
            let kind = ItemKind::Repeat {
                item: Box::new(item),
                times: match mark {
                    "?" => Times::AtMostOnce,
                    "*" | "**" => Times::Any,
                    _ => Times::AtLeastOnce,
                },
                separator: match mark {
                    "**" | "++" => Some(Box::new(self.echoed()?)),
                    _ => None,
                },
            };
            item = self.item_since(start, kind);
        }
        self.deepest = self.deepest.max(deepest_outside);
        Ok(item)
    }

    fn refuse_doubtful_plus(&mut self, left: Span) -> Parsed<()> {
        let plus = self.span();
        let spaces = (left.end < plus.start, plus.end < self.peek(1).span.start);
        let is_doubtful = match self.notation {
            Notation::Plain => spaces == (true, true),
            Notation::Paper => spaces == (false, false),
        };
        if !is_doubtful || !self.starts_item(1) {
            return Ok(());
        }
        self.advance();
        let next = self.span();
        let right = self.nested(Self::echoed).map_or(next, |item| item.span);
        let (left, right) = (abridged(self.slice(left)), abridged(self.slice(right)));
        let error = Diagnostic::new(Code::Syntax, "this `+` could be a repetition or a choice")
            .label(plus, "")
            .help(format!("for one or more, write `{left}+ {right}`"))
            .help(format!("for a choice, write `{left} | {right}`"));
        Err(error.into())
    }

    fn echoed(&mut self) -> Parsed<Item> {
        let start = self.span();
        if !self.eat("@") {
            return self.primary();
        }
        let item = match self.peek(0).kind {
            Kind::Mark("@") => self.nested(Self::echoed)?,
            _ => self.primary()?,
        };
        Ok(self.item_since(start, ItemKind::Echo(Box::new(item))))
    }

    fn primary(&mut self) -> Parsed<Item> {
        if !self.starts_item(0) {
            return Err(self.expected("an item"));
        }
        let start = self.span();
        let kind = match self.peek(0).kind.clone() {
            Kind::Literal => ItemKind::Literal(self.literal()?.value),
            Kind::Output => ItemKind::Output(self.take(&Kind::Output, "an output")?.value),
            Kind::Block => ItemKind::Action(self.take(&Kind::Block, "Rust code")?),
            Kind::Mark(_) => {
                self.advance();
                let alternatives = self.nested(Self::alternatives)?;
                self.close(start)?;
                ItemKind::Group(alternatives)
            }
            _ if self.eat("ε") => ItemKind::Empty,
            _ => {
                let name = self.name("an item")?;
                if self.eat("!") {
                    let arguments = self.parenthesised_list(Self::argument)?;
                    ItemKind::MacroUse { name, arguments }
                } else {
                    ItemKind::Name(name.value)
                }
            }
        };
        Ok(self.item_since(start, kind))
    }

    /// More than one item is a group, with no need for parentheses of its own.
    fn argument(&mut self) -> Parsed<Item> {
        if self.is_mark(0, ",") || self.is_mark(0, ")") {
            return Err(self.expected_with_help("an argument", "an empty argument is written `ε`"));
        }
        let start = self.span();
        let mut alternatives = self.nested(Self::alternatives)?;
        let span = self.since(start);
        if let [only] = &mut alternatives[..]
            && let Some(item) = only.items.pop_if(|item| item.span == span)
        {
            return Ok(item);
        }
        Ok(self.item_since(start, ItemKind::Group(alternatives)))
    }

    fn template(&mut self) -> Parsed<Vec<Part>> {
        let mut parts = Vec::new();
        while self.starts_item(0) {
            match self.peek(0).kind.clone() {
                kind @ (Kind::Literal | Kind::Output) => {
                    parts.push(Part::Text(self.take(&kind, "text")?.value));
                }
                Kind::Word if self.eat("ε") => {}
                Kind::Word | Kind::AngleName => parts.push(self.name_or_filter()?),
                _ => return Err(self.not_in_template()),
            }
        }
        let repeats = matches!(self.peek(0).kind, Kind::Mark("?" | "*" | "+" | "!"));
        if repeats && !self.is_choice_plus() {
            return Err(self.not_in_template());
        }
        Ok(parts)
    }

    fn not_in_template(&self) -> Box<Diagnostic> {
        let help = "a template holds text, names and filters; a name alone gives all that its \
                    item wrote, however often it was repeated";
        self.expected_with_help("a part of a template", help)
    }

    fn name_or_filter(&mut self) -> Parsed<Part> {
        let name = self.name("a name")?;
        let open = self.span();
        if !self.eat("(") {
            return Ok(Part::Name(name));
        }
        let parts = self.nested(Self::template)?;
        let mut arguments = Vec::new();
        while self.eat(",") {
            arguments.push(match self.peek(0).kind.clone() {
                kind @ (Kind::Literal | Kind::Output) => {
                    FilterArgument::Text(self.take(&kind, "text")?.value)
                }
                Kind::Number => FilterArgument::Number(self.number()?.value),
                _ => return Err(self.expected("a number or text in quotes")),
            });
        }
        self.close(open)?;
        Ok(Part::Filtered { span: self.since(name.span), filter: name, parts, arguments })
    }

    fn parenthesised_list<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = self.span();
        self.expect("(")?;
        let mut list = vec![read(self)?];
        while self.eat(",") && !self.is_mark(0, ")") {
            list.push(read(self)?);
        }
        self.close(open)?;
        Ok(list)
    }

    fn close(&mut self, open: Span) -> Parsed<()> {
        if self.eat(")") {
            return Ok(());
        }
        if !self.is_between_definitions() && !matches!(self.written(), ";" | "[;]") {
            return Err(self.misplaced("an item, `|` or `)`"));
        }
        let end = self.previous_end();
        let error = Diagnostic::new(Code::Syntax, "this `(` is never closed")
            .label(open, "")
            .label(Span::new(end, end), "expected `)` by here");
        Err(error.into())
    }

    fn nested<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        self.reach(self.depth)?;
        let inner = read(self)?;
        self.depth -= 1;
        Ok(inner)
    }

    fn reach(&mut self, level: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(level);
        if level <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this rule nests deeper than the limit of {NESTING_LIMIT} levels");
        let error = Diagnostic::new(Code::Limit, message)
            .label(self.span(), "")
            .help("move an inner part into a rule of its own");
        Err(error.into())
    }

    fn item_since(&self, start: Span, kind: ItemKind) -> Item {
        let span = self.since(start);
        Item { kind, span }
    }
}
