//! GeoTIFF's keys (OGC GeoTIFF 1.1), the form in which a terrain carries its coordinate system,
//! whatever format it came from. This only stores them; the module `crs` knows what they mean.
//!
//! Their *directory* is a list of 16-bit numbers, in rows of four:
//!
//! ```text
//! version  revision  minor revision  number of keys      the header
//! key      0         1               value               a key with a code as its value
//! key      34736     count           index               a key whose value is in `doubles`
//! key      34737     length          offset              a key whose value is in `ascii`
//! ```
//!
//! The second number of an entry is its *location*: zero, or the TIFF tag that holds the value.

use std::ops::Range;

use serde::{Deserialize, Serialize};

// The locations of a key's value.
const IN_ENTRY: u16 = 0;
const IN_DOUBLES: u16 = 34736;
const IN_ASCII: u16 = 34737;

const RASTER_TYPE: u16 = 1025;
/// A value of `RASTER_TYPE`. By default, pixels are areas.
const PIXEL_IS_POINT: u16 = 2;
const LINEAR_UNIT: u16 = 3076;
const METRE: u16 = 9001;
/// GDAL heeds this key only in a directory of revision 1.1.
const VERTICAL_CRS: u16 = 4096;

/// A row of the directory: `[key, location, count, value]`.
type KeyEntry = [u16; 4];

/// GeoTIFF's three key tags, kept whole so that they can be written back. The default has no keys,
/// and stands for an unknown system.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    /// Strings, each of which ends in `|`. Offsets into it count the bytes of UTF-8.
    pub ascii: String,
}

// Making and changing keys.
impl GeoKeys {
    /// The keys in a file's three tags. A double that is not finite becomes zero, because the keys
    /// go into the manifest, and JSON has no such numbers.
    pub fn from_tags(directory: Vec<u16>, mut doubles: Vec<f64>, text: &[u8]) -> Self {
        for double in &mut doubles {
            if !double.is_finite() {
                *double = 0.0;
            }
        }
        let mut keys = Self {
            directory,
            doubles,
            ascii: String::new(),
        };
        match str::from_utf8(text) {
            Ok(text) => keys.ascii = text.into(),
            Err(_) => keys.take_latin_1(text),
        }
        keys
    }

    /// A letter of Latin-1 can take two bytes of UTF-8, so every string gets a new place.
    fn take_latin_1(&mut self, text: &[u8]) {
        for entry @ [key, location, ..] in self.entries().to_vec() {
            if location == IN_ASCII {
                let bytes = text.get(span(entry)).unwrap_or_default();
                let string: String = bytes.iter().copied().map(char::from).collect();
                self.set_text(key, string.trim_end_matches('|'));
            }
        }
    }

    /// Plain metres, in no particular place.
    pub fn local_metres() -> Self {
        let mut keys = Self::default();
        keys.set_code(LINEAR_UNIT, METRE);
        keys
    }

    pub fn set_pixel_is_point(&mut self) {
        self.set_code(RASTER_TYPE, PIXEL_IS_POINT);
    }

    pub fn set_code(&mut self, key: u16, code: u16) {
        self.set_entry([key, IN_ENTRY, 1, code]);
    }

    /// Values that are not finite, or for which there is no room, are left out.
    pub fn set_doubles(&mut self, key: u16, values: &[f64]) {
        let start = self.doubles.len();
        if start + values.len() <= u16::MAX.into() && values.iter().all(|value| value.is_finite()) {
            self.doubles.extend(values);
            self.set_entry([key, IN_DOUBLES, values.len() as u16, start as u16]);
        }
    }

    /// A text for which there is no room is left out.
    pub fn set_text(&mut self, key: u16, text: &str) {
        let start = self.ascii.len();
        let length = text.len() + 1;
        if start + length <= u16::MAX.into() {
            self.ascii.extend([text, "|"]);
            self.set_entry([key, IN_ASCII, length as u16, start as u16]);
        }
    }

    pub fn remove(&mut self, key: u16) {
        let mut entries = self.entries().to_vec();
        entries.retain(|&[other, ..]| other != key);
        self.set_entries(entries);
    }

    /// Adds an entry, in place of any with the same key.
    fn set_entry(&mut self, entry: KeyEntry) {
        let mut entries = self.entries().to_vec();
        entries.retain(|&[key, ..]| key != entry[0]);
        entries.push(entry);
        self.set_entries(entries);
    }

    /// GeoTIFF wants the directory sorted by key. Some writers pad it with rows of zeros.
    fn set_entries(&mut self, mut entries: Vec<KeyEntry>) {
        entries.retain(|&[key, ..]| key != 0);
        entries.sort_unstable();
        let has_vertical = entries.iter().any(|&[key, ..]| key == VERTICAL_CRS);
        let header = [1, 1, has_vertical.into(), entries.len() as u16];
        self.directory = [&header, entries.as_flattened()].concat();
    }
}

// Reading keys.
impl GeoKeys {
    /// Whether the file's tie point is a sample's centre, not its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    pub fn code(&self, key: u16) -> Option<u16> {
        let [.., code] = self.entry(key, IN_ENTRY)?;
        Some(code)
    }

    pub fn double(&self, key: u16) -> Option<f64> {
        self.all_doubles(key)?.first().copied()
    }

    pub fn all_doubles(&self, key: u16) -> Option<&[f64]> {
        self.doubles.get(span(self.entry(key, IN_DOUBLES)?))
    }

    /// The text without its closing bar. Writers often miscount that, so it need not be there.
    pub fn text(&self, key: u16) -> Option<&str> {
        let Range { start, end } = span(self.entry(key, IN_ASCII)?);
        let text = self.ascii.get(start..end.min(self.ascii.len()))?;
        Some(text.trim_end_matches('|'))
    }

    /// The rows of the directory after its header.
    fn entries(&self) -> &[KeyEntry] {
        let (rows, _) = self.directory.as_chunks();
        rows.get(1..).unwrap_or_default()
    }

    fn entry(&self, key: u16, location: u16) -> Option<KeyEntry> {
        let mut entries = self.entries().iter().copied();
        entries.find(|entry| entry.starts_with(&[key, location]))
    }
}

/// Where an entry's value is in `doubles` or in `ascii`.
fn span([_, _, count, start]: KeyEntry) -> Range<usize> {
    usize::from(start)..usize::from(start) + usize::from(count)
}
