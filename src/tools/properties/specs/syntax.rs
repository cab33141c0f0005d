//! The rules of a random spec, and their text.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Default)]
pub struct Alternative {
    pub items: Vec<Item>,
    /// `%prefer`, and `%prec` with its name, as they are written.
    pub head: &'static str,
    pub tail: &'static str,
    pub template: Option<String>,
}

#[derive(Clone)]
pub enum Item {
    /// As a spec spells it.
    Token(&'static str),
    Rule(usize),
    /// A use of the macro rule that reads the first item one or more times, with the second between.
    List(Box<Item>, &'static str),
    Output(String),
    Fresh,
    /// With a label or a `$name`.
    Equal(Box<Item>, String),
    Echo(Box<Item>),
    Label(String, Box<Item>),
    Group(Vec<Alternative>),
    Repeat(Box<Item>, Times),
}

#[derive(Clone)]
pub enum Times {
    AtMostOnce,
    AtLeast(usize, Option<Box<Item>>),
}

pub fn choice(alternatives: &[Alternative]) -> String {
    alternatives.iter().map(Alternative::to_string).collect::<Vec<_>>().join(" | ")
}

impl Alternative {
    pub fn of(items: Vec<Item>) -> Self {
        Alternative { items, ..Alternative::default() }
    }
}

impl Display for Alternative {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let items = self.items.iter().map(Item::to_string);
        let template = self.template.iter().map(|template| format!("=> {template}"));
        let words = [self.head.to_owned()].into_iter().chain(items).chain([self.tail.to_owned()]);
        let words: Vec<String> = words.chain(template).filter(|word| !word.is_empty()).collect();
        formatter.write_str(&words.join(" "))
    }
}

impl Item {
    /// In brackets, unless an operator would take it whole anyway.
    fn operand(&self) -> String {
        match self {
            Item::Token(_) | Item::Rule(_) | Item::List(..) | Item::Group(_) => self.to_string(),
            _ => format!("( {self} )"),
        }
    }
}

impl Display for Item {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Item::Token(token) => formatter.write_str(token),
            Item::Rule(rule) => write!(formatter, "r{rule}"),
            Item::List(item, separator) => write!(formatter, "list!({item}, {separator})"),
            Item::Output(text) => write!(formatter, "[{text}]"),
            Item::Fresh => formatter.write_str("%fresh"),
            Item::Equal(item, label) => write!(formatter, "{item} == {label}"),
            Item::Echo(item) => write!(formatter, "@{}", item.operand()),
            Item::Label(label, item) => write!(formatter, "{label}:{item}"),
            Item::Group(alternatives) => write!(formatter, "( {} )", choice(alternatives)),
            Item::Repeat(item, Times::AtMostOnce) => write!(formatter, "{}?", item.operand()),
            Item::Repeat(item, Times::AtLeast(least, separator)) => {
                let (item, sign) = (item.operand(), ["*", "+"][*least]);
                match separator {
                    Some(separator) => write!(formatter, "{item} {sign}{sign} {}", separator.operand()),
                    None => write!(formatter, "{item}{sign}"),
                }
            }
        }
    }
}
