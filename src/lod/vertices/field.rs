//! The surface that has arrived as one flat grid, with each bitree triangle's error against it.
//!
//! The stream cannot carry an error for every triangle, so they are measured here when first asked for. The grid
//! itself may be off the samples by a *residual*, which the stream does carry, and the two add up.

use glam::{DVec2, IVec2, UVec2};

use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{
    BLOCKS_PER_SIDE, Tile, anchor, height_in_cell, point_index, points_within, rises_eastward,
};
use crate::lod::BlockKey;
use crate::mesher::scan;
use crate::stream::{BlockSummary, CachedTile, TileCache};
use crate::terrain::Terrain;
use crate::view::Bounds;

/// How far a triangle with real corners is from the samples, in metres.
#[derive(Clone, Copy)]
pub struct Misfit {
    /// From the grid.
    pub error: f64,
    /// From the grid to the samples.
    pub residual: f64,
}

impl Misfit {
    /// What must be within the allowed error. Data is fetched until the residual is within half of that, so an
    /// error below the residual always is, and refining it further would gain nothing.
    pub fn effective(&self) -> f64 {
        self.error + self.error.min(self.residual)
    }
}

/// The top half of a float, rounded up, plus one: zero is "not measured".
fn pack(metres: f64) -> u16 {
    ((metres as f32).to_bits().div_ceil(1 << 16) + 1) as u16
}

fn unpack(packed: u16) -> f64 {
    f32::from_bits(u32::from(packed - 1) << 16).into()
}

/// What the stream says of a square of [`BLOCK_CELLS`] samples.
#[derive(Clone, Copy)]
struct Patch {
    residual: f32,
    range: [f32; 2],
}

pub struct ArrivedSurface {
    /// NaN where there is no ground.
    pub grid: Terrain,
    pub tree: Bitree,
    pub errors: Errors,
    revision: u64,
}

/// Apart from the grid, so that they can be measured while the grid is lent out.
pub struct Errors {
    tree: Bitree,
    /// For each vertex, packed: the errors of its two triangles, and their residual.
    measured: Vec<[u16; 3]>,
    patches: Vec<Patch>,
    patch_columns: u32,
}

impl ArrivedSurface {
    pub fn new(cache: &TileCache) -> Self {
        let (size, columns) = (
            cache.layout().last() + 1,
            cache.layout().last() / BLOCK_CELLS + 1,
        );
        let mut grid = Terrain::new(
            size,
            cache.spacing(),
            vec![0.0; size.element_product() as usize],
        )
        .expect("the cache is of a terrain");
        (0..size.y).for_each(|y| grid.row_mut(y).fill(f32::NAN));
        let (tree, patches) = (
            Bitree::new(size),
            vec![
                Patch {
                    residual: 0.0,
                    range: [0.0; 2]
                };
                columns.element_product() as usize
            ],
        );
        Self {
            grid,
            tree,
            errors: Errors {
                tree,
                measured: vec![[0; 3]; tree.slots()],
                patches,
                patch_columns: columns.x,
            },
            revision: 0,
        }
    }

    /// Takes in the tiles that have arrived since the last call, and returns whether there were any.
    pub fn update(&mut self, cache: &TileCache) -> bool {
        let mut arrived: Vec<&CachedTile> = cache
            .tiles()
            .map(|entry| entry.1)
            .filter(|lattice| lattice.arrived && lattice.revision > self.revision)
            .collect();
        arrived.sort_by_cached_key(|lattice| !lattice.tile.key.level);
        for lattice in &arrived {
            let Tile { key, cells, .. } = lattice.tile;
            for block in points_within((cells - 1) / BLOCK_CELLS) {
                let node = BlockKey {
                    level: key.level,
                    position: key.position * BLOCKS_PER_SIDE + block,
                };
                let is_finest = key.level == 0 || cache.arrived(node.children_tile()).is_none();
                self.paint(cache, &lattice.tile, block * BLOCK_CELLS, is_finest);
                if is_finest {
                    self.errors
                        .note(node, node.block(lattice), cache.layout().last());
                }
            }
            let [low, high] = [UVec2::ZERO, cells].map(|corner| {
                cache
                    .layout()
                    .sample(key.level, key.origin() + corner)
                    .as_ivec2()
            });
            self.errors.forget(low, high);
        }
        self.revision = cache.revision();
        !arrived.is_empty()
    }

    /// Writes a block's points and, if no finer tile will, the samples between them.
    fn paint(&mut self, cache: &TileCache, tile: &Tile, origin: UVec2, fills: bool) {
        let (layout, cells) = (
            cache.layout(),
            (tile.cells - origin).min(UVec2::splat(BLOCK_CELLS)),
        );
        let sample = |point: UVec2| layout.sample(tile.key.level, tile.key.origin() + point);
        let is_root = tile.key == layout.root();
        for cell in points_within(cells - 1)
            .map(|cell| origin + cell)
            .filter(|_| fills && tile.key.level > 0)
        {
            let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .map(|step| tile.heights[point_index(cell + step)]);
            let (low, high, is_ground) = (sample(cell), sample(cell + 1), tile.is_ground(cell));
            let scale = (high - low).as_dvec2().recip();
            // A hole leaves its sides to any ground beside it.
            let inset = u32::from(!is_ground);
            for y in low.y + inset..=high.y - inset {
                for (x, height) in (low.x + inset..=high.x - inset)
                    .zip(&mut self.grid.row_mut(y)[(low.x + inset) as usize..])
                {
                    let within = (UVec2::new(x, y) - low).as_dvec2() * scale;
                    *height = if is_ground {
                        height_in_cell(corners, within, rises_eastward(cell))
                    } else {
                        f32::NAN
                    };
                }
            }
        }
        for point in points_within(cells).map(|point| origin + point) {
            // A coarser tile's filler stays: its triangles can still span the outline.
            let (index, at) = (point_index(point), sample(point));
            if tile.near_data[index] || is_root {
                self.grid.row_mut(at.y)[at.x as usize] = tile.heights[index];
            } else if anchor(point, tile.cells) != point {
                self.grid.row_mut(at.y)[at.x as usize] = f32::NAN;
            }
        }
    }

