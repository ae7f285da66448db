//! What is asked of a frame.

use super::DrawOrder;

/// What is asked of a frame. An algorithm passes over the options that are not its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The tolerance.
    pub pixel_error: f64,
    /// Instead of the tolerance: the least error that this many triangles allow.
    pub max_triangles: Option<u64>,
    /// Geomorphing: the share of a level that may change in this frame. A moving view then lags its tolerance.
    pub morph_step: Option<f32>,
    /// For tiled blocks.
    pub order: DrawOrder,
    /// For tiled blocks: heights from a second vertex stream, not from a texture.
    pub second_stream: bool,
    /// For the bitree and the restricted quadtree: less detail away from the centre of the view and on ground that
    /// is turned from it. For QuadTIN: none on ground that faces away. This gives up the bound.
    pub weighted: bool,
    /// For hyper-blocks over QuadTIN: the quadtree level to cut at, instead of the cheapest.
    pub hyper_level: Option<u32>,
}

impl Settings {
    pub fn within(pixel_error: f64) -> Self {
        Self {
            pixel_error,
            max_triangles: None,
            morph_step: None,
            order: DrawOrder::ZBuffer,
            second_stream: false,
            weighted: false,
            hyper_level: None,
        }
    }
}
