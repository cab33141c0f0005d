//! What rdtgen tells the author of a spec. Imports no other part of the crate.

mod code;
mod fix;
mod model;
mod render;
mod source;
mod span;
mod suggest;

pub use code::{Code, Severity};
pub use fix::{Edit, Edits, Fix};
pub use model::{Diagnostic, Label};
pub use render::{Colour, render};
pub use source::{FileId, Source, Splice};
pub use span::Span;
pub use suggest::{Suggester, abridged, closest};
