//! Expands a zip or a gzip in memory, up to a limit that a small hostile file cannot get round.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::{File, ImportError, refuse};

/// The start of a zip's first entry.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The two bytes that identify gzip, and the number of its one method, deflate.
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b\x08";
/// The most that an archive may expand to.
const MAX_EXPANDED_BYTES: u64 = 1 << 30;

/// A file that has been taken out of an archive.
pub struct Member {
    name: String,
    bytes: Vec<u8>,
}

impl Member {
    pub fn as_file(&self) -> File<'_> {
        File {
            name: &self.name,
            bytes: &self.bytes,
        }
    }
}

/// The files in an archive, or `None` if `file` is not an archive.
pub fn expand(file: File) -> Result<Option<Vec<Member>>, ImportError> {
    if file.bytes.starts_with(ZIP_SIGNATURE) {
        Ok(Some(unzip(file.bytes)?))
    } else if file.bytes.starts_with(GZIP_SIGNATURE) {
        Ok(Some(vec![gunzip(file)?]))
    } else {
        Ok(None)
    }
}

fn unzip(zip: &[u8]) -> Result<Vec<Member>, ImportError> {
    let mut archive = ZipArchive::new(Cursor::new(zip)).map_err(ImportError::damaged("zip"))?;

    // Check the sizes that the zip claims before expanding anything.
    let mut claimed_bytes: u64 = 0;
    for index in 0..archive.len() {
        if let Ok(entry) = archive.by_index_raw(index) {
            claimed_bytes = claimed_bytes.saturating_add(entry.size());
        }
    }
    if claimed_bytes > MAX_EXPANDED_BYTES {
        refuse!("this zip expands to more than the limit of 1 GiB; unzip it first");
    }

    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = unzip_member(&mut archive, index)?;
        // macOS adds a hidden twin of every file.
        let is_hidden = member.as_file().base_name().starts_with('.');
        if !member.bytes.is_empty() && !is_hidden {
            members.push(member);
        }
    }
    Ok(members)
}

fn unzip_member(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    index: usize,
) -> Result<Member, ImportError> {
    let entry = archive
        .by_index(index)
        .map_err(ImportError::damaged("zip"))?;
    let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
    let claimed_length = entry.size();

    // One byte more than is claimed is enough to show that the claim is false.
    let mut bytes = Vec::new();
    entry
        .take(claimed_length + 1)
        .read_to_end(&mut bytes)
        .map_err(ImportError::damaged("zip"))?;
    if bytes.len() as u64 != claimed_length {
        refuse!("{name} is not the size that this zip says");
    }
    Ok(Member { name, bytes })
}

/// The one file in a gzip. It has the gzip's name, without `.gz`.
fn gunzip(file: File) -> Result<Member, ImportError> {
    // A gzip records its size only modulo 4 GiB, so it is expanded once just to count the bytes.
    let mut limited = MultiGzDecoder::new(file.bytes).take(MAX_EXPANDED_BYTES + 1);
    let length = io::copy(&mut limited, &mut io::sink()).map_err(ImportError::damaged("gzip"))?;
    if length > MAX_EXPANDED_BYTES {
        refuse!("this gzip expands to more than the limit of 1 GiB; expand it first");
    }

    let mut bytes = Vec::with_capacity(length as usize);
    MultiGzDecoder::new(file.bytes)
        .read_to_end(&mut bytes)
        .map_err(ImportError::damaged("gzip"))?;

    let name = match file.name.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("gz") => stem,
        _ => file.name,
    };
    Ok(Member {
        name: name.into(),
        bytes,
    })
}
