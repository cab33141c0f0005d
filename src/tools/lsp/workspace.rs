//! The files that the editor has open, those on the disk, and which of them make up a spec together.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use lsp_types::{
    DidChangeTextDocumentParams, Location, TextDocumentItem, TextDocumentPositionParams, TextEdit, Uri,
    WorkspaceEdit,
};

use super::names::{LinkKind, Names};
use super::text::{self, Lines};
use super::uri;
use crate::base::diagnostic::{Diagnostic, Edit, Source, Span};
use crate::base::files;
use crate::read::spec::{self, identity, line_end_of, normalised, tree::Tree};

/// How many entries of folders are looked at for specs that include others.
pub const MOST_ENTRIES: usize = 50_000;
const PASSED_OVER: [&str; 2] = ["target", "node_modules"];

/// One state of a file.
pub struct File {
    pub uri: Uri,
    /// What the paths in it are relative to.
    pub path: PathBuf,
    /// The same for all paths to it.
    pub key: PathBuf,
    /// `None` unless it is open.
    pub version: Option<i32>,
    /// As the reader sees it, with LF for each line end.
    pub text: String,
    line_end: &'static str,
    pub lines: Lines,
    pub tree: Tree,
    pub names: Names,
}

/// A spec that no other includes.
pub struct Program {
    /// Its own file, those that it includes, and then those of its filters.
    pub files: Vec<Arc<File>>,
    /// How many are no filters' files, which are specs in their own right.
    parts: usize,
}

struct Document {
    key: PathBuf,
    version: i32,
    /// As the editor has it.
    text: String,
    file: OnceCell<Arc<File>>,
    /// The last state that had no mistake of syntax.
    earlier: Option<Arc<File>>,
}

#[derive(PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

#[derive(Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    open: BTreeMap<String, (Uri, Document)>,
    saved: RefCell<HashMap<PathBuf, (Stamp, Arc<File>)>>,
    /// The files on the disk that may include others.
    includers: BTreeSet<PathBuf>,
    pub is_search_cut_short: bool,
}

impl File {
    pub fn closed(uri: Uri, as_saved: &str) -> File {
        File::new(uri, None, as_saved, None)
    }

    fn new(uri: Uri, version: Option<i32>, as_saved: &str, earlier: Option<&File>) -> File {
        let (path, text) = (path_of(&uri), normalised(as_saved));
        let marks = as_saved.chars().take_while(|&character| character == '\u{feff}').count();
        let edited = earlier.and_then(|earlier| earlier.tree.after_edit(&earlier.text, &text));
        let (tree, lines) = (edited.unwrap_or_else(|| Tree::of(&text)), Lines::of(&text, marks));
        let (names, line_end) = (Names::of(&text, &tree), line_end_of(as_saved));
        File { uri, key: identity(&path), path, version, text, line_end, lines, tree, names }
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.lines.range(span))
    }

    pub fn text_edit(&self, edit: &Edit) -> TextEdit {
        TextEdit::new(self.lines.range(edit.span), edit.replacement.replace('\n', self.line_end))
    }

    pub fn beside(&self, relative: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(relative)
    }
}

fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| PathBuf::from(uri.as_str()))
}

pub fn workspace_edit<'f>(edits: impl IntoIterator<Item = (&'f File, Edit)>) -> WorkspaceEdit {
    let mut whole = WorkspaceEdit::default();
    for (file, edit) in edits {
        whole
            .changes
            .get_or_insert_default()
            .entry(file.uri.clone())
            .or_default()
            .push(file.text_edit(&edit));
    }
    whole
}

impl Program {
    pub fn root(&self) -> &Arc<File> {
        &self.files[0]
    }

    pub fn file(&self, key: &Path) -> Option<&Arc<File>> {
        self.files.iter().find(|file| file.key == key)
    }

    pub fn parts(&self) -> &[Arc<File>] {
        &self.files[..self.parts]
    }

    pub fn has_part(&self, file: &File) -> bool {
        self.parts().iter().any(|part| part.key == file.key)
    }

    pub fn is_same(&self, other: &Program) -> bool {
        self.files.iter().map(Arc::as_ptr).eq(other.files.iter().map(Arc::as_ptr))
    }

    /// The whole spec, with each file's text as `text_of` gives it.
    pub fn load(&self, text_of: impl Fn(&File) -> String) -> Result<Source, (Source, Diagnostic)> {
        let unsaved = |path: &Path| Some(text_of(self.file(&identity(path))?).into_bytes());
        spec::load_with(&self.root().name(), text_of(self.root()).as_bytes(), &unsaved)
    }
}

