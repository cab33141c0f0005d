//! `rdtgen check --update`: writes what failed `%test` lines gave into the files that hold them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::console::{self, Done};
use super::spec;
use crate::base::diagnostic::{Edit, Edits, Source};
use crate::read::spec::{decode, edited, identity};

/// The edits are to the whole of `source`, with all that it includes.
pub fn write<'e>(source: &Source, edits: impl Iterator<Item = &'e Edit>) -> Done {
    let mut by_file: BTreeMap<PathBuf, (&Source, Vec<Edit>)> = BTreeMap::new();
    for edit in edits {
        let (file, span) = source.locate(edit.span);
        by_file
            .entry(identity(file.name.as_ref()))
            .or_insert((file, Vec::new()))
            .1
            .push(Edit { span, ..edit.clone() });
    }
    for (file, edits) in by_file.into_values() {
        let (name, edits) = (&file.name, Edits::from_iter(edits));
        let (path, count) = (Path::new(name), edits.iter().count());
        let old = spec::read(path)?;
        if !decode(name, &old).is_ok_and(|now| now.text == file.text) {
            return Err(console::trouble(format_args!("{name} has changed since it was read")));
        }
        console::rewrite(path, &edited(&old, &edits))?;
        console::note(format_args!("{name}: {count} test{} updated", if count == 1 { "" } else { "s" }));
    }
    Ok(())
}
