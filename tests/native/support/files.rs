//! Writing small elevation files in memory, and importing them.

use std::io::{Cursor, Write};

use glam::UVec2;
use terrabit::internals::export::geotiff;
use terrabit::internals::import::{self, File, ImportError, Imported, Options};
use terrabit::internals::terrain::Terrain;

/// Imports one file with the default options.
pub fn read(name: &str, bytes: &[u8]) -> Result<Imported, ImportError> {
    read_with(name, bytes, &Options::default())
}

pub fn read_with(name: &str, bytes: &[u8], options: &Options) -> Result<Imported, ImportError> {
    import::read(&[File { name, bytes }], options)
}

/// An SRTM tile of 3 by 3 samples, with a void in the middle.
pub fn hgt() -> Vec<u8> {
    let rows_from_north = [[10i16, 20, 30], [40, i16::MIN, 60], [-70, 80, 90]];
    rows_from_north
        .into_iter()
        .flatten()
        .flat_map(i16::to_be_bytes)
        .collect()
}

/// A 16-bit grey PNG.
pub fn png16(size: UVec2, values: &[u16]) -> Vec<u8> {
    let pixels: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_be_bytes())
        .collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.x, size.y);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&pixels)
        .unwrap();
    file
}

/// A zip archive of files, each given as its name and its bytes.
pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    for (name, bytes) in members {
        archive.start_file(*name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A GeoTIFF, as the library exports it.
pub fn tiff(terrain: &Terrain) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    geotiff::write(terrain, &mut file).unwrap();
    file.into_inner()
}
