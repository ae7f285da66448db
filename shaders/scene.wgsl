// What every pass knows of the frame, and the air between the eye and what it sees.

// Mirrors `Scene` in src/render/scene.rs.
struct Scene {
    // The camera's axes. `right.w` and `up.w` are the frustum's half size at a depth of one,
    // and `forward.w` is the depth of the near plane.
    right: vec4f,
    up: vec4f,
    forward: vec4f,
    // Towards the sun; w is the haze's density, per metre.
    sun: vec4f,
    // The eye is at sample `eye_sample + eye_fraction`: whole numbers subtract exactly, so nothing jitters.
    eye_sample: vec2i,
    eye_fraction: vec2f,
    spacing: vec2f,
    last: vec2u,
    range: vec2f,
    eye_height: f32,
    exaggeration: f32,
    // Pixels that a metre covers at a depth of one.
    focal: f32,
    top_level: u32,
    page_pitch: u32,
    colouring: u32,
    // From samples to the light map's coordinates: scale, then offset.
    light_map: vec4f,
    // x: how far above the shadow's surface the ground is fully lit; y: the light map's cell, in metres;
    // z: the ground's opacity.
    light_scale: vec4f,
    // The eye that the mesh was selected for, in samples.
    selected_from: vec2f,
    pixel_error: f32,
    // In metres; zero for none.
    contour_interval: f32,
    // Log2 of the ticks in a sample.
    tick_bits: u32,
    is_textured: u32,
    instances: u32,
    padding: u32,
}

@group(0) @binding(0) var<uniform> scene: Scene;

fn haze_colour(direction: vec3f) -> vec3f {
    let sunward = max(dot(direction, scene.sun.xyz), 0.0);
    return mix(vec3f(0.66, 0.86, 1.22), vec3f(1.9, 1.45, 1.0), sunward * sunward * sunward);
}

fn hash(cell: vec2i) -> f32 {
    var bits = (bitcast<u32>(cell.x) * 0x8da6b343u) ^ (bitcast<u32>(cell.y) * 0xd8163841u);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    return f32(bits >> 8u) / 16777216.0;
}

// From light to the screen: a soft shoulder, and dither against bands in the sky.
fn develop(light: vec3f, pixel: vec2f) -> vec4f {
    let toned = light * inverseSqrt(1.0 + light * light);
    return vec4f(sqrt(toned) + (hash(vec2i(pixel)) - 0.5) / 255.0, 1.0);
}
