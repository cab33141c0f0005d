//! A clean release build of a small crate that generates a JSON minifier in its build script.

use std::collections::BTreeSet;
use std::fs;
use std::time::{Duration, Instant};

use crate::corpus::in_repository;
use crate::process::{build, cargo, succeed};
use crate::table::{Table, Target};
use crate::timing::Rounds;
use crate::{Experiment, Result};

struct Package {
    dependencies: String,
    /// Its path in the repository, and in the package.
    grammar: (&'static str, &'static str),
    build_script: &'static str,
    main: &'static str,
}

struct Cost {
    seconds: f64,
    /// Without the package itself.
    crates: usize,
}

struct CleanBuild {
    rdtgen: Package,
    lalrpop: Package,
}

pub fn json() -> Result<Box<dyn Experiment>> {
    let repository = serde_json::to_string(&in_repository(""))?;
    let rdtgen = Package {
        dependencies: format!(
            "build-dependencies.rdtgen = {{ path = {repository}, default-features = false }}"
        ),
        grammar: ("specs/json.rtf", "src/json.rtf"),
        build_script: r#"fn main() { rdtgen::build("src/json.rtf").unwrap() }"#,
        main: r#"
            mod json { include!(concat!(env!("OUT_DIR"), "/json.rs")); }
            fn main() { print!("{}", json::translate(&std::env::args().nth(1).unwrap()).unwrap()) }"#,
    };
    let lalrpop = Package {
        dependencies: r#"
            build-dependencies.lalrpop = "*"
            dependencies.lalrpop-util = { version = "*", features = ["lexer", "unicode"] }"#
            .to_owned(),
        grammar: ("generated-tests/bench/peers/grammars/json.lalrpop", "src/json.lalrpop"),
        build_script: "fn main() { lalrpop::process_src().unwrap() }",
        main: r#"
            lalrpop_util::lalrpop_mod!(json);
            fn main() {
                let mut out = String::new();
                json::MinifyParser::new().parse(&mut out, &std::env::args().nth(1).unwrap()).unwrap();
                print!("{out}")
            }"#,
    };
    Ok(Box::new(CleanBuild { rdtgen, lalrpop }))
}

impl Package {
    fn cost(&self) -> Result<Cost> {
        let folder = tempfile::tempdir()?;
        let root = folder.path();
        let manifest =
            format!("package = {{ name = 'minify', edition = '2024' }}\n{}\n[workspace]", self.dependencies);
        fs::create_dir(root.join("src"))?;
        fs::write(root.join("Cargo.toml"), manifest)?;
        fs::write(root.join("build.rs"), self.build_script)?;
        fs::write(root.join("src/main.rs"), self.main)?;
        fs::copy(in_repository(self.grammar.0), root.join(self.grammar.1))?;
        // The same versions as in every other row, downloaded before the clock starts.
        fs::copy(in_repository("generated-tests/bench/Cargo.lock"), root.join("Cargo.lock"))?;
        succeed(cargo(root).arg("fetch"))?;

        let uncached = || {
            let mut command = cargo(root);
            command.env("CARGO_TARGET_DIR", root.join("target")).env("RUSTC_WRAPPER", "");
            command
        };
        let start = Instant::now();
        let artifacts = build(&mut uncached())?;
        let seconds = start.elapsed().as_secs_f64();
        let output = succeed(uncached().args(["run", "--release", "--", r#"{ "a" : [ 1 , true ] }"#]))?;
        if output != r#"{"a":[1,true]}"# {
            return Err(format!("the program built from {} wrote {output:?}", self.grammar.0).into());
        }
        let packages: BTreeSet<_> =
            artifacts.iter().map(|artifact| artifact["package_id"].as_str()).collect();
        Ok(Cost { seconds, crates: packages.len() - 1 })
    }
}

impl Experiment for CleanBuild {
    fn report(&self, budget: Duration) -> Result<()> {
        let (packages, mut crates) = ([&self.rdtgen, &self.lalrpop], [0; 2]);
        let rounds = Rounds::self_timed(packages.len(), budget, |job| {
            let cost = packages[job].cost()?;
            crates[job] = cost.crates;
            Ok(cost.seconds)
        })?;
        let mut table = Table::new(["", "seconds", "over LALRPOP's", "target", "crates", "target"]);
        for (job, name, time, most) in [
            (0, "rdtgen", Target::AtMost(1.0), Target::AtMost(35.0)),
            (1, "LALRPOP", Target::None, Target::None),
        ] {
            let judged = [time.judge(rounds.ratio(job, 1), "×"), most.judge(crates[job] as f64, "")];
            table.row(name, [format!("{:.1}", rounds.seconds(job))].into_iter().chain(judged.concat()));
        }
        println!(
            "{table}\nThe count of crates leaves out the one being built. Rounds: {}.\n",
            rounds.count()
        );
        Ok(())
    }

    fn exercise(&self) -> Result<()> {
        self.rdtgen.cost().map(drop)
    }
}
