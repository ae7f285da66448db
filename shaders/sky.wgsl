// The sky: one triangle over the whole screen, behind everything. Follows scene.wgsl.

struct SkyPoint {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
}

@vertex
fn sky_vertex(@builtin(vertex_index) index: u32) -> SkyPoint {
    let screen = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    let direction = scene.forward.xyz + scene.right.xyz * scene.right.w * screen.x + scene.up.xyz * scene.up.w * screen.y;
    return SkyPoint(vec4f(screen, 0.0, 1.0), direction);
}

@fragment
fn sky_fragment(point: SkyPoint) -> @location(0) vec4f {
    let direction = normalize(point.direction);
    var light = mix(haze_colour(direction), vec3f(0.09, 0.27, 0.8), 1.0 - exp(-7.0 * max(direction.z, 0.0)));
    // Beyond the terrain's edge lies deep air, darker the further down one looks.
    light = mix(light, vec3f(0.17, 0.28, 0.52), 1.0 - exp(-2.2 * max(-direction.z, 0.0)));
    let from_sun = distance(direction, scene.sun.xyz);
    light += vec3f(1.0, 0.85, 0.6) * (0.8 * exp(-14.0 * from_sun) + 6.0 * (1.0 - smoothstep(0.008, 0.012, from_sun)));
    return develop(light, point.clip.xy);
}
