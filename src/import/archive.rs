//! Expands zips, tars and gzips in memory, one inside another too, within limits that a small
//! hostile file cannot get round.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::{File, ImportError, refuse};

/// The start of a zip's first entry.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The two bytes that identify gzip, and the number of its one method, deflate.
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b\x08";
/// A tar has its signature inside the header of its first member.
const TAR_SIGNATURE: &[u8] = b"ustar";
const TAR_SIGNATURE_OFFSET: usize = 257;

/// The most that an archive may expand to, with all the archives in it.
const MAX_EXPANDED_BYTES: u64 = 1 << 30;
const MAX_MEMBERS: usize = 10_000;
/// The most archives one inside another. A `.tar.gz` is two.
const MAX_DEPTH: usize = 5;

/// Documents and overlays that are zips, but never hold heights.
const OTHER_ZIPS: [&str; 5] = ["kmz", "docx", "xlsx", "odt", "ods"];

/// A file that has been taken out of an archive.
pub struct Member {
    /// It has the archive's name in front, like a folder's.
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

#[derive(Clone, Copy)]
enum Container {
    Zip,
    Tar,
    Gzip,
}

impl Container {
    fn of(File { bytes, .. }: File) -> Option<Self> {
        let after_name = bytes.get(TAR_SIGNATURE_OFFSET..).unwrap_or_default();
        if bytes.starts_with(ZIP_SIGNATURE) {
            Some(Self::Zip)
        } else if bytes.starts_with(GZIP_SIGNATURE) {
            Some(Self::Gzip)
        } else {
            after_name.starts_with(TAR_SIGNATURE).then_some(Self::Tar)
        }
    }
}

/// The files in an archive and in those that it holds, or `None` if `file` is not an archive.
pub fn expand(file: File) -> Result<Option<Vec<Member>>, ImportError> {
    let Some(container) = Container::of(file) else {
        return Ok(None);
    };
    let mut expansion = Expansion {
        members: Vec::new(),
        bytes_left: MAX_EXPANDED_BYTES,
        members_left: MAX_MEMBERS,
    };
    expansion.open(file, container, 1)?;
    Ok(Some(expansion.members))
}

struct Expansion {
    members: Vec<Member>,
    bytes_left: u64,
    members_left: usize,
}

impl Expansion {
    fn open(&mut self, file: File, container: Container, depth: usize) -> Result<(), ImportError> {
        if depth > MAX_DEPTH {
            refuse!(
                "archives lie more than the limit of {MAX_DEPTH} deep in this; expand it first"
            );
        }
        let members = match container {
            Container::Zip => self.unzip(file)?,
            Container::Tar => self.untar(file)?,
            Container::Gzip => vec![self.gunzip(file)?],
        };
        for member in members {
            let file = member.as_file();
            // macOS adds a hidden twin of every file.
            let is_hidden = file.base_name().starts_with('.');
            if file.bytes.is_empty() || is_hidden || OTHER_ZIPS.contains(&&*file.extension()) {
                continue;
            }
            match Container::of(file) {
                Some(inner) => self.open(file, inner, depth + 1)?,
                None => self.members.push(member),
            }
        }
        Ok(())
    }

    /// Counts a member against the limits, before it is expanded.
    fn admit(&mut self, length: u64) -> Result<(), ImportError> {
        if length > self.bytes_left {
            refuse!("this archive expands to more than the limit of 1 GiB; expand it first");
        }
        if self.members_left == 0 {
            refuse!("this archive has more than the limit of {MAX_MEMBERS} files; expand it first");
        }
        self.bytes_left -= length;
        self.members_left -= 1;
        Ok(())
    }

    fn unzip(&mut self, zip: File) -> Result<Vec<Member>, ImportError> {
        let damaged = ImportError::damaged("zip");
        let mut archive = ZipArchive::new(Cursor::new(zip.bytes)).map_err(&damaged)?;
        for index in 0..archive.len() {
            self.admit(archive.by_index_raw(index).map_err(&damaged)?.size())?;
        }

        let mut members = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(&damaged)?;
            let name = entry.name_raw().to_vec();
            let length = entry.size();
            members.push(read_member(zip, &name, length, entry)?);
        }
        Ok(members)
    }

    fn untar(&mut self, tar: File) -> Result<Vec<Member>, ImportError> {
        // Its members take the place of the tar itself, if that has been expanded from a gzip.
        self.bytes_left = MAX_EXPANDED_BYTES.min(self.bytes_left + tar.bytes.len() as u64);

        let damaged = ImportError::damaged("tar");
        let mut members = Vec::new();
        for entry in tar::Archive::new(tar.bytes).entries().map_err(&damaged)? {
            let entry = entry.map_err(&damaged)?;
            let length = entry.size();
            self.admit(length)?;
            if entry.header().entry_type().is_file() {
                let name = entry.path_bytes().into_owned();
                members.push(read_member(tar, &name, length, entry)?);
            }
        }
        Ok(members)
    }

    /// The one file in a gzip. It has the gzip's name, without `.gz`.
    fn gunzip(&mut self, file: File) -> Result<Member, ImportError> {
        // A gzip records its size only modulo 4 GiB, so it is expanded once just to count the
        // bytes.
        let damaged = ImportError::damaged("gzip");
        let mut limited = MultiGzDecoder::new(file.bytes).take(self.bytes_left + 1);
        let length = io::copy(&mut limited, &mut io::sink()).map_err(&damaged)?;
        self.admit(length)?;

        let mut bytes = Vec::with_capacity(length as usize);
        let mut decoder = MultiGzDecoder::new(file.bytes);
        decoder.read_to_end(&mut bytes).map_err(&damaged)?;
        let name = match file.extension().as_str() {
            "gz" => &file.name[..file.name.len() - ".gz".len()],
            _ => file.name,
        };
        Ok(Member {
            name: name.into(),
            bytes,
        })
    }
}

fn read_member(
    archive: File,
    name: &[u8],
    claimed_length: u64,
    content: impl Read,
) -> Result<Member, ImportError> {
    let name = String::from_utf8_lossy(name);
    let name = name.trim_start_matches("./");

    // One byte more than is claimed is enough to show that the claim is false.
    let mut bytes = Vec::new();
    let mut limited = content.take(claimed_length + 1);
    limited
        .read_to_end(&mut bytes)
        .map_err(ImportError::damaged("archive"))?;
    if bytes.len() as u64 != claimed_length {
        refuse!("{name} is not the size that this archive says");
    }
    Ok(Member {
        name: format!("{}/{name}", archive.name),
        bytes,
    })
}
