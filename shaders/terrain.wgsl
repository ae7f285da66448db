// Strips, as a surface or as lines. Follows ground.wgsl; src/lod/expand.rs places vertices in the same way.

const BLOCK_SPAN = 64u;
const FINEST_LEVEL = 4u;
const UNIFORM = 16u;

override DEPTH_SCALE = 1.0;

// Mirrors `Instance` in src/lod/draw_list.rs.
struct Instance {
    @location(1) origin: vec2u,
    // Scale, level, borders and slack.
    @location(2) shape: vec4u,
    @location(3) border_slack: vec4f,
}

// Mirrors `Vertex` in src/lod/draw_list.rs.
struct Vertex {
    @location(0) position: vec3f,
    // Coarseness and kind.
    @location(1) traits: vec2u,
}

struct Point {
    // Invariant, so that two triangles place a shared vertex on the same bit.
    @builtin(position) @invariant clip: vec4f,
    // x and y in samples, z in the terrain's metres. Centroid keeps a thin triangle's values inside it.
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) offset: vec3f,
    // Log2 of the samples between vertices.
    @location(2) detail: f32,
}

fn project(position: vec3f, detail: f32) -> Point {
    let across = (position.xy - vec2f(scene.eye_sample) - scene.eye_fraction) * scene.spacing;
    let offset = vec3f(across, (position.z - scene.eye_height) * scene.exaggeration);
    // Depth is near / distance: reversed and without a far plane, a float is equally precise everywhere.
    let screen = vec2f(dot(offset, scene.right.xyz) / scene.right.w, dot(offset, scene.up.xyz) / scene.up.w);
    return Point(vec4f(screen, scene.forward.w * DEPTH_SCALE, dot(offset, scene.forward.xyz)), position, offset, detail);
}

// A block's vertex before it has a height.
struct Placed {
    sample: vec2u,
    detail: f32,
    // The level that it sinks onto in a geomorph, and how far.
    coarser: u32,
    slack: f32,
}

fn place(vertex: vec2u, instance: Instance) -> Placed {
    let sample = min(instance.origin + ((vertex << vec2u(instance.shape.x)) >> vec2u(1u)), scene.last);
    let detail = instance.shape.x + FINEST_LEVEL - instance.shape.y;
    let slack = f32(instance.shape.w) / 255.0;
    let side = select(select(select(select(4u, 3u, vertex.x == 0u), 2u, vertex.y == BLOCK_SPAN), 1u, vertex.x == BLOCK_SPAN), 0u, vertex.y == 0u);
    if side == 4u {
        return Placed(sample, f32(detail) + slack, detail + 1u, slack);
    }
    return Placed(sample, f32(detail) + slack, detail + 1u - ((instance.shape.z >> side) & 1u), instance.border_slack[side]);
}

@vertex
fn texture_vertex(@location(0) vertex: vec2u, instance: Instance) -> Point {
    let placed = place(vertex, instance);
    var height = height_at(placed.sample);
    if placed.slack > 0.0 {
        let cell = min(placed.sample, scene.last - 1u) >> vec2u(placed.coarser);
        let cut = cut_cell(placed.sample, cell, placed.coarser, (instance.shape.z & UNIFORM) != 0u);
        var coarser = 0.0;
        for (var corner = 0; corner < 3; corner++) {
            coarser += height_at(min((cell + cut.corners[corner]) << vec2u(placed.coarser), scene.last)) * cut.weights[corner];
        }
        height += (coarser - height) * placed.slack;
    }
    return project(vec3f(vec2f(placed.sample), height), placed.detail);
}

@vertex
fn stream_vertex(@location(0) vertex: vec2u, instance: Instance, @location(4) heights: vec2f) -> Point {
    let placed = place(vertex, instance);
    return project(vec3f(vec2f(placed.sample), heights.x + (heights.y - heights.x) * placed.slack), placed.detail);
}

@vertex
fn own_vertex(vertex: Vertex) -> Point {
    return project(vertex.position, f32(vertex.traits.x) / 2.0);
}

fn level_colour(detail: f32) -> vec3f {
    let wheel = 0.5 + 0.5 * cos(0.85 * detail - vec3f(0.0, 2.1, 4.2));
    return 0.04 + 0.42 * wheel * wheel;
}

fn surface_colour(point: Point) -> vec4f {
    let ground = ground_at(point.position.xy, point.position.z, point.offset);
    let colour = select(ground.colour, level_colour(point.detail), scene.level_colours != 0u);
    return vec4f(develop(through_haze(colour * ground.light, point.offset), point.clip.xy).rgb, scene.light_scale.z);
}

// Lines fade where they would crowd into a solid sheet.
fn line_colour(point: Point) -> vec4f {
    let cell = exp2(point.detail) * min(scene.spacing.x, scene.spacing.y) * scene.focal / length(point.offset);
    return vec4f(0.04, 0.05, 0.08, clamp(cell / 40.0, 0.06, 0.45));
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
