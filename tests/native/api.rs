//! The supported interface.

use std::collections::HashMap;
use std::io::ErrorKind;

use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::{lod, mesh};
use terrabit::{Camera, Mesh, Mesher, Terrain};

use crate::support::{default_quantisation, random_camera, random_terrain, seeds};

fn inner(
    Mesh {
        vertices,
        triangles,
        ..
    }: Mesh,
) -> mesh::Mesh {
    mesh::Mesh {
        vertices: vertices.into_iter().map(Into::into).collect(),
        triangles,
    }
}

#[test]
fn meshes_frames_and_streams_keep_their_bounds() {
    for (seed, mut rng) in seeds(6) {
        let source = random_terrain(&mut rng, 200);
        let terrain = Terrain::new(
            source.size().into(),
            source.spacing().into(),
            source.heights().into(),
        )
        .unwrap();
        for mesher in [Mesher::Bitree, Mesher::RestrictedQuadtree, Mesher::Tin] {
            let fit = Surface::new(&source, &inner(terrain.mesh(mesher, 2.0).unwrap())).in_metres();
            assert!(
                fit.error <= 2.0 + 1e-6 && fit.uncovered == 0,
                "seed {seed}, {mesher:?}"
            );
        }

        let seen = lod::Camera {
            exaggeration: 1.0,
            ..random_camera(&mut rng, &source)
        };
        let mut camera = Camera::new(seen.eye.into(), seen.target.into());
        (camera.fov, camera.viewport) = (seen.fov, seen.viewport.into());
        let frame = inner(terrain.frame("hyper-block", camera, 2.0).unwrap());
        let fit = Surface::new(&source, &frame).in_pixels(&Pinhole::new(&seen));
        assert!(fit.error <= 2.0 + 1e-6 && fit.uncovered == 0, "seed {seed}");

        let files: HashMap<_, _> = terrain.pack().unwrap().into_iter().collect();
        let back =
            Terrain::unpack(|path| files.get(path).cloned().ok_or(ErrorKind::NotFound.into()))
                .unwrap();
        assert_eq!(
            (back.size(), back.spacing()),
            (terrain.size(), terrain.spacing())
        );
        let step = default_quantisation(&source).step as f32;
        let is_kept = |(a, b): (&f32, &f32)| a.is_nan() && b.is_nan() || (a - b).abs() <= step;
        assert!(
            terrain.heights().iter().zip(back.heights()).all(is_kept),
            "seed {seed}"
        );
    }
}

#[test]
fn bad_arguments_are_named() {
    let terrain = Terrain::new([2, 2], [1.0; 2], vec![0.0; 4]).unwrap();
    let camera = Camera::new([0.0, 0.0, 5.0], [0.0; 3]);
    for (error, cause) in [
        (terrain.mesh(Mesher::Tin, f64::NAN).err(), "zero or more"),
        (terrain.frame("best", camera, 1.0).err(), "\"best\""),
        (Terrain::read("empty.tif", &[]).err(), "empty.tif"),
        (
            Terrain::unpack(|_| Err(ErrorKind::NotFound.into())).err(),
            "terrain.json",
        ),
    ] {
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
}
