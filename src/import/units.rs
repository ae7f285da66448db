//! Settles what a file's numbers are measured in: its heights, and its coordinates if it does not
//! say or says wrongly. Grids and points share this. The user is told of each guess in a note.

use glam::DVec2;

use super::Options;
use crate::crs::{Declaration, Kind, System, unit};

/// Ground that is this many times as high as it is wide cannot have its x and y in metres.
const MAX_STEEPNESS: f64 = 10.0;

/// A height is `value * scale + offset` metres.
#[derive(Clone, Copy)]
pub struct ToMetres {
    pub scale: f64,
    pub offset: f64,
}

impl ToMetres {
    pub fn apply(self, value: f32) -> f32 {
        (f64::from(value) * self.scale + self.offset) as f32
    }
}

/// What a file says of its values, apart from its coordinate system. `Raster` has the same fields.
#[derive(Clone, Copy)]
pub struct StatedHeights {
    pub scale: f64,
    pub offset: f64,
    pub unit: Option<f64>,
    pub is_depth: bool,
}

/// Puts the user's coordinate system in place of the file's, and finds how values become metres.
pub fn settle_heights(
    stated: StatedHeights,
    crs: &mut Declaration,
    options: &Options,
    notes: &mut Vec<String>,
) -> ToMetres {
    if let Some(chosen) = &options.crs {
        *crs = chosen.clone().or_vertical_of(crs);
    }
    let system = System::new(&crs.keys);
    let mut doubt = None;
    let unit = match (stated.unit, crs.vertical.unit) {
        // A name such as "ft" does not tell which foot is meant.
        (Some(unit::FOOT), Some(exact)) if (exact - unit::FOOT).abs() < 1e-4 => Some(exact),
        (Some(own), Some(other)) if !unit::is_same(own, other) && other != 1.0 => {
            doubt = Some(format!(
                "the unit of height is {own} m by its name and {other} m by the vertical system, \
                 and the first is taken; --z-scale says otherwise"
            ));
            Some(own)
        }
        (own, other) => own.or(other),
    };

    if unit.is_none() {
        if let Some(code) = crs.vertical.unknown_code {
            doubt = Some(format!(
                "the vertical system or unit EPSG:{code} is not known, so heights are taken as \
                 metres; --z-scale says otherwise"
            ));
        } else if system.has_other_length_unit() {
            let length = system.unit();
            let name = if (length - unit::FOOT).abs() < 1e-3 {
                "feet"
            } else {
                "another unit"
            };
            doubt = Some(format!(
                "x and y are in {name}, and the file gives no unit for heights, so they are \
                 taken as metres; if they are in the same unit, set --z-scale {length:.4}"
            ));
        }
    }
    if options.z_scale.is_none() {
        notes.extend(doubt);
    }
    if system.has_other_length_unit() && (unit.is_some() || options.z_scale.is_some()) {
        crs.state_heights_in_metres();
    }

    let is_depth = stated.is_depth || crs.vertical.is_depth;
    let factor = unit.unwrap_or(1.0) * if is_depth { -1.0 } else { 1.0 };
    ToMetres {
        scale: options.z_scale.unwrap_or(stated.scale * factor),
        // Adding zero turns a negative zero into a plain one.
        offset: options.z_offset.unwrap_or(stated.offset * factor + 0.0),
    }
}

/// Where a file's samples or points lie, in its own coordinates.
pub struct Extent {
    pub low: DVec2,
    pub high: DVec2,
    /// The distance between samples, if they are a grid's.
    pub cell: Option<f64>,
    /// The metres from the lowest ground to the highest.
    pub relief: f64,
}

/// How much some coordinates look like longitude and latitude.
#[derive(PartialEq)]
enum Degrees {
    Impossible,
    Possible,
    Sure,
}

impl Extent {
    fn fits_globe(&self) -> bool {
        // Longitudes may run from 0 to 360.
        let furthest = self.low.abs().max(self.high.abs());
        let limit = DVec2::new(360.0, 90.0) + self.cell.unwrap_or(0.0).min(2.0);
        furthest.cmple(limit).all()
    }

    fn degrees(&self) -> Degrees {
        let cell = self.cell.unwrap_or(0.0);
        if !self.fits_globe() || cell > 2.0 {
            return Degrees::Impossible;
        }
        let width = (self.high - self.low).max_element();
        let is_too_steep = self.relief > MAX_STEEPNESS * width;
        let is_fine_grid = self.cell.is_some() && cell < 0.1;
        let is_whole_world = self.cell.is_some() && self.low.y < -60.0 && width > 357.0;
        // A laboratory scan has small cells too, but it starts at its own origin.
        let starts_at_origin = self.low.abs().max_element() <= 2.0 * cell;

        if is_whole_world || (!starts_at_origin && (is_fine_grid || is_too_steep)) {
            Degrees::Sure
        } else if starts_at_origin && !is_too_steep {
            Degrees::Impossible
        } else {
            Degrees::Possible
        }
    }
}

/// Replaces a system that is missing, or that the coordinates cannot be in, with the likeliest.
pub fn settle_system(
    crs: &mut Declaration,
    extent: &Extent,
    options: &Options,
    notes: &mut Vec<String>,
) {
    if options.spacing.is_some() {
        return;
    }
    let system = System::new(&crs.keys);
    let name = system.name().unwrap_or_default();
    let degrees = extent.degrees();
    let is_chosen = options.crs.is_some();
    let mut replace_with = |guess: Declaration| *crs = guess.or_vertical_of(crs);

    let note = match system.kind() {
        Kind::Unknown if degrees == Degrees::Sure => {
            replace_with(Declaration::wgs84());
            "the file names no coordinate system and its numbers look like degrees".into()
        }
        Kind::Unknown if degrees == Degrees::Possible => {
            "the file names no coordinate system; x and y are taken as metres, but may be degrees \
             (EPSG:4326)"
                .into()
        }
        Kind::Unknown => {
            "the file names no coordinate system, so x and y are taken as metres".into()
        }
        Kind::Geographic if !extent.fits_globe() && system.unit() >= unit::DEGREE * 0.999 => {
            replace_with(Declaration::default());
            format!("x and y cannot be angles of {name:.80}, so they are taken as metres")
        }
        Kind::Projected if degrees == Degrees::Sure && !is_chosen && is_tiny(extent) => {
            replace_with(Declaration::wgs84());
            format!("x and y look like degrees and are taken so, though the file says {name:.80}")
        }
        Kind::Local | Kind::Projected if !system.has_unit() => {
            format!("the coordinate system {name:.80} has no known unit, so metres are taken")
        }
        Kind::Geographic | Kind::Projected if !system.is_known() => format!(
            "the coordinate system {name:.80} is not one that terrabit knows, \
             so only its unit is used"
        ),
        _ => return,
    };
    notes.push(format!("{note}; --crs or --spacing says otherwise"));
}

/// A map's own origin is a place too, but no terrain there has cells of a centimetre.
fn is_tiny(extent: &Extent) -> bool {
    extent.cell.is_none_or(|cell| cell < 0.01)
}

/// The note for values that are only *called* depths. Most count downwards, but not all.
pub fn depth_note(count_downwards: bool) -> &'static str {
    if count_downwards {
        "the values are called depths, so they are taken as below zero; --z-scale says otherwise"
    } else {
        "the values are called depths but are negative, so they are taken as heights; \
         --z-scale says otherwise"
    }
}
