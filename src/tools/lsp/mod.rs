//! `rdtgen lsp`: a language server for specs.
//!
//! One thread reads messages, and `server` answers them in order. What needs only a file's tree and its `names` is
//! answered at once. Reports and hovers need the grammar, and are worked out on other threads from a snapshot.

mod analyses;
mod completion;
mod formatting;
mod highlighting;
mod hover;
mod names;
mod navigation;
mod outline;
mod rename;
mod reports;
mod scopes;
mod server;
mod text;
mod transport;
mod uri;
mod work;
mod workspace;

pub use server::serve;
