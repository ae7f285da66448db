//! What the page and the element ask about algorithms, so that they need know none by name.
//!
//! Counts of samples come as `f64`, because a `u64` would be a `BigInt` in JavaScript.

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{request, values};
use crate::lod::Algorithm;

/// An [`Algorithm`] as JavaScript sees it. `www/viewer/types.js` has the same fields.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct AlgorithmDescription {
    name: &'static str,
    title: &'static str,
    about: &'static str,
    paper: &'static str,
    is_tiled: bool,
    weighting: Option<&'static str>,
    has_hyper_level: bool,
    needs_network: bool,
    is_benchmarked_by_default: bool,
}

/// Describes every algorithm, the default first.
#[wasm_bindgen]
pub fn algorithms() -> Result<js_sys::Array, JsValue> {
    let descriptions = js_sys::Array::new();
    for algorithm in Algorithm::ALL {
        descriptions.push(&values::write(&AlgorithmDescription {
            name: algorithm.name,
            title: algorithm.title,
            about: algorithm.about,
            paper: algorithm.paper,
            is_tiled: algorithm.is_tiled,
            weighting: algorithm.weighting,
            has_hyper_level: algorithm.has_hyper_level,
            needs_network: algorithm.needs_network(),
            is_benchmarked_by_default: algorithm.is_benchmarked_by_default(),
        })?);
    }
    Ok(descriptions)
}

/// Why an algorithm cannot take a terrain of so many samples, if it cannot.
#[wasm_bindgen]
pub fn refusal(algorithm: &str, samples: f64) -> Result<Option<String>, JsError> {
    match request::algorithm(algorithm)?.check(samples as u64) {
        Ok(()) => Ok(None),
        Err(too_large) => Ok(Some(too_large.to_string())),
    }
}

/// The name of the algorithm that draws in place of one that refuses a terrain.
#[wasm_bindgen(js_name = fallbackAlgorithm)]
pub fn fallback_algorithm() -> String {
    Algorithm::DEFAULT.name.into()
}

/// Why a streamed terrain of so many samples is not fetched whole, if it is not. The limit is that
/// of building a network, which is the most that is asked of a whole terrain.
#[wasm_bindgen(js_name = wholeTerrainRefusal)]
pub fn whole_terrain_refusal(samples: f64) -> Option<String> {
    let side = Algorithm::MAX_NETWORK_SIDE;
    if samples as u64 <= side * side {
        return None;
    }
    Some(format!(
        "this needs the whole terrain in the browser, which takes up to {side} by {side} samples"
    ))
}
