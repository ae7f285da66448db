//! Points as a file stores them, and the one place where they become metres.

use glam::{DVec2, DVec3, UVec2};

use super::raster::Lowest;
use super::{ImportError, Imported, Options, refuse};
use crate::terrain::{GeoKeys, Georeference, Terrain};

pub const MAX_POINTS: usize = 8_000_000;

pub struct Cloud {
    pub points: Vec<DVec3>,
    pub keys: GeoKeys,
    /// Metres in a unit of height.
    pub scale: f64,
    pub notes: Vec<String>,
}

impl Cloud {
    pub fn check_count(count: usize) -> Result<(), ImportError> {
        if count > MAX_POINTS {
            refuse!(
                "there are more than the limit of {MAX_POINTS} points; thin them, or make a grid of them, first"
            );
        }
        Ok(())
    }

    pub fn into_terrain(mut self, options: &Options) -> Result<Imported, ImportError> {
        Self::check_count(self.points.len())?;
        let heights: Vec<f32> = self.points.iter().map(|point| point.z as f32).collect();
        let nodata = options
            .nodata
            .map(|value| value as f32)
            .or_else(|| Lowest::NONE.with(&heights).sentinel(&mut self.notes));
        self.points
            .retain(|point| point.is_finite() && Some(point.z as f32) != nodata);
        self.notes.extend(
            self.keys
                .unit_note()
                .filter(|_| options.z_scale.is_none() && self.scale == 1.0)
                .map(String::from),
        );

        let [low, high] = [DVec2::min, DVec2::max].map(|pick| {
            self.points
                .iter()
                .map(|point| point.truncate())
                .reduce(pick)
                .unwrap_or_default()
        });
        let mut place = Georeference {
            origin: low.midpoint(high).into(),
            cell: [1.0; 2],
            keys: self.keys.with_heights_in_metres(),
        };
        let unit = options.spacing.unwrap_or_else(|| place.spacing(UVec2::ONE));
        let (scale, offset) = (
            options.z_scale.unwrap_or(self.scale),
            options.z_offset.unwrap_or(0.0),
        );
        self.points.iter_mut().for_each(|point| {
            *point = ((point.truncate() - low) * unit).extend(point.z * scale + offset)
        });
        let mut terrain = Terrain::from_points(&self.points)?;
        (place.origin, place.cell) = (low.into(), (terrain.spacing() / unit).into());
        terrain.georeference = options.spacing.is_none().then_some(place);
        Ok(Imported {
            terrain,
            notes: self.notes,
        })
    }
}
