// Reads the atlas, which is the tile cache's copy on the GPU. src/render/atlas.rs draws its layout.
//
// Every look-up takes two steps:
//
//     position, level --page table--> slot and level of a tile --atlas--> texel
//
// A position is in samples. Powers of two are divided by shifts and masks throughout, because some
// drivers make `/` and `%` slow.

const TILE_CELLS = 128u;
const TILE_POINTS = 129u;
const TILE_CELLS_LOG2 = 7u;
const SLOTS_PER_ROW = 8u;
const SLOTS_PER_ROW_LOG2 = 3u;
// Imagery has two pixels to a cell.
const PICTURE_POINTS = 2u * TILE_CELLS + 1u;

// A texel is a `Page`.
@group(1) @binding(0) var page_table: texture_2d<u32>;
@group(1) @binding(1) var heights: texture_2d_array<f32>;
// A texel is a `Relief`.
@group(1) @binding(2) var reliefs: texture_2d_array<f32>;
@group(1) @binding(3) var light_map: texture_2d<f32>;
@group(1) @binding(4) var linear_sampler: sampler;
// A tile's imagery has the same slot as its relief.
@group(1) @binding(5) var pictures: texture_2d_array<f32>;

// A tile that the atlas holds.
struct HeldTile {
    slot: u32,
    level: u32,
}

// The tiles that stand in for one tile of the pyramid: itself if it is held, or else an ancestor.
struct Page {
    // The finest that has heights, even fictitious ones.
    heights: HeldTile,
    // The finest that has arrived, and so has a relief and imagery.
    relief: HeldTile,
}

// The source cell under a position, moved onto the grid.
fn cell_at(position: vec2f) -> vec2u {
    return min(vec2u(max(position, vec2f(0.0))), scene.last - 1u);
}

// The page of the tile of `level` that lies over a source cell.
fn page_at(source_cell: vec2u, level: u32) -> Page {
    let tile = source_cell >> vec2u(level + TILE_CELLS_LOG2);
    let first_column = scene.page_pitch - (scene.page_pitch >> level) + level;
    let entry = textureLoad(page_table, tile + vec2u(first_column, 0u), 0);
    return Page(HeldTile(entry.x, entry.y), HeldTile(entry.z, entry.w));
}

// An address in the textures of heights and reliefs.
struct Texel {
    position: vec2u,
    layer: u32,
}

// The south-west texel of a slot.
fn slot_origin(slot: u32) -> Texel {
    let column_and_row = vec2u(slot, slot >> SLOTS_PER_ROW_LOG2) & vec2u(SLOTS_PER_ROW - 1u);
    return Texel(column_and_row * TILE_POINTS, slot >> (2u * SLOTS_PER_ROW_LOG2));
}

// Takes a cell from its level's coordinates to its tile's.
fn within_tile(cell: vec2u) -> vec2u {
    return cell & vec2u(TILE_CELLS - 1u);
}

// The texel at the south-west corner of a cell of the tile in `slot`.
fn cell_texel(slot: u32, cell: vec2u) -> Texel {
    let origin = slot_origin(slot);
    return Texel(origin.position + within_tile(cell), origin.layer);
}

// The half of a cell that holds a position.
struct CellTriangle {
    // Each is 0 or 1 east and north of the cell's south-west corner.
    corners: array<vec2u, 3>,
    // The position's barycentric coordinates.
    weights: vec3f,
}

// The bitree's diagonals alternate like a chessboard. Uniform diagonals all rise eastward.
//
//     x + y even, or uniform        x + y odd
//
//       apex +-----+ end           end +-----+ apex
//            |   / |                   | \   |
//            | /   |                   |   \ |
//      start +-----+ apex         apex +-----+ start
fn triangle_in_cell(position: vec2f, cell: vec2u, level: u32, is_uniform: bool) -> CellTriangle {
    // The grid's last cells are narrower than the rest.
    let low = cell << vec2u(level);
    let high = min(low + (1u << level), scene.last);
    let in_cell = (position - vec2f(low)) / vec2f(high - low);

    let start_x = select((cell.x + cell.y) & 1u, 0u, is_uniform);
    let start = vec2u(start_x, 0u);
    let end = vec2u(1u - start_x, 1u);

    // Measured from the diagonal's start, both kinds of cell look alike.
    let from_start = vec2f(abs(f32(start_x) - in_cell.x), in_cell.y);
    let is_below_diagonal = from_start.x > from_start.y;
    let apex = select(vec2u(start.x, end.y), vec2u(end.x, start.y), is_below_diagonal);

    let larger = max(from_start.x, from_start.y);
    let smaller = min(from_start.x, from_start.y);
    return CellTriangle(array(start, apex, end), vec3f(1.0 - larger, larger - smaller, smaller));
}

