//! The `key value` lines at the top of an Esri or GRASS ASCII grid, or in a `.hdr` sidecar.

use glam::{DVec2, UVec2};

use super::text::{self, Decimal};
use super::{ImportError, refuse};
use crate::terrain::checked_size;

/// One line of a header, in lower case.
pub struct HeaderEntry {
    pub key: String,
    value: String,
}

impl HeaderEntry {
    /// Splits a line that starts with a word. Besides white space, the key may be followed by the
    /// punctuation that spreadsheets and other programs put there.
    pub fn parse(line: &str) -> Option<Self> {
        let is_gap = |character: char| character.is_whitespace() || ",;:=\"".contains(character);
        let (key, value) = line.trim_matches(is_gap).split_once(is_gap)?;
        if !key.starts_with(char::is_alphabetic) {
            return None;
        }
        Some(Self {
            key: key.to_lowercase(),
            value: value.trim_matches(is_gap).to_lowercase(),
        })
    }
}

/// Where a header puts its grid, in the units of the grid's coordinate system.
pub struct Placement {
    /// The centre of the south-west sample.
    pub origin: DVec2,
    /// The distance between samples, east and north.
    pub cell: DVec2,
}

pub struct EsriHeader {
    entries: Vec<HeaderEntry>,
}

impl EsriHeader {
    /// Lines that are not a key and a value are passed over.
    pub fn parse<'a>(lines: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            entries: lines.into_iter().filter_map(HeaderEntry::parse).collect(),
        }
    }

    /// The first value for `key`. Both are in lower case.
    pub fn value(&self, key: &str) -> Option<&str> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        Some(&entry.value)
    }

    /// The number for `key`. It is an error if the key is there and its value is not a number.
    pub fn number(&self, key: &str) -> Result<Option<f64>, ImportError> {
        let Some(value) = self.value(key) else {
            return Ok(None);
        };
        let decimal = if value.contains('.') {
            Decimal::Point
        } else {
            Decimal::Comma
        };
        match text::number(value, decimal) {
            Some(number) => Ok(Some(number)),
            None => refuse!("the header's {key} is \"{value}\", not a number"),
        }
    }

    /// The number of columns and rows.
    pub fn size(&self) -> Result<UVec2, ImportError> {
        match (self.number("ncols")?, self.number("nrows")?) {
            (Some(width), Some(height)) if width.fract() == 0.0 && height.fract() == 0.0 => {
                Ok(checked_size(width as u64, height as u64)?)
            }
            _ => refuse!("the header needs ncols and nrows, as whole numbers"),
        }
    }

    /// Where the keys of an Esri ASCII grid put it, or `None` if they give no size of cell.
    pub fn placement(&self) -> Result<Option<Placement>, ImportError> {
        let cell_x = self.number("dx")?.or(self.number("cellsize")?);
        let cell_y = self.number("dy")?.or(self.number("cellsize")?);
        let (Some(cell_x), Some(cell_y)) = (cell_x, cell_y) else {
            return Ok(None);
        };
        self.placement_with(DVec2::new(cell_x, cell_y)).map(Some)
    }

    /// As [`Self::placement`], for a size of cell that is known otherwise.
    pub fn placement_with(&self, cell: DVec2) -> Result<Placement, ImportError> {
        Ok(Placement {
            origin: DVec2::new(self.origin("x", cell.x)?, self.origin("y", cell.y)?),
            cell,
        })
    }

    /// The value that marks missing data. GDAL may write `null` for a word that does.
    pub fn nodata(&self) -> Result<Option<f64>, ImportError> {
        if self.value("nodata_value") == Some("null") {
            return Ok(None);
        }
        Ok(self.number("nodata_value")?.or(self.number("nodata")?))
    }

    /// One coordinate of the south-west sample's centre. The header gives either that, or the
    /// grid's outer corner, which is half a cell further out.
    fn origin(&self, axis: &str, cell: f64) -> Result<f64, ImportError> {
        let corner = self.number(&format!("{axis}llcorner"))?;
        let center = self.number(&format!("{axis}llcenter"))?;
        let centre = self.number(&format!("{axis}llcentre"))?;
        Ok(match corner {
            Some(corner) => corner + cell / 2.0,
            None => center.or(centre).unwrap_or(0.0),
        })
    }
}
