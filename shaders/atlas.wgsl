// Reading the tile cache's copy on the GPU; src/render/atlas.rs writes it. Follows scene.wgsl.

const TILE_CELLS = 128u;
const TILE_POINTS = 129u;
const SLOTS_PER_ROW = 8u;

// For each tile of each level, the finest lattice at or above it as (slot, level): xy for heights, zw for relief.
@group(1) @binding(0) var pages: texture_2d<u32>;
@group(1) @binding(1) var heights: texture_2d_array<f32>;
// The slope east and north, the hollowness, and whether the cell to the north-east is ground.
@group(1) @binding(2) var reliefs: texture_2d_array<f32>;
@group(1) @binding(3) var light_map: texture_2d<f32>;
@group(1) @binding(4) var smooth_sampler: sampler;

// A place on one lattice.
struct Spot {
    texel: vec2u,
    layer: u32,
    // How far across the cell to the north-east of `texel`, from 0 to 1.
    within: vec2f,
    rises_eastward: bool,
}

fn cell_of(position: vec2f) -> vec2u {
    return min(vec2u(max(position, vec2f(0.0))), scene.last - 1u);
}

fn page(position: vec2f, level: u32) -> vec4u {
    let tile = (cell_of(position) >> vec2u(level)) / TILE_CELLS;
    return textureLoad(pages, tile + vec2u(scene.page_pitch - (scene.page_pitch >> level) + level, 0u), 0);
}

fn spot(position: vec2f, lattice: vec2u) -> Spot {
    let level = vec2u(lattice.y);
    let cell = cell_of(position) >> level;
    // The grid's last cells are narrower than the rest.
    let low = vec2f(cell << level);
    let high = vec2f(min((cell + 1u) << level, scene.last));
    let corner = vec2u(lattice.x, lattice.x / SLOTS_PER_ROW) % SLOTS_PER_ROW * TILE_POINTS;
    let layer = lattice.x / (SLOTS_PER_ROW * SLOTS_PER_ROW);
    return Spot(corner + cell % TILE_CELLS, layer, saturate((position - low) / (high - low)), (cell.x + cell.y) % 2u == 0u);
}

// As `TileCache::height`: a sample that has not arrived lies on the triangle of the finest lattice over it.
fn height_at(position: vec2f) -> f32 {
    let at = spot(position, page(position, 0u).xy);
    if all(at.within == vec2f(0.0)) {
        return textureLoad(heights, at.texel, at.layer, 0).x;
    }
    let start = u32(!at.rises_eastward);
    let within = vec2f(abs(f32(start) - at.within.x), at.within.y);
    let apex = select(vec2u(start, 1u), vec2u(1u - start, 0u), within.x > within.y);
    let far = max(within.x, within.y);
    let near = min(within.x, within.y);
    return textureLoad(heights, at.texel + vec2u(start, 0u), at.layer, 0).x * (1.0 - far)
        + textureLoad(heights, at.texel + apex, at.layer, 0).x * (far - near)
        + textureLoad(heights, at.texel + vec2u(1u - start, 1u), at.layer, 0).x * near;
}

fn relief_on(position: vec2f, level: u32) -> vec3f {
    let at = spot(position, page(position, min(level, scene.top_level)).zw);
    let coordinates = (vec2f(at.texel) + at.within + 0.5) / f32(SLOTS_PER_ROW * TILE_POINTS);
    return textureSampleLevel(reliefs, smooth_sampler, coordinates, at.layer, 0.0).xyz;
}

// From the finest data held, but no finer than `level`, which keeps distant ground from shimmering.
fn relief_at(position: vec2f, level: f32) -> vec3f {
    return mix(relief_on(position, u32(level)), relief_on(position, u32(level) + 1u), fract(level));
}

fn is_ground(position: vec2f) -> bool {
    let at = spot(position, page(position, 0u).zw);
    return textureLoad(reliefs, at.texel, at.layer, 0).w > 0.5;
}
