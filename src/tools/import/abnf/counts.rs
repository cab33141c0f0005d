//! Writes `2*4item` with the repetitions that a spec has. A large count takes macro rules that halve it.

use std::collections::BTreeMap;

use super::super::draft::{Item, Rule, Statement, StatementKind};
use super::syntax::Word;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::grammar::Times;

/// A name or a literal is written out up to so many times.
const MOST_COPIES: u32 = 4;
const PARAMETER: &str = "item";

#[derive(Clone, Copy)]
pub struct Count {
    least: u32,
    pub most: Option<u32>,
}

impl Count {
    pub fn read(written: &Word) -> Result<Count, Box<Diagnostic>> {
        let fault = |code, message: &str| Box::new(Diagnostic::new(code, message).label(written.span, ""));
        let number = |digits: &str| match digits {
            "" => Ok(None),
            _ => digits
                .parse::<u16>()
                .map(|number| Some(number.into()))
                .map_err(|_| fault(Code::Limit, "a count is at most 65535")),
        };
        let (least, most) = written.text.split_once('*').unwrap_or((&written.text, &written.text));
        let count = Count { least: number(least)?.unwrap_or(0), most: number(most)? };
        match count.most {
            Some(most) if most < count.least => {
                Err(fault(Code::Syntax, "the least count is greater than the most"))
            }
            _ => Ok(count),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bound {
    Exactly,
    AtMost,
}

/// The macro rules that are in use. Their names hold a space, so they clash with no rule of ABNF.
#[derive(Default)]
pub struct Counters(BTreeMap<(Bound, u32), Vec<Item>>);

impl Counters {
    pub fn repeated(&mut self, item: &Item, count: Count) -> Vec<Item> {
        let (copies, rest) = match (count.least, count.most) {
            (0, None) => (0, vec![item.clone().repeated(Times::Any)]),
            (least, None) => (least - 1, vec![item.clone().repeated(Times::AtLeastOnce)]),
            (least, Some(most)) => (least, self.copies(item, Bound::AtMost, most - least)),
        };
        [self.copies(item, Bound::Exactly, copies), rest].concat()
    }

    fn copies(&mut self, item: &Item, bound: Bound, count: u32) -> Vec<Item> {
        let is_short = matches!(item, Item::Name(_) | Item::Literal(_));
        if count == 0 {
            return Vec::new();
        }
        if count == 1 || is_short && count <= MOST_COPIES {
            return self.one_more(item, bound, count);
        }
        if !self.0.contains_key(&(bound, count)) {
            let body = self.halved(bound, count);
            self.0.insert((bound, count), body);
        }
        vec![Item::MacroUse(name(bound, count), item.clone().into())]
    }

    fn one_more(&mut self, item: &Item, bound: Bound, count: u32) -> Vec<Item> {
        let items = [vec![item.clone()], self.copies(item, bound, count - 1)].concat();
        match bound {
            Bound::Exactly => items,
            Bound::AtMost => vec![Item::choice(vec![items]).repeated(Times::AtMostOnce)],
        }
    }

    /// Each number of items has one reading: so many pairs, and perhaps one more.
    fn halved(&mut self, bound: Bound, count: u32) -> Vec<Item> {
        let item = Item::Name(PARAMETER.to_owned());
        if count <= MOST_COPIES || bound == Bound::AtMost && count.is_multiple_of(2) {
            return self.one_more(&item, bound, count);
        }
        self.0.insert((Bound::Exactly, 2), vec![item.clone(); 2]);
        let pair = Item::MacroUse(name(Bound::Exactly, 2), item.clone().into());
        [self.copies(&pair, bound, count / 2), self.copies(&item, bound, count % 2)].concat()
    }

    pub fn definitions(self) -> Vec<Statement> {
        let rule = |((bound, count), items): ((Bound, u32), Vec<Item>)| {
            let parameters = vec![PARAMETER.to_owned()];
            StatementKind::Rule(Rule {
                name: name(bound, count),
                parameters,
                alternatives: vec![items.into()],
            })
            .into()
        };
        self.0.into_iter().map(rule).collect()
    }
}

fn name(bound: Bound, count: u32) -> String {
    match bound {
        Bound::Exactly => format!("{count} of"),
        Bound::AtMost => format!("up to {count}"),
    }
}
