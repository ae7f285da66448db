// What every pass knows of the frame, and the helpers that the sky and the ground share.
//
// The files of this folder are joined into one module, in the order scene, sky, atlas, ground,
// terrain, surface. Each uses only those before it. The build empties the lines that are all
// comment, so a comment on a line of its own adds nothing to the viewer's download.

// Mirrors `Scene` in src/render/scene.rs. Each vec3f shares its 16 bytes with the f32 after it.
struct Scene {
    // The camera's axes, and the frustum's half size at a depth of one.
    right: vec3f,
    half_width: f32,
    up: vec3f,
    half_height: f32,
    forward: vec3f,
    // The depth of the near plane, in metres.
    near: f32,

    // The unit vector towards the sun.
    sun: vec3f,
    // Per metre.
    haze_density: f32,

    // The eye is over sample `eye_sample + eye_fraction`. Whole numbers subtract exactly, so
    // nothing jitters far from the origin.
    eye_sample: vec2i,
    eye_fraction: vec2f,
    // The metres from one sample to the next.
    spacing: vec2f,
    // The north-east sample.
    last: vec2u,

    // Heights in the terrain's own metres, which are not exaggerated.
    lowest: f32,
    highest: f32,
    eye_height: f32,
    exaggeration: f32,

    // The pixels that a metre covers at a depth of one.
    focal: f32,
    top_level: u32,
    // Places the levels in the page table: see `page_at` in atlas.wgsl.
    page_pitch: u32,
    // One of the constants in surface.wgsl.
    colouring: u32,

    // These take a position in samples to the light map's texture coordinates.
    light_map_scale: vec2f,
    light_map_offset: vec2f,
    // How many metres above the top of a shadow the ground is fully lit.
    penumbra: f32,
    // The side of the light map's cells, in metres.
    light_map_cell: f32,

    // The ground's opacity, where it is blended.
    opacity: f32,
    // The tolerance, in pixels.
    pixel_error: f32,
    // The eye that the mesh was selected for, in samples.
    selected_from: vec2f,
    // The metres between contour lines, or zero for no lines.
    contour_interval: f32,
    // Log2 of the ticks in a sample.
    tick_bits: u32,
    // One if the terrain has imagery, and otherwise zero.
    is_textured: u32,
    // The most instances that a pane draws.
    instance_count: u32,
    padding: vec2u,
}

@group(0) @binding(0) var<uniform> scene: Scene;

// The light of the air at the horizon, which is warmer towards the sun.
fn haze_colour(direction: vec3f) -> vec3f {
    let cool = vec3f(0.66, 0.86, 1.22);
    let warm = vec3f(1.9, 1.45, 1.0);
    let sunward = max(dot(direction, scene.sun), 0.0);
    return mix(cool, warm, sunward * sunward * sunward);
}

// A repeatable random number from 0 to 1.
fn hash(cell: vec2i) -> f32 {
    var bits = (bitcast<u32>(cell.x) * 0x8da6b343u) ^ (bitcast<u32>(cell.y) * 0xd8163841u);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    // A float holds the top 24 bits exactly.
    return f32(bits >> 8u) / 16777216.0;
}

// Turns linear light into the colour on the screen. Bright light rolls off softly, a square root
// stands in for the sRGB curve, and dither keeps the sky free of bands.
fn tone_map(light: vec3f, pixel: vec2f) -> vec3f {
    let compressed = light * inverseSqrt(1.0 + light * light);
    let dither = (hash(vec2i(pixel)) - 0.5) / 255.0;
    return sqrt(compressed) + dither;
}
