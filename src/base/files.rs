//! Reading a spec and replacing a file, for the command line and for build scripts alike.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// In bytes, as the spec is saved.
pub const SIZE_LIMIT: usize = 16 << 20;

/// As on Linux.
const MOST_LINKS: usize = 40;

/// Stops one byte past the size limit, which is enough for the reader to refuse the spec.
pub fn read_spec(path: &Path) -> io::Result<Vec<u8>> {
    read_spec_from(File::open(path)?)
}

pub fn read_spec_from(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn has_spec_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rtf"))
}

/// Whether both exist, and lead to one place.
pub fn is_same(left: &Path, right: &Path) -> bool {
    matches!((left.canonicalize(), right.canonicalize()), (Ok(left), Ok(right)) if left == right)
}

/// Fails if replacing `output` would destroy `spec`.
pub fn protect_spec(spec: &Path, output: &Path) -> io::Result<()> {
    if spec.is_file() && is_same(spec, output) {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it is the spec itself"));
    }
    Ok(())
}

/// Whether `path` is a regular file with just this content.
fn holds(path: &Path, content: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == content.len() as u64)
        && fs::read(path).is_ok_and(|old| old == content)
}

/// Gives the file this content, whole or not at all. A file that has it already is left untouched.
///
/// Permissions and symbolic links are kept. Devices, pipes and open descriptors are written to in place.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let Some(target) = regular_file_behind(path)? else {
        return OpenOptions::new().append(true).open(path)?.write_all(content);
    };
    if holds(&target, content) {
        return Ok(());
    }
    let (draft_path, draft) = draft_beside(&target)?;
    fill(draft, &target, content).and_then(|()| fs::rename(&draft_path, &target)).inspect_err(|_| {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft_path);
    })
}

/// Follows links one by one, since the last may dangle, and `/dev/stdout` may lead to a regular file
/// that the shell holds open.
fn regular_file_behind(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(entry) => return Ok(entry.is_file().then_some(path)),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// In the same folder, because a rename cannot cross file systems.
fn draft_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u32;
    loop {
        let path = target.with_file_name(format!(".rdtgen-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((path, created?)),
        }
    }
}

fn fill(mut draft: File, target: &Path, content: &[u8]) -> io::Result<()> {
    if let Ok(old) = fs::metadata(target) {
        // Only a privileged user may give a file away.
        #[cfg(unix)]
        let _ = std::os::unix::fs::fchown(&draft, Some(old.uid()), Some(old.gid()));
        draft.set_permissions(old.permissions())?;
    }
    draft.write_all(content)?;
    draft.sync_data()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_and_permissions_survive_and_no_draft_is_left() {
        let folder = tempfile::tempdir().unwrap();
        let (link, file) = (folder.path().join("link"), folder.path().join("file"));
        symlink("file", &link).unwrap();
        replace(&link, b"one").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        replace(&link, b"two").unwrap();
        assert!(link.is_symlink() && holds(&file, b"two"));
        assert_eq!(file.metadata().unwrap().mode() & 0o777, 0o640);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
        assert!(protect_spec(&file, &link).is_err());
    }

    #[test]
    fn the_same_content_leaves_the_file_untouched() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        replace(&file, b"one").unwrap();
        let inode = file.metadata().unwrap().ino();
        replace(&file, b"one").unwrap();
        assert_eq!(file.metadata().unwrap().ino(), inode);
    }

    #[test]
    fn folders_and_loops_of_links_are_errors() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        symlink("link", &link).unwrap();
        for path in [folder.path(), &link, &folder.path().join("no/file")] {
            assert!(replace(path, b"").is_err(), "{path:?}");
        }
    }

    #[test]
    fn an_endless_spec_is_read_to_just_past_the_limit() {
        assert_eq!(read_spec_from(io::repeat(b' ')).unwrap().len(), SIZE_LIMIT + 1);
    }
}
