//! The list of algorithms, for the page.

use wasm_bindgen::prelude::*;

use super::{request, values};
use crate::lod::Algorithm;

/// What each says of itself, the default first.
#[wasm_bindgen]
pub fn algorithms() -> Result<JsValue, JsValue> {
    values::write(&Algorithm::ALL)
}

/// Why an algorithm cannot take a terrain of so many samples, if it cannot.
#[wasm_bindgen]
pub fn refusal(algorithm: &str, samples: f64) -> Result<Option<String>, JsError> {
    Ok(request::algorithm(algorithm)?
        .check(samples as u64)
        .err()
        .map(|cause| cause.to_string()))
}
