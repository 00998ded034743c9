//! Writes and checks generated modules on disk.
//!
//! May use: `syntax`, `model`, `emit`.

use crate::emit;
use crate::model::display::one_line;
use crate::syntax::diagnostic::Error;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::path::Path;

/// How much of a line the message about a stale module shows.
const SHOWN_CHARACTERS: usize = 200;

/// Writes `module` to `path`, and tells whether that changed the file.
///
/// A file that is current is not touched, so that it causes no rebuild. One that someone wrote by hand is refused.
pub fn write(path: &Path, module: &str) -> Result<bool, Error> {
    let cannot_write = |error: io::Error| Error::new(format!("cannot write {}: {error}", path.display()));
    // A link is followed, so that it stays a link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(&target).ok();
    if let Some(existing) = &existing {
        // A device or a pipe, such as `/dev/stdout`, must be written to and not replaced.
        if !existing.is_file() {
            fs::write(path, module).map_err(cannot_write)?;
            return Ok(true);
        }
        let old_text = read_module(path).map_err(cannot_write)?;
        if old_text == module {
            return Ok(false);
        }
        if !may_be_overwritten(&old_text) {
            let message = "is not a generated module, so it is not overwritten; remove it or choose another file";
            return Err(Error::new(format!("{} {message}", path.display())));
        }
    }
    let permissions = existing.map(|existing| existing.permissions());
    replace_atomically(&target, module, permissions).map_err(cannot_write)?;
    Ok(true)
}

/// Whether a file with this text is blank or was generated, so that nobody's work is lost with it.
fn may_be_overwritten(text: &str) -> bool {
    text.trim().is_empty() || text.contains(emit::FIRST_LINE)
}

/// Writes a temporary file beside `target` and then renames it, so that a failure leaves `target` as it was.
fn replace_atomically(target: &Path, text: &str, permissions: Option<Permissions>) -> io::Result<()> {
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    fs::create_dir_all(folder)?;
    // Opened in this way, the file has the usual permissions. A temporary file's own would admit only its owner.
    let create = |path: &Path| fs::OpenOptions::new().write(true).create_new(true).open(path);
    let mut temporary = tempfile::Builder::new().make_in(folder, create)?;
    temporary.write_all(text.as_bytes())?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

/// Fails unless the file at `path` holds `module`, which was generated from the set file named `source`.
pub fn check(source: &str, path: &Path, module: &str) -> Result<(), Error> {
    let file = path.display();
    let remedy = format!("run `matcher-gen gen {source} -o {file}`");
    let old_text = read_module(path).map_err(|error| Error::new(format!("cannot read {file}: {error}; {remedy}")))?;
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
        Some(line) => one_line(line).chars().take(SHOWN_CHARACTERS).collect(),
        None => "(the end)".into(),
    }
}

/// The text of a module, without the CRLF line ends or the byte-order mark that git or an editor may have added.
fn read_module(path: &Path) -> io::Result<String> {
    let bytes = fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    Ok(text.trim_start_matches('\u{feff}').into())
}
