//! Imagery that covers a terrain from corner to corner, with mipmaps to sample it at any scale.
//!
//! Pixels are points, as a terrain's samples are: in every mipmap, the corner pixels lie exactly on
//! the terrain's corners.

use glam::{DVec2, U8Vec3, UVec2, Vec3};

use super::points_within;

/// About the square root of two. With it, rounding a logarithm down picks the nearest mipmap.
const NEAREST_MIPMAP_BIAS: f64 = 1.4;

/// The places that are averaged for a pixel of the next mipmap, in pixels of this one from there.
const BLUR_OFFSETS: [DVec2; 4] = [
    DVec2::new(0.5, 0.5),
    DVec2::new(-0.5, -0.5),
    DVec2::new(-0.5, 0.5),
    DVec2::new(0.5, -0.5),
];

#[derive(Clone, Debug)]
pub struct Texture {
    /// The picture itself, and then copies that each have about half the size of the one before,
    /// until a side has only two pixels.
    mipmaps: Vec<Mipmap>,
}

impl Texture {
    /// `pixels` are red, green and blue, in rows from north to south. `size` is at least 2 by 2.
    pub fn new(size: UVec2, pixels: Vec<[u8; 3]>) -> Self {
        let mut mipmaps = vec![Mipmap { size, pixels }];
        while let Some(last) = mipmaps.last()
            && last.size.min_element() > 2
        {
            mipmaps.push(last.halved());
        }
        Self { mipmaps }
    }

    /// The colour at `place`, which runs from 0 to 1 east and north across the terrain. It is
    /// filtered for a picture whose pixels are `step` apart, in the same measure.
    pub fn colour(&self, place: DVec2, step: DVec2) -> [u8; 3] {
        let source_pixels_per_step = (step * (self.mipmaps[0].size - 1).as_dvec2()).min_element();
        let reduction = (source_pixels_per_step * NEAREST_MIPMAP_BIAS) as u32;
        let halvings = reduction.max(1).ilog2() as usize;
        let mipmap = &self.mipmaps[halvings.min(self.mipmaps.len() - 1)];
        round_colour(mipmap.interpolate(DVec2::new(place.x, 1.0 - place.y)))
    }

    /// The pixels of the full-size picture, as they were given.
    pub fn bytes(&self) -> &[u8] {
        self.mipmaps[0].pixels.as_flattened()
    }
}

/// The picture at one size.
#[derive(Clone, Debug)]
struct Mipmap {
    size: UVec2,
    /// Red, green and blue, in rows from north to south.
    pixels: Vec<[u8; 3]>,
}

impl Mipmap {
    /// The next smaller mipmap.
    fn halved(&self) -> Self {
        let size = self.size / 2 + 1;
        let last = size - 1;
        let pixels = points_within(last)
            .map(|pixel| self.blurred(pixel.as_dvec2() / last.as_dvec2()))
            .collect();
        Self { size, pixels }
    }

    /// The mean colour around `place`, which runs from 0 to 1 east and south.
    #[inline]
    fn blurred(&self, place: DVec2) -> [u8; 3] {
        let last = (self.size - 1).as_dvec2();
        let mut sum = Vec3::ZERO;
        for offset in BLUR_OFFSETS {
            sum += self.interpolate(place + offset / last);
        }
        round_colour(sum / 4.0)
    }

    /// The bilinear colour at `place`, which is clamped to run from 0 to 1 east and south.
    fn interpolate(&self, place: DVec2) -> Vec3 {
        let position = place.clamp(DVec2::ZERO, DVec2::ONE) * (self.size - 1).as_dvec2();
        let cell = position.as_uvec2().min(self.size - 2);
        let within = (position - cell.as_dvec2()).as_vec2();

        let corner = |east: u32, south: u32| self.pixel(cell + UVec2::new(east, south));
        let north_edge = corner(0, 0).lerp(corner(1, 0), within.x);
        let south_edge = corner(0, 1).lerp(corner(1, 1), within.x);
        north_edge.lerp(south_edge, within.y)
    }

    #[inline]
    fn pixel(&self, at: UVec2) -> Vec3 {
        U8Vec3::from(self.pixels[(at.y * self.size.x + at.x) as usize]).as_vec3()
    }
}

#[inline]
fn round_colour(colour: Vec3) -> [u8; 3] {
    (colour + 0.5).as_u8vec3().into()
}
