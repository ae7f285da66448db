//! JavaScript's values, in and out. The browser's own JSON parser is used, as ours would be a tenth of the download.

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::stream::Manifest;

/// What `value` holds, or why it is no `T`.
pub fn read<T: DeserializeOwned>(value: JsValue) -> Result<T, JsError> {
    from_value(value).map_err(|cause| JsError::new(&cause))
}

#[cfg(feature = "viewer")]
pub fn write(value: &impl Serialize) -> Result<JsValue, JsValue> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

pub fn manifest(json: &[u8]) -> Result<Manifest, JsError> {
    let value = js_sys::JSON::parse(&String::from_utf8_lossy(json))
        .map_err(|_| "it is not JSON".to_owned());
    Ok(Manifest::checked(
        value.clone().and_then(from_value),
        value.and_then(from_value),
    )?)
}

fn from_value<T: DeserializeOwned>(value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|cause| {
        JsValue::from(cause)
            .unchecked_into::<js_sys::Error>()
            .message()
            .into()
    })
}
