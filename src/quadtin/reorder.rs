//! Puts a network's vertices in the order in which frames read them.
//!
//! A frame looks at a vertex if a parent's error is more than the view allows there. So the
//! vertices are sorted by the octave of that error, and within each octave as a walk meets them. A
//! frame then reads a few stretches of memory from end to end, and seldom waits for it.

use super::{CORNERS, NONE, Network, NetworkTriangle};

/// The errors must be saturated. Each vertex still comes after those that it depends on.
pub fn reorder(network: &mut Network) {
    let mut order: Vec<u32> = (0..CORNERS).collect();
    let mut is_listed = vec![false; network.vertices.len()];
    for root in network.roots() {
        list_under(network, &root, &mut is_listed, &mut order);
    }

    // The parent with less error decides, so that neither can come later.
    order[CORNERS as usize..].sort_by_cached_key(|&vertex| {
        let apexes = network.vertex(vertex).apexes.into_iter();
        let parents = apexes.filter(|&apex| apex >= CORNERS && apex != NONE);
        let errors = parents.map(|parent| network.vertex(parent).error);
        let exponent = errors.fold(f32::INFINITY, f32::min).to_bits() >> 23;
        !exponent
    });

    let mut new_indices = vec![NONE; order.len()];
    for (new_index, &vertex) in (0..).zip(&order) {
        new_indices[vertex as usize] = new_index;
    }
    let renumber = |vertex: u32| new_indices.get(vertex as usize).copied().unwrap_or(NONE);
    for vertex in &mut network.vertices {
        vertex.start = renumber(vertex.start);
        vertex.apexes = vertex.apexes.map(renumber);
        vertex.children = vertex.children.map(|side| side.map(renumber));
    }

    // Each swap puts one vertex in its place, so no second copy of the network is needed.
    for index in 0..new_indices.len() {
        while new_indices[index] as usize != index {
            let target = new_indices[index] as usize;
            network.vertices.swap(index, target);
            new_indices.swap(index, target);
        }
    }
}

fn list_under(
    network: &Network,
    triangle: &NetworkTriangle,
    is_listed: &mut [bool],
    order: &mut Vec<u32>,
) {
    if triangle.middle == NONE {
        return;
    }
    list_after_parents(network, triangle.middle, is_listed, order);
    for half in &network.halves(triangle) {
        list_under(network, half, is_listed, order);
    }
}

fn list_after_parents(
    network: &Network,
    vertex: u32,
    is_listed: &mut [bool],
    order: &mut Vec<u32>,
) {
    if vertex < CORNERS || vertex == NONE || is_listed[vertex as usize] {
        return;
    }
    is_listed[vertex as usize] = true;
    for apex in network.vertex(vertex).apexes {
        list_after_parents(network, apex, is_listed, order);
    }
    order.push(vertex);
}
