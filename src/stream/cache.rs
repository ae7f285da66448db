//! What has arrived, as one continuous surface.
//!
//! A point that has not arrived is fictitious: the mean of its hypotenuse's ends. A height is a function of
//! position alone, whichever triangle asks for it, so no order of arrival can open a crack.

use std::cell::Cell;

use glam::{DVec2, IVec2, UVec2};

use super::Manifest;
use crate::hierarchy::block::{BLOCK_CELLS, LevelErrors};
use crate::hierarchy::{
    BLOCKS_PER_SIDE, Child, Layout, TILE_CELLS, Tile, TileKey, anchor, height_in_cell, lattice_index,
    points_within, rises_eastward,
};

const REAL: u8 = u8::MAX;

/// What selection needs to know of a hyper-block that has ground.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// For each kind of [`Diagonals`](crate::hierarchy::block::Diagonals).
    pub errors: [LevelErrors; 2],
    /// Every sample under the block lies between these heights.
    pub range: [f32; 2],
}

impl Block {
    /// No sample is further than this from the lattice that the block has.
    pub fn residual(&self) -> f32 {
        let [[.., finest], _] = self.errors;
        finest
    }
}

/// One tile's place in the cache. It exists once the tile has arrived, or a neighbour has given it an edge.
pub struct Lattice {
    /// Only `heights` means anything until the tile has arrived.
    pub tile: Tile,
    pub arrived: bool,
    /// In the error order, a tile can also arrive in part with the files above its own.
    pub has_its_file: bool,
    /// The cache's revision when the tile last arrived.
    pub revision: u64,
    /// The same for when its heights, or its neighbours', last changed.
    pub changed: u64,
    /// The frame that last asked for it.
    pub(super) used: Cell<u32>,
    /// Its share of the points received.
    points: u64,
    /// For each height: zero if it is made up here, `REAL`, or else the number of the layer that it came with.
    /// A height only gives way to a more trusted one, so each stays within the tolerance of its tile.
    trust: Vec<u8>,
    blocks: [Option<Block>; (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize],
}

impl Lattice {
    pub fn blocks(&self) -> &[Option<Block>] {
        &self.blocks
    }

    /// How far its heights may be from the real ones, in metres: zero but in the error order.
    pub fn tolerance(&self) -> f32 {
        self.tile.layer.as_ref().map_or(0.0, |layer| layer.tolerance)
    }

    pub fn is_complete(&self) -> bool {
        self.arrived && self.tolerance() == 0.0
    }

    /// Inherits the parent's points and makes up the others that have not arrived.
    fn refine(&mut self, parent: &Self) {
        let (key, cells) = (self.tile.key, self.tile.cells);
        for point in points_within(cells) {
            let index = lattice_index(point);
            let offered = if anchor(point, cells) == point {
                parent.trust[lattice_index(key.in_parent(point))]
            } else {
                0
            };
            if self.trust[index] == 0 || offered > self.trust[index] {
                (self.tile.heights[index], self.trust[index]) =
                    (self.tile.fictitious(point, &parent.tile), offered);
            }
        }
    }
}

fn summarise(tile: &Tile, block: UVec2) -> Option<Block> {
    let origin = block * BLOCK_CELLS;
    let cells = tile.cells.saturating_sub(origin).min(UVec2::splat(BLOCK_CELLS));
    if cells.min_element() == 0 || !points_within(cells - 1).any(|cell| tile.is_ground(origin + cell)) {
        return None;
    }
    // Vertices that are off by the tolerance move the surface by no more.
    let tolerance = tile.layer.as_ref().map_or(0.0, |layer| layer.tolerance);
    let errors = tile.errors[(block.y * BLOCKS_PER_SIDE + block.x) as usize]
        .map(|errors| errors.map(|error| error + tolerance));
    let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
    for y in 0..=cells.y {
        let start = lattice_index(origin + UVec2::new(0, y));
        for index in (start..=start + cells.x as usize).filter(|&index| tile.near_data[index]) {
            let height = tile.heights[index];
            (low, high) =
                (if height < low { height } else { low }, if height > high { height } else { high });
        }
    }
    // No sample is further from the lattice than the finest level's error.
    let [[.., finest], _] = errors;
    Some(Block { errors, range: [low - finest, high + finest] })
}

pub struct TileCache {
    layout: Layout,
    spacing: DVec2,
    /// A lattice keeps its slot, so a renderer can mirror them one for one.
    lattices: Vec<Option<Lattice>>,
    /// For each level: tiles in a row, and each tile's slot.
    slots: Vec<(u32, Vec<Option<u32>>)>,
    pub(super) frame: u32,
    is_textured: bool,
    points_received: u64,
    revision: u64,
}

impl TileCache {
    pub fn new(layout: Layout, spacing: DVec2) -> Self {
        let table =
            |level| (layout.tiles(level).x, vec![None; layout.tiles(level).element_product() as usize]);
        let slots = (0..=layout.top()).map(table).collect();
        Self {
            layout,
            spacing,
            lattices: Vec::new(),
            slots,
            frame: 0,
            is_textured: false,
            points_received: 0,
            revision: 0,
        }
    }

