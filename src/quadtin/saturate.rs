//! Makes every node's error, sphere and cone hold those of the nodes under it.

use glam::{DVec3, DVec4, Vec4};

use super::{CORNERS, NONE, Network};

/// The smallest sphere around two.
fn enclose(a: DVec4, b: DVec4) -> DVec4 {
    let distance = a.truncate().distance(b.truncate());
    if distance + a.w.min(b.w) <= a.w.max(b.w) {
        return if a.w >= b.w { a } else { b };
    }
    let radius = (distance + a.w + b.w) / 2.0;
    a.truncate()
        .lerp(b.truncate(), (radius - a.w) / distance)
        .extend(radius)
}

/// `ends` are those of each node's hypotenuse.
pub fn saturate(network: &mut Network, ends: &[[u32; 2]]) {
    for vertex in (CORNERS..network.nodes.len() as u32).rev() {
        let (node, [start, end]) = (*network.node(vertex), ends[vertex as usize]);
        let children = || {
            node.children
                .as_flattened()
                .iter()
                .filter(|&&child| child != NONE)
                .map(|&child| network.node(child))
        };
        let other_apex = if node.apexes[1] == NONE {
            end
        } else {
            node.apexes[1]
        };
        let (rim, centre) = (
            [end, node.apexes[0], start, other_apex].map(|corner| network.position(corner)),
            network.position(vertex),
        );

        // Samples lie within the error of the triangles. Points that they miss become vertices further down.
        let reach = f64::from(
            if node.own_error.is_finite() {
                node.own_error
            } else {
                0.0
            }
            .max(node.thinning_error),
        );
        let (low, high) = rim.iter().fold((centre, centre), |(low, high), &corner| {
            (low.min(corner), high.max(corner))
        });
        let own = low
            .midpoint(high)
            .extend(((high - low) / 2.0 + DVec3::Z * reach).length());
        let sphere = children()
            .map(|child| Vec4::from(child.sphere).as_dvec4())
            .fold(own, enclose);
        // Room for rounding to single precision, so that the nesting is exact.
        let radius = sphere.w + 1e-6 * (sphere.w + sphere.truncate().abs().max_element());

        let halves = if node.apexes[1] == NONE { 2 } else { 4 };
        let normals = [0, 1, 2, 3].map(|side| {
            (rim[side] - centre)
                .cross(rim[(side + 1) % 4] - centre)
                .as_vec3()
                .normalize_or(glam::Vec3::Z)
        });
        let axis = normals[..halves]
            .iter()
            .sum::<glam::Vec3>()
            .normalize_or(glam::Vec3::Z);
        let cones = normals[..halves]
            .iter()
            .map(|normal| normal.extend(0.0))
            .chain(children().map(|child| child.cone.into()));
        // The chord's bound on the angle saves an arc cosine.
        let angle = |other: Vec4| {
            axis.distance(other.truncate()) * (1.0 + 0.15 * axis.distance_squared(other.truncate()))
                + other.w
        };
        let (spread, error) = (
            cones.map(angle).fold(0.0, f32::max),
            children()
                .map(|child| child.error)
                .fold(node.own_error, f32::max),
        );

        let node = &mut network.nodes[vertex as usize];
        (node.error, node.sphere, node.cone) = (
            error,
            sphere.with_w(radius).as_vec4().into(),
            axis.extend(spread + 1e-5).into(),
        );
    }
}
