//! Writes and checks generated modules on disk.
//!
//! May use: `syntax`, `model`, `emit`.

mod replace;

use crate::emit;
use crate::model::verbatim;
use crate::syntax::diagnostic::Error;
use std::fs::{self, File, FileType};
use std::io::{self, Read};
use std::path::Path;

/// How much of a line the message about a stale module shows.
const SHOWN_CHARACTERS: usize = 200;

/// Writes `module` to `path`, and tells whether that changed the file.
///
/// A file that is current is not touched, so that it causes no rebuild. One that someone wrote by hand is refused.
pub fn write(path: &Path, module: &str) -> Result<bool, Error> {
    let cannot_write = |error: io::Error| Error::new(format!("cannot write {}: {error}", path.display()));
    let existing = match fs::metadata(path) {
        Ok(existing) => existing,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            replace::create(path, module).map_err(cannot_write)?;
            return Ok(true);
        }
        Err(error) => return Err(cannot_write(error)),
    };
    if is_stream(existing.file_type()) {
        fs::write(path, module).map_err(cannot_write)?;
        return Ok(true);
    }
    if !existing.is_file() {
        let cause = if existing.is_dir() { "it is a directory" } else { "it is not a regular file" };
        return Err(cannot_write(io::Error::other(cause)));
    }

    let old_text = read_module(path, module).map_err(cannot_write)?;
    if old_text == module {
        return Ok(false);
    }
    let is_blank = existing.len() < read_limit(module) && old_text.trim().is_empty();
    if !is_blank && !emit::begins_with_header(&old_text) {
        let message = "is not a generated module, so it is not overwritten; remove it or choose another file";
        return Err(Error::new(format!("{} {message}", path.display())));
    }
    replace::replace(path, &existing, module).map_err(cannot_write)?;
    Ok(true)
}

/// Whether this is a pipe or a device such as a terminal. It has no contents to lose, and must not be replaced.
#[cfg(unix)]
fn is_stream(file_type: FileType) -> bool {
    use std::os::unix::fs::FileTypeExt;
    file_type.is_fifo() || file_type.is_char_device()
}

#[cfg(not(unix))]
fn is_stream(file_type: FileType) -> bool {
    !file_type.is_file() && !file_type.is_dir()
}

/// Fails unless the file at `path` holds `module`, which was generated from the set file named `source`.
pub fn check(source: &str, path: &Path, module: &str) -> Result<(), Error> {
    let file = path.display();
    let remedy = format!("run `matcher-gen gen {source} -o {file}`");
    let cannot_read = |error: io::Error| Error::new(format!("cannot read {file}: {error}; {remedy}"));
    let old_text = read_module(path, module).map_err(cannot_read)?;
    if old_text == module {
        return Ok(());
    }
    let line_pairs = old_text.split('\n').zip(module.split('\n'));
    let equal_lines = line_pairs.take_while(|(old, new)| old == new).count();
    let found = line_for_message(&old_text, equal_lines);
    let wanted = line_for_message(module, equal_lines);
    Err(Error::new(format!(
        "{file} is stale: at line {} it differs from what {source} generates; {remedy}\n  found: {found}\n wanted: {wanted}",
        equal_lines + 1
    )))
}

/// The start of the line of `text` with this index, counted from 0.
fn line_for_message(text: &str, index: usize) -> String {
    match text.split('\n').nth(index) {
        Some(line) => verbatim::line(line.trim_start()).chars().take(SHOWN_CHARACTERS).collect(),
        None => "(the end)".into(),
    }
}

/// The text of a module, without the CRLF line ends or the byte-order mark that git or an editor may have added.
///
/// Only as much is read as it takes to compare it with `wanted`, since the file may be huge or endless.
fn read_module(path: &Path, wanted: &str) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(read_limit(wanted)).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    Ok(text.trim_start_matches('\u{feff}').into())
}

/// A file of this many bytes differs from `module`, whatever its line ends.
fn read_limit(module: &str) -> u64 {
    2 * module.len() as u64
}
