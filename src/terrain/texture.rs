//! Imagery that covers a terrain from corner to corner.

use glam::{DVec2, UVec2, Vec3};

#[derive(Clone, Debug)]
pub struct Texture {
    /// Each half the size of the one before, with rows north to south.
    levels: Vec<(UVec2, Vec<[u8; 3]>)>,
}

impl Texture {
    /// `pixels` are `size` of them, rows north to south.
    pub fn new(size: UVec2, pixels: Vec<[u8; 3]>) -> Self {
        let mut texture = Self {
            levels: vec![(size, pixels)],
        };
        while let Some(&(size, _)) = texture
            .levels
            .last()
            .filter(|level| level.0.min_element() > 2)
        {
            let (half, level) = (size / 2 + 1, texture.levels.len() - 1);
            let blurred = |pixel: UVec2| {
                let at = |step: DVec2| {
                    texture.sample(
                        level,
                        pixel.as_dvec2() / (half - 1).as_dvec2() + step / (size - 1).as_dvec2(),
                    )
                };
                ([
                    DVec2::ONE,
                    DVec2::NEG_ONE,
                    DVec2::ONE.perp(),
                    DVec2::NEG_ONE.perp(),
                ]
                .map(|step| at(step / 2.0))
                .iter()
                .sum::<Vec3>()
                    / 4.0
                    + 0.5)
                    .as_u8vec3()
                    .into()
            };
            let pixels = super::points_within(half - 1).map(blurred).collect();
            texture.levels.push((half, pixels));
        }
        texture
    }

    /// `place` runs from 0 to 1, east and south.
    fn sample(&self, level: usize, place: DVec2) -> Vec3 {
        let (size, pixels) = &self.levels[level];
        let position = place.clamp(DVec2::ZERO, DVec2::ONE) * (size - 1).as_dvec2();
        let cell = position.as_uvec2().min(size - 2);
        let (within, at) = ((position - cell.as_dvec2()).as_vec2(), |x, y| {
            glam::U8Vec3::from(pixels[((cell.y + y) * size.x + cell.x + x) as usize]).as_vec3()
        });
        at(0, 0)
            .lerp(at(1, 0), within.x)
            .lerp(at(0, 1).lerp(at(1, 1), within.x), within.y)
    }

    /// The colour at `place`, from 0 to 1 east and north, for a picture whose pixels are `step` of that apart.
    pub fn colour(&self, place: DVec2, step: DVec2) -> [u8; 3] {
        let shrink = (step * (self.levels[0].0 - 1).as_dvec2()).min_element() * 1.4;
        let level = ((shrink as u32).max(1).ilog2() as usize).min(self.levels.len() - 1);
        (self.sample(level, DVec2::new(place.x, 1.0 - place.y)) + 0.5)
            .as_u8vec3()
            .into()
    }

    pub fn bytes(&self) -> &[u8] {
        self.levels[0].1.as_flattened()
    }
}
