//! From the flags to triangles.

use glam::UVec2;

use super::{Face, REAL, SELECTED, Triangulation};
use crate::hierarchy::bitree::Diamond;
use crate::mesher::GridMesh;

/// What a triangulation is made of. Each vertex is one of the three kinds of point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Chosen by a criterion, or needed by the grid's corners or a hole's outline.
    pub selected: usize,
    /// Not selected, but real because a selected point depends on them.
    pub required: usize,
    pub fictitious: usize,
    pub triangles: usize,
}

/// A vertex's place in the grid, and in the mesh.
#[derive(Clone, Copy)]
struct Corner {
    index: u32,
    number: u32,
}

/// Numbers a mesh's vertices as they are met.
pub(super) struct Vertices {
    pub mesh: GridMesh,
    width: usize,
    /// For each sample, its vertex plus one.
    numbers: Vec<u32>,
}

impl Vertices {
    fn new(from: &Triangulation) -> Self {
        let (vertices, mut mesh) = (from.leaves / 2 + from.leaves / 8 + 4, GridMesh::default());
        mesh.samples.reserve(vertices);
        mesh.heights.reserve(vertices);
        mesh.triangles.reserve(from.leaves);
        Self {
            mesh,
            width: from.terrain.size().x as usize,
            numbers: vec![0; from.terrain.heights().len()],
        }
    }

    fn find(&self, sample: UVec2) -> Option<u32> {
        self.numbers[sample.y as usize * self.width + sample.x as usize].checked_sub(1)
    }

    #[inline]
    pub fn number(&mut self, sample: UVec2, height: f64) -> u32 {
        let number = &mut self.numbers[sample.y as usize * self.width + sample.x as usize];
        if *number == 0 {
            self.mesh.samples.push(sample);
            self.mesh.heights.push(height);
            *number = self.mesh.samples.len() as u32;
        }
        *number - 1
    }

    /// Adds a triangle, cut at every vertex that lies on its sides.
    fn push_closed(&mut self, triangle: [u32; 3]) {
        for turn in 0..3 {
            let [from, to, opposite] = [0, 1, 2].map(|corner| triangle[(corner + turn) % 3]);
            let sum = self.mesh.samples[from as usize] + self.mesh.samples[to as usize];
            if let Some(middle) = self.find(sum / 2).filter(|_| sum % 2 == UVec2::ZERO) {
                self.push_closed([from, middle, opposite]);
                return self.push_closed([middle, to, opposite]);
            }
        }
        self.mesh.triangles.push(triangle);
    }
}

impl Triangulation<'_> {
    fn descend(&self, face: &Face, anticlockwise: bool, vertices: &mut Vertices) {
        let corners = face.triangle.corners();
        let number = |vertices: &mut Vertices| {
            [0, 1, 2].map(|at| vertices.number(self.tree.sample(corners[at]), face.heights[at]))
        };
        if self.terrain.nodata_count() == 0
            && corners.iter().all(|&corner| self.tree.is_on_grid(corner))
        {
            let depth = if face.triangle.is_finest() {
                0
            } else {
                Diamond::at(face.triangle.middle()).half_level() + 1
            };
            let (indices, numbers) = (
                corners.map(|corner| self.tree.index(corner) as u32),
                number(vertices),
            );
            let [entry, apex, exit] = [0, 1, 2].map(|at| Corner {
                index: indices[at],
                number: numbers[at],
            });
            let (entry, exit) = if anticlockwise {
                (entry, exit)
            } else {
                (exit, entry)
            };
            self.descend_solid(entry, apex, exit, depth, vertices);
        } else if let Some(halves) = self.halves(face) {
            halves
                .iter()
                .filter(|half| self.tree.has(&half.triangle))
                .for_each(|half| self.descend(half, !anticlockwise, vertices));
        } else if self.is_ground(&face.triangle) {
            let [a, b, c] = number(vertices);
            vertices
                .mesh
                .triangles
                .push(if anticlockwise { [a, b, c] } else { [a, c, b] });
        }
    }

    /// The usual case, an anticlockwise triangle on solid ground, by index arithmetic alone.
    fn descend_solid(
        &self,
        mut from: Corner,
        mut apex: Corner,
        mut to: Corner,
        mut depth: usize,
        vertices: &mut Vertices,
    ) {
        loop {
            let index = (from.index + to.index) / 2;
            let flags = self.flags[index as usize];
            if depth == 0 || flags & 1 << u8::from(apex.index > index) == 0 {
                return vertices
                    .mesh
                    .triangles
                    .push([from.number, apex.number, to.number]);
            }
            let number = vertices.numbers[index as usize]
                .checked_sub(1)
                .unwrap_or_else(|| {
                    let ends = || {
                        vertices.mesh.heights[from.number as usize]
                            + vertices.mesh.heights[to.number as usize]
                    };
                    let height = if flags & REAL != 0 {
                        self.terrain.heights()[index as usize].into()
                    } else {
                        ends() / 2.0
                    };
                    let ends = vertices.mesh.samples[from.number as usize]
                        + vertices.mesh.samples[to.number as usize];
                    vertices.number(ends / 2, height)
                });
            let middle = Corner { index, number };
            depth -= 1;
            self.descend_solid(apex, middle, from, depth, vertices);
            (from, apex, to) = (to, middle, apex);
        }
    }

    pub(super) fn numbered(&self) -> Vertices {
        let mut vertices = Vertices::new(self);
        self.tree
            .roots()
            .into_iter()
            .for_each(|root| self.descend(&self.face(root), true, &mut vertices));
        vertices
    }

    /// The triangles. A fictitious point that splits one side only is a T-junction: the surface has no gap there,
    /// but the two sides do not share their edge.
    pub fn mesh(&self) -> GridMesh {
        self.numbered().mesh
    }

    /// The same surface without T-junctions, at one more triangle for each.
    pub fn closed_mesh(&self) -> GridMesh {
        let mut vertices = self.numbered();
        std::mem::take(&mut vertices.mesh.triangles)
            .into_iter()
            .for_each(|triangle| vertices.push_closed(triangle));
        vertices.mesh
    }

    /// The samples that have been selected. Added to a new triangulation of either scheme, they complete it.
    #[cfg(feature = "internals")]
    pub fn selected(&self) -> Vec<UVec2> {
        let is_selected =
            |&sample: &UVec2| self.flags[self.tree.index(self.tree.vertex(sample))] & SELECTED != 0;
        self.mesh()
            .samples
            .into_iter()
            .filter(is_selected)
            .collect()
    }

    pub fn counts(&self) -> Counts {
        let mesh = self.mesh();
        let mut counts = Counts {
            triangles: mesh.triangles.len(),
            ..Counts::default()
        };
        for vertex in mesh
            .samples
            .into_iter()
            .map(|sample| self.tree.vertex(sample))
        {
            *match (
                self.flags[self.tree.index(vertex)] & SELECTED != 0,
                self.is_real(vertex),
            ) {
                (true, _) => &mut counts.selected,
                (false, true) => &mut counts.required,
                (false, false) => &mut counts.fictitious,
            } += 1;
        }
        counts
    }
}
