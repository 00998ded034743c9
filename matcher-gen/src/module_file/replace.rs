//! Changes a file's contents and nothing else: its links, owner and mode stay, and a failure leaves it as it was.
//!
//! The new contents go into a temporary file, which is then renamed, so that no reader sees half of them. Where a new
//! file could not stand in for the old one, the old one is overwritten in place.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The longest chain of symbolic links that is followed. It is the limit of Linux.
const MAX_LINKS: usize = 40;

/// Makes the file that `path` leads to, with any folders that it needs.
pub fn create(path: &Path, text: &str) -> io::Result<()> {
    let target = follow_links(path)?;
    let folder = folder_of(&target);
    let new_folders: Vec<_> = folder.ancestors().take_while(|folder| fs::symlink_metadata(folder).is_err()).collect();
    let result = fs::create_dir_all(folder).and_then(|()| {
        let mut temporary = temporary_in(folder)?;
        temporary.write_all(text.as_bytes())?;
        rename(temporary, &target)
    });
    if result.is_err() {
        for folder in new_folders {
            // The first error is the one to report.
            let _ = fs::remove_dir(folder);
        }
    }
    result
}

/// Gives new contents to the regular file that `path` leads to. `existing` is that file's metadata.
pub fn replace(path: &Path, existing: &Metadata, text: &str) -> io::Result<()> {
    // A shell may hold an empty file open, as with `-o /dev/stdout > FILE`, and would not see a new one.
    if existing.len() == 0 && overwrite(path, text).is_ok() {
        return Ok(());
    }
    let target = follow_links(path)?;
    let mut temporary = match temporary_in(folder_of(&target)) {
        Ok(temporary) => temporary,
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return overwrite(path, text),
        Err(error) => return Err(error),
    };
    let can_stand_in = take_identity(temporary.as_file(), existing);
    // The mode comes after the owner, since a change of owner clears some of its bits.
    temporary.as_file().set_permissions(existing.permissions())?;
    // Even if this copy is not kept, it shows that there is room before the old file is touched.
    temporary.write_all(text.as_bytes())?;
    if can_stand_in {
        return rename(temporary, &target);
    }
    drop(temporary);
    overwrite(path, text)
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_path_buf();
    for _ in 0..=MAX_LINKS {
        if !target.is_symlink() {
            return Ok(target);
        }
        target = folder_of(&target).join(fs::read_link(&target)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    // Opened in this way, the file has the usual permissions. A temporary file's own would admit only its owner.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().make_in(folder, create)
}

fn rename(temporary: NamedTempFile, target: &Path) -> io::Result<()> {
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Gives `new` the owner and group of `old`, and tells whether it can then take its place.
///
/// It cannot if the user may not give files away, or if the old file has other names, which would keep the old text.
#[cfg(unix)]
fn take_identity(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_same_owner = new.metadata().is_ok_and(|new| new.uid() == old.uid() && new.gid() == old.gid());
    old.nlink() == 1 && (has_same_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn take_identity(_new: &File, _old: &Metadata) -> bool {
    true
}

/// Writes into the file itself, and puts its old contents back if that fails.
fn overwrite(path: &Path, text: &str) -> io::Result<()> {
    let mut file = OpenOptions::new().read(true).write(true).open(path)?;
    let mut old_contents = Vec::new();
    file.read_to_end(&mut old_contents)?;
    set_contents(&mut file, text.as_bytes()).inspect_err(|_| {
        // The first error is the one to report.
        let _ = set_contents(&mut file, &old_contents);
    })
}

/// The file is cut only at the end, so that it keeps the room for its old contents until then.
fn set_contents(file: &mut File, contents: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(contents)?;
    file.set_len(contents.len() as u64)
}
