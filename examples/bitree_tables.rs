//! Prints the bitree paper's Tables 1 and 2 as Markdown, with the true error beside each row.
//!
//! `cargo run --release --example bitree_tables`. The terrain is a canyon in the one that ships, at every fourth sample.

use std::error::Error;
use std::path::Path;

use glam::UVec2;
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::measure::Surface;
use terrabit::internals::mesher::bitree::{
    Bounded, Counts, Criterion, Midpoint, Scheme, Triangulation,
};
use terrabit::internals::stream::{MANIFEST_NAME, Manifest, unpack};
use terrabit::internals::terrain::Terrain;

/// The paper's, as percentages of the range of heights.
const TOLERANCES: [f64; 7] = [0.0, 1.0, 2.0, 7.0, 10.0, 14.0, 50.0];
const STRIP_TOLERANCES: [f64; 3] = [0.0, 2.0, 7.0];

struct Row {
    counts: Counts,
    references: usize,
    /// Percent of the range of heights.
    error: f64,
}

/// With no criterion, every point is selected.
fn measure(terrain: &Terrain, scheme: Scheme, criterion: Option<&dyn Criterion>) -> Row {
    let mut mesh = Triangulation::new(terrain, scheme);
    match criterion {
        Some(criterion) => mesh.refine(criterion),
        None => points_within(terrain.size() - 1).for_each(|sample| _ = mesh.add(sample)),
    }
    let error = Surface::new(terrain, &mesh.mesh().in_metres(terrain))
        .in_metres()
        .error;
    Row {
        counts: mesh.counts(),
        references: mesh.strip().len(),
        error: 100.0 * error / relief(terrain),
    }
}

fn relief(terrain: &Terrain) -> f64 {
    f64::from(terrain.range()[1] - terrain.range()[0])
}

fn compared(bitree: usize, quadtree: usize) -> String {
    format!(
        "{bitree} / {quadtree} ({:.0}%)",
        100.0 * (quadtree as f64 - bitree as f64) / quadtree.max(1) as f64
    )
}

fn print_tables(terrain: &Terrain, name: &str, criterion: fn(f64) -> Box<dyn Criterion>) {
    let rows = |tolerances: &[f64]| -> Vec<(String, [Row; 2])> {
        let row = |percent: Option<f64>| {
            let criterion = percent.map(|percent| criterion(percent / 100.0 * relief(terrain)));
            let schemes = [Scheme::Bitree, Scheme::RestrictedQuadtree]
                .map(|scheme| measure(terrain, scheme, criterion.as_deref()));
            (
                percent.map_or("all points".into(), |percent| format!("{percent}%")),
                schemes,
            )
        };
        [None]
            .into_iter()
            .chain(tolerances.iter().copied().map(Some))
            .map(row)
            .collect()
    };
    println!("Table 1, `{name}`: bitree / restricted quadtree (saving)\n");
    println!(
        "| Tolerance | Points added | Points to transmit | Triangles | References | True error |\n|---|---|---|---|---|---|"
    );
    for (tolerance, [bitree, quadtree]) in rows(&TOLERANCES) {
        let column = |value: fn(&Row) -> usize| compared(value(&bitree), value(&quadtree));
        println!(
            "| {tolerance} | {} / {} | {} | {} | {} | {:.1}% / {:.1}% |",
            bitree.counts.fictitious,
            quadtree.counts.required,
            column(|row| row.counts.selected + row.counts.required),
            column(|row| row.counts.triangles),
            column(|row| row.references),
            bitree.error,
            quadtree.error,
        );
    }
    println!("\nTable 2, `{name}`: the bitree as separate triangles and as a strip\n");
    println!(
        "| Tolerance | Triangles | References, separate | Line triangles | References, strip | True error |\n|---|---|---|---|---|---|"
    );
    for (
        tolerance,
        [
            Row {
                counts: Counts { triangles, .. },
                references,
                error,
            },
            _,
        ],
    ) in rows(&STRIP_TOLERANCES)
    {
        println!(
            "| {tolerance} | {triangles} | {} | {} | {references} | {error:.1}% |",
            3 * triangles,
            references - 2 - triangles
        );
    }
    println!();
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/new-mexico");
    let manifest = Manifest::parse(&std::fs::read(folder.join(MANIFEST_NAME))?)?;
    let sample = unpack(&manifest, |path| {
        std::fs::read(folder.join(path)).map_err(|cause| cause.to_string())
    })?;
    let heights = points_within(UVec2::splat(64))
        .map(|point| sample.height(UVec2::new(720, 1330) + point * 4))
        .collect();
    let terrain = Terrain::new(UVec2::splat(65), sample.spacing() * 4.0, heights)?;
    print_tables(&terrain, "midpoint", |metres| Box::new(Midpoint(metres)));
    print_tables(&terrain, "bounded", |metres| Box::new(Bounded(metres)));
    Ok(())
}
