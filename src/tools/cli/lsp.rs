//! `rdtgen lsp`.

use std::io::{self, ErrorKind};

use clap::Args;

use super::console::{self, Done, Failure};
use crate::tools::lsp::serve;

/// Serve an editor: a language server on standard input and output
#[derive(Args)]
pub struct Lsp {
    /// Some editors pass it. There is no other way to talk
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(self) -> Done {
        match serve(io::stdin(), io::BufWriter::new(io::stdout().lock())) {
            Ok(true) => Ok(()),
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(console::trouble(format_args!("cannot serve the editor: {error}")))
            }
            // The protocol asks for this status after an end with no `shutdown`.
            _ => Err(Failure::Fault),
        }
    }
}
