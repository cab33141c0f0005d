//! Whether time stays linear in the input where a naive translator copies, or recurses, at each term.

use std::hint::black_box;
use std::time::Duration;

use crate::baseline::{Both, both};
use crate::table::{TENFOLD_WORK, Table, megabytes_a_second};
use crate::timing::Rounds;
use crate::{Experiment, Result};

const TERMS: [usize; 2] = [300_000, 3_000_000];

type Translate = fn(&str) -> Result<String>;

struct Growth {
    name: &'static str,
    translate: Both<Translate>,
    /// The input and the right output, at each size.
    cases: [(String, String); 2],
}

pub fn prefix() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Growth {
        name: "prefix notation over `a+a+…`",
        translate: both!((|text| Ok(prefix::translate(text)?)) as Translate),
        cases: TERMS.map(|terms| (vec!["a"; terms].join("+"), "+".repeat(terms - 1) + &"a".repeat(terms))),
    }))
}

pub fn reversal() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Growth {
        name: "reversal through a left-recursive rule",
        translate: both!((|text| Ok(reversal::translate(text)?)) as Translate),
        cases: TERMS.map(letters).map(|list| (list.clone(), list.chars().rev().collect())),
    }))
}

pub fn right_list() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Growth {
        name: "a right-recursive list",
        translate: both!((|text| Ok(right_list::translate(text)?)) as Translate),
        cases: TERMS.map(letters).map(|list| (list.clone(), list.replace(',', ";"))),
    }))
}

fn letters(terms: usize) -> String {
    ('a'..='z').cycle().take(terms).flat_map(|letter| [',', letter]).skip(1).collect()
}

impl Growth {
    fn run(&self, size: usize) -> Result<()> {
        black_box((self.translate.today)(&self.cases[size].0)).map(drop)
    }
}

impl Experiment for Growth {
    fn report(&self, budget: Duration) -> Result<()> {
        for (input, output) in &self.cases {
            if (self.translate.today)(input)? != *output {
                return Err(format!("the output for {} bytes is wrong", input.len()).into());
            }
        }
        let rounds = Rounds::run(TERMS.len(), budget, |size| self.run(size))?;
        let headings = ["", "growth in time", "target"].map(String::from).into_iter();
        let mut table = Table::new(headings.chain(TERMS.map(|terms| format!("{terms} terms, MB/s"))));
        let speeds = [0, 1].map(|size| megabytes_a_second(self.cases[size].0.len(), rounds.seconds(size)));
        table.row(self.name, TENFOLD_WORK.judge(rounds.ratio(1, 0), "×").into_iter().chain(speeds));
        println!("{table}");
        self.translate.report(self.name, budget, |translate| black_box(translate(&self.cases[1].0)).map(drop))
    }

    fn exercise(&self) -> Result<()> {
        self.run(1)
    }
}
