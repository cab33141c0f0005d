//! Whole languages to a tree: Python, and any grammar that `rdtgen import` reads.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::corpus::{self, in_repository};
use crate::process::{self, MemoryGauge, succeed};
use crate::table::{Table, Target, megabytes_a_second};
use crate::timing::{Rounds, median};
use crate::worker::{Program, Rival, Worker};
use crate::{Experiment, Result};

/// Passes over all input before it is timed, for a compiler that works at run time.
const WARMING_PASSES: usize = 3;
/// The input that is nearest to this in length counts as short.
const SHORT: usize = 1000;
const FRESH_PROCESSES: usize = 9;
const TENFOLD_INPUT: Target = Target::AtMost(12.0);

#[derive(clap::Args)]
#[command(next_help_heading = "In place of the rows, a grammar of your own")]
pub struct Imported {
    /// The files of a grammar for `rdtgen import`, or a spec with `%tree`
    #[arg(long, num_args = 1.., value_name = "FILE", requires_all = ["inputs", "extension"])]
    pub grammar: Vec<PathBuf>,

    /// Its start rule
    #[arg(long, value_name = "RULE", requires = "grammar")]
    start: Option<String>,

    /// Where its inputs are, at any depth
    #[arg(long, value_name = "FOLDER", requires = "grammar")]
    inputs: Option<PathBuf>,

    /// That of the inputs, such as `java`
    #[arg(long, requires = "grammar")]
    extension: Option<String>,

    /// A peer that reads the same language
    #[arg(long, value_name = "PEER", requires = "grammar")]
    beside: Vec<Rival>,

    /// Also times ANTLR's Java target on the grammar
    #[arg(long, value_name = "JAR", requires = "start")]
    antlr: Option<PathBuf>,
}

struct Language {
    /// rdtgen's is the first.
    programs: Vec<(Program, Target)>,
    files: Vec<(PathBuf, String)>,
    _folder: TempDir,
}

pub fn python() -> Result<Box<dyn Experiment>> {
    let folder = TempDir::new()?;
    let programs = vec![
        (Program::generated(&in_repository("specs/python.rtf"), folder.path())?, Target::None),
        (Program::rival(Rival::TreeSitterPython)?, Target::AtLeast(12.0)),
        (Program::rival(Rival::Ruff)?, Target::AtLeast(1.0)),
    ];
    Ok(Box::new(Language { programs, files: python_library()?, _folder: folder }))
}

/// The top level of the standard library.
fn python_library() -> Result<Vec<(PathBuf, String)>> {
    let question = "import sysconfig; print(sysconfig.get_path('stdlib'))";
    let library = succeed(Command::new("python3").args(["-c", question]))?;
    let library = Path::new(library.trim_end());
    let paths = library.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    let modules = paths.into_iter().filter(|path| path.extension().is_some_and(|own| own == "py"));
    let mut files =
        modules.map(|path| Ok((path.clone(), corpus::read(&path)?))).collect::<Result<Vec<_>>>()?;
    files.sort();
    Ok(files)
}

impl Imported {
    pub fn prepare(&self) -> Result<Box<dyn Experiment>> {
        let (inputs, extension) = self.inputs.as_ref().zip(self.extension.as_ref()).ok_or("no inputs")?;
        let (files, folder) = (corpus::files(inputs, extension)?, TempDir::new()?);
        let spec = folder.path().join("imported.rtf");
        let spec = match &self.grammar[..] {
            [only] if only.extension().is_some_and(|own| own == "rtf") => only,
            grammars => {
                let mut import = Command::new(process::rdtgen()?);
                import.arg("import").args(grammars).arg("-o").arg(&spec);
                succeed(import.args(self.start.iter().flat_map(|start| ["--start", start])))?;
                let text = corpus::read(&spec)?;
                if !text.lines().any(|line| line.starts_with("%tree")) {
                    fs::write(&spec, text + "\n%tree;\n")?;
                }
                &spec
            }
        };
        let mut programs = vec![Program::generated(spec, folder.path())];
        programs.extend(self.beside.iter().map(|&rival| Program::rival(rival)));
        if let Some((jar, start)) = self.antlr.as_ref().zip(self.start.as_ref()) {
            programs.push(Program::antlr(jar, &self.grammar, start, folder.path()));
        }
        let programs =
            programs.into_iter().map(|program| Ok((program?, Target::None))).collect::<Result<_>>()?;
        Ok(Box::new(Language { programs, files, _folder: folder }))
    }
}

impl Language {
    fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.0.clone()).collect()
    }

    /// The microseconds for a file as the first input of a process, and as its tenth.
    fn warm_up(program: &Program, file: &Path) -> Result<[String; 2]> {
        let times = |_| {
            let mut worker = Worker::start(program.command(&[file.to_owned()]))?;
            (0..10).map(|_| worker.seconds(&[0])).collect()
        };
        let processes = (0..FRESH_PROCESSES).map(times).collect::<Result<Vec<Vec<f64>>>>()?;
        Ok([0, 9].map(|turn| format!("{:.0}", 1e6 * median(processes.iter().map(|times| times[turn])))))
    }
}

