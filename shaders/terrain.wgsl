// Placing the vertices of strips. Follows ground.wgsl; src/lod/expand.rs places vertices in the same way.

const BLOCK_SPAN = 64u;
const UNIFORM = 16u;

override DEPTH_SCALE = 1.0;

// Mirrors `Instance` in src/lod/draw_list.rs.
struct Instance {
    @location(1) origin: vec2u,
    // Level, relative level, borders and morph.
    @location(2) shape: vec4u,
    @location(3) border_morph: vec4f,
}

// Mirrors `Vertex` in src/lod/draw_list.rs.
struct Vertex {
    @location(0) ticks: vec2u,
    @location(1) height: f32,
    // Coarseness and kind.
    @location(2) traits: vec2u,
}

struct Point {
    // Invariant, so that two triangles place a shared vertex on the same bit.
    @builtin(position) @invariant clip: vec4f,
    // x and y in samples, z in the terrain's metres. Centroid keeps a thin triangle's values inside it.
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) offset: vec3f,
    // Log2 of the samples between vertices.
    @location(2) mesh_level: f32,
    // xy: the way across a block, from 0 to 1, or -1 in a mesh; zw: whether it is fictitious, or a Steiner point.
    @location(3) traits: vec4f,
    // The instance, times 16, plus its border case.
    @location(4) @interpolate(flat, either) label: u32,
}

fn project(sample: vec2u, fraction: vec2f, height: f32) -> Point {
    let across = (vec2f(vec2i(sample) - scene.eye_sample) + (fraction - scene.eye_fraction)) * scene.spacing;
    let offset = vec3f(across, (height - scene.eye_height) * scene.exaggeration);
    // Depth is near / distance: reversed and without a far plane, a float is equally precise everywhere.
    let screen = vec2f(dot(offset, scene.right.xyz) / scene.right.w, dot(offset, scene.up.xyz) / scene.up.w);
    let clip = vec4f(screen, scene.forward.w * DEPTH_SCALE, dot(offset, scene.forward.xyz));
    return Point(clip, vec3f(vec2f(sample) + fraction, height), offset, 0.0, vec4f(0.0), 0u);
}

// A block's vertex before it has a height.
struct Placed {
    sample: vec2u,
    mesh_level: f32,
    // The level that it sinks onto in a geomorph, and how far.
    coarser: u32,
    morph: f32,
}

fn place(vertex: vec2u, instance: Instance) -> Placed {
    let sample = min(instance.origin + ((vertex << vec2u(instance.shape.x)) >> vec2u(1u)), scene.last);
    let mesh_level = instance.shape.x + instance.shape.y;
    let morph = f32(instance.shape.w) / 255.0;
    let side = select(select(select(select(4u, 3u, vertex.x == 0u), 2u, vertex.y == BLOCK_SPAN), 1u, vertex.x == BLOCK_SPAN), 0u, vertex.y == 0u);
    if side == 4u {
        return Placed(sample, f32(mesh_level) + morph, mesh_level + 1u, morph);
    }
    return Placed(sample, f32(mesh_level) + morph, mesh_level + 1u - ((instance.shape.z >> side) & 1u), instance.border_morph[side]);
}

fn block_point(placed: Placed, height: f32, vertex: vec2u, label: u32) -> Point {
    var point = project(placed.sample, vec2f(0.0), height);
    point.mesh_level = placed.mesh_level;
    point.traits = vec4f(vec2f(vertex) / f32(BLOCK_SPAN), 0.0, 0.0);
    point.label = label;
    return point;
}

@vertex
fn texture_vertex(@location(0) vertex: vec2u, instance: Instance, @builtin(instance_index) index: u32) -> Point {
    let placed = place(vertex, instance);
    var height = height_at(vec2f(placed.sample));
    if placed.morph > 0.0 {
        let cell = min(placed.sample, scene.last - 1u) >> vec2u(placed.coarser);
        let cut = cut_cell(vec2f(placed.sample), cell, placed.coarser, (instance.shape.z & UNIFORM) != 0u);
        var coarser = 0.0;
        for (var corner = 0; corner < 3; corner++) {
            coarser += height_at(vec2f(min((cell + cut.corners[corner]) << vec2u(placed.coarser), scene.last))) * cut.weights[corner];
        }
        height += (coarser - height) * placed.morph;
    }
    return block_point(placed, height, vertex, index * 16u + (instance.shape.z & 15u));
}

@vertex
fn stream_vertex(@location(0) vertex: vec2u, instance: Instance, @location(4) pair: vec2f, @builtin(instance_index) index: u32) -> Point {
    let placed = place(vertex, instance);
    return block_point(placed, pair.x + (pair.y - pair.x) * placed.morph, vertex, index * 16u + (instance.shape.z & 15u));
}

@vertex
fn own_vertex(vertex: Vertex, @builtin(instance_index) label: u32) -> Point {
    let ticks = 1u << scene.tick_bits;
    var point = project(vertex.ticks >> vec2u(scene.tick_bits), vec2f(vertex.ticks & vec2u(ticks - 1u)) / f32(ticks), vertex.height);
    point.mesh_level = f32(vertex.traits.x) / 2.0;
    point.traits = vec4f(-1.0, -1.0, f32(vertex.traits.y == 1u), f32(vertex.traits.y == 2u));
    point.label = label;
    return point;
}
