//! Runs a program for a limited time.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Ran {
    /// `None` if it was stopped.
    pub status: Option<i32>,
    pub out: String,
    err: String,
}

impl Ran {
    pub fn complaint(&self) -> &str {
        self.err.lines().find(|line| line.contains("error")).unwrap_or("it was stopped")
    }
}

pub fn run(command: &mut Command) -> io::Result<Ran> {
    let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child
        .map_err(|error| io::Error::other(format!("cannot run {:?}: {error}", command.get_program())))?;
    let (out, err) = (child.stdout.take().map(drain), child.stderr.take().map(drain));
    let started = Instant::now();
    while child.try_wait()?.is_none() && started.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(2));
    }
    child.kill()?;
    let [out, err] =
        [out, err].map(|reader| reader.and_then(|reader| reader.join().ok()).unwrap_or_default());
    Ok(Ran { status: child.wait()?.code(), out, err })
}

fn drain(mut pipe: impl Read + Send + 'static) -> thread::JoinHandle<String> {
    thread::spawn(move || {
        let mut bytes = Vec::new();
        // What came before an error still counts.
        let _ = pipe.read_to_end(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    })
}
