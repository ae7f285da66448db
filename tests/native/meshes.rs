//! View-independent meshes: the bound, the cover, the strips, editing and solids.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::export::stl;
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::measure::{Surface, open_edges};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::mesher::bitree::{
    Bounded, Midpoint, NormalAngle, Scheme, TriangleBudget, Triangulation,
};
use terrabit::internals::mesher::{GridMesh, tin};
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{between, random_terrain, seeds, terrain_from};

const SCHEMES: [Scheme; 2] = [Scheme::Bitree, Scheme::RestrictedQuadtree];

fn bounded(terrain: &Terrain, scheme: Scheme, tolerance: f64) -> Triangulation<'_> {
    let mut tree = Triangulation::new(terrain, scheme);
    tree.refine(&Bounded(tolerance));
    tree
}

fn greedy(terrain: &Terrain, max_error: f64) -> GridMesh {
    tin::triangulate(
        terrain,
        tin::Limits {
            max_error,
            max_triangles: usize::MAX,
        },
    )
}

/// The bitree, the restricted quadtree and the TIN.
pub fn all_three(terrain: &Terrain, tolerance: f64) -> [Mesh; 3] {
    let [bitree, quadtree] = SCHEMES.map(|scheme| bounded(terrain, scheme, tolerance).mesh());
    [bitree, quadtree, greedy(terrain, tolerance)].map(|mesh| mesh.in_metres(terrain))
}

fn random_tolerance(rng: &mut Rng, terrain: &Terrain) -> f64 {
    let relief = f64::from(terrain.range()[1] - terrain.range()[0]);
    if rng.u8(..8) == 0 {
        0.0
    } else {
        relief * 10f64.powf(between(rng, -3.0, 0.0))
    }
}

/// Triangles that all face up, have the ground's area and leave no edge open over it tile it exactly.
fn assert_tiles_the_ground(mesh: &Mesh, terrain: &Terrain, case: &str) {
    let areas: Vec<f64> = mesh
        .corners()
        .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0 / terrain.spacing().element_product())
        .collect();
    let cells = points_within(terrain.size() - 2)
        .filter(|&cell| terrain.is_ground(cell))
        .count();
    assert!(
        areas.iter().all(|&area| area > 0.49)
            && (areas.iter().sum::<f64>() - cells as f64).abs() < 1e-3,
        "{case}"
    );
    assert!(
        !open_edges(mesh)
            .iter()
            .any(|edge| edge.borders_ground(terrain)),
        "{case}: a crack"
    );
}

#[test]
fn every_mesh_is_within_its_tolerance_and_covers_exactly_the_ground() {
    for (seed, mut rng) in seeds(150) {
        let terrain = random_terrain(&mut rng, 150);
        let tolerance = random_tolerance(&mut rng, &terrain);
        let [bitree, quadtree, tin] = all_three(&terrain, tolerance);
        let closed = bounded(&terrain, Scheme::Bitree, tolerance)
            .closed_mesh()
            .in_metres(&terrain);
        for (name, mesh) in [
            ("bitree", bitree),
            ("closed bitree", closed),
            ("quadtree", quadtree),
            ("tin", tin),
        ] {
            let (fit, case) = (
                Surface::new(&terrain, &mesh).in_metres(),
                format!("{name}, seed {seed}"),
            );
            assert!(
                fit.error <= tolerance + 1e-7 && fit.uncovered + fit.covered_nodata == 0,
                "{case}: {fit:?} for {tolerance}"
            );
            if name != "bitree" {
                assert_tiles_the_ground(&mesh, &terrain, &case);
            }
        }
    }
}

#[test]
fn a_plane_of_any_size_is_two_triangles_and_a_spike_costs_few() {
    for size in [[2, 2], [2, 90], [100, 37], [129, 129], [258, 131]].map(UVec2::from) {
        let plane = terrain_from(size, DVec2::ONE, |point| (3 * point.x + point.y) as f32);
        assert_eq!(
            all_three(&plane, 0.0).map(|mesh| mesh.triangles.len()),
            [2; 3]
        );
        let spike = terrain_from(size, DVec2::ONE, |point| {
            if point == (size / 3) | 1 { 100.0 } else { 0.0 }
        });
        for mesh in all_three(&spike, 1.0) {
            assert!(
                mesh.triangles.len() < 200 && Surface::new(&spike, &mesh).in_metres().error <= 1.0,
                "{size}"
            );
        }
    }
}

/// Each triangle from its lowest vertex, so that windings can be compared.
fn canonical(triangles: impl Iterator<Item = [u32; 3]>) -> Vec<[u32; 3]> {
    let turn = |triangle: [u32; 3]| {
        (0..3)
            .map(|by| [0, 1, 2].map(|at| triangle[(at + by) % 3]))
            .min()
            .unwrap()
    };
    let mut sorted: Vec<_> = triangles.map(turn).collect();
    sorted.sort_unstable();
    sorted
}

