//! A grid as a file stores it, and the one place where that becomes metres.

use glam::{DVec2, UVec2};

use super::{ImportError, Imported, Options};
use crate::terrain::{Georeference, Quantum, Terrain};

/// Values that files use for missing data, whether or not they say so.
const SENTINELS: [f32; 5] = [-32768.0, -32767.0, -9999.0, -99999.0, -999_999.0];

pub struct Raster {
    pub size: UVec2,
    /// As stored, rows north to south.
    pub values: Vec<f32>,
    pub is_whole: bool,
    pub nodata: Option<f64>,
    /// Metres are `value * scale + offset`.
    pub scale: f64,
    pub offset: f64,
    pub georeference: Option<Georeference>,
    pub credit: String,
    pub notes: Vec<String>,
}

impl Raster {
    pub fn new(size: UVec2, values: Vec<f32>, is_whole: bool) -> Self {
        let (credit, notes) = Default::default();
        Self {
            size,
            values,
            is_whole,
            nodata: None,
            scale: 1.0,
            offset: 0.0,
            georeference: None,
            credit,
            notes,
        }
    }

    pub fn reverse_rows(&mut self) {
        let mut rows = self.values.chunks_exact_mut(self.size.x as usize);
        while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
            first.swap_with_slice(last);
        }
    }

    fn mark_nodata(&mut self, is_nodata: impl Fn(f32) -> bool) {
        self.values.iter_mut().filter(|value| is_nodata(**value)).for_each(|value| *value = f32::NAN);
    }

    /// A usual sentinel that is the lowest value, far below all the others, is no ground.
    fn untagged_sentinel(&self) -> Option<f32> {
        let lowest_above = |floor: f32| {
            self.values.iter().copied().filter(|&value| value > floor).fold(f32::INFINITY, f32::min)
        };
        let lowest = lowest_above(f32::NEG_INFINITY);
        (lowest < -1e30 || SENTINELS.contains(&lowest) && lowest_above(lowest) > lowest + 5000.0)
            .then_some(lowest)
    }

    pub fn into_terrain(mut self, options: &Options) -> Result<Imported, ImportError> {
        let named = [self.nodata, options.nodata].map(|nodata| nodata.map(|value| value as f32));
        self.mark_nodata(|value| value.is_infinite() || named.contains(&Some(value)));
        if let Some(sentinel) = self.untagged_sentinel().filter(|_| options.nodata.is_none()) {
            self.notes.push(format!(
                "took {sentinel:?} as nodata, though the file does not say so; --nodata names another value"
            ));
            self.mark_nodata(|value| value == sentinel);
        }
        let (scale, offset) =
            (options.z_scale.unwrap_or(self.scale), options.z_offset.unwrap_or(self.offset));
        self.values.iter_mut().for_each(|value| *value = (f64::from(*value) * scale + offset) as f32);
        self.reverse_rows();

        let stated = self.georeference.as_ref().map(|place| place.spacing(self.size));
        let spacing = options.spacing.or(stated).unwrap_or_else(|| {
            self.notes.push(
                "the file gives no spacing, so samples are taken as 1 m apart; set it with --spacing".into(),
            );
            DVec2::ONE
        });
        let mut terrain = Terrain::new(self.size, spacing, self.values)?;
        terrain.quantum = (self.is_whole && scale != 0.0).then_some(Quantum { step: scale.abs(), offset });
        // A spacing that the user has corrected would contradict the file's coordinates.
        terrain.georeference = self.georeference.filter(|_| stated == Some(spacing));
        terrain.credit = self.credit;
        Ok(Imported { terrain, notes: self.notes })
    }
}
