//! Vinař's table of correspondence: what each reduction does to the outputs of its symbols.

use std::fmt;

use serde_json::{Value, json};

use super::columns::write_columns;
use crate::base::diagnostic::Diagnostic;
use crate::read::grammar::Grammar;
use crate::read::grammar::bnf::{Bnf, Element, Production, ProductionId, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// From 1, in file order.
    pub number: usize,
    pub group: Group,
    pub rule: String,
    /// The output, in which `{Cn}` is that of the nth symbol from the right.
    pub bracketed: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// I: one token, which is copied or dropped.
    Token,
    /// II: the outputs of the symbols stay where they are.
    InOrder,
    /// III: they are moved, dropped or repeated, or text is added.
    Rewritten,
}

pub fn correspondence(grammar: &Grammar) -> Result<Table, Diagnostic> {
    let bnf = Bnf::new(grammar, "the table of correspondence")?;
    let row = |(id, production): (ProductionId, &Production)| Row {
        number: id.number(),
        group: group(production),
        rule: bnf.show(id),
        bracketed: bracketed(production),
    };
    Ok(Table { rows: bnf.productions.entries().map(row).collect() })
}

fn group(production: &Production) -> Group {
    let mut rest = production.translation.iter().peekable();
    let keeps_place = |(at, symbol)| {
        let is_written = rest.next_if_eq(&&Element::Symbol(at)).is_some();
        is_written || matches!(symbol, &Symbol::Token(_))
    };
    let in_order = production.symbols.iter().enumerate().all(keeps_place) && rest.next().is_none();
    match production.symbols[..] {
        _ if !in_order => Group::Rewritten,
        [Symbol::Token(_)] => Group::Token,
        _ => Group::InOrder,
    }
}

fn bracketed(production: &Production) -> String {
    // Quotes are kept for text that could be taken for a bracket, or not be seen at all.
    let is_plain = |character: char| {
        !character.is_whitespace() && !character.is_control() && !"{}\"ε".contains(character)
    };
    let show = |element: &Element| match element {
        Element::Symbol(at) => format!("{{C{}}}", production.symbols.len() - at),
        Element::Text(text) if text.chars().all(is_plain) => text.clone(),
        Element::Text(text) => format!("{text:?}"),
    };
    match &production.translation[..] {
        [] => "ε".to_owned(),
        elements => elements.iter().map(show).collect(),
    }
}

impl Group {
    pub fn numeral(self) -> &'static str {
        match self {
            Group::Token => "I",
            Group::InOrder => "II",
            Group::Rewritten => "III",
        }
    }
}

impl Table {
    pub fn to_json(&self) -> Value {
        let row = |row: &Row| {
            json!({
                "number": row.number,
                "group": row.group.numeral(),
                "rule": row.rule,
                "bracketed": row.bracketed,
            })
        };
        json!({ "correspondence": self.rows.iter().map(row).collect::<Value>() })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rows = self.rows.iter().map(|row| {
            let (number, group) = (row.number.to_string(), row.group.numeral().to_owned());
            [number, group, row.rule.clone(), row.bracketed.clone()]
        });
        write_columns(out, ["Number", "Group", "Rule", "Output"], rows)?;
        writeln!(out, "\n{{Cn}} is the output of the nth symbol from the right.")?;
        writeln!(out, "I reads one token, II keeps outputs in place, III rewrites them.")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::grammar::for_test;

    #[test]
    fn vinars_table_1() {
        let spec = "%start s;
            p = @'0' | @'1' ;
            q = p | q p => p q ;
            r = @'+' | @'×' ;
            s = q | '[' left:s r right:s ']' => right [;] left r ;";
        let table = correspondence(&for_test(spec)).unwrap();
        let expected = "\
Number  Group  Rule               Output
1       I      p = '0'            {C1}
2       I      p = '1'            {C1}
3       II     q = p              {C1}
4       III    q = q p            {C1}{C2}
5       I      r = '+'            {C1}
6       I      r = '×'            {C1}
7       II     s = q              {C1}
8       III    s = '[' s r s ']'  {C2};{C4}{C3}
";
        assert!(table.to_string().starts_with(expected), "{table}");
        assert_eq!(table.to_json()["correspondence"][7]["group"], "III");
    }

    #[test]
    fn a_repetition_is_pointed_at() {
        let spec = "s = 'a' 'b'* ;";
        let error = correspondence(&for_test(spec)).unwrap_err();
        let span = error.labels[0].span;
        assert_eq!(&spec[span.start..span.end], "'b'*");
    }
}
