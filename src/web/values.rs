//! Converts between JavaScript's values and Rust's.

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::stream::Manifest;

/// Reads a `T` from a JavaScript value, or says why that is no `T`.
pub fn read<T: DeserializeOwned>(value: JsValue) -> Result<T, JsError> {
    deserialize(value).map_err(|cause| JsError::new(&cause))
}

/// Makes the value that parsing JSON would give: plain objects and numbers, with null for `None`.
#[cfg(feature = "viewer")]
pub fn write(value: &impl Serialize) -> Result<JsValue, JsValue> {
    let serializer = serde_wasm_bindgen::Serializer::json_compatible();
    Ok(value.serialize(&serializer)?)
}

/// Parses and checks a manifest. It uses the browser's own JSON parser, because the library's would
/// be a tenth of the download.
pub fn manifest(json: &[u8]) -> Result<Manifest, JsError> {
    let text = String::from_utf8_lossy(json);
    let parsed = js_sys::JSON::parse(&text).map_err(|_| "it is not JSON".to_owned());
    // The heading is read by itself, so that a later version is refused by its number.
    let heading = parsed.clone().and_then(deserialize);
    let whole = parsed.and_then(deserialize);
    Ok(Manifest::checked(heading, whole)?)
}

/// On failure, returns the bare message, without the "Error: " that JavaScript would print first.
fn deserialize<T: DeserializeOwned>(value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|cause| {
        let error: js_sys::Error = JsValue::from(cause).unchecked_into();
        error.message().into()
    })
}
