//! The cost of the generator itself, measured on the release program.

pub mod exploding;
mod language;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::process::{self, MemoryGauge, succeed};
use crate::table::{TENFOLD_WORK, Table, Target};
use crate::timing::{Rounds, seconds};
use crate::{Experiment, Result, corpus};

/// A spec in a folder of its own.
struct Job {
    rdtgen: PathBuf,
    folder: TempDir,
}

impl Job {
    fn new(spec: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("spec.rtf"), spec)?;
        Ok(Job { rdtgen: process::rdtgen()?, folder })
    }

    fn file(&self) -> PathBuf {
        self.folder.path().join("spec.rs")
    }

    fn command(&self) -> Command {
        self.command_for(&self.rdtgen)
    }

    fn command_for(&self, rdtgen: &Path) -> Command {
        let mut command = Command::new(rdtgen);
        command.arg(self.folder.path().join("spec.rtf")).arg("-o").arg(self.file());
        command
    }

    fn generate(&self) -> Result<()> {
        succeed(&mut self.command()).map(drop)
    }

    fn report_beside_baseline(&self, budget: Duration) -> Result<()> {
        let generate = |rdtgen: &PathBuf| {
            // A file that is up to date is not written again, which would favour whoever runs twice in a row.
            fs::write(self.file(), "")?;
            succeed(&mut self.command_for(rdtgen)).map(drop)
        };
        process::with_each_rdtgen(Ok)?.report("generating", budget, generate)
    }

    fn peak_mebibytes(&self) -> Result<f64> {
        let gauge = MemoryGauge::new()?;
        succeed(&mut gauge.watch(&self.command()))?;
        gauge.mebibytes()
    }

    fn kilobytes(&self) -> Result<f64> {
        self.generate()?;
        Ok(fs::metadata(self.file())?.len() as f64 / 1e3)
    }

    fn rustc_seconds(&self, level: &str) -> Result<f64> {
        self.generate()?;
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition=2024", "--crate-type=lib", level]).arg(self.file());
        seconds(|| succeed(rustc.current_dir(self.folder.path())).map(drop))
    }
}

pub fn lua() -> Result<Box<dyn Experiment>> {
    Ok(Box::new(Job::new(&corpus::read(&corpus::in_repository("compatibility/specs/lua.rtf"))?)?))
}

impl Experiment for Job {
    fn report(&self, budget: Duration) -> Result<()> {
        let rounds = Rounds::run(1, budget, |_| self.generate())?;
        let mut table = Table::new(["", "measured", "target"]);
        table.row("time", Target::AtMost(100.0).judge(rounds.seconds(0) * 1e3, " ms"));
        table.row("peak memory", Target::None.judge(self.peak_mebibytes()?, " MiB"));
        table.row("generated file", Target::None.judge(self.kilobytes()?, " kB"));
        println!("{table}");
        self.report_beside_baseline(budget)
    }

    fn exercise(&self) -> Result<()> {
        self.generate()
    }
}

/// The same figures for a smaller and a larger spec.
struct Comparison {
    headings: [String; 2],
    jobs: [Job; 2],
    figures: Figures,
    target: Target,
}

enum Figures {
    Generator,
    Rustc,
}

pub fn rules() -> Result<Box<dyn Experiment>> {
    by_rules(Figures::Generator)
}

pub fn rustc() -> Result<Box<dyn Experiment>> {
    by_rules(Figures::Rustc)
}

fn by_rules(figures: Figures) -> Result<Box<dyn Experiment>> {
    let sizes = [500, 5000];
    let [small, large] = sizes.map(|rules| Job::new(&language::spec(rules)));
    let headings = sizes.map(|rules| format!("{rules} rules"));
    Ok(Box::new(Comparison { headings, jobs: [small?, large?], figures, target: TENFOLD_WORK }))
}

pub fn entry_points() -> Result<Box<dyn Experiment>> {
    let counts = [1, 20];
    let [one, many] = counts.map(|count| Job::new(&(language::spec(200) + &language::entry_points(count))));
    let headings = counts.map(|count| format!("200 rules, {count} in `%start`"));
    Ok(Box::new(Comparison {
        headings,
        jobs: [one?, many?],
        figures: Figures::Generator,
        target: Target::None,
    }))
}

impl Experiment for Comparison {
    fn report(&self, budget: Duration) -> Result<()> {
        let mut table = Table::new(["", &self.headings[0], &self.headings[1], "growth", "target"]);
        let mut row = |name, (figures, growth): ([f64; 2], f64)| {
            let figures = figures.map(|figure| format!("{figure:.1}"));
            table.row(name, [figures, self.target.judge(growth, "×")].concat());
        };
        let once = |measure: fn(&Job) -> Result<f64>| -> Result<_> {
            let (small, large) = (measure(&self.jobs[0])?, measure(&self.jobs[1])?);
            Ok(([small, large], large / small))
        };
        match self.figures {
            Figures::Generator => {
                let rounds = Rounds::run(self.jobs.len(), budget, |job| self.jobs[job].generate())?;
                row("time, ms", ([0, 1].map(|job| rounds.seconds(job) * 1e3), rounds.ratio(1, 0)));
                row("peak memory, MiB", once(Job::peak_mebibytes)?);
                row("generated file, kB", once(Job::kilobytes)?);
            }
            Figures::Rustc => {
                row("rustc, debug, s", once(|job| job.rustc_seconds("-Copt-level=0"))?);
                row("rustc, release, s", once(|job| job.rustc_seconds("-Copt-level=3"))?);
            }
        }
        println!("{table}");
        match self.figures {
            Figures::Generator => self.jobs[1].report_beside_baseline(budget),
            Figures::Rustc => Ok(()),
        }
    }

    fn exercise(&self) -> Result<()> {
        self.jobs[1].generate()
    }
}
