//! A cache that lets tiles go.

use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Selector, Settings, View};
use terrabit::internals::measure::{Lens, Surface};
use terrabit::internals::stream::TileCache;

use crate::support::{random_camera, random_terrain, seeds};
use crate::views::assert_closed;

#[test]
fn views_settle_within_their_bound_and_never_crack_while_tiles_are_let_go() {
    let mut evicted = 0;
    for (seed, mut rng) in seeds(18) {
        let terrain = random_terrain(&mut rng, 560);
        let pyramid = Pyramid::new(&terrain, None);
        let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
        let algorithm = Algorithm::ALL[seed as usize % Algorithm::ALL.len()];
        let mut selector = Selector::new(algorithm, &cache).unwrap();
        for _ in 0..5 {
            let (camera, case) =
                (random_camera(&mut rng, &terrain), format!("{}, seed {seed}", algorithm.name));
            let (view, lens) = (View::new(camera).unwrap(), Lens::new(&camera));
            let settles = (0..100).any(|_| {
                evicted += cache.evict(2).len();
                let frame = selector.update(&cache, &view, &Settings::within(3.0));
                let mesh = frame.draws.mesh(&cache).scaled(terrain.spacing());
                assert_closed(&mesh, &terrain, &lens, &case);
                if frame.is_settled() {
                    let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
                    assert!(fit.error <= 3.0 + 1e-6 && fit.uncovered == 0, "{case}");
                }
                frame.requests.keys().for_each(|key| cache.insert(pyramid.tile(key)));
                frame.is_settled()
            });
            assert!(settles, "{case}");
        }
    }
    assert!(evicted > 20, "only {evicted} tiles were let go");
}