impl Workspace {
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let document =
            Document { key: identity(&path_of(&uri)), version, text, file: OnceCell::new(), earlier: None };
        self.open.insert(uri.to_string(), (uri, document));
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some((_, document)) = self.open.get_mut(params.text_document.uri.as_str()) else { return };
        params.content_changes.into_iter().for_each(|change| text::apply(&mut document.text, change));
        document.version = params.text_document.version;
        document.earlier =
            document.file.take().filter(|file| file.tree.faulty.is_empty()).or(document.earlier.take());
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.remove(uri.as_str());
    }

    /// Looks in the workspace's folders, and in the folder of each open file and the one above.
    pub fn find_includers(&mut self) {
        let open = self.open.values().filter_map(|(uri, _)| uri::to_path(uri));
        let near = open.flat_map(|path| Vec::from_iter(path.ancestors().skip(1).take(2).map(Path::to_owned)));
        let mut pending =
            VecDeque::from_iter(BTreeSet::from_iter(near).into_iter().map(|near| (near, false)));
        pending.extend(self.folders.iter().map(|folder| (folder.clone(), true)));
        let mut entries = 0;
        self.includers.clear();
        while let Some((folder, descends)) = pending.pop_front() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES - entries) {
                entries += 1;
                let (name, path) = (entry.file_name(), entry.path());
                let name = name.to_string_lossy();
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    let is_wanted = descends && !name.starts_with('.') && !PASSED_OVER.contains(&&*name);
                    pending.extend(is_wanted.then_some((path, true)));
                } else if files::has_spec_extension(&path)
                    && read(&path).is_some_and(|text| text.contains("%include"))
                {
                    self.includers.insert(path);
                }
            }
        }
        self.is_search_cut_short = entries == MOST_ENTRIES;
    }

    pub fn document(&self, uri: &Uri) -> Option<Arc<File>> {
        self.open.get(uri.as_str()).map(current).or_else(|| self.file(&uri::to_path(uri)?))
    }

    pub fn place(&self, params: &TextDocumentPositionParams) -> Option<(Arc<File>, usize)> {
        let file = self.document(&params.text_document.uri)?;
        let offset = file.lines.offset(&file.text, params.position);
        Some((file, offset))
    }

    /// As the editor has it, or else as the disk does.
    pub fn file(&self, path: &Path) -> Option<Arc<File>> {
        let key = identity(path);
        if let Some(open) = self.open.values().find(|(_, document)| document.key == key) {
            return Some(current(open));
        }
        let metadata = key.metadata().ok()?;
        let stamp = Stamp { modified: metadata.modified().ok(), length: metadata.len() };
        let mut saved = self.saved.borrow_mut();
        if saved.get(&key).is_none_or(|known| known.0 != stamp) {
            let file = File::closed(uri::from_path(&key)?, &read(&key)?);
            saved.insert(key.clone(), (stamp, Arc::new(file)));
        }
        Some(saved[&key].1.clone())
    }

    /// All that are known. Of files that include each other, the first is the root.
    pub fn programs(&self) -> Vec<Program> {
        let roots =
            self.open.values().map(current).chain(self.includers.iter().filter_map(|path| self.file(path)));
        let mut programs: Vec<Program> = Vec::new();
        for root in roots {
            if programs.iter().all(|known| !known.has_part(&root)) {
                let program = self.program_from(root);
                programs.retain(|known| !program.has_part(known.root()));
                programs.push(program);
            }
        }
        programs
    }

    /// `file` is a part of one at least.
    pub fn programs_and(&self, file: &Arc<File>) -> Vec<Program> {
        let mut programs = self.programs();
        if !programs.iter().any(|program| program.has_part(file)) {
            programs.push(self.program_from(file.clone()));
        }
        programs
    }

    fn program_from(&self, root: Arc<File>) -> Program {
        let (mut files, mut parts) = (vec![root], 0);
        for follows_filters in [false, true] {
            parts = files.len();
            let mut next = 0;
            while let Some(file) = files.get(next).cloned() {
                next += 1;
                let links =
                    file.names.links.iter().filter(|link| follows_filters || link.kind == LinkKind::Include);
                for linked in links.filter_map(|link| self.file(&file.beside(&link.path))) {
                    files.extend(files.iter().all(|known| known.key != linked.key).then_some(linked));
                }
            }
        }
        Program { files, parts }
    }
}

fn current((uri, document): &(Uri, Document)) -> Arc<File> {
    let Document { version, text, file, earlier, .. } = document;
    file.get_or_init(|| Arc::new(File::new(uri.clone(), Some(*version), text, earlier.as_deref()))).clone()
}

/// A pipe or a terminal would keep the server waiting.
fn read(path: &Path) -> Option<String> {
    let bytes = files::read_spec(Some(path).filter(|path| path.is_file())?).ok()?;
    let text = spec::decode("", &bytes).ok()?.text;
    Some(text.replace('\n', line_end_of(&String::from_utf8_lossy(&bytes).replace('\0', ""))))
}
