//! What has arrived, as one continuous surface.
//!
//! A point that has not arrived is fictitious: the mean of its hypotenuse's ends. A height is a function of
//! position alone, whichever triangle asks for it, so no order of arrival can open a crack.

use glam::{DVec2, IVec2, UVec2};

use super::{CachedTile, Manifest};
use crate::hierarchy::{Child, Layout, Tile, TileKey, height_in_cell, point_index, rises_eastward};

pub struct TileCache {
    layout: Layout,
    spacing: DVec2,
    /// A lattice keeps its slot, so a renderer can mirror them one for one.
    lattices: Vec<Option<CachedTile>>,
    /// For each level: tiles in a row, and each tile's slot.
    slots: Vec<(u32, Vec<Option<u32>>)>,
    pub(super) frame: u32,
    is_textured: bool,
    points_received: u64,
    revision: u64,
}

impl TileCache {
    pub fn new(layout: Layout, spacing: DVec2) -> Self {
        let table = |level| {
            (
                layout.tiles(level).x,
                vec![None; layout.tiles(level).element_product() as usize],
            )
        };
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
        Self {
            is_textured: manifest.textured,
            ..Self::new(manifest.layout(), manifest.spacing())
        }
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
    pub fn tiles(&self) -> impl Iterator<Item = (usize, &CachedTile)> {
        self.lattices
            .iter()
            .enumerate()
            .filter_map(|(slot, lattice)| Some((slot, lattice.as_ref()?)))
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
        let (width, slots) = self
            .slots
            .get(key.level as usize)
            .filter(|(width, _)| key.position.x < *width)?;
        slots
            .get(key.position.y as usize * *width as usize + key.position.x as usize)?
            .map(|slot| slot as usize)
    }

    pub fn get(&self, key: TileKey) -> Option<&CachedTile> {
        self.lattices[self.slot(key)?].as_ref()
    }

    fn held(&mut self, slot: usize) -> &mut CachedTile {
        self.lattices[slot].as_mut().expect("the slot is in use")
    }

    fn both(&mut self, slots: [usize; 2]) -> [&mut CachedTile; 2] {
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
    pub fn arrived(&self, key: TileKey) -> Option<&CachedTile> {
        self.get(key)
            .filter(|lattice| lattice.arrived)
            .inspect(|lattice| lattice.used.set(self.frame))
    }

    /// Leaves a tile's heights for its neighbours, but makes it one to fetch again.
    pub(super) fn unarrive(&mut self, key: TileKey) {
        self.revision += 1;
        let Some(lattice) = self.slot(key).map(|slot| self.held(slot)) else {
            return;
        };
        (lattice.arrived, lattice.has_its_file) = (false, false);
    }

    pub(super) fn remove(&mut self, key: TileKey) {
        self.points_received -= self
            .slot(key)
            .and_then(|slot| self.lattices[slot].take())
            .map_or(0, |lattice| lattice.points);
        self.set_slot(key, None);
    }

    /// The files to fetch for the tiles that are `wanted`, in the same order. In the error order a tile can be
    /// known before the files above its own have come, and those are next.
    pub fn files_for(&self, wanted: impl Iterator<Item = TileKey>) -> Vec<TileKey> {
        let mut files = Vec::new();
        for mut key in wanted {
            while key != self.layout.root()
                && !self
                    .get(key.parent())
                    .is_some_and(|parent| parent.has_its_file)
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
    pub fn insert(&mut self, tile: Tile) {
        self.revision += 1;
        let (slot, revision, top, frame) = (
            self.make(tile.key),
            self.revision,
            self.layout.top(),
            self.frame,
        );
        let lattice = self.held(slot);
        lattice.used.set(frame);
        self.points_received += lattice.receive(tile, top, revision);
        self.propagate(slot);
        // A file's corners come before it in either order, so diagonal neighbours need nothing.
        for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            self.share_edge(slot, side);
        }
    }

    /// Gives the neighbour on `side` the points of the edge between them.
    fn share_edge(&mut self, slot: usize, side: IVec2) {
        let key = self.held(slot).tile.key;
        let neighbour = key
            .position
            .checked_add_signed(side)
            .map(|position| TileKey { position, ..key });
        let Some(neighbour) = neighbour.filter(|&neighbour| self.layout.contains(neighbour)) else {
            return;
        };
        let other = self.make(neighbour);
        let [giver, taker] = self.both([slot, other]);
        taker.take_edge(giver, side);
        self.propagate(other);
    }

    /// The slot of `key`, made with fictitious heights if it is new.
    fn make(&mut self, key: TileKey) -> usize {
        self.slot(key).unwrap_or_else(|| {
            let tile = Tile::blank(key, self.layout.tile_cells(key));
            let mut lattice = CachedTile::new(tile, self.revision, self.frame);
            if key != self.layout.root() {
                let parent = self.make(key.parent());
                lattice.refine(self.held(parent));
            }
            let slot = self
                .lattices
                .iter()
                .position(Option::is_none)
                .unwrap_or(self.lattices.len());
            self.lattices
                .resize_with(self.lattices.len().max(slot + 1), || None);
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
            let Some(child) = self
                .slot(key.child(quadrant))
                .filter(|&child| !self.held(child).is_complete())
            else {
                continue;
            };
            let [parent, lattice] = self.both([slot, child]);
            lattice.refine(parent);
            self.propagate(child);
        }
    }

    /// The finest lattice over `sample` among those that `accept`.
    fn finest(&self, sample: UVec2, accept: impl Fn(&CachedTile) -> bool) -> Option<&Tile> {
        let mut lattices = (0..=self.layout.top())
            .filter_map(|level| self.get(self.layout.tile_at(level, sample)));
        lattices
            .find(|lattice| accept(lattice))
            .map(|lattice| &lattice.tile)
    }

    /// The cell of `tile` that holds `sample`.
    fn cell(&self, tile: &Tile, sample: UVec2) -> UVec2 {
        (sample.min(self.layout.last() - 1) >> tile.key.level) - tile.key.origin()
    }

    /// The surface's height at `position`, which is in samples and is moved onto the grid; zero while the
    /// cache is empty. `shaders/atlas.wgsl` does the same on the GPU.
    pub fn height(&self, position: DVec2) -> f32 {
        let position = position.clamp(DVec2::ZERO, self.layout.last().as_dvec2());
        let Some(tile) = self.finest(position.as_uvec2(), |_| true) else {
            return 0.0;
        };
        let cell = self.cell(tile, position.as_uvec2());
        let [low, high] = [0, 1].map(|far| {
            self.layout
                .sample(tile.key.level, tile.key.origin() + cell + far)
                .as_dvec2()
        });
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .map(|step| tile.heights[point_index(cell + step)]);
        height_in_cell(
            corners,
            (position - low) / (high - low),
            rises_eastward(cell),
        )
    }

    /// Whether `position`, in samples, is on the grid and not in a hole, as far as is known.
    pub fn is_ground(&self, position: DVec2) -> bool {
        let on_grid = position.cmpge(DVec2::ZERO).all()
            && position.cmple(self.layout.last().as_dvec2()).all();
        let sample = position.as_uvec2();
        on_grid
            && self
                .finest(sample, |lattice| lattice.arrived)
                .is_some_and(|tile| tile.is_ground(self.cell(tile, sample)))
    }
}
