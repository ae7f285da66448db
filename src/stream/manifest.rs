//! The manifest, which describes a packed terrain and names its files ("Manifest" in
//! `docs/format.md`). It is the one file that keeps its name when the terrain is republished.

use std::fmt::Display;

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};

use super::StreamError;
use crate::hierarchy::{Layout, TileKey};
use crate::terrain::{
    Appearance, Georeference, MAX_HEIGHT, Quantisation, checked_size, checked_spacing,
};

pub const MANIFEST_NAME: &str = "terrain.json";
pub(super) const FORMAT: &str = "terrabit";
/// The latest version. Every earlier one is read too.
pub(super) const VERSION: u64 = 2;
const ID_DIGITS: usize = 16;

/// The contents of `terrain.json`. The fields' names and order are part of the format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: String,
    pub version: u64,
    /// Sixteen hex digits that depend on the content. They name the tiles' folder, and so are part
    /// of every file's checksum.
    pub id: String,
    /// The number of samples from west to east.
    pub width: u32,
    /// The number of samples from south to north.
    pub height: u32,
    /// Metres between samples, east and north.
    pub spacing: [f64; 2],
    /// A height of `n` units is `n * step + offset` metres.
    pub step: f64,
    pub offset: f64,
    /// The lowest and the highest sample in metres, after rounding to the step.
    pub min: f32,
    pub max: f32,
    pub nodata_count: u64,
    /// In the error order, each layer's tolerance in metres, one for each level from the top. It is
    /// empty in the level order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<f64>,
    /// How many scattered points the grid was sampled from, if it was. They are in a file of their
    /// own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<u32>,
    /// Whether each tile's file has imagery too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub textured: bool,
    /// The viewer's core has no use for it, and its download is smaller without the code.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(
        all(feature = "viewer", not(feature = "crs")),
        serde(skip_deserializing)
    )]
    pub georeference: Option<Georeference>,
    #[serde(default)]
    pub credit: String,
    /// The id does not depend on it. The page's scripts read it, and the viewer's core does not.
    #[cfg_attr(all(feature = "viewer", not(feature = "crs")), serde(skip))]
    #[cfg_attr(any(not(feature = "viewer"), feature = "crs"), serde(flatten))]
    pub appearance: Appearance,
}

/// The fields that every version has. They are read on their own, so that a later version, which
/// may change all the others, is refused by its number.
#[derive(Deserialize)]
pub struct Heading {
    format: String,
    version: u64,
}

impl Manifest {
    pub fn parse(json: &[u8]) -> Result<Self, StreamError> {
        Self::checked(serde_json::from_slice(json), serde_json::from_slice(json))
    }

    /// Validates a file that a JSON parser has read twice: as its heading, and as a whole. The
    /// browser's bundles call this with the results of the browser's own parser.
    pub fn checked<E: Display>(
        heading: Result<Heading, E>,
        whole: Result<Self, E>,
    ) -> Result<Self, StreamError> {
        let heading = heading.map_err(|cause| bad_manifest(&cause))?;
        if heading.format != FORMAT {
            return Err(bad_manifest(&format_args!(
                "its format is \"{}\"",
                heading.format
            )));
        }
        if !(1..=VERSION).contains(&heading.version) {
            return Err(StreamError::UnknownVersion(heading.version));
        }

        let manifest = whole.map_err(|cause| bad_manifest(&cause))?;
        checked_size(manifest.width.into(), manifest.height.into())?;
        checked_spacing(manifest.spacing())?;
        if !manifest.has_valid_id() {
            return Err(bad_manifest(&"its id is not 16 hex digits"));
        }
        if !manifest.has_valid_heights() {
            return Err(bad_manifest(
                &"its step, offset or height range is impossible",
            ));
        }
        if !manifest.has_valid_layers() {
            return Err(bad_manifest(
                &"its layers do not fall to zero, one for each level",
            ));
        }
        Ok(manifest)
    }

    fn has_valid_id(&self) -> bool {
        self.id.len() == ID_DIGITS && self.id.bytes().all(|digit| digit.is_ascii_hexdigit())
    }

    fn has_valid_heights(&self) -> bool {
        let heights = [self.step, self.offset, self.min.into(), self.max.into()];
        let is_in_range = |metres: f64| metres.abs() <= f64::from(MAX_HEIGHT);
        heights.into_iter().all(is_in_range) && self.step > 0.0 && self.min <= self.max
    }

    fn has_valid_layers(&self) -> bool {
        if self.layers.is_empty() {
            return true;
        }
        let levels = self.layout().top() as usize + 1;
        self.layers.len() == levels
            && self.layers.is_sorted_by(|coarser, finer| coarser > finer)
            && self.layers.last() == Some(&0.0)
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

    /// The tolerance of the error order's files at `level`, in metres.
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

    /// The path of the file of scattered points, relative to the manifest.
    pub fn points_path(&self) -> String {
        format!("{}/points.tbp", self.id)
    }

    /// Whether `path` names one of this terrain's files, the manifest aside.
    pub fn lists(&self, path: &str) -> bool {
        self.tile_key(path).is_some() || (self.points.is_some() && path == self.points_path())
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
        // Comparing the paths refuses other spellings, such as leading zeros or a fourth number.
        let is_listed = self.layout().contains(key) && self.tile_path(key) == path;
        is_listed.then_some(key)
    }
}

fn bad_manifest(cause: &dyn Display) -> StreamError {
    StreamError::BadManifest(cause.to_string())
}
