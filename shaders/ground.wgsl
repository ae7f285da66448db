// The ground's colour, the light on it, and the haze between it and the eye.
//
// Slopes and heights come from the reliefs, so the lighting does not change with the mesh.
// Colours are linear. They and the thresholds between them model nothing: they only set the look.

const MEADOW = vec3f(0.085, 0.15, 0.045);
const DESERT = vec3f(0.36, 0.27, 0.13);
const ALPINE_PASTURE = vec3f(0.16, 0.19, 0.06);
const SCRUB = vec3f(0.14, 0.165, 0.06);
const SCREE = vec3f(0.25, 0.2, 0.125);
const FOREST = vec3f(0.045, 0.09, 0.035);
const DARK_SANDSTONE = vec3f(0.33, 0.14, 0.065);
const PALE_SANDSTONE = vec3f(0.44, 0.26, 0.13);
const DARK_GRANITE = vec3f(0.16, 0.145, 0.135);
const PALE_GRANITE = vec3f(0.21, 0.185, 0.165);
const SNOW = vec3f(0.82, 0.85, 0.9);
// In metres.
const LOWEST_SNOW_LINE = 2800.0;

// How far a relief's height can be out, as a share of the terrain's range.
const RELIEF_ROUNDING = 1.0 / 2048.0;

const SUNLIGHT = vec3f(4.0, 3.3, 2.45);
const SKYLIGHT = vec3f(0.26, 0.38, 0.64);
// Sunlight that the ground opposite reflects onto slopes that face away from the sun.
const BOUNCED_LIGHT = vec3f(0.3, 0.21, 0.13);
// How strongly the air scatters red, green and blue.
const SCATTERING = vec3f(0.72, 0.92, 1.25);

// Smooth value noise, from -0.5 to 0.5.
fn noise(position: vec2f) -> f32 {
    let cell = vec2i(floor(position));
    let blend = smoothstep(vec2f(0.0), vec2f(1.0), fract(position));
    let south = mix(hash(cell), hash(cell + vec2i(1, 0)), blend.x);
    let north = mix(hash(cell + vec2i(0, 1)), hash(cell + vec2i(1, 1)), blend.x);
    return mix(south, north, blend.y) - 0.5;
}

// Three octaves of noise that give the ground a sense of size. Each fades out before it gets
// smaller than a pixel, which covers `footprint` samples. Two are turned, to hide the noise's grid.
fn mottle_at(position: vec2f, footprint: f32) -> f32 {
    let turned = mat2x2f(0.8, 0.6, -0.6, 0.8) * position;
    return 0.5 * noise(turned / 9.0) * saturate(1.5 - footprint / 3.0)
        + 0.5 * noise(position / 1.7) * saturate(1.5 - footprint * 1.8)
        + 0.5 * noise(turned * 2.3) * saturate(1.5 - footprint * 7.0);
}

// What decides the colour of ground that has no imagery.
struct Landform {
    // In the terrain's metres.
    height: f32,
    // The rise over a metre, straight uphill.
    steepness: f32,
    // About 1 in a valley and -1 on a ridge.
    hollowness: f32,
    mottle: f32,
}

// Green valleys rise to dry uplands.
fn soil_colour(land: Landform, altitude: f32, alpine: f32) -> vec3f {
    let midland = mix(DESERT, ALPINE_PASTURE, alpine);
    let upland = mix(SCRUB, SCREE, alpine);
    var soil = mix(MEADOW, midland, smoothstep(-0.02, 0.24, altitude));
    soil = mix(soil, upland, smoothstep(0.35, 0.75, altitude));

    // Water gathers in hollows, and plants with it.
    let wetness = smoothstep(0.0, 0.9, land.hollowness + 0.5 * land.mottle);
    return mix(soil, FOREST, 0.7 * wetness);
}

// Rock lies in level beds, which two triangle waves make uneven.
fn rock_colour(land: Landform, altitude: f32, alpine: f32) -> vec3f {
    let bed = altitude * 34.0 + 0.4 * land.mottle;
    let paleness = abs(fract(bed * 0.32) - 0.5) + abs(fract(bed * 0.75) - 0.5);
    let sandstone = mix(DARK_SANDSTONE, PALE_SANDSTONE, paleness);
    let granite = mix(DARK_GRANITE, PALE_GRANITE, paleness);
    return mix(sandstone, granite, 0.7 * alpine);
}

// Soil, with bare rock where it is steep, and snow where it is high and not steep.
fn albedo(land: Landform) -> vec3f {
    let height_span = scene.highest - scene.lowest;
    // This runs from about 0 at the terrain's lowest point to about 1 at its highest.
    let altitude = (land.height - scene.lowest) / max(height_span, 1e-3) + 0.06 * land.mottle;
    // A terrain of little height looks like mesas (0), and one of great height like alps (1).
    let alpine = smoothstep(900.0, 2200.0, height_span);

    let soil = soil_colour(land, altitude, alpine);
    let rock = rock_colour(land, altitude, alpine);
    let steepest_soil = mix(0.16, 0.42, alpine);
    let exposure = land.steepness + 0.16 * land.mottle - 0.2 * land.hollowness;
    let bareness = smoothstep(steepest_soil, steepest_soil + 0.42, exposure);
    let ground = mix(soil, rock, bareness) * (1.0 + 0.3 * land.mottle);

    let snow_line = max(scene.lowest + 0.62 * height_span, LOWEST_SNOW_LINE);
    let snow_depth = (land.height - snow_line) / 260.0
        + 1.4 * land.hollowness
        + land.mottle
        - 2.2 * smoothstep(0.5, 1.3, land.steepness);
    return mix(ground, SNOW, alpine * smoothstep(0.0, 0.5, snow_depth));
}

