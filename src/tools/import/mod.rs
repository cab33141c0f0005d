//! `rdtgen import`: from another tool's grammar to a spec.
//!
//! Each format has a folder that reads its files into a [`draft::Draft`], and `layout` writes any draft for the formatter.

mod abnf;
mod antlr;
mod comments;
mod delimited;
mod draft;
mod files;
mod lalrpop;
mod layout;
mod pattern;
mod pda;
mod survey;
#[cfg(test)]
mod tests;
mod yacc;

use std::path::Path;

use crate::base::diagnostic::Source;
use crate::tools::format;
pub use files::{Files, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Antlr,
    Abnf,
    Yacc,
    Lalrpop,
    Pda,
}

impl Format {
    pub const ENDINGS: [(&str, Format); 6] = [
        ("g4", Format::Antlr),
        ("abnf", Format::Abnf),
        ("y", Format::Yacc),
        ("yy", Format::Yacc),
        ("lalrpop", Format::Lalrpop),
        ("pda", Format::Pda),
    ];

    pub fn of(path: &Path) -> Option<Format> {
        let ending = path.extension()?;
        Self::ENDINGS.iter().find(|known| ending.eq_ignore_ascii_case(known.0)).map(|known| known.1)
    }
}

/// The text of the spec. `files` gains those that they refer to, and all reports.
pub fn import(format: Format, files: &mut Files, start: Option<&str>) -> Result<String, Stop> {
    let draft = match format {
        Format::Antlr => antlr::read(files, start),
        Format::Abnf => abnf::read(files, start),
        Format::Yacc => yacc::read(files, start),
        Format::Lalrpop => lalrpop::read(files, start),
        Format::Pda => pda::read(files, start),
    }?;
    files.check()?;
    let rough = Source::new("", layout::text(&draft));
    // A spec that needs a person's hand to be read at all is still worth having.
    Ok(format::format(&rough).unwrap_or(rough.text))
}