impl Experiment for Language {
    fn report(&self, budget: Duration) -> Result<()> {
        let start = |(program, _): &(Program, Target)| Worker::start(program.command(&self.paths()));
        let (mut shared, mut taken) = (Vec::from_iter(0..self.files.len()), Vec::new());
        let all = shared.clone();
        for program in &self.programs {
            let verdicts = start(program)?.parse(&all)?.verdicts;
            shared.retain(|&file| verdicts[file]);
            taken.push(verdicts.iter().filter(|&&is_taken| is_taken).count());
        }
        let short =
            shared.iter().map(|&file| &self.files[file]).min_by_key(|file| file.1.len().abs_diff(SHORT));
        let short = short.ok_or("there is no input that all take")?;
        let bytes = shared.iter().map(|&file| self.files[file].1.len()).sum();

        let (mut workers, mut firsts) = (Vec::new(), Vec::new());
        for program in &self.programs {
            let mut worker = start(program)?;
            firsts.push(worker.seconds(&shared)?);
            (1..WARMING_PASSES).try_for_each(|_| worker.seconds(&shared).map(drop))?;
            workers.push(worker);
        }
        let rounds = Rounds::self_timed(workers.len(), budget, |job| workers[job].seconds(&shared))?;
        drop(workers);

        let headings = ["", "rdtgen's speed over it", "target", "MB/s", "first pass, MB/s", "files taken"];
        let mut table = Table::new(headings.into_iter().chain(["short input first, µs", "tenth, µs"]));
        for (job, (program, target)) in self.programs.iter().enumerate() {
            let speeds = [rounds.seconds(job), firsts[job]].map(|seconds| megabytes_a_second(bytes, seconds));
            let figures = target.judge(rounds.ratio(job, 0), "×").into_iter().chain(speeds);
            table.row(
                &program.name,
                figures.chain([taken[job].to_string()]).chain(Self::warm_up(program, &short.0)?),
            );
        }
        println!(
            "{table}\nTimed on the {} of {} files that all take, {bytes} bytes. The short one has {}. Rounds: {}.\n",
            shared.len(),
            all.len(),
            short.1.len(),
            rounds.count()
        );
        Ok(())
    }

    fn exercise(&self) -> Result<()> {
        let all = Vec::from_iter(0..self.files.len());
        Worker::start(self.programs[0].0.command(&self.paths()))?.parse(&all).map(drop)
    }
}

/// Time and memory under `%lookahead any`, on Python.
struct Growth {
    program: Program,
    folder: TempDir,
    /// Each with a text, and one that is ten times as long.
    cases: Vec<(&'static str, [String; 2])>,
}

pub fn growth() -> Result<Box<dyn Experiment>> {
    let folder = TempDir::new()?;
    let library: String = python_library()?.into_iter().map(|file| file.1).collect();
    let targets = |times: usize| format!("[{}] = x\n", "f(a, 1).b[c], ".repeat(20_000 * times));
    let cases = vec![
        ("the standard library as one file", [1, 10].map(|times| library.repeat(times))),
        ("one list, which only its end shows to be a target", [1, 10].map(targets)),
    ];
    let program = Program::generated(&in_repository("specs/python.rtf"), folder.path())?;
    Ok(Box::new(Growth { program, folder, cases }))
}

impl Growth {
    /// The seconds and the mebibytes in a fresh process, so that both sizes get all their memory from the system.
    fn cost(&self, text: &str) -> Result<(f64, f64)> {
        let (file, gauge) = (self.folder.path().join("input"), MemoryGauge::new()?);
        fs::write(&file, text)?;
        let seconds = Worker::start(gauge.watch(&self.program.command(&[file])))?.seconds(&[0])?;
        Ok((seconds, gauge.mebibytes()?))
    }
}

impl Experiment for Growth {
    fn report(&self, budget: Duration) -> Result<()> {
        let mut table =
            Table::new(["", "growth in time", "target", "in memory", "target", "bytes", "MB/s", "MiB"]);
        let (_, idle) = self.cost("")?;
        for (name, texts) in &self.cases {
            let mut memory = [0.0; 2];
            let rounds = Rounds::self_timed(2, budget, |size| {
                self.cost(&texts[size]).map(|(seconds, mebibytes)| {
                    memory[size] = mebibytes - idle;
                    seconds
                })
            })?;
            let growth =
                [rounds.ratio(1, 0), memory[1] / memory[0]].map(|ratio| TENFOLD_INPUT.judge(ratio, "×"));
            let bytes = texts[1].len();
            let larger = [
                bytes.to_string(),
                megabytes_a_second(bytes, rounds.seconds(1)),
                format!("{:.0}", memory[1]),
            ];
            table.row(name, growth.concat().into_iter().chain(larger));
        }
        println!("{table}\nThe last three figures are those of the larger input.\n");
        Ok(())
    }

    fn exercise(&self) -> Result<()> {
        self.cases.iter().try_for_each(|(_, texts)| self.cost(&texts[1]).map(drop))
    }
}
