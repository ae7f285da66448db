//! An irregular network by greedy insertion.
//!
//! The method of Garland and Heckbert's Terra, which HyperBlock-QuadTIN uses to thin its grids: insert the sample
//! that is furthest from the mesh, keep the mesh Delaunay, and repeat.

mod delaunay;

use glam::UVec2;

use super::{GridMesh, scan};
use crate::hierarchy::points_within;
use crate::terrain::Terrain;
use delaunay::Delaunay;

/// When to stop: at whichever is reached first.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Metres.
    pub max_error: f64,
    /// The corners and the outlines of holes are kept even if they need more. `usize::MAX` is no limit.
    pub max_triangles: usize,
}

/// A triangle's furthest sample, valid while the triangle's version is the same.
#[derive(Clone, Copy)]
struct Candidate {
    sample: UVec2,
    triangle: u32,
    version: u32,
    bucket: usize,
}

/// Errors that agree in their exponent and first bits share a bucket, which gives the newest first. Against a heap
/// that costs no sifting.
const BUCKET_SHIFT: u32 = 23 - 5;

/// Insertions far apart do not affect each other. So without a budget, which needs one order over the whole grid,
/// each octave of error is finished in one square of this side before the next, and the work stays in the cache.
const REGION: u32 = 128;
const BUCKETS_PER_OCTAVE: usize = 1 << (23 - BUCKET_SHIFT);

struct Greedy<'a> {
    terrain: &'a Terrain,
    mesh: Delaunay,
    heights: Vec<f64>,
    tolerance: f64,
    buckets: Vec<Vec<Candidate>>,
    /// No bucket above this one holds anything.
    top: usize,
    /// The side of a region, and how many there are in a row.
    regions: (u32, u32),
    /// The region at work, and the lowest bucket that it works on.
    active: (usize, usize),
    /// For each region, the candidates that wait for their turn.
    waiting: Vec<Vec<Candidate>>,
    /// For each triangle: how often it has changed, and whether it is over ground.
    states: Vec<(u32, bool)>,
    ground_triangles: usize,
}

impl Greedy<'_> {
    fn insert(&mut self, sample: UVec2, triangle: u32) {
        self.mesh.insert(sample, triangle);
        self.heights.push(self.terrain.height(sample).into());
        self.states.resize(self.mesh.triangle_count(), (0, false));
    }

    /// A cell's side is an edge of any Delaunay triangulation that has both its ends. So with every point of
    /// the holes' outlines inserted, each triangle is wholly over ground or wholly over a hole.
    fn trace_holes(&mut self) {
        let last = self.terrain.size() - 1;
        let is_on_outline = |&sample: &UVec2| {
            let cells = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .map(|step| sample.saturating_sub(step).min(last - 1));
            !self.terrain.height(sample).is_nan()
                && (1..4).contains(
                    &cells
                        .into_iter()
                        .filter(|&cell| self.terrain.is_ground(cell))
                        .count(),
                )
        };
        let mut outline: Vec<UVec2> = points_within(last).filter(is_on_outline).collect();
        // In rounds, each eight times as dense as the last: a line inserted from end to end flips without end.
        let round = |sample: &UVec2| {
            (sample.x.wrapping_mul(0x9e37_79b9) ^ sample.y.wrapping_mul(0x85eb_ca6b))
                .leading_zeros()
                / 3
        };
        outline.sort_by_key(|sample| std::cmp::Reverse(round(sample)));
        for sample in outline {
            self.insert(sample, self.mesh.locate(sample));
        }
    }

    /// Finds a new or changed triangle's candidate.
    #[inline]
    fn scan(&mut self, triangle: u32) {
        let corners = self.mesh.corners(triangle);
        let is_ground = self.terrain.nodata_count() == 0
            || self
                .terrain
                .is_ground(corners.into_iter().sum::<UVec2>() / 3);
        let (version, was_ground) = self.states[triangle as usize];
        self.states[triangle as usize] = (version + 1, is_ground);
        self.ground_triangles =
            self.ground_triangles + usize::from(is_ground) - usize::from(was_ground);
        let heights = self
            .mesh
            .triangle(triangle)
            .map(|vertex| self.heights[vertex as usize]);
        let furthest = is_ground
            .then(|| {
                scan::furthest(
                    self.terrain,
                    corners.map(|corner| corner.as_dvec2()),
                    heights,
                    self.tolerance,
                    f64::INFINITY,
                )
            })
            .flatten();
        if let Some(furthest) = furthest {
            let bucket = ((furthest.error as f32).to_bits() >> BUCKET_SHIFT) as usize;
            self.queue(Candidate {
                sample: furthest.sample,
                triangle,
                version: version + 1,
                bucket,
            });
        }
    }

    fn is_current(&self, candidate: &Candidate) -> bool {
        self.states[candidate.triangle as usize].0 == candidate.version
    }

    #[inline]
    fn queue(&mut self, candidate: Candidate) {
        let place = candidate.sample / self.regions.0;
        let region = (place.y * self.regions.1 + place.x) as usize;
        if region == self.active.0 && candidate.bucket >= self.active.1 {
            self.buckets[candidate.bucket].push(candidate);
            self.top = self.top.max(candidate.bucket);
        } else {
            self.waiting[region].push(candidate);
        }
    }

    /// Inserts a region's candidates from bucket `floor` up, worst first. Returns false once the budget is spent.
    fn work(&mut self, region: usize, floor: usize, max_triangles: usize) -> bool {
        self.active = (region, floor);
        for candidate in std::mem::take(&mut self.waiting[region]) {
            if self.is_current(&candidate) {
                self.queue(candidate);
            }
        }
        // An insertion adds two triangles, or one on the border.
        while self.ground_triangles + 2 <= max_triangles {
            match self.buckets[self.top].pop() {
                Some(candidate) if self.is_current(&candidate) => {
                    self.insert(candidate.sample, candidate.triangle);
                    (0..self.mesh.fan.len()).for_each(|index| self.scan(self.mesh.fan[index]));
                }
                Some(_) => {}
                None if self.top > floor => self.top -= 1,
                None => return true,
            }
        }
        false
    }

    fn into_mesh(self) -> GridMesh {
        let (mut mesh, mut numbers) = (GridMesh::default(), vec![None; self.heights.len()]);
        mesh.triangles.reserve(self.ground_triangles);
        for triangle in
            (0..self.states.len() as u32).filter(|&triangle| self.states[triangle as usize].1)
        {
            let renumbered = self.mesh.triangle(triangle).map(|vertex| {
                *numbers[vertex as usize].get_or_insert_with(|| {
                    mesh.samples.push(self.mesh.points[vertex as usize]);
                    mesh.heights.push(self.heights[vertex as usize]);
                    mesh.samples.len() as u32 - 1
                })
            });
            mesh.triangles.push(renumbered);
        }
        mesh
    }
}

