//! QuadTIN: the restricted bitree's connectivity over irregular points.
//!
//! Pajarola, Antonijuan and Lario, 2002, as the HyperBlock-QuadTIN paper's section 3 sums it up.
//! A diamond is split at an input point near the middle of its hypotenuse, or at a Steiner point on
//! the hypotenuse if none will do. The triangles are no longer right-angled, but keep the bitree's
//! words: the *hypotenuse* is the edge that is split next, and the *apex* is the corner facing it.
//!
//! Errors, bounding spheres and normal cones are *saturated*: a vertex's holds those of all the
//! vertices under it. So any test of them that selects a vertex also selects those that it depends
//! on, and the mesh has no cracks.
//!
//! This file has the finished network, which is all that the viewer needs. Its construction starts
//! in `triangulate`.

#[cfg(feature = "build")]
mod build;
#[cfg(feature = "build")]
mod choose;
#[cfg(feature = "build")]
mod geometry;
#[cfg(feature = "build")]
mod leaves;
#[cfg(feature = "build")]
mod reference;
#[cfg(feature = "build")]
mod reorder;
#[cfg(feature = "build")]
mod root;
#[cfg(feature = "build")]
mod saturate;
#[cfg(feature = "build")]
mod square_grid;
mod thinned_square;
#[cfg(feature = "build")]
mod triangulate;

#[cfg(feature = "build")]
pub use square_grid::ViewTolerance;
pub use thinned_square::ThinnedSquare;
#[cfg(feature = "build")]
pub use triangulate::NetworkStats;

use std::f64::consts::FRAC_PI_2;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec3};

use crate::terrain::Point;
use crate::view::{Bounds, View};

/// An index that refers to nothing.
pub const NONE: u32 = u32::MAX;

/// The first four vertices are the root's corners, anticlockwise. The fifth, if there is one,
/// splits the diagonal between the first and the third.
pub const CORNERS: u32 = 4;

/// A vertex, and the diamond that it splits. The root's corners split nothing.
///
/// ```text
///                        apexes[0]
///                      /     |     \
///      children[0][0]        |        children[0][1]       side 0
///              /             |             \
///         start --------- vertex ---------- end
///              \             |             /
///      children[1][0]        |        children[1][1]       side 1
///                      \     |     /
///                        apexes[1]
/// ```
///
/// The hypotenuse's end is not stored, since a walk down the hierarchy already knows it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct NetworkVertex {
    pub point: Point,
    /// The number of splits above it. The vertex that splits the root has depth 0.
    pub depth: u16,
    /// One if it is a Steiner point, and zero if it is a measured one. A `bool` cannot be `Pod`.
    pub is_steiner: u16,
    /// The start of the hypotenuse, such that the start, the end and `apexes[0]` run anticlockwise.
    pub start: u32,
    /// The vertices that it depends on. On the hull there is no side 1, and its apex is [`NONE`].
    pub apexes: [u32; 2],
    /// For each side, the vertices that split its halves, the half at `start` first. A half that
    /// is never split has [`NONE`].
    pub children: [[u32; 2]; 2],
    /// How far the furthest measured point is from its two sides while they are not split, in
    /// metres. It is infinite if the sides miss some points, which are beyond the hull so far.
    pub own_error: f32,
    /// The largest `own_error` at or under it.
    pub error: f32,
    /// The error in metres of its halves that are never split, which is what thinning has left.
    pub thinning_error: f32,
    /// A sphere around everything at or under it, in metres: the centre, then the radius.
    pub sphere: [f32; 4],
    /// A cone around the normals of all the triangles under it: the axis, then the half angle in
    /// radians.
    pub cone: [f32; 4],
}

impl NetworkVertex {
    /// A vertex with no links to others, and no errors or bounds yet.
    #[cfg(feature = "build")]
    fn unlinked(point: Point, is_steiner: bool) -> Self {
        Self {
            point,
            is_steiner: is_steiner.into(),
            start: NONE,
            apexes: [NONE; 2],
            children: [[NONE; 2]; 2],
            ..Self::zeroed()
        }
    }

    /// Whether every triangle under it is turned away from `eye`.
    pub fn faces_away(&self, eye: DVec3) -> bool {
        let [centre @ .., radius] = self.sphere;
        let [axis @ .., half_angle] = self.cone;
        let radius = f64::from(radius);
        let to_centre = Vec3::from(centre).as_dvec3() - eye;
        let distance = to_centre.length();
        if distance <= radius {
            return false;
        }

        // A triangle faces away if its normal is within a right angle of the line from the eye.
        // Normals stray from the axis by the cone's angle, and lines from the centre by the
        // sphere's.
        let axis_angle = Vec3::from(axis).as_dvec3().angle_between(to_centre);
        let sphere_angle = (radius / distance).asin();
        axis_angle + f64::from(half_angle) + sphere_angle < FRAC_PI_2
    }
}

/// A triangle of the hierarchy, as a walk down from the roots knows it.
#[derive(Clone, Copy, Debug)]
pub struct NetworkTriangle {
    /// The entry, the apex and the exit. The hypotenuse runs from the entry to the exit.
    pub corners: [u32; 3],
    /// The vertex that splits it, or [`NONE`] if it is never split.
    pub middle: u32,
}

