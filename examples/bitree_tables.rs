//! Prints the bitree paper's Tables 1 and 2 as Markdown, with the true error beside each row.
//!
//! Run it with `cargo run --release --example bitree_tables`. The terrain is a canyon in the sample
//! that ships, at every fourth sample. `docs/meshes.md` has the output, and explains its columns.

use std::error::Error;
use std::path::Path;

use glam::UVec2;
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::measure::Surface;
use terrabit::internals::mesher::bitree::{Bounded, Counts, Midpoint, Scheme, Triangulation};
use terrabit::internals::stream::{MANIFEST_NAME, Manifest, unpack};
use terrabit::internals::terrain::Terrain;

/// The paper's tolerances for each table, as percentages of the range of heights.
const TABLE_1_TOLERANCES: [f64; 7] = [0.0, 1.0, 2.0, 7.0, 10.0, 14.0, 50.0];
const TABLE_2_TOLERANCES: [f64; 3] = [0.0, 2.0, 7.0];

/// The samples along the side of the paper's terrain.
const SIDE: u32 = 65;

/// The canyon's south-west corner in the shipped terrain, and the stride at which it is sampled.
const CANYON_CORNER: UVec2 = UVec2::new(720, 1330);
const CANYON_STRIDE: u32 = 4;

/// A way to select points, under the name that the command gives it.
struct Selection {
    name: &'static str,
    /// Refines a mesh to a tolerance in metres.
    refine: fn(&mut Triangulation, f64),
}

const SELECTIONS: [Selection; 2] = [
    Selection {
        name: "midpoint",
        refine: |mesh, metres| mesh.refine(&Midpoint(metres)),
    },
    Selection {
        name: "bounded",
        refine: |mesh, metres| mesh.refine(&Bounded(metres)),
    },
];

/// What a row of a table asks of the mesh.
#[derive(Clone, Copy)]
enum Target {
    AllPoints,
    /// A tolerance, as a percentage of the range of heights.
    Percent(f64),
}

impl Target {
    /// The rows of a table: all points, and then each tolerance.
    fn rows(tolerances: &[f64]) -> Vec<Self> {
        let mut rows = vec![Self::AllPoints];
        rows.extend(tolerances.iter().copied().map(Self::Percent));
        rows
    }

    fn label(self) -> String {
        match self {
            Self::AllPoints => "all points".into(),
            Self::Percent(percent) => format!("{percent}%"),
        }
    }
}

/// The figures for one mesh.
struct Measurement {
    counts: Counts,
    /// The length of its strip, in indices.
    references: usize,
    /// The true error, as a percentage of the range of heights.
    error: f64,
}

impl Measurement {
    /// Fictitious points are not sent, since the receiver can work them out.
    fn points_to_transmit(&self) -> usize {
        self.counts.selected + self.counts.required
    }
}

fn measure(
    terrain: &Terrain,
    scheme: Scheme,
    selection: &Selection,
    target: Target,
) -> Measurement {
    let [lowest, highest] = terrain.range();
    let relief = f64::from(highest - lowest);

    let mut triangulation = Triangulation::new(terrain, scheme);
    match target {
        Target::AllPoints => {
            for sample in points_within(terrain.size() - 1) {
                triangulation.add(sample);
            }
        }
        Target::Percent(percent) => {
            (selection.refine)(&mut triangulation, percent / 100.0 * relief)
        }
    }

    let mesh = triangulation.mesh().in_metres(terrain);
    let metres = Surface::new(terrain, &mesh).in_metres().error;
    Measurement {
        counts: triangulation.counts(),
        references: triangulation.strip().len(),
        error: 100.0 * metres / relief,
    }
}

/// Both counts, and the share of the restricted quadtree's that the bitree saves.
fn compared(bitree: usize, quadtree: usize) -> String {
    let saving = 100.0 * (quadtree as f64 - bitree as f64) / quadtree.max(1) as f64;
    format!("{bitree} / {quadtree} ({saving:.0}%)")
}

fn print_heading(columns: &[&str]) {
    println!("| {} |", columns.join(" | "));
    println!("|{}", "---|".repeat(columns.len()));
}

fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

fn print_table_1(terrain: &Terrain, selection: &Selection) {
    let name = selection.name;
    println!("Table 1, `{name}`: bitree / restricted quadtree (saving)\n");
    print_heading(&[
        "Tolerance",
        "Points added",
        "Points to transmit",
        "Triangles",
        "References",
        "True error",
    ]);
    for target in Target::rows(&TABLE_1_TOLERANCES) {
        let bitree = measure(terrain, Scheme::Bitree, selection, target);
        let quadtree = measure(terrain, Scheme::RestrictedQuadtree, selection, target);
        print_row(&[
            target.label(),
            format!(
                "{} / {}",
                bitree.counts.fictitious, quadtree.counts.required
            ),
            compared(bitree.points_to_transmit(), quadtree.points_to_transmit()),
            compared(bitree.counts.triangles, quadtree.counts.triangles),
            compared(bitree.references, quadtree.references),
            format!("{:.1}% / {:.1}%", bitree.error, quadtree.error),
        ]);
    }
    println!();
}

fn print_table_2(terrain: &Terrain, selection: &Selection) {
    let name = selection.name;
    println!("Table 2, `{name}`: the bitree as separate triangles and as a strip\n");
    print_heading(&[
        "Tolerance",
        "Triangles",
        "References, separate",
        "Line triangles",
        "References, strip",
        "True error",
    ]);
    for target in Target::rows(&TABLE_2_TOLERANCES) {
        let bitree = measure(terrain, Scheme::Bitree, selection, target);
        let triangles = bitree.counts.triangles;
        // Every index of a strip after the first two makes a triangle, with an area or without.
        let line_triangles = bitree.references - 2 - triangles;
        print_row(&[
            target.label(),
            triangles.to_string(),
            (3 * triangles).to_string(),
            line_triangles.to_string(),
            bitree.references.to_string(),
            format!("{:.1}%", bitree.error),
        ]);
    }
    println!();
}

/// Cuts a terrain of the paper's size out of the one that ships.
fn canyon() -> Result<Terrain, Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/new-mexico");
    let manifest = Manifest::parse(&std::fs::read(folder.join(MANIFEST_NAME))?)?;
    let whole = unpack(&manifest, |path| {
        std::fs::read(folder.join(path)).map_err(|cause| cause.to_string())
    })?;

    let size = UVec2::splat(SIDE);
    let spacing = whole.spacing() * f64::from(CANYON_STRIDE);
    let heights = points_within(size - 1)
        .map(|point| whole.height(CANYON_CORNER + point * CANYON_STRIDE))
        .collect();
    Ok(Terrain::new(size, spacing, heights)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let terrain = canyon()?;
    for selection in &SELECTIONS {
        print_table_1(&terrain, selection);
        print_table_2(&terrain, selection);
    }
    Ok(())
}
