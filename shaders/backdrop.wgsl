// The backdrop: the sky, and the floor that the terrain stands on. It is one triangle that covers
// the whole screen, behind everything.

const FLOOR = vec3f(0.52, 0.51, 0.47);
// The terrain's inside, and the topsoil along the top of its walls.
const INSIDE = vec3f(0.15, 0.095, 0.05);

struct BackdropPoint {
    @builtin(position) clip: vec4f,
    // The ray from the eye, not normalised.
    @location(0) direction: vec3f,
}

// The corners are (-1, -1), (3, -1) and (-1, 3). Depth is reversed, so zero is infinitely far.
@vertex
fn backdrop_vertex(@builtin(vertex_index) index: u32) -> BackdropPoint {
    let screen = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    let direction = scene.forward
        + scene.right * scene.half_width * screen.x
        + scene.up * scene.half_height * screen.y;
    return BackdropPoint(vec4f(screen, 0.0, 1.0), direction);
}

// It is the same whichever face of the inside is seen, and so has no haze: see walls.wgsl.
fn inside_light() -> vec3f {
    return INSIDE * (0.7 * scene.skylight + 0.25 * scene.sunlight * max(scene.sun.z, 0.0));
}

// The position in samples of a point that is given from the eye.
fn position_of(from_eye: vec3f) -> vec2f {
    return vec2f(scene.eye_sample) + scene.eye_fraction + from_eye.xy / scene.spacing;
}

// How much of the floor around a position the terrain covers. `per_blur` is one over the samples
// that its edge fades over, each way.
fn cover_at(position: vec2f, per_blur: vec2f) -> f32 {
    let inside = saturate(0.5 + 0.5 * min(position, last_position() - position) * per_blur);
    let eased = inside * inside * (3.0 - 2.0 * inside);
    var cover = eased.x * eased.y;
    if HAS_HOLES && cover > 0.0 {
        cover *= surroundings_at(position).cover;
    }
    return cover;
}

fn floor_light(position: vec2f) -> vec3f {
    // The terrain's shadow is that of a slab, with soft edges.
    let per_thickness = scene.spacing / ((scene.lowest - scene.base) * scene.exaggeration);
    let sunward = scene.sun.xy * (1.3 / max(scene.sun.z, 0.3)) / per_thickness;
    let shadow = cover_at(position + sunward, 0.8 * per_thickness);
    let openness = 1.0 - cover_at(position, 0.65 * per_thickness);

    // It is lit almost without colour, so that it never draws the eye.
    let light = level_light(1.0);
    let shade = (1.0 - 0.55 * shadow) * (0.08 + 0.92 * openness);
    return FLOOR * mix(light, vec3f(light.g), 0.75) * shade;
}

// Whether a point of the floor is under the ground, where it is the terrain's base.
fn is_base(position: vec2f) -> bool {
    let is_on_grid = all(position > vec2f(0.0)) && all(position < last_position());
    return scene.is_solid != 0u && is_on_grid && (!HAS_HOLES || is_ground(position));
}

@fragment
fn backdrop_fragment(point: BackdropPoint) -> @location(0) vec4f {
    let direction = normalize(point.direction);
    let opacity = air_opacity(direction.z);
    let disc = saturate(3.0 - 250.0 * distance(direction, scene.sun));
    var light = air_light(direction, opacity.r) * opacity + 8.0 * disc * scene.sunlight;

    // Under the horizon, that is the light of the haze.
    let drop = (scene.eye_height - scene.base) * scene.exaggeration;
    if direction.z < -1e-5 && drop > 0.0 {
        let from_eye = direction * (drop / -direction.z);
        let position = position_of(from_eye);
        light = mix(light, floor_light(position), clearness(from_eye));
        light = select(light, inside_light(), is_base(position));
    }
    return vec4f(tone_map(light, point.clip.xy), 1.0);
}
