//! Specs built to explode. Each must end soon, with a result or a refusal.

use std::process::Command;
use std::time::{Duration, Instant};

use super::Job;
use crate::process::MemoryGauge;
use crate::table::{Table, Target};
use crate::{Experiment, Result};

/// Far past the target, so that a miss is measured but a hang ends.
const PATIENCE: &str = "60s";
const TIMED_OUT: i32 = 124;

struct Exploding(Vec<(&'static str, Job)>);

pub fn specs() -> Result<Box<dyn Experiment>> {
    let rule = format!("s = ('a'|'b')* 'a' {};", "('a'|'b') ".repeat(30));
    let pattern = |pattern: &str| format!("%token T = /{pattern}/; s = T ;");
    let words: Vec<String> = (0..40).map(|number| format!("'w{number}'")).collect();
    let lookahead = |engine: &str, ends: [&str; 2]| {
        let (any, [one, other]) = ("word ".repeat(7), ends);
        let word = words.join(" | ");
        format!(
            "%engine {engine}; %lookahead 8; s = x {any} {one} | y {any} {other} ; x = ; y = ; word = {word} ;"
        )
    };
    let specs = [
        ("`a` thirty-one from the end, as a rule", rule.clone()),
        ("the same, `%engine lr`", format!("%engine lr; {rule}")),
        ("the same, as a pattern", pattern("(a|b)*a(a|b){30}")),
        (r"`\w{1,500}`", pattern(r"\w{1,500}")),
        (r"`(\p{L}{1,100}\d){1,100}`", pattern(r"(\p{L}{1,100}\d){1,100}")),
        ("a macro rule that grows without end", "s = m!('a') ; m!(x) = x | m!((x 'b')) ;".into()),
        ("a macro rule that forks without end", "s = m!('a') ; m!(x) = x | m!((x x)) m!((x 'b')) ;".into()),
        ("lookahead 8 over 40 tokens", lookahead("ll", ["'!'", "'?'"])),
        ("the same, `%engine lr`", lookahead("lr", ["'!'", "'?'"])),
        ("lookahead 8 where 9 is needed", lookahead("ll", ["word '!'", "word '?'"])),
        ("the same, `%engine lr`", lookahead("lr", ["word '!'", "word '?'"])),
    ];
    let jobs = specs.into_iter().map(|(name, spec)| Ok((name, Job::new(&spec)?)));
    Ok(Box::new(Exploding(jobs.collect::<Result<_>>()?)))
}

fn with_deadline(job: &Job) -> Command {
    let (mut timeout, command) = (Command::new("timeout"), job.command());
    timeout.arg(PATIENCE).arg(command.get_program()).args(command.get_args());
    timeout
}

impl Experiment for Exploding {
    fn report(&self, _budget: Duration) -> Result<()> {
        let gauge = MemoryGauge::new()?;
        let mut table = Table::new(["", "time", "target", "peak memory", "target", "verdict"]);
        let mut all_ended = true;
        for (name, job) in &self.0 {
            let start = Instant::now();
            let output = gauge.watch(&with_deadline(job)).output()?;
            let time = Target::AtMost(10.0).judge(start.elapsed().as_secs_f64(), " s");
            let memory = Target::AtMost(2048.0).judge(gauge.mebibytes()?, " MiB");
            let report = String::from_utf8_lossy(&output.stderr);
            let refusal = report.lines().find(|line| line.starts_with("error["));
            all_ended &= matches!(output.status.code(), Some(0 | 1));
            let verdict = match (output.status.code(), refusal) {
                (Some(0), _) => "generated".to_owned(),
                (Some(1), Some(refusal)) => refusal.replace('|', r"\|"),
                (Some(TIMED_OUT), _) => format!("stopped after {PATIENCE}"),
                _ => output.status.to_string(),
            };
            table.row(name, time.into_iter().chain(memory).chain([verdict]));
        }
        println!("{table}");
        if all_ended { Ok(()) } else { Err("a spec gave neither a result nor a refusal".into()) }
    }

    fn exercise(&self) -> Result<()> {
        self.0.iter().try_for_each(|(_, job)| Ok(with_deadline(job).output().map(drop)?))
    }
}
