//! Runs the values that the parser has built.

use std::collections::HashMap;
use std::ops::Range;

use generated_tests::tiny::{Expr, Statement};

pub type Variables = HashMap<String, i64>;

/// Gives the lines that the statements print. One that could not be read is passed over.
pub fn run(statements: &[Statement], text: &str, variables: &mut Variables) -> Vec<String> {
    let mut lines = Vec::new();
    for statement in statements {
        match run_one(statement, text, variables) {
            Ok(printed) => lines.extend(printed),
            Err(span) => lines.push(format!("`{}` has no value", &text[span])),
        }
    }
    lines
}

fn run_one(
    statement: &Statement,
    text: &str,
    variables: &mut Variables,
) -> Result<Vec<String>, Range<usize>> {
    Ok(match statement {
        Statement::Let(name, expr) => {
            variables.insert((*name).to_owned(), value(expr, variables)?);
            Vec::new()
        }
        Statement::Print(exprs) => {
            let shown = exprs.iter().map(|expr| value(expr, variables).map(|number| number.to_string()));
            vec![shown.collect::<Result<Vec<_>, _>>()?.join(" ")]
        }
        Statement::If(test, yes, no) => {
            run(if value(test, variables)? != 0 { yes } else { no }, text, variables)
        }
        Statement::Invalid(_) => Vec::new(),
    })
}

fn value(expr: &Expr, variables: &Variables) -> Result<i64, Range<usize>> {
    match expr {
        Expr::Number(number) => Ok(*number),
        Expr::Variable(name, span) => variables.get(*name).copied().ok_or(span.clone()),
        Expr::Binary(left, sign, right, span) => {
            let (left, right) = (value(left, variables)?, value(right, variables)?);
            let result = match *sign {
                "+" => left.checked_add(right),
                "-" => left.checked_sub(right),
                "*" => left.checked_mul(right),
                "/" => left.checked_div(right),
                _ => Some(i64::from(left < right)),
            };
            result.ok_or(span.clone())
        }
    }
}
