// Colouring strips: as the ground, as an explanation of the mesh, or as lines. Follows terrain.wgsl.

override EXPLAINS = false;
override HAS_HOLES = false;

// As `COLOURINGS` in www/viewer/options.js.
const LEVELS = 1u;
const BLOCKS = 2u;
const POINTS = 3u;
const ERROR = 4u;
const ORDER = 5u;

const PLASTER = vec3f(0.3, 0.3, 0.29);

fn wheel(angle: f32) -> vec3f {
    let colour = 0.5 + 0.5 * cos(angle - vec3f(0.0, 2.1, 4.2));
    return 0.04 + 0.42 * colour * colour;
}

// One where `distance`, which changes by `slope` over a pixel, is within `width` pixels of zero.
fn stroke(distance: f32, slope: f32, width: f32) -> f32 {
    return saturate(width + 0.5 - abs(distance) / max(slope, 1e-9));
}

// A border that has the next level's vertices is orange, and any other white.
fn block_colour(point: Point, slope: vec2f) -> vec3f {
    if point.traits.x < -0.5 {
        return mix(wheel(6.3 * hash(vec2i(i32(point.label >> 4u), 7))), PLASTER, select(0.0, 0.6, (point.label & 15u) == 0u));
    }
    var colour = mix(wheel(0.85 * point.mesh_level), PLASTER, 0.6);
    let distances = vec4f(point.traits.y, 1.0 - point.traits.x, 1.0 - point.traits.y, point.traits.x);
    for (var side = 0u; side < 4u; side++) {
        let is_extended = ((point.label >> side) & 1u) != 0u;
        let line = stroke(distances[side], slope[1u - (side & 1u)], select(0.5, 2.0, is_extended));
        colour = mix(colour, select(vec3f(0.9), vec3f(1.0, 0.2, 0.0), is_extended), line);
    }
    return colour;
}

// A mesh shows its own vertices. Blocks show where the samples between their vertices have not been fetched.
fn point_colour(point: Point) -> vec3f {
    let unfetched = 0.8 - 0.8 * exp2(-f32(page(cell_of(point.position.xy), 0u).w));
    let near = select(vec2f(unfetched, 0.0), smoothstep(vec2f(0.45), vec2f(0.65), point.traits.zw), point.traits.x < -0.5);
    return mix(mix(PLASTER, vec3f(0.6, 0.03, 0.45), near.x), vec3f(0.0, 0.4, 0.6), near.y);
}

// The screen distance to the finest data held: blue for none, red at the tolerance, white beyond it.
fn error_colour(point: Point) -> vec3f {
    let moved = point.offset + vec3f(0.0, 0.0, (height_at(point.position.xy) - point.position.z) * scene.exaggeration);
    let shift = moved / dot(moved, scene.forward.xyz) - point.offset / dot(point.offset, scene.forward.xyz);
    let share = length(shift) * scene.focal / max(scene.pixel_error, 1e-3);
    let warm = mix(vec3f(0.02, 0.07, 0.25), vec3f(0.6, 0.45, 0.03), smoothstep(0.0, 0.45, share));
    return select(mix(warm, vec3f(0.65, 0.02, 0.01), smoothstep(0.4, 0.9, share)), vec3f(1.0), share > 1.05);
}

// A hue for each of the six sectors, lighter for blocks that are drawn later.
fn order_colour(point: Point, slope: vec2f) -> vec3f {
    let away = point.position.xy - scene.selected_from;
    let sides = f32(away.x > 0.0) + f32(away.x > away.y) + f32(away.y < 0.0);
    let sector = select(sides, 6.0 - sides, away.x <= 0.0 && away.y < 0.0);
    let line = max(max(stroke(away.x, slope.x, 1.0), stroke(away.y, slope.y, 1.0)), stroke(away.x - away.y, slope.x + slope.y, 1.0));
    return mix(wheel(2.5 * sector) * (0.25 + 1.1 * f32(point.label >> 4u) / f32(max(scene.instances, 1u))), vec3f(1.0), line);
}

fn explained(point: Point, ground: Ground) -> vec3f {
    let across = fwidth(point.traits.xy);
    let along = fwidth(point.position);
    var colour = ground.colour;
    switch scene.colouring {
        case LEVELS: { colour = wheel(0.85 * point.mesh_level); }
        case BLOCKS: { colour = block_colour(point, across); }
        case POINTS: { colour = point_colour(point); }
        case ERROR: { colour = error_colour(point); }
        case ORDER: { colour = order_colour(point, along.xy); }
        default: {}
    }
    if scene.contour_interval > 0.0 {
        // Every fifth is heavier, and all fade where they crowd.
        let lines = point.position.z / scene.contour_interval;
        let slope = along.z / scene.contour_interval;
        let width = select(0.25, 0.6, abs(fract(round(lines) / 5.0 + 0.1) - 0.1) < 0.05);
        colour *= 1.0 - 0.75 * stroke(lines - round(lines), slope, width) * saturate(1.4 - 3.0 * slope) * step(1e-6, slope);
    }
    return colour * select(ground.light, 0.75 + 0.45 * ground.light, scene.colouring >= LEVELS && scene.colouring <= ORDER);
}

fn surface_colour(point: Point) -> vec4f {
    let ground = ground_at(point.position.xy, point.position.z, point.offset);
    var light = ground.colour * ground.light;
    if EXPLAINS {
        light = explained(point, ground);
    }
    return vec4f(develop(through_haze(light, point.offset), point.clip.xy).rgb, scene.light_scale.z);
}

// Discarding turns off the early depth test, so only a terrain with holes pays for it.
@fragment
fn surface_solid(point: Point) -> @location(0) vec4f {
    return surface_colour(point);
}

@fragment
fn surface_holed(point: Point) -> @location(0) vec4f {
    let colour = surface_colour(point);
    if !is_ground(point.position.xy) {
        discard;
    }
    return colour;
}

// Lines fade where they would crowd into a solid sheet.
@fragment
fn line_fragment(point: Point) -> @location(0) vec4f {
    if HAS_HOLES && !is_ground(point.position.xy) {
        discard;
    }
    let cell = exp2(point.mesh_level) * min(scene.spacing.x, scene.spacing.y) * scene.focal / length(point.offset);
    return vec4f(0.04, 0.05, 0.08, clamp(cell / 40.0, 0.08, 0.45));
}
