//! A grid of heights with holes, and where it lies on the Earth.

pub(crate) mod epsg_feet;
mod georeference;
pub mod synthetic;

pub use georeference::{GeoKeys, Georeference};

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
    #[error("the grid is {0} by {1} samples; the limits are {MAX_SIDE} a side and {MAX_SAMPLES} in all")]
    TooLarge(u64, u64),
    #[error("a grid of this size has {expected} heights, but {found} were given")]
    WrongLength { expected: usize, found: usize },
    #[error("the spacing is {0} by {1} m; it must be between a micrometre and 10,000 km")]
    BadSpacing(f64, f64),
    #[error("every sample is nodata")]
    AllNodata,
    #[error("a height of {0:e} m is out of range; if it marks missing data, name it with --nodata")]
    HeightOutOfRange(f32),
}

/// Heights as whole numbers: `offset + step * n` metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantum {
    pub step: f64,
    pub offset: f64,
}

impl Quantum {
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
    /// The source's own step, if it stored whole numbers.
    pub quantum: Option<Quantum>,
    pub georeference: Option<Georeference>,
    pub credit: String,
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
    let plausible = spacing.to_array().iter().all(|metres| (1e-6..=1e7).contains(metres));
    if plausible { Ok(spacing) } else { Err(TerrainError::BadSpacing(spacing.x, spacing.y)) }
}

impl Terrain {
    /// `size` is in samples and `spacing` in metres between them.
    pub fn new(size: UVec2, spacing: DVec2, heights: Vec<f32>) -> Result<Self, TerrainError> {
        checked_size(size.x.into(), size.y.into())?;
        checked_spacing(spacing)?;
        let expected = size.x as usize * size.y as usize;
        if heights.len() != expected {
            return Err(TerrainError::WrongLength { expected, found: heights.len() });
        }
        let (range, nodata_count) = survey(&heights);
        if nodata_count == expected as u64 {
            return Err(TerrainError::AllNodata);
        }
        if let Some(&wild) = range.iter().find(|height| height.abs() > MAX_HEIGHT) {
            return Err(TerrainError::HeightOutOfRange(wild));
        }
        let credit = String::new();
        Ok(Self { size, spacing, heights, range, nodata_count, quantum: None, georeference: None, credit })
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
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].iter().all(|&step| !self.height(cell + step).is_nan())
    }

    /// The part of `size` samples whose south-west sample is `origin`, if it lies within the grid.
    pub fn crop(&self, origin: UVec2, size: UVec2) -> Option<Result<Self, TerrainError>> {
        origin.saturating_add(size).cmple(self.size).all().then(|| {
            let rows = origin.y..origin.y + size.y;
            let heights = rows.flat_map(|y| &self.row(y)[origin.x as usize..][..size.x as usize]);
            Ok(Self {
                quantum: self.quantum,
                georeference: self.georeference.as_ref().map(|place| place.starting_at(origin)),
                credit: self.credit.clone(),
                ..Self::new(size, self.spacing, heights.copied().collect())?
            })
        })
    }
}

/// The range and the nodata count, in independent lanes so that the loop vectorises.
fn survey(heights: &[f32]) -> ([f32; 2], u64) {
    const LANES: usize = 16;
    let (mut low, mut high, mut missing) =
        ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES], [0u32; LANES]);
    let mut take = |chunk: &[f32]| {
        for (lane, &height) in chunk.iter().enumerate() {
            low[lane] = if height < low[lane] { height } else { low[lane] };
            high[lane] = if height > high[lane] { height } else { high[lane] };
            missing[lane] += u32::from(height.is_nan());
        }
    };
    let (chunks, rest) = heights.as_chunks::<LANES>();
    chunks.iter().for_each(|chunk| take(chunk));
    take(rest);
    let range =
        [low.into_iter().fold(f32::INFINITY, f32::min), high.into_iter().fold(f32::NEG_INFINITY, f32::max)];
    (range, missing.into_iter().map(u64::from).sum())
}