/// A whole hierarchy.
#[derive(Clone, Debug)]
pub struct Network {
    /// The vertices. Each comes after those that it depends on.
    pub vertices: Vec<NetworkVertex>,
    /// The metres in a tick, along x and y.
    pub tick: DVec2,
    /// The ticks from one sample of the terrain's grid to the next.
    pub ticks_per_sample: f64,
    /// The error in metres of the two root triangles, if they are never split.
    pub root_thinning_error: f32,
    /// The error that thinning has left all over a grid. A point set has no squares.
    pub thinned_squares: Vec<ThinnedSquare>,
    /// The quadtree depth at which cutting the network into blocks is cheapest, by the cost model.
    pub hyper_level: u32,
}

/// The start of a network's bytes, which is all of it but the squares and the vertices.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct NetworkHeader {
    tick: [f64; 2],
    ticks_per_sample: f64,
    root_thinning_error: f32,
    hyper_level: u32,
    square_count: u64,
}

impl Network {
    pub fn vertex(&self, vertex: u32) -> &NetworkVertex {
        &self.vertices[vertex as usize]
    }

    /// A vertex's position in metres.
    pub fn position(&self, vertex: u32) -> DVec3 {
        let point = self.vertex(vertex).point;
        (point.at().as_dvec2() * self.tick).extend(point.height.into())
    }

    /// The box around some vertices, grown upwards and downwards by `reach` metres.
    pub fn bounds_of(&self, vertices: impl IntoIterator<Item = u32>, reach: f32) -> Bounds {
        let mut low = DVec3::INFINITY;
        let mut high = DVec3::NEG_INFINITY;
        for vertex in vertices {
            let position = self.position(vertex);
            low = low.min(position);
            high = high.max(position);
        }
        let reach = DVec3::Z * f64::from(reach);
        Bounds {
            low: low - reach,
            high: high + reach,
        }
    }

    /// A bound on the error, in pixels, of the finest mesh of a grid. It is infinite for a point
    /// set.
    pub fn thinning_pixels(&self, view: &View) -> f64 {
        if self.thinned_squares.is_empty() {
            return f64::INFINITY;
        }
        let spacing = self.tick * self.ticks_per_sample;
        let mut pixels = 0.0f64;
        for square in &self.thinned_squares {
            if let Some(projection) = square.projection(view, spacing) {
                pixels = pixels.max(projection.pixels(square.error));
            }
        }
        pixels
    }

    /// The two halves of the root's quadrilateral. Both run anticlockwise.
    pub fn roots(&self) -> [NetworkTriangle; 2] {
        let is_split = self.vertices.len() > CORNERS as usize;
        let middle = if is_split { CORNERS } else { NONE };
        [[0, 1, 2], [2, 3, 0]].map(|corners| NetworkTriangle { corners, middle })
    }

    /// The halves of a triangle that has a middle, the one at the entry first.
    #[inline]
    pub fn halves(&self, triangle: &NetworkTriangle) -> [NetworkTriangle; 2] {
        let [entry, apex, exit] = triangle.corners;
        let middle = triangle.middle;
        let vertex = self.vertex(middle);

        // A walk can meet either side of the diamond, and from either end of the hypotenuse. Both
        // become indices, since branches on them could not be predicted.
        let side = usize::from(vertex.apexes[0] != apex);
        let at_entry = usize::from(vertex.start != entry);
        let children = vertex.children[side];
        [
            NetworkTriangle {
                corners: [entry, middle, apex],
                middle: children[at_entry],
            },
            NetworkTriangle {
                corners: [apex, middle, exit],
                middle: children[1 - at_entry],
            },
        ]
    }

    /// A header, the squares and the vertices, as they lie in memory, for handing over from a
    /// worker. This is not a file format: both ends must be the same build.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = NetworkHeader {
            tick: self.tick.into(),
            ticks_per_sample: self.ticks_per_sample,
            root_thinning_error: self.root_thinning_error,
            hyper_level: self.hyper_level,
            square_count: self.thinned_squares.len() as u64,
        };
        let squares = bytemuck::cast_slice(&self.thinned_squares);
        let vertices = bytemuck::cast_slice(&self.vertices);
        [bytemuck::bytes_of(&header), squares, vertices].concat()
    }

    /// Reads what [`Self::to_bytes`] wrote. Returns `None` if it is too short to hold a root.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (header, rest) = bytes.split_at_checked(size_of::<NetworkHeader>())?;
        let header: NetworkHeader = bytemuck::pod_read_unaligned(header);
        let square_bytes = header.square_count as usize * size_of::<ThinnedSquare>();
        let (squares, vertices) = rest.split_at_checked(square_bytes)?;
        let vertices: Vec<NetworkVertex> = read_all(vertices);
        if vertices.len() < CORNERS as usize {
            return None;
        }
        Some(Self {
            vertices,
            tick: header.tick.into(),
            ticks_per_sample: header.ticks_per_sample,
            root_thinning_error: header.root_thinning_error,
            thinned_squares: read_all(squares),
            hyper_level: header.hyper_level,
        })
    }
}

/// Copies values out of bytes that need not be aligned for them.
fn read_all<T: Pod>(bytes: &[u8]) -> Vec<T> {
    let values = bytes.chunks_exact(size_of::<T>());
    values.map(bytemuck::pod_read_unaligned).collect()
}
