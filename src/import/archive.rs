//! A zip that holds one elevation file.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::{File, Format, ImportError, Options, Raster, format_of};

pub const FORMAT: Format =
    Format { name: "any of these in a zip", recognises: |file| file.bytes.starts_with(b"PK\x03\x04"), read };

/// The most that an archive may expand to.
const MAX_EXPANDED_BYTES: u64 = 1 << 31;

fn read(file: File, options: &Options) -> Result<Raster, ImportError> {
    let mut archive = ZipArchive::new(Cursor::new(file.bytes)).map_err(ImportError::damaged("zip"))?;
    let (mut grids, mut room) = (Vec::new(), MAX_EXPANDED_BYTES);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(ImportError::damaged("zip"))?;
        let name = String::from_utf8_lossy(entry.name_raw())
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default()
            .to_owned();
        let (length, mut bytes) = (entry.size(), Vec::new());
        room = room
            .checked_sub(length)
            .ok_or_else(|| ImportError::Invalid("this zip expands to more than 2 GiB".into()))?;
        entry.take(length + 1).read_to_end(&mut bytes).map_err(ImportError::damaged("zip"))?;
        let member = File { name: &name, bytes: &bytes };
        // macOS adds a hidden twin of every file.
        if let Some(format) =
            format_of(member).filter(|format| !name.starts_with('.') && format.name != FORMAT.name)
        {
            grids.push((format, name, bytes));
        }
    }
    // Downloads often come with a preview picture.
    if grids.iter().any(|grid| grid.0.name != super::png::FORMAT.name) {
        grids.retain(|grid| grid.0.name != super::png::FORMAT.name);
    }
    match &grids[..] {
        [(format, name, bytes)] => (format.read)(File { name, bytes }, options)
            .map_err(|cause| ImportError::Invalid(format!("{name}: {cause}"))),
        [] => Err(ImportError::Invalid("this zip holds no elevation file that terrabit reads".into())),
        several => {
            let names: Vec<&str> = several.iter().map(|grid| grid.1.as_str()).collect();
            Err(ImportError::Invalid(format!(
                "this zip holds several elevation files ({}); unzip the one you want",
                names.join(", ")
            )))
        }
    }
}
