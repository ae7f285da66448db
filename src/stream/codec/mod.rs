//! The codec: between tiles and the entropy-coded payloads of their files. `docs/format.md`
//! specifies the bytes, in the same words.
//!
//! In the level order, a payload is a tile's header and then its heights. Each height is predicted
//! from neighbours that the decoder already has, and only the residual is coded. In the error
//! order, a payload is a layer: selected points of one tile and of the tiles under it.
//!
//! | Part | Files |
//! |---|---|
//! | Entropy coding | `model`, `tables`, `coder`, `ans` |
//! | Both orders | `header` |
//! | The level order | `heights`, `distributions` |
//! | Its prediction | `passes`, `prediction`, `padded_tile`, `planes`, `stencil`, `least_squares` |
//! | The error order | `layer`, `reconstruction` |

mod ans;
mod coder;
mod distributions;
mod header;
mod heights;
mod layer;
mod least_squares;
mod model;
mod padded_tile;
mod passes;
mod planes;
mod prediction;
mod reconstruction;
mod stencil;
mod tables;

pub use layer::{LayerSource, decode_layer, encode_layer};
pub use reconstruction::Reconstruction;

use crate::hierarchy::Tile;
use ans::{AnsReader, AnsWriter};

/// A tile's payload in the level order. Heights are in units of `step` metres. Only the root has no
/// `parent`.
pub fn encode(mut tile: Tile<i32>, parent: Option<&Tile<i32>>, step: f64) -> Vec<u8> {
    let mut writer = AnsWriter::default();
    header::code(&mut writer, &mut tile, parent, step);
    heights::encode(&mut writer, &tile, parent);
    writer.finish()
}

/// Fills a blank `tile` from its payload. Returns `None` if the payload is not one that [`encode`]
/// could have made for it.
pub fn decode(
    payload: &[u8],
    mut tile: Tile<i32>,
    parent: Option<&Tile<i32>>,
    step: f64,
) -> Option<Tile<i32>> {
    let mut reader = AnsReader::new(payload)?;
    header::code(&mut reader, &mut tile, parent, step);
    heights::decode(&mut reader, &mut tile, parent);
    reader.is_finished().then_some(tile)
}
