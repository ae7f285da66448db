//! Reading a triangulation's flags out as indexed triangles.

use glam::UVec2;

use super::flags::Flags;
use super::{Face, Scheme, Triangulation};
use crate::hierarchy::bitree::Diamond;
use crate::hierarchy::t_junctions::{ClosedMesh, add_closed};
use crate::mesher::GridMesh;

/// What a triangulation is made of. Each vertex is one of the three kinds of point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Points that a criterion chose, or that the grid's corners or a hole's outline need.
    pub selected: usize,
    /// Points that are not selected, but are real because a selected point depends on them.
    pub required: usize,
    /// Points that lie on their hypotenuse, and need not be sent.
    pub fictitious: usize,
    /// Triangles over ground.
    pub triangles: usize,
}

/// A mesh under construction, which numbers its vertices as they are met.
pub(super) struct NumberedMesh {
    mesh: GridMesh,
    /// The samples in a row of the grid.
    width: usize,
    /// For each sample, its vertex's number plus one, or zero if it is not a vertex yet.
    numbers: Vec<u32>,
}

impl NumberedMesh {
    fn new(triangulation: &Triangulation) -> Self {
        // A mesh has about half as many vertices as triangles. Its border and its T-junctions add
        // some more.
        let triangles = triangulation.leaf_count;
        let vertices = triangles / 2 + triangles / 8 + 4;

        let mut mesh = GridMesh::default();
        mesh.samples.reserve(vertices);
        mesh.heights.reserve(vertices);
        mesh.triangles.reserve(triangles);
        Self {
            mesh,
            width: triangulation.terrain.size().x as usize,
            numbers: vec![0; triangulation.terrain.heights().len()],
        }
    }

    /// The number of the vertex at a sample, if there is one.
    fn find(&self, sample: UVec2) -> Option<u32> {
        self.find_by_index(sample.y as usize * self.width + sample.x as usize)
    }

    /// The same, from the sample's place among the terrain's heights.
    #[inline]
    fn find_by_index(&self, index: usize) -> Option<u32> {
        self.numbers[index].checked_sub(1)
    }

    /// The number of the vertex at a sample. If there is none yet, one is added at `height`.
    #[inline]
    fn number(&mut self, sample: UVec2, height: f64) -> u32 {
        let number = &mut self.numbers[sample.y as usize * self.width + sample.x as usize];
        if *number == 0 {
            self.mesh.samples.push(sample);
            self.mesh.heights.push(height);
            *number = self.mesh.samples.len() as u32;
        }
        *number - 1
    }
}

impl ClosedMesh for NumberedMesh {
    /// A vertex's number.
    type Corner = u32;

    fn vertex_between(&mut self, &from: &u32, &to: &u32) -> Option<u32> {
        let sum = self.mesh.samples[from as usize] + self.mesh.samples[to as usize];
        let is_middle_a_sample = sum % 2 == UVec2::ZERO;
        if is_middle_a_sample {
            self.find(sum / 2)
        } else {
            None
        }
    }

    fn add_piece(&mut self, corners: [&u32; 3]) {
        self.mesh.triangles.push(corners.map(|&number| number));
    }
}

/// A vertex that is on the grid, known by two integers and no coordinates.
#[derive(Clone, Copy)]
struct IndexedVertex {
    /// Its place among the flags, which is also its place among the terrain's heights.
    index: u32,
    /// Its place among the mesh's vertices.
    number: u32,
}

