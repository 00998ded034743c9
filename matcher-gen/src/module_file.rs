//! Writes and checks generated modules on disk.
//!
//! May use: `syntax`, `model`, `emit`.

use crate::emit;
use crate::model::display::one_line;
use crate::syntax::diagnostic::Error;
use std::fs;
use std::io::Write;
use std::path::Path;

fn read(path: &Path) -> std::io::Result<String> {
    let text = String::from_utf8_lossy(&fs::read(path)?).replace("\r\n", "\n");
    Ok(text.trim_start_matches('\u{feff}').into())
}

/// Tells whether the file changed.
pub fn write(path: &Path, module: &str) -> Result<bool, Error> {
    let fail = |error: std::io::Error| Error::new(format!("cannot write {}: {error}", path.display()));
    // A link is followed, so that it stays a link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(&target).ok();
    match existing.as_ref().map(fs::Metadata::is_file) {
        Some(false) => return fs::write(path, module).map(|()| true).map_err(fail),
        Some(true) => match read(path).map_err(fail)? {
            old if old == module => return Ok(false),
            old if !old.trim().is_empty() && !old.contains(emit::FIRST_LINE) => {
                let message = "is not a generated module, so it is not overwritten; remove it or choose another file";
                return Err(Error::new(format!("{} {message}", path.display())));
            }
            _ => {}
        },
        None => {}
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(fail)?;
    let create = |path: &Path| fs::OpenOptions::new().write(true).create_new(true).open(path);
    let mut file = tempfile::Builder::new().make_in(folder, create).map_err(fail)?;
    file.write_all(module.as_bytes()).map_err(fail)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions()).map_err(fail)?;
    }
    file.persist(&target).map(|_| true).map_err(|error| fail(error.error))
}

pub fn check(source: &str, path: &Path, module: &str) -> Result<(), Error> {
    let file = path.display();
    let remedy = format!("run `matcher-gen gen {source} -o {file}`");
    let old = read(path).map_err(|error| Error::new(format!("cannot read {file}: {error}; {remedy}")))?;
    let lines = |text| str::split(text, '\n').map(Some).chain([None]);
    let Some((index, pair)) = lines(&old).zip(lines(module)).enumerate().find(|(_, (old, new))| old != new) else {
        return Ok(());
    };
    let [old, new] = [pair.0, pair.1]
        .map(|line| line.map_or("(the end)".into(), |line| one_line(line).chars().take(200).collect::<String>()));
    Err(Error::new(format!(
        "{file} is stale: at line {} it differs from what {source} generates; {remedy}\n  found: {old}\n wanted: {new}",
        index + 1
    )))
}
