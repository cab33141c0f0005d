//! `rdtgen completions`.

use clap::{Args, Command};
use clap_complete::Shell;

use super::console::{self, Done};

const EXAMPLES: &str = "\
Examples:
  source <(rdtgen completions bash)
  rdtgen completions fish > ~/.config/fish/completions/rdtgen.fish";

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut program: Command) -> Done {
        // The generator panics if a write fails, so it is given memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "rdtgen", &mut script);
        console::print(String::from_utf8_lossy(&script))
    }
}
