//! Guesses at two things that files often leave unsaid: that their coordinates are degrees, and
//! that one of their values marks missing data. The user is told of each guess in a note.

use glam::DVec2;

/// The note that goes with acting on [`looks_like_degrees`].
pub const DEGREES_NOTE: &str = "the file names no coordinate system and its numbers look like \
                                degrees; if they are not, set --spacing";

/// Whether coordinates that come with no system can only be longitude and latitude. `low` and
/// `high` are the corners of their box, and `cell` is the distance between samples.
pub fn looks_like_degrees(low: DVec2, high: DVec2, cell: f64) -> bool {
    // Longitudes may run from 0 to 360.
    let furthest = low.abs().max(high.abs());
    let fits_globe = furthest.cmple(DVec2::new(360.0, 90.0) + cell).all();

    // A laboratory scan has small cells too, but it starts at its own origin.
    let starts_away_from_origin = low.abs().max_element() > 2.0 * cell;
    let is_fine_region = cell < 0.1 && starts_away_from_origin;
    let is_whole_world = cell <= 2.0 && low.x < -179.0 && high.x > 179.0;

    fits_globe && (is_fine_region || is_whole_world)
}

/// Values that files use for missing data, whether or not they say so.
const USUAL_SENTINELS: [f32; 7] = [
    -32768.0, -32767.0, -32766.0, -9999.0, -99999.0, -999_999.0, -999.0,
];

/// Any value below this is a sentinel too, such as the lowest `f32`.
const SENTINEL_BELOW: f32 = -1e30;

/// The two lowest distinct values so far. They tell ground from a *sentinel*: a value that marks
/// missing data although the file does not name it.
#[derive(Clone, Copy)]
pub struct LowestValues {
    lowest: f32,
    second: f32,
}

impl LowestValues {
    /// The state before any value has been seen.
    pub const NONE: Self = Self {
        lowest: f32::INFINITY,
        second: f32::INFINITY,
    };

    pub fn of(values: &[f32]) -> Self {
        Self::NONE.with(values)
    }

    /// Takes in more values. NaN is passed over.
    pub fn with(mut self, values: &[f32]) -> Self {
        for &value in values {
            if value < self.lowest {
                self.second = self.lowest;
                self.lowest = value;
            } else if value > self.lowest && value < self.second {
                self.second = value;
            }
        }
        self
    }

    /// The lowest value, if it is a sentinel, in which case a note is added. A usual sentinel could
    /// also be a depth of the sea, so it counts only if no other value is even half as deep.
    pub fn sentinel(&self, notes: &mut Vec<String>) -> Option<f32> {
        let Self { lowest, second } = *self;
        let stands_alone = second > lowest / 2.0;
        let is_sentinel =
            lowest < SENTINEL_BELOW || (USUAL_SENTINELS.contains(&lowest) && stands_alone);
        if !is_sentinel {
            return None;
        }
        notes.push(format!(
            "took {lowest:?} as nodata, though the file does not say so; \
             --nodata names another value"
        ));
        Some(lowest)
    }
}
