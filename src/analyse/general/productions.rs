//! A grammar as plain productions, with a head of their own for each group and repetition.
//!
//! A template may name an item deep inside a group, so such a head yields several texts at once,
//! its channels. A rule yields one: its output. What depends on the rest of a reading has a sign in its place, which
//! serves for reports.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::Span;
use crate::base::id::{IdVec, ids};
use crate::base::order::Gather;
use crate::read::grammar::{
    Alternative, BindingId, Filter, Grammar, Item, ItemKind, Part, RuleId, Times, TokenId, TokenSet,
};

ids! {
    /// The rules come first, under their own numbers.
    HeadId,
    ProductionId,
}

impl From<RuleId> for HeadId {
    fn from(rule: RuleId) -> Self {
        HeadId(rule.0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Productions {
    pub heads: IdVec<HeadId, Head>,
    pub all: IdVec<ProductionId, Production>,
    /// Some rule has `EOF`.
    pub reads_end: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Head {
    pub rule: Option<RuleId>,
    pub productions: Vec<ProductionId>,
    /// Those that begin with a token, by that token.
    pub opened_by: BTreeMap<TokenId, Vec<ProductionId>>,
    pub openers: TokenSet,
    /// Those that do not begin with a token, or begin with `EOF`.
    pub unopened: Vec<ProductionId>,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub head: HeadId,
    pub symbols: Vec<Symbol>,
    /// The text of each channel in turn, each closed by [`Piece::End`].
    pub pieces: Vec<Piece>,
    /// The alternative or the repetition that it stands for.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Token(TokenId),
    Head(HeadId),
}

/// Children are the production's symbols, numbered from 0.
#[derive(Clone, Debug)]
pub enum Piece {
    Text(String),
    Child {
        child: u32,
        channel: u32,
    },
    /// The input that these children read.
    Echo {
        first: u32,
        last: u32,
    },
    /// Begins the operand of a filter.
    Open,
    Apply(Filter),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Channel {
    Output,
    Tokens,
    Binding(BindingId),
}

/// Only what some output needs is worked out, so a dropped item may be as ambiguous as it likes.
type Wanted = BTreeSet<Channel>;
type Texts = BTreeMap<Channel, Vec<Piece>>;

impl Productions {
    pub fn new(grammar: &Grammar) -> Self {
        let head = |rule| Head { rule: Some(rule), ..Head::default() };
        let mut productions =
            Productions { heads: grammar.rules.ids().map(head).collect(), ..Productions::default() };
        let output = [Channel::Output].into_set();
        for (id, rule) in grammar.rules.entries() {
            for alternative in &rule.alternatives {
                productions.alternative(id.into(), alternative, &output);
            }
        }
        productions
    }

    fn alternative(&mut self, head: HeadId, alternative: &Alternative, wanted: &Wanted) {
        let mut inside = wanted.clone();
        let template = alternative.template.as_ref();
        let template = template.filter(|_| inside.remove(&Channel::Output));
        if let Some(parts) = template {
            mention(parts, &mut inside);
        }
        let mut body = Body::default();
        for item in &alternative.items {
            let texts = self.item(item, &inside, &mut body.symbols);
            body.write(texts);
        }
        if let Some(parts) = template {
            let output = filled(parts, &body.texts);
            body.texts.insert(Channel::Output, output);
        }
        self.add(head, body, wanted, alternative.span);
    }

    /// Appends the item's symbols, and gives its share of the texts that are wanted.
    fn item(&mut self, item: &Item, wanted: &Wanted, symbols: &mut Vec<Symbol>) -> Texts {
        let first = symbols.len() as u32;
        let only = |channel, piece| -> Texts {
            let text = wanted.contains(&channel).then(|| (channel, vec![piece]));
            text.into_map()
        };
        match &item.kind {
            ItemKind::Token(token) => {
                symbols.push(Symbol::Token(*token));
                self.reads_end |= *token == TokenId::END;
                only(Channel::Tokens, Piece::Echo { first, last: first })
            }
            ItemKind::Rule(rule) => {
                symbols.push(Symbol::Head((*rule).into()));
                let (child, channel) = (first, 0);
                only(Channel::Output, Piece::Child { child, channel })
            }
            ItemKind::Output(text) => only(Channel::Output, Piece::Text(text.clone())),
            ItemKind::Fresh => only(Channel::Output, Piece::Text("‹number›".to_owned())),
            ItemKind::Action(_) => Texts::new(),
            ItemKind::Echo(inner) => {
                let mut inside = wanted.clone();
                inside.remove(&Channel::Output);
                let mut texts = self.item(inner, &inside, symbols);
                if let Some(last) = (first..symbols.len() as u32).next_back() {
                    texts.extend(only(Channel::Output, Piece::Echo { first, last }));
                }
                texts
            }
            ItemKind::Bind(binding, inner) if wanted.contains(&Channel::Binding(*binding)) => {
                let source = match inner.is_tokens_alone() {
                    true => Channel::Tokens,
                    false => Channel::Output,
                };
                let mut inside = wanted.clone();
                inside.insert(source);
                let mut texts = self.item(inner, &inside, symbols);
                let bound = texts.get(&source).cloned().unwrap_or_default();
                texts.insert(Channel::Binding(*binding), bound);
                texts.retain(|channel, _| wanted.contains(channel));
                texts
            }
            ItemKind::Bind(_, inner) => self.item(inner, wanted, symbols),
            ItemKind::Group(alternatives) => {
                let wanted = yielded_by(item, wanted);
                let head = self.heads.push(Head::default());
                for alternative in alternatives {
                    self.alternative(head, alternative, &wanted);
                }
                call(head, &wanted, symbols)
            }
            ItemKind::Repeat { item: inner, times, separator } => {
                let wanted = yielded_by(item, wanted);
                let mut head = self.heads.push(Head::default());
                let mut once = Body::default();
                once.texts = self.item(inner, &wanted, &mut once.symbols);
                self.add(head, once, &wanted, item.span);
                if *times != Times::AtMostOnce {
                    head = self.list(head, separator.as_deref(), &wanted, item.span);
                }
                if *times == Times::Any {
                    let some = Body::calling(head, &wanted);
                    head = self.heads.push(Head::default());
                    self.add(head, some, &wanted, item.span);
                }
                if *times != Times::AtLeastOnce {
                    self.add(head, Body::default(), &wanted, item.span);
                }
                call(head, &wanted, symbols)
            }
        }
    }

    fn list(&mut self, element: HeadId, separator: Option<&Item>, wanted: &Wanted, span: Span) -> HeadId {
        let list = self.heads.push(Head::default());
        self.add(list, Body::calling(element, wanted), wanted, span);
        let mut longer = Body::calling(list, wanted);
        if let Some(separator) = separator {
            let texts = self.item(separator, wanted, &mut longer.symbols);
            longer.write(texts);
        }
        let texts = call(element, wanted, &mut longer.symbols);
        longer.write(texts);
        self.add(list, longer, wanted, span);
        list
    }

    fn add(&mut self, head: HeadId, mut body: Body, wanted: &Wanted, span: Span) {
        let text = |channel| {
            let pieces = body.texts.remove(channel).unwrap_or_default();
            pieces.into_iter().chain([Piece::End])
        };
        let production = self.all.push(Production {
            head,
            pieces: wanted.iter().flat_map(text).into_list(),
            symbols: body.symbols,
            span,
        });
        let head = &mut self.heads[head];
        head.productions.push(production);
        match self.all[production].symbols.first() {
            Some(&Symbol::Token(token)) if token != TokenId::END => {
                head.opened_by.entry(token).or_default().push(production);
                head.openers.insert(token);
            }
            _ => head.unopened.push(production),
        }
    }
}

#[derive(Default)]
struct Body {
    symbols: Vec<Symbol>,
    texts: Texts,
}

impl Body {
    fn calling(head: HeadId, wanted: &Wanted) -> Self {
        let mut symbols = Vec::new();
        let texts = call(head, wanted, &mut symbols);
        Self { symbols, texts }
    }

    fn write(&mut self, texts: Texts) {
        for (channel, pieces) in texts {
            self.texts.entry(channel).or_default().extend(pieces);
        }
    }
}

/// Appends `head`, whose channels are `wanted`, and passes each of them on.
fn call(head: HeadId, wanted: &Wanted, symbols: &mut Vec<Symbol>) -> Texts {
    let child = symbols.len() as u32;
    symbols.push(Symbol::Head(head));
    let pass = |(&name, channel)| (name, vec![Piece::Child { child, channel }]);
    wanted.iter().zip(0..).map(pass).into_map()
}

/// `wanted`, less the bindings that are not inside `item`.
fn yielded_by(item: &Item, wanted: &Wanted) -> Wanted {
    let mut present = vec![Channel::Output, Channel::Tokens];
    item.walk(&mut |inner| {
        if let ItemKind::Bind(binding, _) = inner.kind {
            present.push(Channel::Binding(binding));
        }
    });
    present.retain(|channel| wanted.contains(channel));
    present.into_iter().collect()
}

fn mention(parts: &[Part], wanted: &mut Wanted) {
    for part in Part::all_in(parts) {
        if let Part::Item(binding) = part {
            wanted.insert(Channel::Binding(*binding));
        }
    }
}

fn filled(parts: &[Part], texts: &Texts) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for part in parts {
        match part {
            Part::Text(text) => pieces.push(Piece::Text(text.clone())),
            Part::Item(binding) => {
                let bound = texts.get(&Channel::Binding(*binding));
                pieces.extend(bound.into_iter().flatten().cloned());
            }
            Part::Filtered(filter, operand) => {
                pieces.push(Piece::Open);
                pieces.extend(filled(operand, texts));
                pieces.push(Piece::Apply(filter.clone()));
            }
            Part::Variable(..) => pieces.push(Piece::Text("‹handed down›".to_owned())),
            Part::Collected(_) => pieces.push(Piece::Text("‹collected›".to_owned())),
            Part::Into(_, operand) | Part::Translated(_, operand) => {
                let opener = if let Part::Into(..) = part { "‹into " } else { "‹filtered " };
                pieces.push(Piece::Text(opener.to_owned()));
                pieces.extend(filled(operand, texts));
                pieces.push(Piece::Text("›".to_owned()));
            }
        }
    }
    pieces
}
