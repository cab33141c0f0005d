//! rdtgen beside its peers on the same inputs: first the check that they agree, then the timing.

use std::hint::black_box;
use std::time::Duration;

use crate::baseline::{self, Both};
use crate::corpus::Input;
use crate::table::{Table, Target, megabytes_a_second};
use crate::timing::{Rounds, geometric_mean};
use crate::{Experiment, Result};

const DISPUTES_SHOWN: usize = 10;

/// Appends its output, if it has any, and says whether the input is valid.
type Work = Box<dyn Fn(&str, &mut String) -> bool>;

pub struct Entrant {
    name: &'static str,
    work: Work,
    description: Option<Work>,
    target: Target,
}

impl Entrant {
    pub fn writing(name: &'static str, work: impl Fn(&str, &mut String) -> bool + 'static) -> Self {
        Entrant { name, work: Box::new(work), description: None, target: Target::None }
    }

    pub fn silent(name: &'static str, work: impl Fn(&str) -> bool + 'static) -> Self {
        Self::writing(name, move |text, _| work(text))
    }

    /// For work whose result is not text: what is compared in place of its output. This is not timed.
    pub fn described(self, description: impl Fn(&str, &mut String) -> bool + 'static) -> Self {
        Entrant { description: Some(Box::new(description)), ..self }
    }

    /// How many times as fast as this peer rdtgen should be.
    pub fn target(self, ratio: f64) -> Self {
        Entrant { target: Target::AtLeast(ratio), ..self }
    }

    fn answer(&self, text: &str) -> Option<String> {
        let mut out = String::new();
        self.description.as_ref().unwrap_or(&self.work)(text, &mut out).then_some(out)
    }

    /// The caller keeps `out`, so that page faults in a fresh buffer are not timed.
    fn run(&self, input: &Input, out: &mut String) -> Result<()> {
        for text in &input.texts {
            out.clear();
            if !(self.work)(black_box(text), black_box(out)) {
                return Err(format!("{} rejects {}: {}", self.name, input.name, excerpt(text)).into());
            }
        }
        Ok(())
    }
}

pub struct Race {
    rdtgen: Entrant,
    peers: Vec<Entrant>,
    inputs: Vec<Input>,
    probes: Probes,
}

/// Further texts, valid and broken, on which all must agree.
type Probes = fn() -> Result<Vec<String>>;

impl Race {
    pub fn between(
        rdtgen: Both<Entrant>,
        mut peers: Vec<Entrant>,
        inputs: Vec<Input>,
        probes: Probes,
    ) -> Result<Box<dyn Experiment>> {
        let as_peer = |entrant| Entrant { name: baseline::NAME, ..entrant }.target(baseline::LEAST_RATIO);
        peers.extend(rdtgen.baseline.map(as_peer));
        Ok(Box::new(Race { rdtgen: rdtgen.today, peers, inputs, probes }))
    }

    /// Gives the numbers of valid and of broken texts on which all agree.
    fn check_agreement(&self) -> Result<(usize, usize)> {
        let (mut valid, mut broken) = (0, 0);
        let probes = (self.probes)()?;
        let mut disputes = Vec::new();
        for text in probes.iter().chain(self.inputs.iter().flat_map(|input| &input.texts)) {
            let ours = self.rdtgen.answer(text);
            for peer in &self.peers {
                let theirs = peer.answer(text);
                if theirs != ours {
                    let show = |answer: &Option<String>| answer.as_deref().map_or("an error".into(), excerpt);
                    let (text, ours, theirs) = (excerpt(text), show(&ours), show(&theirs));
                    disputes.push(format!("on {text} rdtgen gives {ours}, but {} gives {theirs}", peer.name));
                }
            }
            *if ours.is_some() { &mut valid } else { &mut broken } += 1;
        }
        disputes.truncate(DISPUTES_SHOWN);
        if disputes.is_empty() { Ok((valid, broken)) } else { Err(disputes.join("\n").into()) }
    }
}

impl Experiment for Race {
    fn report(&self, budget: Duration) -> Result<()> {
        let (valid, broken) = self.check_agreement()?;
        let entrants: Vec<&Entrant> = [&self.rdtgen].into_iter().chain(&self.peers).collect();
        let mut out = String::new();
        let time = |input| Rounds::run(entrants.len(), budget, |job| entrants[job].run(input, &mut out));
        let timings = self.inputs.iter().map(time).collect::<Result<Vec<Rounds>>>()?;

        let headings = ["", "rdtgen's speed over it", "target"].map(String::from).into_iter();
        let mut table =
            Table::new(headings.chain(self.inputs.iter().map(|input| format!("{}, MB/s", input.name))));
        for (job, entrant) in entrants.iter().enumerate() {
            let ratio = geometric_mean(timings.iter().map(|rounds| rounds.ratio(job, 0)));
            let speeds = self.inputs.iter().zip(&timings);
            let speeds = speeds.map(|(input, rounds)| megabytes_a_second(input.bytes(), rounds.seconds(job)));
            table.row(entrant.name, entrant.target.judge(ratio, "×").into_iter().chain(speeds));
        }
        let rounds: Vec<String> = timings.iter().map(|rounds| rounds.count().to_string()).collect();
        println!(
            "{table}\nAll agree on {valid} valid and {broken} broken inputs. Rounds: {}.\n",
            rounds.join(", ")
        );
        Ok(())
    }

    fn exercise(&self) -> Result<()> {
        let mut out = String::new();
        self.inputs.iter().try_for_each(|input| self.rdtgen.run(input, &mut out))
    }
}

fn excerpt(text: &str) -> String {
    match text.char_indices().nth(400) {
        Some((end, _)) => format!("{:?}… ({} bytes)", &text[..end], text.len()),
        None => format!("{text:?}"),
    }
}
