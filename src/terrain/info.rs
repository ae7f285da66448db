//! All of a terrain but its heights.

use glam::{DVec2, UVec2};

use super::{Georeference, MAX_HEIGHT, Quantisation, TerrainError, checked_size, checked_spacing};

const LANES: usize = 16;

/// Adding this and taking it away rounds to a whole number, which `round` would not vectorise.
const ROUNDER: f32 = (3 << 22) as f32;

/// The range of some heights, how many are nodata and whether any has a fraction, kept in independent lanes so that
/// the loop vectorises.
pub struct HeightStats {
    low: [f32; LANES],
    high: [f32; LANES],
    missing: [u32; LANES],
    fractions: [u32; LANES],
}

impl Default for HeightStats {
    fn default() -> Self {
        Self {
            low: [f32::INFINITY; LANES],
            high: [f32::NEG_INFINITY; LANES],
            missing: [0; LANES],
            fractions: [0; LANES],
        }
    }
}

impl HeightStats {
    pub fn add(&mut self, heights: &[f32]) {
        let Self {
            mut low,
            mut high,
            mut missing,
            mut fractions,
        } = *self;
        let mut take = |chunk: &[f32]| {
            for (lane, &height) in chunk.iter().enumerate() {
                low[lane] = if height < low[lane] {
                    height
                } else {
                    low[lane]
                };
                high[lane] = if height > high[lane] {
                    height
                } else {
                    high[lane]
                };
                missing[lane] += u32::from(height.is_nan());
                fractions[lane] |= u32::from((height + ROUNDER - ROUNDER - height).abs() > 0.0);
            }
        };
        let (chunks, rest) = heights.as_chunks::<LANES>();
        chunks.iter().for_each(|chunk| take(chunk));
        take(rest);
        *self = Self {
            low,
            high,
            missing,
            fractions,
        };
    }
}

#[derive(Clone, Debug)]
pub struct TerrainInfo {
    /// In samples.
    pub size: UVec2,
    /// Metres between samples.
    pub spacing: DVec2,
    /// The lowest and the highest sample.
    pub range: [f32; 2],
    pub nodata_count: u64,
    /// The source's own step, if it stored whole numbers or all its heights are whole metres.
    pub quantisation: Option<Quantisation>,
    pub georeference: Option<Georeference>,
    pub credit: String,
}

impl TerrainInfo {
    /// Checks that a grid whose heights have been surveyed is a terrain.
    pub fn new(size: UVec2, spacing: DVec2, survey: &HeightStats) -> Result<Self, TerrainError> {
        let range = [
            survey.low.into_iter().fold(f32::INFINITY, f32::min),
            survey.high.into_iter().fold(f32::NEG_INFINITY, f32::max),
        ];
        let (size, spacing) = (
            checked_size(size.x.into(), size.y.into())?,
            checked_spacing(spacing)?,
        );
        if range[0] > range[1] {
            return Err(TerrainError::AllNodata);
        } else if let Some(&wild) = range.iter().find(|height| height.abs() > MAX_HEIGHT) {
            return Err(TerrainError::HeightOutOfRange(wild));
        }
        let nodata_count = survey.missing.into_iter().map(u64::from).sum();
        Ok(Self {
            size,
            spacing,
            range,
            nodata_count,
            quantisation: (survey.fractions == [0; LANES]).then_some(Quantisation {
                step: 1.0,
                offset: 0.0,
            }),
            georeference: None,
            credit: String::new(),
        })
    }
}
