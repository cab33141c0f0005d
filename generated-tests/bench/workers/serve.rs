//! The loop of a worker: a parser in a process of its own, which times itself.
//!
//! Its last arguments are the input files. Each line that it reads lists some of them by number. It parses those, and
//! answers with the seconds that this took, a space, and a 1 or a 0 for each that it took or refused.

use std::error::Error;
use std::time::Instant;
use std::{fs, io};

pub fn serve(
    paths: impl Iterator<Item = String>,
    mut parse: impl FnMut(&str) -> bool,
) -> Result<(), Box<dyn Error>> {
    let texts = paths.map(fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    for line in io::stdin().lines() {
        let numbers = line?.split(' ').map(str::parse).collect::<Result<Vec<usize>, _>>()?;
        let mut verdicts = String::with_capacity(numbers.len());
        let start = Instant::now();
        verdicts.extend(numbers.iter().map(|&number| if parse(&texts[number]) { '1' } else { '0' }));
        println!("{} {verdicts}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
