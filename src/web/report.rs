//! What the viewer tells the page about a frame. `www/viewer/types.js` has the same fields.

use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FrameReport {
    /// The figures of each algorithm that drew, from left to right.
    pub sides: Vec<AlgorithmFigures>,
    /// The bytes that were sent to the GPU for this frame.
    pub bytes_uploaded: usize,
    /// Of the samples with data, those whose heights are in the cache.
    pub points_received: u64,
    /// The rest of the samples with data.
    pub points_fictitious: u64,
    /// Whether the next frame would differ even with the same view and data.
    pub is_moving: bool,
    /// The most pressing state of any algorithm's network.
    pub network: NetworkState,
    /// The hyper-level that the network chose for itself, once there is one.
    pub hyper_level: Option<u32>,
    /// The paths of the files to fetch, the most urgent first.
    pub wanted: Vec<String>,
    /// The paths of the tiles that the cache dropped in this frame.
    pub evicted: Vec<String>,
    /// Split zones, each as its lowest and its highest corner, in metres as drawn.
    pub zones: Vec<[[f64; 3]; 2]>,
}

/// Whether an algorithm has the network that it needs. Later states are more pressing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum NetworkState {
    Unused,
    Sufficient,
    /// It was thinned too far for the tolerance in this view.
    Coarse,
    /// Hyper-blocks stand in until `StreamedTerrain.setNetwork` is called.
    Missing,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AlgorithmFigures {
    pub algorithm: &'static str,
    pub triangles: u64,
    pub draw_calls: usize,
    /// The CPU time of the selection.
    pub select_ms: f64,
    /// A bound on the error reached, or `None` while there is no bound.
    pub pixel_error: Option<f64>,
    /// Whether the grid was thinned too far for its network to meet the tolerance in this view.
    pub is_limited_by_thinning: bool,
}
