//! Finds a type of sample that a file does not state. Ground is smooth, and a wrong reading of it
//! is not.

use super::sample::SampleType;

/// Roughness is measured within this many bytes at the middle of the file.
const MEASURED_BYTES: usize = 1 << 20;
/// The most samples that roughness is measured over.
const MEASURED_SAMPLES: usize = 1 << 18;
/// The most roughness that one jump between plausible values adds.
const MAX_JUMP_COST: f64 = 12.0;
/// The roughness that one absurd value adds.
const ABSURD_COST: f64 = 30.0;

/// A less usual sign wins if it leaves less than this share of the roughness.
const OTHER_SIGN_RATIO: f64 = 0.999;
/// A less usual byte order must be far more clearly smoother.
const OTHER_BYTE_ORDER_RATIO: f64 = 0.7;

/// The first of some types of one width, unless a later one makes the bytes clearly smoother.
pub fn smoothest(types: &[SampleType], bytes: &[u8]) -> SampleType {
    let mut best = types[0];
    let mut best_roughness = roughness(best, bytes);
    for &candidate in &types[1..] {
        let ratio = if candidate.is_big_endian == best.is_big_endian {
            OTHER_SIGN_RATIO
        } else {
            OTHER_BYTE_ORDER_RATIO
        };
        let candidate_roughness = roughness(candidate, bytes);
        if candidate_roughness < best_roughness * ratio {
            best = candidate;
            best_roughness = candidate_roughness;
        }
    }
    best
}

/// The sum of the logarithms of the jumps from each value to the next, in the middle of the file.
fn roughness(sample: SampleType, bytes: &[u8]) -> f64 {
    // A multiple of eight is the start of a sample of any width.
    let margin = bytes.len().saturating_sub(MEASURED_BYTES) / 2;
    let middle = &bytes[margin / 8 * 8..];
    let values: Vec<f32> = sample.read(middle).take(MEASURED_SAMPLES).collect();
    values
        .windows(2)
        .map(|pair| jump_cost(pair[0], pair[1]))
        .sum()
}

fn jump_cost(from: f32, to: f32) -> f64 {
    // Floats in the wrong byte order are mostly absurdly large or small. The very lowest floats do
    // not count as that, since they are a usual mark for nodata.
    let is_huge = to.abs() > 1e7 && to > -1e38;
    let is_tiny = to != 0.0 && to.abs() < 1e-12;
    if is_huge || is_tiny {
        ABSURD_COST
    } else {
        f64::from((to - from).abs()).ln_1p().min(MAX_JUMP_COST)
    }
}
