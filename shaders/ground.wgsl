// The ground's colour and the light on it. Follows atlas.wgsl.

fn noise(position: vec2f) -> f32 {
    let cell = vec2i(floor(position));
    let blend = smoothstep(vec2f(0.0), vec2f(1.0), fract(position));
    let south = mix(hash(cell), hash(cell + vec2i(1, 0)), blend.x);
    let north = mix(hash(cell + vec2i(0, 1)), hash(cell + vec2i(1, 1)), blend.x);
    return mix(south, north, blend.y) - 0.5;
}

// Mottling that gives the ground a scale. An octave fades out before it gets smaller than a pixel.
fn grain(position: vec2f, pixel: f32) -> f32 {
    let turned = mat2x2f(0.8, 0.6, -0.6, 0.8) * position;
    return 0.5 * noise(turned / 9.0) * saturate(1.5 - pixel / 3.0)
        + 0.5 * noise(position / 1.7) * saturate(1.5 - pixel * 1.8)
        + 0.5 * noise(turned * 2.3) * saturate(1.5 - pixel * 7.0);
}

// Green valleys rise to dry uplands; what is steep is bare rock, and what is high and not steep is snow.
fn albedo(height: f32, slope: f32, hollow: f32, mottle: f32) -> vec3f {
    let relief = scene.range.y - scene.range.x;
    let altitude = (height - scene.range.x) / max(relief, 1e-3) + 0.06 * mottle;
    let alpine = smoothstep(900.0, 2200.0, relief);

    var soil = mix(vec3f(0.085, 0.15, 0.045), mix(vec3f(0.36, 0.27, 0.13), vec3f(0.16, 0.19, 0.06), alpine), smoothstep(-0.02, 0.24, altitude));
    let upland = mix(vec3f(0.14, 0.165, 0.06), vec3f(0.25, 0.2, 0.125), alpine);
    soil = mix(soil, upland, smoothstep(0.35, 0.75, altitude));
    // Water gathers in hollows, and plants with it.
    soil = mix(soil, vec3f(0.045, 0.09, 0.035), 0.7 * smoothstep(0.0, 0.9, hollow + 0.5 * mottle));

    let bed = altitude * 34.0 + 0.4 * mottle;
    let strata = abs(fract(bed * 0.32) - 0.5) + abs(fract(bed * 0.75) - 0.5);
    let sandstone = mix(vec3f(0.33, 0.14, 0.065), vec3f(0.44, 0.26, 0.13), strata);
    let granite = mix(vec3f(0.16, 0.145, 0.135), vec3f(0.21, 0.185, 0.165), strata);
    let steep = mix(0.16, 0.42, alpine);
    let bare = smoothstep(steep, steep + 0.42, slope + 0.16 * mottle - 0.2 * hollow);
    let ground = mix(soil, mix(sandstone, granite, 0.7 * alpine), bare) * (1.0 + 0.3 * mottle);

    let snow_line = max(scene.range.x + 0.62 * relief, 2800.0);
    let depth = (height - snow_line) / 260.0 + 1.4 * hollow + mottle - 2.2 * smoothstep(0.5, 1.3, slope);
    return mix(ground, vec3f(0.82, 0.85, 0.9), alpine * smoothstep(0.0, 0.5, depth));
}

struct Ground {
    colour: vec3f,
    light: vec3f,
}

// `position` is in samples, `height` in the terrain's metres and `offset` is from the eye, as drawn.
// Nothing here comes from the triangle's own slope, so the lighting does not change with the mesh.
fn ground_at(position: vec2f, height: f32, offset: vec3f) -> Ground {
    let distance = length(offset);
    let slant = inverseSqrt(max(abs(offset.z) / distance, 0.3));
    let pixel = distance / scene.focal * slant / max(scene.spacing.x, scene.spacing.y);
    let level = max(log2(pixel) - 0.5, 0.0);
    let fine = spot(position, u32(level));
    let coarse = spot(position, u32(level) + 1u);
    let relief = mix(relief_at(fine), relief_at(coarse), fract(level));
    let normal = normalize(vec3f(-relief.xy * scene.exaggeration, 1.0));

    // x: the height below which the ground is in shadow; y: the mean height of the surroundings.
    let around = textureSampleLevel(light_map, smooth_sampler, position * scene.light_map.xy + scene.light_map.zw, 0.0).xy;
    let levels = (scene.range.x + scene.range.y) / 2.0 + around * (scene.range.y - scene.range.x);
    let sunlit = smoothstep(-1.0, 1.0, (height - levels.x) / scene.light_scale.x);
    let sunken = (levels.y - height) / scene.light_scale.y;
    let hollow = 3.4 * relief.z + 0.45 * clamp(sunken, -1.0, 1.0);
    let open = clamp(0.9 - 0.45 * hollow, 0.35, 1.1);

    let sun = vec3f(4.0, 3.3, 2.45) * max(dot(normal, scene.sun.xyz), 0.0) * sunlit;
    let sky = vec3f(0.26, 0.38, 0.64) * (0.55 + 0.45 * normal.z) * open;
    let bounce = vec3f(0.3, 0.21, 0.13) * max(dot(normal, vec3f(-scene.sun.xy, 0.0)), 0.0) * open;
    if scene.is_textured != 0u {
        // Imagery has light of its own in it, so ours is softened.
        let colour = picture_at(coarse);
        return Ground(colour * colour, 0.45 + 0.42 * (sun + sky + bounce));
    }
    return Ground(albedo(height, length(relief.xy), hollow, grain(position, pixel)), sun + sky + bounce);
}

// Blue is scattered first, and the air thins with height, so a view from above stays clear.
fn through_haze(light: vec3f, offset: vec3f) -> vec3f {
    let rise = abs(offset.z) * scene.sun.w * 9.0 + 1e-3;
    let thickness = length(offset) * scene.sun.w * (1.0 - exp(-rise)) / rise;
    let clear = exp(-thickness * (0.1 + 0.75 * thickness) * vec3f(0.72, 0.92, 1.25));
    return mix(haze_colour(normalize(offset)), light, clear);
}
