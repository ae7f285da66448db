//! Shadows, occlusion and the outline for walls, against what the samples themselves give.

use std::collections::BTreeSet;

use glam::{DVec2, IVec2, UVec2};
use terrabit::internals::hierarchy::{Pyramid, TILE_POINTS, TileKey, point_index, points_within};
use terrabit::internals::light::tile::{self, LightTexel};
use terrabit::internals::light::{Daylight, Lighting};
use terrabit::internals::stream::{TileCache, outline};
use terrabit::internals::terrain::Terrain;

use crate::support::{between, random_terrain, seeds, terrain_from};

const CLEARANCE: usize = 0;
const OPENNESS: usize = 1;
const NEUTRAL: u8 = 128;

fn cache_of(terrain: &Terrain) -> TileCache {
    let pyramid = Pyramid::new(terrain, None);
    let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
    for key in pyramid.keys() {
        cache.insert(pyramid.tile(key));
    }
    cache
}

fn light_of(position: UVec2, cache: &TileCache, lighting: Lighting) -> Vec<LightTexel> {
    let mut heights = Vec::new();
    tile::gather(TileKey { level: 0, position }, cache, &mut heights);
    tile::texels(&heights, cache.spacing(), lighting)
}

#[test]
fn a_mound_casts_its_shadow_across_tiles_and_leaves_no_seam() {
    const RADIUS: f64 = 9.0;
    for (seed, mut rng) in seeds(24) {
        let spacing = DVec2::new(1.0, between(&mut rng, 0.8, 1.25));
        let centre = DVec2::new(between(&mut rng, 120.0, 136.0), 128.0) * spacing;
        let height_at = |at: DVec2| 8.0 * (1.0 - (at.distance(centre) / RADIUS).powi(2)).max(0.0);
        let terrain = terrain_from(UVec2::new(200, 190), spacing, |sample| {
            height_at(sample.as_dvec2() * spacing) as f32
        });
        let lighting = Lighting {
            sun: [between(&mut rng, 0.0, 360.0), between(&mut rng, 28.0, 35.0)],
            exaggeration: between(&mut rng, 1.0, 1.4),
        };
        let cache = cache_of(&terrain);
        let lights: Vec<_> = points_within(UVec2::ONE)
            .map(|position| light_of(position, &cache, lighting))
            .collect();

        // Follow a ray to the sun over the true surface, from a little above or below the ground.
        let sun = lighting.sun_direction();
        let is_blocked = |at: DVec2, lift: f64| {
            (10..400)
                .map(|step| sun * f64::from(step) / 10.0)
                .any(|ray| {
                    let ground = height_at(at + ray.truncate()) - height_at(at) - lift;
                    ground * lighting.exaggeration > ray.z
                })
        };
        let mut shadowed = 0;
        for sample in points_within(UVec2::splat(70)).map(|step| step + 93) {
            let tile = sample / 128;
            let texel = lights[(tile.x + 2 * tile.y) as usize][point_index(sample % 128)];
            let at = sample.as_dvec2() * spacing;
            // A shadow's edge may be a cell or so out.
            let around =
                [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|side| at + 1.5 * side);
            if around.iter().all(|&near| is_blocked(near, 0.5)) {
                shadowed += 1;
                assert!(texel[CLEARANCE] < NEUTRAL, "seed {seed}: {sample} is lit");
            } else if !around.iter().any(|&near| is_blocked(near, -0.3)) {
                assert!(texel[CLEARANCE] > NEUTRAL, "seed {seed}: {sample} is dark");
            }
        }
        assert!(shadowed > 10, "seed {seed}");

        for along in 0..TILE_POINTS {
            let at = |tile: usize, x, y| lights[tile][point_index(UVec2::new(x, y))];
            assert_eq!(at(0, 128, along), at(1, 0, along), "seed {seed}");
            assert_eq!(at(0, along, 128), at(2, along, 0), "seed {seed}");
        }
    }
}

#[test]
fn a_ditch_sees_less_of_the_sky_and_a_mere_slope_does_not() {
    let terrain = terrain_from(UVec2::splat(129), DVec2::ONE, |sample| {
        0.3 * sample.y as f32 - f32::from(sample.x == 90)
    });
    let noon = Lighting {
        sun: [180.0, 89.0],
        exaggeration: 1.0,
    };
    let light = light_of(UVec2::ZERO, &cache_of(&terrain), noon);
    let openness = |x, y| light[point_index(UVec2::new(x, y))][OPENNESS];
    assert!(openness(90, 64) < NEUTRAL / 2);
    for [x, y] in [[30, 64], [0, 0], [0, 64], [30, 128]] {
        assert!(openness(x, y).abs_diff(NEUTRAL) <= 1, "{x}, {y}");
    }
}

#[test]
fn the_sun_reddens_as_it_sinks_and_the_sky_outlasts_it() {
    let at = |degrees: f32| Daylight::new(degrees.to_radians().sin());
    let blueness =
        [80.0, 40.0, 19.0, 8.0, 2.0].map(|degrees| at(degrees).sunlight.z / at(degrees).sunlight.x);
    assert!(
        blueness.is_sorted_by(|higher, lower| higher > lower),
        "{blueness:?}"
    );

    let dusk = at(-4.0);
    assert_eq!(dusk.sunlight.max_element(), 0.0);
    assert!(dusk.skylight.z > dusk.skylight.x && dusk.skylight.x > 0.0);
    assert!(dusk.at_horizon.x > dusk.at_horizon.z);
}

#[test]
fn the_outline_is_every_side_between_ground_and_none() {
    let mut holed = 0;
    for (seed, mut rng) in seeds(30) {
        let terrain = random_terrain(&mut rng, 300);
        let cache = cache_of(&terrain);
        holed += usize::from(terrain.nodata_count() > 0);

        // Each is a cell of ground, and the way to the side that has none.
        let last = terrain.size() - 1;
        let is_ground =
            |cell: IVec2| cell.as_uvec2().cmplt(last).all() && terrain.is_ground(cell.as_uvec2());
        let mut expected = BTreeSet::new();
        for cell in points_within(last - 1).map(|cell| cell.as_ivec2()) {
            for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
                if is_ground(cell) && !is_ground(cell + side) {
                    expected.insert([cell.to_array(), side.to_array()]);
                }
            }
        }

        let mut found = BTreeSet::new();
        for (_, cached) in cache.tiles().filter(|(_, cached)| cached.arrived) {
            for edge in outline::of_tile(&cached.tile, &cache) {
                assert_eq!(
                    edge.heights,
                    edge.ends.map(|end| terrain.height(end)),
                    "seed {seed}"
                );
                let [start, end] = edge.ends.map(|end| end.as_ivec2());
                let side = -(end - start).perp();
                let cell = (start + end - side - 1) / 2;
                assert!(
                    found.insert([cell.to_array(), side.to_array()]),
                    "seed {seed}"
                );
            }
        }
        assert!(
            found == expected,
            "seed {seed}: {:?}",
            found.symmetric_difference(&expected).next()
        );
    }
    assert!(holed > 5);
}
