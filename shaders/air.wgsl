// The air: the sky's colour, and the haze between the ground and the eye. Both are sunlight that is
// scattered once, by molecules (Rayleigh) and by haze (Mie). src/light/daylight.rs works out what
// is left of the sunlight by the time that it is.

// The optical depths of the air straight up.
const RAYLEIGH = vec3f(0.046, 0.108, 0.265);
const MIE = 0.035;
// How much haze favours the way that the light was going, as Henyey and Greenstein's g.
const FORWARDNESS = 0.76;
// Light that is scattered more than once is bluer, and comes evenly from all round.
const MULTIPLE_SCATTERING = vec3f(0.045, 0.085, 0.14);

// The light of air too deep to see through. `depth` is 0 for the thin air overhead, where sunlight
// is still white, and 1 along the horizon.
fn air_light(direction: vec3f, depth: f32) -> vec3f {
    let cosine = dot(direction, scene.sun);
    let spread = inverseSqrt(1.0 + FORWARDNESS * (FORWARDNESS - 2.0 * cosine));
    let mie_phase = 0.16 * (1.0 - FORWARDNESS * FORWARDNESS) * spread * spread * spread;
    let rayleigh_phase = 0.1875 * (1.0 + cosine * cosine);

    const MOLECULAR_SHARE = RAYLEIGH / (RAYLEIGH + MIE);
    let sunlight = mix(scene.overhead, scene.at_horizon, depth);
    let once = MOLECULAR_SHARE * rayleigh_phase * sunlight
        + (1.0 - MOLECULAR_SHARE) * mie_phase * scene.at_horizon;
    return 0.7 * once + MULTIPLE_SCATTERING * mix(scene.overhead, sunlight, 0.6);
}

// How much of what is beyond it the air hides, along a ray with this sine of its elevation.
fn air_opacity(sine: f32) -> vec3f {
    // The air along the ray, against that straight up. The Earth's curve limits it.
    let air_mass = 1.0 / (max(sine, 0.0) + 0.012);
    return 1.0 - exp(-(RAYLEIGH + MIE) * air_mass);
}

// The share of the ground's light that the haze lets through. Blue is scattered first, and the air
// thins with height, so a view from above stays clear.
fn clearness(from_eye: vec3f) -> vec3f {
    // The density falls exponentially over the ray's rise, and this is about its mean.
    let rise = abs(from_eye.z) * scene.haze_density * 9.0;
    let thickness = length(from_eye) * scene.haze_density * inverseSqrt(1.0 + rise * (1.0 + rise));

    // The haze near the ground has more dust than the air as a whole.
    const SCATTERING = (RAYLEIGH + 0.2) / 0.4;
    let depth = thickness * (0.11 + 0.75 * thickness) * SCATTERING;
    // This is about exp(-depth), for less.
    return 1.0 / (1.0 + depth * (1.0 + depth * (0.5 + 0.25 * depth)));
}

fn through_haze(light: vec3f, from_eye: vec3f) -> vec3f {
    return mix(air_light(normalize(from_eye), 1.0), light, clearness(from_eye));
}
