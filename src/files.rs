//! Reading files of bounded size, and replacing them whole.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::error::{Error, Result};

pub(crate) fn read(path: &Path, most: usize) -> Result<Vec<u8>> {
    let opened = File::open(path).map_err(unreadable);
    opened
        .and_then(|file| {
            let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
            if size > most { Err(too_large(most)) } else { read_from(file, size, most) }
        })
        .map_err(|error| error.in_file(path))
}

pub(crate) fn read_from(reader: impl Read, expected: usize, most: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected + 1);
    reader.take(most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > most { Err(too_large(most)) } else { Ok(bytes) }
}

fn unreadable(error: io::Error) -> Error {
    Error::input(format!("cannot be read: {error}"))
}

pub(crate) fn too_large(most: usize) -> Error {
    Error::input(format!("the input is larger than the limit of {} MiB", most >> 20))
}

/// Replaces the file at `path`, whole or not at all.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        // Renaming over a pipe or a device such as /dev/stdout would destroy it.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fs::write(path, bytes);
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new().prefix(".ctpo").make_in(folder, |draft| File::create_new(draft))?;
        draft.write_all(bytes)?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Error::input(format!("cannot be written: {error}")).in_file(path))
}
