//! A grid whose values have become heights, and the last step from that to a terrain.

use glam::{DVec2, UVec2};

use super::{ImportError, Imported, Options};
use crate::crs::Ground;
use crate::terrain::{Georeference, Quantisation, Terrain};

pub struct Grid {
    pub facts: GridFacts,
    /// Metres, in rows from the south, with NaN for nodata.
    pub heights: Vec<f32>,
}

/// All of a [`Grid`] but its heights.
pub struct GridFacts {
    pub size: UVec2,
    /// The file's own step of height, if it stores whole numbers.
    pub quantisation: Option<Quantisation>,
    pub georeference: Option<Georeference>,
    pub credit: String,
    pub notes: Vec<String>,
}

impl Grid {
    pub fn into_terrain(self, options: &Options) -> Result<Imported, ImportError> {
        let mut facts = self.facts;
        let spacing = facts.resolve_spacing(options);
        let mut terrain = Terrain::new(facts.size, spacing, self.heights)?;
        terrain.quantisation = facts.quantisation.or(terrain.quantisation);
        terrain.georeference = facts.georeference;
        terrain.credit = facts.credit;
        Ok(Imported {
            terrain,
            notes: facts.notes,
        })
    }
}

impl GridFacts {
    pub fn ground(&self) -> Option<Ground> {
        Some(Ground::new(self.georeference.as_ref()?, self.size))
    }

    /// Returns the spacing in metres: the user's, or else the file's, or else 1 m. If the user has
    /// corrected the file, its coordinates would contradict the spacing, so they are dropped.
    pub fn resolve_spacing(&mut self, options: &Options) -> DVec2 {
        let ground = self.ground();
        let stated = ground.as_ref().map(Ground::spacing);
        let Some(spacing) = options.spacing.or(stated) else {
            let note = "the file gives no spacing, so samples are taken as 1 m apart; \
                        set it with --spacing";
            self.notes.push(note.into());
            return DVec2::ONE;
        };

        if stated != Some(spacing) {
            self.georeference = None;
        } else if let Some(ground) = ground {
            self.notes.extend(off_globe_note(&ground));
        }
        spacing
    }
}

/// A note for the user, if the coordinates cannot be in the system that the file names.
pub fn off_globe_note(ground: &Ground) -> Option<String> {
    let name = ground.system.name()?;
    (ground.system.can_convert() && !ground.is_on_globe()).then(|| {
        format!(
            "x and y lie off the map of {name:.80}, so only its unit is used; --crs names another"
        )
    })
}

/// The lowest and the highest corner of the box around some places.
pub fn box_around(places: impl IntoIterator<Item = DVec2>) -> [DVec2; 2] {
    let widen = |[low, high]: [DVec2; 2], place| [low.min(place), high.max(place)];
    places.into_iter().fold([DVec2::MAX, DVec2::MIN], widen)
}