    pub fn for_manifest(manifest: &Manifest) -> Self {
        Self { is_textured: manifest.textured, ..Self::new(manifest.layout(), manifest.spacing()) }
    }

    /// Whether tiles bring imagery, and so are worth fetching even for flat ground.
    pub fn is_textured(&self) -> bool {
        self.is_textured
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn spacing(&self) -> DVec2 {
        self.spacing
    }

    /// Rises whenever a tile arrives or goes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Each with its slot.
    pub fn lattices(&self) -> impl Iterator<Item = (usize, &Lattice)> {
        self.lattices.iter().enumerate().filter_map(|(slot, lattice)| Some((slot, lattice.as_ref()?)))
    }

    /// One more than the last slot.
    pub fn slots(&self) -> usize {
        self.lattices.len()
    }

    /// Grid points that have arrived, each counted once, with those that fill a hole's edge.
    pub fn points_received(&self) -> u64 {
        self.points_received
    }

    pub fn slot(&self, key: TileKey) -> Option<usize> {
        let (width, slots) =
            self.slots.get(key.level as usize).filter(|(width, _)| key.position.x < *width)?;
        slots
            .get(key.position.y as usize * *width as usize + key.position.x as usize)?
            .map(|slot| slot as usize)
    }

    pub fn lattice(&self, key: TileKey) -> Option<&Lattice> {
        self.lattices[self.slot(key)?].as_ref()
    }

    fn held(&mut self, slot: usize) -> &mut Lattice {
        self.lattices[slot].as_mut().expect("the slot is in use")
    }

    fn both(&mut self, slots: [usize; 2]) -> [&mut Lattice; 2] {
        self.lattices
            .get_disjoint_mut(slots)
            .expect("the slots differ")
            .map(|lattice| lattice.as_mut().expect("the slot is in use"))
    }

    fn set_slot(&mut self, key: TileKey, slot: Option<usize>) {
        let (width, slots) = &mut self.slots[key.level as usize];
        slots[(key.position.y * *width + key.position.x) as usize] = slot.map(|slot| slot as u32);
    }

    /// The tile, if it has arrived. Asking keeps it from being evicted.
    pub fn arrived(&self, key: TileKey) -> Option<&Lattice> {
        self.lattice(key).filter(|lattice| lattice.arrived).inspect(|lattice| lattice.used.set(self.frame))
    }

    /// Leaves a tile's heights for its neighbours, but makes it one to fetch again.
    pub(super) fn unarrive(&mut self, key: TileKey) {
        self.revision += 1;
        let Some(lattice) = self.slot(key).map(|slot| self.held(slot)) else { return };
        (lattice.arrived, lattice.has_its_file) = (false, false);
    }

    pub(super) fn remove(&mut self, key: TileKey) {
        self.points_received -=
            self.slot(key).and_then(|slot| self.lattices[slot].take()).map_or(0, |lattice| lattice.points);
        self.set_slot(key, None);
    }

    /// The files to fetch for the tiles that are `wanted`, in the same order. In the error order a tile can be
    /// known before the files above its own have come, and those are next.
    pub fn files_for(&self, wanted: impl Iterator<Item = TileKey>) -> Vec<TileKey> {
        let mut files = Vec::new();
        for mut key in wanted {
            while key != self.layout.root()
                && !self.lattice(key.parent()).is_some_and(|parent| parent.has_its_file)
            {
                key = key.parent();
            }
            files.extend((!files.contains(&key)).then_some(key));
        }
        files
    }

    /// The next tile to fetch on the way to `key`; `None` if its own file has come or it does not exist.
    pub fn next_missing(&self, mut key: TileKey) -> Option<TileKey> {
        if let Some(lattice) = self.arrived(key) {
            return (!lattice.has_its_file).then_some(key);
        }
        while key.level < self.layout.top() {
            if let Some(parent) = self.arrived(key.parent()) {
                return (parent.tile.children[key.quadrant()] != Child::Absent).then_some(key);
            }
            key = key.parent();
        }
        Some(key)
    }

    /// Adds a tile whose parent has arrived, or a later layer of one.
    pub fn insert(&mut self, mut tile: Tile) {
        self.revision += 1;
        let (slot, revision, top, frame) =
            (self.make(tile.key), self.revision, self.layout.top(), self.frame);
        let (lattice, mut points) = (self.held(slot), 0);
        for index in points_within(tile.cells).map(lattice_index) {
            let trust =
                tile.layer.as_ref().filter(|layer| !layer.real[index]).map_or(REAL, |layer| layer.number);
            if trust < lattice.trust[index] {
                tile.heights[index] = lattice.tile.heights[index];
            } else {
                points += u64::from(trust == REAL && lattice.trust[index] != REAL && tile.near_data[index]);
                lattice.trust[index] = trust;
            }
        }
        for (block, position) in
            lattice.blocks.iter_mut().zip(points_within(UVec2::splat(BLOCKS_PER_SIDE - 1)))
        {
            *block = summarise(&tile, position);
        }
        lattice.has_its_file =
            tile.layer.as_ref().is_none_or(|layer| u32::from(layer.number) + tile.key.level > top);
        (lattice.tile, lattice.arrived, lattice.revision, lattice.points) =
            (tile, true, revision, lattice.points + points);
        lattice.used.set(frame);
        self.points_received += points;
        self.propagate(slot);
        // A file's corners come before it in either order, so diagonal neighbours need nothing.
        for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            self.share_edge(slot, side);
        }
    }

