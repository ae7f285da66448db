//! A grid as a file stores it, and the one place where that becomes metres.
//!
//! A reader makes a [`Raster`] and records what its file says. It converts nothing. Afterwards,
//! `mosaic::join` calls [`Raster::convert_to_metres`] on each file's raster, merges them if there
//! are several, and calls [`Raster::into_terrain`].

use glam::{DVec2, UVec2};

use super::guess::{DEGREES_NOTE, LowestValues, looks_like_degrees};
use super::{ImportError, Imported, Input, Options, wkt};
use crate::terrain::{GeoKeys, Georeference, Quantisation, Terrain};

/// A grid of stored values, with what its file says about them.
pub struct Raster {
    /// The number of columns and rows.
    pub size: UVec2,
    /// The values, row by row from north to south, and from west to east within a row. A reader may
    /// put NaN where it knows that there is no data.
    pub values: Vec<f32>,
    /// Whether the stored values are whole numbers. If so, the terrain keeps the file's own step,
    /// and can be packed without loss.
    pub is_whole: bool,
    /// The stored value that the file names as its mark for missing data.
    pub nodata: Option<f64>,
    /// Metres in one stored unit: a height is `value * scale + offset` metres.
    pub scale: f64,
    /// The height of a stored zero, in metres.
    pub offset: f64,
    /// Where the grid lies, which also gives its spacing. Without it, the spacing is the user's, or
    /// else 1 m.
    pub georeference: Option<Georeference>,
    /// The file's copyright line, or nothing.
    pub credit: String,
    /// Messages for the user: what had to be assumed, and which option says otherwise.
    pub notes: Vec<String>,
}

// What a reader calls.
impl Raster {
    /// A grid whose values are metres, and of which nothing else is known yet. `values` has
    /// `size.x * size.y` entries, with rows from north to south.
    pub fn new(size: UVec2, values: Vec<f32>, is_whole: bool) -> Self {
        Self {
            size,
            values,
            is_whole,
            nodata: None,
            scale: 1.0,
            offset: 0.0,
            georeference: None,
            credit: String::new(),
            notes: Vec::new(),
        }
    }

    /// As [`Self::new`], for a text format, which does not say whether it holds whole numbers.
    pub fn from_text(size: UVec2, values: Vec<f32>) -> Self {
        let is_whole = values
            .iter()
            .all(|value| value.is_nan() || value.fract() == 0.0);
        Self::new(size, values, is_whole)
    }

    /// As [`Self::place_in`], for a format whose coordinate system, if it has one, is in a `.prj`
    /// sidecar. A unit of height in the sidecar is multiplied into [`Self::scale`].
    pub fn place(&mut self, origin: DVec2, cell: DVec2, input: Input) {
        let keys = wkt::sidecar_keys(input).unwrap_or_default();
        self.scale *= keys.vertical_unit().unwrap_or(1.0);
        self.place_in(origin, cell, keys, input.options);
    }

    /// Places the grid in the coordinate system `keys`. `origin` is the centre of the south-west
    /// sample and `cell` the distance between samples, both in that system's units.
    pub fn place_in(&mut self, origin: DVec2, cell: DVec2, mut keys: GeoKeys, options: &Options) {
        let north_east = origin + cell * (self.size - 1).as_dvec2();
        let is_unit_unknown = !keys.is_known() && options.spacing.is_none();
        if is_unit_unknown && looks_like_degrees(origin, north_east, cell.max_element()) {
            self.notes.push(DEGREES_NOTE.into());
            keys = GeoKeys::wgs84();
        }

        if options.z_scale.is_none()
            && let Some(note) = keys.feet_warning()
        {
            self.notes.push(note.into());
        }

        self.georeference = north_east.is_finite().then(|| Georeference {
            origin: origin.into(),
            cell: cell.into(),
            keys: keys.with_heights_in_metres(),
        });
    }

    /// Swaps north and south, as a reader must if its file's rows run from the south.
    pub fn reverse_rows(&mut self) {
        let mut rows = self.values.chunks_exact_mut(self.size.x as usize);
        while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
            first.swap_with_slice(last);
        }
    }
}

// What happens once the reader has returned. Some steps take the values as an argument, because
// `TiffRows` applies them to a row at a time.
impl Raster {
    /// Turns [`Self::values`] into metres, with NaN for nodata. The scale and the offset are kept,
    /// because they give the [`Self::quantisation`].
    pub fn convert_to_metres(&mut self, options: &Options) {
        let mut values = std::mem::take(&mut self.values);
        self.override_units(options);
        self.mark_nodata(&mut values, options);
        let sentinel = match options.nodata {
            Some(_) => None,
            None => LowestValues::of(&values).sentinel(&mut self.notes),
        };
        self.scale_to_metres(&mut values, sentinel);
        self.values = values;
    }

    /// Makes the terrain, whose rows run from the south. The values must be metres already.
    pub fn into_terrain(mut self, options: &Options) -> Result<Imported, ImportError> {
        self.reverse_rows();
        let spacing = self.resolve_spacing(options);
        let quantisation = self.quantisation();

        let mut terrain = Terrain::new(self.size, spacing, self.values)?;
        terrain.quantisation = quantisation.or(terrain.quantisation);
        terrain.georeference = self.georeference;
        terrain.credit = self.credit;
        Ok(Imported {
            terrain,
            notes: self.notes,
        })
    }

    /// Replaces the file's scale and offset with the user's, where there are any.
    pub fn override_units(&mut self, options: &Options) {
        self.scale = options.z_scale.unwrap_or(self.scale);
        self.offset = options.z_offset.unwrap_or(self.offset);
    }

    /// Turns infinities, and the values that the file or the user names as nodata, into NaN.
    pub fn mark_nodata(&self, values: &mut [f32], options: &Options) {
        // NaN equals nothing, so it stands in for a mark that is not given. Every value is written
        // back, changed or not, so that the loop vectorises.
        let file_mark = self.nodata.map_or(f32::NAN, |mark| mark as f32);
        let user_mark = options.nodata.map_or(f32::NAN, |mark| mark as f32);
        for value in values {
            let is_missing = value.is_infinite() || *value == file_mark || *value == user_mark;
            *value = if is_missing { f32::NAN } else { *value };
        }
    }

    /// Applies the scale and the offset. `sentinel` is a further stored value that becomes NaN.
    pub fn scale_to_metres(&self, values: &mut [f32], sentinel: Option<f32>) {
        for value in values {
            *value = if Some(*value) == sentinel {
                f32::NAN
            } else {
                (f64::from(*value) * self.scale + self.offset) as f32
            };
        }
    }

    /// The file's own step of height, if it stores whole numbers.
    pub fn quantisation(&self) -> Option<Quantisation> {
        if !self.is_whole || self.scale == 0.0 {
            return None;
        }
        Some(Quantisation {
            step: self.scale.abs(),
            offset: self.offset,
        })
    }

    /// Returns the spacing in metres: the user's, or else the file's, or else 1 m. If the user has
    /// corrected the file, its coordinates would contradict the spacing, so they are dropped.
    pub fn resolve_spacing(&mut self, options: &Options) -> DVec2 {
        let stated = self
            .georeference
            .as_ref()
            .map(|georeference| georeference.spacing(self.size));
        let Some(spacing) = options.spacing.or(stated) else {
            let note = "the file gives no spacing, so samples are taken as 1 m apart; \
                        set it with --spacing";
            self.notes.push(note.into());
            return DVec2::ONE;
        };
        if stated != Some(spacing) {
            self.georeference = None;
        }
        spacing
    }
}
