//! Finds *sentinels*: values that mark missing data although the file does not name them.
//!
//! A sentinel is among the lowest or the highest few values, and stands apart from the ground.
//! It may fill any share of a grid.

use super::units::ToMetres;

/// So many distinct values are kept at each end.
const KEPT: usize = MAX_SENTINELS + 1 + GROUND_VALUES;
/// The most sentinels at one end.
const MAX_SENTINELS: usize = 4;
/// The spread of so many of the ground's outermost values shows how dense they are.
const GROUND_VALUES: usize = 6;

/// The sizes of the values that files use for missing data, with either sign.
#[rustfmt::skip]
const USUAL: [f32; 16] = [
    9998.0, 9999.0, 9999.9, 9999.99, 9999.999, 32766.0, 32767.0, 32768.0, 65534.0, 65535.0,
    99999.0, 99999.99, 999_999.0, 9_999_999.0, 88888.0, 888_888.0,
];
/// These are used only below zero.
const USUAL_BELOW_ZERO: [f32; 8] = [
    999.0, 999.9, 999.99, 999.999, 8888.0, 10000.0, 32000.0, 100_000.0,
];
/// Any value beyond this is a sentinel too, such as the lowest `f32` or `i32`.
const HUGE: f32 = 2e9;

/// No land lies outside these heights, in metres.
const LAND: std::ops::RangeInclusive<f32> = -500.0..=9000.0;
/// A gap sets a value apart if it is this many metres, and this many times the ground's spread.
const LEAST_GAP_METRES: f32 = 50.0;
const LEAST_GAP_RATIO: f32 = 20.0;

/// The outermost distinct values so far.
pub struct Extremes {
    ends: [End; 2],
}

impl Extremes {
    pub fn of(values: &[f32]) -> Self {
        let mut extremes = Self {
            ends: [-1.0, 1.0].map(End::new),
        };
        extremes.add(values);
        extremes
    }

    /// Takes in more values. NaN is passed over.
    pub fn add(&mut self, values: &[f32]) {
        for end in &mut self.ends {
            end.add(values);
        }
    }

    /// The stored values that are sentinels. They get a note, as does any that only may be one.
    pub fn sentinels(&self, to_metres: ToMetres, notes: &mut Vec<String>) -> Vec<f32> {
        let mut found: Vec<f32> = Vec::new();
        for end in &self.ends {
            let (sentinels, rest) = end.values.split_at(end.count_sentinels(to_metres));
            found.retain(|value| !sentinels.contains(value));
            found.extend(sentinels);

            // A zero could as well be the sea under a cliff, and a single spike a blunder.
            if let Some((&value, ground)) = rest.split_first()
                && is_isolated(value, ground, to_metres)
                && (value == 0.0 || !LAND.contains(&to_metres.apply(value)))
            {
                notes.push(format!(
                    "the value {value} lies far from all others; if it marks missing data, \
                     set --nodata {value}"
                ));
            }
        }

        if !found.is_empty() {
            let names: Vec<String> = found.iter().map(|value| format!("{value:?}")).collect();
            notes.push(format!(
                "took {} as nodata, though the file does not say so; --nodata names other values",
                names.join(" and ")
            ));
        }
        found
    }
}

/// The lowest values, or the highest.
struct End {
    /// -1 for the low end, and 1 for the high one.
    outward: f32,
    /// From the outermost inwards.
    values: Vec<f32>,
    /// Whether each has come more than once.
    is_repeated: Vec<bool>,
}

impl End {
    fn new(outward: f32) -> Self {
        Self {
            outward,
            values: Vec::new(),
            is_repeated: Vec::new(),
        }
    }

    fn add(&mut self, values: &[f32]) {
        let outward = self.outward;
        let limit_of = |kept: &[f32]| {
            kept.get(KEPT - 1)
                .map_or(f32::NEG_INFINITY, |last| outward * last)
        };
        let mut limit = limit_of(&self.values);
        // A sentinel comes in long runs, which need no search.
        let mut last_repeated = f32::NAN;
        for &value in values {
            if outward * value > limit && value != last_repeated {
                let place = self
                    .values
                    .partition_point(|&other| outward * other > outward * value);
                if self.values.get(place) == Some(&value) {
                    self.is_repeated[place] = true;
                    last_repeated = value;
                } else {
                    self.values.insert(place, value);
                    self.values.truncate(KEPT);
                    self.is_repeated.insert(place, false);
                    self.is_repeated.truncate(KEPT);
                    limit = limit_of(&self.values);
                }
            }
        }
    }

    /// How many of the outermost values are sentinels.
    fn count_sentinels(&self, to_metres: ToMetres) -> usize {
        let counts = 1..=MAX_SENTINELS.min(self.values.len());
        counts
            .rev()
            .find(|&count| self.are_sentinels(count, to_metres))
            .unwrap_or(0)
    }

    fn are_sentinels(&self, count: usize, to_metres: ToMetres) -> bool {
        let (suspects, ground) = self.values.split_at(count);
        let innermost = suspects[count - 1];
        let is_isolated = is_isolated(innermost, ground, to_metres);

        // The ground does not get half way to it. Even the sea floor is not like that.
        let gap = ground
            .first()
            .map_or(f32::INFINITY, |edge| (innermost - edge).abs());
        let is_far = self.outward * innermost > 0.0 && gap > innermost.abs() / 2.0;
        let is_far_in_metres =
            gap * to_metres.scale.abs() as f32 > to_metres.apply(innermost).abs() / 2.0;

        suspects
            .iter()
            .zip(&self.is_repeated)
            .all(|(&value, &is_repeated)| {
                if is_usual(value) {
                    return is_far || is_isolated;
                }
                // Zero is what a program leaves where it has written nothing, as black in a
                // picture.
                let is_blank = value == 0.0 && !ground.is_empty();
                let is_chosen = is_isolated && is_repeated && value.fract() == 0.0;
                !LAND.contains(&to_metres.apply(value))
                    && is_far_in_metres
                    && (is_chosen || is_blank)
            })
    }
}

/// Whether the ground's outermost values lie close together, and then stop well short of `value`.
fn is_isolated(value: f32, ground: &[f32], to_metres: ToMetres) -> bool {
    let Some([edge, .., inner]) = ground.first_chunk::<GROUND_VALUES>() else {
        return false;
    };
    let gap = (value - edge).abs();
    gap > LEAST_GAP_RATIO * (inner - edge).abs()
        && gap * to_metres.scale.abs() as f32 > LEAST_GAP_METRES
}

fn is_usual(value: f32) -> bool {
    value.abs() > HUGE || USUAL.contains(&value.abs()) || USUAL_BELOW_ZERO.contains(&-value)
}
