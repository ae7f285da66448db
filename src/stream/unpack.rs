//! From the stream's files back to the whole terrain.

use glam::UVec2;

use super::decoder::{self, DecodedFile, ParentState};
use super::{Manifest, StreamError, points, tile_file};
use crate::hierarchy::{Child, Tile, TileKey, point_index};
use crate::terrain::{Point, Terrain};

/// Decodes every file. `read` returns the file at a path relative to the manifest, or why it
/// cannot.
pub fn unpack(
    manifest: &Manifest,
    read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Terrain, StreamError> {
    unpack_layers(manifest, u32::MAX, read)
}

/// The terrain as the first `layers` levels of files leave it; at least the root is read. Points
/// that have not arrived are fictitious, and holes are only as large as is known by then.
pub fn unpack_layers(
    manifest: &Manifest,
    layers: u32,
    mut read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Terrain, StreamError> {
    let last_level = manifest.layout().top().saturating_sub(layers.max(1) - 1);
    let mut unpacker = Unpacker {
        manifest,
        read: &mut read,
        last_level,
        heights: vec![f32::NAN; manifest.width as usize * manifest.height as usize],
    };
    unpacker.decode_from(manifest.layout().root(), None)?;

    let mut terrain = Terrain::new(manifest.size(), manifest.spacing(), unpacker.heights)?;
    if let Some(count) = manifest.points {
        terrain.set_points(read_points(manifest, count, read)?);
    }
    // Fictitious heights are not whole units, so only a complete terrain keeps the step.
    terrain.quantisation = (last_level == 0).then(|| manifest.quantisation());
    terrain.georeference.clone_from(&manifest.georeference);
    terrain.credit.clone_from(&manifest.credit);
    Ok(terrain)
}

/// Reads the file of scattered points, which must hold `count` of them.
fn read_points(
    manifest: &Manifest,
    count: u32,
    mut read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Vec<Point>, StreamError> {
    let path = manifest.points_path();
    let file = read(&path).map_err(|cause| StreamError::UnreadableTile(path.clone(), cause))?;
    let content = tile_file::verify_checksum(&path, &file)?;
    match points::decode(content, manifest.layout()) {
        Some(points) if points.len() == count as usize => Ok(points),
        _ => Err(StreamError::BadTile(path)),
    }
}

/// Walks the pyramid depth first, so that only one branch of it is in memory at a time.
struct Unpacker<'a, R> {
    manifest: &'a Manifest,
    read: R,
    /// The finest level whose files are read.
    last_level: u32,
    /// The terrain's samples, which are nodata until a tile covers them.
    heights: Vec<f32>,
}

impl<R: FnMut(&str) -> Result<Vec<u8>, String>> Unpacker<'_, R> {
    /// Decodes the file at `key` and those under it.
    fn decode_from(
        &mut self,
        key: TileKey,
        parent: Option<&ParentState>,
    ) -> Result<(), StreamError> {
        let path = self.manifest.tile_path(key);
        let file = (self.read)(&path).map_err(|cause| StreamError::UnreadableTile(path, cause))?;
        let payload = tile_file::payload_in(self.manifest, key, &file)?;
        let DecodedFile { tiles, state } = decoder::decode(self.manifest, key, payload, parent)?;

        let own_tile = &tiles[0];
        if key.level == self.last_level {
            self.write_samples_under(own_tile, &tiles, true);
        } else {
            for child in own_tile.child_keys() {
                self.decode_from(child, Some(&state))?;
            }
        }
        Ok(())
    }

    /// Refines `tile` down to level 0 and writes its samples. It uses the `decoded` tiles where
    /// there are any, and fictitious ones elsewhere. `is_decoded` says which kind `tile` is.
    fn write_samples_under(&mut self, tile: &Tile, decoded: &[Tile], is_decoded: bool) {
        if tile.key.level == 0 {
            self.write_samples(tile);
            return;
        }
        let layout = self.manifest.layout();
        for quadrant in 0..4 {
            let key = tile.key.child(quadrant);
            if !layout.contains(key) {
                continue;
            }
            // Only a decoded tile knows which of its children are all nodata.
            let is_absent = is_decoded && tile.children[quadrant] == Child::Absent;
            if let Some(child) = decoded.iter().find(|child| child.key == key) {
                self.write_samples_under(child, decoded, true);
            } else if !is_absent {
                let child = tile.fictitious_child(key, layout.tile_cells(key));
                self.write_samples_under(&child, decoded, false);
            }
        }
    }

    /// Writes those points of a level 0 tile that have data.
    fn write_samples(&mut self, tile: &Tile) {
        let origin = tile.key.origin();
        let width = self.manifest.width as usize;
        for y in 0..=tile.cells.y {
            let start = (origin.y + y) as usize * width + origin.x as usize;
            let row = &mut self.heights[start..][..=tile.cells.x as usize];
            let indices = point_index(UVec2::new(0, y))..;
            for (height, index) in row.iter_mut().zip(indices) {
                // Storing in both cases lets the compiler use a select instead of a branch.
                *height = if tile.near_data[index] {
                    tile.heights[index]
                } else {
                    *height
                };
            }
        }
    }
}
