//! A cache that lets tiles go.

use terrabit::internals::lod::{Algorithm, Selector, Settings, View};
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::stream::{Decoder, Order, TileCache};

use crate::support::{Stream, default_quantisation, random_camera, random_terrain, seeds};
use crate::views::assert_closed;

#[test]
fn views_settle_within_their_bound_and_never_crack_while_tiles_are_let_go() {
    let mut evicted = [0; 2];
    for (seed, mut rng) in seeds(36) {
        let source = random_terrain(&mut rng, 560);
        // Rounded first, so that packing loses nothing.
        let quantisation = default_quantisation(&source);
        let terrain = Stream::of(&source, quantisation).unpack().unwrap();
        let order = seed as usize % 2;
        let Stream { manifest, files } =
            Stream::in_order(&terrain, quantisation, [Order::Level, Order::Error][order]);
        let (mut decoder, mut cache) = (
            Decoder::new(manifest.clone()),
            TileCache::for_manifest(&manifest),
        );
        let algorithm = Algorithm::ALL[seed as usize / 2 % Algorithm::ALL.len()];
        let mut selector = Selector::new(algorithm, &cache).unwrap();
        for _ in 0..5 {
            let (camera, case) = (
                random_camera(&mut rng, &terrain),
                format!("{}, seed {seed}", algorithm.name),
            );
            let (view, lens) = (View::new(camera).unwrap(), Pinhole::new(&camera));
            let settles = (0..100).any(|_| {
                evicted[order] += cache
                    .evict(2)
                    .into_iter()
                    .map(|key| decoder.forget(key))
                    .count();
                let frame = selector.update(&cache, &view, &Settings::within(3.0));
                let mesh = frame.draws.mesh(&cache).scaled(terrain.spacing());
                assert_closed(&mesh, &terrain, &lens, &case);
                if frame.is_settled() {
                    let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
                    assert!(fit.error <= 3.0 + 1e-6 && fit.uncovered == 0, "{case}");
                }
                for key in cache.files_for(frame.requests.keys()) {
                    let tiles = decoder
                        .receive(key, &files[&manifest.tile_path(key)])
                        .unwrap();
                    tiles.into_iter().for_each(|tile| cache.insert(tile));
                }
                frame.is_settled()
            });
            assert!(settles, "{case}");
        }
    }
    assert!(
        evicted.iter().all(|&count| count > 20),
        "only {evicted:?} tiles were let go"
    );
}
