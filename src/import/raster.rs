//! A grid as a file stores it, and the one place where that becomes metres.

use glam::{DVec2, UVec2};

use super::{ImportError, Imported, Input, Options, wkt};
use crate::terrain::{GeoKeys, Georeference, Quantisation, Terrain};

/// Values that files use for missing data, whether or not they say so.
const SENTINELS: [f32; 7] = [
    -32768.0, -32767.0, -32766.0, -9999.0, -99999.0, -999_999.0, -999.0,
];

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

/// Whether coordinates that come with no system can only be longitude and latitude. `step` is between samples.
pub fn looks_like_degrees(low: DVec2, high: DVec2, step: f64) -> bool {
    let is_on_globe = low
        .abs()
        .max(high.abs())
        .cmple(DVec2::new(360.0, 90.0) + step)
        .all();
    // A laboratory scan starts at its own origin.
    is_on_globe
        && (step < 0.1 && low.abs().max_element() > 2.0 * step
            || step <= 2.0 && low.x < -179.0 && high.x > 179.0)
}

pub const DEGREES_NOTE: &str = "the file names no coordinate system and its numbers look like degrees; if they are not, set --spacing";

/// The lowest value and the next, to tell an untagged sentinel from ground.
#[derive(Clone, Copy)]
pub struct Lowest([f32; 2]);

impl Lowest {
    pub const NONE: Self = Self([f32::INFINITY; 2]);

    pub fn with(self, values: &[f32]) -> Self {
        Self(
            values
                .iter()
                .fold(self.0, |[first, second], &value| match value {
                    _ if value < first => [value, first],
                    _ if value > first && value < second => [first, value],
                    _ => [first, second],
                }),
        )
    }

    /// A usual sentinel that lies far below all the other values is no ground.
    pub fn sentinel(&self, notes: &mut Vec<String>) -> Option<f32> {
        let [first, second] = self.0;
        let is_sentinel = first < -1e30 || SENTINELS.contains(&first) && second > first / 2.0;
        notes.extend(is_sentinel.then(|| {
            format!("took {first:?} as nodata, though the file does not say so; --nodata names another value")
        }));
        is_sentinel.then_some(first)
    }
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

    /// For text, which does not say whether it holds whole numbers.
    pub fn from_text(size: UVec2, values: Vec<f32>) -> Self {
        let is_whole = values
            .iter()
            .all(|value| value.is_nan() || value.fract() == 0.0);
        Self::new(size, values, is_whole)
    }

    /// Places a grid whose coordinate system, if it has one, is in a `.prj` file. `origin` is the centre of the
    /// south-west sample.
    pub fn place(&mut self, origin: DVec2, cell: DVec2, input: Input) {
        let keys = input
            .sidecar("prj")
            .and_then(|text| wkt::keys(&text))
            .unwrap_or_default();
        self.scale *= keys.vertical_unit().unwrap_or(1.0);
        self.place_in(origin, cell, keys, input.options);
    }

    pub fn place_in(&mut self, origin: DVec2, cell: DVec2, mut keys: GeoKeys, options: &Options) {
        let far = origin + cell * (self.size - 1).as_dvec2();
        if !keys.is_known()
            && options.spacing.is_none()
            && looks_like_degrees(origin, far, cell.max_element())
        {
            self.notes.push(DEGREES_NOTE.into());
            keys = GeoKeys::wgs84();
        }
        self.notes.extend(
            keys.unit_note()
                .filter(|_| options.z_scale.is_none())
                .map(String::from),
        );
        self.georeference = far.is_finite().then(|| Georeference {
            origin: origin.into(),
            cell: cell.into(),
            keys: keys.with_heights_in_metres(),
        });
    }

