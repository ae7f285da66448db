//! Reading a binary STL file back, to judge the solid in it.

use std::collections::HashMap;

use glam::DVec3;

/// A corner of an STL facet as the file has it: three little-endian `f32`s.
type Corner<'a> = &'a [u8];

/// The corners of each facet of a binary STL file.
///
/// ```text
/// file:  | header: 80 | facet count: 4 | facet: 50 | facet: 50 | ...
/// facet: | normal: 12 | corner: 12 | corner: 12 | corner: 12 | attributes: 2 |
/// ```
pub fn stl_facets(file: &[u8]) -> Vec<[Corner<'_>; 3]> {
    assert_eq!(
        file.len(),
        84 + 50 * u32::from_le_bytes(file[80..84].try_into().unwrap()) as usize
    );
    let facets = file[84..].chunks(50);
    facets
        .map(|facet| [&facet[12..24], &facet[24..36], &facet[36..48]])
        .collect()
}

fn corner_position(corner: Corner) -> DVec3 {
    let (words, _) = corner.as_chunks();
    DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(words[axis]).into()))
}

/// How many facets have each directed edge.
pub fn edge_uses<'a>(facets: &[[Corner<'a>; 3]]) -> HashMap<(Corner<'a>, Corner<'a>), u32> {
    let mut uses = HashMap::new();
    for &[a, b, c] in facets {
        for edge in [(a, b), (b, c), (c, a)] {
            *uses.entry(edge).or_insert(0) += 1;
        }
    }
    uses
}

/// The volume inside a closed surface, as the signed tetrahedra from the origin to its facets.
pub fn enclosed_volume(facets: &[[Corner; 3]]) -> f64 {
    let mut volume = 0.0;
    for facet in facets {
        let [a, b, c] = facet.map(corner_position);
        volume += a.dot(b.cross(c)) / 6.0;
    }
    volume
}
