//! The folder into which `build` writes: no two specs share a file there, and no file outlives its spec.
//!
//! Cargo keeps the folder from one run of a build script to the next, so a manifest in it lists what was written.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use crate::base::files;
use crate::base::order::Gather;

const MANIFEST: &str = ".rdtgen-manifest";

/// The spec of each file that this process has written. An earlier run does not count, since the build script may
/// name other specs by now. Its lock also guards the manifests.
static WRITTEN: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());

pub struct OutDir {
    path: PathBuf,
    /// By the name of the generated file.
    manifest: BTreeMap<String, Entry>,
    written: MutexGuard<'static, BTreeMap<PathBuf, PathBuf>>,
}

struct Entry {
    checksum: u64,
    /// From the folder, so that it stays true when the project moves.
    spec: String,
}

impl OutDir {
    /// The folder must exist.
    pub fn open(path: &Path) -> io::Result<Self> {
        let written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
        let path = path.canonicalize()?;
        // Without a manifest, nothing is removed.
        let text = fs::read_to_string(path.join(MANIFEST)).unwrap_or_default();
        Ok(OutDir { manifest: text.lines().filter_map(read_entry).into_map(), path, written })
    }

    /// Writes the file `name`, unless this process has given it to another spec.
    pub fn write(&mut self, name: &Path, spec: &Path, code: &str) -> io::Result<()> {
        let (file, spec) = (self.path.join(name), in_canonical_folder(spec)?);
        // On some file systems `A.rs` is `a.rs`.
        let earlier = file.canonicalize().ok().and_then(|file| self.written.get(&file));
        if let Some(earlier) = earlier.filter(|earlier| earlier.exists() && !files::is_same(earlier, &spec)) {
            return Err(io::Error::other(format!(
                "both {} and {} would go there: rename one, or give it another `Generator::out_dir`",
                earlier.display(),
                spec.display()
            )));
        }
        files::protect_spec(&spec, &file)?;
        files::replace(&file, code.as_bytes())?;
        if let Some((name, spec)) = as_field(name).zip(as_field(&way_from(&self.path, &spec))) {
            self.manifest.insert(name, Entry { checksum: checksum(code.as_bytes()), spec });
        }
        self.written.insert(file.canonicalize()?, spec);
        self.save()
    }

    /// Removes each file whose spec is gone, if it is still as it was written.
    ///
    /// A build script may delete a spec of its own making after use. So a file of this process stays, unless
    /// its spec was in `rebuilt`, the folder of specs that is now built again.
    pub fn remove_orphans(&mut self, rebuilt: &Path) -> io::Result<()> {
        let is_orphan = |name: &str, entry: &Entry| {
            let own = self.written.get(&self.path.join(name));
            own.is_none_or(|spec| spec.parent().is_some_and(|folder| files::is_same(folder, rebuilt)))
                && matches!(self.path.join(&entry.spec).try_exists(), Ok(false))
        };
        let (orphans, kept): (BTreeMap<_, _>, _) =
            std::mem::take(&mut self.manifest).into_iter().partition(|(name, entry)| is_orphan(name, entry));
        self.manifest = kept;
        for (name, entry) in &orphans {
            let file = self.path.join(name);
            if file.is_file() && checksum(&fs::read(&file)?) == entry.checksum {
                fs::remove_file(file)?;
            }
        }
        if orphans.is_empty() { Ok(()) } else { self.save() }
    }

    fn save(&self) -> io::Result<()> {
        let line =
            |(name, entry): (&String, &Entry)| format!("{name}\t{:016x}\t{}\n", entry.checksum, entry.spec);
        files::replace(
            &self.path.join(MANIFEST),
            self.manifest.iter().map(line).collect::<String>().as_bytes(),
        )
    }
}

fn read_entry(line: &str) -> Option<(String, Entry)> {
    let [name, checksum, spec] = line.split('\t').into_list()[..] else { return None };
    let entry = Entry { checksum: u64::from_str_radix(checksum, 16).ok()?, spec: spec.to_owned() };
    (Path::new(name).file_name()? == name).then(|| (name.to_owned(), entry))
}

/// A path that a line of the manifest cannot hold goes unlisted, and so its file is never removed.
fn as_field(path: &Path) -> Option<String> {
    path.to_str().filter(|text| !text.contains(char::is_control)).map(str::to_owned)
}

/// A spec that is a link keeps its own name, which is the one that may be changed.
fn in_canonical_folder(spec: &Path) -> io::Result<PathBuf> {
    let spec = std::path::absolute(spec)?;
    Ok(spec.parent().unwrap_or(&spec).canonicalize()?.join(spec.file_name().unwrap_or_default()))
}

/// Both are absolute, and `folder` goes through no link. From one drive to another the way is absolute.
fn way_from(folder: &Path, file: &Path) -> PathBuf {
    let shared = folder.components().zip(file.components()).take_while(|(left, right)| left == right).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 { file.to_owned() } else { up.chain(file.components().skip(shared)).collect() }
}

/// FNV-1a. The standard library's hash may change from one version of Rust to the next.
fn checksum(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
