//! zip and gzip.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::{File, ImportError, refuse};

/// The most that an archive may expand to.
const MAX_EXPANDED_BYTES: u64 = 1 << 30;

type Member = (String, Vec<u8>);

/// The files in an archive; `None` if this is none.
pub fn expand(file: File) -> Result<Option<Vec<Member>>, ImportError> {
    match file.bytes {
        [b'P', b'K', 3, 4, ..] => unzip(file.bytes).map(Some),
        [0x1f, 0x8b, 8, ..] => gunzip(file).map(|member| Some(vec![member])),
        _ => Ok(None),
    }
}

fn unzip(bytes: &[u8]) -> Result<Vec<Member>, ImportError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(ImportError::damaged("zip"))?;
    let sizes =
        (0..archive.len()).map(|index| archive.by_index_raw(index).map_or(0, |entry| entry.size()));
    if sizes.fold(0, u64::saturating_add) > MAX_EXPANDED_BYTES {
        refuse!("this zip expands to more than the limit of 1 GiB; unzip it first");
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive
            .by_index(index)
            .map_err(ImportError::damaged("zip"))?;
        let (name, length, mut bytes) = (
            String::from_utf8_lossy(entry.name_raw()).into_owned(),
            entry.size(),
            Vec::new(),
        );
        if entry
            .take(length + 1)
            .read_to_end(&mut bytes)
            .map_err(ImportError::damaged("zip"))? as u64
            != length
        {
            refuse!("{name} is not the size that this zip says");
        }
        // macOS adds a hidden twin of every file.
        if !bytes.is_empty()
            && !(File {
                name: &name,
                bytes: &bytes,
            })
            .base_name()
            .starts_with('.')
        {
            members.push((name, bytes));
        }
    }
    Ok(members)
}

fn gunzip(file: File) -> Result<Member, ImportError> {
    // gzip's own record of its size wraps round, so it is measured first, into nothing.
    let length = std::io::copy(
        &mut MultiGzDecoder::new(file.bytes).take(MAX_EXPANDED_BYTES + 1),
        &mut std::io::sink(),
    )
    .map_err(ImportError::damaged("gzip"))?;
    if length > MAX_EXPANDED_BYTES {
        refuse!("this gzip expands to more than the limit of 1 GiB; expand it first");
    }
    let mut bytes = Vec::with_capacity(length as usize);
    MultiGzDecoder::new(file.bytes)
        .read_to_end(&mut bytes)
        .map_err(ImportError::damaged("gzip"))?;
    let inner = file
        .name
        .rsplit_once('.')
        .filter(|(_, extension)| extension.eq_ignore_ascii_case("gz"));
    Ok((inner.map_or(file.name, |(stem, _)| stem).into(), bytes))
}
