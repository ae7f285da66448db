//! Letting go of the tiles that views have not used for longest.

use glam::IVec2;

use super::TileCache;
use crate::hierarchy::TileKey;

impl TileCache {
    /// Starts a frame: if there are more than `most` lattices, drops tiles that the last frame did not use, and
    /// returns them. A tile goes only after its children, and its lattice stays while a neighbour reads its edge.
    pub fn evict(&mut self, most: usize) -> Vec<TileKey> {
        let last_frame = self.frame;
        self.frame += 1;
        let mut evicted = Vec::new();
        if self.tiles().count() <= most {
            return evicted;
        }
        let unused = self
            .tiles()
            .filter(|(_, lattice)| lattice.arrived && lattice.used.get() < last_frame);
        let mut unused: Vec<_> = unused
            .map(|(_, lattice)| (lattice.used.get(), lattice.tile.key))
            .collect();
        // The oldest first, and among them the finest.
        unused.sort_by_cached_key(|(_, key)| key.level);
        unused.sort_by_cached_key(|&(used, _)| used);
        for (_, key) in unused {
            let has_child =
                key.level > 0 && (0..4).any(|quadrant| self.has_arrived(key.child(quadrant)));
            if self.tiles().count() <= most - most / 8 {
                break;
            } else if !has_child && key != self.layout().root() {
                self.unarrive(key);
                evicted.push(key);
                self.around(key)
                    .chain([key])
                    .for_each(|key| self.remove_if_idle(key));
            }
        }
        evicted
    }

    fn around(&self, key: TileKey) -> impl Iterator<Item = TileKey> + use<> {
        [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
            .into_iter()
            .filter_map(move |side| {
                Some(TileKey {
                    position: key.position.checked_add_signed(side)?,
                    ..key
                })
            })
    }

    fn has_arrived(&self, key: TileKey) -> bool {
        self.get(key).is_some_and(|lattice| lattice.arrived)
    }

    fn remove_if_idle(&mut self, key: TileKey) {
        let has_child =
            key.level > 0 && (0..4).any(|quadrant| self.get(key.child(quadrant)).is_some());
        if self.get(key).is_some()
            && !has_child
            && !self
                .around(key)
                .chain([key])
                .any(|key| self.has_arrived(key))
        {
            self.remove(key);
            self.remove_if_idle(key.parent());
        }
    }
}
