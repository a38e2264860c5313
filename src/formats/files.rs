//! Reading input of bounded size, and replacing files whole.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The file that a user means by `path`: relative to `folder` or, after `~/`, to their home.
pub(super) fn resolve(folder: &Path, path: &Path) -> PathBuf {
    let as_written = folder.join(path);
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(in_home), Some(home)) if !as_written.exists() => home.join(in_home),
        _ => as_written,
    }
}

/// The file of that name in a folder, or else the only one whose name differs just in case, as it may on Windows.
pub(super) fn find_by_name(folder: &Path, name: &str) -> Option<PathBuf> {
    if folder.join(name).is_file() {
        return Some(folder.join(name));
    }
    let entries = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten();
    let mut alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
    alike.next().filter(|_| alike.next().is_none()).map(|entry| folder.join(entry.file_name()))
}

pub(super) fn read_file(path: &Path, most_bytes: usize) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(resolve(Path::new(""), path)).map_err(unreadable)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
        check_size(size, most_bytes)?;
        read_into(Vec::with_capacity(size), file, most_bytes)
    };
    read().map_err(|error| error.in_file(path))
}

/// Messages call the stream `name`.
pub(super) fn read_stream(stream: impl Read, name: &Path, most_bytes: usize) -> Result<Vec<u8>> {
    read_into(Vec::new(), stream, most_bytes).map_err(|error| error.in_file(name))
}

fn read_into(mut bytes: Vec<u8>, stream: impl Read, most_bytes: usize) -> Result<Vec<u8>> {
    stream.take(most_bytes as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len(), most_bytes)?;
    Ok(bytes)
}

pub(super) fn check_size(bytes: usize, most_bytes: usize) -> Result<()> {
    if bytes > most_bytes {
        return Err(Error::input(format!("the input is larger than the limit of {} MiB", most_bytes >> 20)));
    }
    Ok(())
}

fn unreadable(error: io::Error) -> Error {
    Error::input(format!("cannot be read: {error}"))
}

/// Replaces the file at `path`, whole or not at all. It follows links, and keeps the file's permissions.
pub fn replace_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    let path = path.as_ref();
    write_and_rename(&resolve(Path::new(""), path), contents.as_ref())
        .map_err(|error| Error::input(format!("cannot be written: {error}")).in_file(path))
}

fn write_and_rename(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    // Renaming over a pipe or a device such as /dev/stdout would destroy it.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().prefix(".ctpo").make_in(folder, |draft| File::create_new(draft))?;
    draft.write_all(contents)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    Ok(())
}