/// Meshes `terrain` to `limits`. The mesh is Delaunay when measured in samples.
pub fn triangulate(terrain: &Terrain, limits: Limits) -> GridMesh {
    triangulate_measured(terrain, limits).0
}

/// The same, with a bound on its error in metres.
pub fn triangulate_measured(terrain: &Terrain, limits: Limits) -> (GridMesh, f64) {
    let mesh = Delaunay::new(terrain.size() - 1);
    let side = if limits.max_triangles == usize::MAX {
        REGION
    } else {
        u32::MAX
    };
    let regions = (terrain.size() - 1) / side + 1;
    let mut greedy = Greedy {
        terrain,
        heights: mesh
            .points
            .iter()
            .map(|&corner| terrain.height(corner).into())
            .collect(),
        mesh,
        tolerance: scan::tolerance(limits.max_error),
        buckets: vec![Vec::new(); (f32::INFINITY.to_bits() >> BUCKET_SHIFT) as usize + 1],
        top: 0,
        regions: (side, regions.x),
        active: (0, usize::MAX),
        waiting: vec![Vec::new(); regions.element_product() as usize],
        states: vec![(0, false); 2],
        ground_triangles: 0,
    };
    if terrain.nodata_count() > 0 {
        greedy.trace_holes();
    }
    (0..greedy.states.len() as u32).for_each(|triangle| greedy.scan(triangle));
    while let Some(worst) = greedy
        .waiting
        .iter()
        .flatten()
        .map(|candidate| candidate.bucket)
        .max()
    {
        let floor = worst.saturating_sub(BUCKETS_PER_OCTAVE);
        if !(0..greedy.waiting.len()).all(|region| greedy.work(region, floor, limits.max_triangles))
        {
            break;
        }
    }
    let left = greedy
        .buckets
        .iter()
        .chain(&greedy.waiting)
        .flatten()
        .filter(|candidate| greedy.is_current(candidate));
    let worst = left
        .map(|candidate| f32::from_bits((candidate.bucket as u32 + 1) << BUCKET_SHIFT).into())
        .reduce(f64::max);
    (greedy.into_mesh(), worst.unwrap_or(limits.max_error))
}
