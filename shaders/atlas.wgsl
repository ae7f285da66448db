// Reading the tile cache's copy on the GPU; src/render/atlas.rs writes it. Follows scene.wgsl.

const TILE_CELLS = 128u;
const TILE_POINTS = 129u;
const SLOTS_PER_ROW = 8u;
const TILE_BITS = 7u;
const ROW_BITS = 3u;

// For each tile of each level, the finest lattice at or above it as (slot, level): xy for heights, zw for relief.
@group(1) @binding(0) var pages: texture_2d<u32>;
@group(1) @binding(1) var heights: texture_2d_array<f32>;
// The slope east and north, the hollowness, and whether the cell to the north-east is ground.
@group(1) @binding(2) var reliefs: texture_2d_array<f32>;
@group(1) @binding(3) var light_map: texture_2d<f32>;
@group(1) @binding(4) var smooth_sampler: sampler;
// Imagery, with two pixels to a cell, in the slots of the reliefs.
@group(1) @binding(5) var pictures: texture_2d_array<f32>;

// Powers of two are divided by shifts and masks throughout: some drivers make `/` and `%` slow.

fn cell_of(position: vec2f) -> vec2u {
    return min(vec2u(max(position, vec2f(0.0))), scene.last - 1u);
}

fn page(cell: vec2u, level: u32) -> vec4u {
    let tile = cell >> vec2u(level + TILE_BITS);
    return textureLoad(pages, tile + vec2u(scene.page_pitch - (scene.page_pitch >> level) + level, 0u), 0);
}

// The texel and layer of a point of the lattice in `slot`.
fn texel_of(slot: u32, point: vec2u) -> vec3u {
    let corner = (vec2u(slot, slot >> ROW_BITS) & vec2u(SLOTS_PER_ROW - 1u)) * TILE_POINTS;
    return vec3u(corner + (point & vec2u(TILE_CELLS - 1u)), slot >> (2u * ROW_BITS));
}

// The triangle of a cell that holds a position: its corners, from the cell's south-west, and their weights there.
struct Cut {
    corners: array<vec2u, 3>,
    weights: vec3f,
}

fn cut_cell(position: vec2f, cell: vec2u, level: u32, is_uniform: bool) -> Cut {
    // The grid's last cells are narrower than the rest.
    let low = cell << vec2u(level);
    let across = (position - vec2f(low)) / vec2f(min(low + (1u << level), scene.last) - low);
    let start = select((cell.x + cell.y) & 1u, 0u, is_uniform);
    let within = vec2f(abs(f32(start) - across.x), across.y);
    let apex = select(vec2u(start, 1u), vec2u(1u - start, 0u), within.x > within.y);
    let far = max(within.x, within.y);
    let near = min(within.x, within.y);
    return Cut(array(vec2u(start, 0u), apex, vec2u(1u - start, 1u)), vec3f(1.0 - far, far - near, near));
}

// As `TileCache::height`: a sample that has not arrived lies on the triangle of the finest lattice over it.
fn height_at(position: vec2f) -> f32 {
    let inner = cell_of(position);
    let lattice = page(inner, 0u);
    let level = vec2u(lattice.y);
    let cell = inner >> level;
    let at = texel_of(lattice.x, cell);
    if all(position == vec2f(cell << level)) {
        return textureLoad(heights, at.xy, at.z, 0).x;
    }
    let cut = cut_cell(position, cell, lattice.y, false);
    return textureLoad(heights, at.xy + cut.corners[0], at.z, 0).x * cut.weights.x
        + textureLoad(heights, at.xy + cut.corners[1], at.z, 0).x * cut.weights.y
        + textureLoad(heights, at.xy + cut.corners[2], at.z, 0).x * cut.weights.z;
}

// A place in the atlas, as a slot's corner in texels, the way from there in cells, and a layer.
struct Spot {
    corner: vec2f,
    within: vec2f,
    layer: u32,
}

// On the finest data held, but no finer than `level`, which keeps distant ground from shimmering.
fn spot(position: vec2f, level: u32) -> Spot {
    let inner = cell_of(position);
    let lattice = page(inner, min(level, scene.top_level)).zw;
    let cell = inner >> vec2u(lattice.y);
    let slot = texel_of(lattice.x, vec2u(0u));
    let within = vec2f(cell & vec2u(TILE_CELLS - 1u)) + saturate(position / f32(1u << lattice.y) - vec2f(cell));
    return Spot(vec2f(slot.xy), within, slot.z);
}

fn relief_at(at: Spot) -> vec3f {
    return textureSampleLevel(reliefs, smooth_sampler, (at.corner + at.within + 0.5) / f32(SLOTS_PER_ROW * TILE_POINTS), at.layer, 0.0).xyz;
}

fn picture_at(at: Spot) -> vec3f {
    let side = f32(2u * TILE_CELLS + 1u);
    let texel = at.corner / f32(TILE_POINTS) * side + 2.0 * at.within + 0.5;
    return textureSampleLevel(pictures, smooth_sampler, texel / (side * f32(SLOTS_PER_ROW)), at.layer, 0.0).rgb;
}

fn is_ground(position: vec2f) -> bool {
    let lattice = page(cell_of(position), 0u).zw;
    let at = texel_of(lattice.x, cell_of(position) >> vec2u(lattice.y));
    return textureLoad(reliefs, at.xy, at.z, 0).w > 0.5;
}
