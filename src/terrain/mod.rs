//! A grid of heights with holes, and where it lies on the Earth.

pub(crate) mod epsg_feet;
mod georeference;
mod info;
mod points;
#[cfg(feature = "build")]
pub(crate) mod scatter;
pub mod synthetic;
mod texture;

pub use georeference::{GeoKeys, Georeference};
pub use info::{HeightStats, TerrainInfo};
pub use points::{Point, ticks_per_sample, to_ticks};
pub use texture::Texture;

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};

/// The most samples along one side.
pub const MAX_SIDE: u32 = 131_073;
/// The most samples in a terrain that is held in memory.
pub const MAX_SAMPLES: u64 = 1 << 29;
/// No height lies further from zero than this, in metres.
pub const MAX_HEIGHT: f32 = 1.0e7;

#[derive(Debug, thiserror::Error)]
pub enum TerrainError {
    #[error("the grid is {0} by {1} samples; a surface needs at least 2 by 2")]
    TooSmall(u64, u64),
    #[error(
        "the grid is {0} by {1} samples; the limits are {MAX_SIDE} a side and {MAX_SAMPLES} in all"
    )]
    TooLarge(u64, u64),
    #[error("a grid of this size has {expected} heights, but {found} were given")]
    WrongLength { expected: usize, found: usize },
    #[error("the spacing is {0} by {1} m; it must be between a micrometre and 10,000 km")]
    BadSpacing(f64, f64),
    #[error("a surface needs at least three points that are not in one line")]
    TooFewPoints,
    #[error("every sample is nodata")]
    AllNodata,
    #[error("a height of {0:e} m is out of range; if it marks missing data, name it with --nodata")]
    HeightOutOfRange(f32),
}

/// Heights as whole numbers: `offset + step * n` metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantisation {
    pub step: f64,
    pub offset: f64,
}

impl Quantisation {
    pub fn units(&self, metres: f32) -> i32 {
        ((f64::from(metres) - self.offset) / self.step).round() as i32
    }

    pub fn metres(&self, units: i32) -> f32 {
        (f64::from(units) * self.step + self.offset) as f32
    }
}

/// A regular grid of heights in metres, rows running south to north. NaN is nodata.
///
/// A cell is ground when its four corners all have data; every other cell is a hole.
#[derive(Clone, Debug)]
pub struct Terrain {
    size: UVec2,
    spacing: DVec2,
    heights: Vec<f32>,
    range: [f32; 2],
    nodata_count: u64,
    points: Option<Vec<Point>>,
    /// The source's own step, if it stored whole numbers or all its heights are whole metres.
    pub quantisation: Option<Quantisation>,
    pub georeference: Option<Georeference>,
    pub credit: String,
}

/// Every point from the origin to `last` inclusive, row by row.
#[inline]
pub fn points_within(last: UVec2) -> impl Iterator<Item = UVec2> {
    // One flat loop, which stays fast in a bundle that is optimised for size.
    let mut next = UVec2::ZERO;
    (0..(last.x as usize + 1) * (last.y as usize + 1)).map(move |_| {
        let point = next;
        next = if point.x == last.x {
            UVec2::new(0, point.y + 1)
        } else {
            point + UVec2::X
        };
        point
    })
}

/// Checks a size before anything is allocated for it.
pub fn checked_size(width: u64, height: u64) -> Result<UVec2, TerrainError> {
    if width < 2 || height < 2 {
        Err(TerrainError::TooSmall(width, height))
    } else if width.max(height) > u64::from(MAX_SIDE) || width * height > MAX_SAMPLES {
        Err(TerrainError::TooLarge(width, height))
    } else {
        Ok(UVec2::new(width as u32, height as u32))
    }
}

pub(crate) fn checked_spacing(spacing: DVec2) -> Result<DVec2, TerrainError> {
    let plausible = spacing
        .to_array()
        .iter()
        .all(|metres| (1e-6..=1e7).contains(metres));
    if plausible {
        Ok(spacing)
    } else {
        Err(TerrainError::BadSpacing(spacing.x, spacing.y))
    }
}

impl Terrain {
    /// `size` is in samples and `spacing` in metres between them.
    pub fn new(size: UVec2, spacing: DVec2, heights: Vec<f32>) -> Result<Self, TerrainError> {
        let (expected, mut survey) = (
            size.as_u64vec2().element_product() as usize,
            HeightStats::default(),
        );
        if heights.len() != expected {
            return Err(TerrainError::WrongLength {
                expected,
                found: heights.len(),
            });
        }
        survey.add(&heights);
        let TerrainInfo {
            range,
            nodata_count,
            quantisation,
            georeference,
            credit,
            ..
        } = TerrainInfo::new(size, spacing, &survey)?;
        Ok(Self {
            size,
            spacing,
            heights,
            range,
            nodata_count,
            points: None,
            quantisation,
            georeference,
            credit,
        })
    }

    pub fn info(&self) -> TerrainInfo {
        let Self {
            size,
            spacing,
            range,
            nodata_count,
            quantisation,
            ..
        } = *self;
        TerrainInfo {
            size,
            spacing,
            range,
            nodata_count,
            quantisation,
            georeference: self.georeference.clone(),
            credit: self.credit.clone(),
        }
    }

    pub fn size(&self) -> UVec2 {
        self.size
    }

    pub fn spacing(&self) -> DVec2 {
        self.spacing
    }

    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// The lowest and highest sample.
    pub fn range(&self) -> [f32; 2] {
        self.range
    }

    pub fn nodata_count(&self) -> u64 {
        self.nodata_count
    }

    /// The scattered points that the grid was sampled from, if it was.
    pub fn points(&self) -> Option<&[Point]> {
        self.points.as_deref()
    }

    pub(crate) fn set_points(&mut self, points: Vec<Point>) {
        self.range = points.iter().fold(self.range, |[low, high], point| {
            [low.min(point.height), high.max(point.height)]
        });
        self.points = Some(points);
    }

    /// For a working surface: the range and the nodata count stay as they were.
    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [f32] {
        &mut self.heights[y as usize * self.size.x as usize..][..self.size.x as usize]
    }

    pub fn row(&self, y: u32) -> &[f32] {
        &self.heights[y as usize * self.size.x as usize..][..self.size.x as usize]
    }

    pub fn height(&self, sample: UVec2) -> f32 {
        self.row(sample.y)[sample.x as usize]
    }

    /// Whether the cell whose south-west corner is `cell` has data at all four corners.
    pub fn is_ground(&self, cell: UVec2) -> bool {
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .iter()
            .all(|&step| !self.height(cell + step).is_nan())
    }

    /// The part of `size` samples whose south-west sample is `origin`, if it lies within the grid.
    pub fn crop(&self, origin: UVec2, size: UVec2) -> Option<Result<Self, TerrainError>> {
        origin.saturating_add(size).cmple(self.size).all().then(|| {
            let rows = origin.y..origin.y + size.y;
            let heights = rows.flat_map(|y| &self.row(y)[origin.x as usize..][..size.x as usize]);
            Ok(Self {
                quantisation: self.quantisation,
                georeference: self
                    .georeference
                    .as_ref()
                    .map(|place| place.starting_at(origin)),
                credit: self.credit.clone(),
                ..Self::new(size, self.spacing, heights.copied().collect())?
            })
        })
    }
}
