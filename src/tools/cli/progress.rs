//! A line on the terminal that shows how much of a large file has been read.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};

/// A smaller file is done before anyone could read the line.
const LARGE: u64 = 32 << 20;

pub struct Progress<R, W: Write> {
    reader: R,
    terminal: W,
    size: u64,
    done: u64,
    shown: String,
}

/// Shows nothing if the translation goes to the terminal too, where the two would mix.
pub fn watch(file: File) -> Box<dyn Read> {
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size >= LARGE && io::stderr().is_terminal() && !io::stdout().is_terminal() {
        Box::new(Progress::new(file, size, io::stderr()))
    } else {
        Box::new(file)
    }
}

impl<R, W: Write> Progress<R, W> {
    fn new(reader: R, size: u64, terminal: W) -> Self {
        Self { reader, terminal, size, done: 0, shown: String::new() }
    }

    fn show(&mut self, line: String) {
        if line != self.shown {
            let padded = format!("\r{line:width$}\r", width = self.shown.len());
            // Progress that cannot be shown is no reason to stop.
            let _ = self.terminal.write_all(padded.as_bytes());
            self.shown = line;
        }
    }
}

impl<R: Read, W: Write> Read for Progress<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.done += count as u64;
        self.show(match self.done * 100 / self.size {
            percent @ ..100 => format!("{percent:2}% of {} MiB", self.size >> 20),
            _ => String::new(),
        });
        Ok(count)
    }
}

impl<R, W: Write> Drop for Progress<R, W> {
    fn drop(&mut self) {
        self.show(String::new());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_is_shown_once_and_the_line_is_wiped_when_reading_stops() {
        let mut terminal = Vec::new();
        let mut progress = Progress::new(io::repeat(0), 4 << 20, &mut terminal);
        for size in [1 << 20, 1, 1 << 20] {
            progress.read_exact(&mut vec![0; size]).unwrap();
        }
        drop(progress);
        assert_eq!(terminal, b"\r25% of 4 MiB\r\r50% of 4 MiB\r\r            \r");
    }
}
