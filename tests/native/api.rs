//! The supported interface.

use std::collections::HashMap;
use std::io::ErrorKind;

use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::{lod, mesh};
use terrabit::{Camera, Mesh, Mesher, Terrain};

use crate::support::{
    assert_shares_inner_edges, default_quantisation, random_camera, random_terrain, seeds,
};

/// The same triangles, in the type that the oracle takes.
fn internal_mesh(mesh: Mesh) -> mesh::Mesh {
    mesh::Mesh {
        vertices: mesh.vertices.into_iter().map(Into::into).collect(),
        triangles: mesh.triangles,
    }
}

fn public_camera(internal: &lod::Camera) -> Camera {
    let mut camera = Camera::new(internal.eye.into(), internal.target.into());
    camera.fov = internal.fov;
    camera.viewport = internal.viewport.into();
    camera
}

fn pack_and_unpack(terrain: &Terrain) -> Terrain {
    let files: HashMap<_, _> = terrain.pack().unwrap().into_iter().collect();
    Terrain::unpack(|path| files.get(path).cloned().ok_or(ErrorKind::NotFound.into())).unwrap()
}

#[test]
fn meshes_frames_and_streams_keep_their_bounds() {
    for (seed, mut rng) in seeds(6) {
        let source = random_terrain(&mut rng, 200);
        let size = source.size().into();
        let terrain = Terrain::new(size, source.spacing().into(), source.heights().into()).unwrap();

        // Each mesher is within its tolerance in metres.
        for mesher in [Mesher::Bitree, Mesher::RestrictedQuadtree, Mesher::Tin] {
            let mesh = internal_mesh(terrain.mesh(mesher, 2.0).unwrap());
            let fit = Surface::new(&source, &mesh).in_metres();
            assert!(
                fit.error <= 2.0 + 1e-6 && fit.uncovered == 0,
                "seed {seed}, {mesher:?}"
            );
            assert_shares_inner_edges(&mesh, &format!("seed {seed}, {mesher:?}"));
        }

        // A frame is within its tolerance in pixels.
        let camera = lod::Camera {
            exaggeration: 1.0,
            ..random_camera(&mut rng, &source)
        };
        let frame = terrain.frame("hyper-block", public_camera(&camera), 2.0);
        let mesh = internal_mesh(frame.unwrap());
        let fit = Surface::new(&source, &mesh).in_pixels(&Pinhole::new(&camera));
        assert!(fit.error <= 2.0 + 1e-6 && fit.uncovered == 0, "seed {seed}");

        // Packing keeps the grid, its holes, and its heights to within a step.
        let unpacked = pack_and_unpack(&terrain);
        assert_eq!(
            (unpacked.size(), unpacked.spacing()),
            (terrain.size(), terrain.spacing())
        );
        let step = default_quantisation(&source).step as f32;
        let is_kept = |(a, b): (&f32, &f32)| (a.is_nan() && b.is_nan()) || (a - b).abs() <= step;
        assert!(
            terrain
                .heights()
                .iter()
                .zip(unpacked.heights())
                .all(is_kept),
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