// What the light map holds, in the terrain's metres. src/render/light_map.rs computes it.
struct Surroundings {
    // Ground below this height is in shadow.
    shadow_height: f32,
    mean_height: f32,
}

fn surroundings_at(position: vec2f) -> Surroundings {
    let uv = position * scene.light_map_scale + scene.light_map_offset;
    let texel = textureSampleLevel(light_map, linear_sampler, uv, 0.0).rg;
    let metres = (scene.lowest + scene.highest) / 2.0 + texel * (scene.highest - scene.lowest);
    return Surroundings(metres.r, metres.g);
}

// The samples across a pixel. A slanting view stretches a pixel one way only, so this takes the
// geometric mean of its two sides, and limits the stretch.
fn pixel_footprint(from_eye: vec3f) -> f32 {
    let range = length(from_eye);
    let stretch = inverseSqrt(max(abs(from_eye.z) / range, 0.3));
    return range / scene.focal * stretch / max(scene.spacing.x, scene.spacing.y);
}

// The light that falls on the ground. `sunlit` is 0 in a cast shadow and 1 outside it.
fn light_on(normal: vec3f, sunlit: f32, hollowness: f32) -> vec3f {
    let openness = clamp(0.9 - 0.45 * hollowness, 0.35, 1.1);
    let away_from_sun = vec3f(-scene.sun.xy, 0.0);
    let sun = SUNLIGHT * max(dot(normal, scene.sun), 0.0) * sunlit;
    let sky = SKYLIGHT * (0.55 + 0.45 * normal.z) * openness;
    let bounce = BOUNCED_LIGHT * max(dot(normal, away_from_sun), 0.0) * openness;
    return sun + sky + bounce;
}

struct Ground {
    colour: vec3f,
    light: vec3f,
}

// `position` is in samples, `mesh_height` in the terrain's metres, and `from_eye` as drawn.
fn ground_at(position: vec2f, mesh_height: f32, from_eye: vec3f) -> Ground {
    // Blend the reliefs of the two levels whose cells are about a pixel wide, as mipmapping would.
    let footprint = pixel_footprint(from_eye);
    let level = max(log2(footprint) - 0.5, 0.0);
    let fine_place = atlas_place(position, u32(level));
    let coarse_place = atlas_place(position, u32(level) + 1u);
    let fine = relief_at(fine_place);
    let coarse = relief_at(coarse_place);
    let slope = mix(fine.slope, coarse.slope, fract(level));
    let bend = mix(fine.bend, coarse.bend, fract(level));

    // Seen from above, a mesh may be metres off the ground. Close by, it is the more precise.
    let height_span = scene.highest - scene.lowest;
    let held = scene.lowest + (0.5 + mix(fine.height, coarse.height, fract(level))) * height_span;
    let rounding = height_span * RELIEF_ROUNDING;
    let height = clamp(mesh_height, held - rounding, held + rounding);

    // Compare the ground's own height with the light map's.
    let surroundings = surroundings_at(position);
    let sunlit = smoothstep(-1.0, 1.0, (height - surroundings.shadow_height) / scene.penumbra);
    let sunken = (surroundings.mean_height - height) / scene.light_map_cell;
    let hollowness = 3.4 * bend + 0.45 * clamp(sunken, -1.0, 1.0);

    let normal = normalize(vec3f(-slope * scene.exaggeration, 1.0));
    let light = light_on(normal, sunlit, hollowness);

    if scene.is_textured != 0u {
        // Squaring makes the imagery about linear. It has light of its own, so ours is softened.
        let colour = picture_at(coarse_place);
        return Ground(colour * colour, 0.45 + 0.42 * light);
    }
    let land = Landform(height, length(slope), hollowness, mottle_at(position, footprint));
    return Ground(albedo(land), light);
}

// What reaches the eye of the ground's light. Blue is scattered first, and the air thins with
// height, so a view from above stays clear.
fn through_haze(light: vec3f, from_eye: vec3f) -> vec3f {
    // The density falls exponentially over the ray's rise, and this is its integral.
    let rise = abs(from_eye.z) * scene.haze_density * 9.0 + 1e-3;
    let thickness = length(from_eye) * scene.haze_density * (1.0 - exp(-rise)) / rise;

    let transmitted = exp(-thickness * (0.1 + 0.75 * thickness) * SCATTERING);
    return mix(haze_colour(normalize(from_eye)), light, transmitted);
}