fn load_height(texel: Texel, corner: vec2u) -> f32 {
    return textureLoad(heights, texel.position + corner, texel.layer, 0).r;
}

// The surface's height, as `TileCache::height` gives it: a sample that has not arrived lies on a
// triangle of the finest tile over it.
fn height_at(position: vec2f) -> f32 {
    let source_cell = cell_at(position);
    let tile = page_at(source_cell, 0u).heights;
    let cell = source_cell >> vec2u(tile.level);
    let texel = cell_texel(tile.slot, cell);

    // Most vertices are points of the tile, and need only one load.
    if all(position == vec2f(cell << vec2u(tile.level))) {
        return load_height(texel, vec2u(0u));
    }

    let triangle = triangle_in_cell(position, cell, tile.level, false);
    return load_height(texel, triangle.corners[0]) * triangle.weights[0]
        + load_height(texel, triangle.corners[1]) * triangle.weights[1]
        + load_height(texel, triangle.corners[2]) * triangle.weights[2];
}

// Whether a position is outside every hole, by the finest tile that has arrived.
fn is_ground(position: vec2f) -> bool {
    let source_cell = cell_at(position);
    let tile = page_at(source_cell, 0u).relief;
    let texel = cell_texel(tile.slot, source_cell >> vec2u(tile.level));
    // The flag is the lowest bit of the bend's half float, which has 13 bits fewer than an f32.
    let bend = textureLoad(reliefs, texel.position, texel.layer, 0).b;
    return (bitcast<u32>(bend) & (1u << 13u)) != 0u;
}

// A place between texels, at which the relief and the imagery are filtered.
struct AtlasPlace {
    // The slot's south-west corner, in texels of the relief.
    origin: vec2f,
    // From there, in the tile's cells.
    in_tile: vec2f,
    layer: u32,
}

// Finds a position in the finest tile that has arrived, but in none finer than `level`, which keeps
// distant ground from shimmering.
fn atlas_place(position: vec2f, level: u32) -> AtlasPlace {
    let source_cell = cell_at(position);
    let tile = page_at(source_cell, min(level, scene.top_level)).relief;
    let cell = source_cell >> vec2u(tile.level);
    let in_cell = saturate(position / f32(1u << tile.level) - vec2f(cell));
    let origin = slot_origin(tile.slot);
    return AtlasPlace(vec2f(origin.position), vec2f(within_tile(cell)) + in_cell, origin.layer);
}

// The shape of the ground around a point. src/stream/relief.rs computes it.
struct Relief {
    // The rise over a metre to the east, and over one to the north.
    slope: vec2f,
    // Positive in a hollow, and negative on a ridge.
    bend: f32,
    // From -0.5 at the terrain's lowest point to 0.5 at its highest.
    height: f32,
}

fn relief_at(place: AtlasPlace) -> Relief {
    let uv = (place.origin + place.in_tile + 0.5) / f32(SLOTS_PER_ROW * TILE_POINTS);
    let texel = textureSampleLevel(reliefs, linear_sampler, uv, place.layer, 0.0);
    return Relief(texel.rg, texel.b, texel.a);
}

// The imagery's colour, in sRGB.
fn picture_at(place: AtlasPlace) -> vec3f {
    let origin = place.origin / f32(TILE_POINTS) * f32(PICTURE_POINTS);
    let uv = (origin + 2.0 * place.in_tile + 0.5) / f32(SLOTS_PER_ROW * PICTURE_POINTS);
    return textureSampleLevel(pictures, linear_sampler, uv, place.layer, 0.0).rgb;
}
