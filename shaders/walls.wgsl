// The walls under the ground's outline, which make the terrain a solid.
//
// A wall must end just where the mesh does, and the mesh changes in every frame. But the mesh is
// within a known error of the data. So a wall is built up to the data, and is drawn short of that
// by the error. Through the gap the eye sees the terrain's inside: the mesh from beneath, the backs
// of other walls, and the base. All of those have one colour, and a wall fades into that colour at
// its top. So the mesh's own edge ends the wall, under any algorithm, and nothing is uploaded.
//
//         ___/\____      the mesh
//        /.........\_    the inside, seen through the gap
//       |::::::::::::|   the wall's top, fading into the same colour
//       |            |   the wall
//       +------------+   the base

const SUBSOIL = vec3f(0.3, 0.19, 0.085);
const BEDROCK = vec3f(0.2, 0.15, 0.085);

// Mirrors `WallVertex` in src/render/walls.rs.
struct WallVertex {
    @location(0) sample: vec2u,
    @location(1) ground_height: f32,
    // From the lowest byte: two for the way out of the ground, and whether it is at the top.
    @location(2) description: u32,
}

// A wall's triangles are thin, so its light is worked out at their corners.
struct WallPoint {
    @builtin(position) clip: vec4f,
    // How many pixels it is under the ground.
    @location(0) @interpolate(perspective, centroid) pixels_down: f32,
    @location(1) @interpolate(perspective, centroid) earth_light: vec3f,
    // Those of the sea where the wall cuts it, and of its surface, which is seen from behind.
    @location(2) @interpolate(perspective, centroid) cut_sea_light: vec3f,
    @location(3) @interpolate(perspective, centroid) sea_light: vec3f,
    // It is 1 where the sea meets the wall, and otherwise 0.
    @location(4) is_wet: f32,
}

// The pixels that a metre of the terrain's height covers. They are fewer from above.
fn pixels_per_metre(from_eye: vec3f) -> f32 {
    let pixels = scene.focal * scene.exaggeration * length(from_eye.xy) / dot(from_eye, from_eye);
    return max(pixels, 1e-20);
}

// Near a corner, a ray may pass through the gaps of two walls without meeting the inside. So a far
// wall is raised as high as the near one hides it. This gives that height, at one of its points.
fn hidden_height(from_eye: vec3f) -> f32 {
    // Find where the way to the point comes onto the grid.
    let eye = position_of(vec3f(0.0));
    let ray = from_eye.xy / scene.spacing + 1e-9;
    let shares = min(-eye / ray, (last_position() - eye) / ray);
    let share = max(shares.x, shares.y);
    let entry = eye + share * ray;
    if share <= 0.0 || share > 0.9999 || !is_ground(entry) {
        return scene.base;
    }
    let entry_height = relief_at(atlas_places(entry, 0)[0]).height;
    let half_pixel = 0.5 / pixels_per_metre(from_eye);
    return scene.eye_height + (entry_height - scene.eye_height) / share + half_pixel;
}

// In pixels.
fn gap() -> f32 {
    return scene.mesh_error + 0.25;
}

fn outward_of(vertex: WallVertex) -> vec2f {
    let bytes = vec2u(vertex.description, vertex.description >> 8u) & vec2u(255u);
    return vec2f(bytes) / 127.0 - 1.0;
}

// Where a wall ends on dry ground.
fn dry_top(vertex: WallVertex, to_ground: vec3f) -> f32 {
    // Where the outline of nodata turns away from the eye, a ray may pass through two gaps too. So
    // the gap closes there.
    let is_on_grid_edge = any(vertex.sample == vec2u(0u)) || any(vertex.sample == scene.last);
    let facing = abs(dot(outward_of(vertex), to_ground.xy)) / max(length(to_ground.xy), 1e-20);
    let pixels = gap() * select(ramp(0.3, 0.7, facing), 1.0, is_on_grid_edge);

    let metres = pixels / pixels_per_metre(to_ground);
    let ground = vertex.ground_height;
    let raised = min(hidden_height(to_ground), min(ground + metres, scene.highest));
    return max(max(ground - metres, raised), scene.base);
}

fn earth_light(vertex: WallVertex, height: f32) -> vec3f {
    let outward = vec3f(outward_of(vertex), 0.0);
    let down = (vertex.ground_height - height) / (vertex.ground_height - scene.base);
    let from_floor = 0.28 * scene.sunlight * max(scene.sun.z, 0.0);
    return mix(SUBSOIL, BEDROCK, down) * (light_on(outward, 0.26, 1.0) + from_floor);
}

@vertex
fn wall_vertex(vertex: WallVertex) -> WallPoint {
    let ground = vertex.ground_height;
    let to_ground = project(vertex.sample, vec2f(0.0), ground, 1.0).from_eye;

    // Where the sea meets the outline, it is cut off in a wall too. That hides the mesh, and needs
    // no gap.
    let is_wet = HAS_SEA
        && ground < scene.landscape.sea_level
        && sea_reaches(surroundings_at(vec2f(vertex.sample))) > 0.5;
    var height = scene.base;
    if (vertex.description >> 16u) != 0u {
        height = select(dry_top(vertex, to_ground), scene.landscape.sea_level, is_wet);
    }

    let projected = project(vertex.sample, vec2f(0.0), height, 1.0);
    let from_eye = projected.from_eye;
    var point: WallPoint;
    point.clip = projected.clip;
    point.pixels_down = (ground - height) * pixels_per_metre(to_ground);
    // It has less haze than the ground, since the inside that it meets has none.
    point.earth_light = through_haze(earth_light(vertex, height), 0.3 * from_eye);
    if HAS_SEA {
        let water = water_colour(deepness(ground, 1.0)) * level_light(1.0);
        point.cut_sea_light = through_haze(0.55 * water, from_eye);
        let surface = with_reflections(water, from_eye, vec2f(0.0), 1.0);
        point.sea_light = through_haze(surface, from_eye);
        point.is_wet = f32(is_wet);
    }
    return point;
}

@fragment
fn wall_fragment(point: WallPoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let shown = f32(is_front) * ramp(gap(), 1.5 * gap() + 3.0, point.pixels_down);
    var light = mix(inside_light(), point.earth_light, shown);

    // From behind, the mesh may leave some of the wall bare under the water.
    if HAS_SEA && point.is_wet > 0.0 && point.pixels_down < select(gap(), 0.0, is_front) {
        light = select(point.sea_light, point.cut_sea_light, is_front);
    }
    return vec4f(tone_map(light, point.clip.xy), 1.0);
}