#[test]
fn a_strip_expands_to_exactly_the_meshs_triangles() {
    for (seed, mut rng) in seeds(80) {
        let terrain = random_terrain(&mut rng, 120);
        for scheme in SCHEMES {
            let tree = bounded(&terrain, scheme, random_tolerance(&mut rng, &terrain));
            let (mesh, strip) = (tree.mesh().in_metres(&terrain), tree.strip());
            let drawn = (2..strip.len())
                .map(|at| [strip[at - 2 + at % 2], strip[at - 1 - at % 2], strip[at]]);
            // In space, not just from above: a line triangle must not be a sliver of wall.
            let has_area = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize]);
                (b - a).cross(c - a).length() > 1e-4
            };
            assert!(
                canonical(drawn.filter(has_area)) == canonical(mesh.triangles.iter().copied()),
                "{scheme:?}, seed {seed}"
            );
        }
    }
    let terrain = synthetic::mountains(UVec2::splat(65), 1).unwrap();
    let tree = bounded(&terrain, Scheme::Bitree, 2.0);
    assert!(
        tree.strip().len() < tree.counts().triangles * 17 / 10,
        "the paper takes about 1.7 references a triangle"
    );
}

fn from_points<'a>(
    terrain: &'a Terrain,
    scheme: Scheme,
    points: impl IntoIterator<Item = &'a [u32; 2]>,
) -> Triangulation<'a> {
    let mut tree = Triangulation::new(terrain, scheme);
    points
        .into_iter()
        .for_each(|&point| _ = tree.add(point.into()));
    tree
}

#[test]
fn adding_and_removing_points_gives_the_mesh_of_the_points_that_remain() {
    for (seed, mut rng) in seeds(80) {
        let terrain = random_terrain(&mut rng, 70);
        let mut points = BTreeSet::new();
        let mut trees = SCHEMES.map(|scheme| Triangulation::new(&terrain, scheme));
        for _ in 0..60 {
            if let Some(&point) = rng.choice(&points).filter(|_| rng.u8(..5) < 2) {
                points.remove(&point);
                trees
                    .iter_mut()
                    .for_each(|tree| _ = tree.remove(UVec2::from(point)));
            } else {
                let point = [terrain.size().x, terrain.size().y]
                    .map(|side| rng.u32(..side + side / 4).min(side - 1));
                points.insert(point);
                trees.iter_mut().for_each(|tree| {
                    assert_eq!(
                        tree.add(point.into()),
                        !terrain.height(point.into()).is_nan()
                    )
                });
            }
        }
        for (tree, scheme) in trees.iter().zip(SCHEMES) {
            let (edited, fresh, case) = (
                tree.mesh(),
                from_points(&terrain, scheme, &points).mesh(),
                format!("{scheme:?}, seed {seed}"),
            );
            assert!(
                (&edited.samples, &edited.heights, &edited.triangles)
                    == (&fresh.samples, &fresh.heights, &fresh.triangles),
                "{case}"
            );
            assert_tiles_the_ground(&tree.closed_mesh().in_metres(&terrain), &terrain, &case);
            for point in points
                .iter()
                .map(|&point| UVec2::from(point))
                .filter(|_| terrain.nodata_count() == 0)
            {
                let vertex = edited
                    .samples
                    .iter()
                    .position(|&sample| sample == point)
                    .expect(&case);
                assert_eq!(
                    edited.heights[vertex],
                    f64::from(terrain.height(point)),
                    "{case}"
                );
            }
        }
        let [bitree, quadtree] = trees.map(|tree| tree.counts());
        assert!(
            bitree.triangles <= quadtree.triangles
                && bitree.required <= quadtree.required
                && quadtree.fictitious == 0
        );
    }
}

#[test]
fn midpoint_selects_one_set_for_both_schemes_and_does_not_keep_the_bound() {
    let terrain = synthetic::mountains(UVec2::splat(257), 2).unwrap();
    let [bitree, quadtree] = SCHEMES.map(|scheme| {
        let mut tree = Triangulation::new(&terrain, scheme);
        tree.refine(&Midpoint(6.0));
        tree
    });
    let set = |tree: &Triangulation| {
        tree.selected()
            .into_iter()
            .map(<[u32; 2]>::from)
            .collect::<BTreeSet<_>>()
    };
    assert_eq!(set(&bitree), set(&quadtree));
    assert!(bitree.counts().triangles < quadtree.counts().triangles);
    assert!(
        Surface::new(&terrain, &bitree.mesh().in_metres(&terrain))
            .in_metres()
            .error
            > 9.0
    );
}

