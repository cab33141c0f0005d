//! Imports ANTLR grammars, and holds the trees of their examples against those of ANTLR's interpreter.
//!
//! Grammars with predicates or lexer actions are left out, and so are examples that ANTLR rejects.

mod process;
mod subject;

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use crate::repository::root;
use subject::Subject;

/// A grammar with so many rules counts as large.
const LARGE: usize = 100;

pub fn run(jar: &Path, folder: &Path, only: &[&str]) -> io::Result<()> {
    let judge = Judge::new(jar)?;
    let mut outcomes = Vec::new();
    for subject in subject::subjects(folder, only) {
        let reference = judge.reference(&subject)?;
        if !reference.lines().any(|line| line.starts_with("input ")) {
            continue;
        }
        let rules: HashSet<&str> = field(&reference, "rules ").split(' ').collect();
        let fault = judge.fault(&subject, &reference, &rules)?;
        fault.iter().for_each(|fault| println!("{} ({} rules): {fault}", subject.name, rules.len()));
        outcomes.push((rules.len(), fault.is_none()));
    }
    if outcomes.is_empty() {
        return Err(io::Error::other(format!(
            "{} has no grammar with examples that ANTLR reads",
            folder.display()
        )));
    }
    let share = |least| {
        let counted = outcomes.iter().filter(|(rules, _)| *rules >= least);
        format!("{}/{}", counted.clone().filter(|(_, agrees)| *agrees).count(), counted.count())
    };
    println!("{} grammars agree with ANTLR; of those with {LARGE} rules or more, {}", share(0), share(LARGE));
    Ok(())
}

fn field<'a>(reference: &'a str, key: &str) -> &'a str {
    reference.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default()
}

struct Judge {
    rdtgen: PathBuf,
    jar: PathBuf,
    /// It keeps ANTLR's results, which are slow to make.
    scratch: PathBuf,
}

impl Judge {
    fn new(jar: &Path) -> io::Result<Judge> {
        let (target, source) = (root().join("target"), root().join("xtask/src/beside_antlr/Reference.java"));
        let scratch = target.join("beside-antlr");
        fs::create_dir_all(&scratch)?;
        let (mut javac, mut cargo) = (Command::new("javac"), Command::new(env!("CARGO")));
        javac.arg("-cp").arg(jar).arg("-d").arg(&scratch).arg(source);
        cargo
            .args(["build", "--release", "--package", "rdtgen", "--target-dir"])
            .arg(&target)
            .current_dir(root());
        for mut command in [javac, cargo] {
            if !command.status().is_ok_and(|status| status.success()) {
                return Err(io::Error::other(format!("this failed: {command:?}")));
            }
        }
        Ok(Judge { rdtgen: target.join("release/rdtgen"), jar: jar.to_owned(), scratch })
    }

    /// In the format that Reference.java describes.
    fn reference(&self, subject: &Subject) -> io::Result<String> {
        let mut hasher = DefaultHasher::new();
        (&self.jar, &subject.start, include_str!("Reference.java")).hash(&mut hasher);
        for path in subject.grammars.iter().chain(&subject.examples) {
            fs::read(path)?.hash(&mut hasher);
        }
        let kept = self.scratch.join(format!("{:016x}.txt", hasher.finish()));
        if !kept.exists() {
            let classes = env::join_paths([&self.jar, &self.scratch]).map_err(io::Error::other)?;
            let grammars =
                Vec::from_iter(subject.grammars.iter().map(|path| path.to_string_lossy())).join(",");
            let mut java = Command::new("java");
            java.args(["-Xss256m", "-cp"]).arg(classes).args(["Reference", &subject.start, &grammars]);
            fs::write(&kept, process::run(java.args(&subject.examples))?.out)?;
        }
        fs::read_to_string(kept)
    }

    fn rdtgen(&self, command: &str) -> Command {
        let mut rdtgen = Command::new(&self.rdtgen);
        rdtgen.arg(command);
        rdtgen
    }

    /// The first way in which the import differs from ANTLR.
    fn fault(&self, subject: &Subject, reference: &str, rules: &HashSet<&str>) -> io::Result<Option<String>> {
        let spec = self.scratch.join(format!("{}.rtf", subject.name.replace(['/', '\\'], "_")));
        let (mut import, mut check) = (self.rdtgen("import"), self.rdtgen("check"));
        import.args(&subject.grammars).args(["--start", field(reference, "start "), "-o"]).arg(&spec);
        check.arg(&spec);
        for mut command in [import, check] {
            let ran = process::run(&mut command)?;
            if ran.status != Some(0) {
                return Ok(Some(format!("refused: {}", ran.complaint())));
            }
        }
        let (mut nodes, mut cut) = (Vec::new(), None);
        for line in reference.lines() {
            match Vec::from_iter(line.split(' '))[..] {
                ["node", rule, from, to] => nodes.push(format!("{rule}@{from}..{to}")),
                ["cut", from, to, valid] => cut = Some((number(from)?..number(to)?, valid == "true")),
                ["input", index] => {
                    let example = &subject.examples[number(index)?];
                    let mut fault = self.tree_fault(&spec, example, &std::mem::take(&mut nodes), rules)?;
                    if let (None, Some((bytes, is_valid))) = (&fault, cut.take()) {
                        let (mut text, damaged) = (fs::read(example)?, self.scratch.join("input"));
                        text.drain(bytes.clone());
                        fs::write(&damaged, text)?;
                        let status = process::run(self.rdtgen("run").args([&spec, &damaged]))?.status;
                        fault = (status != Some((!is_valid).into()))
                            .then(|| format!("verdict: differs with bytes {bytes:?} cut out"));
                    }
                    if let Some(fault) = fault {
                        return Ok(Some(format!("{fault} ({})", example.display())));
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The root, empty nodes and those of rules that the import adds do not count.
    fn tree_fault(
        &self,
        spec: &Path,
        example: &Path,
        theirs: &[String],
        rules: &HashSet<&str>,
    ) -> io::Result<Option<String>> {
        let ran = process::run(self.rdtgen("run").args([spec, example]).arg("--tree"))?;
        if ran.status != Some(0) {
            return Ok(Some(format!("verdict: {}", ran.complaint())));
        }
        let counts = |node: &&str| {
            let parts = node.split_once('@').and_then(|(rule, span)| Some((rule, span.split_once("..")?)));
            parts.is_some_and(|(rule, (from, to))| rules.contains(rule) && from != to && !to.contains(' '))
        };
        let ours = ran.out.lines().skip(1).map(without_margin).filter(counts).chain(["nothing"]);
        let mut pairs = ours.zip(theirs.iter().map(String::as_str).chain(["nothing"]));
        Ok(pairs
            .find(|(ours, theirs)| ours != theirs)
            .map(|(ours, theirs)| format!("tree: {ours} in place of {theirs}")))
    }
}

/// A deep node has its depth in parentheses before it.
fn without_margin(line: &str) -> &str {
    let node = line.trim_start();
    node.strip_prefix('(').and_then(|rest| rest.split_once(") ")).map_or(node, |(_, node)| node)
}

fn number(digits: &str) -> io::Result<usize> {
    digits.parse().map_err(io::Error::other)
}
