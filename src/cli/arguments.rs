//! Parsers for the values of flags.

use crate::lod::Algorithm;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{DVec2, DVec3, UVec2};

/// A mistake in the flags that only shows once they are taken together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadUsage(pub String);

pub fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("\"{text}\" is not a number"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?)
        .filter(|&number| number > 0.0)
        .ok_or_else(|| "it must be above zero".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    Some(finite(text)?)
        .filter(|&number| number >= 0.0)
        .ok_or_else(|| "it must be zero or more".into())
}

pub fn not_zero(text: &str) -> Result<f64, String> {
    Some(finite(text)?)
        .filter(|&number| number != 0.0)
        .ok_or_else(|| "it must not be zero".into())
}

pub fn spacing(text: &str) -> Result<DVec2, String> {
    let (x, y) = text.split_once(',').unwrap_or((text, text));
    Ok(DVec2::new(positive(x)?, positive(y)?))
}

pub fn point(text: &str) -> Result<DVec3, String> {
    let numbers: Vec<f64> = text.split(',').map(finite).collect::<Result<_, _>>()?;
    <[f64; 3]>::try_from(numbers)
        .map(DVec3::from)
        .map_err(|_| "write it as x,y,z".into())
}

fn pair(text: &str, separators: &[char]) -> Option<UVec2> {
    let (x, y) = text.split_once(separators)?;
    Some(UVec2::new(x.parse().ok()?, y.parse().ok()?))
}

pub fn size(text: &str) -> Result<UVec2, String> {
    pair(text, &['x', 'X'])
        .filter(|size| size.min_element() > 0)
        .ok_or_else(|| "write it as WIDTHxHEIGHT, such as 1024x768".into())
}

/// A size and its south-west corner.
pub fn window(text: &str) -> Result<(UVec2, UVec2), String> {
    let parts = text
        .split_once('+')
        .and_then(|(extent, origin)| Some((size(extent).ok()?, pair(origin, &['+'])?)));
    parts.ok_or_else(|| "write it as WIDTHxHEIGHT+X+Y, such as 1025x1025+200+0".into())
}

/// One of a list of values, by its name.
pub fn named<T: Copy + Send + Sync + 'static>(
    values: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let values = values.to_vec();
    PossibleValuesParser::new(values.iter().map(|value| value.0)).try_map(move |name| {
        values
            .iter()
            .find(|value| value.0 == name)
            .map(|value| value.1)
            .ok_or("unknown")
    })
}

pub fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    named(
        &Algorithm::ALL
            .iter()
            .map(|&algorithm| (algorithm.name, algorithm))
            .collect::<Vec<_>>(),
    )
}

pub fn columns(text: &str) -> Result<[usize; 3], String> {
    let numbers: Option<Vec<usize>> = text
        .split(',')
        .map(|number| number.trim().parse().ok().filter(|&number| number > 0))
        .collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| "write three column numbers, such as 3,2,4".into())
}
