//! USGS `.dem`: a fixed-width header, then a profile of heights from south to north for each column.

use glam::DVec2;

use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::epsg_feet::FOOT;
use crate::terrain::{GeoKeys, checked_size};

pub const FORMAT: Format = Format {
    name: "USGS .dem",
    recognises,
    read,
};

/// Where the first profile starts, in the format's various ages.
const PROFILE_STARTS: [usize; 4] = [1024, 864, 893, 918];
const VOID: f64 = -32767.0;

fn field(bytes: &[u8], at: usize, length: usize) -> Option<f64> {
    std::str::from_utf8(bytes.get(at..at + length)?)
        .ok()?
        .trim()
        .replace(['D', 'd'], "e")
        .parse()
        .ok()
}

fn recognises(input: Input) -> bool {
    let bytes = input.file.bytes;
    field(bytes, 540, 6) == Some(4.0)
        && field(bytes, 852, 6) == Some(1.0)
        && field(bytes, 816, 12).is_some()
        && field(bytes, 546, 24).is_some()
}

/// Numbers, which may touch where the second is negative.
fn numbers(bytes: &[u8]) -> impl Iterator<Item = Option<f64>> + '_ {
    let words = bytes
        .split(|byte| byte.is_ascii_whitespace() || *byte == 0)
        .filter(|word| !word.is_empty());
    words
        .flat_map(|word| word.chunk_by(|before, next| *next != b'-' || !before.is_ascii_digit()))
        .map(|word| field(word, 0, word.len()))
}

/// A column: the place of its first sample, and its heights in the header's unit.
type Profile = (DVec2, Vec<f32>);

fn profile(numbers: &mut impl Iterator<Item = Option<f64>>, z_step: f64) -> Option<Profile> {
    let [_, _, count, one, x, y, base, _, _] = [(); 9].map(|()| numbers.next().flatten());
    let (count, base) = (count.filter(|_| one == Some(1.0))? as usize, base?);
    let heights: Vec<f32> = numbers
        .take(count)
        .map(|value| {
            Some(if value? <= VOID {
                f32::NAN
            } else {
                (value? + base / z_step) as f32
            })
        })
        .collect::<Option<_>>()?;
    (heights.len() == count).then_some((DVec2::new(x?, y?), heights))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    let ([Some(dx), Some(dy), Some(dz)], Some(columns)) = (
        [816, 828, 840].map(|at| field(bytes, at, 12).filter(|&step| step > 0.0)),
        field(bytes, 858, 6),
    ) else {
        refuse!("this DEM's header does not give its resolution and its number of columns");
    };
    let starts = PROFILE_STARTS
        .iter()
        .filter_map(|&start| bytes.get(start..));
    let mut numbers = numbers(
        starts
            .into_iter()
            .find(|rest| profile(&mut numbers(rest), dz).is_some())
            .unwrap_or_default(),
    );
    let mut profiles = Vec::new();
    for column in 1..=columns as u32 {
        let Some(profile) = profile(&mut numbers, dz) else {
            refuse!("column {column} of {columns} is damaged; the file may be cut short")
        };
        profiles.push(profile);
    }
    // The grid reaches the quadrangle's corners, on the profiles' own lattice.
    let corners = || (0..4).filter_map(|corner| field(bytes, 570 + 48 * corner, 24));
    let first = profiles.first().map_or(DVec2::ZERO, |profile| profile.0);
    let row_of = |y: f64| (y - first.y) / dy;
    let (south, north) = (
        corners()
            .map(|y| (row_of(y) + 1e-3).floor())
            .fold(0.0, f64::min),
        corners()
            .map(|y| (row_of(y) - 1e-3).ceil())
            .fold(0.0, f64::max),
    );
    let size = checked_size(profiles.len() as u64, (north - south + 1.0) as u64)?;
    if size.element_product() as usize > 8 * bytes.len() {
        refuse!("this DEM's corners are far outside its profiles");
    }
    let mut values = vec![f32::NAN; size.element_product() as usize];
    for (x, (start, heights)) in profiles.iter().enumerate() {
        for (step, &height) in heights.iter().enumerate() {
            let row = north - row_of(start.y).round() - step as f64;
            values
                .get_mut(row as usize * size.x as usize + x)
                .filter(|_| row >= 0.0)
                .into_iter()
                .for_each(|value| *value = height);
        }
    }
    let is_whole = values
        .iter()
        .all(|value| value.is_nan() || value.fract() == 0.0);
    let mut raster = Raster::new(size, values, is_whole);
    raster.scale = dz
        * if field(bytes, 534, 6) == Some(1.0) {
            FOOT
        } else {
            1.0
        };
    let (system, zone, unit) = (
        field(bytes, 156, 6),
        field(bytes, 162, 6).unwrap_or(0.0),
        field(bytes, 528, 6),
    );
    let datum = if matches!(field(bytes, 890, 2), Some(3.0 | 4.0)) {
        (4269, 26900)
    } else {
        (4267, 26700)
    };
    let (keys, per_unit) = match (system, unit) {
        (_, Some(3.0)) => (GeoKeys::geographic(Some(datum.0)), 3600.0),
        (_, Some(1.0)) => (GeoKeys::projected(None, FOOT), 1.0),
        _ => (
            GeoKeys::projected(
                (system == Some(1.0) && (1.0..=22.0).contains(&zone))
                    .then(|| datum.1 + zone as u16),
                1.0,
            ),
            1.0,
        ),
    };
    raster.place_in(
        (first + DVec2::Y * south * dy) / per_unit,
        DVec2::new(dx, dy) / per_unit,
        keys.with_vertical_unit(1.0),
        input.options,
    );
    Ok(Content::Grid(raster))
}