    pub fn height(&self, vertex: IVec2) -> f64 {
        self.tree.height(&self.grid, vertex)
    }
}

impl Errors {
    fn note(&mut self, node: BlockKey, block: Option<&BlockSummary>, last: UVec2) {
        let empty = Patch {
            residual: 0.0,
            range: [f32::INFINITY, f32::NEG_INFINITY],
        };
        let patch = block.map_or(empty, |block| Patch {
            residual: block.residual(),
            range: block.range,
        });
        // The grid's last row and column may start patches of their own.
        let low = node.origin() / BLOCK_CELLS;
        let high = node.origin() + (BLOCK_CELLS << node.level);
        let high = UVec2::select(high.cmpge(last), last, high - 1) / BLOCK_CELLS;
        points_within(high - low).for_each(|step| {
            self.patches[((low.y + step.y) * self.patch_columns + low.x + step.x) as usize] = patch
        });
    }

    /// Forgets the errors of the triangles that touch a rectangle of samples, and a few more.
    fn forget(&mut self, low: IVec2, high: IVec2) {
        for reach in (0..self.tree.half_levels() / 2).map(|level| 1 << level) {
            let (first, last) = (
                low.max(IVec2::splat(reach)) - reach,
                (high + reach).min(self.tree.last() + reach - 1),
            );
            let along = |axis: usize| {
                (((first[axis] + reach - 1) & -reach)..=last[axis]).step_by(reach as usize)
            };
            for y in along(1) {
                along(0).for_each(|x| self.measured[self.tree.index(IVec2::new(x, y))] = [0; 3]);
            }
        }
    }

    fn patches(&self, low: UVec2, high: UVec2) -> impl Iterator<Item = &Patch> {
        let (low, high) = (low / BLOCK_CELLS, high / BLOCK_CELLS);
        (low.y..=high.y).flat_map(move |y| {
            &self.patches[(y * self.patch_columns) as usize..][low.x as usize..=high.x as usize]
        })
    }

    fn extent(&self, triangle: &Triangle) -> (UVec2, UVec2) {
        let [a, b, c] = triangle.corners();
        (
            self.tree.sample(a.min(b).min(c)),
            self.tree.sample(a.max(b).max(c)),
        )
    }

    /// A sample on the line between two patches may have its height from either.
    fn residual(&self, low: UVec2, high: UVec2) -> f64 {
        self.patches(low.saturating_sub(UVec2::ONE), high)
            .fold(0.0, |most, patch| patch.residual.max(most))
            .into()
    }

    #[inline]
    pub fn misfit(&mut self, grid: &Terrain, triangle: &Triangle) -> Misfit {
        if triangle.is_finest() {
            let (low, high) = self.extent(triangle);
            return Misfit {
                error: 0.0,
                residual: self.residual(low, high),
            };
        }
        let (index, side) = (self.tree.index(triangle.middle()), triangle.side());
        if self.measured[index][side] == 0 {
            self.measure(grid, triangle, index);
        }
        Misfit {
            error: unpack(self.measured[index][side]),
            residual: unpack(self.measured[index][2]),
        }
    }

    fn measure(&mut self, grid: &Terrain, triangle: &Triangle, index: usize) {
        let (samples, heights) = (
            triangle.corners().map(|c| self.tree.sample(c).as_dvec2()),
            triangle.corners().map(|c| self.tree.height(grid, c)),
        );
        let furthest = scan::furthest(grid, samples, heights, scan::tolerance(0.0), f64::INFINITY);
        let reach = (triangle.apex - triangle.middle()).abs().max_element();
        let [low, high] = [-reach, reach].map(|step| {
            self.tree
                .sample((triangle.middle() + step).max(IVec2::ZERO))
        });
        self.measured[index][triangle.side()] =
            pack(furthest.map_or(0.0, |furthest| furthest.error));
        self.measured[index][2] = pack(self.residual(low, high));
    }

    /// A box around a triangle whose corners are at `heights`, its samples within `reach` of it, and its halves.
    #[inline]
    pub fn bounds(
        &self,
        triangle: &Triangle,
        heights: [f64; 3],
        reach: f64,
        spacing: DVec2,
    ) -> Bounds {
        let ((low, high), [a, b, c]) = (self.extent(triangle), heights);
        let (mut bottom, mut top) = (a.min(b).min(c) - reach, a.max(b).max(c) + reach);
        // The halves of a triangle that the grid's edge has bent can bulge over other samples.
        if !self
            .tree
            .is_on_grid(triangle.entry.max(triangle.apex).max(triangle.exit))
        {
            for patch in self.patches(low, high) {
                (bottom, top) = (
                    bottom.min(patch.range[0].into()),
                    top.max(patch.range[1].into()),
                );
            }
        }
        Bounds {
            low: (low.as_dvec2() * spacing).extend(bottom),
            high: (high.as_dvec2() * spacing).extend(top),
        }
    }
}