#[test]
fn normal_angle_selects_a_crease_by_its_angle() {
    // Each side of the ridge slopes by 10 degrees.
    let slope = 10f32.to_radians().tan();
    let ridge = terrain_from(UVec2::splat(33), DVec2::splat(2.0), |point| {
        -2.0 * slope * (point.x as f32 - 16.0).abs()
    });
    let error = |degrees| {
        let mut tree = Triangulation::new(&ridge, Scheme::Bitree);
        tree.refine(&NormalAngle(degrees));
        (
            Surface::new(&ridge, &tree.mesh().in_metres(&ridge))
                .in_metres()
                .error,
            tree.counts().triangles,
        )
    };
    assert!(
        error(1.0).0 < 1e-4 && error(1.0).1 < 600,
        "{:?}",
        error(1.0)
    );
    assert_eq!(error(30.0).1, 2);
}

#[test]
fn a_budget_is_nearly_spent_and_never_exceeded() {
    for (seed, mut rng) in seeds(40) {
        let (terrain, budget) = (random_terrain(&mut rng, 150), rng.usize(2..4000));
        let of_scheme = |scheme, budget| {
            let mut tree = Triangulation::new(&terrain, scheme);
            tree.refine(&TriangleBudget(budget));
            tree.mesh()
        };
        let tin = |max_triangles| {
            tin::triangulate(
                &terrain,
                tin::Limits {
                    max_error: 0.0,
                    max_triangles,
                },
            )
        };
        let meshes = |budget| {
            [
                of_scheme(SCHEMES[0], budget),
                of_scheme(SCHEMES[1], budget),
                tin(budget),
            ]
        };
        for (mesh, least) in meshes(budget).into_iter().zip(meshes(0)) {
            let count = mesh.triangles.len();
            let is_exact = Surface::new(&terrain, &mesh.in_metres(&terrain))
                .in_metres()
                .error
                < 1e-6;
            assert!(
                count <= budget.max(least.triangles.len()) && (is_exact || count + 60 > budget),
                "seed {seed}: {count} for {budget}"
            );
        }
    }
    let terrain = synthetic::mountains(UVec2::splat(200), 1).unwrap();
    for scheme in SCHEMES {
        let mut tree = Triangulation::new(&terrain, scheme);
        tree.refine(&TriangleBudget(
            bounded(&terrain, scheme, 5.0).counts().triangles,
        ));
        let error = Surface::new(&terrain, &tree.mesh().in_metres(&terrain))
            .in_metres()
            .error;
        assert!(
            error < 6.0,
            "{scheme:?}: {error} m from the triangles that hold 5 m"
        );
    }
}

#[test]
fn a_solid_is_watertight_and_holds_the_right_volume() {
    for (seed, mut rng) in seeds(40) {
        // The last seeds are riddled with voids, so that cells touch at corners.
        let riddled = terrain_from(UVec2::new(23, 19), DVec2::splat(3.0), |_| {
            if rng.u8(..7) == 0 {
                f32::NAN
            } else {
                rng.f32()
            }
        });
        let terrain = if seed % 40 < 30 {
            random_terrain(&mut rng, 80)
        } else {
            riddled
        };
        let (tolerance, floor) = (
            random_tolerance(&mut rng, &terrain),
            f64::from(terrain.range()[0]) - 10.0,
        );
        for top in [
            bounded(&terrain, Scheme::Bitree, tolerance).closed_mesh(),
            greedy(&terrain, tolerance),
        ] {
            let top = top.in_metres(&terrain);
            let expected: f64 = top
                .corners()
                .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0 * ((a + b + c).z / 3.0 - floor))
                .sum();
            let mut file = Vec::new();
            stl::write(&stl::solid(top, floor, terrain.spacing()), &mut file).unwrap();

            let (mut edges, mut volume) = (HashMap::new(), 0.0);
            assert_eq!(
                file.len(),
                84 + 50 * u32::from_le_bytes(file[80..84].try_into().unwrap()) as usize
            );
            for facet in file[84..].chunks(50) {
                let corners = [&facet[12..24], &facet[24..36], &facet[36..48]];
                (0..3).for_each(|at| {
                    *edges
                        .entry((corners[at], corners[(at + 1) % 3]))
                        .or_insert(0) += 1
                });
                let point = |bytes: &[u8]| {
                    DVec3::from(
                        [0, 1, 2].map(|at| f32::from_le_bytes(bytes.as_chunks().0[at]).into()),
                    )
                };
                let [a, b, c] = corners.map(point);
                volume += a.dot(b.cross(c)) / 6.0;
            }
            assert!(
                edges
                    .iter()
                    .all(|(&(from, to), &uses)| uses == 1 && edges.contains_key(&(to, from))),
                "seed {seed}"
            );
            assert!(
                (volume - expected).abs() <= 0.01 * expected,
                "seed {seed}: {volume} for {expected}"
            );
        }
    }
}
