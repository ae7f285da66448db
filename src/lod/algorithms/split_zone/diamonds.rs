//! Finding the way among a bitree's diamonds, each of which is known by its centre.
//!
//! A diamond's *parents* are those centred on its two apexes, and its *children* are those whose
//! hypotenuses are its four sides:
//!
//! ```text
//!           P
//!         /   \
//!       c       c           o  the centre
//!     /           \         P  a parent, which must be split before the diamond is
//!   +-------o-------+       c  a child, which must be merged before the diamond is
//!     \           /
//!       c       c
//!         \   /
//!           P
//! ```

use glam::{DVec2, IVec2};

use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};

/// A diamond's triangles: two, or one at the grid's edge.
pub fn triangles(bitree: Bitree, centre: IVec2) -> impl Iterator<Item = Triangle> {
    let diamond = Diamond::at(centre);
    (0..2)
        .map(move |side| diamond.triangle(side))
        .filter(move |triangle| bitree.has(triangle))
}

/// The centres of a diamond's parents. Either may instead be a corner of the roots.
pub fn parents(bitree: Bitree, centre: IVec2) -> impl Iterator<Item = IVec2> {
    triangles(bitree, centre).map(|triangle| triangle.apex)
}

/// The centres of a diamond's children.
pub fn children(bitree: Bitree, centre: IVec2) -> impl Iterator<Item = IVec2> {
    triangles(bitree, centre)
        .flat_map(|triangle| triangle.children())
        .filter(move |half| bitree.has(half) && !half.is_finest())
        .map(|half| half.middle())
}

/// The triangles that can be split over a place, from a root down. The place is in samples.
pub fn triangles_over(bitree: Bitree, place: DVec2) -> Vec<Triangle> {
    let distance = |triangle: &Triangle| {
        let centroid = (triangle.entry + triangle.apex + triangle.exit).as_dvec2() / 3.0;
        centroid.distance(place)
    };

    let mut path = Vec::new();
    let mut pair = bitree.roots();
    loop {
        let nearest = pair
            .into_iter()
            .filter(|triangle| bitree.has(triangle) && !triangle.is_finest())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some(triangle) = nearest else {
            return path;
        };
        path.push(triangle);
        pair = triangle.children();
    }
}
