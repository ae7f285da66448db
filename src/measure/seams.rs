//! Cracks: edges that only one triangle uses. A T-junction counts, since it can sparkle on a GPU.

use std::cmp::Ordering;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use crate::mesh::Mesh;
use crate::terrain::Terrain;

/// An edge is cut into stretches of at most half a sample, and at least this many.
const MIN_STRETCHES: f64 = 8.0;

/// The ground is probed this share of the way along a stretch. The exact middle is often a sample,
/// where four cells meet.
const PROBE_ALONG: f64 = 0.493;

/// The ground is probed this many samples to the right of an edge.
const PROBE_ASIDE: f64 = 1e-5;

/// An edge with a triangle on its left and none on its right. Its ends are in metres.
#[derive(Clone, Copy, Debug)]
pub struct OpenEdge {
    pub from: DVec3,
    pub to: DVec3,
}

impl OpenEdge {
    /// Whether there should be a triangle on its right: it is not the grid's border or a hole's.
    pub fn borders_ground(&self, terrain: &Terrain) -> bool {
        self.points_beside_ground(terrain).next().is_some()
    }

    /// Points all along it that have ground on their right. An edge of a draw list can run over
    /// ground and holes by turns, since holes are only cut out as it is drawn.
    pub fn points_beside_ground(&self, terrain: &Terrain) -> impl Iterator<Item = DVec3> {
        let from = self.from.truncate() / terrain.spacing();
        let to = self.to.truncate() / terrain.spacing();
        let aside = -(to - from).normalize_or_zero().perp() * PROBE_ASIDE;
        let last = (terrain.size() - 1).as_dvec2();
        let stretches = (2.0 * from.distance(to)).ceil().max(MIN_STRETCHES);

        (0..stretches as u32).filter_map(move |stretch| {
            let share = (f64::from(stretch) + PROBE_ALONG) / stretches;
            let probe = from.lerp(to, share) + aside;
            let is_on_grid = probe.cmpgt(DVec2::ZERO).all() && probe.cmplt(last).all();
            let is_ground = is_on_grid && terrain.is_ground(probe.as_uvec2());
            is_ground.then(|| self.from.lerp(self.to, share))
        })
    }
}

/// The open edges of a mesh. Vertices are matched by their exact positions, whatever their indices.
pub fn open_edges(mesh: &Mesh) -> Vec<OpenEdge> {
    let welded = weld(mesh);

    // Count each edge's uses from its lower index to its higher, less those the other way. The two
    // triangles on a closed edge cancel.
    let mut net_uses: FxHashMap<[u32; 2], i32> = FxHashMap::default();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|index| welded[index as usize]);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let uses = net_uses.entry([from.min(to), from.max(to)]).or_default();
            match from.cmp(&to) {
                Ordering::Less => *uses += 1,
                Ordering::Greater => *uses -= 1,
                Ordering::Equal => {}
            }
        }
    }

    let edge = |from: u32, to: u32| OpenEdge {
        from: mesh.vertices[from as usize],
        to: mesh.vertices[to as usize],
    };
    let mut open = Vec::new();
    for ([lower, higher], uses) in net_uses {
        match uses.cmp(&0) {
            Ordering::Greater => open.push(edge(lower, higher)),
            Ordering::Less => open.push(edge(higher, lower)),
            Ordering::Equal => {}
        }
    }
    open
}

/// For each vertex, the index of the first one at the same position.
fn weld(mesh: &Mesh) -> Vec<u32> {
    let mut first_at = FxHashMap::default();
    let mut welded = Vec::with_capacity(mesh.vertices.len());
    for (index, vertex) in mesh.vertices.iter().enumerate() {
        let key = vertex.to_array().map(coordinate_key);
        welded.push(*first_at.entry(key).or_insert(index as u32));
    }
    welded
}

/// A coordinate's bits, as a key. Adding zero turns -0 into 0. Round numbers differ only in their
/// high bytes, which are swapped to the low end, where a multiplicative hash mixes them best.
fn coordinate_key(metres: f64) -> u64 {
    (metres + 0.0).to_bits().swap_bytes()
}
