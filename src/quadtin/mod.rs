//! QuadTIN: the restricted bitree's connectivity over irregular points.
//!
//! Pajarola, Antonijuan and Lario, 2002, as the HyperBlock-QuadTIN paper's section 3 sums it up. A diamond is split
//! at an input point near the middle of its hypotenuse, or at a Steiner point on it if none will do. Errors,
//! bounding spheres and normal cones are saturated, so any test of them selects a mesh without cracks.

#[cfg(feature = "build")]
mod build;
#[cfg(feature = "build")]
mod reference;
#[cfg(feature = "build")]
mod saturate;

#[cfg(feature = "build")]
pub use reference::NetworkStats;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec3};

use crate::terrain::Point;
use crate::view::Bounds;

pub const NONE: u32 = u32::MAX;
/// The first four nodes are the root's corners, anticlockwise. The fifth, if any, splits the diagonal from the first.
pub const CORNERS: u32 = 4;

/// A vertex, and the diamond that it splits.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct NetworkVertex {
    pub point: Point,
    /// Bitree levels below the first split.
    pub depth: u16,
    /// One if it is not a measured point.
    pub is_steiner: u16,
    /// The start of the hypotenuse, as side 0 runs anticlockwise.
    pub start: u32,
    /// The vertices that it depends on; side 1 has none on the hull.
    pub apexes: [u32; 2],
    /// For each side, the vertices that split its halves: first the half at `start`.
    pub children: [[u32; 2]; 2],
    /// The furthest that a measured point is from its two triangles, in metres; infinite if they miss some.
    pub own_error: f32,
    /// The largest `own_error` at or under it.
    pub error: f32,
    /// The error of its halves that are never split: what thinning has left.
    pub thinning_error: f32,
    /// Around all at or under it, in metres: centre, then radius.
    pub sphere: [f32; 4],
    /// Around the normals of all the triangles under it: axis, then the half angle in radians.
    pub cone: [f32; 4],
}

impl NetworkVertex {
    /// Whether every triangle under it is turned away from `eye`.
    pub fn faces_away(&self, eye: DVec3) -> bool {
        let ([x, y, z, radius], [axis @ .., spread]) = (self.sphere, self.cone);
        let towards = Vec3::new(x, y, z).as_dvec3() - eye;
        let (distance, axis) = (towards.length(), Vec3::from(axis).as_dvec3());
        distance > radius.into()
            && axis.angle_between(towards)
                + f64::from(spread)
                + (f64::from(radius) / distance).asin()
                < std::f64::consts::FRAC_PI_2
    }
}

/// A triangle of the hierarchy, as a walk down it knows it.
#[derive(Clone, Copy, Debug)]
pub struct NetworkTriangle {
    /// Entry, apex and exit.
    pub corners: [u32; 3],
    pub middle: u32,
}

/// A whole hierarchy. Nodes come after those that they depend on.
#[derive(Clone, Debug)]
pub struct Network {
    pub nodes: Vec<NetworkVertex>,
    /// Metres in a tick, and ticks in a sample of the terrain's grid.
    pub tick: DVec2,
    pub ticks_per_sample: f64,
    /// The error of the two root triangles if they are never split.
    pub root_thinning_error: f32,
    /// The cheapest by the cost model.
    pub hyper_level: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Header {
    tick: [f64; 2],
    ticks_per_sample: f64,
    root_thinning_error: f32,
    hyper_level: u32,
}

impl Network {
    pub fn node(&self, vertex: u32) -> &NetworkVertex {
        &self.nodes[vertex as usize]
    }

    /// In metres.
    pub fn position(&self, vertex: u32) -> DVec3 {
        let point = self.node(vertex).point;
        (point.at().as_dvec2() * self.tick).extend(point.height.into())
    }

    /// The box around some vertices, and what lies within `reach` above and below them.
    pub fn bounds_of(&self, vertices: impl IntoIterator<Item = u32>, reach: f32) -> Bounds {
        let (low, high) = vertices
            .into_iter()
            .map(|vertex| self.position(vertex))
            .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(low, high), at| {
                (low.min(at), high.max(at))
            });
        Bounds {
            low: low - DVec3::Z * f64::from(reach),
            high: high + DVec3::Z * f64::from(reach),
        }
    }

    /// Both anticlockwise.
    pub fn roots(&self) -> [NetworkTriangle; 2] {
        let middle = if self.nodes.len() > CORNERS as usize {
            CORNERS
        } else {
            NONE
        };
        [[0, 1, 2], [2, 3, 0]].map(|corners| NetworkTriangle { corners, middle })
    }

    /// The halves of a face that has a middle, the one at the entry first.
    #[inline]
    pub fn halves(
        &self,
        &NetworkTriangle {
            corners: [entry, apex, exit],
            middle,
        }: &NetworkTriangle,
    ) -> [NetworkTriangle; 2] {
        let node = self.node(middle);
        let (children, first) = (
            node.children[usize::from(node.apexes[0] != apex)],
            usize::from(node.start != entry),
        );
        [
            NetworkTriangle {
                corners: [entry, middle, apex],
                middle: children[first],
            },
            NetworkTriangle {
                corners: [apex, middle, exit],
                middle: children[1 - first],
            },
        ]
    }

    /// For handing over from a worker. This is no file format: both ends must be the same build.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Self {
            tick,
            ticks_per_sample,
            root_thinning_error,
            hyper_level,
            ..
        } = *self;
        [
            bytemuck::bytes_of(&Header {
                tick: tick.into(),
                ticks_per_sample,
                root_thinning_error,
                hyper_level,
            }),
            bytemuck::cast_slice(&self.nodes),
        ]
        .concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (header, nodes) = bytes.split_at_checked(size_of::<Header>())?;
        let Header {
            tick,
            ticks_per_sample,
            root_thinning_error,
            hyper_level,
        } = bytemuck::pod_read_unaligned(header);
        let nodes: Vec<NetworkVertex> = nodes
            .chunks_exact(size_of::<NetworkVertex>())
            .map(bytemuck::pod_read_unaligned)
            .collect();
        (nodes.len() >= CORNERS as usize).then_some(Self {
            nodes,
            tick: tick.into(),
            ticks_per_sample,
            root_thinning_error,
            hyper_level,
        })
    }
}
