//! The manifest: the one file of a packed terrain that keeps its name when the terrain is republished.

use std::fmt::Display;

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};

use super::StreamError;
use crate::hierarchy::{Layout, TileKey};
use crate::terrain::{Georeference, MAX_HEIGHT, Quantisation, checked_size, checked_spacing};

pub const MANIFEST_NAME: &str = "terrain.json";
pub(super) const FORMAT: &str = "terrabit";
pub(super) const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: String,
    pub version: u64,
    /// Sixteen hex digits that depend on the content. They name the tiles' folder and seed their checksums.
    pub id: String,
    pub width: u32,
    pub height: u32,
    pub spacing: [f64; 2],
    pub step: f64,
    pub offset: f64,
    pub min: f32,
    pub max: f32,
    pub nodata_count: u64,
    /// In the error order, each layer's tolerance in metres, one for each level from the top; else empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<f64>,
    /// How many scattered points the grid was sampled from, if it was. They are in a file of their own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<u32>,
    /// Whether each tile's file has imagery too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub textured: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub georeference: Option<Georeference>,
    #[serde(default)]
    pub credit: String,
}

/// The fields that every version has. A later one may change all others.
#[derive(Deserialize)]
pub struct Heading {
    format: String,
    version: u64,
}

impl Manifest {
    pub fn parse(json: &[u8]) -> Result<Self, StreamError> {
        Self::checked(serde_json::from_slice(json), serde_json::from_slice(json))
    }

    /// Takes what a JSON parser made of the file, as its heading and as a whole.
    pub fn checked<E: Display>(
        heading: Result<Heading, E>,
        whole: Result<Self, E>,
    ) -> Result<Self, StreamError> {
        let bad = |cause: &dyn Display| StreamError::BadManifest(cause.to_string());
        let heading = heading.map_err(|cause| bad(&cause))?;
        if heading.format != FORMAT {
            return Err(bad(&format_args!("its format is \"{}\"", heading.format)));
        }
        if heading.version != VERSION {
            return Err(StreamError::UnknownVersion(heading.version));
        }
        let manifest = whole.map_err(|cause| bad(&cause))?;
        checked_size(manifest.width.into(), manifest.height.into())?;
        checked_spacing(manifest.spacing())?;
        if manifest.id.len() != 16 || !manifest.id.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(bad(&"its id is not 16 hex digits"));
        }
        let is_height = |metres: f64| metres.abs() <= f64::from(MAX_HEIGHT);
        let heights = [
            manifest.step,
            manifest.offset,
            manifest.min.into(),
            manifest.max.into(),
        ];
        if manifest.step <= 0.0
            || manifest.min > manifest.max
            || !heights.into_iter().all(is_height)
        {
            return Err(bad(&"its step, offset or height range is impossible"));
        }
        let falls_to_zero =
            manifest.layers.is_sorted_by(|a, b| a > b) && manifest.layers.last() == Some(&0.0);
        let is_usable =
            falls_to_zero && manifest.layers.len() == manifest.layout().top() as usize + 1;
        if !(manifest.layers.is_empty() || is_usable) {
            return Err(bad(&"its layers do not fall to zero, one for each level"));
        }
        Ok(manifest)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a manifest has only text keys") + "\n"
    }

    pub fn size(&self) -> UVec2 {
        UVec2::new(self.width, self.height)
    }

    pub fn spacing(&self) -> DVec2 {
        self.spacing.into()
    }

    pub fn layout(&self) -> Layout {
        Layout::new(self.size())
    }

    pub fn quantisation(&self) -> Quantisation {
        Quantisation {
            step: self.step,
            offset: self.offset,
        }
    }

    /// The tolerance of the error order's files at `level`.
    pub(super) fn tolerance(&self, level: u32) -> f64 {
        self.layers[self.layers.len() - 1 - level as usize]
    }

    /// A tile's path, relative to the manifest.
    pub fn tile_path(&self, key: TileKey) -> String {
        format!(
            "{}/{}-{}-{}.tbt",
            self.id, key.level, key.position.x, key.position.y
        )
    }

    pub fn points_path(&self) -> String {
        format!("{}/points.tbp", self.id)
    }

    /// Whether `path` names one of this terrain's files, the manifest aside.
    pub fn lists(&self, path: &str) -> bool {
        self.tile_key(path).is_some() || self.points.is_some() && path == self.points_path()
    }

    /// The tile that `path` names, if it is one of this terrain's.
    pub fn tile_key(&self, path: &str) -> Option<TileKey> {
        let name = path
            .strip_prefix(&self.id)?
            .strip_prefix('/')?
            .strip_suffix(".tbt")?;
        let mut numbers = name.split('-').map(|number| number.parse().ok());
        let key = TileKey {
            level: numbers.next()??,
            position: UVec2::new(numbers.next()??, numbers.next()??),
        };
        (self.layout().contains(key) && self.tile_path(key) == path).then_some(key)
    }
}
