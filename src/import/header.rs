//! The `key value` lines at the top of an Esri grid, or in a `.hdr` file.

use glam::{DVec2, UVec2};

use super::text::{Decimal, number};
use super::{ImportError, refuse};
use crate::terrain::checked_size;

/// In lower case.
pub struct Header(Vec<(String, String)>);

impl Header {
    /// A line's key and value, if it starts with a word.
    pub fn entry(line: &str) -> Option<(String, String)> {
        let is_gap = |c: char| c.is_whitespace() || ",;:=\"".contains(c);
        let (key, value) = line.trim_matches(is_gap).split_once(is_gap)?;
        key.starts_with(char::is_alphabetic).then(|| {
            (
                key.to_lowercase(),
                value.trim_matches(is_gap).to_lowercase(),
            )
        })
    }

    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        Self(lines.filter_map(Self::entry).collect())
    }

    pub fn word(&self, key: &str) -> Option<&str> {
        self.0
            .iter()
            .find(|entry| entry.0 == key)
            .map(|entry| entry.1.as_str())
    }

    /// An error if the key is there with something else than a number.
    pub fn number(&self, key: &str) -> Result<Option<f64>, ImportError> {
        let parse = |value: &str| {
            number(
                value,
                if value.contains('.') {
                    Decimal::Point
                } else {
                    Decimal::Comma
                },
            )
        };
        self.word(key)
            .map(|value| {
                parse(value).ok_or_else(|| {
                    ImportError::Invalid(format!("the header's {key} is \"{value}\", not a number"))
                })
            })
            .transpose()
    }

    pub fn size(&self) -> Result<UVec2, ImportError> {
        match [self.number("ncols")?, self.number("nrows")?] {
            [Some(width), Some(height)] if width.fract() == 0.0 && height.fract() == 0.0 => {
                Ok(checked_size(width as u64, height as u64)?)
            }
            _ => refuse!("the header needs ncols and nrows, as whole numbers"),
        }
    }

    /// The south-west sample's centre and the cell size, from Esri's keys.
    pub fn esri_place(&self) -> Result<Option<[DVec2; 2]>, ImportError> {
        let cell = |key| Ok::<_, ImportError>(self.number(key)?.or(self.number("cellsize")?));
        let (Some(x), Some(y)) = (cell("dx")?, cell("dy")?) else {
            return Ok(None);
        };
        let centre = |axis: &str, cell: f64| {
            let corner = self
                .number(&format!("{axis}llcorner"))?
                .map(|corner| corner + cell / 2.0);
            Ok::<_, ImportError>(
                corner
                    .or(self.number(&format!("{axis}llcenter"))?)
                    .or(self.number(&format!("{axis}llcentre"))?)
                    .unwrap_or(0.0),
            )
        };
        Ok(Some([
            DVec2::new(centre("x", x)?, centre("y", y)?),
            DVec2::new(x, y),
        ]))
    }
}
