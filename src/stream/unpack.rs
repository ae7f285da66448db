//! From the stream's files back to the whole terrain.

use glam::UVec2;

use super::{Manifest, StreamError, decoder};
use crate::hierarchy::{Tile, TileKey, lattice_index};
use crate::terrain::Terrain;

/// Decodes every tile. `read` returns the file at a path relative to the manifest, or why it cannot.
pub fn unpack(
    manifest: &Manifest,
    mut read: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Terrain, StreamError> {
    let mut heights = vec![f32::NAN; manifest.width as usize * manifest.height as usize];
    descend(manifest, manifest.layout().root(), None, &mut read, &mut heights)?;
    let mut terrain = Terrain::new(manifest.size(), manifest.spacing(), heights)?;
    terrain.quantum = Some(manifest.quantum());
    terrain.georeference.clone_from(&manifest.georeference);
    terrain.credit.clone_from(&manifest.credit);
    Ok(terrain)
}

fn descend(
    manifest: &Manifest,
    key: TileKey,
    parent: Option<&Tile<i32>>,
    read: &mut impl FnMut(&str) -> Result<Vec<u8>, String>,
    heights: &mut [f32],
) -> Result<(), StreamError> {
    let path = manifest.tile_path(key);
    let file = read(&path).map_err(|cause| StreamError::UnreadableTile(path, cause))?;
    let tile = decoder::decode(manifest, key, manifest.unseal(key, &file)?, parent)?;
    if key.level == 0 {
        let (origin, quantum) = (key.origin(), manifest.quantum());
        for y in 0..=tile.cells.y {
            let row = &mut heights[(origin.y + y) as usize * manifest.width as usize + origin.x as usize..];
            for (height, index) in
                row[..=tile.cells.x as usize].iter_mut().zip(lattice_index(UVec2::new(0, y))..)
            {
                if tile.near_data[index] {
                    *height = quantum.metres(tile.heights[index]);
                }
            }
        }
    }
    tile.child_keys().try_for_each(|child| descend(manifest, child, Some(&tile), read, heights))
}
