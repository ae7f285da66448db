// The colourings that make a map. Their colours are sRGB, and reach the screen with no haze or
// tone mapping, so that they are those of the legend in www/viewer/legend.js.

// Ground with less slope than this, in degrees, faces no way.
const LEAST_ASPECT_SLOPE = 2.0;
// The hillshade of level ground, which is the sine and the cosine of 45°.
const LEVEL_SHADE = 0.7071;

fn from_hex(code: u32) -> vec3f {
    return vec3f((vec3u(code) >> vec3u(16u, 8u, 0u)) & vec3u(255u)) / 255.0;
}

// Viridis, which gets lighter at an even rate.
fn elevation_colour(height: f32) -> vec3f {
    var stops = array(0x440154u, 0x443983u, 0x31688eu, 0x21918cu, 0x35b779u, 0x90d743u, 0xfde725u);
    let place = 6.0 * saturate((height - scene.lowest) / max(scene.highest - scene.lowest, 1e-6));
    let below = min(u32(place), 5u);
    return mix(from_hex(stops[below]), from_hex(stops[below + 1u]), place - f32(below));
}

// From 30° up, these are the classes of avalanche maps.
fn slope_colour(angle: f32) -> vec3f {
    var code = 0xf4f4efu;
    code = select(code, 0xcfe6c4u, angle >= 5.0);
    code = select(code, 0x9ccfb0u, angle >= 10.0);
    code = select(code, 0x6db3c4u, angle >= 20.0);
    code = select(code, 0xf2e50au, angle >= 30.0);
    code = select(code, 0xf46f24u, angle >= 35.0);
    code = select(code, 0xde055bu, angle >= 40.0);
    code = select(code, 0x8a4bb0u, angle >= 45.0);
    return from_hex(code);
}

// The eight points of the compass, clockwise from north: cool away from a northern noon, and warm
// towards it. `bearing` is in radians.
fn aspect_colour(bearing: f32, angle: f32) -> vec3f {
    var points = array(
        0x4a74c9u, 0x45b0c9u, 0x5fbf7fu, 0xc3cf4eu, 0xf7c24au, 0xf08a4bu, 0xd9628fu, 0x9069c7u,
    );
    let point = u32(round(degrees(bearing) / 45.0) + 16.0) & 7u;
    return from_hex(select(points[point], 0xd9d9d9u, angle < LEAST_ASPECT_SLOPE));
}

// The bearing that a slope faces, in radians clockwise from the grid's north.
fn downhill_bearing(slope: vec2f) -> f32 {
    return atan2(-slope.x, 1e-20 - slope.y);
}

// Mark's multidirectional shading (USGS Open-File Report 92-422). Of four lights, 45° high and
// from south-west to north, each counts by how nearly it shines along the slope.
fn hillshade(slope: vec2f) -> f32 {
    let normal = normalize(vec3f(-slope, 1.0));
    let bearing = downhill_bearing(slope);
    let azimuths = radians(vec4f(225.0, 270.0, 315.0, 360.0)) + scene.landscape.north;
    let along = cos(azimuths - bearing);
    let shades = max(LEVEL_SHADE * (normal.z + length(normal.xy) * along), vec4f(0.0));
    return 0.5 * dot(shades, along * along);
}

fn map_colour(ground: Ground) -> vec3f {
    let shade = hillshade(ground.shaded_slope);
    let angle = degrees(atan(length(ground.slope)));
    // A little shading shows the shape, and leaves level ground at the legend's own colour.
    let relief = min(0.62 + 0.38 * shade / LEVEL_SHADE, 1.04);
    switch scene.colouring {
        case ELEVATION: { return relief * elevation_colour(ground.height); }
        case SLOPE: { return relief * slope_colour(angle); }
        case ASPECT: {
            let bearing = downhill_bearing(ground.slope) - scene.landscape.north;
            return relief * aspect_colour(bearing, angle);
        }
        default: { return vec3f(shade); }
    }
}
