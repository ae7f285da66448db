//! The supported interface: plain numbers in and out, so that no dependency's types are part of it.

use glam::{DVec2, UVec2};

#[cfg(feature = "build")]
use crate::headless::HeadlessViewer;
#[cfg(feature = "build")]
use crate::hierarchy::Pyramid;
#[cfg(feature = "build")]
use crate::lod::{self, Algorithm, Settings, View};
use crate::mesher::bitree::{Bounded, Scheme, Triangulation};
use crate::mesher::tin;
use crate::stream::{self, MANIFEST_NAME, Manifest};
#[cfg(feature = "files")]
use crate::stream::{Packer, Packing};
use crate::terrain;

/// Why something could not be done. Its text names the cause, and is for people to read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn error(cause: impl ToString) -> Error {
    Error(cause.to_string())
}

/// A way to mesh a whole terrain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mesher {
    /// Right triangles, with T-junctions that leave no gap.
    Bitree,
    /// Right triangles whose vertices are all samples. The fastest.
    RestrictedQuadtree,
    /// Greedy Delaunay insertion. The fewest triangles.
    Tin,
}

/// Indexed triangles, anticlockwise seen from above.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// In metres.
    pub vertices: Vec<[f64; 3]>,
    /// Three places in `vertices` each.
    pub triangles: Vec<[u32; 3]>,
}

fn plain(
    crate::mesh::Mesh {
        vertices,
        triangles,
    }: crate::mesh::Mesh,
) -> Mesh {
    Mesh {
        vertices: vertices.into_iter().map(Into::into).collect(),
        triangles,
    }
}

/// A perspective camera with z up.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Camera {
    /// In metres.
    pub eye: [f64; 3],
    /// The point that it looks at.
    pub target: [f64; 3],
    /// Vertical, in degrees.
    pub fov: f64,
    /// Width and height in pixels.
    pub viewport: [u32; 2],
}

impl Camera {
    /// With a field of view of 45° on 1024 by 768 pixels.
    pub fn new(eye: [f64; 3], target: [f64; 3]) -> Self {
        Self {
            eye,
            target,
            fov: 45.0,
            viewport: [1024, 768],
        }
    }
}

/// A grid of heights.
#[derive(Clone, Debug)]
pub struct Terrain(terrain::Terrain);

impl Terrain {
    /// `size` is in samples and `spacing` in metres, east then north. `heights` are metres, row by row from the
    /// south-west, with NaN for no data.
    pub fn new(size: [u32; 2], spacing: [f64; 2], heights: Vec<f32>) -> Result<Self, Error> {
        terrain::Terrain::new(UVec2::from(size), DVec2::from(spacing), heights)
            .map(Self)
            .map_err(error)
    }

    /// Reads a file of any format that the command reads. Needs the `files` feature.
    #[cfg(feature = "files")]
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let imported =
            crate::import::read(&[crate::import::File { name, bytes }], &Default::default());
        Ok(Self(imported.map_err(error)?.terrain))
    }

    /// Samples east and north.
    pub fn size(&self) -> [u32; 2] {
        self.0.size().into()
    }

    /// Metres between samples.
    pub fn spacing(&self) -> [f64; 2] {
        self.0.spacing().into()
    }

    /// As [`Terrain::new`] takes them.
    pub fn heights(&self) -> &[f32] {
        self.0.heights()
    }

    /// A mesh from which no sample is more than `max_error` metres up or down. At most two triangles a cell.
    pub fn mesh(&self, mesher: Mesher, max_error: f64) -> Result<Mesh, Error> {
        let max_error = checked(max_error)?;
        let hierarchical = |scheme| {
            let mut triangulation = Triangulation::new(&self.0, scheme);
            triangulation.refine(&Bounded(max_error));
            triangulation.mesh()
        };
        let mesh = match mesher {
            Mesher::Bitree => hierarchical(Scheme::Bitree),
            Mesher::RestrictedQuadtree => hierarchical(Scheme::RestrictedQuadtree),
            Mesher::Tin => tin::triangulate(
                &self.0,
                tin::Limits {
                    max_error,
                    max_triangles: usize::MAX,
                },
            ),
        };
        Ok(plain(mesh.in_metres(&self.0)))
    }

    /// What the viewer draws for a camera once all has loaded, within `pixel_error` at every sample in view.
    /// `algorithm` is one of the viewer's, such as `"hyper-block"`. Needs the `build` feature.
    #[cfg(feature = "build")]
    pub fn frame(&self, algorithm: &str, camera: Camera, pixel_error: f64) -> Result<Mesh, Error> {
        let algorithm = Algorithm::named(algorithm)
            .ok_or_else(|| error(format!("there is no algorithm \"{algorithm}\"")))?;
        let (eye, target, viewport) = (
            camera.eye.into(),
            camera.target.into(),
            camera.viewport.into(),
        );
        let view = View::new(lod::Camera {
            eye,
            target,
            fov: camera.fov,
            viewport,
            exaggeration: 1.0,
        })
        .map_err(error)?;
        let (settings, pyramid) = (
            Settings::within(checked(pixel_error)?),
            Pyramid::new(&self.0, None),
        );
        Ok(plain(
            HeadlessViewer::new(&self.0, &pyramid, algorithm)
                .map_err(error)?
                .settle(&view, &settings),
        ))
    }

    /// The stream's files at the command's default step, each with its relative path. The manifest is last.
    /// Needs the `files` feature.
    #[cfg(feature = "files")]
    pub fn pack(&self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let packer = Packer::new(&self.0, Packing::usual(&self.0.info())).map_err(error)?;
        let paths = packer.paths().into_iter().chain([MANIFEST_NAME.into()]);
        Ok(paths
            .filter_map(|path| Some((path.clone(), packer.file(&path)?)))
            .collect())
    }

    /// Decodes a whole stream. `read` returns the file at a relative path.
    pub fn unpack(mut read: impl FnMut(&str) -> std::io::Result<Vec<u8>>) -> Result<Self, Error> {
        let json = read(MANIFEST_NAME)
            .map_err(|cause| error(format!("cannot read {MANIFEST_NAME}: {cause}")))?;
        let manifest = Manifest::parse(&json).map_err(error)?;
        stream::unpack(&manifest, |path| {
            read(path).map_err(|cause| cause.to_string())
        })
        .map(Self)
        .map_err(error)
    }
}

fn checked(tolerance: f64) -> Result<f64, Error> {
    if tolerance >= 0.0 {
        Ok(tolerance)
    } else {
        Err(error("the largest error must be zero or more"))
    }
}
