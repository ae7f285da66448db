// The sky: one triangle that covers the whole screen, behind everything.

const ZENITH_COLOUR = vec3f(0.09, 0.27, 0.8);
const NADIR_COLOUR = vec3f(0.17, 0.28, 0.52);
const SUN_COLOUR = vec3f(1.0, 0.85, 0.6);

struct SkyPoint {
    @builtin(position) clip: vec4f,
    // The ray from the eye, not normalised.
    @location(0) direction: vec3f,
}

// The corners are (-1, -1), (3, -1) and (-1, 3). Depth is reversed, so zero is infinitely far.
@vertex
fn sky_vertex(@builtin(vertex_index) index: u32) -> SkyPoint {
    let screen = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    let direction = scene.forward
        + scene.right * scene.half_width * screen.x
        + scene.up * scene.half_height * screen.y;
    return SkyPoint(vec4f(screen, 0.0, 1.0), direction);
}

@fragment
fn sky_fragment(point: SkyPoint) -> @location(0) vec4f {
    let direction = normalize(point.direction);

    let upward = 1.0 - exp(-7.0 * max(direction.z, 0.0));
    var light = mix(haze_colour(direction), ZENITH_COLOUR, upward);

    // Beyond the terrain's edge lies deep air, darker the further down one looks.
    let downward = 1.0 - exp(-2.2 * max(-direction.z, 0.0));
    light = mix(light, NADIR_COLOUR, downward);

    let from_sun = distance(direction, scene.sun);
    let glow = 0.8 * exp(-14.0 * from_sun);
    let disc = 6.0 * (1.0 - smoothstep(0.008, 0.012, from_sun));
    light += SUN_COLOUR * (glow + disc);

    return vec4f(tone_map(light, point.clip.xy), 1.0);
}
