//! From the stream's files back to the whole terrain.

use glam::UVec2;

use super::decoder::{self, Context};
use super::{Manifest, StreamError, points, tile_file};
use crate::hierarchy::{Child, Tile, TileKey, point_index};
use crate::terrain::Terrain;

/// Decodes every file. `read` returns the file at a path relative to the manifest, or why it cannot.
pub fn unpack(
    manifest: &Manifest,
    read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Terrain, StreamError> {
    unpack_layers(manifest, u32::MAX, read)
}

/// The terrain as the first `layers` levels of files leave it, at least one. Points that have not arrived are
/// fictitious, and holes are only as large as is known by then.
pub fn unpack_layers(
    manifest: &Manifest,
    layers: u32,
    read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Terrain, StreamError> {
    let last_level = manifest.layout().top().saturating_sub(layers.max(1) - 1);
    let heights = vec![f32::NAN; manifest.width as usize * manifest.height as usize];
    let mut unpacker = Unpacker {
        manifest,
        read,
        last_level,
        heights,
    };
    unpacker.descend(manifest.layout().root(), None)?;
    let mut terrain = Terrain::new(manifest.size(), manifest.spacing(), unpacker.heights)?;
    if let Some(count) = manifest.points {
        let path = manifest.points_path();
        let file = (unpacker.read)(&path)
            .map_err(|cause| StreamError::UnreadableTile(path.clone(), cause))?;
        let points = points::decode(tile_file::verify_checksum(&path, &file)?, manifest.layout())
            .filter(|points| points.len() == count as usize);
        terrain.set_points(points.ok_or(StreamError::BadTile(path))?);
    }
    terrain.quantisation = (last_level == 0).then(|| manifest.quantisation());
    terrain.georeference.clone_from(&manifest.georeference);
    terrain.credit.clone_from(&manifest.credit);
    Ok(terrain)
}

struct Unpacker<'a, R> {
    manifest: &'a Manifest,
    read: R,
    last_level: u32,
    heights: Vec<f32>,
}

impl<R: FnMut(&str) -> Result<Vec<u8>, String>> Unpacker<'_, R> {
    fn descend(&mut self, key: TileKey, parent: Option<&Context>) -> Result<(), StreamError> {
        let path = self.manifest.tile_path(key);
        let file = (self.read)(&path).map_err(|cause| StreamError::UnreadableTile(path, cause))?;
        let (tiles, context) = decoder::decode(
            self.manifest,
            key,
            tile_file::code_in(self.manifest, key, &file)?,
            parent,
        )?;
        if key.level == self.last_level {
            self.paint(&tiles[0], &tiles, true);
            return Ok(());
        }
        tiles[0]
            .child_keys()
            .try_for_each(|child| self.descend(child, Some(&context)))
    }

    /// Writes the samples under `tile`, from the `decoded` tiles and fictitious ones between.
    fn paint(&mut self, tile: &Tile, decoded: &[Tile], is_decoded: bool) {
        let (layout, origin) = (self.manifest.layout(), tile.key.origin());
        if tile.key.level == 0 {
            for y in 0..=tile.cells.y {
                let row = &mut self.heights
                    [(origin.y + y) as usize * self.manifest.width as usize + origin.x as usize..];
                for (height, index) in row[..=tile.cells.x as usize]
                    .iter_mut()
                    .zip(point_index(UVec2::new(0, y))..)
                {
                    *height = if tile.near_data[index] {
                        tile.heights[index]
                    } else {
                        *height
                    };
                }
            }
            return;
        }
        for key in (0..4)
            .map(|quadrant| tile.key.child(quadrant))
            .filter(|&key| layout.contains(key))
        {
            if let Some(child) = decoded.iter().find(|child| child.key == key) {
                self.paint(child, decoded, true);
            } else if !is_decoded || tile.children[key.quadrant()] != Child::Absent {
                self.paint(
                    &tile.fictitious_child(key, layout.tile_cells(key)),
                    decoded,
                    false,
                );
            }
        }
    }
}
