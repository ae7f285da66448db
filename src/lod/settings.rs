//! What is asked of a frame.

use super::DrawOrder;

/// An algorithm ignores the options that are not its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The tolerance, in pixels.
    pub pixel_error: f64,
    /// A budget to use instead of the tolerance: the least error that so many triangles allow.
    pub max_triangles: Option<u64>,
    /// For geomorphing: the share of one level that may change in this frame. A moving view then
    /// lags behind its tolerance.
    pub morph_step: Option<f32>,
    /// For tiled blocks: the order of their triangles.
    pub order: DrawOrder,
    /// For tiled blocks: take heights from a second vertex stream, and not from a texture.
    pub second_stream: bool,
    /// Gives up the bound to save triangles. The bitree and the restricted quadtree draw fewer away
    /// from the centre of the view and on ground that is turned from it. QuadTIN does not refine
    /// ground that faces away.
    pub weighted: bool,
    /// For hyper-blocks over QuadTIN: the quadtree depth to cut at, instead of the cheapest.
    pub hyper_level: Option<u32>,
}

impl Settings {
    /// A tolerance in pixels, and no other option.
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