    /// Gives the neighbour on `side` the points of the edge between them.
    fn share_edge(&mut self, slot: usize, side: IVec2) {
        let Tile { key, cells, .. } = self.held(slot).tile;
        let neighbour = key.position.checked_add_signed(side).map(|position| TileKey { position, ..key });
        let Some(neighbour) = neighbour.filter(|&neighbour| self.layout.contains(neighbour)) else { return };
        let other = self.make(neighbour);
        let [giver, taker] = self.both([slot, other]);
        let [here, there] = [side, -side].map(|side| side.max(IVec2::ZERO).as_uvec2() * TILE_CELLS);
        for along in points_within(cells * side.perp().abs().as_uvec2()) {
            let (from, to) = (lattice_index(here + along), lattice_index(there + along));
            if giver.trust[from] > taker.trust[to] {
                (taker.tile.heights[to], taker.trust[to]) = (giver.tile.heights[from], giver.trust[from]);
            }
        }
        self.propagate(other);
    }

    /// The slot of `key`, made with fictitious heights if it is new.
    fn make(&mut self, key: TileKey) -> usize {
        self.slot(key).unwrap_or_else(|| {
            let tile = Tile::blank(key, self.layout.tile_cells(key));
            let mut lattice = Lattice {
                trust: vec![0; tile.heights.len()],
                tile,
                arrived: false,
                has_its_file: false,
                revision: 0,
                changed: self.revision,
                used: Cell::new(self.frame),
                points: 0,
                blocks: Default::default(),
            };
            if key != self.layout.root() {
                let parent = self.make(key.parent());
                lattice.refine(self.held(parent));
            }
            let slot = self.lattices.iter().position(Option::is_none).unwrap_or(self.lattices.len());
            self.lattices.resize_with(self.lattices.len().max(slot + 1), || None);
            self.lattices[slot] = Some(lattice);
            self.set_slot(key, Some(slot));
            slot
        })
    }

    /// Carries a change of heights down to the fictitious points that depend on them.
    fn propagate(&mut self, slot: usize) {
        self.held(slot).changed = self.revision;
        let key = self.held(slot).tile.key;
        for quadrant in 0..if key.level > 0 { 4 } else { 0 } {
            let Some(child) = self.slot(key.child(quadrant)).filter(|&child| !self.held(child).is_complete())
            else {
                continue;
            };
            let [parent, lattice] = self.both([slot, child]);
            lattice.refine(parent);
            self.propagate(child);
        }
    }

    /// The finest lattice over `sample` among those that `accept`.
    fn finest(&self, sample: UVec2, accept: impl Fn(&Lattice) -> bool) -> Option<&Tile> {
        let mut lattices =
            (0..=self.layout.top()).filter_map(|level| self.lattice(self.layout.tile_at(level, sample)));
        lattices.find(|lattice| accept(lattice)).map(|lattice| &lattice.tile)
    }

    /// The cell of `tile` that holds `sample`.
    fn cell(&self, tile: &Tile, sample: UVec2) -> UVec2 {
        (sample.min(self.layout.last() - 1) >> tile.key.level) - tile.key.origin()
    }

    /// The surface's height at `position`, which is in samples and is moved onto the grid; zero while the
    /// cache is empty. `shaders/atlas.wgsl` does the same on the GPU.
    pub fn height(&self, position: DVec2) -> f32 {
        let position = position.clamp(DVec2::ZERO, self.layout.last().as_dvec2());
        let Some(tile) = self.finest(position.as_uvec2(), |_| true) else { return 0.0 };
        let cell = self.cell(tile, position.as_uvec2());
        let [low, high] =
            [0, 1].map(|far| self.layout.sample(tile.key.level, tile.key.origin() + cell + far).as_dvec2());
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .map(|step| tile.heights[lattice_index(cell + step)]);
        height_in_cell(corners, (position - low) / (high - low), rises_eastward(cell))
    }

    /// Whether `position`, in samples, is on the grid and not in a hole, as far as is known.
    pub fn is_ground(&self, position: DVec2) -> bool {
        let on_grid =
            position.cmpge(DVec2::ZERO).all() && position.cmple(self.layout.last().as_dvec2()).all();
        let sample = position.as_uvec2();
        on_grid
            && self
                .finest(sample, |lattice| lattice.arrived)
                .is_some_and(|tile| tile.is_ground(self.cell(tile, sample)))
    }
}
