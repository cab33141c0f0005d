//! `rdtgen check --update`: writes what failed `%test` lines gave into the files that hold them.

use std::collections::BTreeMap;
use std::path::Path;

use super::console::{self, Done};
use super::spec;
use crate::base::diagnostic::{Edit, Edits, Source};
use crate::read::spec::{decode, encode_like};

/// The edits are to the whole of `source`, with all that it includes.
pub fn write<'e>(source: &Source, edits: impl Iterator<Item = &'e Edit>) -> Done {
    let mut by_file: BTreeMap<&str, (&Source, Vec<Edit>)> = BTreeMap::new();
    for edit in edits {
        let (file, span) = source.locate(edit.span);
        by_file.entry(&file.name).or_insert((file, Vec::new())).1.push(Edit { span, ..edit.clone() });
    }
    for (name, (file, edits)) in by_file {
        let (path, count) = (Path::new(name), edits.len());
        let old = spec::read(path)?;
        if !decode(name, &old).is_ok_and(|now| now.text == file.text) {
            return Err(console::trouble(format_args!("{name} has changed since it was read")));
        }
        console::rewrite(path, &encode_like(&old, &Edits::from_iter(edits).apply(&file.text)))?;
        console::note(format_args!("{name}: {count} test{} updated", if count == 1 { "" } else { "s" }));
    }
    Ok(())
}
