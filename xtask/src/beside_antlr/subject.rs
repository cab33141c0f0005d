//! The grammars of a folder that is laid out as antlr/grammars-v4, each with some of its examples.

use std::fs;
use std::path::{Path, PathBuf};

const EXAMPLES_EACH: usize = 8;
const LARGEST_EXAMPLE: usize = 100_000;

pub struct Subject {
    pub name: String,
    /// Lexers first.
    pub grammars: Vec<PathBuf>,
    /// Empty for the first rule.
    pub start: String,
    pub examples: Vec<PathBuf>,
}

/// Those in the subfolders `only`, or with none given, in every folder that has a desc.xml.
pub fn subjects(root: &Path, only: &[&str]) -> Vec<Subject> {
    let mut folders: Vec<PathBuf> = only.iter().map(|name| root.join(name)).collect();
    if only.is_empty() {
        let descriptions = files_under(root).into_iter().filter(|path| path.ends_with("desc.xml"));
        folders.extend(descriptions.filter_map(|path| Some(path.parent()?.to_owned())));
    }
    let all = folders.iter().map(|folder| Subject::new(folder, root));
    all.filter(|subject| !subject.grammars.is_empty() && !subject.examples.is_empty()).collect()
}

impl Subject {
    fn new(folder: &Path, root: &Path) -> Subject {
        let notes = text_of(&folder.join("desc.xml")) + &text_of(&folder.join("pom.xml"));
        let notes: String =
            notes.split("<!--").map(|part| part.split_once("-->").map_or(part, |(_, after)| after)).collect();
        let mut grammars: Vec<PathBuf> =
            entries(folder).into_iter().filter(|path| ends_in(path, &["g4"])).collect();
        let listed = values(&notes, "<include>").map(|name| folder.join(name));
        let listed: Vec<PathBuf> = listed.filter(|path| ends_in(path, &["g4"])).collect();
        if grammars.len() > 2 && !listed.is_empty() && listed.iter().all(|path| path.exists()) {
            grammars = listed;
        }
        let is_header = |line: &str| line.split_whitespace().take(2).eq(["lexer", "grammar"]);
        grammars.sort_by_cached_key(|path| !text_of(path).lines().any(is_header));
        let starts = ["<entry-point>", "<entryPoint>"].into_iter().flat_map(|tag| values(&notes, tag));

        let mut examples = files_under(&folder.join("examples"));
        examples.retain(|path| !ends_in(path, &["tree", "errors", "md"]) && is_plain_utf8(path));
        let step = (examples.len() / EXAMPLES_EACH).max(1);
        Subject {
            name: folder.strip_prefix(root).unwrap_or(folder).display().to_string(),
            grammars,
            start: starts.into_iter().find(|start| !start.is_empty()).unwrap_or_default().to_owned(),
            examples: examples.into_iter().step_by(step).take(EXAMPLES_EACH).collect(),
        }
    }
}

fn values<'a>(xml: &'a str, tag: &'a str) -> impl Iterator<Item = &'a str> {
    xml.split(tag).skip(1).filter_map(|rest| Some(rest.split_once('<')?.0.trim()))
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

fn is_plain_utf8(path: &Path) -> bool {
    fs::read_to_string(path)
        .is_ok_and(|text| text.len() <= LARGEST_EXAMPLE && !text.contains(['\u{fffd}', '\u{feff}']))
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    endings.iter().any(|ending| path.extension().is_some_and(|own| own == *ending))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let files =
        |path: PathBuf| if path.is_dir() && !path.is_symlink() { files_under(&path) } else { vec![path] };
    entries(folder).into_iter().flat_map(files).collect()
}
