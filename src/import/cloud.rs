//! Scattered points as a file stores them, and the one place where they become metres.

use glam::{DVec2, DVec3, UVec2};

use super::guess::LowestValues;
use super::{ImportError, Imported, Options, refuse};
use crate::terrain::{GeoKeys, Georeference, Terrain};

/// The most points that one terrain is made from.
pub const MAX_POINTS: usize = 8_000_000;

/// A point set, with what its file says about it.
pub struct Cloud {
    /// The points as stored: x and y in the units of `keys`, and z in units of `scale`.
    pub points: Vec<DVec3>,
    /// The coordinate system of x and y.
    pub keys: GeoKeys,
    /// Metres in one stored unit of height.
    pub scale: f64,
    /// Messages for the user: what had to be assumed, and which option says otherwise.
    pub notes: Vec<String>,
}

impl Cloud {
    /// Refuses more than [`MAX_POINTS`]. A reader may call it as it goes, to stop early.
    pub fn check_count(count: usize) -> Result<(), ImportError> {
        if count > MAX_POINTS {
            refuse!(
                "there are more than the limit of {MAX_POINTS} points; \
                 thin them, or make a grid of them, first"
            );
        }
        Ok(())
    }

    /// Applies the user's options, and makes the terrain through the points.
    pub fn into_terrain(mut self, options: &Options) -> Result<Imported, ImportError> {
        Self::check_count(self.points.len())?;
        self.drop_nodata(options);
        let is_height_unit_unknown = options.z_scale.is_none() && self.scale == 1.0;
        if is_height_unit_unknown && let Some(note) = self.keys.feet_warning() {
            self.notes.push(note.into());
        }

        // Find the metres in a unit of x and y: the spacing of a one-unit cell at the middle.
        let places = || self.points.iter().map(|point| point.truncate());
        let low = places().reduce(DVec2::min).unwrap_or_default();
        let high = places().reduce(DVec2::max).unwrap_or_default();
        let unit_cell = Georeference {
            origin: low.midpoint(high).into(),
            cell: [1.0; 2],
            keys: self.keys.with_heights_in_metres(),
        };
        let metres_per_unit = options
            .spacing
            .unwrap_or_else(|| unit_cell.spacing(UVec2::ONE));

        // Convert the points to metres from the south-west corner of their box.
        let scale = options.z_scale.unwrap_or(self.scale);
        let offset = options.z_offset.unwrap_or(0.0);
        for point in &mut self.points {
            let place = (point.truncate() - low) * metres_per_unit;
            *point = place.extend(point.z * scale + offset);
        }

        // A unit that the user has given would contradict the file's coordinates.
        let mut terrain = Terrain::from_points(&self.points)?;
        if options.spacing.is_none() {
            terrain.georeference = Some(Georeference {
                origin: low.into(),
                cell: (terrain.spacing() / metres_per_unit).into(),
                keys: unit_cell.keys,
            });
        }
        Ok(Imported {
            terrain,
            notes: self.notes,
        })
    }

    /// Drops the points that are not finite, and those whose height is the user's nodata value or,
    /// if there is none, a sentinel.
    fn drop_nodata(&mut self, options: &Options) {
        let nodata = match options.nodata {
            Some(value) => Some(value as f32),
            None => {
                let heights: Vec<f32> = self.points.iter().map(|point| point.z as f32).collect();
                LowestValues::of(&heights).sentinel(&mut self.notes)
            }
        };
        self.points
            .retain(|point| point.is_finite() && Some(point.z as f32) != nodata);
    }
}
