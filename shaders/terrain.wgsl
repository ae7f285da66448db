// Block strips, as a surface or as lines. Follows ground.wgsl.

const BLOCK_SPAN = 64u;
const BORDER_CASES = 16u;
const FINEST_LEVEL = 4u;

// Mirrors `Instance` in src/lod/draw_list.rs.
struct Instance {
    @location(0) origin: vec2u,
    @location(1) scale: u32,
    @location(2) shape: u32,
}

struct Point {
    // Invariant, so that two triangles place a shared vertex on the same bit.
    @builtin(position) @invariant clip: vec4f,
    // x and y in samples, z in the terrain's metres. Centroid keeps a thin triangle's values inside it.
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) offset: vec3f,
    // Log2 of the samples between vertices.
    @location(2) @interpolate(flat) stride: u32,
}

fn place(index: u32, instance: Instance) -> Point {
    let vertex = vec2u(index % (BLOCK_SPAN + 1u), index / (BLOCK_SPAN + 1u));
    let sample = min(instance.origin + ((vertex << vec2u(instance.scale)) >> vec2u(1u)), scene.last);
    let height = height_at(sample);
    let across = (vec2f(vec2i(sample) - scene.eye_sample) - scene.eye_fraction) * scene.spacing;
    let offset = vec3f(across, (height - scene.eye_height) * scene.exaggeration);
    // Depth is near / distance: reversed and without a far plane, a float is equally precise everywhere.
    let screen = vec2f(dot(offset, scene.right.xyz) / scene.right.w, dot(offset, scene.up.xyz) / scene.up.w);
    let clip = vec4f(screen, scene.forward.w, dot(offset, scene.forward.xyz));
    return Point(clip, vec3f(vec2f(sample), height), offset, instance.scale + FINEST_LEVEL - instance.shape / BORDER_CASES);
}

@vertex
fn surface_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Point {
    return place(index, instance);
}

@vertex
fn line_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Point {
    var point = place(index, instance);
    // Lines take no depth bias in WebGPU.
    point.clip.z *= 1.004;
    return point;
}

fn level_colour(stride: u32) -> vec3f {
    let wheel = 0.5 + 0.5 * cos(0.85 * f32(stride) - vec3f(0.0, 2.1, 4.2));
    return 0.04 + 0.42 * wheel * wheel;
}

fn surface_colour(point: Point) -> vec4f {
    let ground = ground_at(point.position.xy, point.position.z, point.offset);
    let colour = select(ground.colour, level_colour(point.stride), scene.level_colours != 0u);
    return develop(through_haze(colour * ground.light, point.offset), point.clip.xy);
}

// Lines fade where they would crowd into a solid sheet.
fn line_colour(point: Point) -> vec4f {
    let cell = f32(1u << point.stride) * min(scene.spacing.x, scene.spacing.y) * scene.focal / length(point.offset);
    return vec4f(0.04, 0.05, 0.08, clamp(cell / 22.0, 0.12, 0.7));
}

// Discarding turns off the early depth test, so only a terrain with holes pays for it.
@fragment
fn surface_solid(point: Point) -> @location(0) vec4f {
    return surface_colour(point);
}

@fragment
fn surface_holed(point: Point) -> @location(0) vec4f {
    if !is_ground(point.position.xy) {
        discard;
    }
    return surface_colour(point);
}

@fragment
fn line_holed(point: Point) -> @location(0) vec4f {
    if !is_ground(point.position.xy) {
        discard;
    }
    return line_colour(point);
}
