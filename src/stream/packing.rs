//! The choices that are made in packing a terrain, and their defaults.

use super::manifest::{FORMAT, VERSION};
use super::{Manifest, StreamError};
use crate::terrain::{Appearance, MAX_HEIGHT, Quantisation, TerrainInfo, Texture};

/// Heights in units stay within this, which leaves the predictor's sums room in 32 bits.
const MAX_UNITS: f64 = (1 << 28) as f64;
/// The least step in metres, however low the terrain.
const MIN_STEP: f64 = 1e-9;
/// The steps in metres that a source of floats may get by default, coarsest first.
const DEFAULT_STEPS: [f64; 4] = [0.1, 0.01, 0.001, 0.0001];

/// What a stream sends first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The coarsest bitree levels, with all their points.
    Level,
    /// The points that remove the largest errors, whatever their level.
    Error,
}

/// How to pack a terrain.
pub struct Packing {
    pub quantisation: Quantisation,
    pub order: Order,
    /// Imagery to cut up among the tiles.
    pub texture: Option<Texture>,
    pub appearance: Appearance,
}

impl Packing {
    /// The defaults: the level order, no imagery, and a step that suits the terrain.
    pub fn default_for(terrain: &TerrainInfo) -> Self {
        Self {
            quantisation: default_quantisation(terrain),
            order: Order::Level,
            texture: None,
            appearance: Appearance::default(),
        }
    }

    /// Starts the terrain's manifest. The packer fills in its id, layers and points.
    pub(super) fn draft_manifest(&self, terrain: TerrainInfo) -> Result<Manifest, StreamError> {
        let quantisation = self.quantisation;
        check_step(quantisation, terrain.range)?;
        let [min, max] = terrain
            .range
            .map(|height| quantisation.metres(quantisation.units(height)));
        // A terrain that version 1 can hold is written in that, so that older viewers open it.
        let is_rotated = terrain
            .georeference
            .as_ref()
            .is_some_and(|place| place.axes.is_some());
        Ok(Manifest {
            format: FORMAT.into(),
            version: if is_rotated { VERSION } else { 1 },
            id: String::new(),
            width: terrain.size.x,
            height: terrain.size.y,
            spacing: terrain.spacing.into(),
            step: quantisation.step,
            offset: quantisation.offset,
            min,
            max,
            nodata_count: terrain.nodata_count,
            layers: Vec::new(),
            points: None,
            textured: self.texture.is_some(),
            georeference: terrain.georeference,
            credit: terrain.credit,
            appearance: self.appearance.clone(),
        })
    }
}

/// Refuses a step that is larger than any height, or so small that `range` takes too many units.
fn check_step(quantisation: Quantisation, range: [f32; 2]) -> Result<(), StreamError> {
    let Quantisation { step, offset } = quantisation;
    let reach = range
        .iter()
        .map(|&height| (f64::from(height) - offset).abs())
        .fold(0.0, f64::max);
    let least = (reach / MAX_UNITS).max(MIN_STEP);
    if (least..=f64::from(MAX_HEIGHT)).contains(&step) {
        Ok(())
    } else {
        Err(StreamError::BadStep { step, reach, least })
    }
}

/// A source of whole numbers keeps its own step. A source of floats gets the largest power of ten
/// that is at most 0.1 m, a fiftieth of the spacing and a thousandth of the relief, so that
/// rounding never shows as terraces. If no usable step is that small, it gets the smallest that is
/// usable.
pub fn default_quantisation(terrain: &TerrainInfo) -> Quantisation {
    if let Some(quantisation) = terrain.quantisation {
        return quantisation;
    }
    let [low, high] = terrain.range.map(f64::from);
    let reach = low.abs().max(high.abs());
    let wanted = (terrain.spacing.min_element() / 50.0).min((high - low) / 1000.0);

    let mut step = DEFAULT_STEPS[0];
    for candidate in DEFAULT_STEPS {
        let is_usable = reach / candidate <= MAX_UNITS;
        if is_usable {
            step = candidate;
            if step <= wanted {
                break;
            }
        }
    }
    Quantisation { step, offset: 0.0 }
}