    pub fn reverse_rows(&mut self) {
        let mut rows = self.values.chunks_exact_mut(self.size.x as usize);
        while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
            first.swap_with_slice(last);
        }
    }

    /// Turns the values that the file or the user names, and infinities, into NaN.
    pub fn mark_named(&self, values: &mut [f32], options: &Options) {
        let named = [self.nodata, options.nodata]
            .map(|nodata| nodata.map_or(f32::NAN, |value| value as f32));
        values.iter_mut().for_each(|value| {
            *value = if value.is_infinite() || named.contains(value) {
                f32::NAN
            } else {
                *value
            }
        });
    }

    /// Takes the user's scale and offset.
    pub fn override_units(&mut self, options: &Options) {
        (self.scale, self.offset) = (
            options.z_scale.unwrap_or(self.scale),
            options.z_offset.unwrap_or(self.offset),
        );
    }

    pub fn to_metres(&self, values: &mut [f32], sentinel: Option<f32>) {
        let metres = |value: f32| {
            if Some(value) == sentinel {
                f32::NAN
            } else {
                (f64::from(value) * self.scale + self.offset) as f32
            }
        };
        values.iter_mut().for_each(|value| *value = metres(*value));
    }

    /// Makes `values` metres, with NaN for nodata.
    pub fn normalise(&mut self, options: &Options) {
        let mut values = std::mem::take(&mut self.values);
        self.override_units(options);
        self.mark_named(&mut values, options);
        let sentinel = options
            .nodata
            .is_none()
            .then(|| Lowest::NONE.with(&values).sentinel(&mut self.notes))
            .flatten();
        self.to_metres(&mut values, sentinel);
        self.values = values;
    }

    pub fn quantisation(&self) -> Option<Quantisation> {
        (self.is_whole && self.scale != 0.0).then_some(Quantisation {
            step: self.scale.abs(),
            offset: self.offset,
        })
    }

    /// The spacing in metres. One that the user has corrected would contradict the file's coordinates, so those go.
    pub fn settle_spacing(&mut self, options: &Options) -> DVec2 {
        let stated = self
            .georeference
            .as_ref()
            .map(|place| place.spacing(self.size));
        let spacing = options.spacing.or(stated).unwrap_or_else(|| {
            self.notes.push(
                "the file gives no spacing, so samples are taken as 1 m apart; set it with --spacing".into(),
            );
            DVec2::ONE
        });
        self.georeference = self.georeference.take().filter(|_| stated == Some(spacing));
        spacing
    }

    /// After [`Self::normalise`].
    pub fn into_terrain(mut self, options: &Options) -> Result<Imported, ImportError> {
        self.reverse_rows();
        let (spacing, quantisation) = (self.settle_spacing(options), self.quantisation());
        let mut terrain = Terrain::new(self.size, spacing, self.values)?;
        (terrain.quantisation, terrain.georeference, terrain.credit) = (
            quantisation.or(terrain.quantisation),
            self.georeference,
            self.credit,
        );
        Ok(Imported {
            terrain,
            notes: self.notes,
        })
    }
}

/// How binary samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleType {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Unsigned,
    Signed,
    Float,
}

impl SampleType {
    pub fn is_supported(&self) -> bool {
        [2, 4, 8].contains(&self.bytes) || self.bytes == 1 && self.kind != Kind::Float
    }

    /// `bytes` are one sample's.
    #[inline]
    pub fn bits(&self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.is_big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        }
    }

    /// Bits above the sample's own are ignored.
    #[inline]
    pub fn value(&self, bits: u64) -> f32 {
        let unused = 64 - 8 * self.bytes as u32;
        match (self.kind, self.bytes) {
            (Kind::Unsigned, _) => (bits << unused >> unused) as f32,
            (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f32,
            (Kind::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (Kind::Float, 4) => f32::from_bits(bits as u32),
            (Kind::Float, _) => f64::from_bits(bits) as f32,
        }
    }

    pub fn read<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = f32> + 'a {
        bytes
            .chunks_exact(self.bytes)
            .map(|sample| self.value(self.bits(sample)))
    }
}
