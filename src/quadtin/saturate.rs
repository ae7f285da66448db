//! Saturation: making each vertex's error, sphere and cone hold those of the vertices under it.

use glam::{DVec3, DVec4, Vec3, Vec4};

use super::{CORNERS, NONE, Network, NetworkVertex};

/// A sphere grows by this share of its radius and coordinates. That is more than rounding to single
/// precision can take away, so spheres still nest exactly as they are stored.
const SPHERE_MARGIN: f64 = 1e-6;

/// A cone grows by this many radians, for the same reason.
const CONE_MARGIN: f32 = 1e-5;

/// Fills in the `error`, `sphere` and `cone` of every vertex but the root's corners.
pub fn saturate(network: &mut Network) {
    let hypotenuses = hypotenuses(network);

    // Children come after their parents, so going backwards finishes them first.
    for index in (CORNERS..network.vertices.len() as u32).rev() {
        let vertex = network.vertex(index);
        let diamond = NetworkDiamond::new(network, index, hypotenuses[index as usize]);
        let sphere = bounding_sphere(network, vertex, &diamond);
        let cone = normal_cone(network, vertex, &diamond);
        let error = children(network, vertex)
            .map(|child| child.error)
            .fold(vertex.own_error, f32::max);

        let vertex = &mut network.vertices[index as usize];
        vertex.error = error;
        vertex.sphere = sphere.into();
        vertex.cone = cone.into();
    }
}

/// For each vertex, the start and the end of its hypotenuse. Vertices do not store the end, so it
/// is worked out from the top down.
fn hypotenuses(network: &Network) -> Vec<[u32; 2]> {
    let mut hypotenuses = vec![[NONE; 2]; network.vertices.len()];

    // The root's diagonal joins corners 0 and 2, and can start at either.
    if let Some(first) = network.vertices.get(CORNERS as usize) {
        hypotenuses[CORNERS as usize] = [first.start, 2 - first.start];
    }
    for (index, vertex) in network.vertices.iter().enumerate().skip(CORNERS as usize) {
        for side in 0..2 {
            for half in 0..2 {
                let child = vertex.children[side][half];
                if child == NONE {
                    continue;
                }

                // The child's hypotenuse joins this side's apex to one end of the parent's. Its
                // start is one of those two, and the exclusive or leaves the other.
                let start = network.vertex(child).start;
                let end = start ^ hypotenuses[index][half] ^ vertex.apexes[side];
                hypotenuses[child as usize] = [start, end];
            }
        }
    }
    hypotenuses
}

/// The vertices that split a vertex's halves.
#[inline]
fn children<'a>(
    network: &'a Network,
    vertex: &'a NetworkVertex,
) -> impl Iterator<Item = &'a NetworkVertex> {
    let indices = vertex.children.as_flattened().iter();
    indices
        .filter(|&&child| child != NONE)
        .map(|&child| network.vertex(child))
}

/// A vertex and the corners around it, in metres.
struct NetworkDiamond {
    centre: DVec3,
    /// The hypotenuse's end, the first apex, its start and the second apex, which is anticlockwise.
    /// On the hull, the end stands in for the second apex.
    rim: [DVec3; 4],
    /// Four, or two on the hull. Half `i` lies between `rim[i]` and the next.
    half_count: usize,
}

impl NetworkDiamond {
    #[inline]
    fn new(network: &Network, vertex: u32, [start, end]: [u32; 2]) -> Self {
        let [apex, other_apex] = network.vertex(vertex).apexes;
        let is_on_hull = other_apex == NONE;
        let last_corner = if is_on_hull { end } else { other_apex };
        Self {
            centre: network.position(vertex),
            rim: [end, apex, start, last_corner].map(|corner| network.position(corner)),
            half_count: if is_on_hull { 2 } else { 4 },
        }
    }

    /// The unit normal of one of the halves.
    #[inline]
    fn normal(&self, half: usize) -> Vec3 {
        let from = self.rim[half] - self.centre;
        let to = self.rim[(half + 1) % 4] - self.centre;
        from.cross(to).as_vec3().normalize_or(Vec3::Z)
    }
}

/// A sphere around a diamond, the samples under it and its children's spheres. The radius is in
/// `w`.
#[inline]
fn bounding_sphere(network: &Network, vertex: &NetworkVertex, diamond: &NetworkDiamond) -> Vec4 {
    let mut low = diamond.centre;
    let mut high = diamond.centre;
    for corner in diamond.rim {
        low = low.min(corner);
        high = high.max(corner);
    }

    // Samples lie within the error of the triangles. An infinite error means that the triangles
    // miss some points. Those become vertices further down, so the children's spheres hold them.
    let own_error = if vertex.own_error.is_finite() {
        vertex.own_error
    } else {
        0.0
    };
    let reach = f64::from(own_error.max(vertex.thinning_error));
    let half_diagonal = (high - low) / 2.0 + DVec3::Z * reach;

    let mut sphere = low.midpoint(high).extend(half_diagonal.length());
    for child in children(network, vertex) {
        sphere = enclose(sphere, Vec4::from(child.sphere).as_dvec4());
    }

    let margin = SPHERE_MARGIN * (sphere.w + sphere.truncate().abs().max_element());
    sphere.with_w(sphere.w + margin).as_vec4()
}

/// The smallest sphere around two others. Each has its radius in `w`.
fn enclose(a: DVec4, b: DVec4) -> DVec4 {
    let distance = a.truncate().distance(b.truncate());
    let is_one_inside_other = distance + a.w.min(b.w) <= a.w.max(b.w);
    if is_one_inside_other {
        return if a.w >= b.w { a } else { b };
    }
    let radius = (distance + a.w + b.w) / 2.0;
    let centre = a.truncate().lerp(b.truncate(), (radius - a.w) / distance);
    centre.extend(radius)
}

/// A cone around the normals of a diamond's halves and its children's cones. The half angle, in
/// radians, is in `w`.
#[inline]
fn normal_cone(network: &Network, vertex: &NetworkVertex, diamond: &NetworkDiamond) -> Vec4 {
    let normals = [0, 1, 2, 3].map(|half| diamond.normal(half));
    let normals = &normals[..diamond.half_count];
    let axis = normals.iter().sum::<Vec3>().normalize_or(Vec3::Z);

    let mut half_angle = 0.0f32;
    for &normal in normals {
        half_angle = half_angle.max(angle_bound(axis, normal));
    }
    for child in children(network, vertex) {
        let [child_axis @ .., child_half_angle] = child.cone;
        half_angle = half_angle.max(angle_bound(axis, child_axis.into()) + child_half_angle);
    }
    axis.extend(half_angle + CONE_MARGIN)
}

/// At least the angle between two unit vectors, in radians, without the cost of an arc cosine.
///
/// For a chord `c` the angle is `2 asin(c / 2)`. This cubic stays above that all the way to
/// opposite vectors, where it gives 3.2.
#[inline]
fn angle_bound(a: Vec3, b: Vec3) -> f32 {
    a.distance(b) * (1.0 + 0.15 * a.distance_squared(b))
}
