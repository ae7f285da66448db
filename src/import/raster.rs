//! A grid as a file stores it. A reader makes one and records what its file says. It converts
//! nothing: `convert.rs` does that, for every format.

use glam::{DAffine2, DVec2, UVec2};

use crate::crs::{Declaration, unit};

/// A grid of stored values, with what its file says about them.
pub struct Raster {
    /// The number of columns and rows.
    pub size: UVec2,
    /// The values, row by row. Unless [`Self::transform`] says otherwise, they start at the
    /// north-west. A reader may put NaN where it knows that there is no data.
    pub values: Vec<f32>,
    /// Whether the stored values are whole numbers. If so, the terrain keeps the file's own step,
    /// and can be packed without loss.
    pub is_whole: bool,
    /// The stored values that the file names as its marks for missing data.
    pub nodata: Vec<f64>,
    /// A value stands for `value * scale + offset` units of height.
    pub scale: f64,
    pub offset: f64,
    /// Metres in the unit of height, if the file gives that apart from its coordinate system.
    pub height_unit: Option<f64>,
    /// Whether the file says, apart from its coordinate system, that the values are depths.
    pub is_depth: bool,
    /// The map from a stored column and row to the coordinates of that sample's centre. Without
    /// it, the spacing is the user's, or else 1 m.
    pub transform: Option<DAffine2>,
    pub crs: Declaration,
    /// The file's copyright line, or nothing.
    pub credit: String,
    /// Messages for the user: what had to be assumed, and which option says otherwise.
    pub notes: Vec<String>,
}

impl Raster {
    /// A grid of which nothing else is known yet. `values` has `size.x * size.y` entries.
    pub fn new(size: UVec2, values: Vec<f32>, is_whole: bool) -> Self {
        Self {
            size,
            values,
            is_whole,
            nodata: Vec::new(),
            scale: 1.0,
            offset: 0.0,
            height_unit: None,
            is_depth: false,
            transform: None,
            crs: Declaration::default(),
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

    /// Places a grid whose rows run from the north. `origin` is the centre of the south-west sample
    /// and `cell` the distance between samples. A cell that is not positive is refused later.
    pub fn place(&mut self, origin: DVec2, cell: DVec2) {
        let cell = cell.max(DVec2::ZERO);
        let north_west = origin + DVec2::Y * cell.y * f64::from(self.size.y - 1);
        let steps = DVec2::new(cell.x, -cell.y);
        self.transform = Some(DAffine2::from_translation(north_west) * DAffine2::from_scale(steps));
    }

    /// Takes the coordinate system that a text describes. `source` names the text in a note.
    pub fn declare(&mut self, text: &str, source: &str) {
        match Declaration::parse(text) {
            Some(declared) => self.crs = declared,
            None => self.notes.push(format!(
                "the coordinate system in {source} is not understood"
            )),
        }
    }

    /// Takes the unit of height by its name, which may go on as in `m above sea level`.
    pub fn name_height_unit(&mut self, name: &str) {
        let Some(first_word) = name.split_whitespace().next() else {
            return;
        };
        match unit::length_named(name).or(unit::length_named(first_word)) {
            Some(metres) => self.height_unit = Some(metres),
            None => self.notes.push(format!(
                "the unit of height \"{name:.40}\" is not known; if it is not the metre, \
                 set --z-scale"
            )),
        }
    }

    /// Swaps the first row with the last, and so on.
    pub fn reverse_rows(&mut self) {
        reverse_rows(&mut self.values, self.size.x);
    }
}

pub fn reverse_rows(values: &mut [f32], width: u32) {
    let mut rows = values.chunks_exact_mut(width as usize);
    while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
        first.swap_with_slice(last);
    }
}

/// Makes nodata of each value whose opacity, in a mask or an alpha channel, is zero.
pub fn hide(values: &mut [f32], opacities: impl IntoIterator<Item = f32>) {
    for (value, opacity) in values.iter_mut().zip(opacities) {
        if opacity == 0.0 {
            *value = f32::NAN;
        }
    }
}
