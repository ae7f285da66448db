//! A tile's payload: what it says of its children, where it has data, and its heights.

mod coder;
mod heights;
mod layer;
mod outline;
mod predictor;
mod stencil;
mod tables;

pub use layer::{Held, LayerInput, decode_layer, encode_layer};

use crate::hierarchy::Tile;
use coder::{Reader, Writer};

/// `step` is the unit of the heights, in metres. Only the root has no `parent`.
pub fn encode(mut tile: Tile<i32>, parent: Option<&Tile<i32>>, step: f64) -> Vec<u8> {
    let mut writer = Writer::default();
    outline::code(&mut writer, &mut tile, parent, step);
    heights::encode(&mut writer, &tile, parent);
    writer.finish()
}

/// Fills a blank `tile`; `None` if the payload is not one that [`encode`] could have made for it.
pub fn decode(
    payload: &[u8],
    mut tile: Tile<i32>,
    parent: Option<&Tile<i32>>,
    step: f64,
) -> Option<Tile<i32>> {
    let mut reader = Reader::new(payload)?;
    outline::code(&mut reader, &mut tile, parent, step);
    heights::decode(&mut reader, &mut tile, parent);
    reader.is_finished().then_some(tile)
}