impl Triangulation<'_> {
    /// The triangles. A fictitious point that splits one side only is a T-junction: the surface has
    /// no gap there, but the two sides do not share their edge.
    pub fn mesh(&self) -> GridMesh {
        self.numbered_mesh().mesh
    }

    /// The same surface without T-junctions, at one more triangle for each.
    pub fn closed_mesh(&self) -> GridMesh {
        let mut output = self.numbered_mesh();
        if self.scheme == Scheme::RestrictedQuadtree {
            return output.mesh;
        }
        let triangles = std::mem::take(&mut output.mesh.triangles);
        // A closed mesh has fewer than two triangles for each vertex, unless it has many holes.
        output.mesh.triangles.reserve(2 * output.mesh.samples.len());
        for triangle in triangles {
            add_closed(&mut output, triangle.each_ref(), [true; 3]);
        }
        output.mesh
    }

    /// The samples that have been selected. Adding them to a new triangulation, of either scheme,
    /// brings in all the other points that they need.
    #[cfg(feature = "internals")]
    pub fn selected(&self) -> Vec<UVec2> {
        let mut samples = self.mesh().samples;
        samples.retain(|&sample| self.flags_at(self.tree.vertex(sample)).is_selected());
        samples
    }

    /// Counts the points and triangles of [`Self::mesh`], which it builds to do so.
    pub fn counts(&self) -> Counts {
        let mesh = self.mesh();
        let mut counts = Counts {
            triangles: mesh.triangles.len(),
            ..Counts::default()
        };
        for sample in mesh.samples {
            let flags = self.flags_at(self.tree.vertex(sample));
            if flags.is_selected() {
                counts.selected += 1;
            } else if flags.is_real() {
                counts.required += 1;
            } else {
                counts.fictitious += 1;
            }
        }
        counts
    }

    /// The mesh, with the table that finds its vertices by their samples.
    pub(super) fn numbered_mesh(&self) -> NumberedMesh {
        let mut output = NumberedMesh::new(self);
        for root in self.tree.roots() {
            self.extract(&self.face(root), true, &mut output);
        }
        output
    }

    /// The numbers of a face's entry, apex and exit. Those that are new are added to the mesh.
    #[inline]
    pub(super) fn number_corners(&self, face: &Face, output: &mut NumberedMesh) -> [u32; 3] {
        let samples = self.samples(&face.triangle);
        [0, 1, 2].map(|corner| output.number(samples[corner], face.heights[corner]))
    }

    /// Adds the leaves over ground at or under `face`. `is_anticlockwise` is the winding of its
    /// entry, apex and exit, which every split reverses.
    fn extract(&self, face: &Face, is_anticlockwise: bool, output: &mut NumberedMesh) {
        let corners = face.triangle.corners();
        let is_solid = self.terrain.nodata_count() == 0
            && corners.iter().all(|&corner| self.tree.is_on_grid(corner));

        if is_solid {
            self.extract_solid(face, is_anticlockwise, output);
        } else if let Some(halves) = self.halves(face) {
            for half in &halves {
                if self.tree.has(&half.triangle) {
                    self.extract(half, !is_anticlockwise, output);
                }
            }
        } else if self.is_ground(&face.triangle) {
            let [entry, apex, exit] = self.number_corners(face, output);
            let triangle = if is_anticlockwise {
                [entry, apex, exit]
            } else {
                [entry, exit, apex]
            };
            output.mesh.triangles.push(triangle);
        }
    }

    /// Does [`Self::extract`] for the usual face, which is wholly on a grid without holes.
    fn extract_solid(&self, face: &Face, is_anticlockwise: bool, output: &mut NumberedMesh) {
        // A diamond has the half level of the triangles that its centre makes.
        let half_level = if face.triangle.is_finest() {
            0
        } else {
            Diamond::at(face.triangle.middle()).half_level() + 1
        };

        let corners = face.triangle.corners();
        let numbers = self.number_corners(face, output);
        let [entry, apex, exit] = [0, 1, 2].map(|corner| IndexedVertex {
            index: self.tree.index(corners[corner]) as u32,
            number: numbers[corner],
        });
        if is_anticlockwise {
            self.extract_by_index(entry, apex, exit, half_level, output);
        } else {
            self.extract_by_index(exit, apex, entry, half_level, output);
        }
    }

    /// Adds the leaves at or under an anticlockwise triangle.
    ///
    /// This is the hot loop. An index is linear in x and y, so the middle's is the mean of the
    /// ends', and no coordinates are needed. It recurses into one half and loops on the other.
    ///
    /// ```text
    ///      from ---- middle ----- to
    ///        \        |        /
    ///          \ call | loop /
    ///            \    |    /
    ///               apex
    /// ```
    fn extract_by_index(
        &self,
        mut from: IndexedVertex,
        mut apex: IndexedVertex,
        mut to: IndexedVertex,
        mut half_level: usize,
        output: &mut NumberedMesh,
    ) {
        loop {
            // Side 1 is the one whose apex comes after the middle in the grid's order.
            let index = (from.index + to.index) / 2;
            let flags = self.flags[index as usize];
            let side = usize::from(apex.index > index);
            if half_level == 0 || !flags.is_split(side) {
                let triangle = [from.number, apex.number, to.number];
                output.mesh.triangles.push(triangle);
                return;
            }

            let number = match output.find_by_index(index as usize) {
                Some(number) => number,
                None => self.add_middle(index, flags, [from.number, to.number], output),
            };
            let middle = IndexedVertex { index, number };
            half_level -= 1;
            self.extract_by_index(apex, middle, from, half_level, output);

            from = to;
            to = apex;
            apex = middle;
        }
    }

    /// Adds the vertex at `index`, half way between the two numbered `ends`, and returns its
    /// number.
    #[inline]
    fn add_middle(
        &self,
        index: u32,
        flags: Flags,
        ends: [u32; 2],
        output: &mut NumberedMesh,
    ) -> u32 {
        let [from, to] = ends.map(|number| number as usize);
        let height = if flags.is_real() {
            f64::from(self.terrain.heights()[index as usize])
        } else {
            (output.mesh.heights[from] + output.mesh.heights[to]) / 2.0
        };
        let sample = (output.mesh.samples[from] + output.mesh.samples[to]) / 2;
        output.number(sample, height)
    }
}
